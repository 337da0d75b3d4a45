//! The strongly connected components (SCCs) of a chain, numbered so that no transition leads to a higher one.

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Chain, SccSearch, State};

/// The number of a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Component(u32);

pub(super) struct Components {
    of_state: Vec<Component>,
    /// Those of one component after another, each ascending.
    states: Vec<State>,
    /// Where the states of each component begin, and where the last ones end.
    offsets: Vec<u32>,
    is_bottom: Vec<bool>,
    /// The most states that one has.
    pub(super) largest: usize,
}

impl Component {
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Components {
    pub(super) fn of(chain: &Chain, budget: &Budget) -> Result<Self, Limit> {
        budget.enter(Phase::GraphSearch);
        let mut found = Self {
            of_state: vec![Component(0); chain.states()],
            states: Vec::with_capacity(chain.states()),
            offsets: vec![0],
            is_bottom: Vec::new(),
            largest: 0,
        };
        let add = |states: &[State]| {
            found.push(chain, states);
            Ok::<(), Limit>(())
        };
        SccSearch::visit_all(chain, 0..chain.states() as State, |_| true, budget, add)?;
        Ok(found)
    }

    /// Adds the component of these `states`. All others that it leads to have been added.
    fn push(&mut self, chain: &Chain, states: &[State]) {
        let component = Component(self.count() as u32);
        for &state in states {
            self.of_state[state as usize] = component;
        }
        let mut successors = states.iter().flat_map(|&state| chain.successors(state));
        self.is_bottom.push(successors.all(|&next| self.of_state[next as usize] == component));

        let first = self.states.len();
        self.states.extend(states);
        self.states[first..].sort_unstable();
        self.offsets.push(self.states.len() as u32);
        self.largest = self.largest.max(states.len());
    }

    pub(super) fn count(&self) -> usize {
        self.is_bottom.len()
    }

    #[inline]
    pub(super) fn of_state(&self, state: State) -> Component {
        self.of_state[state as usize]
    }

    /// The states of a `component`, ascending.
    #[inline]
    pub(super) fn states(&self, component: Component) -> &[State] {
        let index = component.index();
        &self.states[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }

    /// Whether no run leaves a `component`.
    #[inline]
    pub(super) fn is_bottom(&self, component: Component) -> bool {
        self.is_bottom[component.index()]
    }
}
