//! Decides scheduler quantifiers, over memoryless deterministic schedulers.
//!
//! Each scheduler governs its own copy of the MDP, so all of them together are one choice for each
//! state of all copies. Those choices induce a chain, on which the engine decides the rest. A
//! scheduler that sees a part of the state takes one choice in all its `lookalikes`.
//!
//! `enumerate` tries every such chain. `search` is branch and bound: the formula becomes a `circuit`
//! of comparisons, and `bounds` on their terms rule out all schedulers that share some choices.

mod bounds;
mod chains;
mod circuit;
mod decide;
mod enumerate;
mod lookalikes;
mod progress;
mod question;
mod search;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use decide::decide;
pub use question::{Decision, Method, Question};
