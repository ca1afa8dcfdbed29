//! The conflict-driven loop for models with inequalities over floats, which the exact simplex decides.
//!
//! The engine sees only the integers. At each of its fixed points the simplex hears their bounds, and
//! answers with a conflict or with values, which steer the next decision. Once the integers are fixed,
//! the simplex finds the best floats for them, and the search goes on for better ones.

mod decide;

use std::ops::ControlFlow::{self, Break, Continue};

use super::Searcher;
use crate::engine::configuration::Configuration;
use crate::engine::core::{Lit, Outcome};
use crate::engine::restarts::Restarts;
use crate::engine::{Guidance, Problem, Settings, encode};
use crate::exact::{Limit, Number, floor, to_rational};
use crate::model::{
    Abort, Budget, Constraint, Goal, Listener, Literal, Model, Relation, Sort, Status, Value, Var,
    Variable, View,
};
use crate::simplex::Theory;
use crate::tuning::WIDEST_PROPAGATED_SUM;

/// Solves a model whose integers are as [`crate::engine::solve`] takes them, and that may have floats.
///
/// It is `Stopped` when the budget runs out. When it lists solutions, the outputs must be integers.
pub fn solve_with_simplex(
    model: &Model,
    settings: &Settings,
    budget: &mut Budget,
    listener: &mut dyn Listener<Value>,
) -> Status {
    let theory = Theory::new(model);
    let integers = theory.integers();
    let part = integer_part(model, &integers, theory.has_integer_sums);
    // To the engine this is a listing, so that it takes no solution of its part to be as good as another.
    let listing = Settings {
        enumerate: true,
        threads: 1,
        ..settings.clone()
    };
    let Some(encoding) = encode::encode(&part, &listing, budget.stop()) else {
        return Status::Stopped;
    };
    let problem = Problem::new(&part, encoding, &listing);
    let configuration = Configuration::new(&problem, 0);
    let is_satisfying = model.goal == Goal::Satisfy;
    let mut run = Run {
        model,
        searcher: Searcher::new(&problem, &configuration, settings.seed, budget.stop()),
        theory,
        integers,
        listener,
        follows_annotation: !model.strategy.phases.is_empty()
            && (settings.guidance == Guidance::Fixed
                || settings.guidance == Guidance::Adaptive && is_satisfying),
        lists: settings.enumerate && is_satisfying,
        levels: Vec::new(),
        heard: 0,
        best: None,
        lower: None,
        aim: None,
    };
    let status = run
        .search(Restarts::new(configuration.restart), budget)
        .unwrap_or(Status::Stopped);
    let (decisions, conflicts) = (run.searcher.decisions, run.searcher.conflicts);
    let counters = budget.counters.iter().map(|(&name, &count)| (name, count));
    for (name, count) in counters.chain([("nodes", decisions), ("failures", conflicts)]) {
        run.listener.statistic(name, count);
    }
    status
}

/// The model without its inequalities and its objective, with every float fixed.
fn integer_part(model: &Model, shared: &[Var], leaves_wide_sums: bool) -> Model {
    let pinned = |&variable: &Variable| match variable.sort {
        Sort::Integer => variable,
        Sort::Rational => Variable::integer(0, 0),
    };
    let is_wide =
        |term: &(i128, Var)| model.upper(term.1) - model.lower(term.1) > WIDEST_PROPAGATED_SUM;
    let constraints = model.constraints.iter().filter(|entry| match &entry.0 {
        Constraint::Inequality(_) => false,
        Constraint::Linear(sum) if leaves_wide_sums => {
            sum.relation == Relation::NotEqual || !sum.terms.iter().any(is_wide)
        }
        _ => true,
    });
    let mut outputs = [&model.outputs, shared].concat();
    outputs.sort_unstable();
    outputs.dedup();
    Model {
        variables: model.variables.iter().map(pinned).collect(),
        constraints: constraints.cloned().collect(),
        strategy: model.strategy.clone(),
        outputs,
        ..Model::default()
    }
}

struct Run<'a, 'l> {
    model: &'a Model,
    searcher: Searcher<'a, i128>,
    theory: Theory<'a>,
    /// The variables that the engine and the simplex share.
    integers: Vec<Var>,
    listener: &'l mut dyn Listener<Value>,
    follows_annotation: bool,
    lists: bool,
    /// For each decision, the simplex's mark and the length of the trail before it.
    levels: Vec<(usize, usize)>,
    /// How much of the trail the simplex has heard.
    heard: usize,
    /// The least value of the objective's variable in the solutions so far, or their infimum.
    best: Option<Limit>,
    lower: Option<Number>,
    /// For an integer objective, the bound to try first and the gain that it asks for. The gain doubles
    /// while such bounds are met.
    aim: Option<(Literal, i128)>,
}

impl Run<'_, '_> {
    fn search(&mut self, mut restarts: Restarts, budget: &mut Budget) -> Result<Status, Abort> {
        let (mut next_restart, mut ticks) = (restarts.next_length(), 0);
        loop {
            self.rewind();
            let pending = std::mem::replace(&mut self.searcher.pending, Ok(()));
            let mut outcome = pending.and_then(|()| self.searcher.engine.propagate());
            let domains = &self.searcher.engine.domains;
            budget.spend(
                1 + (domains.ticks - std::mem::replace(&mut ticks, domains.ticks)) as usize,
            )?;
            let length = domains.trail().len();
            if outcome.is_ok() {
                if !self.searcher.engine.is_at_rest() {
                    continue;
                }
                outcome = self.consult(budget)?;
            }
            if outcome.is_err() {
                if !self.searcher.resolve_conflict() {
                    return Ok(self.conclusion());
                }
            } else if self.searcher.engine.domains.trail().len() > length {
                continue;
            } else if self.searcher.conflicts >= next_restart {
                next_restart = self
                    .searcher
                    .conflicts
                    .saturating_add(restarts.next_length());
                self.searcher.restart();
            } else if let Break(status) = self.advance(budget)? {
                return Ok(status);
            }
        }
    }

    /// Takes the simplex back to the engine's level.
    fn rewind(&mut self) {
        let level = self.searcher.engine.domains.level() as usize;
        if let Some(&(mark, heard)) = self.levels.get(level) {
            self.theory.undo(mark);
            self.heard = heard;
            self.levels.truncate(level);
        }
    }

    /// Tells the simplex what is new, and the engine what follows.
    fn consult(&mut self, budget: &mut Budget) -> Result<Outcome, Abort> {
        let domains = &mut self.searcher.engine.domains;
        if domains.level() == 0 {
            // The root keeps no trail.
            let sides = self
                .integers
                .iter()
                .flat_map(|var| [var.positive(), var.negative()]);
            sides.for_each(|side| self.theory.hear(domains.current(side).wide()));
        } else {
            for event in &domains.trail()[self.heard..] {
                self.theory.hear(domains.current(event.var).wide());
            }
        }
        self.heard = domains.trail().len();
        let mut implied = std::mem::take(&mut self.theory.implied).into_iter();
        let outcome =
            implied.try_for_each(|(literal, cause)| domains.imply(literal.into(), [cause.into()]));
        if outcome.is_err() {
            return Ok(outcome);
        }
        Ok(match self.theory.conflict(budget)? {
            Some(causes) => domains.fail(causes.into_iter().map(Lit::from)),
            None => Ok(()),
        })
    }

    /// At a fixed point of both, makes a decision or takes the solution.
    fn advance(&mut self, budget: &mut Budget) -> Result<ControlFlow<Status>, Abort> {
        // A first solution is easier to find near zero than at the far end of the objective.
        // Below the root, the best values are worth their pivots only as a guide for integers.
        let is_guide = self.levels.is_empty() || self.theory.integer_columns().next().is_some();
        if let Some(objective) = self
            .model
            .goal
            .objective()
            .filter(|_| self.best.is_some() && is_guide)
            && let Some(least) = self.theory.minimise(objective.var, budget)?
            && self.levels.is_empty()
        {
            self.tell_bound(objective, &least);
        }
        if let Some(decision) = self.decision() {
            self.levels.push((self.theory.mark(), self.heard));
            self.searcher.decisions += 1;
            self.searcher.engine.decide(decision);
            return Ok(Continue(()));
        }
        let Goal::Minimize(objective) = self.model.goal else {
            return Ok(self.accept(None));
        };
        let least = self.theory.minimise(objective.var, budget)?;
        Ok(least.map_or(Break(Status::Unbounded), |least| {
            self.accept(Some((objective, least)))
        }))
    }

    fn is_float(&self, view: View) -> bool {
        self.model.variable(view.var.var()).sort == Sort::Rational
    }

    fn tell_bound(&mut self, objective: View, least: &Limit) {
        let is_float = self.is_float(objective);
        let lower = if is_float {
            least.real.clone()
        } else {
            -(-least).floor()
        } + Number::from(objective.offset);
        if self.lower.as_ref().is_none_or(|known| lower > *known) {
            let whole = floor(&lower).filter(|_| !is_float);
            self.listener
                .bound(&whole.map_or_else(|| Value::Rational(to_rational(&lower)), Value::Integer));
            self.lower = Some(lower);
        }
    }

    /// Reports the solution, and rules out all that are no better, or no different.
    fn accept(&mut self, optimum: Option<(View, Limit)>) -> ControlFlow<Status> {
        let integers = self.searcher.engine.domains.values();
        let solution = self.theory.solution(&integers);
        self.listener
            .solution(&solution)
            .map_break(|()| Status::Stopped)?;
        let Some((objective, least)) = optimum else {
            if !self.lists {
                return Break(Status::Stopped);
            }
            self.searcher.exclude_solution(&self.model.outputs);
            return Continue(());
        };
        self.searcher.restart();
        self.searcher.adopt(&integers);
        self.rewind();
        if self.is_float(objective) {
            // An infimum that this solution misses may be attained by another.
            let epsilons = (-i8::from(least.epsilons.is_zero())).into();
            self.theory.demand(
                objective.var,
                &Limit {
                    real: least.real.clone(),
                    epsilons,
                },
            );
        } else {
            let value = objective.value(&integers);
            self.searcher
                .import(vec![objective.at_most(value - 1).into()]);
            let gain = self
                .aim
                .filter(|aim| aim.0.holds(&integers))
                .map_or(1, |aim| 2 * aim.1);
            self.aim = (!self.follows_annotation).then(|| (objective.at_most(value - gain), gain));
        }
        self.best = Some(least);
        Continue(())
    }

    fn conclusion(&self) -> Status {
        match (&self.best, self.model.goal) {
            (Some(best), Goal::Minimize(objective)) if !best.epsilons.is_zero() => {
                Status::Infimum(to_rational(&(&best.real + Number::from(objective.offset))))
            }
            _ => Status::Exhausted,
        }
    }
}
