//! Packs rectangles from the bottom up. The lowest gap of the skyline takes the rectangle that fits
//! it best, and among equals the first of a list (Leung, Zhang and Sim).

use fastrand::Rng;

use super::decoder::{Complaint, Decoder};
use super::frame::{Frame, Interval, length};
use super::invariants::{FAR, Invariants};
use super::moves::Move;
use crate::model::schedule::TimeId;

/// A rectangle as the choices have it.
#[derive(Clone, Copy)]
struct Piece {
    item: usize,
    width: i64,
    height: i64,
    /// The least and the greatest left edge, and the least bottom.
    lefts: (i64, i64),
    floor: i64,
}

pub struct Skyline {
    /// The intervals of each rectangle, across and up. Up is the axis that costs.
    items: Vec<[Interval; 2]>,
    list: Vec<usize>,
    saved: Vec<usize>,
    /// The left edge and the height of each stretch, between two walls.
    stretches: Vec<(i64, i64)>,
    pieces: Vec<Piece>,
    /// The mean height of the skyline, now and at the last commit.
    levels: [f64; 2],
}

impl Skyline {
    pub fn new(frame: &Frame) -> Self {
        let [mut across, mut up] = frame.areas[0]
            .clone()
            .map(|intervals| &frame.intervals[intervals]);
        let costs = |interval: &Interval| {
            frame
                .terms
                .iter()
                .flat_map(|term| &term.1)
                .any(|ramp| ramp.moment.time == interval.start.time)
        };
        if across.iter().any(costs) && !up.iter().any(costs) {
            std::mem::swap(&mut across, &mut up);
        }
        Self {
            items: across
                .iter()
                .zip(up)
                .map(|(&across, &up)| [across, up])
                .collect(),
            list: Vec::new(),
            saved: Vec::new(),
            stretches: Vec::new(),
            pieces: Vec::new(),
            levels: [0.0; 2],
        }
    }

    fn read_pieces(&mut self, frame: &Frame, invariants: &Invariants) {
        let present = self
            .list
            .iter()
            .filter(|&&item| invariants.value(self.items[item][0].absence) <= 0);
        self.pieces.clear();
        self.pieces.extend(present.map(|&item| {
            let [(width, lefts), (height, (floor, _))] = self.items[item].map(|interval| {
                let (lead, (lower, upper)) = (
                    length(invariants, interval.start.shift),
                    frame.windows[interval.start.time as usize],
                );
                (
                    (length(invariants, interval.end.shift) - lead).max(0),
                    (lower + lead, upper + lead),
                )
            });
            Piece {
                item,
                width,
                height,
                lefts,
                floor,
            }
        }));
    }

    fn pack(&mut self, frame: &Frame, invariants: &mut Invariants) {
        self.read_pieces(frame, invariants);
        let least = |of: fn(&Piece) -> i64| self.pieces.iter().map(of).min().unwrap_or(0);
        let (left, right) = (
            least(|piece| piece.lefts.0),
            -least(|piece| -piece.lefts.1 - piece.width),
        );
        self.stretches = vec![
            (left, FAR),
            (left, least(|piece| piece.floor)),
            (right, FAR),
        ];
        while !self.pieces.is_empty() {
            let gap = (1..self.stretches.len() - 1)
                .min_by_key(|&index| self.stretches[index].1)
                .expect("there is one");
            invariants.ticks += 20 + (self.stretches.len() + self.pieces.len()) as u64;
            let Some((place, x)) = self.best_for(gap) else {
                self.raise(gap);
                continue;
            };
            let (piece, y) = (self.pieces.remove(place), self.stretches[gap].1);
            for (interval, value) in self.items[piece.item].iter().zip([x, y]) {
                invariants.set(
                    frame.inputs[interval.start.time as usize],
                    value - length(invariants, interval.start.shift),
                );
            }
            let end = self.stretches[gap + 1].0;
            let cover = [(x, y + piece.height), ((x + piece.width).min(end), y)];
            self.stretches.splice(gap + 1..gap + 1, cover);
            self.tidy();
        }
        let areas = self.stretches[1..]
            .windows(2)
            .map(|two| (two[1].0 - two[0].0) as f64 * two[0].1 as f64);
        self.levels[0] = areas.sum::<f64>() / (right - left).max(1) as f64;
    }

    /// The place in the list of the piece that suits a gap best, and its left edge.
    fn best_for(&self, gap: usize) -> Option<(usize, i64)> {
        let [(_, left_wall), (start, level), (end, right_wall)] =
            [0, 1, 2].map(|index| self.stretches[gap + index - 1]);
        let (taller, shorter) = (left_wall.max(right_wall), left_wall.min(right_wall));
        let mut best: Option<(u8, usize, i64)> = None;
        for (place, piece) in self.pieces.iter().enumerate() {
            let (first, last) = (
                piece.lefts.0.max(start),
                piece.lefts.1.min(end - piece.width),
            );
            // A piece that fits nowhere is placed all the same, and its bounds price that.
            if piece.floor > level || first > last && shorter < FAR {
                continue;
            }
            let top = level + piece.height;
            let score = match piece.width == end - start {
                true => 2 + 2 * u8::from(top == taller) + u8::from(top == shorter),
                false => u8::from(top == taller),
            };
            if best.is_none_or(|best| score > best.0) {
                let x = if left_wall >= right_wall { first } else { last };
                best = Some((score, place, x.clamp(start, end)));
            }
        }
        best.map(|(_, place, x)| (place, x))
    }

    /// Gives up a gap, up to its lower wall or to the next bottom that a piece waits for.
    fn raise(&mut self, gap: usize) {
        let level = self.stretches[gap].1;
        let floors = self
            .pieces
            .iter()
            .map(|piece| piece.floor)
            .filter(|&floor| floor > level);
        self.stretches[gap].1 = floors.fold(
            self.stretches[gap - 1].1.min(self.stretches[gap + 1].1),
            i64::min,
        );
        self.tidy();
    }

    /// Drops the stretches without width, and joins those of one height.
    fn tidy(&mut self) {
        let stretches = &mut self.stretches;
        let mut kept = 1;
        for index in 1..stretches.len() {
            let is_wall = index == stretches.len() - 1;
            let is_needed = is_wall
                || stretches[index].0 < stretches[index + 1].0
                || kept == 1 && index + 2 == stretches.len();
            if is_needed && (is_wall || stretches[index].1 != stretches[kept - 1].1) {
                stretches[kept] = stretches[index];
                kept += 1;
            }
        }
        stretches.truncate(kept);
    }
}

impl Decoder for Skyline {
    fn moves(&self) -> Vec<Move> {
        vec![Move::Exchange, Move::Shift]
    }

    fn load(&mut self, frame: &Frame, invariants: &mut Invariants, times: &[i64]) -> bool {
        let size = |interval: Interval| {
            length(invariants, interval.end.shift) - length(invariants, interval.start.shift)
        };
        self.list = (0..self.items.len()).collect();
        self.list.sort_by_key(|&item| {
            let [across, up] = self.items[item];
            (times[up.start.time as usize], -size(across) - size(up))
        });
        self.pack(frame, invariants);
        self.commit();
        true
    }

    fn obstacle(&mut self, _: &Frame, complaint: Complaint, _: &mut Rng) -> TimeId {
        complaint.time
    }

    fn perturb(
        &mut self,
        _: &Frame,
        _: &mut Invariants,
        kind: Move,
        _: Complaint,
        rng: &mut Rng,
    ) -> bool {
        let [from, to] = [(); 2].map(|()| rng.usize(..self.list.len()));
        if kind == Move::Exchange {
            self.list.swap(from, to);
        } else {
            let item = self.list.remove(from);
            self.list.insert(to, item);
        }
        from != to
    }

    fn follow(
        &mut self,
        frame: &Frame,
        invariants: &mut Invariants,
        _: usize,
        _: f64,
        _: &mut Rng,
    ) -> bool {
        self.pack(frame, invariants);
        true
    }

    fn strain(&self, _: &Frame, _: &Invariants) -> Option<f64> {
        Some(self.levels[0])
    }

    fn commit(&mut self) {
        self.saved.clone_from(&self.list);
        self.levels[1] = self.levels[0];
    }

    fn undo(&mut self, _: &Frame) {
        self.list.clone_from(&self.saved);
        self.levels[0] = self.levels[1];
    }
}
