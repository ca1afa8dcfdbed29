//! Neighbourhoods of a solution that need not be the best, and need not get better.
//!
//! The worker's engine knows that the best must be beaten, so it can cross no plateau and no ridge.
//! This has an engine of its own, which hears of the objective only by assumptions. It takes steps
//! down and steps aside, and lets the latter rise by less and less in the course of a round.

use super::{Aim, Neighbourhoods};
use crate::engine::Problem;
use crate::engine::core::{Lit, Word};
use crate::engine::effort::Effort;
use crate::engine::searcher::{Branching, Dive, End, Searcher};
use crate::heuristics::Found;
use crate::model::Stop;
use crate::tuning::{
    CONFLICTS_PER_NEIGHBOURHOOD, CONFLICTS_PER_STEP_ASIDE, DRIFT_HEATS, DRIFT_ROUND_GROWTH,
    DRIFT_SCALE_CREEP, DRIFT_SCALE_STEP, FIRST_DRIFT_STEPS, SHARE_OF_STEPS_ASIDE,
};

pub struct Drift<'a, W> {
    problem: &'a Problem<'a>,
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
    FIRST_DRIFT_STEPS * DRIFT_ROUND_GROWTH.powi(round as i32)
}

impl<'a, W: Word> Drift<'a, W> {
    pub fn new(problem: &'a Problem, start: &Found, seed: u64, stop: &Stop) -> Self {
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
            problem,
            searcher,
        }
    }

    pub fn ticks(&self) -> u64 {
        self.searcher.engine.domains.ticks
    }

    pub fn effort(&self) -> Effort {
        self.searcher.effort()
    }

    /// Goes on from a solution if it is the best so far, and says whether it is.
    pub fn offer(&mut self, solution: &Found) -> bool {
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
    pub fn step(&mut self) -> Option<Found> {
        let temperature = self.cool();
        let (before, rng) = (self.current.objective, &mut self.searcher.rng);
        let found = if rng.f64() < SHARE_OF_STEPS_ASIDE {
            let rise = -temperature * (1.0 - rng.f64()).ln();
            self.search(Aim::Aside, before.saturating_add(rise as i128))
        } else {
            self.search(Aim::Below(before), before - 1)
        };
        match found.as_ref().map(|found| before - found.objective) {
            Some(gain @ 1..) => self.scale += DRIFT_SCALE_STEP * ((gain as f64).ln() - self.scale),
            _ if temperature > 0.0 && before == self.best.objective => {
                self.scale += DRIFT_SCALE_CREEP;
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
        let heat = DRIFT_HEATS[self.round % DRIFT_HEATS.len()];
        heat * self.scale.exp() * self.steps_left / steps_of(self.round)
    }

    /// Searches a neighbourhood of the current solution for one that costs at most `limit`.
    fn search(&mut self, aim: Aim, limit: i128) -> Option<Found> {
        let (objective, began) = (self.problem.objective?, self.ticks());
        let limit = limit.min(self.problem.encoding.space.upper(objective));
        let (neighbourhoods, conflicts) = match aim {
            Aim::Aside => (&mut self.sideways, CONFLICTS_PER_STEP_ASIDE),
            Aim::Below(_) => (&mut self.downward, CONFLICTS_PER_NEIGHBOURHOOD),
        };
        let searcher = &mut self.searcher;
        let (mut kept, work) = neighbourhoods.next(&self.current.values, aim, &mut searcher.rng);
        kept.insert(0, Lit::from(objective.at_most(limit)));
        searcher.engine.domains.ticks += work;
        let end = searcher.dive(&Dive {
            branching: Branching::Activity,
            assumptions: &kept,
            conflicts,
            ticks: self.problem.longest_dive(began),
        });
        let found = (end == End::Solution)
            .then(|| Found::new(self.problem.model, searcher.solution()))
            .filter(|found| found.objective <= limit);
        searcher.restart();
        let gain = found.as_ref().map_or(0, |found| match aim {
            Aim::Aside => 1,
            Aim::Below(before) => before - found.objective,
        });
        neighbourhoods.adapt(end, gain, searcher.engine.domains.ticks - began);
        found
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::engine::Settings;
    use crate::engine::encode::encode;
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
        let mut drift = Drift::<i64>::new(&problem, &start, 0, &stop);
        let (mut record, mut steps_above) = (start.objective, 0);
        for _ in 0..2000 {
            if let Some(found) = drift.step() {
                assert!(found.objective < record);
                record = found.objective;
            }
            assert!(oracle::satisfies(&model, &drift.current.values));
            steps_above += usize::from(drift.current.objective > record);
        }
        assert_eq!(Some(record), optimum(&model, &settings));
        assert!(steps_above > 100, "{steps_above}");
    }
}
