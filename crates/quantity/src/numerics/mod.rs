//! Rounded numbers with proven bounds on their errors.
//!
//! Two kinds of float cannot underflow. A `WideFloat` has the digits and nearly the speed of a
//! double, for elimination. A `Magnitude` has 127 bits, since squaring a matrix doubles its error.

mod approximation;
mod expansion;
mod magnitude;
mod wide_float;

pub(crate) use approximation::{Approximation, Effort, NARROW, Radius, Solved, is_wide};
pub use expansion::Expansion;
pub(crate) use hyperpctl_number::rounding::{MAX_ENTRY, UNDERFLOW, relative_error};
pub(crate) use magnitude::Magnitude;
pub(crate) use wide_float::WideFloat;
