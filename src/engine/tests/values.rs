//! Constraints on single values: large tables, matrices, distinct values and tours that skip nodes.

use fastrand::Rng;

use super::explanations::check;
use super::solutions::{
    RESTLESS, assert_has_optimum_of_brute_force, assert_lists_each_once, settings,
};
use super::{post_sum, run, with_searcher};
use crate::engine::Settings;
use crate::engine::encode::{Encoding, Post, encode};
use crate::model::*;
use crate::tuning::PACE;

fn variables(model: &mut Model, count: usize, lower: i128, upper: i128) -> Vec<View> {
    let add = |_| model.add_variable(Variable::integer(lower, upper));
    let variables: Vec<Var> = (0..count).map(add).collect();
    model.outputs.extend(&variables);
    variables.into_iter().map(View::from).collect()
}

fn encoded(model: &Model, settings: &Settings) -> Encoding {
    encode(model, settings, &Stop::default()).unwrap()
}

fn has_bit_table(encoding: &Encoding) -> bool {
    encoding
        .posts
        .iter()
        .any(|post| matches!(post, Post::Table(_)))
}

/// Two tables of several words on four variables, of which the last is in only one.
fn large_tables(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let all = variables(&mut model, 4, -1, 5);
    let last = if rng.bool() { all[3] } else { -all[3] + 4 };
    for views in [
        vec![all[0], all[1], all[2], last],
        vec![all[2], all[0], all[1]],
    ] {
        let rows = (0..views.len() * rng.usize(400..600))
            .map(|_| rng.i128(-1..=5))
            .collect();
        model.post(Constraint::Table { views, rows }, Origin::Derived);
    }
    model
}

#[test]
fn large_tables_explain_themselves_and_lose_no_row() {
    let mut rng = Rng::with_seed(1);
    for seed in 0..24 {
        let mut model = large_tables(&mut rng);
        assert!(has_bit_table(&encoded(&model, &Settings::default())));
        assert!(check(&model, PACE, &mut rng) > 20);
        assert_lists_each_once(&model, seed);
        model.goal = Goal::Minimize(-View::from(model.outputs[3]));
        assert_has_optimum_of_brute_force(&model, settings(seed));
    }
}

/// `result = matrix[x, y]`, where the index may leave the matrix, have holes, or count downward.
fn matrix_access(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let coordinates = variables(&mut model, 2, 0, 3);
    let (index, result) = (
        variables(&mut model, 1, -2, 16)[0],
        variables(&mut model, 1, 0, 6)[0],
    );
    let mut terms = vec![(4, coordinates[0].var.var()), (-1, index.var.var())];
    terms.extend(rng.bool().then_some((1, coordinates[1].var.var())));
    post_sum(&mut model, &terms, Relation::Equal, rng.i128(-1..2));
    let hole = rng.i128(0..16);
    let ranges = vec![(-9, hole - 1), (hole + 1, 99)];
    model.post(
        Constraint::Member {
            view: index,
            ranges,
        },
        Origin::Derived,
    );
    let element = Constraint::Element {
        index: Box::new(if rng.bool() { index } else { -index + 14 }),
        array: (0..15).map(|_| View::constant(rng.i128(0..8))).collect(),
        result: Box::new(result),
    };
    model.post(element, Origin::Derived);
    model
}

#[test]
fn a_matrix_is_looked_up_by_its_coordinates() {
    let mut rng = Rng::with_seed(2);
    let mut tables = 0;
    for seed in 0..120 {
        let model = matrix_access(&mut rng);
        let encoding = encoded(
            &model,
            &Settings {
                pace: RESTLESS,
                ..Settings::default()
            },
        );
        assert_eq!(encoding.values.literals(model.outputs[2]).count(), 0);
        tables += usize::from(has_bit_table(&encoding));
        check(&model, RESTLESS, &mut rng);
        assert_lists_each_once(&model, seed);
    }
    assert!(tables > 30, "{tables}");
}

#[test]
fn arrays_that_share_an_index_are_one_table() {
    let mut rng = Rng::with_seed(5);
    for seed in 0..60 {
        let mut model = Model::default();
        let index = variables(&mut model, 1, -2, 14)[0];
        let index = if rng.bool() { index } else { -index + 11 };
        for result in variables(&mut model, 3, 0, 2) {
            let length = rng.usize(10..14);
            let element = Constraint::Element {
                index: Box::new(index),
                array: (0..length)
                    .map(|_| View::constant(rng.i128(0..3)))
                    .collect(),
                result: Box::new(result),
            };
            model.post(element, Origin::Derived);
        }
        let settings = Settings {
            pace: RESTLESS,
            ..Settings::default()
        };
        assert!(has_bit_table(&encoded(&model, &settings)));
        check(&model, RESTLESS, &mut rng);
        assert_lists_each_once(&model, seed);
    }
}

#[test]
fn products_of_booleans_are_no_temporal_problem() {
    let mut model = Model::default();
    let bits = variables(&mut model, 3, 0, 1);
    for (first, second) in [(0, 1), (0, 2), (1, 2), (1, 1)] {
        let product = variables(&mut model, 1, -1, 1)[0];
        let times = Constraint::Arithmetic {
            operator: Operator::Times,
            views: Box::new([bits[first], -bits[second] + 1, product]),
        };
        model.post(times, Origin::Derived);
    }
    assert!(encoded(&model, &Settings::default()).network.is_none());
    assert_lists_each_once(&model, 0);
}

#[test]
fn values_that_a_chain_of_tables_rules_out_get_no_literals() {
    let mut model = Model::default();
    let chain = variables(&mut model, 30, 0, 39);
    for pair in chain.windows(2) {
        let rows = (0..40)
            .flat_map(|value| [value, (value + 3) % 40])
            .collect();
        model.post(
            Constraint::Table {
                views: pair.to_vec(),
                rows,
            },
            Origin::Derived,
        );
    }
    let ends = vec![(7, 7), (20, 20)];
    model.post(
        Constraint::Member {
            view: chain[29],
            ranges: ends,
        },
        Origin::Derived,
    );
    let encoding = encoded(&model, &Settings::default());
    assert_eq!(encoding.space.variables.len(), model.variables.len());
    let enumerating = Settings {
        enumerate: true,
        ..Settings::default()
    };
    assert_eq!(run(&model, &enumerating, usize::MAX).1.solutions.len(), 2);
}

fn distinct(domains: &[Vec<i128>]) -> Model {
    let mut model = Model::default();
    let views = variables(&mut model, domains.len(), 0, 5);
    for (&view, values) in views.iter().zip(domains) {
        let ranges = values.iter().map(|&value| (value, value)).collect();
        model.post(Constraint::Member { view, ranges }, Origin::Derived);
    }
    model.post(Constraint::AllDifferent(views), Origin::Derived);
    model
}

#[test]
fn values_that_some_variables_need_are_lost_to_the_others() {
    let model = distinct(&[vec![0, 4], vec![0, 4], vec![0, 2, 4], vec![1, 2, 3]]);
    with_searcher(&model, &Settings::default(), |searcher| {
        let (domains, third) = (&searcher.engine.domains, model.outputs[2].positive());
        assert_eq!((domains.lower(third), domains.upper(third)), (2, 2));
    });
}

#[test]
fn matchings_explain_themselves() {
    let mut rng = Rng::with_seed(3);
    let mut checked = 0;
    for _ in 0..100 {
        let domain = |_| (0..6).filter(|_| rng.u8(..5) < 3).collect();
        let domains: Vec<Vec<i128>> = (0..5).map(domain).collect();
        checked += check(&distinct(&domains), PACE, &mut rng);
    }
    assert!(checked > 1000);
}

#[test]
fn five_nodes_have_85_subcircuits() {
    let mut model = Model::default();
    let successors = variables(&mut model, 5, 0, 4);
    model.post(Constraint::Subcircuit(successors), Origin::Derived);
    let mut rng = Rng::with_seed(4);
    assert!(
        (0..20)
            .map(|_| check(&model, PACE, &mut rng))
            .sum::<usize>()
            > 1000
    );
    let enumerating = Settings {
        enumerate: true,
        ..Settings::default()
    };
    assert_eq!(run(&model, &enumerating, usize::MAX).1.solutions.len(), 85);
}

#[test]
fn the_relaxation_lets_a_subcircuit_skip_nodes() {
    for seed in 0..40 {
        let (mut model, mut rng) = (Model::default(), Rng::with_seed(seed));
        let successors = variables(&mut model, 4, 0, 3);
        let total = variables(&mut model, 1, -40, 40)[0];
        let weighted = successors
            .iter()
            .map(|view| (rng.i128(-3..=3) | 1, view.var.var()));
        let terms: Vec<_> = weighted.chain([(-1, total.var.var())]).collect();
        post_sum(&mut model, &terms, Relation::Equal, 0);
        model.post(Constraint::Subcircuit(successors), Origin::Derived);
        model.goal = Goal::Minimize(total);
        assert_has_optimum_of_brute_force(&model, settings(seed));
    }
}
