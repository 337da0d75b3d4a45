//! Holds the checker's answers against the oracle's.

mod rows;
mod schedulers;
mod tally;
mod verdicts;

pub(crate) use rows::{Table, bounds, rows};
pub(crate) use schedulers::{assert_optimum, assert_scheduled_verdict};
pub(crate) use tally::Tally;
pub(crate) use verdicts::{assert_verdicts, definitions_of, property, verdict};
