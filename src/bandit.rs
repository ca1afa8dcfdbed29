//! A multi-armed bandit: draws the kinds of move or of neighbourhood, by what each has lately gained per tick.

use fastrand::Rng;

use crate::tuning;

struct Arm<K> {
    kind: K,
    gain: f64,
    ticks: f64,
    uses: f64,
    /// The sum of the chances of the kinds up to this one.
    threshold: f64,
}

pub struct Bandit<K>(Vec<Arm<K>>);

impl<K: Copy> Bandit<K> {
    pub fn new(kinds: &[K]) -> Self {
        let arm = |&kind: &K| Arm {
            kind,
            gain: 0.0,
            ticks: 1.0,
            uses: 1.0,
            threshold: 0.0,
        };
        let mut bandit = Self(kinds.iter().map(arm).collect());
        bandit.adapt();
        bandit
    }

    /// A kind with its number, unless there is none.
    pub fn draw(&self, rng: &mut Rng) -> Option<(usize, K)> {
        let point = rng.f64() * self.0.last()?.threshold;
        let number = self.0.iter().position(|arm| point <= arm.threshold)?;
        Some((number, self.0[number].kind))
    }

    pub fn note(&mut self, number: usize, gain: f64, ticks: u64) {
        let arm = &mut self.0[number];
        arm.gain += gain;
        arm.ticks += ticks as f64;
        arm.uses += 1.0;
    }

    pub fn adapt(&mut self) {
        let rate = |arm: &Arm<K>| arm.gain / arm.ticks + f64::MIN_POSITIVE;
        let mean = self.0.iter().map(rate).sum::<f64>() / self.0.len() as f64;
        let mut total = 0.0;
        for arm in &mut self.0 {
            // The share is one of time, so a dear kind is drawn less often.
            let share = rate(arm) / mean + tuning::LEAST_MOVE_SHARE;
            total += share / (arm.ticks / arm.uses + tuning::TICKS_PER_STEP as f64);
            arm.threshold = total;
            for count in [&mut arm.gain, &mut arm.ticks, &mut arm.uses] {
                *count *= tuning::MOVE_MEMORY;
            }
            arm.uses += 1e-3;
            arm.ticks += 1e-3;
        }
    }
}
