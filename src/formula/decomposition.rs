//! A tree decomposition of the incidence graph, by eliminating a vertex of least degree.

use rustc_hash::FxHashSet;

/// An elimination order. The bag of a vertex is the vertex and its separator.
///
/// The points are the first vertices, and the constraints follow. Point 0 is eliminated last.
pub struct Decomposition {
    /// The eliminated vertices, each before all of its separator.
    pub order: Vec<usize>,
    /// The neighbours that each vertex had when it was eliminated.
    pub separators: Vec<Vec<usize>>,
}

impl Decomposition {
    /// Eliminates the constraints on at most `inline` points first, then goes by degree.
    ///
    /// Before each elimination `proceed` hears the degree, and may leave the order incomplete.
    pub fn new(
        points: usize,
        scopes: &[Vec<usize>],
        inline: usize,
        mut proceed: impl FnMut(usize) -> bool,
    ) -> Self {
        let vertices = points + scopes.len();
        let mut result = Self {
            order: Vec::new(),
            separators: vec![Vec::new(); vertices],
        };
        let mut remainder = Remainder {
            neighbours: vec![FxHashSet::default(); vertices],
            by_degree: Vec::new(),
            least: 0,
        };
        let mut waiting: Vec<_> = (1..points).collect();
        for (vertex, scope) in (points..).zip(scopes) {
            if scope.len() > inline {
                remainder.neighbours[vertex].extend(scope);
                scope
                    .iter()
                    .for_each(|&point| _ = remainder.neighbours[point].insert(vertex));
                waiting.push(vertex);
            } else if proceed(scope.len()) {
                remainder.connect(scope);
                result.order.push(vertex);
                result.separators[vertex].clone_from(scope);
            } else {
                return result;
            }
        }
        waiting.iter().for_each(|&vertex| remainder.file(vertex));
        let mut gone = vec![false; vertices];
        while let Some(vertex) = remainder.least_degree() {
            if std::mem::replace(&mut gone[vertex], true) {
                continue;
            }
            let mut separator: Vec<_> = std::mem::take(&mut remainder.neighbours[vertex])
                .into_iter()
                .collect();
            if !proceed(separator.len()) {
                return result;
            }
            separator.sort_unstable();
            remainder.connect(&separator);
            for &neighbour in separator.iter().filter(|&&neighbour| neighbour != 0) {
                remainder.neighbours[neighbour].remove(&vertex);
                remainder.file(neighbour);
            }
            result.order.push(vertex);
            result.separators[vertex] = separator;
        }
        result.order.push(0);
        result
    }

    /// The width, if all vertices that are left go in one bag.
    pub fn width(&self) -> usize {
        let left = self.separators.len() - self.order.len();
        self.separators
            .iter()
            .map(Vec::len)
            .fold(left.saturating_sub(1), usize::max)
    }
}

/// The vertices that are not yet eliminated.
struct Remainder {
    neighbours: Vec<FxHashSet<usize>>,
    /// May hold stale entries. The newest is taken first, so that a path is eliminated from one end.
    by_degree: Vec<Vec<usize>>,
    least: usize,
}

impl Remainder {
    fn connect(&mut self, clique: &[usize]) {
        for &vertex in clique.iter().filter(|&&vertex| vertex != 0) {
            self.neighbours[vertex].extend(clique.iter().filter(|&&other| other != vertex));
        }
    }

    fn file(&mut self, vertex: usize) {
        let degree = self.neighbours[vertex].len();
        if self.by_degree.len() <= degree {
            self.by_degree.resize(degree + 1, Vec::new());
        }
        self.by_degree[degree].push(vertex);
        self.least = self.least.min(degree);
    }

    fn least_degree(&mut self) -> Option<usize> {
        loop {
            match self.by_degree.get_mut(self.least)?.pop() {
                Some(vertex) if self.neighbours[vertex].len() == self.least => return Some(vertex),
                Some(_) => {}
                None => self.least += 1,
            }
        }
    }
}
