use fastrand::Rng;

use super::*;

/// An optimum is a point within all bounds whose cost meets the bound that the prices prove.
#[test]
fn optima_meet_their_duals_as_rows_come_and_go() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..40 {
        let width = rng.usize(2..60);
        let costs = Vec::from_iter((0..width).map(|_| rng.f64() - 0.5));
        let inside = Vec::from_iter((0..width).map(|_| 10.0 * rng.f64()));
        let mut simplex = Simplex::new(costs.iter().copied());
        simplex
            .variables
            .iter_mut()
            .for_each(|variable| variable.upper = 10.0);
        for _ in 0..4 {
            for _ in 0..width / 2 {
                let columns = rng.choose_multiple(0..width as u32, 5);
                let terms =
                    Vec::from_iter(columns.iter().map(|&column| (column, rng.i8(1..9).into())));
                let activity = dot(&inside, &terms);
                simplex.add_row(terms);
                let row = simplex.variables.last_mut().unwrap();
                (row.lower, row.upper) = (activity - 9.0 * rng.f64(), activity + rng.f64());
            }
            assert_eq!(simplex.solve(None, u64::MAX), Verdict::Optimal);
            let values = Vec::from_iter(simplex.variables.iter().map(|variable| variable.value));
            for (row, terms) in simplex.rows.iter().enumerate() {
                assert!((dot(&values, terms) - values[width + row]).abs() < 1e-6);
            }
            let basic_costs = simplex
                .basis
                .iter()
                .map(|&basic| simplex.variables[basic].cost)
                .collect();
            let prices = simplex.factor().solve_transposed(basic_costs);
            let mut gap = 0.0;
            for (variable, column) in simplex.variables.iter().zip(&simplex.columns) {
                assert!((variable.lower - 1e-6..variable.upper + 1e-6).contains(&variable.value));
                let reduced = variable.cost - dot(&prices, column);
                gap += variable.cost * variable.value
                    - (reduced * variable.lower).min(reduced * variable.upper);
            }
            assert!(gap.abs() < 1e-5, "{gap}");
            let idle = (0..simplex.rows.len())
                .rev()
                .filter(|&row| simplex.is_basic(width + row) && rng.bool());
            simplex.remove_rows(&Vec::from_iter(idle));
        }
    }
}
