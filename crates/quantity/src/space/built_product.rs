//! A product whose transitions are stored.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, State};
use hyperpctl_product::{Extent, Reachable};

/// A built product takes about this much memory for each transition, with the system made from it.
pub const BYTES_PER_TRANSITION: f64 = 40.0;

/// The part of a product that some tuples reach, with its transitions stored.
pub struct BuiltProduct {
    tuples: Reachable,
    chain: Arc<Chain>,
    /// Whether the search may have stopped at a step bound, short of all that the roots reach.
    is_cut_off: bool,
}

impl BuiltProduct {
    /// Builds what each combination of `roots`, one list for each factor, reaches within `horizon`
    /// steps, if there is one. `None` if that has more than `max_transitions`.
    pub fn explore(
        factors: &[&Chain],
        roots: &[Vec<State>],
        horizon: Option<u64>,
        max_transitions: f64,
        budget: &Budget,
    ) -> Result<Option<Self>, Limit> {
        Self::explore_until(factors, roots, horizon, max_transitions, |_| Ok(false), budget)
    }

    /// As [`Self::explore`], but runs stay for ever in a tuple that `is_final`. So the product serves
    /// only for paths that are decided there.
    pub fn explore_until<E: From<Limit>>(
        factors: &[&Chain],
        roots: &[Vec<State>],
        horizon: Option<u64>,
        max_transitions: f64,
        is_final: impl FnMut(&[State]) -> Result<bool, E>,
        budget: &Budget,
    ) -> Result<Option<Self>, E> {
        let extent = Extent { depth: horizon.unwrap_or(u64::MAX), transitions: max_transitions };
        let Some((tuples, chain)) =
            Reachable::explore_until(factors, roots, extent, is_final, budget)?
        else {
            return Ok(None);
        };
        Ok(Some(Self { tuples, chain: Arc::new(chain), is_cut_off: horizon.is_some() }))
    }

    /// The chain on the tuples.
    pub fn chain(&self) -> &Arc<Chain> {
        &self.chain
    }

    /// The tuple that a state of the chain stands for.
    #[inline]
    pub fn tuple(&self, state: usize) -> &[State] {
        self.tuples.tuple(state as State)
    }

    /// The number of its first states that are there with all of their future that matters. In a
    /// product that is cut off, that is sure only of the roots.
    pub(crate) fn complete_states(&self) -> usize {
        if self.is_cut_off { self.tuples.roots() } else { self.tuples.count() }
    }

    /// The state that stands for `tuple`, if it is there with all of its future that matters.
    #[inline]
    pub fn find(&self, tuple: &[State]) -> Option<usize> {
        let state = self.tuples.find(tuple)? as usize;
        (state < self.complete_states()).then_some(state)
    }
}
