//! A deterministic automaton that reads the states of a run, and its product with a chain.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Chain, MAX_STATES, Rows, Search, State, Weight};
use rustc_hash::FxHashMap;

/// A state of a monitor: what it remembers of the run so far. It starts in 0.
pub(crate) type Memory = u32;

/// What a monitor does on reading a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transition {
    To(Memory),
    Accept,
    Reject,
    /// What it would do depends on an operand that has no value in this state.
    Undefined,
}

pub(crate) struct Monitor {
    /// For each state of the space, the letter that the monitor reads there.
    pub(crate) letters: Arc<Vec<u32>>,
    /// For each memory, the transition for each letter.
    pub(crate) transitions: Vec<Vec<Transition>>,
}

/// A state of a space, with the memory in which the monitor is about to read it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Pair {
    pub(crate) memory: Memory,
    pub(crate) state: usize,
}

impl Monitor {
    /// The number of all pairs of a memory and a state.
    pub(crate) fn pairs(&self) -> usize {
        self.transitions.len() * self.letters.len()
    }

    /// The pairs are numbered memory by memory. So with the first memory, a state keeps its number.
    pub(crate) fn number(&self, pair: Pair) -> usize {
        pair.memory as usize * self.letters.len() + pair.state
    }

    pub(crate) fn pair(&self, number: usize) -> Pair {
        Pair { memory: (number / self.letters.len()) as Memory, state: number % self.letters.len() }
    }

    #[inline]
    pub(crate) fn read(&self, pair: Pair) -> Transition {
        self.transitions[pair.memory as usize][self.letters[pair.state] as usize]
    }

    /// The memories that some letter leads to from this one, ascending.
    pub(crate) fn successors(&self, memory: Memory) -> Vec<Memory> {
        let mut successors = Vec::new();
        for &transition in &self.transitions[memory as usize] {
            if let Transition::To(next) = transition {
                successors.push(next);
            }
        }
        successors.sort_unstable();
        successors.dedup();
        successors
    }

    /// The monitor that starts in `memory`, and for each of its memories the one that it is here.
    pub(crate) fn starting_in(&self, memory: Memory) -> (Self, Vec<Memory>) {
        let mut search = Search::new(self.transitions.len(), [memory]);
        while let Some(memory) = search.next_state() {
            search.extend(self.successors(memory));
        }
        let renumbered = |&transition: &Transition| match transition {
            Transition::To(next) => Transition::To(search.index(next) as Memory),
            stop => stop,
        };
        let row =
            |&memory: &Memory| self.transitions[memory as usize].iter().map(renumbered).collect();
        let transitions = search.found().iter().map(row).collect();
        (Self { letters: self.letters.clone(), transitions }, search.found().to_vec())
    }

    /// The part of the product with `chain` that the `roots` reach, and the pair for each of its
    /// states. The roots come first. A pair at which the monitor stops gets a self-loop.
    ///
    /// The pairs here name states of `chain`, for which `origin` gives those of the monitor's space.
    pub(crate) fn compose(
        &self,
        chain: &Chain,
        origin: impl Fn(usize) -> usize,
        roots: Vec<Pair>,
        budget: &Budget,
    ) -> Result<(Chain, Vec<Pair>), Limit> {
        budget.enter(Phase::Composing);
        let mut numbers: FxHashMap<Pair, State> = roots.iter().copied().zip(0..).collect();
        let mut pairs = roots;
        let mut rows = Rows::default();
        let mut row = Vec::new();
        let mut next = 0;
        while let Some(&Pair { memory, state }) = pairs.get(next) {
            budget.tick(next)?;
            row.clear();
            match self.read(Pair { memory, state: origin(state) }) {
                Transition::To(memory) => {
                    for (successor, weight) in chain.row(state as State) {
                        let pair = Pair { memory, state: successor as usize };
                        let number = *numbers.entry(pair).or_insert_with(|| {
                            pairs.push(pair);
                            (pairs.len() - 1) as State
                        });
                        row.push((number, weight));
                    }
                    row.sort_unstable();
                }
                Transition::Accept | Transition::Reject | Transition::Undefined => {
                    row.push((next as State, Weight::ONE))
                }
            }
            if pairs.len() >= MAX_STATES {
                return Err(Limit::Memory(
                    "a product passes the state limit, whatever the memory".to_owned(),
                ));
            }
            rows.push(&row);
            next += 1;
        }
        Ok((rows.finish(chain.weight_table()), pairs))
    }
}
