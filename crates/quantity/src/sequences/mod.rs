//! The sequences of observations that a run shows, in exact arithmetic.
//!
//! An observation is called a [`Letter`]. [`Observed`] is a chain as one observer sees it, and takes a
//! `belief` from one letter to the next. On that rest the two algorithms: `equivalence` decides an
//! equation over all sequences, and `classes` groups those of one length.

mod belief;
mod classes;
mod equivalence;
mod observed;
mod words;

pub use classes::{Joining, Merging, SequenceClasses};
pub use equivalence::Difference;
pub use observed::Observed;
pub use words::Letter;
