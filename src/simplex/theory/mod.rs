//! The linear constraints of a model as bounds on a tableau, switched on by the literals of a search.
//!
//! An integer in such a constraint is a column like any other, with the bounds that the search gives it.

mod load;

use super::repair::Contradiction;
use super::tableau::{Side, Tableau, side};
use crate::exact::{Limit, Number, floor, fraction, to_rational};
use crate::model::{Abort, Budget, Grouped, Literal, Model, SignedVar, Sort, Value, Var, View};

/// `condition -> side <= limit`.
struct Guarded {
    condition: Literal,
    side: Side,
    limit: Limit,
}

pub struct Theory<'m> {
    model: &'m Model,
    tableau: Tableau,
    /// The variables of the first columns, in order from [`Var::ZERO`]. The other columns are sums.
    variables: Vec<Var>,
    guarded: Vec<Guarded>,
    /// Places in `guarded`, by the signed variable of the condition and by side.
    by_condition: Grouped<u32>,
    by_side: Grouped<u32>,
    /// Whether it also enforces the linear equations and inequalities on integers alone.
    pub has_integer_sums: bool,
    /// Literals that have come to hold, each with its cause, for the search to take.
    pub implied: Vec<(Literal, Literal)>,
}

impl Theory<'_> {
    fn side_of(&self, var: SignedVar) -> Option<Side> {
        let column = self.variables.binary_search(&var.var()).ok()?;
        Some(side(column, var.is_negated()))
    }

    fn is_integer(&self, var: Var) -> bool {
        self.model.variable(var).sort == Sort::Integer
    }

    pub fn integer_columns(&self) -> impl Iterator<Item = Var> {
        self.variables[1..]
            .iter()
            .copied()
            .filter(|&var| self.is_integer(var))
    }

    /// The integers whose bounds it needs to hear, in order.
    pub fn integers(&self) -> Vec<Var> {
        let conditions = self.guarded.iter().map(|bound| bound.condition.var.var());
        let mut integers: Vec<Var> = conditions
            .chain(self.integer_columns())
            .chain([Var::ZERO])
            .collect();
        integers.sort_unstable();
        integers.dedup();
        integers
    }

    /// Takes note of the current bound of an integer, which may be one that the search made up.
    pub fn hear(&mut self, fact: Literal) {
        if fact.var.var().index() >= self.model.variables.len() || !self.is_integer(fact.var.var())
        {
            return;
        }
        if let Some(side) = self.side_of(fact.var) {
            self.tableau
                .tighten(side, &Number::from(fact.bound).into(), fact);
        }
        for &place in &self.by_condition[fact.var.index()] {
            let Guarded {
                condition,
                side,
                limit,
            } = &self.guarded[place as usize];
            if fact.bound <= condition.bound && self.tableau.tighten(*side, limit, *condition) {
                let least = -limit;
                let opposed = self.by_side[(-*side).index()]
                    .iter()
                    .map(|&other| &self.guarded[other as usize]);
                let excluded = opposed.filter(|other| other.limit < least);
                self.implied
                    .extend(excluded.map(|other| (!other.condition, *condition)));
            }
        }
    }

    /// At the root, asks for values of a float that are below a limit, or at most equal to it.
    pub fn demand(&mut self, var: SignedVar, limit: &Limit) {
        let side = self.side_of(var).expect("the objective is a column");
        self.tableau.tighten(side, limit, Literal::TRUE);
    }

    pub fn mark(&self) -> usize {
        self.tableau.mark()
    }

    pub fn undo(&mut self, mark: usize) {
        self.tableau.undo(mark);
    }

    /// True literals that contradict each other, if no rationals satisfy what it has heard.
    pub fn conflict(&mut self, budget: &mut Budget) -> Result<Option<Vec<Literal>>, Abort> {
        Ok(self
            .tableau
            .repair(budget)?
            .map(|found| self.explain(&found)))
    }

    /// What the contradiction has to spare weakens the bounds of integers, so that one conflict rules
    /// out a whole range of values.
    fn explain(&self, Contradiction(weighted): &Contradiction) -> Vec<Literal> {
        let bound = |side| {
            self.tableau
                .bound(side)
                .expect("a side that cannot rise has a bound")
        };
        let mut spare = weighted
            .iter()
            .fold(Limit::default(), |spare, (side, weight)| {
                &spare - &(&bound(*side).limit * weight)
            });
        let weaken = |(side, weight): &(Side, Number)| {
            let (cause, limit) = (bound(*side).cause, &bound(*side).limit);
            if self.side_of(cause.var) != Some(*side) || *limit != Number::from(cause.bound).into()
            {
                return cause;
            }
            let affordable = -(-&(&spare * &(Number::ONE / weight))).floor() - Number::ONE;
            let open = self.model.upper(cause.var) - cause.bound;
            let gift = floor(&affordable).map_or(open, |gift| gift.min(open));
            spare.real -= weight * Number::from(gift);
            View::from(cause.var).at_most(cause.bound + gift)
        };
        weighted.iter().map(weaken).collect()
    }

    /// Without a conflict, moves to the least value of a column; `None` if it falls without limit.
    pub fn minimise(
        &mut self,
        var: SignedVar,
        budget: &mut Budget,
    ) -> Result<Option<Limit>, Abort> {
        let side = self.side_of(var).expect("the objective is a column");
        self.tableau.minimise(side, budget)
    }

    /// The integers below and above the value of an integer that is a column, and whether it is nearer
    /// to the first.
    pub fn surroundings(&self, var: Var) -> Option<(i128, i128, bool)> {
        let value = self.tableau.value(self.side_of(var.positive())?);
        let below = value.floor();
        let is_low = &value.real - &below <= fraction(1, 2);
        Some((floor(&below)?, -floor(&(-&value).floor())?, is_low))
    }

    /// How well the current values suit the constraints that a literal would switch on: minus the number
    /// that they break, and then the number that they keep.
    pub fn suitability(&self, literal: Literal) -> (isize, usize) {
        if literal.var.var().index() >= self.model.variables.len() {
            return (0, 0);
        }
        let guarded = self.by_condition[literal.var.index()]
            .iter()
            .map(|&place| &self.guarded[place as usize]);
        guarded
            .filter(|bound| literal.bound <= bound.condition.bound)
            .fold((0, 0), |(broken, kept), bound| {
                if self.tableau.value(bound.side) <= bound.limit {
                    (broken, kept + 1)
                } else {
                    (broken - 1, kept)
                }
            })
    }

    /// One value per variable of the model, given those of the integers.
    pub fn solution(&self, integers: &[i128]) -> Vec<Value> {
        // A solution that stands for an infimum should be near it.
        let ceiling = fraction(
            1,
            if self.model.goal.objective().is_some() {
                1000
            } else {
                1
            },
        );
        let epsilon = self.tableau.epsilon(ceiling);
        let value = |var: Var| match self.side_of(var.positive()) {
            _ if self.is_integer(var) => Value::Integer(integers[var.index()]),
            Some(side) => Value::Rational(to_rational(&self.tableau.value(side).at(&epsilon))),
            None => Value::Rational(Default::default()),
        };
        (0..self.model.variables.len())
            .map(Var::new)
            .map(value)
            .collect()
    }
}
