//! The decomposition into maximal end components (MECs).
//!
//! An end component is a set of states with some of their choices, which keep a run within it for
//! ever and can bring it from each of its states to each other.

use hyperpctl_limits::Limit;
use hyperpctl_model::{Choice, SccSearch, State};

use crate::graph::Graph;

/// The MECs of an MDP.
#[derive(Debug)]
pub struct Mecs {
    leaders: Vec<State>,
    is_internal: Vec<bool>,
}

impl Mecs {
    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        !self.is_internal.contains(&true)
    }

    /// The first state of the MEC of `state`, or the state itself if it is in none.
    #[inline]
    pub fn leader(&self, state: State) -> State {
        self.leaders[state as usize]
    }

    /// Whether a `choice` belongs to a MEC. A state is in a MEC exactly if it has such a choice.
    #[inline]
    pub fn is_internal(&self, choice: Choice) -> bool {
        self.is_internal[choice.index()]
    }
}

impl<P, R> Graph<'_, P, R> {
    /// The MECs that the allowed choices make.
    ///
    /// A choice that can leave its SCC is in none, so it is dropped. That may split the SCCs, and is
    /// repeated until it drops nothing. Each round first drops all that can lead to a state without a
    /// choice, so that a long path does not take a round for each of its states. For the same reason
    /// self-loops are set aside until the end: they join no states.
    pub fn mecs(&self) -> Result<Mecs, Limit> {
        let mdp = self.mdp;
        let is_moving = self.moving_choices();
        let mut is_live = is_moving.clone();
        loop {
            let is_stuck = |state| mdp.choices(state).all(|choice| !is_live[choice.index()]);
            let is_outside = self.attractor(mdp.states().map(is_stuck).collect(), &mut is_live)?;
            let leaders = self.scc_leaders(&is_outside, &is_live)?;

            let mut has_dropped = false;
            for (state, choice) in self.choices() {
                let leaves = |target: State| leaders[target as usize] != leaders[state as usize];
                if is_live[choice.index()] && mdp.successors(choice).any(leaves) {
                    is_live[choice.index()] = false;
                    has_dropped = true;
                }
            }
            if !has_dropped {
                for (choice, is_live) in is_live.iter_mut().enumerate() {
                    *is_live |= self.is_allowed[choice] && !is_moving[choice];
                }
                return Ok(Mecs { leaders, is_internal: is_live });
            }
        }
    }

    /// For each state, the first of its SCC under the live choices. A state that is outside has none
    /// of those.
    fn scc_leaders(&self, is_outside: &[bool], is_live: &[bool]) -> Result<Vec<State>, Limit> {
        let mdp = self.mdp;
        let mut leaders: Vec<State> = mdp.states().collect();
        if !is_outside.contains(&false) {
            return Ok(leaders);
        }

        // The live choices of state i lead to `targets[offsets[i]..offsets[i + 1]]`.
        let mut offsets = Vec::with_capacity(mdp.state_count() + 1);
        let mut targets = Vec::new();
        for state in mdp.states() {
            offsets.push(targets.len());
            for choice in mdp.choices(state).filter(|choice| is_live[choice.index()]) {
                targets.extend(mdp.successors(choice));
            }
        }
        offsets.push(targets.len());
        let successors =
            |state: State| &targets[offsets[state as usize]..offsets[state as usize + 1]];

        let is_inside = |state: State| !is_outside[state as usize];
        let mut search = SccSearch::new(mdp.state_count());
        for root in mdp.states() {
            search.visit_graph(successors, root, is_inside, self.budget, |scc| {
                let leader = *scc.iter().min().expect("an SCC has a state");
                for &state in scc {
                    leaders[state as usize] = leader;
                }
                Ok::<(), Limit>(())
            })?;
        }
        Ok(leaders)
    }
}
