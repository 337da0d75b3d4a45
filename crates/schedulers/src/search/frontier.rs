//! The open states that the runs of some literals reach by fixed choices alone.
//!
//! If there are none, those literals have the same truth under all the schedulers that are left.

use std::ops::Range;

use hyperpctl_model::{Search, State};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::position::Position;
use crate::circuit::{NodeId, Run, Runs};

pub(super) struct Frontier {
    /// Its states, those that a run meets sooner first.
    pub(super) states: Vec<State>,
    /// For each state, whether some run reaches it.
    pub(super) is_reached: Vec<bool>,
}

impl Frontier {
    /// The frontier of some `literals`, among the `states` of one block.
    pub(super) fn of(literals: &[NodeId], states: &Range<State>, position: &Position) -> Self {
        let mut runs = IndexSet::<Run, FxBuildHasher>::default();
        for &literal in literals {
            match &position.circuit.literal(literal).runs {
                Runs::These(own) => {
                    runs.extend(own.iter().filter(|run| states.contains(&run.start)))
                }
                Runs::All => runs.extend(states.clone().map(|start| Run {
                    start,
                    horizon: Some(1),
                    term: None,
                })),
            }
        }

        let mut frontier =
            Self { states: Vec::new(), is_reached: vec![false; position.choices.states()] };
        // Runs that stop at the same states are followed together.
        let mut runs = Vec::from_iter(runs);
        runs.sort_by_key(|run| (run.horizon, run.term.map(|term| term.0)));
        for alike in
            runs.chunk_by(|one, other| (one.horizon, one.term) == (other.horizon, other.term))
        {
            frontier.follow(alike, position);
        }
        frontier
    }

    fn follow(&mut self, runs: &[Run], position: &Position) {
        let Run { horizon, term, .. } = runs[0];
        let mdp = term.and_then(|term| position.circuit.prepared[term.0].mdp());
        let mut search = Search::new(position.choices.states(), runs.iter().map(|run| run.start));
        while let Some(state) = search.next_state()
            && horizon.is_none_or(|last| search.depth() < last)
        {
            let is_decided = mdp.is_some_and(|mdp| mdp.state(state).is_none());
            if is_decided {
                continue;
            }
            let is_new = !std::mem::replace(&mut self.is_reached[state as usize], true);
            match position.fixed()[state as usize] {
                Some(choice) => search.extend(position.choices.successors(choice).iter().copied()),
                None if is_new => self.states.push(state),
                None => {}
            }
        }
    }
}
