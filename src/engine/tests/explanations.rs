//! Every inference and conflict of every propagator follows from its explanation.
//!
//! An explanation is valid if no solution satisfies its causes and breaks its conclusion. The
//! solutions come from brute force, and are extended to the encoding's own variables by the engine.

use fastrand::Rng;

use super::generate::{Generator, KINDS};
use super::oracle::all_solutions;
use super::schedules::crowded_machine;
use super::solutions::RESTLESS;
use super::temporal::temporal_problem;
use crate::engine::Settings;
use crate::engine::core::{Engine, Lit, Reason};
use crate::engine::encode::encode;
use crate::engine::searcher::load;
use crate::model::{Model, SignedVar, Stop, Var};
use crate::tuning::{PACE, Pace};

/// Fixes the open variables by backtracking, and returns all values.
fn extend(engine: &mut Engine<i128>) -> Option<Vec<i128>> {
    let sides = (0..engine.domains.sides()).map(SignedVar::new);
    let Some(open) = sides.into_iter().find(|&var| !engine.domains.is_fixed(var)) else {
        return Some(engine.domains.values());
    };
    let (level, lowest) = (
        engine.domains.level(),
        Lit::new(open, engine.domains.lower(open)),
    );
    [lowest, !lowest].into_iter().find_map(|lit| {
        let values = engine.try_all([lit]).ok().and_then(|()| extend(engine));
        engine.backtrack(level);
        values
    })
}

fn full_solutions(model: &Model, engine: &mut Engine<i128>) -> Vec<Vec<i128>> {
    let extended = |values: Vec<i128>| {
        let bounds = |(index, &value): (usize, &i128)| {
            [
                Lit::new(Var::new(index).positive(), value),
                Lit::new(Var::new(index).negative(), -value),
            ]
        };
        let full = engine
            .try_all(values.iter().enumerate().flat_map(bounds))
            .ok()
            .and_then(|()| extend(engine));
        engine.backtrack(0);
        full.unwrap_or_else(|| panic!("{values:?} is lost from {model:#?}"))
    };
    all_solutions(model).into_iter().map(extended).collect()
}

/// Checks the explanations along random branches, and returns how many there were.
pub fn check(model: &Model, pace: Pace, rng: &mut Rng) -> usize {
    let settings = Settings {
        pace,
        ..Settings::default()
    };
    // The encoding may settle a Boolean that nobody sees, and here all are looked at.
    let model = &Model {
        outputs: (0..model.variables.len()).map(Var::new).collect(),
        ..model.clone()
    };
    let encoding = encode(model, &settings, &Stop::default()).unwrap();
    let (mut engine, outcome) =
        load::<i128>(&encoding, &settings, &Default::default(), &Stop::default());
    if outcome.is_err() {
        assert!(all_solutions(model).is_empty(), "{model:#?}");
        return 0;
    }
    let solutions = full_solutions(model, &mut engine);
    let assert_nogood = |nogood: &[Lit<i128>]| {
        let witness = solutions
            .iter()
            .find(|values| nogood.iter().all(|lit| lit.wide().holds(values)));
        assert_eq!(witness, None, "{nogood:?} in {model:#?}");
    };
    // A fresh engine, whose optional propagators have not yet learnt to skip their turn.
    let (mut engine, _) = load::<i128>(&encoding, &settings, &Default::default(), &Stop::default());
    let mut checked = 0;
    for _ in 0..12 {
        loop {
            let open = (0..engine.domains.sides())
                .map(SignedVar::new)
                .filter(|&var| !engine.domains.is_fixed(var));
            let Some(var) = rng.choice(open.collect::<Vec<_>>()) else {
                break;
            };
            engine.decide(Lit::new(
                var,
                rng.i128(engine.domains.lower(var)..engine.domains.upper(var)),
            ));
            if engine.propagate().is_err() {
                let mut causes = Vec::new();
                engine.explain_conflict(&mut causes);
                assert!(
                    causes.iter().all(|&cause| engine.domains.is_true(cause)),
                    "{model:#?}"
                );
                assert_nogood(&causes);
                break;
            }
        }
        for (position, event) in engine.domains.trail().to_vec().into_iter().enumerate() {
            if event.reason != Reason::Given {
                let lit = Lit::new(event.var, rng.i128(event.new..event.old));
                let mut causes = Vec::new();
                engine.explain(lit, event.reason, position, &mut causes);
                assert!(
                    causes
                        .iter()
                        .all(|&cause| engine.domains.before(position).is_true(cause)),
                    "{model:#?}"
                );
                causes.push(!lit);
                assert_nogood(&causes);
                checked += 1;
            }
        }
        engine.backtrack(0);
    }
    checked
}

#[test]
fn each_kind_of_constraint_explains_itself() {
    for kind in 0..KINDS {
        let mut checked = 0;
        for seed in 0..if kind < 7 { 60 } else { 200 } {
            let mut generator = Generator::new(1000 * kind as u64 + seed);
            generator.post(kind);
            checked += check(
                &generator.model,
                [PACE, RESTLESS][seed as usize % 2],
                &mut generator.rng,
            );
        }
        // Holes alone may be all that a model has, and then there is little to infer.
        assert!(checked > 20, "kind {kind} made only {checked} inferences");
    }
}

#[test]
fn edge_finding_energy_and_time_tabling_explain_themselves() {
    let mut rng = Rng::with_seed(1);
    let checked: usize = (0..150)
        .map(|round| check(&crowded_machine(round % 2 == 0, &mut rng), PACE, &mut rng))
        .sum();
    assert!(checked > 1000);
}

#[test]
fn path_lengths_explain_themselves() {
    let mut rng = Rng::with_seed(2);
    let checked: usize = (0..40)
        .map(|_| check(&temporal_problem(4, 4, 2, &mut rng), PACE, &mut rng))
        .sum();
    assert!(checked > 500);
}
