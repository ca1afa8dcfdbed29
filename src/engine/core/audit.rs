//! In debug builds, tests each inference and each learnt clause against a known solution, so that
//! a wrong one fails where it is made.

use super::{Engine, Lit, Reason, Word};

impl<W: Word> Engine<W> {
    /// Gives the values of the first variables in a solution. Release builds ignore them.
    pub fn expect(&mut self, solution: Vec<i128>) {
        self.known_solution = cfg!(debug_assertions).then_some(solution);
    }

    /// Whether the known solution is sure to make all of `literals` true.
    fn is_known_to_meet(&self, mut literals: impl Iterator<Item = Lit<W>>) -> bool {
        let solution = self
            .known_solution
            .as_ref()
            .filter(|_| cfg!(debug_assertions));
        solution.is_some_and(|values| {
            literals.all(|lit| lit.var.var().index() < values.len() && lit.wide().holds(values))
        })
    }

    /// Takes a clause from outside, which may rule the known solution out.
    pub fn trust(&mut self, clause: &[Lit<W>]) {
        if self.is_known_to_meet(clause.iter().map(|&lit| !lit)) {
            self.known_solution = None;
        }
    }

    /// Tests that the known solution does not meet all of the literals.
    #[inline]
    pub fn audit_nogood(&self, nogood: impl Iterator<Item = Lit<W>> + Clone) {
        debug_assert!(
            !self.is_known_to_meet(nogood.clone()),
            "the known solution meets the nogood {:?}",
            nogood.collect::<Vec<_>>()
        );
    }

    /// Tests the reasons of the events from `start` on, and of the conflict if there is one.
    #[inline]
    pub fn audit_events(&mut self, start: usize, has_failed: bool) {
        if !cfg!(debug_assertions) || self.known_solution.is_none() {
            return;
        }
        let length = self.domains.trail().len();
        for position in start..length + usize::from(has_failed) {
            let (lit, reason) = match self.domains.trail().get(position) {
                Some(event) => (Lit::new(event.var, event.new), event.reason),
                None => self.domains.failure(),
            };
            if reason != Reason::Given {
                let mut nogood = vec![!lit];
                self.explain(lit, reason, position, &mut nogood);
                self.audit_nogood(nogood.iter().copied());
            }
        }
    }
}
