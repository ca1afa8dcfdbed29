//! The generators of neighbourhoods, and the bandit that draws them.
//!
//! On machines a neighbourhood keeps the order of tasks rather than their times, so that the whole
//! schedule can slide. Each kind grows while it is exhausted at once, and shrinks while it is not.

use fastrand::Rng;

use super::links::Links;
use crate::bandit::Bandit;
use crate::engine::Problem;
use crate::engine::core::{Lit, Word};
use crate::engine::encode::Machine;
use crate::engine::searcher::End;
use crate::model::{Literal, SignedVar, Task, Var, View};
use crate::tuning::{NEIGHBOURHOOD_GROWTH, NEIGHBOURHOOD_SHRINKAGE};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// Frees the tasks that start in a window of time, or the variables in a window of values.
    Window,
    /// Frees whole machines.
    Machines,
    /// Frees variables that are next to each other in the model, such as whole jobs.
    Segments,
    /// Frees variables at random.
    Scattered,
    /// Frees the variables that have some values, such as the items of a few bins.
    Values,
    /// Frees variables that constraints link.
    Linked,
    /// The same, from terms of the objective that cost much.
    Costly,
}

#[derive(Clone, Copy)]
struct Recipe {
    kind: Kind,
    /// Whether it also frees all Booleans that have the commoner value. Where one of each few is
    /// true, the false ones would otherwise leave no choice.
    is_sparse: bool,
}

/// What a neighbourhood is searched for.
#[derive(Clone, Copy)]
pub enum Aim {
    /// A solution with a lower objective than this.
    Below(i128),
    /// Any other solution.
    Aside,
}

/// The kinds of neighbourhood that suit a problem, with the share that each frees.
pub struct Neighbourhoods<'a> {
    problem: &'a Problem<'a>,
    machines: Vec<&'a Machine>,
    /// The start times if there are ordered machines; otherwise the model's decisions.
    variables: Vec<Var>,
    is_start: Vec<bool>,
    /// Made when first needed.
    links: Option<Links>,
    /// The weighted terms of the objective.
    terms: Vec<(i128, SignedVar)>,
    bandit: Bandit<Recipe>,
    shares: Vec<f64>,
    last: usize,
    /// The gain to ask for. It doubles with success, or a large cost would fall in tiny steps.
    leap: i128,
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
        let objective = problem.objective.map(|view| view.var);
        for fallback in [
            starts.clone(),
            problem.model.outputs.clone(),
            (0..problem.model.variables.len()).map(Var::new).collect(),
        ] {
            variables.retain(|&var| {
                Some(var) != objective.map(SignedVar::var)
                    && problem.encoding.space.fixed(var).is_none()
            });
            if variables.is_empty() {
                variables = fallback;
            }
        }
        Self::over(problem, variables, is_start, machines, 0.15)
    }

    /// Neighbourhoods that free about so many of some decisions at first, and keep no order.
    pub fn of_decisions(problem: &'a Problem, decisions: Vec<Var>, count: f64) -> Self {
        let mut is_start = vec![false; problem.encoding.occurrences.len()];
        for time in &problem.model.schedule.times[1..] {
            is_start[time.view.var.var().index()] = true;
        }
        let share = count / decisions.len().max(1) as f64;
        Self::over(problem, decisions, is_start, Vec::new(), share)
    }

    fn over(
        problem: &'a Problem,
        variables: Vec<Var>,
        is_start: Vec<bool>,
        machines: Vec<&'a Machine>,
        share: f64,
    ) -> Self {
        let (objective, has_starts) = (
            problem.objective.map(|view| view.var),
            is_start.contains(&true),
        );
        let mut kinds = vec![Kind::Segments, Kind::Scattered];
        kinds.extend(has_starts.then_some(Kind::Window));
        kinds.extend((machines.len() > 2).then_some(Kind::Machines));
        let is_boolean = |var: &&Var| problem.encoding.is_boolean(**var);
        let is_mostly_boolean = 2 * variables.iter().filter(is_boolean).count() > variables.len();
        let mut terms = Vec::new();
        if machines.is_empty() {
            let sum = objective.and_then(|side| problem.encoding.terms_of(side));
            terms = sum.unwrap_or_default().0;
            kinds.push(Kind::Linked);
            kinds.extend((terms.len() > 2).then_some(Kind::Costly));
            kinds.extend((!is_mostly_boolean).then_some(Kind::Values));
            kinds.extend((!is_mostly_boolean && !has_starts).then_some(Kind::Window));
        }
        let all = |is_sparse| kinds.iter().map(move |&kind| Recipe { kind, is_sparse });
        let sparse = all(true).filter(|_| is_mostly_boolean && machines.is_empty());
        let recipes: Vec<Recipe> = all(false).chain(sparse).collect();
        Self {
            problem,
            machines,
            variables,
            is_start,
            links: None,
            terms,
            bandit: Bandit::new(&recipes),
            shares: vec![share; recipes.len()],
            last: 0,
            leap: 0,
        }
    }

    /// The decisions to free near `best`, and the ticks that this took.
    pub fn next_free(&mut self, best: &[i128], rng: &mut Rng) -> (Vec<Var>, u64) {
        let (number, Recipe { kind, .. }) = self.bandit.draw(rng).expect("there are kinds");
        self.last = number;
        let is_free = self.choose_free(kind, self.shares[number], best, rng);
        let mut free = self.variables.clone();
        free.retain(|var| is_free[var.index()]);
        let starts = self
            .variables
            .iter()
            .filter(|var| self.is_start[var.index()])
            .count();
        if kind == Kind::Window && (1..self.variables.len()).contains(&starts) {
            // Times go with their choices.
            let links =
                (self.links).get_or_insert_with(|| Links::new(self.problem, &self.variables));
            let is_near = links.nearest(
                &free,
                free.len(),
                free.len() * self.variables.len() / starts,
                rng,
            );
            free = self
                .variables
                .iter()
                .copied()
                .filter(|var| is_near[var.index()])
                .collect();
        }
        (free, self.take_ticks() + 20 * self.variables.len() as u64)
    }

    fn take_ticks(&mut self) -> u64 {
        self.links
            .as_mut()
            .map_or(0, |links| std::mem::take(&mut links.ticks))
    }

    /// What to assume near `best`, and the ticks that this took.
    pub fn next<W: Word>(&mut self, best: &[i128], aim: Aim, rng: &mut Rng) -> (Vec<Lit<W>>, u64) {
        let (number, Recipe { kind, is_sparse }) = self.bandit.draw(rng).expect("there are kinds");
        let share = self.shares[number];
        self.last = number;
        let free = self.choose_free(kind, share, best, rng);
        let mut kept = Vec::from_iter(match aim {
            Aim::Aside => self.kick(best, &free, rng),
            Aim::Below(_) => None,
        });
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
            if is_sparse {
                let encoding = &self.problem.encoding;
                let is_raised = |var: &Var| best[var.index()] > encoding.space.lower(*var);
                let is_rare = 2 * self.variables.iter().filter(|var| is_raised(var)).count()
                    <= self.variables.len();
                variables.retain(|var| !encoding.is_boolean(*var) || is_raised(var) == is_rare);
            }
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
        if let (Aim::Below(objective), Some(view), 2..) = (aim, self.problem.objective, self.leap) {
            kept.push(view.at_most(objective - self.leap));
        }
        let ticks = self.take_ticks() + (best.len() + 30 * kept.len()) as u64;
        (kept.into_iter().map(Lit::from).collect(), ticks)
    }

    /// A literal that takes a free variable off its value: to a random one, or to any.
    fn kick(&self, best: &[i128], free: &[bool], rng: &mut Rng) -> Option<Literal> {
        let (space, values) = (&self.problem.encoding.space, &self.problem.encoding.values);
        let movable = |var: &&Var| free[var.index()] && space.fixed(**var).is_none();
        let var = *rng.choice(Vec::from_iter(self.variables.iter().filter(movable)))?;
        let (view, value) = (View::from(var), best[var.index()]);
        let other = rng.i128(space.lower(var)..space.upper(var));
        let other = other + i128::from(other >= value);
        let (equality, nearest) = match rng.bool() {
            true => (values.literal(var, other), other),
            false => (
                values.literal(var, value).map(|equal| !equal),
                value + (other - value).signum(),
            ),
        };
        Some(equality.unwrap_or(match other < value {
            true => view.at_most(nearest),
            false => view.at_least(nearest),
        }))
    }

    /// Hears how the search of the last neighbourhood ended, what it gained, and what it cost.
    pub fn adapt(&mut self, end: End, gain: i128, ticks: u64) {
        self.leap = (2 * gain).max(self.leap / 2);
        // The root keeps one early stroke of luck from deciding all later draws.
        self.bandit.note(self.last, (gain as f64).sqrt(), ticks);
        self.bandit.adapt();
        let factor = match end {
            End::Solution => 1.0,
            End::Blocked | End::Refuted => NEIGHBOURHOOD_GROWTH,
            _ => NEIGHBOURHOOD_SHRINKAGE,
        };
        self.shares[self.last] = (self.shares[self.last] * factor)
            .clamp((2.0 / self.variables.len() as f64).min(0.002), 0.95);
    }

    fn choose_free(&mut self, kind: Kind, share: f64, best: &[i128], rng: &mut Rng) -> Vec<bool> {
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
            Kind::Values => {
                let salt = rng.u64(..);
                rng.shuffle(&mut order);
                order.sort_by_cached_key(|var| {
                    Rng::with_seed(salt ^ best[var.index()] as u64).u64(..)
                });
            }
            Kind::Linked | Kind::Costly => {
                rng.shuffle(&mut order);
                let mut roots = rng.usize(1..=3);
                if kind == Kind::Costly {
                    order.splice(..0, self.draw_costly_terms(best, rng));
                    roots = roots.max(if rng.bool() { count / 4 } else { 0 });
                }
                let links =
                    (self.links).get_or_insert_with(|| Links::new(self.problem, &self.variables));
                return links.nearest(&order, roots, count, rng);
            }
        }
        let mut free = vec![false; self.is_start.len()];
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

    /// The terms that are not at their best, in an order drawn by what each costs.
    fn draw_costly_terms(&self, best: &[i128], rng: &mut Rng) -> Vec<Var> {
        let draw = |&(weight, side): &(i128, SignedVar)| {
            best.get(side.var().index())?;
            let rise = View::from(side).value(best) - self.problem.encoding.space.lower(side);
            (rise > 0).then(|| (-rng.f64().ln() / (weight as f64 * rise as f64), side.var()))
        };
        let mut drawn: Vec<(f64, Var)> = self.terms.iter().filter_map(draw).collect();
        drawn.sort_by(|a, b| a.0.total_cmp(&b.0));
        drawn.into_iter().map(|term| term.1).collect()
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
