//! Turns a float that can only be one of some constants into a multiple of an integer.
//!
//! A duration looked up in a table, or chosen by `if`, is such a float. In `start + duration <= next`
//! it is a third float, which no grid allows; as an integer it merely selects the difference.

use indexmap::IndexMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::row::{floats, opposite, rows};
use crate::model::{
    Constraint, Grouped, Inequality, Literal, Model, Origin, Rational, SignedVar, Var, Variable,
    View,
};
use crate::presolve::halt::{Halt, poll};
use crate::presolve::parts::for_each_mention;
use crate::presolve::{LIMIT, Presolved};
use crate::tuning::DISCRETE_FLOAT_VISITS;

/// Posts an equation for each such float that is in a row with two others. Expects normalised rows.
pub fn equate_with_integers(presolved: &mut Presolved) -> Result<(), Halt> {
    let Presolved { model, stop, .. } = presolved;
    let crowded = rows(model).filter(|(_, row)| floats(model, &row.terms).count() > 2);
    let crowded: FxHashSet<Var> = crowded
        .flat_map(|(_, row)| row.terms.iter().map(|term| term.1))
        .collect();
    let bounds = rows(model)
        .map(|(_, row)| row)
        .filter(|row| !row.strict && matches!(&row.terms[..], [term] if crowded.contains(&term.1)));
    let all_bounds: FxHashSet<&Inequality> = bounds.clone().collect();
    let mut choices: IndexMap<Var, Vec<(Literal, Rational)>, FxBuildHasher> = IndexMap::default();
    for row in
        bounds.filter(|row| row.terms[0].0.is_positive() && all_bounds.contains(&opposite(row)))
    {
        choices
            .entry(row.terms[0].1)
            .or_default()
            .push((row.condition, row.bound.clone()));
    }
    if choices.is_empty() {
        return Ok(());
    }

    let mut uses = Vec::new();
    for (index, (constraint, _)) in model.constraints.iter().enumerate() {
        if matches!(
            constraint,
            Constraint::Clause(_) | Constraint::IsZero { .. } | Constraint::Member { .. }
        ) {
            for_each_mention(constraint, |mention| {
                uses.push((mention.var().index(), index))
            });
        }
    }
    let uses = Grouped::new(model.variables.len(), uses.into_iter());
    for (var, choices) in choices {
        poll(stop)?;
        let mut probe = Probe {
            model,
            uppers: FxHashMap::default(),
            changed: Default::default(),
        };
        if probe.refutes(choices.iter().map(|choice| !choice.0), &uses) {
            equate(model, var, choices.iter().map(|choice| &choice.1));
        }
    }
    Ok(())
}

fn equate<'a>(model: &mut Model, var: Var, values: impl Iterator<Item = &'a Rational> + Clone) {
    let denominator = values
        .clone()
        .fold(BigInt::one(), |multiple, value| multiple.lcm(value.denom()));
    let numerators = values.map(|value| (value * &denominator).to_integer());
    let ends = [numerators.clone().min(), numerators.max()];
    let [Some(lower), Some(upper)] =
        ends.map(|end| end?.to_i128().filter(|end| (-LIMIT..=LIMIT).contains(end)))
    else {
        return;
    };
    let numerator = model.add_variable(Variable::integer(lower, upper));
    let terms = vec![
        (Rational::one(), var),
        (-Rational::from(denominator).recip(), numerator),
    ];
    let row = Inequality {
        condition: Literal::TRUE,
        terms,
        bound: Rational::default(),
        strict: false,
    };
    for row in [opposite(&row), row] {
        model.post(Constraint::Inequality(Box::new(row)), Origin::Derived);
    }
}

/// Unit propagation under assumptions, which leaves the model as it is.
struct Probe<'m> {
    model: &'m Model,
    uppers: FxHashMap<SignedVar, i128>,
    changed: std::collections::VecDeque<Var>,
}

impl Probe<'_> {
    fn refutes(
        &mut self,
        mut assumptions: impl Iterator<Item = Literal>,
        uses: &Grouped<usize>,
    ) -> bool {
        if !assumptions.all(|literal| self.assume(literal)) {
            return true;
        }
        let mut work = 0;
        while work < DISCRETE_FLOAT_VISITS
            && let Some(var) = self.changed.pop_front()
        {
            work += uses[var.index()].len();
            if !uses[var.index()]
                .iter()
                .all(|&index| self.propagate(&self.model.constraints[index].0))
            {
                return true;
            }
        }
        false
    }

    /// Returns false on a conflict, as does `assume`.
    fn propagate(&mut self, constraint: &Constraint) -> bool {
        match constraint {
            Constraint::Clause(literals) => {
                let mut possible = literals
                    .iter()
                    .copied()
                    .filter(|&literal| !self.holds(!literal));
                match (possible.next(), possible.next()) {
                    (Some(only), None) => self.assume(only),
                    (first, _) => first.is_some(),
                }
            }
            Constraint::IsZero { literal, view } if self.holds(!*literal) => [**view, -**view]
                .into_iter()
                .all(|side| self.upper(side) != 0 || self.assume(side.at_most(-1))),
            Constraint::Member { view, ranges } => {
                let upper = self.upper(*view);
                let last = ranges.iter().rfind(|range| range.0 <= upper);
                last.is_some_and(|range| self.assume(view.at_most(range.1)))
            }
            _ => true,
        }
    }

    fn assume(&mut self, literal: Literal) -> bool {
        if !self.holds(literal) {
            self.uppers.insert(literal.var, literal.bound);
            self.changed.push_back(literal.var.var());
        }
        !self.holds(!literal)
    }

    fn holds(&self, literal: Literal) -> bool {
        self.upper(literal.var.into()) <= literal.bound
    }

    fn upper(&self, view: View) -> i128 {
        self.uppers
            .get(&view.var)
            .map_or_else(|| self.model.upper(view), |upper| upper + view.offset)
    }
}
