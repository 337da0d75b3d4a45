//! The MEC quotient: the MDP in which each MEC is one state, with all the other choices of its members.
//!
//! A scheduler can bring a run from any state of a MEC to any other, almost surely. So if the MEC's own
//! choices earn nothing, its states have one value: that of the best way out, or of staying for ever.

use hyperpctl_model::{Choice, State};

use crate::mec::Mecs;
use crate::sparse::Mdp;

/// Marks a state that the quotient leaves out.
const LEFT_OUT: State = State::MAX;

/// The states and choices of a MEC quotient. Its states are called *blocks*, and are in the order of
/// their first members.
///
/// It is a view, and copies no choice. [`crate::Precomputation::reduced`] makes an MDP of it, and the
/// search over schedulers a table of doubles.
pub struct MecQuotient<'a, P, R> {
    mdp: &'a Mdp<P, R>,
    mecs: Option<&'a Mecs>,
    /// The block of each state.
    blocks: Vec<State>,
    /// The states that have a block, for one block after another.
    members: Vec<State>,
}

impl<'a, P, R> MecQuotient<'a, P, R> {
    /// The quotient of the states that are kept, which are all of a MEC or none of it. Without
    /// `mecs`, each is a block of its own.
    pub fn new(mdp: &'a Mdp<P, R>, mecs: Option<&'a Mecs>, keeps: impl Fn(State) -> bool) -> Self {
        let mut blocks = vec![LEFT_OUT; mdp.state_count()];
        let mut members = Vec::new();
        let mut count = 0;
        for state in mdp.states().filter(|&state| keeps(state)) {
            let leader = mecs.map_or(state, |mecs| mecs.leader(state));
            if leader == state {
                blocks[state as usize] = count;
                count += 1;
            } else {
                blocks[state as usize] = blocks[leader as usize];
            }
            members.push(state);
        }
        members.sort_by_key(|&state| blocks[state as usize]);
        Self { mdp, mecs, blocks, members }
    }

    /// The block of `state`, if it is kept.
    #[inline]
    pub fn block(&self, state: State) -> Option<State> {
        Some(self.blocks[state as usize]).filter(|&block| block != LEFT_OUT)
    }

    /// The same for one state after another.
    pub fn into_block_of_each_state(self) -> impl Iterator<Item = Option<State>> + use<P, R> {
        self.blocks.into_iter().map(|block| (block != LEFT_OUT).then_some(block))
    }

    /// The members of each block, ascending.
    pub fn blocks(&self) -> impl Iterator<Item = &[State]> {
        self.members.chunk_by(|&one, &other| self.block(one) == self.block(other))
    }

    /// The choices of the block with these `members`.
    pub fn choices(&self, members: &[State]) -> impl Iterator<Item = Choice> {
        let choices = members.iter().flat_map(|&member| self.mdp.choices(member));
        choices.filter(|&choice| self.mecs.is_none_or(|mecs| !mecs.is_internal(choice)))
    }
}
