//! Shares a worker's time among its tactics, in favour of those that find better solutions.
//!
//! Time is counted in ticks of work, not seconds, so that a seed gives the same run every time.

/// A way of spending a slice of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tactic {
    /// Complete search by the model's annotation.
    Annotation,
    /// Complete search by activity.
    Activity,
    Neighbourhoods,
    Tabu,
}

struct Account {
    tactic: Tactic,
    /// Its share while it finds nothing.
    base: f64,
    /// Its ticks, each divided by its share at the time.
    charged: f64,
    spent: u64,
    /// What it had spent at its last success.
    spent_at_success: u64,
}

/// The tactics of a worker, and whose turn it is.
pub struct Tactics {
    accounts: Vec<Account>,
    /// A tactic has the benefit of the doubt for this many ticks.
    trial: f64,
}

impl Tactics {
    /// Takes the base shares; ties go to the earlier tactic.
    pub fn new(shares: impl IntoIterator<Item = (Tactic, f64)>, trial: u64) -> Self {
        let account = |(tactic, base)| Account {
            tactic,
            base,
            charged: 0.0,
            spent: 0,
            spent_at_success: 0,
        };
        Self {
            accounts: shares.into_iter().map(account).collect(),
            trial: trial as f64,
        }
    }

    pub fn set_base(&mut self, tactic: Tactic, base: f64) {
        self.accounts
            .iter_mut()
            .filter(|account| account.tactic == tactic)
            .for_each(|account| account.base = base);
    }

    /// The tactic that is furthest behind its share, among those that can run.
    pub fn next(&mut self, can_run: impl Fn(Tactic) -> bool) -> Tactic {
        let able = self
            .accounts
            .iter()
            .filter(|account| can_run(account.tactic));
        let next = able
            .min_by(|a, b| a.charged.total_cmp(&b.charged))
            .expect("a complete search can always run");
        let (tactic, now) = (next.tactic, next.charged);
        // Waiting earns no credit.
        self.accounts
            .iter_mut()
            .for_each(|account| account.charged = account.charged.max(now));
        tactic
    }

    pub fn charge(&mut self, tactic: Tactic, ticks: u64, improved: bool) {
        let account = self
            .accounts
            .iter_mut()
            .find(|account| account.tactic == tactic)
            .expect("it was chosen");
        account.spent += ticks;
        if improved {
            account.spent_at_success = account.spent;
        }
        // Hope fades once the drought outlasts all the work that led to the last success.
        let drought = (account.spent - account.spent_at_success) as f64;
        let patience = self.trial + account.spent_at_success as f64 * 0.5;
        let hope = 1.0 / (1.0 + (drought / patience).powi(2));
        account.charged += (ticks + 1) as f64 / (account.base + 2.0 * hope);
    }

    pub fn spent(&self) -> impl Iterator<Item = (Tactic, u64)> {
        self.accounts
            .iter()
            .map(|account| (account.tactic, account.spent))
    }
}
