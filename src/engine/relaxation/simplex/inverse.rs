//! The inverse of a simplex basis, held in full.
//!
//! Rows join and leave all the time, and only those that bind are here, so the matrix is small and
//! a border is cheaper than a factorisation. Its row norms are the exact weights of steepest edge.

/// Smaller entries are rounding noise.
pub const NOISE: f64 = 1e-11;

/// By place in the basis, one entry for each row of the program.
#[derive(Default)]
pub struct Inverse {
    pub lines: Vec<Vec<f64>>,
    pub norms: Vec<f64>,
}

/// The scalar product, in lanes that the compiler may add side by side.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let (left, right) = (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (a, b) in left.0.iter().zip(right.0) {
        (0..4).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    let rest = left.1.iter().zip(right.1).map(|(a, b)| a * b);
    lanes.into_iter().chain(rest).sum()
}

pub fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target
        .iter_mut()
        .zip(source)
        .for_each(|(target, source)| *target += factor * source);
}

impl Inverse {
    /// Adds a row whose activity is basic, given its coefficients by place in the basis.
    pub fn add_row(&mut self, basic_terms: impl Iterator<Item = (usize, f64)>) {
        let mut line = vec![0.0; self.lines.len()];
        for (place, coefficient) in basic_terms {
            add_multiple(&mut line, coefficient, &self.lines[place]);
        }
        line.push(-1.0);
        self.lines.iter_mut().for_each(|line| line.push(0.0));
        self.norms.push(dot(&line, &line));
        self.lines.push(line);
    }

    /// Removes a row whose activity is basic at `place`. The last row and place fill the gaps.
    pub fn remove_row(&mut self, row: usize, place: usize) {
        self.lines.swap_remove(place);
        self.norms.swap_remove(place);
        self.lines
            .iter_mut()
            .for_each(|line| _ = line.swap_remove(row));
    }

    /// The product with a sparse column.
    pub fn times(&self, column: &[(u32, f64)]) -> Vec<f64> {
        let product = |line: &Vec<f64>| column.iter().map(|&(row, a)| line[row as usize] * a).sum();
        self.lines.iter().map(product).collect()
    }

    /// Replaces the column at `place` by one with this product, and returns how many lines changed.
    pub fn pivot(&mut self, place: usize, product: &[f64]) -> usize {
        let mut pivot = std::mem::take(&mut self.lines[place]);
        for entry in &mut pivot {
            *entry = if entry.abs() < NOISE {
                0.0
            } else {
                *entry / product[place]
            };
        }
        let mut changed = 1;
        for (other, &factor) in product.iter().enumerate() {
            if other != place && factor.abs() > NOISE {
                add_multiple(&mut self.lines[other], -factor, &pivot);
                self.norms[other] = dot(&self.lines[other], &self.lines[other]);
                changed += 1;
            }
        }
        self.norms[place] = dot(&pivot, &pivot);
        self.lines[place] = pivot;
        changed
    }
}
