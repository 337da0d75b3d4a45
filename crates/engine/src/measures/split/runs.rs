//! The runs of a measure, in the order in which its diagrams read them.

use std::sync::Arc;

use hyperpctl_model::State;

use super::class_graph::ClassGraph;
use crate::measures::classes::Classes;

pub(in crate::measures) struct Run {
    /// Its index among the measure's runs.
    pub(super) index: usize,
    /// Where it may start, ascending.
    pub(super) starts: Arc<[State]>,
    /// The number of states that it can be in.
    pub(super) reached_states: usize,
    pub(super) classes: Arc<Classes>,
    pub(super) class_graph: Arc<ClassGraph>,
}

pub(super) struct Runs {
    by_level: Vec<Run>,
}

impl Run {
    /// The index of a state among its starts, if it is one.
    #[inline]
    pub(super) fn index_of(&self, start: State) -> Option<usize> {
        // Initial states mostly have consecutive numbers.
        let guess = start.checked_sub(*self.starts.first()?)? as usize;
        match self.starts.get(guess) {
            Some(&own) if own == start => Some(guess),
            _ => self.starts.binary_search(&start).ok(),
        }
    }
}

impl Runs {
    /// The runs that stay in their class come first, so that they pick one path through a diagram
    /// before anything is summed.
    pub(super) fn new(mut runs: Vec<Run>) -> Self {
        runs.sort_by_key(|run| !run.class_graph.is_constant());
        Self { by_level: runs }
    }

    pub(super) fn count(&self) -> usize {
        self.by_level.len()
    }

    #[inline]
    pub(super) fn at(&self, level: usize) -> &Run {
        &self.by_level[level]
    }

    pub(super) fn levels(&self) -> impl Iterator<Item = &Run> {
        self.by_level.iter()
    }

    pub(super) fn level_of(&self, index: usize) -> usize {
        self.levels().position(|run| run.index == index).expect("each run has a level")
    }

    /// The number of tuples of the states that they reach.
    pub(super) fn tuples(&self) -> f64 {
        self.levels().map(|run| run.reached_states as f64).product()
    }

    /// Whether each run may start in its state of `starts`.
    #[inline]
    pub(super) fn admit(&self, starts: &[State]) -> bool {
        self.levels().all(|run| run.index_of(starts[run.index]).is_some())
    }
}
