//! Bounds on a makespan by the load of each resource: the earliest start, then all the work, then the
//! shortest tail.
//!
//! With optional tasks the load is a sum over their presences, and the relaxation spreads it over
//! the alternative machines.

use super::reach::Reach;
use super::{Encoder, Machine, Post};
use crate::model::{Literal, Relation, SignedVar, Task, View};

/// What one task brings to a resource if it is present.
struct Part {
    place: usize,
    present: Literal,
    length: i128,
    demand: i128,
    head: i128,
    tail: i128,
}

/// The tasks of a resource that come before the objective.
struct Load {
    parts: Vec<Part>,
    capacity: i128,
    /// The time that the mandatory ones spend between each other.
    setups: i128,
}

fn parts_of(tasks: &[Task], demand_of: impl Fn(usize) -> View, reach: &Reach) -> Vec<Part> {
    let part = |(place, task): (usize, &Task)| {
        let given = reach.given(task.present);
        let (length, demand) = (given.lower(task.duration), given.lower(demand_of(place)));
        let (head, tail) = (given.head(task.start), given.tail(task.start + length)?);
        // Small enough for any sum of products.
        let is_tame = [length, demand, head, tail]
            .iter()
            .all(|number| number.abs() < 1 << 48);
        (is_tame && length.min(demand) > 0).then_some(Part {
            place,
            present: task.present,
            length,
            demand,
            head,
            tail,
        })
    };
    tasks.iter().enumerate().filter_map(part).collect()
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
        let Some(objective) = self.model.goal.objective() else {
            return;
        };
        // Edge-finding knows as much about a small machine of mandatory tasks without set-ups.
        let may_have_setups = self.orderings.has_choices();
        let is_plain = |machine: &&Machine| {
            let is_mandatory = |task: &Task| task.present == Literal::TRUE;
            machine.before.is_some() && machine.tasks.iter().all(is_mandatory) && !may_have_setups
        };
        let machines: Vec<&Machine> = self
            .out
            .machines
            .iter()
            .filter(|machine| !is_plain(machine))
            .collect();
        if machines.is_empty()
            && !self
                .out
                .posts
                .iter()
                .any(|post| matches!(post, Post::Energy(_)))
        {
            return;
        }
        let reach = Reach::new(&self.out, objective.var, self.model.variables.len());
        let mut loads = Vec::new();
        for machine in machines {
            let parts = parts_of(&machine.tasks, |_| View::constant(1), &reach);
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
                let parts = parts_of(&resource.tasks, |place| resource.demands[place], &reach);
                loads.push(Load {
                    parts,
                    capacity,
                    setups: 0,
                });
            }
        }
        if self
            .upper(objective.var.into())
            .max(-self.lower(objective.var.into()))
            < 1 << 80
        {
            loads
                .iter()
                .for_each(|load| self.bound_load(load, objective.var));
        }
    }

    /// The least total of the gaps that the model asks between consecutive tasks, if none is optional.
    fn least_setups(&self, machine: &Machine, parts: &[Part]) -> i128 {
        let Some(before) = machine
            .before
            .as_ref()
            .filter(|_| parts.iter().all(|part| part.present == Literal::TRUE))
        else {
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
            gap.map_or(0, |gap| (gap - parts[from].length).clamp(0, 1 << 48))
        })
    }

    fn bound_load(&mut self, load: &Load, objective: SignedVar) {
        let least = |number: fn(&Part) -> i128| load.parts.iter().map(number).min();
        let (Some(head), Some(tail)) = (least(|part| part.head), least(|part| part.tail)) else {
            return;
        };
        let mut idle = head + load.setups + tail;
        if load.parts.iter().all(|part| part.present != Literal::TRUE) {
            // The resource may stay unused.
            idle = idle.min(self.lower(objective.into()));
        }
        let mut terms = vec![(-load.capacity, View::from(objective) + -idle)];
        for part in &load.parts {
            terms.push((part.length * part.demand, self.indicator(part.present)));
        }
        self.sum(Literal::TRUE, &terms, Relation::AtMost, 0);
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
