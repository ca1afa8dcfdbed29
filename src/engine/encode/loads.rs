//! The load of each resource, as sums: its work fits the times at which its tasks can run, and a
//! makespan is at least the earliest start, then all the work, then the shortest tail.
//!
//! With optional tasks or modes the work is a sum over them, and the relaxation spreads it over
//! the alternatives.

use std::cell::LazyCell;

use rustc_hash::FxHashMap;

use super::reach::Reach;
use super::{Encoder, Machine, Post};
use crate::model::{Constraint, Literal, Model, Operator, Relation, SignedVar, Task, Var, View};

/// Small enough for any sum of products.
const LARGEST: i128 = 1 << 48;

/// What one task brings to a resource if it is present.
struct Part {
    place: usize,
    task: Task,
    /// Each is the task's own, or else a constant that it is at least.
    length: View,
    demand: View,
    head: i128,
    /// How long before the objective that length ends.
    tail: Option<i128>,
}

struct Load {
    parts: Vec<Part>,
    capacity: i128,
    /// The time that mandatory tasks spend between each other.
    setups: i128,
}

/// By two factors, their product.
type Products = FxHashMap<[View; 2], View>;

fn products_in(model: &Model) -> Products {
    let mut products = Products::default();
    for (constraint, _) in &model.constraints {
        if let Constraint::Arithmetic {
            operator: Operator::Times,
            views,
        } = constraint
        {
            let [left, right, product] = **views;
            products.extend([([left, right], product), ([right, left], product)]);
        }
    }
    products
}

/// A task that takes no time while it is absent does its work unconditionally.
fn is_unconditional(task: &Task) -> bool {
    task.present == Literal::TRUE || task.present == task.duration.at_least(1)
}

/// A lower bound on any path through all nodes: the larger of a spanning tree, and of the cheapest
/// way out of all nodes but one.
fn shortest_path_bound(count: usize, length: impl Fn(usize, usize) -> i128) -> i128 {
    let way_out = |from| {
        (0..count)
            .filter(|&to| to != from)
            .map(|to| length(from, to))
            .min()
    };
    let ways_out: Vec<i128> = (0..count).filter_map(way_out).collect();
    let leaving = ways_out.iter().sum::<i128>() - ways_out.iter().max().unwrap_or(&0);
    let mut outside: Vec<(i128, usize)> = (1..count).map(|node| (i128::MAX, node)).collect();
    let (mut tree, mut newest) = (0, 0);
    while !outside.is_empty() {
        for (distance, node) in &mut outside {
            *distance = (*distance)
                .min(length(newest, *node))
                .min(length(*node, newest));
        }
        outside.sort_unstable_by(|a, b| b.cmp(a));
        let (distance, node) = outside.pop().expect("some node is outside");
        (tree, newest) = (tree + distance, node);
    }
    tree.max(leaving)
}

impl Encoder<'_> {
    pub(super) fn bound_loads(&mut self) {
        let objective = self.model.goal.objective().map(|view| view.var);
        let objective = objective.unwrap_or(Var::ZERO.positive());
        let mut products = products_in(self.model);
        for load in self.loads(objective) {
            self.fit_load(&load, &mut products);
            if objective.var() != Var::ZERO && self.largest_magnitude(objective.into()) < 1 << 80 {
                self.bound_makespan(&load, objective, &mut products);
            }
        }
    }

    fn loads(&self, objective: SignedVar) -> Vec<Load> {
        // Edge-finding knows as much about a small machine of fixed tasks without set-ups.
        let may_have_setups = self.orderings.has_choices();
        let is_plain = |machine: &&Machine| {
            let is_fixed =
                |task: &Task| task.present == Literal::TRUE && self.fixed(task.duration).is_some();
            machine.before.is_some() && machine.tasks.iter().all(is_fixed) && !may_have_setups
        };
        let reach = LazyCell::new(|| Reach::new(&self.out, objective, self.model.variables.len()));
        let mut loads = Vec::new();
        for machine in self
            .out
            .machines
            .iter()
            .filter(|machine| !is_plain(machine))
        {
            let parts = self.parts(&machine.tasks, |_| View::constant(1), &reach);
            loads.push(Load {
                setups: self.least_setups(machine, &parts),
                parts,
                capacity: 1,
            });
        }
        for post in &self.out.posts {
            if let Post::Energy(resource) = post
                && let capacity @ 1..0xffff_ffff = self.upper(resource.capacity)
            {
                loads.push(Load {
                    parts: self.parts(&resource.tasks, |place| resource.demands[place], &reach),
                    capacity,
                    setups: 0,
                });
            }
        }
        loads
    }

    fn parts(&self, tasks: &[Task], demand_of: impl Fn(usize) -> View, reach: &Reach) -> Vec<Part> {
        let part = |(place, &task): (usize, &Task)| {
            let given = reach.given(task.present);
            let measure = |view: View| {
                let is_small = self.lower(view) >= 0 && self.upper(view) < LARGEST;
                match is_small && is_unconditional(&task) && self.fixed(view).is_none() {
                    true => view,
                    false => View::constant(given.lower(view)),
                }
            };
            let (mut length, demand) = (measure(task.duration), measure(demand_of(place)));
            let least = View::constant(given.lower(task.duration));
            let mut tail = given.tail(task.start, length);
            if tail.is_none() && task.present == Literal::TRUE {
                tail = given.tail(task.start, least).inspect(|_| length = least);
            }
            let is_tame = |number: &i128| number.abs() < LARGEST;
            let head = Some(given.head(task.start)).filter(is_tame)?;
            let takes_room = |view: View| (1..LARGEST).contains(&self.upper(view));
            // Without its own length, an absent task would seem to work.
            let is_counted = task.present == Literal::TRUE
                || self.fixed(length).is_none()
                || self.fixed(demand).is_some();
            (takes_room(length) && takes_room(demand) && is_counted).then_some(Part {
                place,
                task,
                length,
                demand,
                head,
                tail: tail.filter(is_tame),
            })
        };
        tasks.iter().enumerate().filter_map(part).collect()
    }

    /// The least total of the gaps that the model asks between consecutive tasks, if none is optional.
    fn least_setups(&self, machine: &Machine, parts: &[Part]) -> i128 {
        let parts = Vec::from_iter(parts.iter().filter(|part| part.tail.is_some()));
        let is_mandatory = parts.iter().all(|part| part.task.present == Literal::TRUE);
        let Some(before) = machine.before.as_ref().filter(|_| is_mandatory) else {
            return 0;
        };
        shortest_path_bound(parts.len(), |from, to| {
            let (first, second) = (parts[from].place, parts[to].place);
            let condition = before[first * machine.tasks.len() + second];
            let gap = self.orderings.gap(
                machine.tasks[first].start,
                condition,
                machine.tasks[second].start,
            );
            let length = self.lower(parts[from].length);
            gap.map_or(0, |gap| (gap - length).clamp(0, LARGEST))
        })
    }

    /// The work of a part, as a term.
    fn work(&mut self, part: &Part, products: &mut Products) -> (i128, View) {
        let (length, demand) = (part.length, part.demand);
        match (self.fixed(length), self.fixed(demand)) {
            (Some(length), Some(demand)) => (length * demand, self.indicator(part.task.present)),
            (Some(length), None) => (length, demand),
            (None, Some(demand)) => (demand, length),
            (None, None) => {
                let product = products.entry([length, demand]).or_insert_with(|| {
                    let product = self.new_integer(0, self.upper(length) * self.upper(demand));
                    self.times(length, demand, product);
                    product
                });
                (1, *product)
            }
        }
    }

    /// Where the work is a choice, not all of it may fit.
    fn fit_load(&mut self, load: &Load, products: &mut Products) {
        let mut windows = Vec::new();
        for Part { task, length, .. } in &load.parts {
            let starts = self.ranges_of(task.start);
            windows.extend(starts.map(|(from, to)| (from, to + self.upper(*length))));
        }
        windows.sort_unstable();
        let (mut open, mut reached) = (0, i128::MIN);
        for (from, to) in windows {
            open += (to - from.max(reached)).max(0);
            reached = reached.max(to);
        }
        let room = open.saturating_mul(load.capacity);
        let most = |part: &Part| self.upper(part.length) * self.upper(part.demand);
        if load.parts.iter().map(most).sum::<i128>() > room {
            let terms = Vec::from_iter(load.parts.iter().map(|part| self.work(part, products)));
            self.sum(Literal::TRUE, &terms, Relation::AtMost, room);
        }
    }

    fn bound_makespan(&mut self, load: &Load, objective: SignedVar, products: &mut Products) {
        let parts = || load.parts.iter().filter(|part| part.tail.is_some());
        let head = parts().map(|part| part.head).min();
        let Some((head, tail)) = head.zip(parts().filter_map(|part| part.tail).min()) else {
            return;
        };
        let mut idle = head + tail;
        if parts().all(|part| part.task.present != Literal::TRUE) {
            // The resource may stay unused.
            idle = idle.min(self.lower(objective.into()));
        }
        let mut terms = vec![(-load.capacity, View::from(objective) + -idle)];
        terms.extend(parts().map(|part| self.work(part, products)));
        self.sum(Literal::TRUE, &terms, Relation::AtMost, 0);
        if load.setups > 0 {
            // A longer task may use up its gap, so gaps add only to the least lengths.
            let work: i128 = parts().map(|part| self.lower(part.length)).sum();
            self.clause([View::from(objective).at_least(idle + work + load.setups)]);
        }
    }

    /// A view that is 1 if the literal holds, and otherwise 0.
    fn indicator(&mut self, mut literal: Literal) -> View {
        if let Some(truth) = self.truth(literal) {
            return View::constant(truth.into());
        }
        if !self.out.is_boolean(literal.var.var()) {
            let boolean = self.new_boolean();
            self.equivalent(boolean, literal);
            literal = boolean;
        }
        -View::from(literal.var) + (literal.bound + 1)
    }
}
