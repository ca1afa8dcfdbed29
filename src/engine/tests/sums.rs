//! The relaxation, its cuts, cores and congruences, on models that are mostly sums.

use fastrand::Rng;

use super::generate::mixed;
use super::oracle::all_solutions;
use super::schedules::crowded_machine;
use super::solutions::settings;
use super::{optimum, post_sum, with_searcher};
use crate::engine::encode::encode;
use crate::engine::searcher::{Branching, Dive, End, Searcher};
use crate::engine::{Problem, Settings};
use crate::model::Relation::{AtMost, Equal};
use crate::model::*;
use crate::portfolio::Cores;

const RELAXED: Dive<i128> = Dive {
    branching: Branching::Relaxation,
    assumptions: &[],
    conflicts: u64::MAX,
    ticks: u64::MAX,
};

pub fn minimize(model: &mut Model, terms: &[(i128, Var)]) {
    let extreme = |sign: i128| -> i128 {
        let most = |&(a, x): &(i128, Var)| a.abs() * model.upper(SignedVar::of_term(sign * a, x));
        sign * terms.iter().map(most).sum::<i128>()
    };
    let total = model.add_variable(Variable::integer(extreme(-1), extreme(1)));
    post_sum(model, &[terms, &[(-1, total)]].concat(), Equal, 0);
    model.goal = Goal::Minimize(total.into());
}

/// Gives a model a random weighted sum to minimise, and returns all its solutions.
fn weigh(model: &mut Model, largest_weight: i128, rng: &mut Rng) -> Vec<Vec<i128>> {
    let mut solutions = all_solutions(model);
    let weight = |index| {
        (
            rng.i128(1..=largest_weight) * [1, 1, -1][rng.usize(..3)],
            Var::new(index),
        )
    };
    let terms: Vec<(i128, Var)> = (1..model.variables.len()).map(weight).collect();
    minimize(model, &terms);
    for values in &mut solutions {
        values.push(terms.iter().map(|&(a, x)| a * values[x.index()]).sum());
    }
    solutions
}

/// Optimises by the relaxation alone, and returns the optimum.
fn relaxed_optimum(model: &Model, searcher: &mut Searcher<i128>) -> Option<i128> {
    let (objective, mut best) = (model.goal.objective().unwrap(), None);
    searcher.relax_root();
    searcher.restart();
    searcher.post_root_row();
    while searcher.dive(&RELAXED) == End::Solution {
        let value = objective.value(&searcher.solution());
        best = Some(value);
        searcher.restart();
        searcher.import(vec![objective.at_most(value - 1).into()]);
    }
    assert!(searcher.is_refuted());
    best
}

fn assert_relaxation_is_sound(mut model: Model, largest_weight: i128, seed: u64) {
    let solutions = weigh(&mut model, largest_weight, &mut Rng::with_seed(seed));
    assert_keeps(model, &solutions, &settings(seed));
}

/// Some of the solutions, with values for the variables of the encoding too.
pub fn encoded(model: &Model, solutions: &[Vec<i128>], settings: &Settings) -> Vec<Vec<i128>> {
    with_searcher(model, settings, |mut searcher| {
        let encode = |values: &Vec<i128>| {
            let views = (0..).map(|index| View::from(Var::new(index))).zip(values);
            let ends = views.flat_map(|(view, &value)| [view.at_most(value), view.at_least(value)]);
            assert!(searcher.try_all(ends.map(Into::into)), "{values:?}");
            let solution = searcher.complete().then(|| searcher.solution());
            searcher.restart();
            solution
        };
        let some = solutions.iter().step_by(1 + solutions.len() / 100);
        some.filter_map(encode).collect()
    })
}

/// Tests the inequalities and cuts against all solutions, each of which ends with its objective, and
/// each inference against an optimal one. Returns the bound at the root.
pub fn assert_keeps(mut model: Model, solutions: &[Vec<i128>], settings: &Settings) -> i128 {
    let seed = settings.seed;
    model.outputs = (0..model.variables.len()).map(Var::new).collect();
    let best = solutions.iter().min_by_key(|values| values.last());
    let knowing = |solution: Option<&Vec<i128>>| Settings {
        known_solution: solution.cloned(),
        ..settings.clone()
    };
    let found = with_searcher(&model, &knowing(best), |mut searcher| {
        relaxed_optimum(&model, &mut searcher)
    });
    assert_eq!(
        found.as_ref(),
        best.and_then(|values| values.last()),
        "seed {seed}"
    );
    assert_eq!(optimum(&model, &knowing(best)), found, "seed {seed}");
    let encoded = encoded(&model, solutions, settings);
    with_searcher(&model, settings, |mut searcher| {
        while !searcher.relax_root() && !searcher.is_refuted() {
            searcher.restart();
        }
        let cuts_off = |values: &&Vec<i128>| {
            searcher
                .relaxation
                .as_ref()
                .is_some_and(|relaxation| relaxation.cuts_off(values))
        };
        let broken = solutions.iter().chain(&encoded).find(cuts_off);
        assert_eq!(broken, None, "seed {seed}");
        let objective = model.goal.objective().unwrap();
        searcher.engine.domains.min(objective.into())
    })
}

#[test]
fn the_relaxation_of_any_constraints_is_sound() {
    for seed in 40_000..40_700 {
        assert_relaxation_is_sound(mixed(seed).model, 9, seed);
    }
}

#[test]
fn cuts_on_machines_are_sound() {
    for seed in 0..40 {
        assert_relaxation_is_sound(crowded_machine(true, &mut Rng::with_seed(seed)), 9, seed);
    }
}

#[test]
fn huge_and_nearly_parallel_rows_cost_no_solution() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let mut model = Model::default();
        let vars = [0; 4].map(|_| model.add_variable(Variable::integer(-2, 3)));
        let size = 1 << [2, 5, 20, 50, 70][seed as usize % 5];
        let direction = vars.map(|_| rng.i128(-size..size));
        for _ in 0..4 {
            let sign = if rng.bool() { 1 } else { -1 };
            let terms = direction
                .iter()
                .zip(vars)
                .map(|(a, x)| ((sign * a + rng.i128(-3..4)) | 1, x));
            let terms: Vec<(i128, Var)> = terms.collect();
            post_sum(&mut model, &terms, AtMost, rng.i128(-2..size));
        }
        assert_relaxation_is_sound(model, size, seed);
    }
}

/// An assignment or a tour, with random costs.
pub fn permutation(size: usize, is_tour: bool, rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let (mut places, mut costs) = (Vec::new(), Vec::new());
    for _ in 0..size {
        let place = View::from(model.add_variable(Variable::integer(0, size as i128 - 1)));
        let cost = model.add_variable(Variable::integer(0, 999));
        let array = (0..size)
            .map(|_| View::constant(rng.i128(0..1000)))
            .collect();
        model.post(
            Constraint::Element {
                index: Box::new(place),
                array,
                result: Box::new(cost.into()),
            },
            Origin::Derived,
        );
        places.push(place);
        costs.push((1, cost));
    }
    model.post(
        if is_tour {
            Constraint::Circuit(places)
        } else {
            Constraint::AllDifferent(places)
        },
        Origin::Derived,
    );
    minimize(&mut model, &costs);
    model
}

#[test]
fn an_assignment_takes_next_to_no_conflicts() {
    let model = permutation(30, false, &mut Rng::with_seed(1));
    with_searcher(&model, &Settings::default(), |mut searcher| {
        assert!(relaxed_optimum(&model, &mut searcher).is_some());
        assert!(searcher.conflicts < 5, "{}", searcher.conflicts);
    });
}

#[test]
fn subtour_cuts_keep_the_best_tour() {
    for seed in 0..30 {
        let model = permutation(8, true, &mut Rng::with_seed(seed));
        let plain = Settings {
            disabled: super::schedules::all_techniques(),
            ..Settings::default()
        };
        let relaxed = with_searcher(&model, &settings(seed), |mut searcher| {
            relaxed_optimum(&model, &mut searcher)
        });
        assert_eq!(relaxed, optimum(&model, &plain), "seed {seed}");
    }
}

#[test]
fn cores_prove_that_pairs_of_wide_terms_add_up() {
    let mut model = Model::default();
    let vars = [0; 40].map(|_| model.add_variable(Variable::integer(0, 1 << 30)));
    for pair in vars.chunks(2) {
        let late = |&var: &Var| View::from(var).at_least(1_000_003);
        model.post(
            Constraint::Clause(pair.iter().map(late).collect()),
            Origin::Derived,
        );
    }
    minimize(&mut model, &vars.map(|var| (3, var)));
    let disabled = vec![crate::engine::Technique::Relaxation];
    assert_eq!(
        optimum(
            &model,
            &Settings {
                disabled,
                ..Settings::default()
            }
        ),
        Some(60 * 1_000_003)
    );
}

/// Triples of which one must be paid for, with their prices. The cheapest of each is the optimum.
pub fn priced_triples(count: usize, rng: &mut Rng) -> (Model, i128) {
    let (mut model, mut terms, mut least) = (Model::default(), Vec::new(), 0);
    for _ in 0..count {
        let triple = [0; 3].map(|_| model.add_variable(Variable::integer(0, 1)));
        let unit = [1, 30, 1000][rng.usize(..3)];
        let prices = triple.map(|var| (unit * rng.i128(1..9), var));
        post_sum(&mut model, &triple.map(|var| (-1, var)), AtMost, -1);
        least += prices.iter().map(|price| price.0).min().unwrap();
        terms.extend(prices);
    }
    minimize(&mut model, &terms);
    (model, least)
}

#[test]
fn cores_of_every_weight_are_found_though_the_optimum_is_known() {
    let (model, least) = priced_triples(150, &mut Rng::with_seed(4));
    let (settings, stop) = (Settings::default(), Stop::default());
    let problem = Problem::new(&model, encode(&model, &settings, &stop).unwrap(), &settings);
    let mut cores = Cores::<i64>::new(&problem, &stop).unwrap();
    for _ in 0..3000 {
        assert!(cores.bound() <= least);
        if !cores.searcher.is_refuted() {
            cores.step(least - 1, 1000, u64::MAX);
        }
    }
    assert!(cores.searcher.is_refuted());
    assert!(
        cores.searcher.conflicts < 100,
        "{}",
        cores.searcher.conflicts
    );
}

#[test]
fn cores_alone_reach_the_optimum_of_any_constraints() {
    for seed in 0..300 {
        let mut model = mixed(seed).model;
        let solutions = weigh(&mut model, 20, &mut Rng::with_seed(seed));
        let objective = model.goal.objective().unwrap();
        let least = solutions.iter().map(|all| objective.value(all)).min();
        let (settings, stop) = (Settings::default(), Stop::default());
        let problem = Problem::new(&model, encode(&model, &settings, &stop).unwrap(), &settings);
        let Some(mut cores) = Cores::<i128>::new(&problem, &stop) else {
            continue;
        };
        let (mut best, mut steps) = (None, 0);
        while !cores.searcher.is_refuted() {
            let ceiling = best.map_or(model.upper(objective), |best| best - 1);
            let found = cores.step(ceiling, 1000, u64::MAX);
            let value = found.map(|values| objective.value(&values));
            best = value.filter(|&value| value <= ceiling).or(best);
            steps += 1;
            assert!(steps < 10_000, "seed {seed}");
        }
        assert_eq!(best, least, "seed {seed}");
    }
}

/// Three starts, each pair of which keeps a distance within every period.
fn periodic(period: i128, horizon: i128, gaps: [(i128, i128); 3]) -> Model {
    let mut model = Model::default();
    let starts = [0; 3].map(|_| model.add_variable(Variable::integer(0, horizon)));
    for ([first, second], (least, most)) in [[0, 1], [1, 2], [0, 2]].into_iter().zip(gaps) {
        let count = model.add_variable(Variable::integer(-horizon, horizon));
        let terms = [(1, starts[second]), (-1, starts[first]), (-period, count)];
        post_sum(&mut model, &terms, AtMost, most);
        post_sum(&mut model, &terms.map(|(a, x)| (-a, x)), AtMost, -least);
    }
    model
}

#[test]
fn phases_decide_a_periodic_problem_on_any_horizon() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..60 {
        let gaps = [0; 3]
            .map(|_| rng.i128(0..20))
            .map(|least| (least, least + rng.i128(0..6)));
        let sums = gaps[0].0 + gaps[1].0 - gaps[2].1..=gaps[0].1 + gaps[1].1 - gaps[2].0;
        let expected = if sums.into_iter().any(|sum| sum % 20 == 0) {
            End::Solution
        } else {
            End::Refuted
        };
        let dive = Dive {
            branching: Branching::Activity,
            conflicts: 1000,
            ..RELAXED
        };
        let end = with_searcher(
            &periodic(20, 1 << 40, gaps),
            &Settings::default(),
            |mut searcher| searcher.dive(&dive),
        );
        assert_eq!(end, expected, "{gaps:?}");
    }
}
