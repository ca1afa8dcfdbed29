//! Times the two crates for fractions on the step that the exact algorithms repeat: `a + b * c`, compared.
//!
//! Run it with `cargo run --release --example fractions`.

use std::hint::black_box;
use std::ops::{Add, Mul};
use std::time::Instant;

use dashu_ratio::RBig;
use num_rational::BigRational;

/// Nanoseconds for one step, on fractions that are each a product of `factors` fractions of three digits.
fn time<N>(fraction: impl Fn(i32, i32) -> N, factors: usize) -> u128
where
    N: Ord,
    for<'a> &'a N: Add<Output = N> + Mul<Output = N>,
{
    let mut rng = fastrand::Rng::with_seed(0);
    let mut draw = |_| {
        (0..factors).fold(fraction(1, 1), |product, _| {
            &product * &fraction(rng.i32(1..1000), rng.i32(1..1000))
        })
    };
    let numbers: Vec<N> = (0..2000).map(&mut draw).collect();
    let pass = |_| {
        let start = Instant::now();
        for three in numbers.windows(3) {
            black_box(&three[0] + &(&three[1] * &three[2]) < three[1]);
        }
        start.elapsed().as_nanos() / numbers.len() as u128
    };
    (0..9).map(pass).min().unwrap_or(0)
}

fn main() {
    println!("factors  dashu-ratio  num-rational");
    for factors in [1, 10, 100] {
        let inline = time(|a, b| RBig::from_parts_signed(a.into(), b.into()), factors);
        let boxed = time(|a, b| BigRational::new(a.into(), b.into()), factors);
        println!("{factors:>7} {inline:>9} ns {boxed:>10} ns");
    }
}
