//! The linear relaxation as a propagator, and as a guide for decisions.
//!
//! The simplex holds only the inequalities that have been violated lately. Its result is derived
//! again in exact integers, and that row bounds the objective, fixes variables by their reduced
//! costs, or fails.

mod cuts;
mod exact;
mod guide;
mod knapsack;
mod linearize;
mod paths;
mod probing;
mod program;
mod separate;

use fastrand::Rng;

use self::guide::{Gains, Split};
use self::probing::Probing;
use self::program::{Column, Program, Side, Tier};
use self::separate::Rounds;
use super::core::{Domains, Edge, Engine, Lit, Outcome, Row, Word};
use super::encode::{Encoding, Post};
use super::{Problem, Technique};
use crate::lp::{Simplex, Verdict};
use crate::model::{Model, SignedVar, Var, Variable};
use crate::tuning::{
    FEWEST_ADDED_ROWS, LARGEST_RELAXATION, LONGEST_PATH_LINK, LONGEST_SIMPLEX_RUN, SOLVES_PER_PURGE,
};

/// An inequality in the simplex.
struct Member {
    /// Its place in the pool.
    index: usize,
    /// Scaled bounds on its activity that hold whatever its condition.
    loosest: (f64, f64),
    has_bound_lately: bool,
}

/// A relaxation, and its last optimal point.
pub struct Relaxation<'a, W> {
    encoding: &'a Encoding,
    program: Program<W>,
    probing: Option<Probing>,
    /// The last tier that the simplex may take in.
    tier: Tier,
    simplex: Simplex,
    members: Vec<Member>,
    /// The column of the objective's variable, and 1 or -1 for its sign in the objective.
    objective: Option<usize>,
    sign: f64,
    point: Vec<f64>,
    /// Whether the point is optimal under the bounds as they were last seen.
    is_current: bool,
    /// Whether the last call at the root ran out of time while it still had pivots or cuts to make.
    pub was_cut_short: bool,
    /// Whether the point has yet to be tried as a solution.
    is_untried: bool,
    /// The conditions of the inequalities that the point breaks, with a rank.
    threats: Vec<(Lit<W>, f64)>,
    gains: Vec<Gains>,
    all_gains: Gains,
    /// The last split, with the level at which it was chosen.
    split: Option<(u32, Split)>,
    solves: u64,
    rounds: Rounds,
    /// The objective's variable is at least this by the relaxation alone.
    pub root_bound: f64,
    /// The row that first proved that, until it is taken.
    pub root_row: Option<Row<W>>,
}

/// Whether an encoding has a sum that differences cannot say, and is small enough to relax.
pub fn is_worth_relaxing(encoding: &Encoding) -> bool {
    let terms = |post: &Post| match post {
        Post::AtMost { terms, .. } => terms.len(),
        _ => 0,
    };
    let terms: usize = encoding.posts.iter().map(terms).sum();
    let is_fixed = |edge: &&Edge<i128>| edge.condition == Lit::TRUE;
    terms > 0
        && terms + encoding.edges.iter().filter(is_fixed).count() <= LARGEST_RELAXATION
        && encoding.space.variables.len() <= LARGEST_RELAXATION
}

impl<'a, W: Word> Relaxation<'a, W> {
    pub fn new(problem: &'a Problem, domains: &mut Domains<W>) -> Self {
        let (encoding, objective) = (&problem.encoding, problem.objective.map(|view| view.var));
        let mut space = Model {
            variables: encoding.space.variables.clone(),
            ..Model::default()
        };
        for (var, variable) in (0..).map(Var::new).zip(&mut space.variables) {
            if objective.is_none_or(|side| side.var() != var) {
                let upper = |side| domains.root_upper(side).wide();
                *variable = Variable::integer(-upper(var.negative()), upper(var.positive()));
            }
        }
        let mut program = linearize::linearize(encoding, space);
        domains.ticks += 60 * program.size as u64;
        let sign = if objective.is_some_and(SignedVar::is_negated) {
            -1.0
        } else {
            1.0
        };
        let follows_paths = problem.settings.uses(Technique::CriticalPaths)
            && program.size >= problem.settings.pace.smallest_relaxation_by_paths
            && objective.is_some_and(|side| {
                (encoding.terms_of(side)).is_some_and(|sum| sum.0.len() <= LONGEST_PATH_LINK)
            });
        let objective = objective.map(|side| program.column(Column::Value(side.var())) as usize);
        // Tiny costs break the ties on which the dual simplex would stall.
        let mut rng = Rng::with_seed(0);
        let cost = |column| {
            if Some(column) == objective {
                sign
            } else {
                1e-6 * (1.0 + rng.f64())
            }
        };
        let columns = program.columns.len();
        Self {
            simplex: Simplex::new((0..columns).map(cost)),
            probing: (problem.settings.uses(Technique::Probing)).then(|| {
                Probing::new(
                    &program,
                    objective.map(|column| Side::of(sign as i128, column as u32)),
                )
            }),
            members: Vec::new(),
            point: vec![0.0; columns],
            is_current: false,
            was_cut_short: false,
            is_untried: false,
            threats: Vec::new(),
            gains: vec![Gains::default(); columns],
            all_gains: Gains::default(),
            split: None,
            solves: 0,
            rounds: Rounds::default(),
            root_bound: f64::MIN,
            root_row: None,
            tier: if follows_paths {
                Tier::Choices
            } else {
                Tier::Arithmetic
            },
            encoding,
            program,
            objective,
            sign,
        }
    }

    /// Whether the pool has an inequality, over these variables alone, that their values break.
    #[cfg(test)]
    pub fn cuts_off(&self, values: &[i128]) -> bool {
        self.program.cuts_off(values)
    }

    pub fn columns(&self) -> usize {
        self.point.len()
    }

    /// Hears that bounds may have widened.
    pub fn forget_point(&mut self) {
        (self.is_current, self.split) = (false, None);
    }

    /// The value of the objective's signed variable at the point.
    fn bound(&self) -> Option<f64> {
        Some(self.sign * self.point[self.objective?])
    }

    /// Whether the point is still within the bounds, and breaks nothing whose condition now holds.
    fn is_point_allowed(&self, domains: &mut Domains<W>) -> bool {
        domains.ticks += (2 * self.point.len() + self.threats.len()) as u64;
        let margin = 2.0 * self.simplex.tolerance;
        let mut columns = self.program.quantities.iter().zip(&self.point).enumerate();
        columns.all(|(column, (quantity, value))| {
            let (lower, upper) = quantity.float_bounds(domains);
            (lower - margin..=upper + margin).contains(value) || Some(column) == self.objective
        }) && !self.threats.iter().any(|threat| domains.is_true(threat.0))
    }

    /// At a fixed point of all other propagation, solves the relaxation and enforces the result.
    pub fn propagate(&mut self, engine: &mut Engine<W>) -> Outcome {
        if self.is_current && self.is_point_allowed(&mut engine.domains) {
            return Ok(());
        }
        let deadline = engine.domains.ticks + LONGEST_SIMPLEX_RUN;
        let mut verdict = self.solve(&mut engine.domains);
        while verdict == Verdict::Optimal && engine.domains.ticks < deadline && self.cut(engine) {
            verdict = self.solve(&mut engine.domains);
        }
        let domains = &mut engine.domains;
        for fact in (self.probing.iter_mut()).flat_map(|probing| probing.failed.drain(..)) {
            domains.imply(fact.into(), [])?;
        }
        self.was_cut_short = domains.ticks >= deadline && domains.level() == 0;
        self.is_current = verdict == Verdict::Optimal && !self.was_cut_short;
        self.is_untried = true;
        self.record_gain(domains);
        if self.is_current {
            self.rank_threats();
        }
        let row = match verdict {
            Verdict::Infeasible(variable, sign) => self.row_for(variable, sign, domains),
            _ => self.objective_row(domains),
        };
        row.map_or(Ok(()), |row| row.enforce(domains))
    }

    fn objective_row(&mut self, domains: &mut Domains<W>) -> Option<Row<W>> {
        self.row_for(self.objective?, -self.sign, domains)
    }

    /// The exact row that isolates a basic variable.
    fn row_for(&mut self, variable: usize, sign: f64, domains: &mut Domains<W>) -> Option<Row<W>> {
        let multipliers = self.multipliers(variable, sign)?;
        let mut row = self.program.derive(&multipliers, domains)?;
        // The objective comes first, for the best reason.
        let objective = self
            .objective
            .map(|column| self.program.quantities[column].var());
        if let Some(place) = row
            .terms
            .iter()
            .position(|term| Some(term.1.var()) == objective)
        {
            row.terms.swap(0, place);
        }
        Some(row)
    }

    /// By place in the pool, the multiples of the inequalities that isolate a basic variable.
    fn multipliers(&mut self, variable: usize, sign: f64) -> Option<Vec<(usize, f64)>> {
        let line = self.simplex.multipliers(variable)?;
        let line = line.iter().zip(&self.members);
        let unscaled = |(multiplier, member): (&f64, &Member)| {
            (
                member.index,
                sign * multiplier * self.program.pool[member.index].scale,
            )
        };
        Some(
            line.filter(|pair| pair.0.abs() > 1e-10)
                .map(unscaled)
                .collect(),
        )
    }

    /// Solves, and takes in violated inequalities, until there are none.
    fn solve(&mut self, domains: &mut Domains<W>) -> Verdict {
        self.solves += 1;
        if self.solves.is_multiple_of(SOLVES_PER_PURGE) {
            self.purge();
        }
        let cutoff = self.set_column_bounds(domains);
        let verdict = loop {
            self.set_row_bounds(domains);
            let verdict = self.simplex.solve(cutoff, LONGEST_SIMPLEX_RUN);
            let values = self.simplex.variables.iter().map(|variable| variable.value);
            self.point
                .iter_mut()
                .zip(values)
                .for_each(|(own, value)| *own = value);
            for (row, member) in self.members.iter_mut().enumerate() {
                member.has_bound_lately |= !self.simplex.is_basic(self.point.len() + row);
            }
            if verdict != Verdict::Optimal || !self.admit_violated(domains) {
                break verdict;
            }
        };
        if verdict == Verdict::Optimal
            && domains.level() == 0
            && let Some(bound) = self.bound().filter(|&bound| bound > self.root_bound + 1e-3)
        {
            (self.root_bound, self.root_row) = (bound, self.objective_row(domains));
        }
        domains.ticks += self.simplex.take_ticks();
        verdict
    }

    /// Returns the cutoff. The objective's own bounds would hide what drives it, so they stay wide.
    fn set_column_bounds(&mut self, domains: &Domains<W>) -> Option<(usize, f64, f64)> {
        for (quantity, variable) in self
            .program
            .quantities
            .iter()
            .zip(&mut self.simplex.variables)
        {
            (variable.lower, variable.upper) = quantity.float_bounds(domains);
        }
        let column = self.objective?;
        let widest = self.widest(column);
        let variable = &mut self.simplex.variables[column];
        let most = (self.sign * variable.lower).max(self.sign * variable.upper);
        (variable.lower, variable.upper) = widest;
        Some((column, self.sign, most + 0.01))
    }

    /// Bounds that a column never meets.
    fn widest(&self, column: usize) -> (f64, f64) {
        let space = &self.program.space;
        match self.program.columns[column] {
            Column::Value(var) => (space.lower(var) as f64 - 1.0, space.upper(var) as f64 + 1.0),
            Column::Truth(_) => (-1.0, 2.0),
        }
    }

    fn set_row_bounds(&mut self, domains: &Domains<W>) {
        let activities = &mut self.simplex.variables[self.point.len()..];
        for (member, activity) in self.members.iter().zip(activities) {
            let inequality = &self.program.pool[member.index];
            let scaled = |bound: Option<i128>| {
                Some(
                    inequality.scale
                        * bound.filter(|_| domains.is_true(inequality.condition))? as f64,
                )
            };
            activity.lower = scaled(inequality.lower).unwrap_or(member.loosest.0);
            activity.upper = scaled(inequality.upper)
                .unwrap_or(member.loosest.1)
                .max(activity.lower);
        }
    }

    /// Takes in the most violated inequalities that hold, and notes those that are not known to.
    fn admit_violated(&mut self, domains: &mut Domains<W>) -> bool {
        domains.ticks += (self.program.size + 2 * self.program.pool.len()) as u64;
        self.threats.clear();
        let mut violated = Vec::new();
        let pool = self.program.pool.iter().enumerate();
        for (index, inequality) in pool.filter(|pair| pair.1.tier <= self.tier) {
            let holds = domains.is_true(inequality.condition);
            if holds && inequality.is_in_simplex || domains.is_false(inequality.condition) {
                continue;
            }
            let violation = inequality.violation(&self.point);
            match (violation > 10.0 * self.simplex.tolerance, holds) {
                (false, _) => {}
                (true, true) => violated.push((violation, index)),
                (true, false) => self.threats.push((inequality.condition, violation)),
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(FEWEST_ADDED_ROWS.max(self.members.len()));
        for &(_, index) in &violated {
            let terms = self.program.pool[index].scaled.clone();
            let loosest = terms
                .iter()
                .fold((0.0, 0.0), |(least, most), &(column, a)| {
                    let (lower, upper) = self.widest(column as usize);
                    (
                        least + (a * lower).min(a * upper),
                        most + (a * lower).max(a * upper),
                    )
                });
            self.simplex.add_row(terms);
            self.program.pool[index].is_in_simplex = true;
            self.members.push(Member {
                index,
                loosest,
                has_bound_lately: true,
            });
        }
        !violated.is_empty()
    }

    /// Sends back to the pool the inequalities that have not bound since the last time.
    fn purge(&mut self) {
        let mut idle = Vec::new();
        for row in (0..self.members.len()).rev() {
            let is_basic = self.simplex.is_basic(self.point.len() + row);
            if !std::mem::take(&mut self.members[row].has_bound_lately) && is_basic {
                self.program.pool[self.members.swap_remove(row).index].is_in_simplex = false;
                idle.push(row);
            }
        }
        if !idle.is_empty() {
            self.simplex.remove_rows(&idle);
        }
    }
}
