//! A joint event as a graph of *forks*, at each of which exactly one of some events of one run happens.
//!
//! A path through the graph has at most one fork for each run. The runs are independent, so its
//! probability is the product of those of its events.

use hyperpctl_quantity::{Ltl, Window};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::measures::classes::ClassId;

pub(super) struct Forks {
    pub(super) root: Next,
    pub(super) forks: Vec<Fork>,
    pub(super) events: IndexSet<Event, FxBuildHasher>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Next {
    End(bool),
    /// The fork at this index.
    Fork(usize),
}

pub(super) struct Fork {
    pub(super) level: usize,
    /// For each class, what follows for a run that starts there, if that is certain. It may be empty.
    pub(super) certain: Vec<Option<Next>>,
    /// Exactly one of their events happens.
    pub(super) branches: Vec<Branch>,
    /// Whether several branches lead to it.
    pub(super) is_shared: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Branch {
    /// The index of its event.
    pub(super) event: usize,
    pub(super) next: Next,
}

/// That the run at a level meets a condition, or does not.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Event {
    pub(super) level: usize,
    pub(super) condition: Condition,
    pub(super) is_negated: bool,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Condition {
    /// It is in one of these ascending classes at some step of the window.
    Reaches(Vec<ClassId>, Window),
    /// It satisfies this formula over the measure's operands.
    Satisfies(Ltl),
}

impl Forks {
    pub(super) fn empty() -> Self {
        Self { root: Next::End(false), forks: Vec::new(), events: IndexSet::default() }
    }

    pub(super) fn push(&mut self, fork: Fork) -> Next {
        self.forks.push(fork);
        Next::Fork(self.forks.len() - 1)
    }

    /// The fork at `index`, for one more branch that leads to it.
    pub(super) fn share(&mut self, index: usize) -> Next {
        self.forks[index].is_shared = true;
        Next::Fork(index)
    }
}
