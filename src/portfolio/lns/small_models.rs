//! Solves each neighbourhood as a small model: the free decisions and what they define, with all else
//! fixed. A step then costs what it frees, and not what the model holds.

use std::ops::ControlFlow::Continue;

use fastrand::Rng;

use super::neighbourhoods::Neighbourhoods;
use super::submodel::{Submodel, Variables};
use crate::engine::core::{Term, Word};
use crate::engine::searcher::{Branching, Dive, End, Searcher};
use crate::engine::{Effort, Problem, Settings, Technique, encode};
use crate::heuristics::Found;
use crate::model::schedule::Rule;
use crate::model::{Grouped, Model, Stop, Var};
use crate::portfolio::subsolver::{Subsolver, Turn};
use crate::portfolio::worker::Worker;
use crate::tuning::{CONFLICTS_PER_PART, FIRST_PART_SIZE, TICKS_PER_TERM_OF_PART};

/// It is set up at its first turn.
#[derive(Default)]
pub struct SmallModels<'a>(Option<Search<'a>>);

impl<'a, W: Word> Subsolver<'a, W> for SmallModels<'a> {
    fn is_ready(&self, worker: &Worker<W>) -> bool {
        worker.best.is_some()
    }

    fn run(&mut self, worker: &mut Worker<'a, W>) -> Turn {
        let search = self.0.get_or_insert_with(|| Search::new(worker.problem));
        let best = worker.best.as_ref().expect("it is ready");
        if let Some(found) = search.step::<W>(best, &mut worker.searcher.rng, &worker.stop) {
            worker.record(found)?;
        }
        Continue(false)
    }

    fn effort(&self) -> Effort {
        self.0
            .as_ref()
            .map(|search| search.effort)
            .unwrap_or_default()
    }
}

struct Search<'a> {
    model: &'a Model,
    settings: Settings,
    neighbourhoods: Neighbourhoods<'a>,
    uses: Grouped<u32>,
    /// By variable, those whose definitions read it.
    dependents: Grouped<Var>,
    effort: Effort,
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem) -> Self {
        let model = problem.model;
        let (schedule, count) = (&model.schedule, model.variables.len());
        let mut is_defined = vec![false; count];
        let mut reads = Vec::new();
        for definition in &schedule.definitions {
            let var = definition.var.var();
            is_defined[var.index()] = true;
            let sources = definition
                .rule
                .sources()
                .iter()
                .map(|&index| &model.constraints[index as usize].0);
            reads.extend(
                sources
                    .flat_map(|source| source.variables())
                    .map(|input| (input.index(), var)),
            );
            match &definition.rule {
                Rule::Cases(cases) => {
                    reads.extend(cases.iter().map(|case| (case.0.var.var().index(), var)));
                }
                Rule::Rank { ranking, .. } => {
                    let times = ranking
                        .times
                        .iter()
                        .map(|&time| schedule.times[time as usize].view);
                    reads.extend(times.map(|time| (time.var.var().index(), var)));
                }
                Rule::Received { dimension, .. } => {
                    let inputs = dimension.successors.iter().chain(&dimension.values);
                    reads.extend(inputs.map(|view| (view.var.var().index(), var)));
                }
                _ => {}
            }
        }
        let is_decision = |var: &Var| model.fixed(*var).is_none() && !is_defined[var.index()];
        let decisions = (1..count).map(Var::new).filter(is_decision).collect();
        let mut settings = problem.settings.clone();
        settings
            .disabled
            .extend([Technique::Relaxation, Technique::Distances]);
        Self {
            neighbourhoods: Neighbourhoods::of_decisions(problem, decisions, FIRST_PART_SIZE),
            uses: model.uses(),
            dependents: Grouped::new(count, reads.iter().copied().filter(|read| read.0 != 0)),
            effort: Effort {
                ticks: 20 * (reads.len() + model.constraints.len()) as u64,
                ..Effort::default()
            },
            model,
            settings,
        }
    }

    /// Searches one neighbourhood of the best solution for a better one.
    fn step<W: Word>(&mut self, best: &Found, rng: &mut Rng, stop: &Stop) -> Option<Found> {
        let began = self.effort.ticks;
        let (free, ticks) = self.neighbourhoods.next_free(&best.values, rng);
        let (mut free, mut next) = (Variables::from_iter(free), 0);
        while let Some(&var) = free.get_index(next) {
            free.extend(&self.dependents[var.index()]);
            next += 1;
        }
        let part = Submodel::new(self.model, &self.uses, &best.values, free);
        self.effort.ticks += 1000 + ticks + TICKS_PER_TERM_OF_PART * part.work;
        let solved = self.solve::<W>(&part.model, best.objective, rng, stop);
        let (solution, end) = solved.unwrap_or((None, End::Paused));
        let found = solution.map(|solution| {
            let values = part.extend(&solution, self.model.variables.len());
            debug_assert_eq!(self.model.violated(&values).next(), None);
            Found::new(self.model, values)
        });
        let gain = found
            .as_ref()
            .map_or(0, |found| best.objective - found.objective);
        self.neighbourhoods
            .adapt(end, gain, self.effort.ticks - began);
        found
    }

    /// The best solution below `ceiling` that a short search finds, and how the search ended.
    fn solve<W: Word>(
        &mut self,
        part: &Model,
        ceiling: i128,
        rng: &mut Rng,
        stop: &Stop,
    ) -> Option<(Option<Vec<i128>>, End)> {
        let view = part.goal.objective()?;
        if part.lower(view) >= ceiling {
            return Some((None, End::Refuted));
        }
        let encoding = encode::encode(part, &self.settings, stop)
            .filter(|encoding| encoding.magnitude().max(view.offset.abs()) < W::LIMIT)?;
        let problem = Problem::new(part, encoding, &self.settings);
        let mut searcher = Searcher::<W>::spare(&problem, rng.u64(..), stop);
        let (mut solution, mut ceiling) = (None::<Vec<i128>>, ceiling);
        let end = loop {
            searcher.import(vec![Term::from(view).at_most(W::narrow(ceiling - 1))]);
            let dive = Dive {
                branching: Branching::Activity,
                assumptions: &[],
                conflicts: CONFLICTS_PER_PART.saturating_sub(searcher.conflicts),
                ticks: (10 * self.settings.pace.slice_ticks)
                    .saturating_sub(searcher.engine.domains.ticks),
            };
            match searcher.dive(&dive) {
                End::Solution => {
                    let values = solution.insert(searcher.solution());
                    ceiling = view.value(values);
                    searcher.restart();
                    searcher.adopt(values);
                }
                end => break end,
            }
        };
        self.effort.ticks += TICKS_PER_TERM_OF_PART * searcher.engine.size();
        self.effort = self.effort + searcher.effort();
        Some((solution, end))
    }
}
