//! Rounded numbers with proven bounds on their errors.

mod approximation;
mod expansion;
mod magnitude;
mod rounding;

pub(crate) use approximation::{Approximation, Effort, Radius, Refinement, Solved, is_wide};
pub use expansion::Expansion;
pub(crate) use magnitude::Magnitude;
pub(crate) use rounding::{MAX_ENTRY, UNDERFLOW, relative_error};
