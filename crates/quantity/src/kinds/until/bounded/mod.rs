//! Next and bounded until: one multiplication for each step, from the last step back. A window that
//! never closes starts from the until without a bound.
//!
//! The recurrence follows the semantics. The paper's sums over the step at which the goal is met
//! count a path once for each such step, and can pass 1.

mod exact;
mod expand;
mod graph;
mod kind;
#[cfg(test)]
mod tests;
mod values;

pub(super) use graph::is_possible;
pub(super) use kind::Bounded;
