//! Minimises a linear objective over a fixed network of differences, as a minimum-cost flow.
//!
//! The sums that name the objective and its parts are substituted into it. A maximum is relaxed to a
//! bound on each argument, as tardiness allows. Negating some variables turns sums of two, as in
//! earliness, into differences. The optimum of that relaxation counts if it satisfies the model.

use rustc_hash::FxHashMap;

use crate::digraph::{Cheapest, Gap, cheapest};
use crate::model::{
    Abort, Budget, Constraint, Grouped, INFINITY, Linear, Listener, Literal, Model, Relation,
    SignedVar, Sort, Status, Stop, Value, Var, View,
};
use crate::tuning::{FIRST_TURN_STEPS, FLOW_STEPS_PER_EDGE};

/// The status of a model of this kind, or `None` if the listener has heard nothing and it is left to others.
pub fn solve(model: &Model, stop: &Stop, listener: &mut dyn Listener<Value>) -> Option<Status> {
    let objective = model.goal.objective()?;
    let relaxation = Relaxation::of(model, objective)?;
    let signed = relaxation.orientation()?;
    let (weights, edges) = relaxation.network(&signed);
    let mut budget = Budget::new(stop, FIRST_TURN_STEPS + FLOW_STEPS_PER_EDGE * edges.len());
    let status = match cheapest(&weights, &edges, &mut budget) {
        Err(Abort::Stopped) => Status::Stopped,
        Err(Abort::Limit(_)) => return None,
        Ok(Cheapest::Infeasible) => Status::Exhausted,
        Ok(Cheapest::Unbounded) => relaxation.is_exact.then_some(Status::Unbounded)?,
        Ok(Cheapest::Values(values)) => {
            let values = signed
                .iter()
                .map(|&var| View::from(var).value(&values))
                .collect();
            let values = relaxation.complete(values)?;
            if objective.value(&values) <= model.upper(objective) {
                is_solution(model, &values).then_some(())?;
                // The run is over, so whether the listener wants more changes nothing that was proved.
                _ = listener.solution(&values.into_iter().map(Value::Integer).collect::<Vec<_>>());
            }
            Status::Exhausted
        }
    };
    budget
        .counters
        .iter()
        .for_each(|(name, &count)| listener.statistic(name, count));
    Some(status)
}

/// Checks what the relaxation leaves out.
fn is_solution(model: &Model, values: &[i128]) -> bool {
    let mut bounded = model.variables.iter().zip(values);
    bounded.all(|(variable, value)| {
        (variable.lower..=variable.upper).contains(value) && value.abs() < INFINITY
    }) && model
        .constraints
        .iter()
        .all(|(constraint, _)| match constraint {
            Constraint::Maximum { result, arguments } => arguments
                .iter()
                .any(|argument| argument.value(values) == result.value(values)),
            _ => true,
        })
}

struct Relaxation<'m> {
    model: &'m Model,
    /// `first + second <= bound`.
    pairs: Vec<([SignedVar; 2], i128)>,
    /// The cost of each variable that is not substituted.
    weights: Vec<i128>,
    /// Each substituted variable, with its coefficient in the sum that gives its value.
    definitions: Vec<(Var, i128, &'m Linear)>,
    /// Whether nothing that could stop the objective was left out.
    is_exact: bool,
}

impl<'m> Relaxation<'m> {
    fn of(model: &'m Model, objective: View) -> Option<Self> {
        let mut relaxation = Self {
            model,
            pairs: Vec::new(),
            weights: Vec::new(),
            definitions: Vec::new(),
            is_exact: true,
        };
        let mut sums = Vec::new();
        for (constraint, _) in &model.constraints {
            match constraint {
                Constraint::Difference(edge) if edge.condition == Literal::TRUE => {
                    relaxation
                        .pairs
                        .push(([edge.x.positive(), edge.y.negative()], edge.bound));
                }
                Constraint::Linear(sum)
                    if sum.condition == Literal::TRUE && sum.relation != Relation::NotEqual =>
                {
                    match unit_pair(&sum.terms).filter(|_| sum.relation == Relation::AtMost) {
                        Some(pair) => relaxation.pairs.push((pair, sum.bound)),
                        None => sums.push(&**sum),
                    }
                }
                Constraint::Maximum { result, arguments } => {
                    relaxation.is_exact = false;
                    let below =
                        |view: &View| ([view.var, -result.var], result.offset - view.offset);
                    relaxation.pairs.extend(arguments.iter().map(below));
                }
                _ => return None,
            }
        }
        if model
            .variables
            .iter()
            .any(|variable| variable.sort == Sort::Rational)
        {
            return None;
        }
        relaxation.substitute(objective, &sums)?;
        for index in 1..model.variables.len() {
            for side in [Var::new(index).positive(), Var::new(index).negative()] {
                if model.upper(side) < INFINITY {
                    relaxation
                        .pairs
                        .push(([side, Var::ZERO.negative()], model.upper(side)));
                }
            }
        }
        Some(relaxation)
    }

    /// Uses up the sums, each to replace a variable that only the cost still mentions.
    fn substitute(&mut self, objective: View, sums: &[&'m Linear]) -> Option<()> {
        let count = self.model.variables.len();
        let mut uses = vec![0usize; count];
        let in_sums = sums
            .iter()
            .enumerate()
            .flat_map(|(place, sum)| sum.terms.iter().map(move |term| (term.1.index(), place)));
        in_sums.clone().for_each(|(var, _)| uses[var] += 1);
        self.pairs
            .iter()
            .flat_map(|pair| pair.0)
            .for_each(|side| uses[side.var().index()] += 2);
        let sums_of = Grouped::new(count, in_sums);

        self.weights = vec![0; count];
        self.weights[objective.var.var().index()] = if objective.var.is_negated() { -1 } else { 1 };
        let mut unused: FxHashMap<usize, &Linear> = sums.iter().copied().enumerate().collect();
        let mut candidates: Vec<Var> = (1..count).map(Var::new).collect();
        // The objective goes first, then whatever it leads to, and last the sums that are only printed.
        candidates.push(objective.var.var());
        while let Some(var) = candidates.pop() {
            let mut own = sums_of[var.index()]
                .iter()
                .filter_map(|place| Some((*place, *unused.get(place)?)));
            let Some((place, sum)) = (uses[var.index()] == 1).then(|| own.next()).flatten() else {
                continue;
            };
            let (own, weight) = (
                sum.terms.iter().find(|term| term.1 == var)?.0,
                self.weights[var.index()],
            );
            let is_tight = sum.relation == Relation::Equal || own.signum() * weight.signum() < 0;
            if own.abs() != 1 || !is_tight {
                continue;
            }
            unused.remove(&place);
            for &(coefficient, other) in &sum.terms {
                let share = weight.checked_mul(own * coefficient)?;
                self.weights[other.index()] = self.weights[other.index()].checked_sub(share)?;
                uses[other.index()] -= 1;
                candidates.push(other);
            }
            self.pass_on_bounds(var, own, sum, objective)?;
            self.definitions.push((var, own, sum));
        }
        // A pair that bounds a variable which was substituted later would hold nothing.
        let mut is_defined = vec![false; count];
        self.definitions
            .iter()
            .for_each(|definition| is_defined[definition.0.index()] = true);
        let is_idle = |pair: &([SignedVar; 2], i128)| {
            pair.0.iter().any(|side| is_defined[side.var().index()])
        };
        (unused.is_empty() && !self.pairs.iter().any(is_idle)).then_some(())
    }

    /// Keeps the bounds of a substituted variable as pairs, if it stands for two others.
    fn pass_on_bounds(&mut self, var: Var, own: i128, sum: &Linear, objective: View) -> Option<()> {
        let rest: Vec<_> = sum
            .terms
            .iter()
            .copied()
            .filter(|term| term.1 != var)
            .collect();
        let side = SignedVar::of_term(own, var);
        // `rest = bound - side`, so each bound of the side is the opposite bound of the rest.
        for (direction, limit) in [(1, -side), (-1, side)] {
            let upper = self.model.upper(limit);
            match unit_pair(&rest) {
                _ if upper >= INFINITY => {}
                Some(pair) if direction > 0 || sum.relation == Relation::Equal => {
                    let pair = if direction > 0 {
                        pair
                    } else {
                        pair.map(|side| -side)
                    };
                    self.pairs
                        .push((pair, upper.checked_add(direction * sum.bound)?));
                }
                // An objective that falls without limit leaves its upper bound behind.
                _ => self.is_exact &= limit == objective.var,
            }
        }
        Some(())
    }

    /// A sign for each variable under which every pair is a difference, if there is one.
    fn orientation(&self) -> Option<Vec<SignedVar>> {
        let count = self.model.variables.len();
        let ties = self
            .pairs
            .iter()
            .map(|pair| pair.0)
            .filter(|pair| pair.iter().all(|side| side.var() != Var::ZERO));
        // Of the two sides of a pair, just one is chosen.
        let implications = ties.flat_map(|[a, b]| [(a, -b), (-a, b), (b, -a), (-b, a)]);
        let follows = Grouped::new(2 * count, implications.map(|(from, to)| (from.index(), to)));
        let mut chosen: Vec<Option<SignedVar>> = vec![None; count];
        let mut stack = Vec::new();
        for root in 0..count {
            stack.extend(chosen[root].is_none().then(|| Var::new(root).positive()));
            while let Some(side) = stack.pop() {
                match chosen[side.var().index()].replace(side) {
                    None => stack.extend(&follows[side.index()]),
                    Some(earlier) if earlier != side => return None,
                    Some(_) => {}
                }
            }
        }
        chosen.into_iter().collect()
    }

    /// The weights and the differences, over the chosen sides.
    fn network(&self, signed: &[SignedVar]) -> (Vec<i128>, Vec<Gap>) {
        let weight =
            |(&weight, side): (&i128, &SignedVar)| if side.is_negated() { -weight } else { weight };
        let edge = |&([a, b], length): &([SignedVar; 2], i128)| {
            let is_first_head = match a.var() {
                Var::ZERO => signed[b.var().index()] != b,
                var => signed[var.index()] == a,
            };
            let [head, tail] =
                if is_first_head { [a, b] } else { [b, a] }.map(|side| side.var().index() as u32);
            Gap { tail, head, length }
        };
        (
            self.weights.iter().zip(signed).map(weight).collect(),
            self.pairs.iter().map(edge).collect(),
        )
    }

    /// Gives the substituted variables their values.
    fn complete(&self, mut values: Vec<i128>) -> Option<Vec<i128>> {
        for &(var, own, sum) in self.definitions.iter().rev() {
            let mut others = sum.terms.iter().filter(|term| term.1 != var);
            let rest = others.try_fold(sum.bound, |rest, &(coefficient, other)| {
                rest.checked_sub(coefficient.checked_mul(values[other.index()])?)
            })?;
            values[var.index()] = (rest.unsigned_abs() < INFINITY as u128).then_some(own * rest)?;
        }
        Some(values)
    }
}

fn unit_pair(terms: &[(i128, Var)]) -> Option<[SignedVar; 2]> {
    match *terms {
        [(a @ (1 | -1), x), (b @ (1 | -1), y)] => {
            Some([SignedVar::of_term(a, x), SignedVar::of_term(b, y)])
        }
        _ => None,
    }
}
