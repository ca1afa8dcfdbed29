//! How many conflicts each run from the root may take.

use crate::model::Restart;

/// The endless sequence of run lengths of a policy.
pub struct Restarts {
    policy: Restart,
    runs: u64,
}

impl Restarts {
    pub fn new(policy: Restart) -> Self {
        Self { policy, runs: 0 }
    }

    pub fn next_length(&mut self) -> u64 {
        self.runs += 1;
        let length = match self.policy {
            Restart::Never => u64::MAX,
            Restart::Constant { scale } => scale,
            Restart::Linear { scale } => scale.saturating_mul(self.runs),
            Restart::Geometric { base, scale } => {
                (scale as f64 * base.powf(self.runs as f64 - 1.0)) as u64
            }
            Restart::Luby { scale } => scale.saturating_mul(luby(self.runs)),
        };
        length.max(1)
    }
}

/// 1, 1, 2, 1, 1, 2, 4, ..., counting from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_lengths(policy: Restart) -> Vec<u64> {
        let mut restarts = Restarts::new(policy);
        (0..8).map(|_| restarts.next_length()).collect()
    }

    #[test]
    fn policies_give_their_sequences() {
        assert_eq!(
            first_lengths(Restart::Luby { scale: 10 }),
            [10, 10, 20, 10, 10, 20, 40, 10]
        );
        assert_eq!(
            first_lengths(Restart::Linear { scale: 3 }),
            [3, 6, 9, 12, 15, 18, 21, 24]
        );
        assert_eq!(
            first_lengths(Restart::Geometric {
                base: 2.0,
                scale: 1
            }),
            [1, 2, 4, 8, 16, 32, 64, 128]
        );
        assert_eq!(first_lengths(Restart::Constant { scale: 0 }), [1; 8]);
    }
}
