//! The constraints of the IR. A condition only implies its constraint; a reification is two of them.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{Linear, Literal, Piecewise, Rational, Var, View};

/// `condition -> x - y <= bound`, over integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Difference {
    pub condition: Literal,
    pub x: Var,
    pub y: Var,
    pub bound: i128,
}

/// `condition -> sum(coefficient * variable) <= bound`, or `<` if strict, over variables of both sorts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Inequality {
    pub condition: Literal,
    pub terms: Vec<(Rational, Var)>,
    pub bound: Rational,
    pub strict: bool,
}

/// Something that occupies a resource from `start` for `duration`, if it is present.
///
/// Whoever posts a task also makes its duration non-negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Task {
    pub start: View,
    pub duration: View,
    pub present: Literal,
}

/// A machine: of any two present tasks, one ends no later than the other starts.
///
/// That also keeps a task of duration zero out of the inside of the others. Where such a task may
/// lie anywhere, it is present only if its duration is positive.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Disjunctive {
    pub tasks: Vec<Task>,
}

/// How long a machine rests between two of its tasks, by their families.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Setups<Length = i128> {
    /// By task.
    pub families: Vec<usize>,
    pub family_count: usize,
    /// Row by row, from the earlier family to the later.
    pub lengths: Vec<Length>,
    /// Whether tasks of one family may also start and end together.
    pub allows_batches: bool,
}

impl<Length> Setups<Length> {
    #[inline]
    pub fn between(&self, first: usize, second: usize) -> &Length {
        &self.lengths[self.families[first] * self.family_count + self.families[second]]
    }

    #[inline]
    pub fn may_batch(&self, first: usize, second: usize) -> bool {
        self.allows_batches && self.families[first] == self.families[second]
    }

    pub fn map<Other>(&self, convert: impl FnMut(&Length) -> Other) -> Setups<Other> {
        Setups {
            families: self.families.clone(),
            family_count: self.family_count,
            lengths: self.lengths.iter().map(convert).collect(),
            allows_batches: self.allows_batches,
        }
    }
}

/// Of any two present tasks that are no batch, one ends and the set-up passes before the other starts.
///
/// No set-up is negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SetupMachine {
    pub tasks: Vec<Task>,
    pub setups: Arc<Setups>,
}

/// A level to which each present event adds its amount, and that stays within two limits. Events
/// at one time count together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reservoir {
    /// They take no time.
    pub events: Vec<Task>,
    pub amounts: Vec<View>,
    /// It lies within the limits.
    pub initial: i128,
    pub least: i128,
    pub most: i128,
}

impl Reservoir {
    /// For each limit that could be passed: the amounts toward it, and the room at the beginning.
    pub fn sides(&self, upper: impl Fn(View) -> i128) -> Vec<(Vec<View>, i128)> {
        let falls = self.amounts.iter().map(|&amount| -amount).collect();
        let mut sides = vec![
            (self.amounts.clone(), self.most - self.initial),
            (falls, self.initial - self.least),
        ];
        sides.retain(|(amounts, room)| {
            let rises = amounts.iter().map(|&amount| upper(amount).max(0));
            rises.fold(0, i128::saturating_add) > *room
        });
        sides
    }
}

/// At every time, the demands of the running tasks sum to at most `capacity`.
///
/// Whoever posts it also makes the demands and the capacity non-negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cumulative {
    pub tasks: Vec<Task>,
    pub demands: Vec<View>,
    pub capacity: View,
}

/// Rectangles, each a task along either axis. Any two present ones lie apart along some axis: one
/// ends there no later than the other starts.
///
/// The two tasks of a rectangle have the same presence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rectangles {
    pub across: Vec<Task>,
    pub up: Vec<Task>,
}

/// A non-linear operator. Where it is undefined, its constraint is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Times,
    /// Rounds toward zero.
    Divide,
    /// Takes the sign of the dividend.
    Remainder,
    /// A negative exponent gives `1 div pow(base, -exponent)`.
    Power,
}

/// A constraint. The large and rare ones are boxed, since a model may hold millions of differences.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constraint {
    /// One of the literals holds.
    Clause(Vec<Literal>),
    Difference(Difference),
    Inequality(Box<Inequality>),
    Linear(Box<Linear>),
    /// `literal <-> view = 0`.
    IsZero {
        literal: Literal,
        view: Box<View>,
    },
    /// The view lies in one of the sorted, disjoint, inclusive ranges.
    Member {
        view: View,
        ranges: Vec<(i128, i128)>,
    },
    /// `result = max(arguments)`, of which there is at least one.
    Maximum {
        result: View,
        arguments: Vec<View>,
    },
    /// `views[0] operator views[1] = views[2]`.
    Arithmetic {
        operator: Operator,
        views: Box<[View; 3]>,
    },
    /// `result = array[index]`, counting from 0. Many may share one array of constants.
    Element {
        index: Box<View>,
        array: Arc<[View]>,
        result: Box<View>,
    },
    /// `views[1] = function(views[0])`.
    Piecewise {
        function: Piecewise,
        views: Box<[View; 2]>,
    },
    AllDifferent(Vec<View>),
    /// The views equal one of the rows, which are laid end to end. There is at least one view.
    Table {
        views: Vec<View>,
        rows: Vec<i128>,
    },
    /// The successors, counting from 0, form one cycle through all of two or more nodes.
    Circuit(Vec<View>),
    /// The same through the nodes that are not their own successors, if there are any.
    Subcircuit(Vec<View>),
    Disjunctive(Disjunctive),
    Cumulative(Box<Cumulative>),
    Rectangles(Box<Rectangles>),
    SetupMachine(Box<SetupMachine>),
    Reservoir(Box<Reservoir>),
}

/// A part of a constraint that can be replaced by another of its kind.
pub enum Part<'a> {
    Literal(&'a mut Literal),
    View(&'a mut View),
    Var(&'a mut Var),
}

impl Constraint {
    /// The tasks of a resource; none for any other constraint.
    pub fn tasks(&self) -> impl Iterator<Item = &Task> + Clone {
        let lists: [&[Task]; 2] = match self {
            Self::Disjunctive(machine) => [&machine.tasks, &[]],
            Self::Cumulative(resource) => [&resource.tasks, &[]],
            Self::Rectangles(rectangles) => [&rectangles.across, &rectangles.up],
            Self::SetupMachine(machine) => [&machine.tasks, &[]],
            Self::Reservoir(reservoir) => [&reservoir.events, &[]],
            _ => [&[], &[]],
        };
        lists.into_iter().flatten()
    }

    /// Every variable that it mentions, some maybe more than once, and [`Var::ZERO`] for constants.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        let var = |view: &View| view.var.var();
        let mut singles: SmallVec<[Var; 3]> = SmallVec::new();
        let mut views: &[View] = &[];
        let mut literals: &[Literal] = &[];
        let mut terms: &[(i128, Var)] = &[];
        match self {
            Self::Clause(all) => literals = all,
            Self::Difference(d) => singles.extend([d.condition.var.var(), d.x, d.y]),
            Self::Inequality(row) => singles.extend(
                row.terms
                    .iter()
                    .map(|term| term.1)
                    .chain([row.condition.var.var()]),
            ),
            Self::Linear(linear) => {
                (singles, terms) = (smallvec![linear.condition.var.var()], &linear.terms)
            }
            Self::IsZero { literal, view } => singles.extend([literal.var.var(), var(view)]),
            Self::Member { view, .. } => singles.push(var(view)),
            Self::Maximum { result, arguments } => {
                (singles, views) = (smallvec![var(result)], arguments)
            }
            Self::Arithmetic { views: all, .. } => views = &all[..],
            Self::Piecewise { views: all, .. } => views = &all[..],
            Self::Element {
                index,
                array,
                result,
            } => (singles, views) = (smallvec![var(index), var(result)], array),
            Self::AllDifferent(all)
            | Self::Table { views: all, .. }
            | Self::Circuit(all)
            | Self::Subcircuit(all) => views = all,
            Self::Cumulative(resource) => {
                (singles, views) = (smallvec![var(&resource.capacity)], &resource.demands)
            }
            Self::Reservoir(reservoir) => views = &reservoir.amounts,
            Self::Disjunctive(_) | Self::Rectangles(_) | Self::SetupMachine(_) => {}
        }
        let of_task = move |task: &Task| {
            [
                var(&task.start),
                var(&task.duration),
                task.present.var.var(),
            ]
        };
        (singles.into_iter())
            .chain(views.iter().map(var))
            .chain(literals.iter().map(|literal| literal.var.var()))
            .chain(terms.iter().map(|term| term.1))
            .chain(self.tasks().flat_map(of_task))
    }

    /// The tasks of a resource that serves one at a time.
    pub fn exclusive_tasks(&self) -> Option<&[Task]> {
        match self {
            Self::Disjunctive(machine) => Some(&machine.tasks),
            Self::SetupMachine(machine) if !machine.setups.allows_batches => Some(&machine.tasks),
            _ => None,
        }
    }

    pub fn for_each_part(&mut self, mut visit: impl FnMut(Part<'_>)) {
        let mut views: &mut [View] = &mut [];
        let mut tasks: [&mut [Task]; 2] = [&mut [], &mut []];
        match self {
            Self::Clause(literals) => literals.iter_mut().map(Part::Literal).for_each(&mut visit),
            Self::Difference(Difference {
                condition, x, y, ..
            }) => {
                visit(Part::Literal(condition));
                [x, y].into_iter().map(Part::Var).for_each(&mut visit);
            }
            Self::Inequality(row) => {
                visit(Part::Literal(&mut row.condition));
                row.terms
                    .iter_mut()
                    .for_each(|term| visit(Part::Var(&mut term.1)));
            }
            Self::Linear(row) => {
                visit(Part::Literal(&mut row.condition));
                row.terms
                    .iter_mut()
                    .for_each(|term| visit(Part::Var(&mut term.1)));
            }
            Self::IsZero { literal, view } => {
                visit(Part::Literal(literal));
                visit(Part::View(view));
            }
            Self::Member { view, .. } => visit(Part::View(view)),
            Self::Maximum { result, arguments } => {
                visit(Part::View(result));
                views = arguments;
            }
            Self::Arithmetic { views: all, .. } => views = &mut all[..],
            Self::Piecewise { views: all, .. } => views = &mut all[..],
            Self::Element {
                index,
                array,
                result,
            } => {
                visit(Part::View(index));
                visit(Part::View(result));
                // Nothing replaces a constant, so an array of them stays shared.
                if array.iter().any(|entry| entry.var.var() != Var::ZERO) {
                    views = Arc::make_mut(array);
                }
            }
            Self::AllDifferent(all)
            | Self::Table { views: all, .. }
            | Self::Circuit(all)
            | Self::Subcircuit(all) => views = all,
            Self::Disjunctive(machine) => tasks[0] = &mut machine.tasks,
            Self::SetupMachine(machine) => tasks[0] = &mut machine.tasks,
            Self::Rectangles(rectangles) => tasks = [&mut rectangles.across, &mut rectangles.up],
            Self::Cumulative(resource) => {
                visit(Part::View(&mut resource.capacity));
                (tasks[0], views) = (&mut resource.tasks, &mut resource.demands);
            }
            Self::Reservoir(reservoir) => {
                (tasks[0], views) = (&mut reservoir.events, &mut reservoir.amounts);
            }
        }
        views.iter_mut().map(Part::View).for_each(&mut visit);
        for task in tasks.into_iter().flatten() {
            visit(Part::View(&mut task.start));
            visit(Part::View(&mut task.duration));
            visit(Part::Literal(&mut task.present));
        }
    }
}
