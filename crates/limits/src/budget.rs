//! The handle that long work polls and reports to.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::activity::{Activity, Progress, TermAtWork};
use crate::limit::Limit;
use crate::memory;
use crate::phase::Phase;

const MEGABYTE: f64 = 1024.0 * 1024.0;
/// Reading the resident size costs a system call, so it is done this rarely.
const MEMORY_POLL_MILLIS: u64 = 20;
/// Requests below this are left to the polling.
const SMALL_REQUEST_BYTES: f64 = MEGABYTE;
const STEPS_PER_POLL: usize = 4096;

/// Limits on time and memory, shared by all its clones. The clock starts when it is made.
#[derive(Clone, Debug)]
pub struct Budget(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    /// The budget that this one is a part of.
    whole: Option<Budget>,
    start: Instant,
    time: Option<Duration>,
    bytes: OnceLock<f64>,
    next_memory_poll: AtomicU64,
    cancelled: AtomicBool,
    /// Once reached, a limit stays reached, so that every caller reports the same cause.
    reached: OnceLock<Stop>,
    /// The last request that was refused. The work may have gone on without it.
    refused: Mutex<Option<Stop>>,
    /// Its count is kept beside it, since hot loops write that.
    activity: Mutex<Activity>,
    count: AtomicU64,
}

/// A limit, and what the work was doing when it struck.
#[derive(Debug)]
struct Stop {
    limit: Limit,
    activity: Activity,
}

/// While it lives, the work counts as being for some term or comparison.
#[must_use]
pub struct Focus {
    budget: Budget,
    outer: Outer,
}

/// What a [`Focus`] has taken the place of.
enum Outer {
    Term(Option<TermAtWork>),
    Tie(Option<Arc<str>>),
}

impl Drop for Focus {
    fn drop(&mut self) {
        let mut activity = lock(&self.budget.0.activity);
        match &mut self.outer {
            Outer::Term(term) => activity.term = term.take(),
            Outer::Tie(tie) => activity.tie = tie.take(),
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Default for Budget {
    /// No time limit, and the memory that the machine has free.
    fn default() -> Self {
        Self::new(None, None)
    }
}

impl Budget {
    /// A budget of `time` and `megabytes` of resident memory for the whole process.
    /// Without `megabytes`, the limit is what the machine has free.
    pub fn new(time: Option<Duration>, megabytes: Option<u64>) -> Self {
        Self::of(
            None,
            time,
            megabytes.map_or_else(OnceLock::new, |mb| (mb as f64 * MEGABYTE).into()),
        )
    }

    /// A budget that ends after `time`, or when this one does. Its own end leaves this one as it is.
    pub fn part(&self, time: Duration) -> Self {
        Self::of(Some(self.clone()), Some(time), self.0.bytes.clone())
    }

    fn of(whole: Option<Self>, time: Option<Duration>, bytes: OnceLock<f64>) -> Self {
        Self(Arc::new(Shared {
            whole,
            start: Instant::now(),
            time,
            bytes,
            next_memory_poll: AtomicU64::new(MEMORY_POLL_MILLIS),
            cancelled: AtomicBool::new(false),
            reached: OnceLock::new(),
            refused: Mutex::default(),
            activity: Mutex::default(),
            count: AtomicU64::new(0),
        }))
    }

    /// Makes all work on this budget stop with [`Limit::Interrupted`].
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Fails once a limit has been reached.
    pub fn check(&self) -> Result<(), Limit> {
        self.0.whole.as_ref().map_or(Ok(()), Self::check)?;
        if let Some(stop) = self.0.reached.get() {
            return Err(stop.limit.clone());
        }
        match self.newly_reached() {
            Some(limit) => Err(self.0.reached.get_or_init(|| self.stop(limit)).limit.clone()),
            None => Ok(()),
        }
    }

    fn stop(&self, limit: Limit) -> Stop {
        Stop { limit, activity: self.activity() }
    }

    /// For hot loops: on every few thousandth `step`, reports it as progress and checks the limits.
    #[inline]
    pub fn tick(&self, step: usize) -> Result<(), Limit> {
        if step.is_multiple_of(STEPS_PER_POLL) { self.report(step) } else { Ok(()) }
    }

    /// As [`Self::tick`], for a loop whose steps are not what the phase counts.
    #[inline]
    pub fn tick_unreported(&self, step: usize) -> Result<(), Limit> {
        if step.is_multiple_of(STEPS_PER_POLL) { self.check() } else { Ok(()) }
    }

    /// Reports how far the current phase has come, and checks the limits.
    pub fn report(&self, count: usize) -> Result<(), Limit> {
        self.0.count.store(count as u64, Relaxed);
        self.check()
    }

    /// Refuses `what` before it is allocated, if its `bytes` would pass the memory limit.
    pub fn reserve(&self, bytes: f64, what: impl Display) -> Result<(), Limit> {
        if bytes < SMALL_REQUEST_BYTES || bytes <= self.free_bytes() {
            return Ok(());
        }
        Err(self.refusal(bytes, what))
    }

    /// The limit that says that `what`, of this many `bytes`, does not fit.
    pub fn refusal(&self, bytes: f64, what: impl Display) -> Limit {
        let needed = bytes / MEGABYTE;
        let needed = if needed < 1e9 { format!("{needed:.0}") } else { format!("{needed:.1e}") };
        self.shortage(format!(
            "{what} needs about {needed} MB, past the memory limit of {:.0} MB",
            self.limit_bytes() / MEGABYTE
        ))
    }

    /// The memory limit with this `cause`, which stops the current activity but leaves the budget usable.
    pub fn shortage(&self, cause: String) -> Limit {
        let limit = Limit::Memory(cause);
        *lock(&self.0.refused) = Some(self.stop(limit.clone()));
        limit
    }

    /// The bytes that may still be allocated.
    pub fn free_bytes(&self) -> f64 {
        (self.limit_bytes() - memory::resident_bytes() as f64).max(0.0)
    }

    /// The share of the memory limit that is in use.
    pub fn used_share(&self) -> f64 {
        1.0 - self.free_bytes() / self.limit_bytes()
    }

    /// Says that a `phase` starts now.
    pub fn enter(&self, phase: Phase) {
        self.enter_search(phase, None);
    }

    /// As [`Self::enter`], for a search whose costliest `comparison` may be known.
    pub fn enter_search(&self, phase: Phase, comparison: Option<Arc<str>>) {
        let mut activity = lock(&self.0.activity);
        activity.progress = Progress::at_start_of(phase);
        activity.searched = comparison;
        self.0.count.store(0, Relaxed);
    }

    /// As [`Self::enter`], for a program's own work: names it, and what it counts.
    pub fn begin(&self, phase: &'static str, unit: &'static str) {
        self.enter(Phase::Other { name: phase, unit });
    }

    /// As [`Self::enter_search`], for a program's own search.
    pub fn begin_search(
        &self,
        phase: &'static str,
        unit: &'static str,
        comparison: Option<Arc<str>>,
    ) {
        self.enter_search(Phase::Other { name: phase, unit }, comparison);
    }

    /// Says that the work is for the term with this `text`, which couples so many `runs`.
    pub fn focus_on_term(&self, text: &str, runs: usize) -> Focus {
        let outer = lock(&self.0.activity).term.replace(TermAtWork { text: text.into(), runs });
        Focus { budget: self.clone(), outer: Outer::Term(outer) }
    }

    /// Says that the work is for a `comparison` that bounds have left open.
    pub fn focus_on_tie(&self, comparison: Arc<str>) -> Focus {
        let outer = lock(&self.0.activity).tie.replace(comparison);
        Focus { budget: self.clone(), outer: Outer::Tie(outer) }
    }

    /// The activity last reported.
    pub fn progress(&self) -> Progress {
        self.activity().progress
    }

    /// The activity last reported, with what it is for.
    pub fn activity(&self) -> Activity {
        let mut activity = lock(&self.0.activity).clone();
        activity.progress.count = self.0.count.load(Relaxed);
        activity
    }

    /// What the work was doing when this `limit` struck, if it is the last that this budget gave.
    pub fn activity_at(&self, limit: &Limit) -> Option<Activity> {
        let refused = lock(&self.0.refused);
        let mut stops = self.0.reached.get().into_iter().chain(refused.as_ref());
        stops.find(|stop| stop.limit == *limit).map(|stop| stop.activity.clone())
    }

    fn limit_bytes(&self) -> f64 {
        *self.0.bytes.get_or_init(|| memory::usable_bytes() as f64)
    }

    fn newly_reached(&self) -> Option<Limit> {
        let shared = &self.0;
        if shared.cancelled.load(Relaxed) {
            return Some(Limit::Interrupted);
        }
        let elapsed = shared.start.elapsed();
        if let Some(time) = shared.time.filter(|&time| elapsed >= time) {
            return Some(Limit::Time(time));
        }
        let millis = elapsed.as_millis() as u64;
        if millis < shared.next_memory_poll.load(Relaxed) {
            return None;
        }
        shared.next_memory_poll.store(millis + MEMORY_POLL_MILLIS, Relaxed);
        (self.free_bytes() == 0.0).then(|| {
            Limit::Memory(format!(
                "the memory limit of {:.0} MB was reached while {}",
                self.limit_bytes() / MEGABYTE,
                self.progress().phase
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_limit_reached_stays_the_cause() {
        let budget = Budget::new(Some(Duration::ZERO), None);
        assert_eq!(budget.check(), Err(Limit::Time(Duration::ZERO)));
        budget.cancel();
        assert_eq!(budget.check(), Err(Limit::Time(Duration::ZERO)));
    }

    #[test]
    fn a_limit_keeps_the_innermost_focus_after_that_has_ended() {
        let budget = Budget::default();
        let tie = budget.focus_on_tie("p = q".into());
        let outer = budget.focus_on_term("p", 2);
        drop(budget.focus_on_term("inner", 1));
        budget.enter(Phase::Solving);
        budget.cancel();
        let limit = budget.report(7).unwrap_err();
        drop((outer, tie));

        let activity = budget.activity_at(&limit).unwrap();
        assert_eq!((activity.progress.phase, activity.progress.count), ("solving", 7));
        assert_eq!(activity.term.unwrap().text.as_ref(), "p");
        assert_eq!(activity.tie.as_deref(), Some("p = q"));
        assert!(budget.activity().term.is_none() && budget.activity().tie.is_none());
        assert!(budget.activity_at(&Limit::Time(Duration::ZERO)).is_none());
    }

    #[test]
    fn cancelling_reaches_every_clone() {
        let budget = Budget::default();
        assert_eq!(budget.check(), Ok(()));
        budget.clone().cancel();
        assert_eq!(budget.check(), Err(Limit::Interrupted));
    }

    #[test]
    fn a_refused_request_gives_its_size_and_leaves_the_budget_usable() {
        let budget = Budget::new(None, Some(100_000));
        let refusal = budget.reserve(200_000.0 * MEGABYTE, "the table").unwrap_err().to_string();
        assert_eq!(refusal, "the table needs about 200000 MB, past the memory limit of 100000 MB");
        assert_eq!(budget.check(), Ok(()));
    }
}
