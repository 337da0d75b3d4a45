//! The coarsest probabilistic bisimulation that keeps given classes apart.
//!
//! A partition is refined with sums that are taken modulo a prime, which never parts two equal sums
//! but might join two unequal ones. So the result is verified in exact arithmetic, and is split
//! further with the next prime if it fails.

use std::hash::Hash;

use hyperpctl_limits::{Budget, Limit, Phase};
use rustc_hash::FxHashMap;

use crate::chain::{Chain, Rows};
use crate::partition::Partition;
use crate::residue::Modulus;
use crate::state::State;

/// A chain whose states are the blocks of a bisimulation, ordered by their first members.
#[derive(Debug)]
#[non_exhaustive]
pub struct Quotient {
    /// The chain on the blocks.
    pub chain: Chain,
    /// The block of each original state.
    pub block: Vec<State>,
    /// The first member of each block.
    pub first: Vec<State>,
}

/// Numbers the distinct keys from 0 in the order in which they appear: the number of each item, and
/// the first item of each number.
pub fn number_by_first_appearance<K: Hash + Eq>(
    keys: impl Iterator<Item = K>,
) -> (Vec<u32>, Vec<u32>) {
    let mut known = FxHashMap::default();
    let mut numbers = Vec::with_capacity(keys.size_hint().0);
    let mut first_items = Vec::new();

    for (item, key) in keys.enumerate() {
        let next_number = first_items.len() as u32;
        let number = *known.entry(key).or_insert(next_number);
        if number == next_number {
            first_items.push(item as u32);
        }
        numbers.push(number);
    }
    (numbers, first_items)
}

/// The quotient of `chain` in which only states of one class share a block, or `None` if no two can.
pub fn lump(chain: &Chain, classes: &[u32], budget: &Budget) -> Result<Option<Quotient>, Limit> {
    budget.enter(Phase::Lumping);
    let bytes = 8.0 * chain.transitions() as f64 + 60.0 * chain.states() as f64;
    budget.reserve(bytes, "lumping")?;

    let mut partition = Partition::new(classes);
    for modulus in Modulus::sequence() {
        budget.check()?;
        let Some(residues) = residues(chain, modulus) else {
            continue;
        };

        partition.refine(chain, modulus, &residues, budget)?;
        if partition.block_count() == chain.states() {
            return Ok(None);
        }

        let (block, first) = number_by_first_appearance(partition.into_blocks().into_iter());
        if let Some(chain) = verified(chain, &block, &first, budget)? {
            return Ok(Some(Quotient { chain, block, first }));
        }

        // The prime divides the difference of two sums. Every split so far was right, so the next
        // prime goes on from these blocks.
        partition = Partition::new(&block);
    }
    Ok(None)
}

/// The residue of each probability of `chain`, unless the prime divides a denominator.
fn residues(chain: &Chain, modulus: Modulus) -> Option<Vec<u64>> {
    chain.probabilities().iter().map(|probability| modulus.residue(probability)).collect()
}

/// The chain on the blocks, if all members of each block agree on it exactly.
fn verified(
    chain: &Chain,
    block: &[State],
    first: &[State],
    budget: &Budget,
) -> Result<Option<Chain>, Limit> {
    let mut weight_table = chain.weight_table();
    let mut rows = Rows::default();
    let mut row = Vec::new();

    for (state, &own_block) in block.iter().enumerate() {
        budget.tick(state)?;
        let state = state as State;
        row.clear();
        row.extend(chain.row(state).map(|(target, weight)| (block[target as usize], weight)));
        weight_table.merge(&mut row);

        // The first member of a block gives it its row, and every later one must have the same.
        if first[own_block as usize] == state {
            rows.push(&row);
        } else if !rows.row(own_block as usize).eq(row.iter().copied()) {
            return Ok(None);
        }
    }
    Ok(Some(rows.finish(weight_table)))
}
