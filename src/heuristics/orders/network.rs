//! The arcs between times that the present orders and choices imply, with the times, and the way back.

use smallvec::SmallVec;

use crate::heuristics::frame::NONE;

/// `from + length <= to`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Arrow {
    pub from: u32,
    pub to: u32,
    pub length: i64,
}

impl Arrow {
    pub const OFF: Self = Self {
        from: NONE,
        to: NONE,
        length: 0,
    };

    pub fn is_on(self) -> bool {
        self.from != NONE
    }
}

pub struct TimeNetwork {
    /// Each belongs to a lag or an interval, which switches it on and points it.
    pub arcs: Vec<Arrow>,
    /// By node, the arcs that are on.
    pub entering: Vec<SmallVec<[u32; 4]>>,
    pub leaving: Vec<SmallVec<[u32; 4]>>,
    pub times: Vec<i64>,
    /// The changes since the last commit, each with what was there before.
    pub changed_arcs: Vec<(u32, Arrow)>,
    pub changed_times: Vec<(u32, i64)>,
    pub ticks: u64,
}

impl TimeNetwork {
    pub fn new(nodes: usize, arcs: usize) -> Self {
        Self {
            arcs: vec![Arrow::OFF; arcs],
            entering: vec![SmallVec::new(); nodes],
            leaving: vec![SmallVec::new(); nodes],
            times: vec![0; nodes],
            changed_arcs: Vec::new(),
            changed_times: Vec::new(),
            ticks: 0,
        }
    }

    #[inline]
    pub fn slack(&self, arc: u32) -> i64 {
        let Arrow { from, to, length } = self.arcs[arc as usize];
        self.times[to as usize] - self.times[from as usize] - length
    }

    #[inline]
    pub fn set_time(&mut self, node: u32, time: i64) {
        let old = std::mem::replace(&mut self.times[node as usize], time);
        self.changed_times.push((node, old));
    }

    pub fn set_arc(&mut self, id: u32, arc: Arrow) {
        let arc = if arc.from == arc.to && arc.length <= 0 {
            Arrow::OFF
        } else {
            arc
        };
        if self.arcs[id as usize] != arc {
            let old = self.replace(id, arc);
            self.changed_arcs.push((id, old));
        }
    }

    fn replace(&mut self, id: u32, new: Arrow) -> Arrow {
        let old = std::mem::replace(&mut self.arcs[id as usize], new);
        for (lists, old, new) in [
            (&mut self.leaving, old.from, new.from),
            (&mut self.entering, old.to, new.to),
        ] {
            if old != new {
                if let Some(list) = lists.get_mut(old as usize) {
                    let place = list.iter().position(|&other| other == id);
                    list.swap_remove(place.expect("it was on"));
                }
                if let Some(list) = lists.get_mut(new as usize) {
                    list.push(id);
                }
            }
        }
        self.ticks += 6;
        old
    }

    pub fn commit(&mut self) {
        self.changed_arcs.clear();
        self.changed_times.clear();
    }

    pub fn undo(&mut self) {
        while let Some((id, old)) = self.changed_arcs.pop() {
            self.replace(id, old);
        }
        for (node, old) in self.changed_times.drain(..).rev() {
            self.times[node as usize] = old;
        }
    }
}
