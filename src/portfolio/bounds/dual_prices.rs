//! The Lagrangian bound of a sum over starts, raised by the volume algorithm (Barahona and Anbil).
//!
//! Doubles choose the prices. The bound of any prices is computed in integers.

use std::iter::zip;
use std::ops::ControlFlow::Continue;

use super::time_indexed::TimeIndexed;
use super::{Progress, range};
use crate::engine::Effort;
use crate::engine::core::{Lit, Word};
use crate::model::View;
use crate::portfolio::subsolver::{Subsolver, Turn};
use crate::portfolio::worker::Worker;
use crate::tuning::{
    FAILURES_PER_SHORTER_STEP, FIRST_DUAL_STEP, LEAST_DUAL_STEP, SUBGRADIENT_SHARE,
};

#[derive(Default)]
pub struct DualPrices {
    /// Made at the first turn.
    ascent: Option<Ascent>,
    is_over: bool,
    progress: Progress,
}

struct Ascent {
    relaxation: TimeIndexed,
    /// The highest dual so far. By resource and cell: its prices, and the mean of the latest overloads.
    dual: i128,
    centre: Vec<Vec<i64>>,
    direction: Vec<Vec<f32>>,
    /// The share of the way to the best solution that a step aims for.
    step: f64,
    failures: u32,
}

impl Ascent {
    fn new(relaxation: TimeIndexed) -> Self {
        let resources = &relaxation.lagrangian.resources;
        Self {
            centre: resources
                .iter()
                .map(|resource| resource.prices.clone())
                .collect(),
            direction: resources
                .iter()
                .map(|resource| vec![0.0; resource.prices.len()])
                .collect(),
            dual: 0,
            step: FIRST_DUAL_STEP,
            failures: 0,
            relaxation,
        }
    }

    /// Tries prices a step from the best. `target` is the best solution, as a dual.
    fn climb(&mut self, target: f64) {
        let lagrangian = &mut self.relaxation.lagrangian;
        let dual = lagrangian.dual();
        let (mut norm, mut agreement) = (f64::MIN_POSITIVE, 0.0);
        for (resource, direction) in zip(&lagrangian.resources, &mut self.direction) {
            let (mut squares, mut products) = (0.0, 0.0);
            for (mean, (&used, &price)) in zip(direction, zip(&resource.usage, &resource.prices)) {
                let overload = (used - resource.capacity) as f32;
                *mean += SUBGRADIENT_SHARE * (overload - *mean);
                if price > 0 || *mean > 0.0 {
                    (squares, products) = (squares + *mean * *mean, products + *mean * overload);
                }
            }
            norm += f64::from(squares) / resource.capacity.max(1) as f64;
            agreement += f64::from(products) / resource.capacity.max(1) as f64;
        }
        if dual > self.dual {
            zip(&mut self.centre, &lagrangian.resources)
                .for_each(|(centre, resource)| centre.clone_from(&resource.prices));
            (self.dual, self.failures) = (dual, 0);
            self.step = (self.step * if agreement > 0.0 { 1.1 } else { 1.0 }).min(2.0);
        } else {
            self.failures += 1;
            self.step *= if self.failures.is_multiple_of(FAILURES_PER_SHORTER_STEP) {
                0.66
            } else {
                1.0
            };
        }
        let length =
            self.step * (target - self.dual as f64).max(self.relaxation.scale as f64) / norm;
        for (resource, (centre, direction)) in zip(
            &mut lagrangian.resources,
            zip(&self.centre, &self.direction),
        ) {
            let length = length / resource.capacity.max(1) as f64;
            for (price, (&centre, &mean)) in zip(&mut resource.prices, zip(centre, direction)) {
                *price = centre
                    .saturating_add((length * f64::from(mean)) as i64)
                    .clamp(0, lagrangian.dearest);
            }
        }
    }
}

impl<'a, W: Word> Subsolver<'a, W> for DualPrices {
    fn is_ready(&self, worker: &Worker<W>) -> bool {
        worker.best.is_some() && !self.is_over
    }

    fn run(&mut self, worker: &mut Worker<'a, W>) -> Turn {
        worker.adopt()?;
        worker.restart()?;
        let (problem, began, (known, ceiling)) =
            (worker.problem, self.ticks(), range(&worker.searcher));
        let domains = &worker.searcher.engine.domains;
        if let (None, Some(best)) = (&self.ascent, &worker.best) {
            self.ascent = TimeIndexed::new(
                problem,
                &|side| -domains.root_upper(-side).wide(),
                &best.values,
            )
            .map(Ascent::new);
        }
        let (Some(ascent), Some(objective)) = (&mut self.ascent, problem.objective) else {
            self.is_over = true;
            return Continue(false);
        };
        let (
            TimeIndexed {
                constant, scale, ..
            },
            before,
        ) = (&ascent.relaxation, ascent.dual);
        let (constant, scale, deadline) = (
            *constant,
            *scale,
            began + self.progress.turn_length(problem),
        );
        let target = (ceiling + 1.0 - constant as f64) * scale as f64;
        while ascent.relaxation.lagrangian.ticks < deadline
            && !self.is_over
            && !worker.stop.is_requested()
        {
            ascent.climb(target);
            self.is_over = ascent.step < LEAST_DUAL_STEP || ascent.dual as f64 >= target;
        }
        let bound = (constant + (ascent.dual + scale - 1) / scale)
            .min(domains.upper(objective.var).wide() + 1);
        // It starts far below the known bound, so what counts is how fast it climbs.
        let is_climbing = (ascent.dual - before) as f64 > 0.01 * (target - before as f64);
        if bound > domains.lower(objective.var).wide() {
            worker
                .searcher
                .conclude(vec![Lit::from(View::from(objective.var).at_least(bound))]);
        }
        worker.restart()?;
        Continue(
            self.progress
                .note(self.ticks() - began, known, &worker.searcher)
                || is_climbing,
        )
    }

    fn effort(&self) -> Effort {
        Effort {
            ticks: self.ticks(),
            ..Effort::default()
        }
    }
}

impl DualPrices {
    fn ticks(&self) -> u64 {
        self.ascent
            .as_ref()
            .map_or(0, |ascent| ascent.relaxation.lagrangian.ticks)
    }
}
