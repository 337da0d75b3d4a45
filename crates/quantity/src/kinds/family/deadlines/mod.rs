//! Measures that differ only in their step bound, by one pass of steps.
//!
//! Each step back applies the same `rule`, so the vector after k steps holds the values for the
//! bound k. A `trace` follows that vector in doubles, for the values and for what the graph tells,
//! and `exact` follows it in whole numbers.

mod exact;
mod quantity;
mod rule;
#[cfg(test)]
mod tests;
mod trace;

pub use quantity::Deadlines;
