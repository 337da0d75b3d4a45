//! Gives the successors their numbers, on a second thread where there is one.
//!
//! Batches are numbered one at a time, in the order in which they were submitted. So it makes no
//! difference to the numbers which thread does it. The search never waits for a batch that the
//! helper has not begun, but numbers that itself; so a busy machine is not much worse than one core.

use std::collections::VecDeque;
use std::hint::spin_loop;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::thread::{self, Scope, Thread};

use hyperpctl_model::State;

use super::state_set::StateSet;
use crate::step::ChoiceEnd;
use crate::step::changes::Changes;

/// The helper offers its core to others this many times before it sleeps, since waking it takes
/// longer than a batch does.
const YIELDS: usize = 1 << 8;
/// The search looks this many times for a batch that is being numbered, before it sleeps.
const SPINS: usize = 1 << 11;
const HELPER_PANICKED: &str = "the thread that numbers the states has panicked";

/// The transitions of some consecutive states.
#[derive(Default)]
pub(crate) struct Batch {
    /// The successors of one state after those of another.
    pub(crate) successors: Changes,
    /// Where the successors of each state end.
    pub(crate) row_ends: Vec<usize>,
    /// In an MDP, where those of each choice end.
    pub(crate) choice_ends: Vec<ChoiceEnd>,
    /// Once it is numbered, the number of each successor.
    pub(crate) targets: Vec<State>,
    /// Once it is numbered, the blocks of the successors that were new.
    pub(crate) discovered: Vec<u64>,
    /// Whether a successor was left without a number, since those have run out.
    pub(crate) has_overflowed: bool,
}

impl Batch {
    fn number(&mut self, found: &mut StateSet) {
        let known = found.len();
        let outcome = found.insert_all(&self.successors.blocks, &mut self.targets);
        self.has_overflowed = outcome.is_none();
        self.discovered.clear();
        self.discovered.extend_from_slice(found.blocks_from(known));
    }
}

/// A queue whose emptiness can be watched without taking its lock.
#[derive(Default)]
struct Queue {
    batches: Mutex<VecDeque<Batch>>,
    len: AtomicUsize,
}

impl Queue {
    fn is_empty(&self) -> bool {
        self.len.load(Ordering::Acquire) == 0
    }

    fn push(&self, batch: Batch) {
        let mut batches = lock(&self.batches);
        batches.push_back(batch);
        self.len.store(batches.len(), Ordering::Release);
    }

    fn pop(&self) -> Option<Batch> {
        if self.is_empty() {
            return None;
        }
        let mut batches = lock(&self.batches);
        let first = batches.pop_front();
        self.len.store(batches.len(), Ordering::Release);
        first
    }
}

/// What the two threads share.
pub(crate) struct Shared {
    /// A batch goes from `submitted` to `numbered` under this lock, which keeps them in order.
    found: Mutex<StateSet>,
    submitted: Queue,
    numbered: Queue,
    is_over: AtomicBool,
}

impl Shared {
    pub(crate) fn new(found: StateSet) -> Self {
        Self {
            found: Mutex::new(found),
            submitted: Queue::default(),
            numbered: Queue::default(),
            is_over: AtomicBool::new(false),
        }
    }

    pub(crate) fn into_found(self) -> StateSet {
        self.found.into_inner().expect(HELPER_PANICKED)
    }

    /// Numbers the oldest batch, unless the other thread is at work. It tells whether it did.
    fn try_to_number(&self) -> bool {
        let mut found = match self.found.try_lock() {
            Ok(found) => found,
            Err(TryLockError::WouldBlock) => return false,
            Err(TryLockError::Poisoned(_)) => panic!("{HELPER_PANICKED}"),
        };
        let Some(mut batch) = self.submitted.pop() else { return false };
        batch.number(&mut found);
        self.numbered.push(batch);
        true
    }

    /// The life of the helper thread.
    fn help(&self) {
        let mut yields = 0;
        while !self.is_over.load(Ordering::Acquire) {
            if !self.submitted.is_empty() && self.try_to_number() {
                yields = 0;
            } else if yields < YIELDS {
                yields += 1;
                thread::yield_now();
            } else {
                yields = 0;
                thread::park();
            }
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect(HELPER_PANICKED)
}

enum Helper {
    /// A small or narrow model never needs it.
    NotStarted,
    Running(Thread),
    /// There is to be one thread, or the system refuses another.
    Absent,
}

/// The search's side of the work. Dropping it ends the helper.
pub(crate) struct Numbering<'scope, 'shared> {
    shared: &'shared Shared,
    scope: &'scope Scope<'scope, 'shared>,
    helper: Helper,
    /// The number of successors in the batches that were submitted and not yet collected.
    pending_successors: usize,
    pending_batches: usize,
}

impl<'scope, 'shared> Numbering<'scope, 'shared> {
    /// With `threads` at 0, there is a helper if there is a second core.
    pub(crate) fn new(
        shared: &'shared Shared,
        scope: &'scope Scope<'scope, 'shared>,
        threads: usize,
    ) -> Self {
        let threads = match threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            chosen => chosen,
        };
        let helper = if threads > 1 { Helper::NotStarted } else { Helper::Absent };
        Self { shared, scope, helper, pending_successors: 0, pending_batches: 0 }
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.pending_batches == 0
    }

    pub(crate) fn pending_successors(&self) -> usize {
        self.pending_successors
    }

    /// Numbers `batch` on this thread. No other batch may be pending.
    pub(crate) fn number_at_once(&self, batch: &mut Batch) {
        assert!(self.is_idle(), "batches are numbered in their order");
        batch.number(&mut lock(&self.shared.found));
    }

    pub(crate) fn submit(&mut self, batch: Batch) {
        self.pending_batches += 1;
        self.pending_successors += batch.successors.weights.len();
        self.shared.submitted.push(batch);

        match &self.helper {
            Helper::NotStarted => self.helper = self.start_helper(),
            Helper::Running(thread) => thread.unpark(),
            Helper::Absent => {}
        }
    }

    fn start_helper(&self) -> Helper {
        let shared = self.shared;
        match thread::Builder::new().spawn_scoped(self.scope, || shared.help()) {
            Ok(handle) => Helper::Running(handle.thread().clone()),
            Err(_) => Helper::Absent,
        }
    }

    /// The oldest pending batch, numbered.
    pub(crate) fn collect(&mut self) -> Batch {
        assert!(!self.is_idle(), "a batch is pending");
        let mut spins = 0;
        loop {
            if let Some(batch) = self.shared.numbered.pop() {
                self.pending_batches -= 1;
                self.pending_successors -= batch.successors.weights.len();
                return batch;
            }
            if self.shared.try_to_number() {
                continue;
            }

            // The helper is at work on that very batch.
            if spins < SPINS {
                spins += 1;
                spin_loop();
            } else {
                drop(lock(&self.shared.found));
            }
        }
    }
}

impl Drop for Numbering<'_, '_> {
    fn drop(&mut self) {
        self.shared.is_over.store(true, Ordering::Release);
        if let Helper::Running(thread) = &self.helper {
            thread.unpark();
        }
    }
}
