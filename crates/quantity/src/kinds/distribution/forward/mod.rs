//! Where the run from one start is, with the states grouped by a *key*.
//!
//! A [`Distribution`] says what is asked, and `table` is its [`crate::Quantity`], which has a `row` for
//! each start. With step bounds a row comes from `steps`. Otherwise the start's mass takes a `flow`
//! through the `components` of the chain, either `rounded` or `exact`, and `readings` makes a row of
//! what it leaves there. `hubs` makes the system of a component smaller. `absorption` lends the exact
//! flow to the sequences of an observer without a clock.

mod absorption;
mod components;
mod distribution;
mod exact;
mod flow;
mod hubs;
mod readings;
mod rounded;
mod row;
mod steps;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use absorption::Absorption;
pub use distribution::{Cells, Distribution, Reading, Stop};
