//! The period of a strongly connected component, and its cyclic classes.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, SccSearch, Search, State};

const OUTSIDE: u32 = u32::MAX;

/// Splits strongly connected components into their cyclic classes.
///
/// The period of a component is the greatest common divisor of the lengths of its cycles. Its states
/// fall into that many classes, and every transition within it leads from one class to the next.
pub struct CyclicClasses {
    /// For the states of the component last split, their distance from its first state.
    levels: Vec<u32>,
    /// The search that has found them.
    search: Search,
    period: usize,
    transitions: usize,
}

impl CyclicClasses {
    /// Room for the components of a chain with this many states.
    pub fn new(states: usize) -> Self {
        Self {
            levels: vec![OUTSIDE; states],
            search: Search::new(states, []),
            period: 0,
            transitions: 0,
        }
    }

    /// Splits a `component` of `chain`. The other methods then tell of it.
    pub fn split(&mut self, chain: &Chain, component: &[State]) {
        for &member in self.search.found() {
            self.levels[member as usize] = OUTSIDE;
        }
        for &member in component {
            self.levels[member as usize] = 0;
        }
        self.search.restart([component[0]]);
        self.period = 0;
        self.transitions = 0;

        // Along a cycle, the amounts by which each transition misses the next level add up to the
        // cycle's length, and the period divides each of them.
        while let Some(state) = self.search.next_state() {
            let next_level = self.levels[state as usize] + 1;
            for &target in chain.successors(state) {
                let level = &mut self.levels[target as usize];
                if *level == OUTSIDE {
                    continue;
                }
                if self.search.add(target) {
                    *level = next_level;
                } else {
                    self.period = gcd(self.period, next_level.abs_diff(*level) as usize);
                }
                self.transitions += 1;
            }
        }
    }

    /// The period; 0 for a single state without a self-loop.
    pub fn period(&self) -> usize {
        self.period
    }

    /// The class of a state of the component, from 0. The period must not be 0.
    pub(crate) fn class(&self, state: State) -> usize {
        self.levels[state as usize] as usize % self.period
    }

    /// Whether no transition of `chain` leaves the component.
    fn is_bscc(&self, chain: &Chain) -> bool {
        let members = self.search.found().iter();
        self.transitions == members.map(|&state| chain.successors(state).len()).sum()
    }

    /// The number of transitions within the component.
    pub fn transitions(&self) -> usize {
        self.transitions
    }
}

/// Reports each BSCC whose states are all `inside`, with its cyclic classes.
pub(crate) fn visit_bsccs(
    chain: &Chain,
    inside: impl Fn(State) -> bool,
    budget: &Budget,
    mut report: impl FnMut(&[State], &CyclicClasses),
) -> Result<(), Limit> {
    let mut classes = CyclicClasses::new(chain.states());
    SccSearch::visit_all(chain, 0..chain.states() as State, inside, budget, |component| {
        classes.split(chain, component);
        if classes.is_bscc(chain) {
            report(component, &classes);
        }
        Ok::<(), Limit>(())
    })
}

fn gcd(mut a: usize, mut b: usize) -> usize {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
