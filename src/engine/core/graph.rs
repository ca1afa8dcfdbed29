//! The difference graph: conditional edges that carry bounds.
//!
//! Each edge is two arcs, one for upper bounds and its mirror for lower bounds. A variable's arcs
//! lie side by side, active or not, so one scan both pushes its bound along the active arcs and
//! switches off the arcs that it excludes, and nothing needs undoing on backtracking.

use std::collections::BinaryHeap;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::offset::OffsetEdges;
use super::{Domains, Lit, OffsetEdge, Outcome, Past, Reason, Row, Word};
use crate::model::Grouped;
use crate::model::SignedVar;
use crate::tuning::{FIRST_CYCLE_CHECK, LONGEST_UNSORTED_ROUND, OFFSET_SCANS_PER_TURN};

/// `condition -> target <= source + weight`.
#[derive(Clone, Copy, Debug)]
pub struct Edge<W> {
    pub condition: Lit<W>,
    pub source: SignedVar,
    pub target: SignedVar,
    pub weight: W,
}

impl<W: Word> Edge<W> {
    /// Whether it bounds a difference rather than a sum.
    pub fn is_plain(&self) -> bool {
        self.source.is_negated() == self.target.is_negated()
    }

    pub fn mirror(self) -> Self {
        Self {
            source: -self.target,
            target: -self.source,
            ..self
        }
    }
}

#[derive(Clone, Copy)]
struct Arc<W> {
    condition: Lit<W>,
    target: SignedVar,
    weight: W,
}

/// The first arc that `bound` at its source tightens or excludes. This is the hottest loop: it
/// keeps to registers, and takes one unpredictable branch instead of four.
#[inline]
fn first_to_act<W: Word>(arcs: &[Arc<W>], bound: W, uppers: &[W]) -> Option<usize> {
    arcs.iter().position(|arc| {
        let (upper, negated_lower) = (uppers[arc.target.index()], uppers[(-arc.target).index()]);
        let Lit {
            var,
            bound: threshold,
        } = arc.condition;
        let limit = select_unpredictable(uppers[var.index()] <= threshold, upper, -negated_lower);
        bound + arc.weight
            < select_unpredictable(uppers[(-var).index()] <= !threshold, W::min_value(), limit)
    })
}

/// All edges, by source and by condition.
pub struct Graph<W> {
    edges: Vec<Edge<W>>,
    arcs: Grouped<Arc<W>>,
    sources: Vec<SignedVar>,
    guarded: Grouped<u32>,
    pub with_offsets: OffsetEdges<W>,
    /// How many more scans of edges with variable offsets may come before the engine has a turn.
    offset_scans: u32,
    /// Arcs that wait to tighten their targets, by their gain.
    waiting: BinaryHeap<(W, u32)>,
    changes: u64,
    next_cycle_check: u64,
    /// The next event of the trail to propagate.
    head: usize,
    is_deferred: bool,
    /// The event that ended the deferral.
    woken_at: Option<usize>,
}

impl<W: Word> Graph<W> {
    pub fn new() -> Self {
        Self {
            edges: Vec::new(),
            arcs: Grouped::new(0, std::iter::empty()),
            sources: Vec::new(),
            guarded: Grouped::new(0, std::iter::empty()),
            with_offsets: OffsetEdges::new(Vec::new(), 0),
            offset_scans: 0,
            waiting: BinaryHeap::new(),
            changes: 0,
            next_cycle_check: FIRST_CYCLE_CHECK,
            head: 0,
            is_deferred: false,
            woken_at: None,
        }
    }

    /// At a root without events, adds edges.
    pub fn extend(&mut self, edges: Vec<Edge<W>>, with_offsets: Vec<OffsetEdge<W>>, sides: usize) {
        self.edges.extend(edges);
        self.with_offsets.extend(with_offsets, sides);
        self.lay_out(sides);
    }

    fn lay_out(&mut self, sides: usize) {
        let edges = &self.edges;
        let both = edges.iter().flat_map(|&edge| [edge, edge.mirror()]);
        let sources = Grouped::new(
            sides,
            both.clone().map(|edge| (edge.source.index(), edge.source)),
        );
        let arc = |Edge {
                       condition,
                       target,
                       weight,
                       ..
                   }| Arc {
            condition,
            target,
            weight,
        };
        let arcs = Grouped::new(sides, both.map(|edge| (edge.source.index(), arc(edge))));
        let conditional = arcs
            .items
            .iter()
            .zip(0..)
            .filter(|(arc, _)| arc.condition != Lit::TRUE);
        let guarded = Grouped::new(
            sides,
            conditional.map(|(arc, index)| (arc.condition.var.index(), index)),
        );
        (self.arcs, self.sources, self.guarded) = (arcs, sources.items, guarded);
    }

    pub fn size(&self) -> usize {
        self.sources.len()
    }

    /// At a propagated root, drops the edges that are switched off or can never bind.
    pub fn compact(&mut self, domains: &Domains<W>) {
        let count = self.edges.len();
        self.edges.retain(|edge| {
            !domains.is_false(edge.condition)
                && domains.lower(edge.source) + edge.weight < domains.upper(edge.target)
        });
        if self.edges.len() < count {
            self.lay_out(domains.sides());
        }
    }

    /// Lets the graph ignore the trail, above the root, until a bound of one of its nodes moves.
    pub fn defer(&mut self) {
        self.is_deferred = true;
    }

    /// Follows a return to a trail of this length.
    pub fn rewind(&mut self, length: usize) {
        self.head = length;
        self.waiting.clear();
        self.woken_at = self.woken_at.filter(|&position| position < length);
    }

    fn is_asleep(&mut self, domains: &Domains<W>) -> bool {
        if !self.is_deferred || self.woken_at.is_some() || domains.level() == 0 {
            return false;
        }
        let is_node = |side: SignedVar| {
            self.with_offsets.rest_on(side)
                || !self.arcs[side.index()].is_empty()
                || !self.arcs[(-side).index()].is_empty()
        };
        self.woken_at = (self.head..domains.trail().len())
            .find(|&position| is_node(domains.trail()[position].var));
        self.head = if self.woken_at.is_some() {
            0
        } else {
            domains.trail().len()
        };
        self.woken_at.is_none()
    }

    pub fn begin_round(&mut self) {
        (self.changes, self.next_cycle_check) = (0, FIRST_CYCLE_CHECK);
    }

    pub fn scan_all(&mut self, domains: &mut Domains<W>) -> Outcome {
        for side in (0..domains.sides()).map(SignedVar::new) {
            self.scan(side, domains)?;
            if self.with_offsets.rest_on(side) {
                self.with_offsets.scan(side, domains)?;
            }
        }
        Ok(())
    }

    /// Whether the last call of [`Self::propagate`] came to an end.
    #[inline]
    pub fn is_done(&self) -> bool {
        self.offset_scans > 0
    }

    /// Follows the trail. A cycle of edges with variable offsets might never end, so those get a limited turn.
    pub fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        self.offset_scans = OFFSET_SCANS_PER_TURN;
        if self.is_asleep(domains) {
            return Ok(());
        }
        self.follow_trail(domains)?;
        while self.is_done()
            && let Some((_, index)) = self.waiting.pop()
        {
            let arc = self.arcs.items[index as usize];
            let reached = Lit::new(
                arc.target,
                domains.upper(self.sources[index as usize]) + arc.weight,
            );
            if !domains.is_true(reached) {
                self.commit(index as usize, reached, domains)?;
                self.follow_trail(domains)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn follow_trail(&mut self, domains: &mut Domains<W>) -> Outcome {
        while let Some(event) = domains.trail().get(self.head) {
            self.head += 1;
            let (var, old, new) = (event.var, event.old, event.new);
            for slot in self.guarded.range(var.index()) {
                let index = self.guarded.items[slot] as usize;
                let arc = self.arcs.items[index];
                let reach = domains.upper(self.sources[index]) + arc.weight;
                if (new <= arc.condition.bound)
                    & (arc.condition.bound < old)
                    & (reach < domains.upper(arc.target))
                {
                    self.tighten(index, Lit::new(arc.target, reach), domains)?;
                }
            }
            // A bound that has moved again is scanned at its later event.
            if domains.upper(var) == new && !self.arcs.range(var.index()).is_empty() {
                self.scan(var, domains)?;
            }
            if self.with_offsets.rest_on(var) && domains.upper(var) == new {
                self.with_offsets.scan(var, domains)?;
                self.offset_scans -= 1;
                if !self.is_done() {
                    break;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn scan(&mut self, source: SignedVar, domains: &mut Domains<W>) -> Outcome {
        let bound = domains.upper(source);
        let Range { mut start, end } = self.arcs.range(source.index());
        domains.ticks += (end - start) as u64;
        while let Some(skipped) =
            first_to_act(&self.arcs.items[start..end], bound, domains.uppers())
        {
            let index = start + skipped;
            let arc = self.arcs.items[index];
            if domains.is_true(arc.condition) {
                self.tighten(index, Lit::new(arc.target, bound + arc.weight), domains)?;
            } else {
                domains.set(!arc.condition, Reason::Excluded(index as u32))?;
            }
            start = index + 1;
        }
        Ok(())
    }

    #[inline]
    fn tighten(&mut self, arc: usize, reached: Lit<W>, domains: &mut Domains<W>) -> Outcome {
        if self.changes < LONGEST_UNSORTED_ROUND {
            return self.commit(arc, reached, domains);
        }
        self.waiting
            .push((domains.upper(reached.var) - reached.bound, arc as u32));
        Ok(())
    }

    #[inline]
    fn commit(&mut self, arc: usize, reached: Lit<W>, domains: &mut Domains<W>) -> Outcome {
        self.changes += 1;
        if self.changes == self.next_cycle_check {
            self.next_cycle_check *= 2;
            self.refute_cycle_behind(self.sources[arc], domains)?;
        }
        domains.set(reached, Reason::Arc(arc as u32))
    }

    /// Follows the arcs that set the current bounds back from `var`. If they loop, the loop is a
    /// negative cycle, which its conditions alone explain, however wide the domains are.
    #[cold]
    fn refute_cycle_behind(&self, mut var: SignedVar, domains: &mut Domains<W>) -> Outcome {
        let arc_into = |var| match domains.latest_event(var)?.reason {
            Reason::Arc(arc) => Some(arc as usize),
            _ => None,
        };
        // Brent's method: compare with a marker that jumps ahead at each power of two.
        let mut marker = var;
        let mut walked = Vec::new();
        for step in 1u64.. {
            let Some(arc) = arc_into(var) else {
                return Ok(());
            };
            walked.push(self.arcs.items[arc]);
            var = self.sources[arc];
            if var == marker {
                break;
            }
            if step.is_power_of_two() {
                marker = var;
                walked.clear();
            }
        }
        debug_assert!(walked.iter().map(|arc| arc.weight.wide()).sum::<i128>() < 0);
        domains.fail(walked.iter().map(|arc| arc.condition))
    }

    pub fn row(&self, index: u32) -> Row<W> {
        let arc = self.arcs.items[index as usize];
        let terms = [(1, arc.target), (1, -self.sources[index as usize])];
        Row::new(arc.condition, terms, arc.weight.wide())
    }

    #[inline]
    pub fn explain_bound(&self, index: u32, lit: Lit<W>) -> [Lit<W>; 2] {
        let arc = self.arcs.items[index as usize];
        [
            arc.condition,
            Lit::new(self.sources[index as usize], lit.bound - arc.weight),
        ]
    }

    /// The source was too low for the target's lower bound. The slack goes to the target if that
    /// makes its literal a fact, and otherwise to the source.
    #[inline]
    pub fn explain_exclusion(&self, index: u32, past: Past<W>) -> [Lit<W>; 2] {
        let (arc, source) = (
            self.arcs.items[index as usize],
            self.sources[index as usize],
        );
        let tightest = past.upper(source);
        let loosest = -past.upper(-arc.target) - arc.weight - W::ONE;
        let free_target = -past.root_upper(-arc.target) - arc.weight - W::ONE;
        let bound = if free_target >= tightest {
            free_target
        } else {
            loosest.min(past.root_upper(source))
        };
        [
            Lit::new(source, bound),
            !Lit::new(arc.target, bound + arc.weight),
        ]
    }
}
