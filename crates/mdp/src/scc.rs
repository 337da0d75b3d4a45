//! The strongly connected components (SCCs) of an MDP, each cut out with its exits.

use std::ops::Range;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, Choice, Rows, SccSearch, State, Weight};
use rustc_hash::FxHashMap;

use crate::exact::{ExactBuilder, ExactMdp, Loops};
use crate::sparse::Mdp;

/// One SCC as an MDP of its own.
pub struct Scc {
    /// Its states are the members, and after them the exits, which have no choices.
    pub mdp: ExactMdp,
    /// For each of those, the state of the whole MDP.
    pub originals: Vec<State>,
    /// The number of members.
    pub size: usize,
}

impl<P, R> Mdp<P, R> {
    /// Reports the SCCs that `root` reaches and that the `search` has not reported yet, each after
    /// all those that it reaches.
    pub fn visit_sccs<E: From<Limit>>(
        &self,
        search: &mut SccSearch,
        root: State,
        budget: &Budget,
        report: impl FnMut(&[State]) -> Result<(), E>,
    ) -> Result<(), E> {
        search.visit_graph(|state| self.transitions(state), root, |_| true, budget, report)
    }

    /// The only state of an `scc`, if it is on no cycle.
    #[inline]
    pub fn acyclic_state(&self, scc: &[State]) -> Option<State> {
        match *scc {
            [state] if self.transitions(state).iter().all(|&(next, _)| next != state) => {
                Some(state)
            }
            _ => None,
        }
    }
}

impl Scc {
    /// The SCC of the `whole` that has these `members`.
    pub fn new(whole: &ExactMdp, members: &[State]) -> Self {
        let mut originals = members.to_vec();
        originals.sort_unstable();
        let mut numbers: FxHashMap<State, State> = originals.iter().copied().zip(0..).collect();

        let mut builder = ExactBuilder::default();
        for member in 0..members.len() {
            for choice in whole.choices(originals[member]) {
                let rename = |target| {
                    *numbers.entry(target).or_insert_with(|| {
                        originals.push(target);
                        originals.len() as State - 1
                    })
                };
                builder.copy_choice(whole, choice, rename, Loops::Keep);
            }
            builder.end_state();
        }
        for _exit in members.len()..originals.len() {
            builder.end_state();
        }
        Self { mdp: builder.finish(), originals, size: members.len() }
    }

    /// The members, as states of [`Self::mdp`].
    pub fn members(&self) -> Range<State> {
        0..self.size as State
    }

    /// The exits, as states of the whole MDP.
    pub fn exits(&self) -> &[State] {
        &self.originals[self.size..]
    }

    /// The chain that a `policy` for the members induces. In it, a run stays at an exit.
    pub fn chain_under(&self, policy: &[Choice]) -> Chain {
        let mut rows = Rows::default();
        for &choice in policy {
            rows.push(self.mdp.row(choice));
        }
        for exit in self.mdp.states().skip(self.size) {
            rows.push(&[(exit, Weight::ONE)]);
        }
        rows.finish(self.mdp.weight_table())
    }
}
