//! The default algorithm. It pays for a product of n runs only where one measure couples n runs.
//!
//! Nothing is computed before it is needed. `driver` turns a request into nodes of the plan, and
//! `assignments` goes through its open variables. `evaluate` gives a node its truth or its value.
//! For a quantifier, `search` tells it which states to try, and for a `P`, `R` or `S` it turns to
//! [`crate::measures`].

mod assignments;
mod driver;
mod evaluate;
mod search;

pub(crate) use driver::Tuned;
