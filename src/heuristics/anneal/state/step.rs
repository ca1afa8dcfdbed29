//! One move: whom to blame, what to change, and what follows.

use fastrand::Rng;

use super::State;
use crate::heuristics::decoder::Complaint;
use crate::heuristics::invariants::Culprit;
use crate::heuristics::moves::Move;
use crate::tuning;

impl State<'_> {
    /// Makes a move and returns the energy after it, unless it fails or must end above `ceiling`.
    /// Either way, a commit or an undo follows.
    pub fn try_move(&mut self, kind: Move, ceiling: f64, rng: &mut Rng) -> Option<f64> {
        let culprit = if rng.f32() < tuning::BLAMED_SHARE {
            self.invariants.blame(rng)
        } else {
            None
        };
        let has_times = self.frame.times() > 1;
        let slack = if self.is_feasible() {
            ceiling - self.energy()
        } else {
            f64::MAX
        };
        match kind {
            Move::Change | Move::Trade | Move::Relocate | Move::Reverse | Move::Connect => {
                let culprit = culprit.and_then(|culprit| self.choice_behind(culprit, rng));
                self.decisions
                    .perturb(kind, culprit, &mut self.invariants, rng);
                // Lags that could never hold are gone, so a forbidden value would seem to save time.
                let is_stray = self.decisions.holes.are_entered(&self.invariants);
                (!is_stray || !has_times).then_some(())?;
            }
            Move::Reroute => {
                let culprit = culprit.and_then(|culprit| self.choice_behind(culprit, rng));
                let input = culprit.map(|culprit| culprit.node);
                self.router
                    .as_mut()?
                    .perturb(input, slack, &mut self.invariants, rng)
                    .then_some(())?;
                self.decisions.forget_tours();
            }
            Move::Reassign => {
                let complaint = self.complaint(culprit, rng);
                let choices = match self.frame.intervals.is_empty() {
                    true => {
                        &self.frame.choices_of_lag
                            [self.decoder.binding_lag(&self.frame, complaint, rng)? as usize]
                    }
                    false => {
                        &self.frame.choices_of
                            [self.decoder.obstacle(&self.frame, complaint, rng) as usize]
                    }
                };
                let node = *rng.choice(choices)?;
                let culprit = Culprit {
                    node,
                    should_fall: rng.bool(),
                    excess: 0,
                };
                self.decisions
                    .perturb(Move::Change, Some(culprit), &mut self.invariants, rng);
            }
            _ => {
                let complaint = self.complaint(culprit, rng);
                self.decoder
                    .perturb(&self.frame, &mut self.invariants, kind, complaint, rng)
                    .then_some(())?;
            }
        }
        self.invariants.settle().then_some(())?;
        if has_times {
            (self.least_energy() <= ceiling).then_some(())?;
            self.decoder
                .follow(&self.frame, &mut self.invariants, 0, slack, rng)
                .then_some(())?;
            self.catch_up(self.invariants.mark(), rng).then_some(())?;
        }
        Some(self.energy())
    }

    /// What the energy is at least, whatever the times.
    fn least_energy(&self) -> f64 {
        let objective = self.invariants.objective;
        let cost = match self.invariants.penalties.is_late(objective.node) {
            true => self
                .model
                .goal
                .objective()
                .map_or(0.0, |view| self.model.lower(view) as f64),
            false => self.cost() as f64,
        };
        cost + self.invariants.penalties.of_choices()
    }

    /// The culprit if it is a choice; if it is a time, the index that selects it or one in its way.
    fn choice_behind(&mut self, culprit: Culprit, rng: &mut Rng) -> Option<Culprit> {
        if self.frame.time_at(culprit.node).is_none() {
            return Some(culprit);
        }
        let complaint = self.complaint(Some(culprit), rng);
        let lag = rng
            .bool()
            .then(|| self.decoder.binding_lag(&self.frame, complaint, rng));
        let choices = match lag.flatten() {
            Some(lag) => &self.frame.choices_of_lag[lag as usize],
            None if rng.bool() => &self.frame.choices_of[complaint.time as usize],
            None => {
                &self.frame.choices_of[self.decoder.obstacle(&self.frame, complaint, rng) as usize]
            }
        };
        let node = *rng.choice(choices)?;
        Some(Culprit {
            node,
            should_fall: rng.bool(),
            excess: 0,
        })
    }

    /// The culprit if it is a time, and otherwise any time.
    fn complaint(&self, culprit: Option<Culprit>, rng: &mut Rng) -> Complaint {
        let of_culprit = culprit.and_then(|culprit| {
            Some(Complaint {
                time: self.frame.time_at(culprit.node)?,
                is_late: culprit.should_fall,
                excess: culprit.excess,
            })
        });
        of_culprit.unwrap_or_else(|| Complaint {
            time: rng.u32(1..self.frame.times() as u32),
            is_late: true,
            excess: 0,
        })
    }
}
