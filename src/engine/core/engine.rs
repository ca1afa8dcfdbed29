//! Joins the bounds, the clauses, the graph and the propagators: propagate, explain, backtrack.

use super::clauses::{Clauses, Tier};
use super::graph::{Edge, Graph};
use super::propagator::Agenda;
use super::{Domains, Lit, OffsetEdge, Outcome, Propagator, Reason, Row, Word};
use crate::model::{Stop, Variable};
use crate::tuning::Pace;

/// A set of constraints under a stack of decisions.
pub struct Engine<W> {
    pub domains: Domains<W>,
    pub(super) clauses: Clauses<W>,
    pub(super) graph: Graph<W>,
    pub(super) agenda: Agenda<W>,
    pub(super) pace: Pace,
    /// Whether the last propagation yielded before its end.
    pub(super) has_yielded: bool,
    /// A restart undoes a round that yielded, so each lets later ones run longer, and all end.
    pub(super) extra_moves: usize,
    /// Whether the root has bounds that some constraint has not seen, and that are on no trail.
    pub(super) is_root_behind: bool,
    pub(super) known_solution: Option<Vec<i128>>,
    stop: Stop,
    /// How many bounds have been set and undone.
    pub propagations: u64,
}

/// What is added to an engine at once. Its variables are numbered after the engine's.
pub struct Extension<'a, W> {
    pub variables: &'a [Variable],
    pub edges: Vec<Edge<W>>,
    pub offset_edges: Vec<OffsetEdge<W>>,
    pub propagators: Vec<Box<dyn Propagator<W>>>,
}

impl<W: Word> Engine<W> {
    /// An engine without even the constant variable.
    pub fn new(pace: Pace, stop: Stop) -> Self {
        Self {
            domains: Domains::new(),
            clauses: Clauses::new(),
            graph: Graph::new(),
            agenda: Agenda::new(),
            pace,
            has_yielded: false,
            extra_moves: 0,
            is_root_behind: false,
            known_solution: None,
            stop,
            propagations: 0,
        }
    }

    /// At the root, after a propagation, grows. That costs about [`Self::size`].
    pub fn extend(&mut self, extension: Extension<W>) {
        debug_assert!(self.domains.level() == 0 && self.domains.trail().is_empty());
        self.domains.add_variables(extension.variables);
        let sides = self.domains.sides();
        self.clauses.grow(&self.domains);
        self.graph
            .extend(extension.edges, extension.offset_edges, sides);
        self.agenda.extend(extension.propagators, sides);
        self.is_root_behind = true;
        self.domains.ticks += self.size();
    }

    /// Leaves the edges to a propagator for as long as no bound of their ends moves.
    pub fn defer_graph(&mut self) {
        self.graph.defer();
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.is_requested()
    }

    /// Whether the last propagation that met no conflict reached its fixed point.
    pub fn is_at_rest(&self) -> bool {
        !self.has_yielded && !self.is_stopped()
    }

    pub(super) fn settle_root(&mut self) {
        self.domains.settle_root();
        self.rewind();
    }

    fn rewind(&mut self) {
        let length = self.domains.trail().len();
        self.propagations += (self.clauses.head.max(length) - length) as u64;
        (self.clauses.head, self.agenda.head) = (length, length);
        self.graph.rewind(length);
    }

    /// Opens a level with an open literal, at a fixed point.
    pub fn decide(&mut self, lit: Lit<W>) {
        debug_assert!(self.domains.is_open(lit));
        self.domains.open_level();
        self.domains
            .set(lit, Reason::Given)
            .expect("a decision is open");
    }

    /// Opens one level with all of `literals`, and propagates. A conflict cannot be analysed.
    pub fn try_all(&mut self, literals: impl IntoIterator<Item = Lit<W>>) -> Outcome {
        self.domains.open_level();
        literals
            .into_iter()
            .try_for_each(|lit| self.domains.set(lit, Reason::Given))?;
        if self.is_root_behind {
            self.wake_all()?;
        }
        self.propagate()
    }

    pub fn backtrack(&mut self, level: u32) {
        if level < self.domains.level() {
            self.domains.ticks +=
                4 * (self.domains.trail().len() - self.domains.trail_length_at(level)) as u64;
            self.domains.backtrack(level);
            self.agenda.backtrack(level);
            self.has_yielded = level == 0 && self.is_root_behind;
            self.rewind();
        }
    }

    /// At the root, adds a clause of the model, whose literals are on distinct signed variables.
    pub fn add_clause(&mut self, literals: &mut Vec<Lit<W>>) -> Outcome {
        self.import(literals, 0)
    }

    fn tier(&self, glue: u32) -> Tier {
        match glue {
            _ if glue <= self.pace.kept_glue => Tier::Permanent,
            _ if glue <= self.pace.favoured_glue => Tier::WhileUsed,
            _ => Tier::WhileActive,
        }
    }

    /// At the root, adds a clause that follows from the others, and spans at most `glue` levels.
    pub fn import(&mut self, literals: &mut Vec<Lit<W>>, glue: u32) -> Outcome {
        debug_assert_eq!(self.domains.level(), 0);
        self.trust(literals);
        if literals.iter().any(|&lit| self.domains.is_true(lit)) {
            return Ok(());
        }
        literals.retain(|&lit| !self.domains.is_false(lit));
        match literals[..] {
            [] => self.domains.fail([]),
            [lit] => self.domains.set(lit, Reason::Given),
            _ => {
                self.clauses.add(literals, self.tier(glue));
                Ok(())
            }
        }
    }

    /// Adds a clause whose first literal is open, and whose second turned false last.
    pub fn learn(&mut self, literals: &[Lit<W>], glue: u32) {
        self.audit_nogood(literals.iter().map(|&lit| !lit));
        let reason = match literals {
            [_] => Reason::Given,
            _ => Reason::Clause(self.clauses.add(literals, self.tier(glue))),
        };
        self.clauses.age();
        self.domains
            .set(literals[0], reason)
            .expect("the first literal is open");
    }

    /// Adds, for good, a clause whose literals are all false and whose first two turned so last.
    pub fn forbid(&mut self, literals: &[Lit<W>]) -> Outcome {
        self.trust(literals);
        let reason = match literals {
            [] => return self.domains.fail([]),
            [_] => self.domains.store([]),
            _ => Reason::Clause(self.clauses.add(literals, Tier::Permanent)),
        };
        self.domains.set(literals[0], reason)
    }

    /// Appends literals that imply `lit` and were true before `position`, where `reason` set it.
    #[inline]
    pub fn explain(
        &mut self,
        lit: Lit<W>,
        reason: Reason,
        position: usize,
        causes: &mut Vec<Lit<W>>,
    ) {
        let past = self.domains.before(position);
        match reason {
            Reason::Given => unreachable!("a decision has no explanation"),
            Reason::Clause(clause) => {
                let others = self
                    .clauses
                    .literals(clause)
                    .iter()
                    .filter(|other| other.var != lit.var);
                causes.extend(others.map(|&other| !other));
            }
            Reason::Arc(arc) => causes.extend(self.graph.explain_bound(arc, lit)),
            Reason::Excluded(arc) => causes.extend(self.graph.explain_exclusion(arc, past)),
            Reason::OffsetEdge { edge, term } => self
                .graph
                .with_offsets
                .explain(edge, term, lit, past, causes),
            Reason::Stored { start, end } => {
                causes.extend_from_slice(self.domains.stored(start, end))
            }
            Reason::Lazy { propagator, tag } => {
                self.agenda
                    .propagator(propagator)
                    .explain(tag, lit, past, causes);
            }
        }
    }

    /// The linear constraint that caused the event at `position`, if one did.
    pub(super) fn row_of(&mut self, position: usize) -> Option<Row<W>> {
        let row = match self.domains.trail()[position].reason {
            Reason::Arc(arc) => self.graph.row(arc),
            Reason::OffsetEdge { edge, .. } => self.graph.with_offsets.row(edge),
            Reason::Lazy { propagator, tag } => {
                self.agenda.propagator(propagator).row(tag, &self.domains)?
            }
            _ => return None,
        };
        row.conditions
            .iter()
            .all(|&lit| !self.domains.is_false(lit))
            .then_some(row)
    }

    /// Whether that constraint holds at the root.
    pub fn follows_from_fixed_row(&mut self, position: usize) -> bool {
        let conditions = self.row_of(position).map(|row| row.conditions);
        conditions.is_some_and(|all| all.iter().all(|&lit| self.domains.is_true_at_root(lit)))
    }

    /// Appends true literals that contradict each other, after a conflict.
    pub fn explain_conflict(&mut self, causes: &mut Vec<Lit<W>>) {
        let (lit, reason) = self.domains.failure();
        self.credit(reason);
        self.explain(lit, reason, self.domains.trail().len(), causes);
        causes.push(!lit);
    }

    /// Notes that a reason took part in a conflict.
    #[inline]
    pub(super) fn credit(&mut self, reason: Reason) {
        if let Reason::Clause(clause) = reason {
            self.clauses.touch(clause);
        }
    }

    /// Protects the clauses that hold up the current branch, so that a restart finds its way back.
    pub fn credit_branch(&mut self) {
        for position in 0..self.domains.trail().len() {
            self.credit(self.domains.trail()[position].reason);
        }
    }

    /// How many learnt clauses may be forgotten.
    pub fn forgettable(&self) -> usize {
        self.clauses.forgettable()
    }

    /// What [`Self::simplify`] costs, in ticks.
    pub fn size(&self) -> u64 {
        (self.clauses.size() + self.graph.size() + self.domains.sides()) as u64
    }

    /// At a propagated root, drops what the root decides, and with `forget` the less useful clauses.
    pub fn simplify(&mut self, forget: bool) {
        if !self.is_at_rest() {
            return;
        }
        if forget {
            self.clauses.forget();
        }
        self.clauses.compact(&self.domains);
        self.graph.compact(&self.domains);
        self.domains.ticks += self.size();
    }
}
