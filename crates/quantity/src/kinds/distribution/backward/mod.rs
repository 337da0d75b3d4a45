//! Measures that differ only in their step bound, by one pass of steps back. They are the *members* of
//! the family, and are kept only for some starts: the "state" `start * members + member` of the quantity
//! stands for one of them, where `start` is an index into the list of starts.
//!
//! Each step back applies the same `rule`, so the vector after k steps holds the values for the
//! bound k. A `trace` follows that vector in doubles, for the values and for what the graph tells,
//! and `exact` follows it in whole numbers.

mod cell;
mod exact;
mod quantity;
mod rule;
mod starts;
#[cfg(test)]
mod tests;
mod trace;

pub use quantity::Deadlines;
