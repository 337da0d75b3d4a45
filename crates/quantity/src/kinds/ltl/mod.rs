//! The probability of any formula of linear temporal logic, as that of an until.
//!
//! After each step of a run, something of the formula is left to hold. `progression` computes that,
//! and there are finitely many such residuals, so they are the memories of a deterministic monitor.
//! In the product of the chain with it, the probability from a state is that of its residual.
//!
//! Given ever more of a run, the probability that it satisfies the formula tends to 0 or 1 (Lévy's
//! law). A run visits every state of its BSCC again and again, so there the probability
//! is 0 or 1 throughout, and `splitting` tells which from the graph. The rest is reachability.
//!
//! Many formulas need that product only for exact work, since `stages` gives their bounds without it.

mod automaton;
mod formula;
mod normal;
mod progression;
mod quantity;
mod reachability;
mod splitting;
mod stages;

pub(crate) use automaton::Automaton;
pub use formula::{Ltl, Operand};
pub(crate) use quantity::PathProbability;
pub(crate) use reachability::{MonitoredPath, probability};
