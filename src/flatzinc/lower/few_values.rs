//! Finds the floats that can take only a few values. A product with one of them is linear in each case.

use num_traits::Zero;
use rustc_hash::FxHashMap;

use crate::flatzinc::{
    Arguments, Atom, Builtin, Comparison, Document, Domain, Form, Kind, Operation,
};
use crate::model::{Model, Rational, Sort, Var};

/// Each value costs a Boolean and four inequalities in every product.
const MOST_VALUES: usize = 1024;

/// For some floats, a sorted list that holds every value that they can take.
pub struct FewValues<'a> {
    document: &'a Document,
    known: FxHashMap<Var, Vec<Rational>>,
}

impl<'a> FewValues<'a> {
    /// The model gives the bounds of the integers.
    pub fn new(document: &'a Document, model: &Model) -> Self {
        let mut this = Self {
            document,
            known: FxHashMap::default(),
        };
        for (index, declaration) in document.declarations.iter().enumerate() {
            let var = Var::new(index + 1);
            let values = match declaration.domain {
                Domain::Float(Some(lower), Some(upper))
                    if document.rational(lower) == document.rational(upper) =>
                {
                    this.of(lower)
                }
                Domain::Float(..) => declaration.definition.and_then(|atom| this.of(atom)),
                _ => None,
            };
            this.known.extend(values.map(|values| (var, values)));
        }
        let is_definite = |call| {
            let predicate = document.predicate(call);
            predicate.is_float() && predicate.form == Form::Plain
        };
        let calls = Vec::from_iter(document.calls.iter().filter(|&&call| is_definite(call)));
        let mut count = usize::MAX;
        while std::mem::replace(&mut count, this.known.len()) != count {
            for &&call in &calls {
                let arguments = document.arguments(call).0;
                this.learn_integers(arguments, model);
                this.learn(document.predicate(call).builtin, arguments);
            }
        }
        this
    }

    pub fn of(&self, atom: Atom) -> Option<Vec<Rational>> {
        match atom.var() {
            Some(var) => self.known.get(&var).cloned(),
            None => Some(vec![self.document.rational(atom)?]),
        }
    }

    fn learn_integers(&mut self, arguments: Arguments, model: &Model) {
        for var in arguments.all().filter_map(Atom::var) {
            let (lower, upper) = (model.lower(var), model.upper(var));
            if model.variable(var).sort == Sort::Integer && upper - lower < MOST_VALUES as i128 {
                let values = (lower..=upper).map(|value| Rational::from_integer(value.into()));
                self.known.entry(var).or_insert_with(|| values.collect());
            }
        }
    }

    fn learn(&mut self, builtin: Builtin, arguments: Arguments) -> Option<()> {
        let scalar = |position| arguments.scalar(position);
        let is_open = |atom: &Atom| atom.var().is_some_and(|var| !self.known.contains_key(&var));
        let (result, values) = match builtin {
            Builtin::Compare(Comparison::Equal) => {
                let open = usize::from(is_open(&scalar(1)));
                (scalar(open), self.of(scalar(1 - open))?)
            }
            Builtin::Linear(Comparison::Equal) => {
                let factors = arguments.array(0).iter();
                let factors = factors.filter_map(|&atom| self.document.rational(atom));
                let (open, rest): (Vec<_>, Vec<_>) =
                    (factors.zip(arguments.array(1))).partition(|term| is_open(term.1));
                let [(own, &result)] = <[_; 1]>::try_from(open).ok()?;
                let mut values = self.of(scalar(2))?;
                for (factor, &atom) in rest {
                    values = combine(&values, &self.of(atom)?, |a, b| Some(a - &factor * b))?;
                }
                (result, combine(&values, &[own], quotient)?)
            }
            Builtin::Binary(operation) if is_open(&scalar(2)) => {
                let apply = |a: &Rational, b: &Rational| match operation {
                    Operation::Times => Some(a * b),
                    Operation::Divide => quotient(a, b),
                    Operation::Plus => Some(a + b),
                    Operation::Minimum => Some(a.min(b).clone()),
                    Operation::Maximum => Some(a.max(b).clone()),
                    _ => unreachable!("no other operation takes floats"),
                };
                let (left, right) = (self.of(scalar(0))?, self.of(scalar(1))?);
                (scalar(2), combine(&left, &right, apply)?)
            }
            Builtin::Element if is_open(&scalar(2)) => {
                let entries = arguments.array(1).iter().map(|&atom| self.of(atom));
                (
                    scalar(2),
                    few(entries.collect::<Option<Vec<_>>>()?.concat())?,
                )
            }
            _ => return None,
        };
        let var = result.var().filter(|_| result.kind() == Kind::Float)?;
        self.known.entry(var).or_insert(values);
        Some(())
    }
}

fn quotient(dividend: &Rational, divisor: &Rational) -> Option<Rational> {
    (!divisor.is_zero()).then(|| dividend / divisor)
}

/// The results for every pair, if there are some and they are few.
fn combine(
    left: &[Rational],
    right: &[Rational],
    apply: impl Fn(&Rational, &Rational) -> Option<Rational>,
) -> Option<Vec<Rational>> {
    (left.len() * right.len() <= 16 * MOST_VALUES).then_some(())?;
    let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
    few(pairs.filter_map(|(a, b)| apply(a, b)).collect())
}

fn few(mut values: Vec<Rational>) -> Option<Vec<Rational>> {
    values.sort_unstable();
    values.dedup();
    (1..=MOST_VALUES).contains(&values.len()).then_some(values)
}
