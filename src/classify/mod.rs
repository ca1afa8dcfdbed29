//! Finds the easiest language that holds a presolved model.
//!
//! The model is read as a [`Formula`] of clauses over atoms, which the specialists then solve. Since
//! every run is classified, the two commonest verdicts take one scan and no formula: a model with a
//! side constraint, and a plain network of integer differences.

mod languages;
mod report;

use std::cell::OnceCell;

pub use languages::is_median_closed;
pub use report::{Language, Report};

use crate::exact::{Number, to_rational};
use crate::formula::{Atom, Clause, Decomposition, Formula, Pairs, Reading, read, side_reason};
use crate::model::{Constraint, Model, Sort, Var};
use crate::tuning::{REPORTED_FILL, REPORTED_PAIRS};

/// The languages that restrict anything, easiest first.
const RESTRICTED: [Language; 5] = [
    Language::SimpleTemporal,
    Language::PointAlgebra,
    Language::MedianClosed,
    Language::Binary,
    Language::General,
];

/// What is known of a model's language. Each part is worked out when first asked for.
pub struct Classification<'m> {
    pub model: &'m Model,
    language: OnceCell<Language>,
    outline: OnceCell<(Formula, Reading<'m>)>,
}

/// Classifies a presolved model, before its rationals are put on the grid.
pub fn classify(model: &Model) -> Classification<'_> {
    Classification {
        model,
        language: OnceCell::new(),
        outline: OnceCell::new(),
    }
}

impl<'m> Classification<'m> {
    fn constraints(&self) -> impl Iterator<Item = &'m Constraint> + use<'m> {
        self.model
            .constraints
            .iter()
            .map(|(constraint, _)| constraint)
    }

    /// Whether the model is nothing but unconditional differences of integers.
    pub fn is_integer_network(&self) -> bool {
        let model = self.model;
        model.variables.iter().all(|variable| variable.sort == Sort::Integer)
            && self.constraints().all(|constraint| {
                matches!(constraint, Constraint::Difference(edge) if model.truth(edge.condition) == Some(true))
            })
    }

    /// The first language that fits.
    pub fn language(&self) -> Language {
        *self.language.get_or_init(|| {
            if self.is_integer_network() {
                Language::SimpleTemporal
            } else if self
                .constraints()
                .any(|constraint| side_reason(constraint).is_some())
            {
                Language::Mixed
            } else {
                RESTRICTED
                    .into_iter()
                    .find(|&language| self.outline().fits(language))
                    .unwrap_or(Language::Mixed)
            }
        })
    }

    /// The formula, but with only some pairs of each machine and all-different constraint.
    pub fn outline(&self) -> &Formula {
        &self
            .outline
            .get_or_init(|| read(self.model, Pairs::Neighbours, &[]))
            .0
    }

    /// The number of clauses that the machines and all-different constraints add to the outline.
    pub fn omitted_pairs(&self) -> usize {
        let size = |constraint: &Constraint| match constraint {
            Constraint::Disjunctive(machine) if side_reason(constraint).is_none() => {
                machine.tasks.len()
            }
            Constraint::AllDifferent(views) => views.len(),
            _ => 0,
        };
        self.constraints()
            .map(size)
            .map(|size| size.saturating_sub(2) * size.saturating_sub(3) / 2)
            .sum()
    }

    /// The whole formula, in which the variables in `keep` are points.
    pub fn formula(&self, keep: &[Var]) -> (Formula, Reading<'m>) {
        match self.outline.get() {
            Some(outline) if keep.is_empty() && self.omitted_pairs() == 0 => outline.clone(),
            _ => read(self.model, Pairs::All, keep),
        }
    }

    /// The language and parameters, for a run of the named algorithm.
    pub fn report(&self, algorithm: &'static str) -> Report {
        let (language, outline) = (self.language(), self.outline());
        let scopes = scopes(outline);
        let n = outline.points() - usize::from(!scopes.iter().any(|scope| scope.contains(&0)));
        let easier = RESTRICTED.into_iter().filter(|&easier| easier < language);
        Report {
            language,
            n,
            k: to_rational(&largest_constant(outline)),
            arity: scopes.iter().map(Vec::len).max().unwrap_or(0),
            treewidth: self.treewidth().min(n),
            algorithm,
            rivals: Vec::new(),
            schedule: Vec::new(),
            obstacles: easier
                .filter_map(|easier| outline.obstacle(easier))
                .collect(),
        }
    }

    fn treewidth(&self) -> usize {
        if self.omitted_pairs() > REPORTED_PAIRS {
            return usize::MAX;
        }
        let (formula, _) = self.formula(&[]);
        let mut fill = 0;
        let proceed = |degree: usize| {
            fill += degree * degree;
            fill < REPORTED_FILL
        };
        let mut scopes = scopes(&formula);
        // Parallel constraints would count as a cycle, though one relation can replace them.
        scopes.sort_unstable();
        scopes.dedup_by(|next, kept| next.len() <= 2 && next == kept);
        Decomposition::new(formula.points(), &scopes, 2, proceed).width()
    }
}

/// The distinct points of each clause and side constraint.
fn scopes(formula: &Formula) -> Vec<Vec<usize>> {
    let sides = formula.sides.iter().map(|side| {
        let mut scope: Vec<_> = side
            .scope
            .iter()
            .copied()
            .filter(|&point| point != 0)
            .collect();
        scope.sort_unstable();
        scope.dedup();
        scope
    });
    formula
        .clauses
        .iter()
        .map(Clause::scope)
        .chain(sides)
        .collect()
}

fn largest_constant(formula: &Formula) -> Number {
    let constant = |atom: &Atom| match atom {
        Atom::Simple(simple) => Some(Number::from(simple.cells.largest_constant())),
        Atom::Line(line) => {
            let scaled = line.as_difference()?.2 * Number::from(formula.scale);
            Some(Number::max(-&scaled, scaled))
        }
    };
    formula
        .atoms()
        .filter_map(constant)
        .max()
        .unwrap_or_default()
}
