//! The share of the leading quantifiers' schedulers that has been ruled out.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hyperpctl_limits::{Budget, Limit, Phase};

/// The whole, in the units of the count that threads share.
const WHOLE: f64 = 1e18;

#[derive(Default)]
pub(crate) struct Progress {
    ruled_out: Arc<AtomicU64>,
    /// The share that has yet to be added to that.
    pending: f64,
}

impl Progress {
    /// One for another thread, that counts towards the same share.
    pub(crate) fn fork(&self) -> Self {
        Self { ruled_out: self.ruled_out.clone(), pending: 0.0 }
    }

    pub(crate) fn join(&mut self, fork: &Self) {
        self.pending += fork.pending;
    }

    pub(crate) fn rule_out(&mut self, share: f64) {
        self.pending += share;
    }

    /// Reports it, and checks the limits. An engine names phases of its own, so this one is named again.
    pub(crate) fn report(&mut self, budget: &Budget) -> Result<(), Limit> {
        let more = (std::mem::take(&mut self.pending) * WHOLE) as u64;
        let share = (self.ruled_out.fetch_add(more, Relaxed) + more) as f64 / WHOLE;
        budget.enter(Phase::SchedulerSearch);
        budget.report((share.min(1.0) * 1e6) as usize)
    }
}
