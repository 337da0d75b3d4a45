//! What steers the work, and what measures it.
//!
//! One [`Settings`] is handed down unchanged, from the checker to a linear system. [`Stats`] come
//! back up when the work ends, and a [`Meter`] can be read while it is under way.

mod meter;
mod reduction;
mod settings;
mod stats;
mod thresholds;

pub use meter::{Meter, ProductForm, Readings, SolverWork, Stage};
pub use reduction::{Reduction, Reductions};
pub use settings::Settings;
pub use stats::{SolverFailure, Stats, TermStats};
pub use thresholds::Thresholds;
