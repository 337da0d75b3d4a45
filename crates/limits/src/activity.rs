//! What the work is doing, and for which part of a property.

use std::sync::Arc;

use crate::phase::Phase;

/// What the work is doing now.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The kind of work.
    pub kind: Phase,
    /// Its name, such as "exploring".
    pub phase: &'static str,
    /// How far it has come, in `unit`s.
    pub count: u64,
    /// What is counted, such as "states".
    pub unit: &'static str,
}

/// The progress at one moment, with the parts of a property that the work was for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Activity {
    /// The phase, and how far it had come.
    pub progress: Progress,
    /// The probability or expected reward that was being computed.
    pub term: Option<TermAtWork>,
    /// The comparison that was being settled, since bounds had left it open.
    pub tie: Option<Arc<str>>,
    /// The costliest comparison in the body of the quantifier that was being searched.
    pub searched: Option<Arc<str>>,
}

/// A probability or an expected reward that is being computed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TermAtWork {
    /// The term, as it was written.
    pub text: Arc<str>,
    /// The number of runs that it couples.
    pub runs: usize,
}

impl Progress {
    pub(crate) fn at_start_of(kind: Phase) -> Self {
        Self { kind, phase: kind.name(), count: 0, unit: kind.unit() }
    }
}

impl Default for Activity {
    fn default() -> Self {
        let progress = Progress::at_start_of(Phase::Starting);
        Self { progress, term: None, tie: None, searched: None }
    }
}
