//! A chain made as small as it can be, before exact work on it.

use std::hash::Hash;
use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State, lump, number_by_first_appearance};
use hyperpctl_settings::Reduction;

use crate::work::Work;

/// The quotient of a chain by a bisimulation. Its states are called blocks.
pub(crate) struct Lumped {
    pub(crate) chain: Arc<Chain>,
    /// Absent if each state is its own block.
    partition: Option<Partition>,
}

struct Partition {
    /// The block of each state.
    blocks: Vec<State>,
    /// The first state of each block.
    members: Vec<State>,
}

impl Lumped {
    /// Lumps `chain`, if the settings allow it, and keeps apart states whose `class` differs.
    pub(crate) fn new<C: Hash + Eq>(
        chain: Arc<Chain>,
        class: impl Fn(usize) -> C,
        work: &mut Work,
    ) -> Result<Self, Limit> {
        let mut lumped = Self { chain, partition: None };
        if work.settings.uses(Reduction::Lump) {
            let (classes, _) = number_by_first_appearance((0..lumped.chain.states()).map(class));
            if let Some(quotient) = lump(&lumped.chain, &classes, work.budget)? {
                work.totals.fire(Reduction::Lump);
                lumped.chain = Arc::new(quotient.chain);
                lumped.partition =
                    Some(Partition { blocks: quotient.block, members: quotient.first });
            }
        }
        work.stats.exact_states = Some(lumped.chain.states());
        Ok(lumped)
    }

    /// The block of a state of the original chain.
    pub(crate) fn block(&self, state: usize) -> usize {
        match &self.partition {
            Some(partition) => partition.blocks[state] as usize,
            None => state,
        }
    }

    /// The first state in the same block as `state`.
    pub(crate) fn representative(&self, state: usize) -> usize {
        self.member(self.block(state))
    }

    /// For each block, what `of_state` gives for one of its states.
    pub(crate) fn by_block<T>(&self, of_state: impl Fn(usize) -> T) -> Vec<T> {
        (0..self.chain.states()).map(|block| of_state(self.member(block))).collect()
    }

    fn member(&self, block: usize) -> usize {
        match &self.partition {
            Some(partition) => partition.members[block] as usize,
            None => block,
        }
    }
}
