//! Neighbourhoods as small problems: frees a few decisions and what they define, fixes all else, and
//! gives that part to an engine of its own. A step then costs what it frees, and not what the model holds.

mod part;

use part::{Subproblem, Variables, index_uses};

use fastrand::Rng;

use super::core::{Term, Word};
use super::effort::Effort;
use super::searcher::{Branching, Dive, End, Searcher};
use super::{Problem, Settings, Technique, encode};
use crate::bandit::Bandit;
use crate::heuristics::Found;
use crate::model::schedule::Rule;
use crate::model::{Grouped, Model, Stop, Var, Variable};
use crate::tuning::{
    CONFLICTS_PER_PART, FIRST_PART_SIZE, LONGEST_LINKING_CONSTRAINT, NEIGHBOURHOOD_GROWTH,
    NEIGHBOURHOOD_SHRINKAGE, TICKS_PER_TERM_OF_PART,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Selector {
    /// The times in one stretch, with the choices nearest to them.
    Window,
    /// The decisions that short constraints lead to from one of them.
    Linked,
    /// Decisions that the model declares together.
    Segment,
    Scattered,
}

pub struct Parts<'a> {
    model: &'a Model,
    settings: Settings,
    uses: Grouped<u32>,
    /// By variable, those whose definitions read it, and whether it is defined or a time.
    dependents: Grouped<Var>,
    is_defined: Vec<bool>,
    is_time: Vec<bool>,
    decisions: Vec<Var>,
    /// The times, sorted by their values in the solution with this objective.
    times: (Option<i128>, Vec<Var>),
    bandit: Bandit<Selector>,
    /// By kind, how many decisions it frees.
    sizes: [f64; 4],
    pub ticks: u64,
    /// That of all its engines.
    pub effort: Effort,
}

impl<'a> Parts<'a> {
    pub fn new(model: &'a Model, settings: &Settings) -> Self {
        let (schedule, count) = (&model.schedule, model.variables.len());
        let (mut is_defined, mut is_time) = (vec![false; count], vec![false; count]);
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
        let is_open = |var: &Var| model.fixed(*var).is_none();
        let times: Vec<Var> = schedule
            .times
            .iter()
            .map(|time| time.view.var.var())
            .filter(is_open)
            .collect();
        times.iter().for_each(|time| is_time[time.index()] = true);
        let kinds = [
            Selector::Window,
            Selector::Linked,
            Selector::Segment,
            Selector::Scattered,
        ];
        let mut settings = settings.clone();
        settings
            .disabled
            .extend([Technique::Relaxation, Technique::Distances]);
        Self {
            uses: index_uses(model),
            dependents: Grouped::new(count, reads.iter().copied().filter(|read| read.0 != 0)),
            decisions: (1..count)
                .map(Var::new)
                .filter(|var| is_open(var) && !is_defined[var.index()])
                .collect(),
            bandit: Bandit::new(&kinds[usize::from(times.is_empty())..]),
            times: (None, times),
            sizes: [FIRST_PART_SIZE; 4],
            ticks: 20 * (reads.len() + model.constraints.len()) as u64,
            effort: Effort::default(),
            model,
            settings,
            is_defined,
            is_time,
        }
    }

    /// Searches one part of the best solution for a better one.
    pub fn step<W: Word>(&mut self, best: &Found, rng: &mut Rng, stop: &Stop) -> Option<Found> {
        let (number, kind) = self
            .bandit
            .draw(rng)
            .filter(|_| !self.decisions.is_empty())?;
        let (ticks, size) = (
            self.ticks,
            (self.sizes[kind as usize] as usize).min(self.decisions.len()),
        );
        let mut free = self.choose(kind, size, best, rng);
        let times = free
            .iter()
            .filter(|var| self.is_time[var.index()])
            .map(|var| best.values[var.index()]);
        let stretch = times
            .clone()
            .min()
            .zip(times.max())
            .filter(|_| kind == Selector::Window);
        let mut next = 0;
        while let Some(&var) = free.get_index(next) {
            free.extend(&self.dependents[var.index()]);
            next += 1;
        }
        let bounds = |var: Var| {
            let whole = self.model.variable(var);
            let Some((first, last)) = stretch.filter(|_| self.is_time[var.index()]) else {
                return whole;
            };
            let margin = 1 + (last - first) / 2;
            Variable::integer(
                whole.lower.max(first - margin),
                whole.upper.min(last + margin),
            )
        };
        let part = Subproblem::new(self.model, &self.uses, &best.values, free, bounds);
        self.ticks += TICKS_PER_TERM_OF_PART * part.work;
        let (solution, is_exhausted) = self
            .solve::<W>(&part.model, best.objective, rng, stop)
            .unwrap_or_default();
        let size = &mut self.sizes[kind as usize];
        *size = (*size
            * if is_exhausted {
                NEIGHBOURHOOD_GROWTH
            } else {
                NEIGHBOURHOOD_SHRINKAGE
            })
        .clamp(2.0, 2.0 + self.decisions.len() as f64);
        let found = solution.map(|solution| {
            let values = part.extend(&solution, self.model.variables.len());
            debug_assert_eq!(self.model.violated(&values).next(), None);
            Found::new(self.model, values)
        });
        let gain = found
            .as_ref()
            .map_or(0.0, |found| (best.objective - found.objective) as f64);
        self.bandit.note(number, gain, self.ticks - ticks);
        self.bandit.adapt();
        found
    }

    /// The best solution below `ceiling` that a short search finds, and whether there is no better.
    fn solve<W: Word>(
        &mut self,
        part: &Model,
        ceiling: i128,
        rng: &mut Rng,
        stop: &Stop,
    ) -> Option<(Option<Vec<i128>>, bool)> {
        let view = part.goal.objective()?;
        if part.lower(view) >= ceiling {
            return Some((None, true));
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
        self.ticks +=
            searcher.engine.domains.ticks + TICKS_PER_TERM_OF_PART * searcher.engine.size();
        self.effort = self.effort + searcher.effort();
        Some((solution, end == End::Refuted))
    }

    fn choose(&mut self, kind: Selector, size: usize, best: &Found, rng: &mut Rng) -> Variables {
        let run = |list: &[Var], rng: &mut Rng| {
            let size = size.min(list.len());
            Variables::from_iter(
                list[rng.usize(..=list.len() - size)..][..size]
                    .iter()
                    .copied(),
            )
        };
        let mut any = || self.decisions[rng.usize(..self.decisions.len())];
        match kind {
            Selector::Scattered => (0..size).map(|_| any()).collect(),
            Selector::Linked => self.linked(Variables::from_iter([any()]), size, true, rng),
            Selector::Segment => run(&self.decisions, rng),
            Selector::Window => {
                if self.times.0.replace(best.objective) != Some(best.objective) {
                    self.times.1.sort_by_key(|time| best.values[time.index()]);
                }
                let choices = self.decisions.len() - self.times.1.len();
                self.linked(
                    run(&self.times.1, rng),
                    size + size * choices / self.times.1.len(),
                    false,
                    rng,
                )
            }
        }
    }

    /// Adds decisions that short constraints link with some, until there are `size`.
    fn linked(
        &mut self,
        mut free: Variables,
        size: usize,
        takes_times: bool,
        rng: &mut Rng,
    ) -> Variables {
        let (mut reached, mut next) = (free.clone(), 0);
        while free.len() < size
            && reached.len() < LONGEST_LINKING_CONSTRAINT * size
            && let Some(&var) = reached.get_index(next)
        {
            next += 1;
            let uses = &self.uses[var.index()];
            for _ in 0..uses.len().min(LONGEST_LINKING_CONSTRAINT) {
                let constraint = &self.model.constraints[uses[rng.usize(..uses.len())] as usize].0;
                let others: Vec<Var> = constraint
                    .variables()
                    .take(LONGEST_LINKING_CONSTRAINT + 1)
                    .collect();
                self.ticks += 10 * others.len() as u64;
                let is_welcome = |other: &&Var| {
                    self.model.fixed(**other).is_none()
                        && (takes_times || !self.is_time[other.index()])
                };
                for &other in others
                    .iter()
                    .filter(is_welcome)
                    .filter(|_| others.len() <= LONGEST_LINKING_CONSTRAINT)
                {
                    if reached.insert(other) && !self.is_defined[other.index()] && free.len() < size
                    {
                        free.insert(other);
                    }
                }
            }
        }
        free
    }
}
