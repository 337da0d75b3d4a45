//! Classes of states that agree on some values.

use std::hash::Hash;

use hyperpctl_model::number_by_first_appearance;

/// New numbers for the `classes` of some states, which part those whose `values` differ.
pub(crate) fn split_classes<T: Hash + Eq>(
    classes: Vec<u32>,
    values: impl IntoIterator<Item = T>,
) -> Vec<u32> {
    let (numbers, _) = number_by_first_appearance(classes.into_iter().zip(values));
    numbers
}
