//! The search for a state that satisfies the body of a quantifier.
//!
//! A `tree` splits the quantifier's domain by the features that the body asks of a state, in the
//! order of their `priority`. A `cursor` walks it, and tells the evaluator what to evaluate next: bounds
//! over a whole cell, or the body at one state. `cache` keeps the trees, and the outcomes of earlier searches.

mod cache;
mod cursor;
mod features;
mod priority;
mod tree;

pub(super) use cache::{MemoKey, Searches, Target};
pub(super) use cursor::{Cursor, Task};
pub(super) use features::{
    ANY_POSITION, FeatureValue, contenders, position_as_number, truth_at_positions,
};
pub(super) use priority::Priority;
pub(super) use tree::Tree;
