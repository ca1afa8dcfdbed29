//! One cycle has every node that is not skipped: chains of chosen arcs may not close early, and a
//! node that the possible arcs cut off is skipped. Distinct successors are posted separately.

use crate::engine::core::{Cost, Domains, Lit, Outcome, Propagator, Subscriptions, Word};
use crate::model::Literal;

/// By node, the nodes at the other end of its arcs, rising, with the arcs' literals.
type Arcs<W> = Vec<Vec<(usize, Lit<W>)>>;

/// A graph whose chosen arcs form one cycle.
pub struct Circuit<W> {
    outgoing: Arcs<W>,
    incoming: Arcs<W>,
    /// By node, the literal that it is its own successor.
    skipped: Vec<Lit<W>>,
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
        let mut skipped = vec![!Lit::TRUE; arcs.len()];
        for (source, arcs) in arcs.iter().enumerate() {
            for &(target, literal) in arcs {
                if target == source {
                    skipped[source] = literal.into();
                    continue;
                }
                outgoing[source].push((target, literal.into()));
                incoming[target].push((source, literal.into()));
            }
        }
        let marked = vec![false; arcs.len()];
        Self {
            outgoing,
            incoming,
            skipped,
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
        // By node, the head of the last chain that passed it.
        self.nodes.clear();
        self.nodes.extend(0..count);
        for head in (0..count).filter(|&head| !self.marked[head] && next[head].is_some()) {
            self.causes.clear();
            let mut tail = head;
            while let Some((target, lit)) = next[tail].filter(|_| self.causes.len() < count) {
                self.causes.push(lit);
                self.nodes[target] = head;
                tail = target;
            }
            let is_missed =
                |&node: &usize| self.nodes[node] != head && domains.is_false(self.skipped[node]);
            if let Ok(closing) = self.outgoing[tail].binary_search_by_key(&head, |arc| arc.0)
                && !domains.is_false(self.outgoing[tail][closing].1)
                && let Some(missed) = (0..count).find(is_missed)
            {
                self.causes.push(!self.skipped[missed]);
                domains.imply(!self.outgoing[tail][closing].1, self.causes.iter().copied())?;
            }
        }
        Ok(())
    }

    /// Skips the nodes that the root cannot reach, or that cannot reach it.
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
        let cut_off = (0..arcs.len()).filter(|&node| !self.marked[node]);
        let mut skips = cut_off.map(|node| self.skipped[node]);
        if skips.clone().all(|skip| domains.is_true(skip)) {
            return Ok(());
        }
        let causes = leaving.map(|arc| !arc.1).chain([!self.skipped[self.root]]);
        let reason = domains.store(causes);
        skips.try_for_each(|skip| domains.set(skip, reason))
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
        self.skipped
            .iter()
            .for_each(|&lit| subscriptions.truth(!lit));
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += self
            .outgoing
            .iter()
            .map(|arcs| arcs.len() as u64)
            .sum::<u64>();
        self.keep_chains_open(domains)?;
        let count = self.outgoing.len();
        let mut roots = (1..=count).map(|step| (self.root + step) % count);
        let Some(root) = roots.find(|&node| domains.is_false(self.skipped[node])) else {
            return Ok(());
        };
        self.root = root;
        self.check_reach(true, domains)?;
        self.check_reach(false, domains)
    }
}
