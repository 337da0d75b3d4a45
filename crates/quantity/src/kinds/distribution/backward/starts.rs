//! The starts of a family that have the same values.

use hyperpctl_model::number_by_first_appearance;

use crate::space::Lumped;

/// For each of the `starts`, the index of the first one in the same block.
pub(super) fn first_in_block(lumped: &Lumped, starts: impl Iterator<Item = usize>) -> Vec<usize> {
    let (groups, firsts) = number_by_first_appearance(starts.map(|start| lumped.block(start)));
    groups.into_iter().map(|group| firsts[group as usize] as usize).collect()
}
