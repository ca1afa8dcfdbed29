//! The literals that put one task before another, and the variables for the ends of tasks.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Encoder;
use crate::model::{Constraint, Literal, Model, Relation, SignedVar, Task, View};

/// The ordering literals made so far, and what the model offers toward more.
#[derive(Clone, Default)]
pub(super) struct Orderings {
    tasks: IndexSet<Task, FxBuildHasher>,
    pairs: FxHashMap<(usize, usize), [Literal; 2]>,
    /// The pairs of rectangles that have literals, each by its two tasks.
    sides: FxHashSet<[[usize; 2]; 2]>,
    /// By earlier and later variable, the model's conditions and the gaps that they ensure.
    gaps: FxHashMap<(SignedVar, SignedVar), Vec<(Literal, i128)>>,
    /// By two variables, a view that equals their sum.
    sums: FxHashMap<(SignedVar, SignedVar), View>,
}

impl Orderings {
    pub(super) fn survey(model: &Model) -> Self {
        let has_tasks = model.constraints.iter().any(|(constraint, _)| {
            constraint.tasks().next().is_some() || matches!(constraint, Constraint::AllDifferent(_))
        });
        let mut orderings = Self::default();
        for (constraint, _) in &model.constraints {
            match constraint {
                Constraint::Difference(d) if has_tasks => {
                    let gaps = orderings.gaps.entry((d.x.positive(), d.y.positive()));
                    gaps.or_default().push((d.condition, -d.bound));
                }
                Constraint::Linear(linear)
                    if linear.relation == Relation::Equal
                        && model.truth(linear.condition) == Some(true) =>
                {
                    let [(a @ (1 | -1), x), (b @ (1 | -1), y), (c @ (1 | -1), z)] =
                        linear.terms[..]
                    else {
                        continue;
                    };
                    for sign in [1, -1] {
                        let [x, y, z] =
                            [(a, x), (b, y), (c, z)].map(|(a, x)| SignedVar::of_term(a * sign, x));
                        for [p, q, rest] in [[x, y, z], [y, z, x], [z, x, y]] {
                            let sum = View::from(-rest) + sign * linear.bound;
                            orderings.sums.insert((p.min(q), p.max(q)), sum);
                        }
                    }
                }
                _ => {}
            }
        }
        orderings
    }

    /// A sum of three as a view and one of them, if the other two have a view for their sum.
    pub(super) fn shorten(&self, [x, y, z]: [SignedVar; 3]) -> Option<(View, SignedVar)> {
        let sum =
            |[p, q, rest]: [SignedVar; 3]| Some((*self.sums.get(&(p.min(q), p.max(q)))?, rest));
        [[x, y, z], [y, z, x], [z, x, y]].into_iter().find_map(sum)
    }

    /// How many pairs of tasks have literals.
    pub(super) fn pairs(&self) -> usize {
        self.pairs.len() + self.sides.len()
    }

    /// The number of a task.
    pub(super) fn enrol(&mut self, task: Task) -> usize {
        self.tasks.insert_full(task).0
    }

    /// Whether the model has conditional differences.
    pub(super) fn has_choices(&self) -> bool {
        self.gaps
            .values()
            .flatten()
            .any(|known| known.0 != Literal::TRUE)
    }

    /// How long after `first` the model has `second` start, under a condition.
    pub(super) fn gap(&self, first: View, condition: Literal, second: View) -> Option<i128> {
        let known = self.gaps.get(&(first.var, second.var))?.iter();
        let gaps = known.filter(|known| known.0 == condition || known.0 == Literal::TRUE);
        Some(gaps.map(|known| known.1).max()? + second.offset - first.offset)
    }

    /// The model's conditions under which `second` starts at least `gap` after `first`.
    pub(super) fn conditions(
        &self,
        first: View,
        gap: i128,
        second: View,
    ) -> impl Iterator<Item = Literal> {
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
    /// Keeps two tasks apart, and returns the literals for "first before second" and the reverse.
    pub(super) fn order(&mut self, first: usize, second: usize) -> [Literal; 2] {
        if first > second {
            let [forward, backward] = self.order(second, first);
            return [backward, forward];
        }
        if let Some(&pair) = self.orderings.pairs.get(&(first, second)) {
            return pair;
        }
        let (a, b) = (self.orderings.tasks[first], self.orderings.tasks[second]);
        let pair = self.ordering_in_model(a, b).unwrap_or_else(|| {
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
            self.precede_if(forward, a, 0, b);
            self.precede_if(backward, b, 0, a);
            [forward, backward]
        });
        self.orderings.pairs.insert((first, second), pair);
        pair
    }

    /// A literal of the model that already orders two mandatory tasks, one way or the other.
    fn ordering_in_model(&self, a: Task, b: Task) -> Option<[Literal; 2]> {
        if [a, b]
            .iter()
            .any(|task| self.truth(task.present) != Some(true))
        {
            return None;
        }
        let forward = || {
            self.orderings
                .conditions(a.start, self.upper(a.duration), b.start)
        };
        let backward = || {
            self.orderings
                .conditions(b.start, self.upper(b.duration), a.start)
        };
        let literal = if backward().any(|other| other == Literal::TRUE) {
            Literal::FALSE
        } else {
            forward().find(|&literal| {
                literal == Literal::TRUE || backward().any(|other| other == !literal)
            })?
        };
        Some([literal, !literal])
    }

    /// Keeps two rectangles apart, and returns a literal for each way, with its two tasks in order.
    pub(super) fn separate(&mut self, rectangles: [[Task; 2]; 2]) -> Vec<(Literal, [Task; 2])> {
        let mut key = rectangles.map(|tasks| tasks.map(|task| self.orderings.enrol(task)));
        key.sort_unstable();
        if !self.orderings.sides.insert(key) {
            return Vec::new();
        }
        let [a, b] = rectangles;
        let ways = [[a[0], b[0]], [b[0], a[0]], [a[1], b[1]], [b[1], a[1]]];
        let ways = ways.map(|tasks| (self.new_boolean(), tasks));
        for (literal, [first, second]) in ways {
            self.precede_if(literal, first, 0, second);
        }
        self.clause(
            ways.iter()
                .map(|way| way.0)
                .chain([!a[0].present, !b[0].present]),
        );
        ways.to_vec()
    }

    /// A view that equals the start plus the duration. With it, each ordering is a plain edge.
    pub(super) fn end_of(
        &mut self,
        Task {
            start, duration, ..
        }: Task,
    ) -> View {
        if let Some(length) = self.fixed(duration) {
            return start + length;
        }
        let key = (start.var.min(duration.var), start.var.max(duration.var));
        let sum = self.orderings.sums.get(&key).copied().unwrap_or_else(|| {
            let sum = self.new_sum(&[key.0, key.1]);
            self.orderings.sums.insert(key, sum);
            sum
        });
        sum + (start.offset + duration.offset)
    }

    /// Like a precedence of the model, it counts in the load of the machine.
    pub(super) fn set_up_if(&mut self, condition: Literal, first: Task, setup: i128, second: Task) {
        let gap = first.start.offset + self.lower(first.duration) + setup - second.start.offset;
        let gaps = self
            .orderings
            .gaps
            .entry((first.start.var, second.start.var));
        gaps.or_default().push((condition, gap));
        self.precede_if(condition, first, setup, second);
    }

    fn precede_if(&mut self, condition: Literal, first: Task, gap: i128, second: Task) {
        // The edge from the start gives reasons that do not mention the duration.
        let (least, end) = (first.start + self.lower(first.duration), self.end_of(first));
        self.at_most_if(condition, least + gap, second.start);
        if end != least {
            self.at_most_if(condition, end + gap, second.start);
        }
    }
}
