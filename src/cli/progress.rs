//! How far a run has come, for the log and for a live line on the terminal.

use std::fmt;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use num_traits::ToPrimitive;

use crate::flatzinc::Decimal;
use crate::model::Value;

/// A run that is shorter than this shows no line.
const FIRST_DRAWING: Duration = Duration::from_secs(1);
const REDRAWING: Duration = Duration::from_millis(200);

/// What has been found and proved so far.
pub struct Progress {
    pub started: Instant,
    pub solutions: u64,
    pub objective: Option<Value>,
    /// No solution has a better objective.
    pub bound: Option<Value>,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            started: Instant::now(),
            solutions: 0,
            objective: None,
            bound: None,
        }
    }

    /// The distance from the objective to its bound, in percent of the larger.
    pub fn gap(&self) -> Option<f64> {
        let approximate = |value: &Option<Value>| value.as_ref()?.to_rational().to_f64();
        let (objective, bound) = (approximate(&self.objective)?, approximate(&self.bound)?);
        Some(
            100.0 * (objective - bound).abs()
                / objective.abs().max(bound.abs()).max(f64::MIN_POSITIVE),
        )
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{:.3} s, solutions {}",
            self.started.elapsed().as_secs_f64(),
            self.solutions
        )?;
        for (name, value) in [("objective", &self.objective), ("bound", &self.bound)] {
            if let Some(value) = value {
                write!(formatter, ", {name} {}", Decimal(value))?;
            }
        }
        self.gap()
            .map_or(Ok(()), |gap| write!(formatter, ", gap {gap:.2}%"))
    }
}

/// A line on standard error that is drawn over itself.
pub struct LiveLine {
    due: Duration,
    /// The characters now on the screen.
    width: usize,
}

impl LiveLine {
    pub fn new() -> Self {
        Self {
            due: FIRST_DRAWING,
            width: 0,
        }
    }

    /// Draws the line, if it is time to.
    pub fn update(&mut self, progress: &Progress) {
        let elapsed = progress.started.elapsed();
        if elapsed >= self.due {
            self.due = elapsed + REDRAWING;
            // A line that wraps cannot be drawn over.
            self.draw(&format!("{:.79}", progress.to_string()));
        }
    }

    /// Makes way for other text.
    pub fn clear(&mut self) {
        if self.width > 0 {
            self.draw("");
        }
    }

    fn draw(&mut self, text: &str) {
        let _ = io::stderr().write_all(format!("\r{text:0$}\r", self.width).as_bytes());
        self.width = text.len();
    }
}
