//! What a term of the objective is at least, as a function of one start.
//!
//! Each step follows from one constraint of the model alone, so the result is a proof and no guess.

use std::sync::Arc;

use crate::model::{
    Constraint, Grouped, Literal, Model, Piecewise, Relation, SignedVar, Var, View,
};

/// A term is followed through so many constraints,
const DEEPEST_FLOOR: usize = 3;
/// each with at most so many variables, and through variables with at most so many uses.
const WIDEST_STEP: usize = 8;

/// A lower bound that depends on where one start lies.
pub enum Floor {
    Constant(i128),
    /// The start, or its negation.
    Start(SignedVar),
    /// With positive weights.
    Sum(Vec<(i128, Floor)>),
    Highest(Vec<Floor>),
    /// The entry of an array of constants, or its negation, at a view of the start.
    Entry {
        index: View,
        array: Arc<[View]>,
        sign: i128,
    },
    /// A function of a view of the start, or its negation.
    Image {
        argument: View,
        function: Piecewise,
        sign: i128,
    },
    /// The first while a bound on the start holds, and otherwise the number.
    While(Literal, Box<Floor>, i128),
}

impl Floor {
    fn varies(&self) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Sum(terms) => terms.iter().any(|term| term.1.varies()),
            Self::Highest(floors) => floors.iter().any(Self::varies),
            _ => true,
        }
    }

    /// What it is at least while the start is in a range.
    pub fn over(&self, range @ (first, last): (i128, i128)) -> i128 {
        let least = |side: SignedVar| if side.is_negated() { -last } else { first };
        match self {
            Self::Constant(value) => *value,
            Self::Start(side) => least(*side),
            Self::Sum(terms) => terms
                .iter()
                .map(|(weight, term)| weight * term.over(range))
                .sum(),
            Self::Highest(floors) => match floors.iter().find_map(|floor| floor.split(range)) {
                Some(end) => self.over((first, end)).min(self.over((end + 1, last))),
                None => (floors.iter().map(|floor| floor.over(range))).fold(i128::MIN, i128::max),
            },
            Self::Entry { index, array, sign } => {
                let ends = [least(index.var), -least(-index.var)];
                let [from, to] =
                    ends.map(|end| (end + index.offset).clamp(0, array.len() as i128 - 1) as usize);
                array[from..=to]
                    .iter()
                    .map(|entry| sign * entry.offset)
                    .fold(i128::MAX, i128::min)
            }
            Self::Image {
                argument,
                function,
                sign,
            } => {
                let end = if *sign > 0 {
                    least(argument.var)
                } else {
                    -least(-argument.var)
                };
                sign * function.at(end + argument.offset)
            }
            Self::While(bound, floor, _) if -least(-bound.var) <= bound.bound => floor.over(range),
            Self::While(.., anyway) => *anyway,
        }
    }

    /// Where its case ends within a range. Each side of that may have a case of its own.
    fn split(&self, (first, last): (i128, i128)) -> Option<i128> {
        let Self::While(bound, ..) = *self else {
            return None;
        };
        let end = if bound.var.is_negated() {
            !bound
        } else {
            bound
        }
        .bound;
        (first..last).contains(&end).then_some(end)
    }
}

pub struct Floors<'a> {
    pub model: &'a Model,
    pub uses: Grouped<u32>,
    pub is_start: &'a dyn Fn(Var) -> bool,
    pub lower: &'a dyn Fn(SignedVar) -> i128,
}

impl Floors<'_> {
    /// The floor of a term, and the start that it depends on, if it does.
    pub fn of(&self, side: SignedVar) -> (Floor, Option<Var>) {
        let mut start = None;
        (self.floor(side, &mut start, &mut Vec::new()), start)
    }

    /// The first start that it meets is the one, and any other counts at its bound. `path` has the
    /// constraints that led here.
    fn floor(&self, side: SignedVar, start: &mut Option<Var>, path: &mut Vec<u32>) -> Floor {
        let (var, bound) = (side.var(), Floor::Constant((self.lower)(side)));
        if self.claim(var, start) {
            return Floor::Start(side);
        } else if var == Var::ZERO
            || var.index() >= self.model.variables.len()
            || (self.is_start)(var)
        {
            return bound;
        }
        let uses = &self.uses[var.index()];
        let mut floors = vec![bound];
        for &index in uses.iter().take(if path.len() < DEEPEST_FLOOR {
            WIDEST_STEP
        } else {
            0
        }) {
            if !path.contains(&index) {
                path.push(index);
                let constraint = &self.model.constraints[index as usize].0;
                let step = match constraint {
                    Constraint::Linear(row) if row.condition != Literal::TRUE => {
                        self.cause(row.condition, start).and_then(|cause| {
                            let floor = self.step(side, constraint, start, path)?;
                            Some(Floor::While(cause, floor.into(), (self.lower)(side)))
                        })
                    }
                    _ => self.step(side, constraint, start, path),
                };
                floors.extend(step.filter(Floor::varies));
                path.pop();
            }
        }
        Floor::Highest(floors)
    }

    /// A bound on the start that makes a condition hold.
    fn cause(&self, condition: Literal, start: &mut Option<Var>) -> Option<Literal> {
        let uses = self.uses[condition.var.var().index()]
            .iter()
            .take(WIDEST_STEP);
        let causes = uses.filter_map(|&index| match &self.model.constraints[index as usize].0 {
            Constraint::Clause(literals) => match literals[..] {
                [own, other] | [other, own] if own == condition => Some(!other),
                _ => None,
            },
            _ => None,
        });
        let mut causes = [condition].into_iter().chain(causes);
        causes.find(|cause| self.claim(cause.var.var(), start))
    }

    fn claim(&self, var: Var, start: &mut Option<Var>) -> bool {
        (self.is_start)(var) && *start.get_or_insert(var) == var
    }

    /// What one constraint gives. The condition of a sum is taken to hold.
    fn step(
        &self,
        side: SignedVar,
        constraint: &Constraint,
        start: &mut Option<Var>,
        path: &mut Vec<u32>,
    ) -> Option<Floor> {
        let mut sum = |terms: &mut dyn Iterator<Item = (i128, SignedVar)>, constant: i128| {
            let terms = terms.map(|(weight, side)| (weight, self.floor(side, start, path)));
            Floor::Sum(terms.chain([(1, Floor::Constant(constant))]).collect())
        };
        match constraint {
            Constraint::Maximum { result, arguments }
                if result.var == side && arguments.len() <= WIDEST_STEP =>
            {
                let floor = |view: &View| {
                    sum(
                        &mut [(1, view.var)].into_iter(),
                        view.offset - result.offset,
                    )
                };
                Some(Floor::Highest(arguments.iter().map(floor).collect()))
            }
            Constraint::Difference(row)
                if row.condition == Literal::TRUE && side == row.y.positive() =>
            {
                Some(sum(&mut [(1, row.x.positive())].into_iter(), -row.bound))
            }
            Constraint::Linear(row) if row.terms.len() <= WIDEST_STEP => {
                let own = row
                    .terms
                    .iter()
                    .find(|term| term.1 == side.var() && term.0.abs() == 1)?;
                let sign = if SignedVar::of_term(-own.0, own.1) == side {
                    1
                } else {
                    -1
                };
                let holds = row.relation == Relation::Equal
                    || (row.relation, sign) == (Relation::AtMost, 1);
                let is_small = row.terms.iter().all(|term| term.0.abs() < 1 << 16)
                    && row.bound.abs() < 1 << 60;
                let others = row.terms.iter().filter(|term| term.1 != side.var());
                (holds && is_small).then(|| {
                    sum(
                        &mut others
                            .map(|term| (term.0.abs(), SignedVar::of_term(sign * term.0, term.1))),
                        -sign * row.bound,
                    )
                })
            }
            Constraint::Element {
                index,
                array,
                result,
            } if result.var.var() == side.var() => {
                let sign = if result.var == side { 1 } else { -1 };
                let is_lookup = array.iter().all(|entry| entry.var.var() == Var::ZERO)
                    && self.claim(index.var.var(), start);
                let entry = Floor::Entry {
                    index: **index,
                    array: array.clone(),
                    sign,
                };
                is_lookup.then(|| {
                    Floor::Sum(vec![
                        (1, entry),
                        (1, Floor::Constant(-sign * result.offset)),
                    ])
                })
            }
            Constraint::Piecewise { function, views } if views[1].var.var() == side.var() => {
                let ([argument, result], function) = (**views, function.clone());
                let sign = if result.var == side { 1 } else { -1 };
                let terms = vec![
                    (
                        1,
                        Floor::Image {
                            argument,
                            function,
                            sign,
                        },
                    ),
                    (1, Floor::Constant(-sign * result.offset)),
                ];
                self.claim(argument.var.var(), start)
                    .then_some(Floor::Sum(terms))
            }
            Constraint::Clause(literals) => match literals[..] {
                [own, other] | [other, own]
                    if own.var == -side && self.claim(other.var.var(), start) =>
                {
                    let floor = Floor::Constant(-own.bound).into();
                    Some(Floor::While(!other, floor, (self.lower)(side)))
                }
                _ => None,
            },
            _ => None,
        }
    }
}
