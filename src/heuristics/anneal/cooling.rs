//! The temperature, which knows neither the unit of the cost nor how long the run will be.
//!
//! It falls in rounds of growing length. Each ends a little below the temperature at which the rounds
//! before it froze. In turn, a long one starts hot enough to leave the best solution, and a short one
//! only polishes it.

use crate::tuning;

pub struct Cooling {
    /// The natural logarithms of the round's first and last temperature, once there is a scale.
    range: Option<(f64, f64)>,
    /// The first of the first round. No round ends hotter, or a search that is stuck would heat up for ever.
    scale: f64,
    /// In steps: the length of a long round, that of this one, and how much of it has passed.
    full_length: f64,
    length: f64,
    elapsed: f64,
    is_polishing: bool,
    /// How many long rounds have gained too little.
    disappointments: usize,
    /// The first and the highest cost of the round.
    excursion: Option<(f64, f64)>,
    /// The cost of the first feasible state, and that of the last.
    costs: Option<(f64, f64)>,
    /// The rises in cost that were proposed before there was a scale.
    rises: Vec<f64>,
    /// The round's ever lower costs since it melted, each with the logarithm of the temperature.
    descent: Vec<(f64, f64)>,
    /// The rises that were lately proposed and accepted, and the logarithm of the last temperature
    /// at which accepting one was not rare.
    proposed: f64,
    accepted: f64,
    fluid: f64,
    pub temperature: f64,
}

impl Cooling {
    pub fn new(first_length: u64) -> Self {
        Self {
            range: None,
            scale: 0.0,
            full_length: first_length as f64,
            length: first_length as f64,
            elapsed: 0.0,
            is_polishing: false,
            disappointments: 0,
            excursion: None,
            costs: None,
            rises: Vec::new(),
            descent: Vec::new(),
            proposed: 0.0,
            accepted: 0.0,
            fluid: f64::INFINITY,
            temperature: 1.0,
        }
    }

    pub fn has_scale(&self) -> bool {
        self.range.is_some()
    }

    /// Hears of a proposed rise in cost.
    pub fn note_rise(&mut self, rise: f64, is_accepted: bool) {
        if self.range.is_some() {
            self.proposed += 1.0;
            self.accepted += f64::from(is_accepted);
            if self.proposed > (self.length / 50.0).max(100.0) {
                if self.accepted > tuning::FLUID_ACCEPTANCE * self.proposed {
                    self.fluid = self.temperature.ln();
                }
                (self.proposed, self.accepted) = (0.0, 0.0);
            }
            return;
        }
        self.rises.push(rise);
        if self.rises.len() == tuning::RISES_FOR_SCALE {
            self.rises.sort_by(f64::total_cmp);
            let hottest = (self.rises[self.rises.len() / 2] * tuning::FIRST_HEAT).ln();
            self.range = Some((hottest, hottest - tuning::FIRST_COOLING.ln()));
            (self.elapsed, self.scale) = (0.0, hottest);
        }
    }

    /// Hears of a feasible state.
    pub fn note_cost(&mut self, cost: f64) {
        let (_, highest) = self.excursion.get_or_insert((cost, cost));
        *highest = highest.max(cost);
        self.costs.get_or_insert((cost, cost)).1 = cost;
        let has_melted = self.progress() > tuning::MELTING_SHARE;
        if has_melted && self.descent.last().is_none_or(|lowest| cost < lowest.0) {
            self.descent.push((cost, self.temperature.ln()));
        }
    }

    /// The share of the round that has passed.
    pub fn progress(&self) -> f64 {
        self.elapsed / self.length
    }

    /// Lets some steps pass, and says whether that ended a round.
    pub fn advance(&mut self, steps: u64) -> bool {
        let is_too_hot =
            self.costs.is_some_and(|(first, last)| last > first) && self.progress() < 0.7;
        self.elapsed += steps as f64 * if is_too_hot { tuning::HASTE } else { 1.0 };
        let is_over = self.elapsed >= self.length;
        if is_over {
            self.start_round();
        }
        if let Some((hottest, coldest)) = self.range {
            self.temperature = (hottest + (coldest - hottest) * self.progress()).exp();
        }
        is_over
    }

    fn start_round(&mut self) {
        if let (Some((first, highest)), Some(&(last, _)), false) = (
            self.excursion.take(),
            self.descent.last(),
            self.is_polishing,
        ) {
            self.disappointments +=
                usize::from(first - last < tuning::LEAST_MELTING_GAIN * (highest - first));
        }
        self.is_polishing ^= true;
        let (share, ratio) = if self.is_polishing {
            (tuning::POLISHING_SHARE, tuning::POLISHING_RATIO)
        } else {
            self.full_length *= tuning::ROUND_GROWTH;
            (
                1.0,
                tuning::MELTING_RATIOS[self.disappointments % tuning::MELTING_RATIOS.len()],
            )
        };
        if let Some((hottest, coldest)) = self.range {
            let aim = self.frozen(hottest - coldest).map_or(coldest, |frozen| {
                frozen.min(self.fluid) - tuning::FREEZING_MARGIN.ln()
            });
            let coldest = ((aim + coldest) / 2.0).min(self.scale);
            self.range = Some((coldest + ratio.ln(), coldest));
        }
        self.descent.clear();
        (self.elapsed, self.length, self.fluid) = (0.0, share * self.full_length, f64::INFINITY);
    }

    /// Where the round had all but finished its descent. A hotter start makes that descent longer.
    fn frozen(&self, span: f64) -> Option<f64> {
        let (first, last) = (self.descent.first()?.0, self.descent.last()?.0);
        let near = last + (first - last) * tuning::FROZEN_REMAINDER / span.exp();
        self.descent
            .iter()
            .find(|point| point.0 <= near)
            .map(|point| point.1)
    }
}
