//! Shares a worker's time among its subsolvers, in favour of those that gain.
//!
//! Time is counted in ticks of work, not seconds, so that a seed gives the same run every time.

use std::convert::Infallible;
use std::ops::ControlFlow::{self, Break};

use super::subsolver::Subsolver;
use super::worker::Worker;
use crate::engine::Effort;
use crate::engine::core::Word;
use crate::model::Status;
use crate::tuning::{CREDIT_MEMORY, SCOUTING_PATIENCE};

/// A subsolver's claim on the time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Share {
    /// Its weight while it gains nothing.
    pub base: f64,
    /// What is added to that while it gains.
    pub eagerness: f64,
    /// What is added while the latest solutions are its own, however long ago they were.
    pub tenure: f64,
    /// What is added until there is a solution. It fades far more slowly than eagerness.
    pub scouting: f64,
    /// For how many ticks it has the benefit of the doubt.
    pub trial: f64,
    /// For how many ticks it leaves the others alone at first.
    pub delay: f64,
    /// Whether a better solution is no gain. A search for bounds may find one small step after
    /// another, which is no reason to go on with it.
    pub is_for_bounds: bool,
}

struct Account<'a, W> {
    name: &'static str,
    subsolver: Box<dyn Subsolver<'a, W> + 'a>,
    share: Share,
    /// Its ticks, each divided by its weight at the time.
    charged: f64,
    spent: u64,
    /// What it had spent at its last gain.
    spent_at_gain: u64,
    /// Its share of the latest solutions.
    credit: f64,
}

impl<W> Account<'_, W> {
    fn charge(&mut self, ticks: u64, has_gained: bool, has_solution: bool) {
        self.spent += ticks;
        if has_gained {
            self.spent_at_gain = self.spent;
        }
        // Hope fades once the drought outlasts all the work that led to the last gain.
        let (share, drought) = (self.share, (self.spent - self.spent_at_gain) as f64);
        let patience = share.trial + self.spent_at_gain as f64 * 0.5;
        let hope = 1.0 / (1.0 + (drought / patience).powi(2));
        let scouting = f64::from(!has_solution) * share.scouting
            / (1.0 + drought / (SCOUTING_PATIENCE * patience));
        let weight = share.base + scouting + share.eagerness * hope + share.tenure * self.credit;
        self.charged += (ticks + 1) as f64 / weight;
    }
}

/// The subsolvers of a worker.
pub struct Scheduler<'a, W> {
    accounts: Vec<Account<'a, W>>,
}

impl<'a, W: Word> Scheduler<'a, W> {
    pub fn new() -> Self {
        Self {
            accounts: Vec::new(),
        }
    }

    /// Ties go to those that were added earlier.
    pub fn add(&mut self, name: &'static str, subsolver: impl Subsolver<'a, W> + 'a, share: Share) {
        self.accounts.push(Account {
            name,
            subsolver: Box::new(subsolver),
            share,
            charged: share.delay,
            spent: 0,
            spent_at_gain: 0,
            credit: 0.0,
        });
    }

    pub fn run(mut self, mut worker: Worker<'a, W>) -> Status {
        let Break(status) = self.give_turns(&mut worker);
        worker.finish(self.effort());
        let total = 1 + self
            .accounts
            .iter()
            .map(|account| account.spent)
            .sum::<u64>();
        let share =
            |account: &Account<W>| format!("{} {}%", account.name, 100 * account.spent / total);
        log::info!(
            "work: {}",
            Vec::from_iter(self.accounts.iter().map(share)).join(", ")
        );
        status
    }

    fn effort(&self) -> Effort {
        let efforts = self
            .accounts
            .iter()
            .map(|account| account.subsolver.effort());
        efforts.fold(Effort::default(), |sum, effort| sum + effort)
    }

    fn give_turns(&mut self, worker: &mut Worker<'a, W>) -> ControlFlow<Status, Infallible> {
        worker.try_warm_start()?;
        let mut previous = None;
        loop {
            let (next, objective) = (self.next(worker), worker.best_objective());
            let account = &mut self.accounts[next];
            let began = worker.own_ticks() + account.subsolver.effort().ticks;
            if previous.replace(next) != Some(next) {
                worker.restart()?;
            }
            let has_gained = account.subsolver.run(worker)?;
            let spent = worker.own_ticks() + account.subsolver.effort().ticks - began;
            let is_better = worker.best_objective() != objective;
            let has_gained = has_gained || is_better && !account.share.is_for_bounds;
            for (index, account) in self.accounts.iter_mut().enumerate().filter(|_| is_better) {
                let earned = f64::from(index == next);
                account.credit = CREDIT_MEMORY * account.credit + (1.0 - CREDIT_MEMORY) * earned;
            }
            self.accounts[next].charge(spent, has_gained, objective.is_some());
            worker.synchronize(self.effort())?;
        }
    }

    /// The one that is furthest behind its share, among those that are ready.
    fn next(&mut self, worker: &Worker<'a, W>) -> usize {
        let ready =
            (self.accounts.iter().enumerate()).filter(|pair| pair.1.subsolver.is_ready(worker));
        let (next, now) = ready
            .map(|(index, account)| (index, account.charged))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .expect("a complete search is always ready");
        // Waiting earns no credit.
        for account in &mut self.accounts {
            account.charged = account.charged.max(now);
        }
        next
    }
}
