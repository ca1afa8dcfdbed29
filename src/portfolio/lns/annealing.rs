//! Accepts steps as simulated annealing does, from a solution that need not be the best.
//!
//! The worker's engine knows that the best must be beaten, so it can cross no plateau and no ridge.
//! This has an engine of its own, which hears of the objective only by assumptions. It takes steps
//! down and steps aside, and lets the latter rise by less and less in the course of a round.

use std::ops::ControlFlow::Continue;

use super::neighbourhoods::{Aim, Neighbourhoods};
use super::search_near;
use crate::engine::core::Word;
use crate::engine::searcher::Searcher;
use crate::engine::{Effort, Problem};
use crate::heuristics::Found;
use crate::model::Stop;
use crate::portfolio::subsolver::{Subsolver, Turn};
use crate::portfolio::worker::Worker;
use crate::tuning::{
    FIRST_LNS_STEPS, LNS_HEATS, LNS_ROUND_GROWTH, LNS_SCALE_RISE, LNS_SCALE_STEP,
    SHARE_OF_STEPS_ASIDE,
};

/// It is set up at its first turn.
pub struct Annealing<'a, W>(Option<Walk<'a, W>>);

impl<W> Default for Annealing<'_, W> {
    fn default() -> Self {
        Self(None)
    }
}

impl<'a, W: Word> Subsolver<'a, W> for Annealing<'a, W> {
    fn is_ready(&self, worker: &Worker<W>) -> bool {
        worker.guide.is_some()
    }

    fn run(&mut self, worker: &mut Worker<'a, W>) -> Turn {
        worker.adopt()?;
        let (problem, stop) = (worker.problem, &worker.stop);
        let guide = Found::new(problem.model, worker.guide.clone().expect("it is ready"));
        let seed = worker.searcher.rng.u64(..);
        let walk = self
            .0
            .get_or_insert_with(|| Walk::new(problem, &guide, seed, stop));
        walk.offer(&guide);
        let deadline = walk.searcher.effort().ticks + problem.settings.pace.slice_ticks;
        while walk.searcher.effort().ticks < deadline && !stop.is_requested() {
            if let Some(found) = walk.step() {
                worker.record(found)?;
                break;
            }
        }
        Continue(false)
    }

    fn effort(&self) -> Effort {
        self.0
            .as_ref()
            .map(|walk| walk.searcher.effort())
            .unwrap_or_default()
    }
}

struct Walk<'a, W> {
    searcher: Searcher<'a, W>,
    downward: Neighbourhoods<'a>,
    sideways: Neighbourhoods<'a>,
    /// Both have values for the whole encoding.
    best: Found,
    current: Found,
    /// The logarithm of a typical gain, which is the unit of the temperature.
    scale: f64,
    round: usize,
    steps_left: f64,
}

fn steps_of(round: usize) -> f64 {
    FIRST_LNS_STEPS * LNS_ROUND_GROWTH.powi(round as i32)
}

impl<'a, W: Word> Walk<'a, W> {
    fn new(problem: &'a Problem, start: &Found, seed: u64, stop: &Stop) -> Self {
        let mut searcher = Searcher::spare(problem, seed, stop);
        searcher.swap_activities();
        searcher.adopt(&start.values);
        Self {
            downward: Neighbourhoods::new(problem),
            sideways: Neighbourhoods::new(problem),
            best: start.clone(),
            current: start.clone(),
            scale: 0.0,
            round: 0,
            steps_left: steps_of(0),
            searcher,
        }
    }

    /// Goes on from a solution if it is the best so far, and says whether it is.
    fn offer(&mut self, solution: &Found) -> bool {
        let is_best = solution.objective < self.best.objective;
        if is_best {
            self.best = solution.clone();
            self.move_to(solution.clone());
        }
        is_best
    }

    fn move_to(&mut self, solution: Found) {
        self.searcher.adopt(&solution.values);
        self.current = solution;
    }

    /// Takes one step, and returns the solution if it is the best so far.
    fn step(&mut self) -> Option<Found> {
        let temperature = self.cool();
        let (before, rng) = (self.current.objective, &mut self.searcher.rng);
        let found = if rng.f64() < SHARE_OF_STEPS_ASIDE {
            let rise = -temperature * (1.0 - rng.f64()).ln();
            self.search(Aim::Aside, before.saturating_add(rise as i128))
        } else {
            self.search(Aim::Below(before), before - 1)
        };
        match found.as_ref().map(|found| before - found.objective) {
            Some(gain @ 1..) => self.scale += LNS_SCALE_STEP * ((gain as f64).ln() - self.scale),
            _ if temperature > 0.0 && before == self.best.objective => {
                self.scale += LNS_SCALE_RISE;
            }
            _ => {}
        }
        let found = found?;
        if self.offer(&found) {
            return Some(found);
        }
        self.move_to(found);
        None
    }

    /// Counts a step, and returns its temperature. Each round starts from a best solution.
    fn cool(&mut self) -> f64 {
        self.steps_left -= 1.0;
        if self.steps_left <= 0.0 {
            self.round += 1;
            self.steps_left = steps_of(self.round);
            if self.current.objective > self.best.objective {
                self.move_to(self.best.clone());
            }
        }
        let heat = LNS_HEATS[self.round % LNS_HEATS.len()];
        heat * self.scale.exp() * self.steps_left / steps_of(self.round)
    }

    /// Searches a neighbourhood of the current solution for one that costs at most `limit`.
    fn search(&mut self, aim: Aim, limit: i128) -> Option<Found> {
        let neighbourhoods = match aim {
            Aim::Aside => &mut self.sideways,
            Aim::Below(_) => &mut self.downward,
        };
        search_near(
            &self.current.values,
            aim,
            limit,
            neighbourhoods,
            &mut self.searcher,
        )
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::engine::Settings;
    use crate::engine::encode::encode;
    use crate::engine::searcher::{Branching, Dive, End};
    use crate::engine::tests::{optimum, oracle, permutation};

    #[test]
    fn it_leaves_good_solutions_for_worse_ones_and_reports_only_records() {
        let (settings, stop) = (Settings::default(), Stop::default());
        let model = permutation(9, true, &mut Rng::with_seed(0));
        let problem = Problem::new(&model, encode(&model, &settings, &stop).unwrap(), &settings);
        let mut searcher = Searcher::<i64>::spare(&problem, 0, &stop);
        let end = searcher.dive(&Dive {
            branching: Branching::Activity,
            assumptions: &[],
            conflicts: u64::MAX,
            ticks: u64::MAX,
        });
        assert_eq!(end, End::Solution);
        let start = Found::new(&model, searcher.solution());
        let mut walk = Walk::<i64>::new(&problem, &start, 0, &stop);
        let (mut record, mut steps_above) = (start.objective, 0);
        for _ in 0..2000 {
            if let Some(found) = walk.step() {
                assert!(found.objective < record);
                record = found.objective;
            }
            assert!(oracle::satisfies(&model, &walk.current.values));
            steps_above += usize::from(walk.current.objective > record);
        }
        assert_eq!(Some(record), optimum(&model, &settings));
        assert!(steps_above > 100, "{steps_above}");
    }
}
