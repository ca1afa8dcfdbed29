//! Looks through the names that MiniZinc gives to comparisons, conjunctions and `if`.

use smallvec::SmallVec;

use crate::model::{
    Constraint, Difference, Grouped, INFINITY, Literal, Model, Relation, SignedVar, Var, View,
};
use crate::presolve::parts::sign;

/// Beyond every difference of two bounds.
const FAR: i128 = 4 * INFINITY;
/// Larger numbers are not looked into, so that no sum of them overflows.
pub const LARGEST: i128 = 1 << 60;
const LONGEST_GATE: usize = 4;
const DEEPEST_GATE: u32 = 3;

/// `x - y` lies in `least..=most`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Window {
    pub x: Var,
    pub y: Var,
    pub least: i128,
    pub most: i128,
}

impl Window {
    /// All that the bounds allow.
    pub fn whole(space: &Model, x: Var, y: Var) -> Self {
        let (least, most) = match x == y {
            true => (0, 0),
            false => (
                space.lower(x) - space.upper(y),
                space.upper(x) - space.lower(y),
            ),
        };
        Self { x, y, least, most }
    }

    /// `a - b <= most`, or `=` if exact, unless that is a sum.
    pub fn of_views(a: View, b: View, most: i128, is_exact: bool) -> Option<Self> {
        let (mut x, mut y) = (Var::ZERO, Var::ZERO);
        for side in [a.var, -b.var] {
            let place = if side.is_negated() { &mut y } else { &mut x };
            if side.var() != Var::ZERO && std::mem::replace(place, side.var()) != Var::ZERO {
                return None;
            }
        }
        let most = most - a.offset + b.offset;
        let least = if is_exact { most } else { -FAR };
        (most.abs() <= LARGEST).then_some(Self { x, y, least, most })
    }

    pub fn is_one_sided(self) -> bool {
        self.least == -FAR
    }

    /// The same condition, with `y` as its second variable.
    pub fn seen_from(self, y: Var) -> Option<Self> {
        let flipped = Self {
            x: self.y,
            y: self.x,
            least: -self.most,
            most: -self.least,
        };
        [self, flipped].into_iter().find(|window| window.y == y)
    }

    /// Both conditions, if they are on the same variables.
    pub fn meet(self, other: Self) -> Option<Self> {
        let other = other.seen_from(self.y).filter(|other| other.x == self.x)?;
        Some(Self {
            least: self.least.max(other.least),
            most: self.most.min(other.most),
            ..self
        })
    }
}

/// Conditions of which a literal is the conjunction, each with its own literal.
pub type Conjuncts = SmallVec<[(Window, Literal); 4]>;

/// A clause, of which one literal says that a variable has a value.
#[derive(Clone, Copy)]
struct Case<'m> {
    clause: &'m [Literal],
    own: Literal,
    value: i128,
}

/// Equivalences that hold in every solution of a model.
pub struct Meanings<'m> {
    model: &'m Model,
    /// The variables alone, each within the bounds of all its aliases.
    pub space: Model,
    /// By variable, the earliest one that it equals.
    aliases: Vec<View>,
    /// By the signed variable of a Boolean's literal, the constraint that defines it.
    definitions: Vec<Option<u32>>,
    /// By variable, values that it has under conditions.
    cases: Grouped<Case<'m>>,
}

impl<'m> Meanings<'m> {
    pub fn new(model: &'m Model) -> Self {
        let count = model.variables.len();
        let aliases = aliases(model);
        let mut this = Self {
            space: shared_bounds(model, &aliases),
            definitions: vec![None; 2 * count],
            cases: Grouped::new(0, std::iter::empty()),
            model,
            aliases,
        };
        for index in 0..model.constraints.len() {
            let defined = this.defined_by(index).map(|literal| this.literal(literal));
            if let Some(side) = defined.and_then(|literal| this.as_boolean(literal)) {
                this.definitions[side.index()].get_or_insert(index as u32);
            }
        }
        let cases = this.find_cases();
        this.cases = Grouped::new(count, cases.iter().copied());
        this
    }

    pub fn view(&self, view: impl Into<View>) -> View {
        substitute(&self.aliases, view.into())
    }

    pub fn literal(&self, literal: Literal) -> Literal {
        self.view(literal.var).at_most(literal.bound)
    }

    /// For a variable that is 0 or 1, the literal that says it is 1.
    pub fn indicator(&self, var: Var) -> Option<Literal> {
        let view = self.view(var);
        ((self.space.lower(view), self.space.upper(view)) == (0, 1)).then(|| view.at_least(1))
    }

    /// The side that stands for a literal, if its variable has no other open one of that sign.
    fn as_boolean(&self, literal: Literal) -> Option<SignedVar> {
        let (lower, upper) = (self.space.lower(literal.var), self.space.upper(literal.var));
        (literal.bound == lower && upper == lower + 1).then_some(literal.var)
    }

    fn constraint(&self, index: usize) -> Option<&'m Constraint> {
        self.model.constraints.get(index).map(|entry| &entry.0)
    }

    /// The literal that a constraint defines, together with its neighbours.
    fn defined_by(&self, index: usize) -> Option<Literal> {
        match self.constraint(index)? {
            Constraint::IsZero { literal, .. } => Some(*literal),
            Constraint::Clause(_) => self.gate(index).map(|gate| gate.0),
            Constraint::Difference(half) => {
                let other = Constraint::Difference(Difference {
                    condition: !half.condition,
                    x: half.y,
                    y: half.x,
                    bound: -half.bound - 1,
                });
                let is_other = |index: usize| self.constraint(index) == Some(&other);
                (is_other(index + 1) || is_other(index.wrapping_sub(1))).then_some(half.condition)
            }
            _ => None,
        }
    }

    /// The output and inputs of a conjunction, if this is its long clause, after a short one for each input.
    fn gate(&self, index: usize) -> Option<(Literal, SmallVec<[Literal; LONGEST_GATE]>)> {
        let clause = |index: usize| match self.constraint(index)? {
            Constraint::Clause(literals) => Some(&literals[..]),
            _ => None,
        };
        let long = clause(index).filter(|long| (2..=LONGEST_GATE + 1).contains(&long.len()))?;
        let with_output = |(&output, others): (&Literal, &[Literal])| {
            let input = |(short, &other): (usize, &Literal)| {
                let short = clause(short)?;
                (short == [!output, !other] || short == [!other, !output]).then_some(!other)
            };
            let shorts = (index.checked_sub(others.len())?..).zip(others);
            Some((output, shorts.map(input).collect::<Option<_>>()?))
        };
        with_output(long.split_last()?).or_else(|| with_output(long.split_first()?))
    }

    fn definition(&self, literal: Literal) -> Option<(usize, &'m Constraint)> {
        let index = self.definitions[self.as_boolean(literal)?.index()]? as usize;
        Some((index, self.constraint(index)?))
    }

    pub fn conjuncts(&self, literal: Literal) -> Option<Conjuncts> {
        let mut conjuncts = Conjuncts::new();
        self.add_conjuncts(literal, DEEPEST_GATE, &mut conjuncts)?;
        Some(conjuncts)
    }

    fn add_conjuncts(&self, literal: Literal, depth: u32, found: &mut Conjuncts) -> Option<()> {
        let (literal, zero) = (self.literal(literal), View::constant(0));
        let window = match self.definition(literal) {
            Some((index, Constraint::Clause(_))) if depth > 0 => {
                let mut inputs = self.gate(index)?.1.into_iter();
                return inputs.try_for_each(|input| self.add_conjuncts(input, depth - 1, found));
            }
            Some((_, Constraint::Difference(half))) => {
                Window::of_views(self.view(half.x), self.view(half.y), half.bound, false)
            }
            Some((_, Constraint::IsZero { view, .. })) => {
                Window::of_views(self.view(**view), zero, 0, true)
            }
            _ => Window::of_views(literal.var.into(), zero, literal.bound, false),
        };
        found.push((window?, literal));
        Some(())
    }

    /// The literal, of a clause, that gives a variable a value.
    fn as_value(&self, literal: Literal) -> Option<(Var, i128)> {
        let (_, Constraint::IsZero { view, .. }) = self.definition(self.literal(literal))? else {
            return None;
        };
        let View { var, offset } = self.view(**view);
        (!var.is_negated()).then_some((var.var(), -offset))
    }

    fn find_cases(&self) -> Vec<(usize, Case<'m>)> {
        let mut cases = Vec::new();
        for (constraint, _) in &self.model.constraints {
            if let Constraint::Clause(clause) = constraint
                && (2..=LONGEST_GATE + 1).contains(&clause.len())
            {
                for &own in clause {
                    let case =
                        |(var, value): (Var, i128)| (var.index(), Case { clause, own, value });
                    cases.extend(self.as_value(own).map(case));
                }
            }
        }
        cases
    }

    fn conditions(&self, case: Case) -> impl Iterator<Item = Literal> {
        let others = case.clause.iter().filter(move |&&other| other != case.own);
        others.map(|&other| self.literal(!other))
    }

    /// A literal under which the first case applies, and without which the second does. MiniZinc
    /// may spell out a conjunction in one of them.
    fn decider(&self, then: Case, otherwise: Case) -> Option<Literal> {
        let mut conditions = self.conditions(otherwise);
        let decider = !conditions.next().filter(|_| conditions.next().is_none())?;
        let gate = self
            .definition(decider)
            .and_then(|found| self.gate(found.0));
        let inputs = gate.map(|gate| gate.1).unwrap_or_default();
        let follows = |condition: Literal| {
            condition == decider || inputs.iter().any(|&input| self.literal(input) == condition)
        };
        self.conditions(then).all(follows).then_some(decider)
    }

    /// For a view that takes one of two values: when it has the greater, and both, the lesser first.
    pub fn as_switch(&self, view: View) -> Option<(Literal, [i128; 2])> {
        let (lower, upper) = (self.space.lower(view), self.space.upper(view));
        let value = |of_var: i128| view.offset + sign(view.var) * of_var;
        let by_cases = match self.cases[view.var.var().index()] {
            [a, b] => [(a, b), (b, a)].into_iter().find_map(|(then, otherwise)| {
                let decider = self.decider(then, otherwise)?;
                let (a, b) = (value(then.value), value(otherwise.value));
                Some((if a > b { decider } else { !decider }, [a.min(b), a.max(b)]))
            }),
            _ => None,
        };
        by_cases.or_else(|| (upper - lower <= 1).then(|| (view.at_least(upper), [lower, upper])))
    }
}

fn substitute(aliases: &[View], view: View) -> View {
    let alias = aliases[view.var.var().index()];
    (if view.var.is_negated() { -alias } else { alias }) + view.offset
}

fn aliases(model: &Model) -> Vec<View> {
    let mut aliases: Vec<View> = (0..model.variables.len())
        .map(|index| Var::new(index).into())
        .collect();
    for (constraint, _) in &model.constraints {
        if let Constraint::Linear(linear) = constraint
            && (linear.condition, linear.relation) == (Literal::TRUE, Relation::Equal)
            && let [(a @ (1 | -1), x), (b @ (1 | -1), y)] = linear.terms[..]
            && x != y
            && linear.bound.abs() <= LARGEST
        {
            let ((a, later), (b, earlier)) = if x > y {
                ((a, x), (b, y))
            } else {
                ((b, y), (a, x))
            };
            aliases[later.index()] =
                View::from(SignedVar::of_term(-a * b, earlier)) + a * linear.bound;
        }
    }
    for index in 0..aliases.len() {
        aliases[index] = substitute(&aliases, aliases[index]);
    }
    aliases
}

fn shared_bounds(model: &Model, aliases: &[View]) -> Model {
    let mut variables = model.variables.clone();
    for (index, alias) in aliases.iter().enumerate() {
        let own = View::from(Var::new(index)) + -alias.offset;
        let own = if alias.var.is_negated() { -own } else { own };
        let shared = &mut variables[alias.var.var().index()];
        shared.lower = shared.lower.max(model.lower(own));
        shared.upper = shared.upper.min(model.upper(own));
    }
    Model {
        variables,
        ..Model::default()
    }
}
