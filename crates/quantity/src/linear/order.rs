//! The order in which the unknowns of a chain are solved for: one strongly connected component after
//! another.

use std::ops::Range;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, SccSearch, State};

/// The open states, each after those that it depends on. A run leaves them almost surely.
#[derive(Default)]
pub(crate) struct SccOrder {
    states: Vec<State>,
    /// The stretches of `states` that are components with more than one state.
    cycles: Vec<Range<usize>>,
}

impl SccOrder {
    /// The order of the states that are open.
    pub(crate) fn of(
        chain: &Chain,
        is_open: impl Fn(State) -> bool,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut order = Self::default();
        SccSearch::visit_all(
            chain,
            (0..chain.states() as State).rev(),
            is_open,
            budget,
            |component| {
                order.push(component);
                Ok::<(), Limit>(())
            },
        )?;
        Ok(order)
    }

    /// Adds a component, whose open successors have all been added.
    #[inline]
    pub(crate) fn push(&mut self, component: &[State]) {
        let start = self.states.len();
        self.states.extend(component);
        if component.len() > 1 {
            self.states[start..].sort_unstable();
            self.cycles.push(start..self.states.len());
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.states.is_empty()
    }

    /// All the open states, ascending.
    pub(super) fn ascending(&self) -> Vec<State> {
        let mut states = self.states.clone();
        states.sort_unstable();
        states
    }

    /// The components in their order, each ascending.
    pub(super) fn components(&self) -> impl Iterator<Item = &[State]> {
        let mut cycles = self.cycles.iter().peekable();
        let mut start = 0;
        std::iter::from_fn(move || {
            let end = match cycles.next_if(|cycle| cycle.start == start) {
                Some(cycle) => cycle.end,
                None => start + 1,
            };
            let component = self.states.get(start..end)?;
            start = end;
            Some(component)
        })
    }
}
