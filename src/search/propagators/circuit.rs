//! No cycle misses a node: chains of chosen arcs may not close early, and the possible arcs keep
//! every node reachable. Distinct successors are posted separately.

use crate::model::Literal;
use crate::search::core::{Cost, Domains, Lit, Outcome, Propagator, Subscriptions, Word};

/// By node, the nodes at the other end of its arcs, rising, with the arcs' literals.
type Arcs<W> = Vec<Vec<(usize, Lit<W>)>>;

/// A graph whose chosen arcs form one cycle.
pub struct Circuit<W> {
    outgoing: Arcs<W>,
    incoming: Arcs<W>,
    /// Where the next walk starts. It moves on, so that different cuts are found.
    root: usize,
    marked: Vec<bool>,
    nodes: Vec<usize>,
    causes: Vec<Lit<W>>,
}

impl<W: Word> Circuit<W> {
    pub fn new(arcs: &[Vec<(usize, Literal)>]) -> Self {
        let mut outgoing = vec![Vec::new(); arcs.len()];
        let mut incoming = outgoing.clone();
        for (source, arcs) in arcs.iter().enumerate() {
            for &(target, literal) in arcs {
                outgoing[source].push((target, literal.into()));
                incoming[target].push((source, literal.into()));
            }
        }
        let marked = vec![false; arcs.len()];
        Self {
            outgoing,
            incoming,
            root: 0,
            marked,
            nodes: Vec::new(),
            causes: Vec::new(),
        }
    }

    fn keep_chains_open(&mut self, domains: &mut Domains<W>) -> Outcome {
        let count = self.outgoing.len();
        let chosen =
            |arcs: &Vec<(usize, Lit<W>)>| arcs.iter().copied().find(|arc| domains.is_true(arc.1));
        let next: Vec<Option<(usize, Lit<W>)>> = self.outgoing.iter().map(chosen).collect();
        self.marked.fill(false);
        next.iter()
            .flatten()
            .for_each(|arc| self.marked[arc.0] = true);
        for head in (0..count).filter(|&head| !self.marked[head]) {
            self.causes.clear();
            let mut tail = head;
            while let Some((target, lit)) = next[tail].filter(|_| self.causes.len() < count) {
                self.causes.push(lit);
                tail = target;
            }
            if self.causes.len() + 1 < count
                && let Ok(closing) = self.outgoing[tail].binary_search_by_key(&head, |arc| arc.0)
            {
                domains.imply(!self.outgoing[tail][closing].1, self.causes.iter().copied())?;
            }
        }
        Ok(())
    }

    /// Fails if no possible arc leaves the nodes that the root reaches.
    fn check_reach(&mut self, forward: bool, domains: &mut Domains<W>) -> Outcome {
        let arcs = if forward {
            &self.outgoing
        } else {
            &self.incoming
        };
        self.marked.fill(false);
        self.marked[self.root] = true;
        self.nodes.clear();
        self.nodes.push(self.root);
        let mut visited = 0;
        while let Some(&node) = self.nodes.get(visited) {
            visited += 1;
            domains.ticks += arcs[node].len() as u64;
            for &(other, lit) in &arcs[node] {
                if !self.marked[other] && !domains.is_false(lit) {
                    self.marked[other] = true;
                    self.nodes.push(other);
                }
            }
            if self.nodes.len() == arcs.len() {
                return Ok(());
            }
        }
        let leaving = self
            .nodes
            .iter()
            .flat_map(|&node| &arcs[node])
            .filter(|arc| !self.marked[arc.0]);
        domains.fail(leaving.map(|arc| !arc.1))
    }
}

impl<W: Word> Propagator<W> for Circuit<W> {
    fn cost(&self) -> Cost {
        Cost::High
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for &(_, lit) in self.outgoing.iter().flatten() {
            subscriptions.truth(lit);
            subscriptions.truth(!lit);
        }
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += self
            .outgoing
            .iter()
            .map(|arcs| arcs.len() as u64)
            .sum::<u64>();
        self.keep_chains_open(domains)?;
        self.root = (self.root + 1) % self.outgoing.len();
        self.check_reach(true, domains)?;
        self.check_reach(false, domains)
    }
}
