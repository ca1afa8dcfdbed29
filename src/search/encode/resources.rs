//! Machines and shared resources: ordering literals for the pairs of tasks that cannot overlap.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Encoder, Machine, Post};
use crate::model::{Constraint, Cumulative, Literal, Relation, SignedVar, Task, View};
use crate::tuning::{LARGEST_ORDERED_MACHINE, MOST_PAIRS};

/// The ordering literals made so far, and what the model offers toward more.
#[derive(Default)]
pub(super) struct Orderings {
    tasks: IndexSet<Task, FxBuildHasher>,
    pairs: FxHashMap<(usize, usize), [Literal; 2]>,
    /// By earlier and later variable, the model's conditions and the gaps that they ensure.
    gaps: FxHashMap<(SignedVar, SignedVar), Vec<(Literal, i128)>>,
    /// By two variables, a view that equals their sum.
    sums: FxHashMap<(SignedVar, SignedVar), View>,
}

impl Orderings {
    /// The model's conditions under which `second` starts at least `gap` after `first`.
    fn conditions(&self, first: View, gap: i128, second: View) -> impl Iterator<Item = Literal> {
        let needed = first.offset + gap - second.offset;
        let known = self
            .gaps
            .get(&(first.var, second.var))
            .into_iter()
            .flatten();
        known
            .filter(move |known| known.1 >= needed)
            .map(|known| known.0)
    }
}

impl Encoder<'_> {
    pub(super) fn take_orderings(&mut self) -> Orderings {
        self.orderings.take().unwrap_or_else(|| {
            let mut orderings = Orderings::default();
            for (constraint, _) in &self.model.constraints {
                match constraint {
                    Constraint::Difference(d) => {
                        let gaps = orderings
                            .gaps
                            .entry((d.x.positive(), d.y.positive()))
                            .or_default();
                        gaps.push((d.condition, -d.bound));
                    }
                    Constraint::Linear(linear)
                        if linear.relation == Relation::Equal
                            && self.truth(linear.condition) == Some(true) =>
                    {
                        let [(a @ (1 | -1), x), (b @ (1 | -1), y), (c @ (1 | -1), z)] =
                            linear.terms[..]
                        else {
                            continue;
                        };
                        for sign in [1, -1] {
                            let [x, y, z] = [(a, x), (b, y), (c, z)].map(|(a, x)| {
                                if a == sign {
                                    x.positive()
                                } else {
                                    x.negative()
                                }
                            });
                            for [p, q, rest] in [[x, y, z], [y, z, x], [z, x, y]] {
                                orderings.sums.insert(
                                    (p.min(q), p.max(q)),
                                    View::from(-rest) + sign * linear.bound,
                                );
                            }
                        }
                    }
                    _ => {}
                }
            }
            orderings
        })
    }

    pub(super) fn disjunctive(&mut self, tasks: &[Task]) {
        let tasks: Vec<Task> = tasks
            .iter()
            .copied()
            .filter(|task| self.truth(task.present) != Some(false))
            .collect();
        let count = tasks.len();
        let mut orderings = self.take_orderings();
        let ordered = count <= LARGEST_ORDERED_MACHINE && orderings.pairs.len() < MOST_PAIRS;
        // A profile cannot see a task of duration zero inside another.
        let may_vanish = |task: &Task| {
            self.lower(task.duration) == 0 && task.present != task.duration.at_least(1)
        };
        let needs_pairs: Vec<bool> = tasks
            .iter()
            .map(|task| ordered || may_vanish(task))
            .collect();
        let ids: Vec<usize> = tasks
            .iter()
            .map(|&task| orderings.tasks.insert_full(task).0)
            .collect();
        let mut before = vec![Literal::FALSE; if ordered { count * count } else { 0 }];
        for first in (0..count).filter(|&first| needs_pairs[first]) {
            for second in (0..count).filter(|&second| first < second || !needs_pairs[second]) {
                let pair = self.order(&mut orderings, ids[first], ids[second]);
                if ordered {
                    [
                        before[first * count + second],
                        before[second * count + first],
                    ] = pair;
                }
            }
        }
        self.orderings = Some(orderings);
        if !ordered {
            let one = View::constant(1);
            self.post(Post::Cumulative(Cumulative {
                tasks: tasks.clone(),
                demands: vec![one; count],
                capacity: one,
            }));
        }
        let machine = Machine {
            tasks,
            before: ordered.then(|| before.into()),
        };
        if count > 2 {
            self.post(Post::Machine(machine.clone()));
        }
        self.out.machines.push(machine);
    }

    pub(super) fn cumulative(&mut self, resource: &Cumulative) {
        let used = |&(task, demand): &(Task, View)| {
            self.truth(task.present) != Some(false)
                && self.upper(task.duration) > 0
                && self.upper(demand) > 0
        };
        let all = resource
            .tasks
            .iter()
            .copied()
            .zip(resource.demands.iter().copied());
        let (tasks, demands): (Vec<Task>, Vec<View>) = all.filter(used).unzip();
        if tasks.len() <= LARGEST_ORDERED_MACHINE {
            let mut orderings = self.take_orderings();
            let lasting = (0..tasks.len()).filter(|&index| self.lower(tasks[index].duration) > 0);
            let lasting: Vec<(usize, i128)> = lasting
                .map(|index| {
                    (
                        orderings.tasks.insert_full(tasks[index]).0,
                        self.lower(demands[index]),
                    )
                })
                .collect();
            for (index, first) in lasting.iter().enumerate() {
                for second in &lasting[..index] {
                    if first.1 + second.1 > self.upper(resource.capacity)
                        && orderings.pairs.len() < MOST_PAIRS
                    {
                        self.order(&mut orderings, first.0, second.0);
                    }
                }
            }
            self.orderings = Some(orderings);
        }
        self.post(Post::Cumulative(Cumulative {
            tasks,
            demands,
            capacity: resource.capacity,
        }));
    }

    /// Keeps two tasks apart, and returns the literals for "first before second" and the reverse.
    fn order(&mut self, orderings: &mut Orderings, first: usize, second: usize) -> [Literal; 2] {
        if first > second {
            let [forward, backward] = self.order(orderings, second, first);
            return [backward, forward];
        }
        if let Some(&pair) = orderings.pairs.get(&(first, second)) {
            return pair;
        }
        let (a, b) = (orderings.tasks[first], orderings.tasks[second]);
        let pair = self.ordering_in_model(orderings, a, b).unwrap_or_else(|| {
            let forward = self.new_boolean();
            let mandatory = [a, b]
                .iter()
                .all(|task| self.truth(task.present) == Some(true));
            let backward = if mandatory {
                !forward
            } else {
                self.new_boolean()
            };
            if !mandatory {
                self.clause([!a.present, !b.present, forward, backward]);
                self.clause([!forward, !backward]);
                for ordering in [forward, backward] {
                    self.clause([!ordering, a.present]);
                    self.clause([!ordering, b.present]);
                }
            }
            self.precede_if(orderings, forward, a, b);
            self.precede_if(orderings, backward, b, a);
            [forward, backward]
        });
        orderings.pairs.insert((first, second), pair);
        pair
    }

    /// A literal of the model that already orders two mandatory tasks, one way or the other.
    fn ordering_in_model(&self, orderings: &Orderings, a: Task, b: Task) -> Option<[Literal; 2]> {
        if [a, b]
            .iter()
            .any(|task| self.truth(task.present) != Some(true))
        {
            return None;
        }
        let forward = || orderings.conditions(a.start, self.upper(a.duration), b.start);
        let backward = || orderings.conditions(b.start, self.upper(b.duration), a.start);
        let literal = if backward().any(|other| other == Literal::TRUE) {
            Literal::FALSE
        } else {
            forward().find(|&literal| {
                literal == Literal::TRUE || backward().any(|other| other == !literal)
            })?
        };
        Some([literal, !literal])
    }

    pub(super) fn precede_if(
        &mut self,
        orderings: &Orderings,
        condition: Literal,
        first: Task,
        second: Task,
    ) {
        self.at_most_if(
            condition,
            first.start + self.lower(first.duration),
            second.start,
        );
        if self.fixed(first.duration).is_some() {
            return;
        }
        let (start, duration) = (first.start.var, first.duration.var);
        match orderings
            .sums
            .get(&(start.min(duration), start.max(duration)))
        {
            Some(&end) => {
                self.at_most_if(
                    condition,
                    end + (first.start.offset + first.duration.offset),
                    second.start,
                );
            }
            None => {
                let terms = [(1, first.start), (1, first.duration), (-1, second.start)];
                self.sum(condition, &terms, Relation::AtMost, 0);
            }
        }
    }
}
