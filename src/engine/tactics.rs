//! Shares a worker's time among its tactics, in favour of those that find better solutions.
//!
//! Time is counted in ticks of work, not seconds, so that a seed gives the same run every time.

use super::bounding::Method;
use crate::heuristics::Heuristic;
use crate::tuning::{CREDIT_MEMORY, SCOUTING_PATIENCE};

/// A way of spending a slice of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tactic {
    /// Complete search by the model's annotation.
    Annotation,
    /// Complete search by activity.
    Activity,
    /// Greedy scheduling, until there is a solution.
    Dispatch,
    /// Neighbourhoods of the best solution, under assumptions in the worker's own engine.
    Neighbourhoods,
    /// The same as small problems of their own.
    Parts,
    /// Neighbourhoods of solutions that are not the best, in an engine of their own.
    Drift,
    Heuristic(Heuristic),
    /// Works on the bound of a sum.
    Bounding(Method),
}

/// A tactic's claim on the time.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub tactic: Tactic,
    /// Its weight while it finds nothing.
    pub base: f64,
    /// What is added to that while it finds solutions.
    pub eagerness: f64,
    /// What is added while the latest solutions are its own, however long ago they were.
    pub tenure: f64,
    /// What is added until there is a solution. It fades far more slowly than eagerness.
    pub scouting: f64,
    /// For how many ticks it has the benefit of the doubt.
    pub trial: f64,
    /// For how many ticks it leaves the others alone at first.
    pub delay: f64,
}

struct Account {
    share: Share,
    /// Its ticks, each divided by its weight at the time.
    charged: f64,
    spent: u64,
    /// What it had spent at its last success.
    spent_at_success: u64,
    /// Its share of the latest solutions.
    credit: f64,
}

/// The tactics of a worker, and whose turn it is.
pub struct Tactics {
    accounts: Vec<Account>,
}

impl Tactics {
    /// Ties go to the earlier tactic.
    pub fn new(shares: &[Share]) -> Self {
        let account = |&share: &Share| Account {
            share,
            charged: share.delay,
            spent: 0,
            spent_at_success: 0,
            credit: 0.0,
        };
        Self {
            accounts: shares.iter().map(account).collect(),
        }
    }

    /// The tactic that is furthest behind its share, among those that can run.
    pub fn next(&mut self, can_run: impl Fn(Tactic) -> bool) -> Tactic {
        let able = self
            .accounts
            .iter()
            .filter(|account| can_run(account.share.tactic));
        let next = able
            .min_by(|a, b| a.charged.total_cmp(&b.charged))
            .expect("a complete search can always run");
        let (tactic, now) = (next.share.tactic, next.charged);
        // Waiting earns no credit.
        self.accounts
            .iter_mut()
            .for_each(|account| account.charged = account.charged.max(now));
        tactic
    }

    /// Hears that there is a solution.
    pub fn end_scouting(&mut self) {
        for account in &mut self.accounts {
            account.share.scouting = 0.0;
        }
    }

    /// Hears that a tactic has found a better solution.
    pub fn credit(&mut self, tactic: Tactic) {
        for account in &mut self.accounts {
            let earned = f64::from(account.share.tactic == tactic);
            account.credit = CREDIT_MEMORY * account.credit + (1.0 - CREDIT_MEMORY) * earned;
        }
    }

    pub fn charge(&mut self, tactic: Tactic, ticks: u64, improved: bool) {
        let account = self
            .accounts
            .iter_mut()
            .find(|account| account.share.tactic == tactic)
            .expect("it was chosen");
        account.spent += ticks;
        if improved {
            account.spent_at_success = account.spent;
        }
        // Hope fades once the drought outlasts all the work that led to the last success.
        let drought = (account.spent - account.spent_at_success) as f64;
        let patience = account.share.trial + account.spent_at_success as f64 * 0.5;
        let hope = 1.0 / (1.0 + (drought / patience).powi(2));
        let Share {
            base,
            eagerness,
            tenure,
            scouting,
            ..
        } = account.share;
        let scouting = scouting / (1.0 + drought / (SCOUTING_PATIENCE * patience));
        let weight = base + scouting + eagerness * hope + tenure * account.credit;
        account.charged += (ticks + 1) as f64 / weight;
    }
}
