//! The period of a strongly connected component, and its cyclic classes.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, ComponentSearch, State};

const OUTSIDE: u32 = u32::MAX;
const UNSEEN: u32 = u32::MAX - 1;

/// Splits strongly connected components into their cyclic classes.
///
/// The period of a component is the greatest common divisor of the lengths of its cycles. Its states
/// fall into that many classes, and every transition within it leads from one class to the next.
pub struct CyclicClasses {
    /// For the states of the component last split, their distance from its first state.
    levels: Vec<u32>,
    members: Vec<State>,
    period: usize,
    transitions: usize,
}

impl CyclicClasses {
    /// Room for the components of a chain with this many states.
    pub fn new(states: usize) -> Self {
        Self { levels: vec![OUTSIDE; states], members: Vec::new(), period: 0, transitions: 0 }
    }

    /// Splits a `component` of `chain`. The other methods then tell of it.
    pub fn split(&mut self, chain: &Chain, component: &[State]) {
        for member in self.members.drain(..) {
            self.levels[member as usize] = OUTSIDE;
        }
        for &member in component {
            self.levels[member as usize] = UNSEEN;
        }
        self.levels[component[0] as usize] = 0;
        self.members.push(component[0]);
        self.period = 0;
        self.transitions = 0;

        // This is a breadth-first search. Along a cycle, the amounts by which each transition
        // misses the next level add up to the cycle's length, and the period divides each of them.
        let mut next = 0;
        while let Some(&state) = self.members.get(next) {
            let next_level = self.levels[state as usize] + 1;
            for &target in chain.successors(state) {
                match self.levels[target as usize] {
                    OUTSIDE => continue,
                    UNSEEN => {
                        self.levels[target as usize] = next_level;
                        self.members.push(target);
                    }
                    level => self.period = gcd(self.period, next_level.abs_diff(level) as usize),
                }
                self.transitions += 1;
            }
            next += 1;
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
    fn is_bottom(&self, chain: &Chain) -> bool {
        self.transitions == self.members.iter().map(|&state| chain.successors(state).len()).sum()
    }

    /// The number of transitions within the component.
    pub fn transitions(&self) -> usize {
        self.transitions
    }
}

/// Reports each bottom component whose states are all `inside`, with its cyclic classes.
pub(crate) fn visit_bottom_components(
    chain: &Chain,
    inside: impl Fn(State) -> bool,
    budget: &Budget,
    mut report: impl FnMut(&[State], &CyclicClasses),
) -> Result<(), Limit> {
    let mut classes = CyclicClasses::new(chain.states());
    let mut search = ComponentSearch::new(chain.states());
    for root in 0..chain.states() as State {
        search.visit(chain, root, &inside, budget, |component| {
            classes.split(chain, component);
            if classes.is_bottom(chain) {
                report(component, &classes);
            }
            Ok::<(), Limit>(())
        })?;
    }
    Ok(())
}

fn gcd(mut a: usize, mut b: usize) -> usize {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
