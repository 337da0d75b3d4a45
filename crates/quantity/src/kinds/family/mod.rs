//! Families: one quantity for many terms, kept only for some start states.
//!
//! The terms of a family are its members. Its "state" `start * members + member` stands for one
//! member at one start, where `start` is an index into the list of starts.

mod cell;
mod deadlines;
mod outcomes;
mod starts;

pub use deadlines::Deadlines;
pub use outcomes::Outcomes;
