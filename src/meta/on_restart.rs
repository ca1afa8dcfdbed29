//! `on_restart`: a search that the model steers itself, through variables that the solver fixes
//! before each round. A round ends at a solution, a refutation or the restart annotation's limit.

use fastrand::Rng;

use super::rounds::{Plan, Rounds, at_most, beaten, fix};
use super::subsets::{restricted, witness};
use crate::engine::Restarts;
use crate::flatzinc::{Arguments, Atom, Builtin, Document, Kind, OnRestart};
use crate::model::{Model, Origin, Rational, Status, Value, Var, View};
use crate::solve::Error;

/// The values of MiniZinc's enum `STATUS` that a round can leave.
#[derive(Clone, Copy)]
enum Ending {
    Start = 1,
    Unknown,
    Refuted,
    Solution,
}

/// A random float is one of this many steps through its range, so that it stays on a small grid.
const FLOAT_STEPS: i32 = 1_000_000;

/// The calls through which a document steers its search.
pub struct Script<'a> {
    document: &'a Document,
    requests: Vec<(OnRestart, Arguments<'a>)>,
}

impl<'a> Script<'a> {
    pub fn of(document: &'a Document) -> Option<Self> {
        let request = |&call| match document.predicate(call).builtin {
            Builtin::OnRestart(request) => Some((request, document.arguments(call).0)),
            _ => None,
        };
        let requests: Vec<_> = document.calls.iter().filter_map(request).collect();
        (!requests.is_empty()).then_some(Self { document, requests })
    }

    pub fn run(&self, model: Model, rounds: &mut Rounds) -> Result<Status, Error> {
        let mut random = Rng::with_seed(rounds.options.settings.seed);
        let mut restarts = Restarts::new(model.strategy.restart);
        let steering = self.steering(&model);
        let (mut ending, mut last) = (Ending::Start, None);
        for round in 1.. {
            if rounds.is_over() {
                break;
            }
            let mut part = model.clone();
            let best = rounds.incumbent.as_deref();
            if let (Some(objective), Some(best)) = (model.goal.objective(), best) {
                part.post(beaten(&model, objective, best), Origin::Derived);
            }
            let inputs = self.inputs(ending, best, last.as_deref(), &mut random);
            if matches!(ending, Ending::Refuted | Ending::Unknown)
                && rounds.refutes(&self.after_failures(part.clone(), best), round)?
            {
                return Ok(Status::Exhausted);
            }
            let with_inputs = |mut model: Model| {
                inputs
                    .iter()
                    .for_each(|(var, value)| fix(&mut model, *var, value));
                model
            };
            let part = with_inputs(part);
            if matches!(ending, Ending::Solution) && rounds.finds_unbounded(&part, round)? {
                return Ok(Status::Unbounded);
            }
            ending = match rounds.run(part, Plan::one_solution(restarts.next_length()))? {
                (Status::Unbounded, _) => return Ok(Status::Unbounded),
                (_, true) => Ending::Solution,
                (Status::Exhausted, _) => Ending::Refuted,
                _ => Ending::Unknown,
            };
            if let Ending::Solution = ending {
                last.clone_from(&rounds.incumbent);
                if last.as_ref().is_some_and(|values| self.is_complete(values)) {
                    return Ok(Status::Exhausted);
                }
            } else if let Some(steering) = &steering {
                let mut steering = with_inputs(steering.clone());
                rounds.resume(&mut steering);
                if let Some(values) = witness(steering.clone(), rounds.stop()).flatten() {
                    last = Some(values);
                    if witness(self.incomplete(steering), rounds.stop()) == Some(None) {
                        return Ok(Status::Exhausted);
                    }
                }
            }
        }
        Ok(Status::Stopped)
    }

    fn arguments_of(&self, wanted: OnRestart) -> impl Iterator<Item = Arguments<'a>> {
        let requests = self.requests.iter();
        requests.filter_map(move |&(request, arguments)| (request == wanted).then_some(arguments))
    }

    /// What holds in every round from a failed one to the next solution.
    fn after_failures(&self, mut model: Model, best: Option<&[Value]>) -> Model {
        for arguments in self.arguments_of(OnRestart::Solution) {
            let value = best.and_then(|best| self.document.value(arguments.scalar(0), best));
            if let Some((var, value)) = arguments.scalar(1).var().zip(value) {
                fix(&mut model, var, &value);
            }
        }
        let statuses = self.arguments_of(OnRestart::Status);
        for status in statuses.filter_map(|arguments| arguments.scalar(0).var()) {
            let status = View::from(status);
            for (view, end) in [(-status, Ending::Unknown), (status, Ending::Refuted)] {
                let bound = at_most(&model, view, &Value::Integer(end as i128), false);
                model.post(bound, Origin::Derived);
            }
        }
        model
    }

    /// Denies every `complete()`.
    fn incomplete(&self, mut model: Model) -> Model {
        let markers = self.arguments_of(OnRestart::Complete);
        for marker in markers.filter_map(|arguments| arguments.scalar(0).var()) {
            fix(&mut model, marker, &Value::Integer(0));
        }
        model
    }

    /// The variables to fix for a round. One that has no value yet stays open.
    fn inputs(
        &self,
        ending: Ending,
        best: Option<&[Value]>,
        last: Option<&[Value]>,
        random: &mut Rng,
    ) -> Vec<(Var, Value)> {
        let input = |&(request, arguments): &(OnRestart, Arguments)| {
            let source =
                |values: Option<&[Value]>| self.document.value(arguments.scalar(0), values?);
            let value = match request {
                OnRestart::Status => Value::Integer(ending as i128),
                OnRestart::Solution => source(best)?,
                OnRestart::LastValue => source(last)?,
                OnRestart::Uniform => self.draw(arguments, random)?,
                OnRestart::Complete => return None,
            };
            Some((arguments.all().last()?.var()?, value))
        };
        self.requests.iter().filter_map(input).collect()
    }

    fn draw(&self, arguments: Arguments, random: &mut Rng) -> Option<Value> {
        let ends = [0, 1].map(|position| arguments.scalar(position));
        if arguments.scalar(2).kind() == Kind::Float {
            let [lower, upper] = ends.map(|end| self.document.rational(end));
            let (lower, share) = (
                lower?,
                Rational::new(random.i32(0..=FLOAT_STEPS).into(), FLOAT_STEPS.into()),
            );
            return Some(Value::Rational((upper? - &lower) * share + lower));
        }
        let [lower, upper] = ends.map(|end| self.document.integer(end));
        let range = lower?..=upper?;
        (!range.is_empty()).then(|| Value::Integer(random.i64(range).into()))
    }

    fn is_complete(&self, values: &[Value]) -> bool {
        self.arguments_of(OnRestart::Complete).any(|arguments| {
            self.document.value(arguments.scalar(0), values) == Some(Value::Integer(1))
        })
    }

    /// The constraints that involve nothing of the problem itself, if `last_val` or `complete` is used.
    ///
    /// A round that fails still gives values to what follows from its inputs, such as the counter of
    /// `round_robin`. These constraints tell which.
    fn steering(&self, model: &Model) -> Option<Model> {
        let document = self.document;
        let readers = self.arguments_of(OnRestart::LastValue);
        readers
            .chain(self.arguments_of(OnRestart::Complete))
            .next()?;
        let mut is_problem = vec![false];
        is_problem.extend(
            document
                .declarations
                .iter()
                .map(|declaration| !declaration.is_introduced && declaration.defined_by.is_none()),
        );
        for request in &self.requests {
            let steered = request
                .1
                .all()
                .skip(usize::from(request.0 == OnRestart::Solution));
            steered
                .filter_map(Atom::var)
                .for_each(|var| is_problem[var.index()] = false);
        }
        let touches =
            |call, is_problem: &[bool]| document.variables(call).any(|var| is_problem[var.index()]);
        // What the problem defines is part of it.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (position, declaration) in document.declarations.iter().enumerate() {
                let definition = declaration
                    .defined_by
                    .map(|call| document.calls[call as usize]);
                if !is_problem[position + 1]
                    && definition.is_some_and(|call| touches(call, &is_problem))
                {
                    (is_problem[position + 1], has_grown) = (true, true);
                }
            }
        }
        Some(restricted(model, |call| {
            !touches(document.calls[call], &is_problem)
        }))
    }
}
