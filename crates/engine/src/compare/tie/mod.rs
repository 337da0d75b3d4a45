//! Ties: the comparisons that the first bounds leave open.
//!
//! [`settle`] takes a tie through its steps. Three of those prove a tie between different terms by
//! structure, with no solving: `polynomial`, `linear` and `lump_terms`. What they find out lasts
//! for the question, in the `cache`.

mod cache;
pub(crate) mod digits;
mod everywhere;
mod exact_bounds;
mod expansion;
mod linear;
mod lump_terms;
mod multiples;
mod polynomial;
mod relations;
pub(crate) mod settle;

pub(crate) use cache::TieCache;
pub(crate) use everywhere::OneRunComparison;
pub(crate) use linear::reduce_linear;
pub(crate) use lump_terms::lump_across_terms;
pub(crate) use polynomial::multiplied_out;
