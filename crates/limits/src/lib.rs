//! Time and memory budgets, cancellation and progress.
//!
//! Every long loop in the workspace polls one [`Budget`], and stops with a [`Limit`].

mod activity;
mod budget;
mod limit;
mod memory;
mod phase;
mod task;

pub use activity::{Activity, Progress, TermAtWork};
pub use budget::{Budget, Focus};
pub use limit::Limit;
pub use memory::peak_bytes;
pub use phase::Phase;
pub use task::Task;
