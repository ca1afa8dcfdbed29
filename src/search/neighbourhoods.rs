//! Large-neighbourhood search: keep most of the best solution, and search the rest.
//!
//! On machines it keeps the order of tasks rather than their times, so that the whole schedule can
//! slide. Each kind of neighbourhood grows while it is exhausted at once, and shrinks while it is not.

use fastrand::Rng;

use super::Problem;
use crate::heuristics::Roulette;
use crate::model::{Literal, Task, Var, View};
use crate::search::core::{Lit, Word};
use crate::search::encode::Machine;
use crate::search::searcher::End;
use crate::tuning::{NEIGHBOURHOOD_GROWTH, NEIGHBOURHOOD_SHRINKAGE};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// Frees the tasks that start in a window of time.
    Window,
    /// Frees whole machines.
    Machines,
    /// Frees variables that are next to each other in the model, such as whole jobs.
    Segments,
    /// Frees variables at random.
    Scattered,
}

/// The kinds of neighbourhood that suit a problem, with the share that each frees.
pub struct Neighbourhoods<'a> {
    problem: &'a Problem<'a>,
    machines: Vec<&'a Machine>,
    /// The start times if there are ordered machines; otherwise the model's decisions.
    variables: Vec<Var>,
    is_start: Vec<bool>,
    roulette: Roulette<Kind>,
    shares: Vec<f64>,
    last: usize,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let machines: Vec<&Machine> = problem
            .encoding
            .machines
            .iter()
            .filter(|machine| machine.before.is_some())
            .collect();
        let tasks = problem
            .resources()
            .into_iter()
            .flat_map(|resource| resource.0);
        let mut starts: Vec<Var> = tasks.map(|task| task.start.var.var()).collect();
        starts.sort_unstable();
        starts.dedup();
        let mut is_start = vec![false; problem.encoding.occurrences.len()];
        starts
            .iter()
            .for_each(|start| is_start[start.index()] = true);
        let annotated = problem
            .model
            .strategy
            .phases
            .iter()
            .flat_map(|phase| &phase.views);
        let mut variables: Vec<Var> = annotated
            .filter(|_| machines.is_empty())
            .map(|view| view.var.var())
            .collect();
        let objective = problem.objective.map(|view| view.var.var());
        for fallback in [
            starts.clone(),
            problem.model.outputs.clone(),
            (0..problem.model.variables.len()).map(Var::new).collect(),
        ] {
            variables.retain(|&var| {
                Some(var) != objective && problem.encoding.space.fixed(var).is_none()
            });
            if variables.is_empty() {
                variables = fallback;
            }
        }
        let mut kinds = vec![Kind::Segments, Kind::Scattered];
        kinds.extend((!starts.is_empty()).then_some(Kind::Window));
        kinds.extend((machines.len() > 2).then_some(Kind::Machines));
        Self {
            problem,
            machines,
            variables,
            is_start,
            roulette: Roulette::new(&kinds),
            shares: vec![0.15; kinds.len()],
            last: 0,
        }
    }

    /// The literals to keep of `best`.
    pub fn next<W: Word>(&mut self, best: &[i128], rng: &mut Rng) -> Vec<Lit<W>> {
        let (number, kind) = self.roulette.draw(rng).expect("there are kinds");
        let share = self.shares[number];
        self.last = number;
        let free = self.choose_free(kind, share, best, rng);
        let mut kept = Vec::new();
        let mut machines = self.machines.clone();
        rng.shuffle(&mut machines);
        let freed = if kind == Kind::Machines {
            (share * machines.len() as f64 + rng.f64()) as usize
        } else {
            0
        };
        for machine in machines.iter().skip(freed) {
            keep_order(machine, best, &free, &mut kept);
        }
        if self.machines.is_empty() {
            let mut variables: Vec<Var> = self
                .variables
                .iter()
                .copied()
                .filter(|var| !free[var.index()])
                .collect();
            rng.shuffle(&mut variables);
            for var in variables {
                let (view, value) = (View::from(var), best[var.index()]);
                match self.problem.encoding.values.literal(var, value) {
                    _ if self.is_start[var.index()] => kept.push(view.at_most(value)),
                    Some(equal) => kept.push(equal),
                    None => kept.extend([view.at_most(value), view.at_least(value)]),
                }
            }
        }
        kept.into_iter().map(Lit::from).collect()
    }

    /// Hears how the search of the last neighbourhood ended, and what it cost.
    pub fn adapt(&mut self, end: End, ticks: u64) {
        self.roulette
            .note(self.last, f64::from(end == End::Solution), ticks);
        self.roulette.adapt();
        let factor = match end {
            End::Solution => 1.0,
            End::Blocked => NEIGHBOURHOOD_GROWTH,
            _ => NEIGHBOURHOOD_SHRINKAGE,
        };
        self.shares[self.last] = (self.shares[self.last] * factor).clamp(0.002, 0.95);
    }

    fn choose_free(&self, kind: Kind, share: f64, best: &[i128], rng: &mut Rng) -> Vec<bool> {
        let mut order = self.variables.clone();
        let count = ((share * order.len() as f64).ceil() as usize).min(order.len());
        let mut pieces = 1;
        match kind {
            Kind::Machines => order.clear(),
            Kind::Window => {
                order.sort_by_key(|var| (self.is_start[var.index()], best[var.index()]))
            }
            Kind::Segments => pieces = rng.usize(1..=3),
            Kind::Scattered => rng.shuffle(&mut order),
        }
        let mut free = vec![false; best.len()];
        for _ in 0..pieces {
            let start = rng.usize(..=order.len());
            order
                .iter()
                .cycle()
                .skip(start)
                .take(count.div_ceil(pieces))
                .for_each(|var| free[var.index()] = true);
        }
        free
    }
}

/// Chains the present tasks of a machine that are not free.
fn keep_order(machine: &Machine, best: &[i128], free: &[bool], kept: &mut Vec<Literal>) {
    let (Some(before), count) = (&machine.before, machine.tasks.len()) else {
        return;
    };
    let stays = |task: &Task| task.present.holds(best) && !free[task.start.var.var().index()];
    let mut chain: Vec<usize> = (0..count)
        .filter(|&index| stays(&machine.tasks[index]))
        .collect();
    chain.sort_by_key(|&index| {
        (
            machine.tasks[index].start.value(best),
            machine.tasks[index].duration.value(best),
        )
    });
    kept.extend(
        chain
            .windows(2)
            .map(|pair| before[pair[0] * count + pair[1]]),
    );
}
