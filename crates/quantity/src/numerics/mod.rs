//! Rounded numbers with proven bounds on their errors.

mod approximation;
mod expansion;
mod magnitude;

pub(crate) use approximation::{Approximation, Effort, Radius, Refinement, Solved, is_wide};
pub use expansion::Expansion;
pub(crate) use hyperpctl_number::rounding::{MAX_ENTRY, UNDERFLOW, relative_error};
pub(crate) use magnitude::Magnitude;
