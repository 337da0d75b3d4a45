//! A given number of steps of a chain, taken from the last step back.
//!
//! `stepping` takes them one by one in doubles, and `exact` in whole numbers. A far number, such as
//! 10^12, cannot be worked off so. On a small chain `power` squares the matrix, and on a large one
//! `envelope` bounds all late steps at once. `pace` tells when that would take too long. `sums` adds
//! up the vectors of all steps.

mod envelope;
mod exact;
mod pace;
mod power;
mod segment;
mod squaring;
mod stepping;
mod sums;
mod values;

pub(crate) use envelope::VectorBounds;
pub(crate) use exact::Schedule;
pub(crate) use pace::{Pace, Round};
pub(crate) use power::{PowerCost, patience_on_graph, power, powers_through};
pub(crate) use segment::Segment;
pub(crate) use stepping::{MARGIN, Stepper};
pub(crate) use sums::sums;
pub(crate) use values::SteppedValues;
