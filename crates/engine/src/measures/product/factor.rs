//! One run of a joint probability: what its domain reaches, lumped for what is observed of it.
//!
//! A product of bisimulations is a bisimulation of the product. So lumping each run alone changes
//! no probability, and costs nothing like lumping the product would.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, State, lump};

use super::outline::Outline;
use crate::domains::{Binding, DomainId, Domains};

const UNREACHED: State = State::MAX;

pub(in crate::measures) struct Factor {
    /// Its states are called blocks.
    pub(super) chain: Arc<Chain>,
    /// The block of each state of the model.
    blocks: Vec<State>,
    /// The domain that holds one state of the model for each block, in the blocks' order.
    pub(in crate::measures) representatives: DomainId,
    /// The blocks in which the run may start, ascending.
    pub(super) roots: Vec<State>,
    /// The number of the model's states that the run can reach.
    pub(super) reached_states: usize,
    pub(super) outline: Outline,
}

impl Factor {
    /// The factor for a run that starts in `domain`. If there are `classes`, one for each state that
    /// it reaches, it is lumped so that they stay apart.
    pub(super) fn new(
        model: &Arc<Chain>,
        domain: DomainId,
        classes: Option<&[u32]>,
        domains: &mut Domains,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut representatives = domains.reached_from(domain, model, budget)?;
        let reached = domains.states(representatives).clone();
        let mut chain = if representatives == DomainId::ALL {
            model.clone()
        } else {
            Arc::new(model.restrict(&reached))
        };
        let mut block_of_reached: Vec<State> = (0..reached.len() as State).collect();
        if let Some(classes) = classes
            && let Some(quotient) = lump(&chain, classes, budget)?
        {
            representatives = domains
                .intern(quotient.first.iter().map(|&first| reached[first as usize]).collect());
            chain = Arc::new(quotient.chain);
            block_of_reached = quotient.block;
        }

        let mut blocks = vec![UNREACHED; model.states()];
        for (&state, block) in reached.iter().zip(block_of_reached) {
            blocks[state as usize] = block;
        }
        let mut roots: Vec<State> =
            domains.states(domain).iter().map(|&state| blocks[state as usize]).collect();
        roots.sort_unstable();
        roots.dedup();
        let outline = Outline::of(&chain, &roots, budget)?;
        Ok(Self { chain, blocks, representatives, roots, reached_states: reached.len(), outline })
    }

    /// The block of a state of the model, if the run can reach it.
    #[inline]
    pub(in crate::measures) fn block(&self, state: State) -> Option<State> {
        match self.blocks[state as usize] {
            UNREACHED => None,
            block => Some(block),
        }
    }

    /// The binding for a run that is in this `block`: the state of the model that represents it.
    #[inline]
    pub(in crate::measures) fn binding(&self, block: State, domains: &Domains) -> Binding {
        Binding::Member(domains.states(self.representatives)[block as usize], self.representatives)
    }

    pub(in crate::measures) fn is_lumped(&self) -> bool {
        self.size() < self.reached_states
    }

    /// The number of its blocks.
    pub(in crate::measures) fn size(&self) -> usize {
        self.chain.states()
    }
}
