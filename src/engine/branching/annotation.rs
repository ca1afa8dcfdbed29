//! Branching as the model's search annotation says.

use std::sync::Arc;

use fastrand::Rng;

use crate::engine::core::{Domains, Lit, Word};
use crate::engine::encode::{Encoding, Values};
use crate::model::{Phase, ValueChoice, Var, VariableChoice, View};

/// The phases of an annotation, and how far the search has come in them.
pub struct Annotation<'a> {
    phases: &'a [Phase],
    encoding: &'a Encoding,
    values: Arc<Values>,
    /// By variable, the conflicts that it took part in; empty unless a phase asks for them.
    failures: Vec<u32>,
    /// For some levels, the phase and the place in it before which all is fixed.
    progress: Vec<(u32, usize, usize)>,
    /// The other half of an assignment that no single literal makes.
    pending: Option<(View, i128)>,
    ranges: Vec<(i128, i128)>,
}

impl<'a> Annotation<'a> {
    pub fn new(phases: &'a [Phase], encoding: &'a Encoding) -> Self {
        let weighs = |phase: &Phase| {
            matches!(
                phase.variable_choice,
                VariableChoice::DomWDeg | VariableChoice::Impact
            )
        };
        let failures = vec![
            0;
            if phases.iter().any(weighs) {
                encoding.occurrences.len()
            } else {
                0
            }
        ];
        let values = encoding.values.clone();
        Self {
            phases,
            encoding,
            values,
            failures,
            progress: Vec::new(),
            pending: None,
            ranges: Vec::new(),
        }
    }

    pub fn note_conflict<W: Word>(&mut self, involved: &[Lit<W>]) {
        if !self.failures.is_empty() {
            for lit in involved {
                // A variable that was made during the search is in no phase.
                if let Some(count) = self
                    .failures
                    .get_mut(self.values.owner(lit.var.var()).index())
                {
                    *count += 1;
                }
            }
        }
    }

    pub fn backtrack(&mut self, level: u32) {
        self.pending = None;
        while self
            .progress
            .last()
            .is_some_and(|progress| progress.0 > level)
        {
            self.progress.pop();
        }
    }

    /// The next decision, while an annotated variable is unfixed.
    pub fn decide<W: Word>(&mut self, domains: &mut Domains<W>, rng: &mut Rng) -> Option<Lit<W>> {
        let pending = self
            .pending
            .take()
            .map(|(view, value)| Lit::from(view.at_least(value)));
        if let Some(lit) = pending.filter(|&lit| domains.is_open(lit)) {
            return Some(lit);
        }
        let (_, mut phase, mut place) = self.progress.last().copied().unwrap_or_default();
        let views = loop {
            match self.phases.get(phase)?.views.get(place) {
                Some(view) if domains.is_fixed(view.var) => place += 1,
                Some(_) => break &self.phases[phase].views[place..],
                None => (phase, place) = (phase + 1, 0),
            }
        };
        self.progress.push((domains.level(), phase, place));
        let view = self.choose_variable(views, self.phases[phase].variable_choice, domains, rng);
        Some(self.choose_value(view, self.phases[phase].value_choice, domains, rng))
    }

    /// Puts the remaining values of a view, less its offset, in `self.ranges`, and counts them.
    fn read_domain<W: Word>(&mut self, view: View, domains: &mut Domains<W>) -> i128 {
        let var = view.var.var();
        let (lower, upper) = (
            domains.lower(var.positive()).wide(),
            domains.upper(var.positive()).wide(),
        );
        let literals = self.values.literals_within(var, lower, upper);
        let mut holes = literals
            .filter(|&(_, literal)| domains.is_false(literal.into()))
            .map(|hole| hole.0)
            .peekable();
        self.ranges.clear();
        for (mut from, to) in self.values.ranges(var, lower, upper) {
            while let Some(hole) = holes.next_if(|&hole| hole <= to) {
                if from < hole {
                    self.ranges.push((from, hole - 1));
                }
                from = from.max(hole + 1);
            }
            if from <= to {
                self.ranges.push((from, to));
            }
        }
        drop(holes);
        if view.var.is_negated() {
            self.ranges.reverse();
            self.ranges
                .iter_mut()
                .for_each(|range| *range = (-range.1, -range.0));
        }
        domains.ticks += 20 + (upper - lower).min(100) as u64;
        self.ranges.iter().map(|range| range.1 - range.0 + 1).sum()
    }

    /// The value of this rank in the domain last read.
    fn value_at(&self, mut rank: i128) -> i128 {
        for &(from, to) in &self.ranges {
            if from + rank <= to {
                return from + rank;
            }
            rank -= to - from + 1;
        }
        unreachable!("the rank is below the size")
    }

    fn choose_variable<W: Word>(
        &mut self,
        views: &[View],
        choice: VariableChoice,
        domains: &mut Domains<W>,
        rng: &mut Rng,
    ) -> View {
        if choice == VariableChoice::InputOrder {
            return views[0];
        }
        domains.ticks += 2 * views.len() as u64;
        let mut best = ((i128::MAX, 0), views[0]);
        for &view in views {
            if domains.is_fixed(view.var) {
                continue;
            }
            let var: Var = view.var.var();
            let degree = || i128::from(self.encoding.occurrences[var.index()]);
            let rank = match choice {
                VariableChoice::InputOrder | VariableChoice::Random => (i128::from(rng.u32(..)), 0),
                VariableChoice::Smallest => (domains.lower(view.var).wide() + view.offset, 0),
                VariableChoice::Largest => (-domains.upper(view.var).wide() - view.offset, 0),
                VariableChoice::Occurrence => (-degree(), 0),
                VariableChoice::FirstFail => (self.read_domain(view, domains), 0),
                VariableChoice::AntiFirstFail => (-self.read_domain(view, domains), 0),
                VariableChoice::MostConstrained => {
                    let degree = degree();
                    (self.read_domain(view, domains), -degree)
                }
                VariableChoice::MaxRegret => {
                    self.read_domain(view, domains);
                    (self.value_at(0) - self.value_at(1), 0)
                }
                VariableChoice::DomWDeg | VariableChoice::Impact => {
                    let weight = 1 + i128::from(self.failures[var.index()]);
                    (
                        (self.read_domain(view, domains).min(1 << 64) << 32) / weight,
                        0,
                    )
                }
            };
            if rank < best.0 {
                best = (rank, view);
            }
        }
        best.1
    }

    fn choose_value<W: Word>(
        &mut self,
        view: View,
        choice: ValueChoice,
        domains: &mut Domains<W>,
        rng: &mut Rng,
    ) -> Lit<W> {
        use ValueChoice::*;
        let view = View::from(view.var);
        let (lower, upper) = (
            domains.lower(view.var).wide(),
            domains.upper(view.var).wide(),
        );
        let middle = (lower + upper).div_euclid(2);
        let value = match choice {
            Min => return view.at_most(lower).into(),
            Max => return view.at_least(upper).into(),
            ExcludeMin => return view.at_least(lower + 1).into(),
            ExcludeMax => return view.at_most(upper - 1).into(),
            Split => return view.at_most(middle).into(),
            ReverseSplit => return view.at_least(middle + 1).into(),
            SplitRandom => {
                return if rng.bool() {
                    view.at_most(middle)
                } else {
                    view.at_least(middle + 1)
                }
                .into();
            }
            Interval => {
                self.read_domain(view, domains);
                return view
                    .at_most(if self.ranges.len() > 1 {
                        self.ranges[0].1
                    } else {
                        middle
                    })
                    .into();
            }
            Middle => {
                self.read_domain(view, domains);
                let nearest = self
                    .ranges
                    .iter()
                    .flat_map(|r| [middle, middle + 1].map(|at| at.clamp(r.0, r.1)));
                nearest
                    .min_by_key(|value| (2 * value - lower - upper).abs())
                    .unwrap_or(lower)
            }
            Median | ExcludeMedian | Random | ExcludeRandom => {
                let size = self.read_domain(view, domains);
                self.value_at(if matches!(choice, Median | ExcludeMedian) {
                    (size - 1) / 2
                } else {
                    rng.i128(0..size)
                })
            }
        };
        let excludes = matches!(choice, ExcludeMedian | ExcludeRandom);
        let equal = self.values.literal(
            view.var.var(),
            if view.var.is_negated() { -value } else { value },
        );
        let equal = match equal.filter(|&literal| domains.is_open(literal.into())) {
            Some(literal) => literal,
            None if value == lower => view.at_most(value),
            None if value == upper => view.at_least(value),
            None if excludes => view.at_least(value),
            None => {
                self.pending = Some((view, value));
                view.at_most(value)
            }
        };
        if excludes { !equal } else { equal }.into()
    }
}
