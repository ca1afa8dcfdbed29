//! What each variable is used for, and the linear constraints as rows of one form.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::model::{
    Constraint, Grouped, Linear, Literal, Model, Origin, Rectangles, Relation, Task, Var, View,
};
use crate::presolve::parts::{for_each_mention, is_boolean, sign};

/// A variable with more values than this does not choose a machine.
pub const MOST_MACHINES: i128 = 64;

/// `condition -> sum(coefficient * variable) <= bound`.
#[derive(Clone, Debug)]
pub struct Row {
    /// The position of its constraint.
    pub source: u32,
    pub condition: Literal,
    pub terms: SmallVec<[(i128, Var); 3]>,
    pub bound: i128,
}

/// How a variable is used. It may be in several ways.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// It is the result of a function of other variables.
    pub is_result: bool,
    /// Its values are names, not quantities: it is an index, or compared for equality.
    pub is_label: bool,
    /// An equation, which may be conditional, was written to define it.
    pub is_owner: bool,
}

pub struct Occurrences<'m> {
    pub model: &'m Model,
    /// By constraint, whether it is a difference that presolve lifted from another.
    is_lifted: Vec<bool>,
    /// By constraint, its distinct variables.
    pub variables: Grouped<Var>,
    /// By variable, the constraints that mention it. Lifted ones are left out of both.
    pub uses: Grouped<u32>,
    pub usage: Vec<Usage>,
    /// By constraint, the variable that it seems written to define, if it is an equation.
    owners: Vec<Option<Var>>,
    /// By variable, the constraint that gives it holes.
    domains: FxHashMap<Var, u32>,
}

impl<'m> Occurrences<'m> {
    pub fn new(model: &'m Model) -> Self {
        let is_lifted = lifted(model);
        let mut mentions = Vec::new();
        let mut last_use = vec![usize::MAX; model.variables.len()];
        for (index, (constraint, _)) in model.constraints.iter().enumerate() {
            for_each_mention(constraint, |mention| {
                let var = mention.var();
                let is_new = std::mem::replace(&mut last_use[var.index()], index) != index;
                if is_new && !is_lifted[index] && model.fixed(var).is_none() {
                    mentions.push((index, var));
                }
            });
        }
        let uses = mentions
            .iter()
            .map(|&(index, var)| (var.index(), index as u32));
        let mut occurrences = Self {
            variables: Grouped::new(model.constraints.len(), mentions.iter().copied()),
            uses: Grouped::new(model.variables.len(), uses),
            usage: Vec::new(),
            owners: vec![None; model.constraints.len()],
            domains: (model.constraints.iter().zip(0..))
                .filter_map(|(entry, index)| match entry.0 {
                    Constraint::Member { view, .. } => Some((view.var.var(), index)),
                    _ => None,
                })
                .collect(),
            is_lifted,
            model,
        };
        occurrences.usage = occurrences.classify_uses();
        for (index, constraint) in occurrences.stated().collect::<Vec<_>>() {
            if let Constraint::Linear(linear) = constraint
                && let Some(owner) = occurrences.find_owner(linear)
            {
                occurrences.usage[owner.index()].is_owner = true;
                occurrences.owners[index as usize] = Some(owner);
            }
        }
        occurrences
    }

    fn classify_uses(&self) -> Vec<Usage> {
        let mut usage = vec![Usage::default(); self.model.variables.len()];
        for (_, constraint) in self.stated() {
            if let Some(result) = self.result_of(constraint) {
                usage[result.index()].is_result = true;
            }
            let labels: &[View] = match constraint {
                Constraint::Element { index: view, .. } | Constraint::IsZero { view, .. } => {
                    std::slice::from_ref(view)
                }
                Constraint::AllDifferent(views)
                | Constraint::Circuit(views)
                | Constraint::Subcircuit(views)
                | Constraint::Table { views, .. } => views,
                _ => &[],
            };
            let mut label = |var: Var| usage[var.index()].is_label = true;
            labels.iter().for_each(|view| label(view.var.var()));
            match constraint {
                Constraint::Rectangles(rectangles) => {
                    let lanes = self.lanes(rectangles).map_or(&[][..], |axes| axes[1]);
                    lanes.iter().for_each(|lane| label(lane.start.var.var()));
                }
                Constraint::Linear(linear) if linear.relation == Relation::NotEqual => {
                    self.compared(linear).into_iter().flatten().for_each(label);
                }
                _ => {}
            }
        }
        usage
    }

    /// The constraints with their positions, but for the lifted ones.
    pub fn stated(&self) -> impl Iterator<Item = (u32, &'m Constraint)> + Clone {
        let all = (0..).zip(&self.model.constraints);
        all.filter(|&(index, _)| !self.is_lifted[index as usize])
            .map(|(index, entry)| (index, &entry.0))
    }

    pub fn constraint(&self, index: u32) -> &'m Constraint {
        &self.model.constraints[index as usize].0
    }

    pub fn origin(&self, index: u32) -> Origin {
        self.model.constraints[index as usize].1
    }

    pub fn width(&self, var: Var) -> i128 {
        self.model.upper(var) - self.model.lower(var)
    }

    pub fn is_boolean(&self, var: Var) -> bool {
        is_boolean(self.model, var)
    }

    /// The variable that a function gives its value to.
    pub fn result_of(&self, constraint: &Constraint) -> Option<Var> {
        match constraint {
            Constraint::Maximum { result, .. } => Some(result.var.var()),
            Constraint::Element { result, .. } => Some(result.var.var()),
            Constraint::Arithmetic { views, .. } => Some(views[2].var.var()),
            Constraint::Piecewise { views, .. } => Some(views[1].var.var()),
            Constraint::IsZero { literal, .. } => {
                Some(literal.var.var()).filter(|&var| self.is_boolean(var))
            }
            _ => None,
        }
    }

    /// The literals of a constraint that says that exactly one of them holds.
    pub fn exactly_one(&self, index: u32) -> Option<Vec<Literal>> {
        Some(self.cardinality(index).filter(|group| group.0 == 1)?.1)
    }

    /// The same for any number of them, short of all.
    pub fn cardinality(&self, index: u32) -> Option<(usize, Vec<Literal>)> {
        let Constraint::Linear(linear) = self.constraint(index) else {
            return None;
        };
        let is_unit = |term: &(i128, Var)| term.0.abs() == 1 && self.is_boolean(term.1);
        let literal = |&(coefficient, var): &(i128, Var)| match coefficient {
            1 => View::from(var).at_least(1),
            _ => View::from(var).at_most(0),
        };
        let count = linear.bound + linear.terms.iter().filter(|term| term.0 < 0).count() as i128;
        let is_cardinality = (linear.condition, linear.relation)
            == (Literal::TRUE, Relation::Equal)
            && linear.terms.iter().all(is_unit)
            && (1..linear.terms.len().max(2) as i128).contains(&count);
        is_cardinality.then(|| (count as usize, linear.terms.iter().map(literal).collect()))
    }

    /// The literals that binary clauses say follow from one.
    pub fn implied_by(&self, literal: Literal) -> impl Iterator<Item = Literal> {
        self.uses[literal.var.var().index()]
            .iter()
            .filter_map(move |&index| match self.constraint(index) {
                Constraint::Clause(literals) => match literals[..] {
                    [own, other] | [other, own] if own == !literal => Some(other),
                    _ => None,
                },
                _ => None,
            })
    }

    /// The two variables of few values that a constraint says are equal, or unequal. Presolve may have
    /// shifted or mirrored either.
    pub fn compared(&self, linear: &Linear) -> Option<[Var; 2]> {
        let &[(a, x), (b, y)] = &linear.terms[..] else {
            return None;
        };
        let is_small = |var| self.width(var) < MOST_MACHINES;
        (a.abs() == 1 && b.abs() == 1 && is_small(x) && is_small(y)).then_some([x, y])
    }

    /// Where rectangles are one unit thick, so that one axis names a machine: the other axis, then that.
    pub fn lanes(&self, rectangles: &'m Rectangles) -> Option<[&'m [Task]; 2]> {
        let Rectangles { across, up } = rectangles;
        let is_lane = |task: &Task| {
            self.model.fixed(task.duration) == Some(1)
                && self.width(task.start.var.var()) < MOST_MACHINES
        };
        let axes = [[&across[..], up], [up, across]];
        axes.into_iter().find(|axes| axes[1].iter().all(is_lane))
    }

    /// The values that a variable of few values may take.
    pub fn values(&self, var: Var) -> impl Iterator<Item = i128> {
        (self.model.lower(var)..=self.model.upper(var))
            .filter(move |&value| self.may_take(var, value))
    }

    /// Whether a value is in the domain of a variable.
    pub fn may_take(&self, var: Var, value: i128) -> bool {
        let domain = self.domains.get(&var).map(|&index| self.constraint(index));
        (self.model.lower(var)..=self.model.upper(var)).contains(&value)
            && domain.is_none_or(|domain| {
                domain.violation(|own| if own == var { value } else { 0 }) == 0
            })
    }

    /// The variable that an equation seems written to define.
    pub fn owner(&self, constraint: u32) -> Option<Var> {
        self.owners[constraint as usize]
    }

    fn find_owner(&self, linear: &Linear) -> Option<Var> {
        let is_free =
            |term: &&(i128, Var)| term.0.abs() == 1 && !self.usage[term.1.index()].is_result;
        let candidates = linear.terms.iter().filter(is_free);
        let owner = match linear.relation {
            Relation::Equal if linear.terms.len() == 2 && linear.condition != Literal::TRUE => {
                // MiniZinc declares a copy after its original.
                candidates.max_by_key(|term| term.1)
            }
            Relation::Equal => match lone_term(linear) {
                Some(lone) => Some(lone).filter(is_free),
                None => candidates
                    .filter(|term| !self.is_boolean(term.1))
                    .max_by_key(|term| self.width(term.1)),
            },
            _ => None,
        };
        owner.map(|term| term.1)
    }

    /// The rows that a constraint implies: one for an inequality, two for an equation, and one for each
    /// argument of a maximum.
    pub fn rows(&self, source: u32) -> SmallVec<[Row; 2]> {
        let row = |condition, terms, bound| Row {
            source,
            condition,
            terms,
            bound,
        };
        match self.constraint(source) {
            Constraint::Difference(d) => {
                smallvec![row(d.condition, smallvec![(1, d.x), (-1, d.y)], d.bound)]
            }
            Constraint::Linear(linear) => {
                let signs: &[i128] = match linear.relation {
                    Relation::AtMost => &[1],
                    Relation::Equal => &[1, -1],
                    Relation::NotEqual => &[],
                };
                let signed = |&sign: &i128| {
                    let terms = linear.terms.iter().map(|term| (sign * term.0, term.1));
                    row(linear.condition, terms.collect(), sign * linear.bound)
                };
                signs.iter().map(signed).collect()
            }
            Constraint::Maximum { result, arguments } => {
                let below = |argument: &View| {
                    let terms = [argument.var, -result.var].map(|var| (sign(var), var.var()));
                    let terms = terms.into_iter().filter(|term| term.1 != Var::ZERO);
                    row(
                        Literal::TRUE,
                        terms.collect(),
                        result.offset - argument.offset,
                    )
                };
                arguments.iter().map(below).collect()
            }
            _ => SmallVec::new(),
        }
    }

    /// The widest variable that the row has with this coefficient, Booleans apart.
    pub fn widest(&self, row: &Row, coefficient: i128) -> Option<Var> {
        let side = row.terms.iter().filter(|term| term.0 == coefficient);
        side.map(|term| term.1)
            .filter(|&var| !self.is_boolean(var))
            .max_by_key(|&var| self.width(var))
    }
}

/// The term that stands alone on its side of an equation, opposite several others.
pub fn lone_term(linear: &Linear) -> Option<&(i128, Var)> {
    let positives = linear.terms.iter().filter(|term| term.0 > 0).count();
    match (positives, linear.terms.len() - positives) {
        (1, 2..) => linear.terms.iter().find(|term| term.0 > 0),
        (2.., 1) => linear.terms.iter().find(|term| term.0 < 0),
        _ => None,
    }
}

/// Whether an equation was written to define a variable as what is left of a time, as a lateness
/// is. MiniZinc declares a result after its arguments.
pub fn is_slack(constraint: &Constraint, var: Var) -> bool {
    matches!(constraint, Constraint::Linear(linear)
        if linear.relation == Relation::Equal && linear.terms.iter().all(|term| term.1 <= var))
}

/// A lifted difference has the origin of the constraint that it was lifted from.
fn lifted(model: &Model) -> Vec<bool> {
    let is_source = |constraint: &Constraint| match constraint {
        Constraint::Linear(linear) => linear.terms.len() > 2,
        other => matches!(
            other,
            Constraint::Maximum { .. } | Constraint::Element { .. }
        ),
    };
    let sources: FxHashSet<Origin> = (model.constraints.iter())
        .filter(|(constraint, origin)| is_source(constraint) && *origin != Origin::Derived)
        .map(|entry| entry.1)
        .collect();
    let is_lifted = |(constraint, origin): &(Constraint, Origin)| {
        matches!(constraint, Constraint::Difference(_)) && sources.contains(origin)
    };
    model.constraints.iter().map(is_lifted).collect()
}
