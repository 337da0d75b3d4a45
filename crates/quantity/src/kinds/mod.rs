//! The kinds of quantity, each in a folder.
//!
//! `until`, `ltl` and `reward` each say what a [`Kind`] must, and [`complete`] makes a whole
//! quantity of that. In `distribution`, one quantity stands for many terms. `race` sums a series in place
//! of solving on a product. `optimal` has the best and worst cases on an MDP.

mod built;
pub(crate) mod distribution;
mod kind;
pub(crate) mod ltl;
mod matrix_free;
mod only_bounds;
pub(crate) mod optimal;
pub(crate) mod race;
mod refinement;
pub(crate) mod reward;
mod undefined;
pub(crate) mod until;

pub(crate) use kind::{ExactValues, Kind};
pub(crate) use matrix_free::complete;
pub use only_bounds::OnlyBounds;
pub use undefined::UndefinedStates;
