//! Lumping across quantities.
//!
//! The value of an until depends only on its chain and on what a run is paid where it stops. Put the
//! chains of several untils side by side, each marked with its own payoffs. That is one chain with
//! one such until, which has in each part the values of that part. So bisimilar states have equal
//! values, also where they lie in different parts.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, Rows, State, Weight, WeightTable, lump, number_by_first_appearance};
use hyperpctl_product::Class;

use super::stopping::{Deadline, Stopping};
use crate::space::{SelfLoops, Space, absorbing};

/// The union takes about this much memory for each transition, while it is lumped.
const BYTES_PER_TRANSITION: f64 = 32.0;

/// The coarsest bisimulation on the disjoint union of the marked chains of some untils.
pub struct LumpedUnion {
    /// Where the states of each until begin in the union.
    offsets: Vec<usize>,
    /// The number of their states together. The complements, if any, follow in the same order.
    states: usize,
    blocks: Vec<State>,
    /// The first state of each block.
    first_states: Vec<State>,
}

/// A state of one of the untils in a union.
#[derive(Clone, Copy)]
pub struct Member {
    /// The index of the until.
    pub until: usize,
    /// A state of its space.
    pub state: usize,
}

/// What the value of a member is equal to.
pub enum Equal {
    /// The value of this one.
    To(Member),
    /// 1 minus the value of this one.
    ToComplementOf(Member),
    /// 1 minus itself.
    ToOneHalf,
}

/// What bisimilar states must agree on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mark {
    Stops(Class),
    GoesOn(Option<Deadline>),
}

impl Mark {
    /// The mark for the until that pays 1 where this one pays 0, and 0 where it pays 1.
    fn complement(self) -> Self {
        match self {
            Self::Stops(payoff) => Self::Stops(payoff.complement()),
            Self::GoesOn(None) => self,
            Self::GoesOn(Some(Deadline { step, payoff })) => {
                Self::GoesOn(Some(Deadline { step, payoff: payoff.complement() }))
            }
        }
    }
}

impl LumpedUnion {
    /// Lumps the `untils` together, and `with_complements` also 1 minus each of them. `None` if one
    /// has no built chain, if the union does not fit, or if no two states are bisimilar.
    pub fn new(
        untils: &[Arc<Stopping>],
        with_complements: bool,
        budget: &Budget,
    ) -> Result<Option<Self>, Limit> {
        let copies = if with_complements { 2 } else { 1 };
        let Some(mut chains) = stopped_chains(untils, copies, budget)? else {
            return Ok(None);
        };

        let mut offsets = Vec::new();
        let mut marks = Vec::new();
        for until in untils {
            offsets.push(marks.len());
            marks.extend(until.classes.iter().map(|&class| match class {
                Class::Open => Mark::GoesOn(until.deadline),
                payoff => Mark::Stops(payoff),
            }));
        }
        let states = marks.len();
        let complements = marks[..states * (copies - 1)].iter().map(|mark| mark.complement());
        let (classes, _) = number_by_first_appearance(marks.iter().copied().chain(complements));
        if with_complements {
            chains.extend_from_within(..);
        }

        let quotient = match lump(&side_by_side(&chains, budget)?, &classes, budget) {
            Ok(Some(quotient)) => quotient,
            Ok(None) | Err(Limit::Memory(_)) => return Ok(None),
            Err(limit) => return Err(limit),
        };
        Ok(Some(Self { offsets, states, blocks: quotient.block, first_states: quotient.first }))
    }

    /// The value of a `member`, in terms of the first one that is bisimilar to it or to its complement.
    pub fn canonical(&self, member: Member) -> Equal {
        let first_like = |state: usize| self.first_states[self.blocks[state] as usize] as usize;
        let state = self.offsets[member.until] + member.state;
        let first = first_like(state);

        let has_complements = self.blocks.len() > self.states;
        if has_complements {
            let first_opposite = first_like(self.states + state);
            if first_opposite == first {
                return Equal::ToOneHalf;
            }
            if first_opposite < first {
                return Equal::ToComplementOf(self.member(first_opposite));
            }
        }
        Equal::To(self.member(first))
    }

    fn member(&self, state: usize) -> Member {
        let until = self.offsets.partition_point(|&offset| offset <= state) - 1;
        Member { until, state: state - self.offsets[until] }
    }
}

/// The chain of each until, in which a run stays where it stops. `None` if one is not built, or if
/// so many `copies` of them all do not fit.
fn stopped_chains(
    untils: &[Arc<Stopping>],
    copies: usize,
    budget: &Budget,
) -> Result<Option<Vec<Arc<Chain>>>, Limit> {
    let mut transitions = 0;
    let mut chains = Vec::new();
    for until in untils {
        let Space::Built(chain) = &until.space else {
            return Ok(None);
        };
        transitions += copies * chain.transitions();
        let bytes = transitions as f64 * BYTES_PER_TRANSITION;
        if transitions >= State::MAX as usize || budget.reserve(bytes, "lumping").is_err() {
            return Ok(None);
        }

        // Waiting changes where a run is at a deadline, but not where it ends up.
        let loops = if until.deadline.is_none() { SelfLoops::Drop } else { SelfLoops::Keep };
        chains.push(Arc::new(absorbing(chain, &until.classes, loops, budget)?));
    }
    Ok(Some(chains))
}

/// The disjoint union, with the states in the order of the `chains`.
fn side_by_side(chains: &[Arc<Chain>], budget: &Budget) -> Result<Chain, Limit> {
    let mut table = WeightTable::default();
    let mut rows = Rows::default();
    let mut row = Vec::new();
    let mut offset = 0;
    for chain in chains {
        let weights: Vec<Weight> =
            chain.probabilities().iter().map(|value| table.intern(value.clone())).collect();
        for state in 0..chain.states() as State {
            budget.tick_unreported(state as usize)?;
            row.clear();
            for (target, weight) in chain.row(state) {
                row.push((offset + target, weights[weight.index()]));
            }
            rows.push(&row);
        }
        offset += chain.states() as State;
    }
    Ok(rows.finish(table))
}
