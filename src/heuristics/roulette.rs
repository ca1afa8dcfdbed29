//! Draws the kinds of move or of neighbourhood, in proportion to what each has lately gained per tick.

use fastrand::Rng;

use crate::tuning;

struct Pocket<K> {
    kind: K,
    gain: f64,
    ticks: f64,
    uses: f64,
    /// The sum of the chances of the kinds up to this one.
    threshold: f64,
}

pub struct Roulette<K>(Vec<Pocket<K>>);

impl<K: Copy> Roulette<K> {
    pub fn new(kinds: &[K]) -> Self {
        let pocket = |&kind: &K| Pocket {
            kind,
            gain: 0.0,
            ticks: 1.0,
            uses: 1.0,
            threshold: 0.0,
        };
        let mut roulette = Self(kinds.iter().map(pocket).collect());
        roulette.adapt();
        roulette
    }

    /// A kind with its number, unless there is none.
    pub fn draw(&self, rng: &mut Rng) -> Option<(usize, K)> {
        let point = rng.f64() * self.0.last()?.threshold;
        let number = self.0.iter().position(|pocket| point <= pocket.threshold)?;
        Some((number, self.0[number].kind))
    }

    pub fn note(&mut self, number: usize, gain: f64, ticks: u64) {
        let pocket = &mut self.0[number];
        pocket.gain += gain;
        pocket.ticks += ticks as f64;
        pocket.uses += 1.0;
    }

    pub fn adapt(&mut self) {
        let rate = |pocket: &Pocket<K>| pocket.gain / pocket.ticks + f64::MIN_POSITIVE;
        let mean = self.0.iter().map(rate).sum::<f64>() / self.0.len() as f64;
        let mut total = 0.0;
        for pocket in &mut self.0 {
            // The share is one of time, so a dear kind is drawn less often.
            let share = rate(pocket) / mean + tuning::LEAST_MOVE_SHARE;
            total += share / (pocket.ticks / pocket.uses + tuning::TICKS_PER_STEP as f64);
            pocket.threshold = total;
            for count in [&mut pocket.gain, &mut pocket.ticks, &mut pocket.uses] {
                *count *= tuning::MOVE_MEMORY;
            }
            pocket.uses += 1e-3;
            pocket.ticks += 1e-3;
        }
    }
}
