//! Chains and formulas in types of the tests' own, and their text.

mod chain;
mod mdp;
mod mentions;
mod print;
mod tree;

pub(crate) use chain::{Chain, Structure};
pub(crate) use mdp::{Mdp, Scheduled, Scheduler};
pub(crate) use mentions::Mentions;
pub(crate) use tree::{
    Bound, Formula, Horizon, Observer, Path, Quantity, Range, Spelling, Term, Var, Whole,
};
