//! The semantics, read literally, in rational arithmetic. It shares no code with the checker, and
//! where there is a choice, no method.
//!
//! `None` is the truth or value of what has none.

mod kleene;
mod ltl;
mod matrix;
mod number;
mod place;
mod product;
mod rewards;
mod schedulers;
mod semantics;
mod sequences;
mod series;
mod splitting;
mod until;

pub(crate) use number::Number;
pub(crate) use place::Place;
pub(crate) use schedulers::SchedulerOracle;
pub(crate) use semantics::Oracle;
