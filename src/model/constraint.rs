//! The constraints of the IR. A condition only implies its constraint; a reification is two of them.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{Linear, Literal, Rational, Var, View};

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
}

impl Constraint {
    /// The tasks of a resource; none for any other constraint.
    pub fn tasks(&self) -> impl Iterator<Item = &Task> + Clone {
        let lists: [&[Task]; 2] = match self {
            Self::Disjunctive(machine) => [&machine.tasks, &[]],
            Self::Cumulative(resource) => [&resource.tasks, &[]],
            Self::Rectangles(rectangles) => [&rectangles.across, &rectangles.up],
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
            Self::Disjunctive(_) | Self::Rectangles(_) => {}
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
}
