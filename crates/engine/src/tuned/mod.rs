//! The default algorithm. It pays for a product of n runs only where one measure couples n runs.
//!
//! Nothing is computed before it is needed. `driver` turns a request into nodes of the plan, and
//! `evaluate` gives a node its truth or value under some `bindings` of the variables. That is the
//! only recursion. It calls on these, which own their state and never call back:
//!
//! | Module | What it keeps |
//! | --- | --- |
//! | `domains` | the sets of states that variables range over |
//! | `search` | the order in which a quantifier tries its domain, and what it may skip |
//! | `product` | the products behind joint measures |
//! | `split` | the joint measures that need no product |
//! | `families` | the quantities that serve many terms at once |
//! | `instances` | which quantity of the store has a measure's value at given states |
//! | `alike` | the states in which a formula on labels and variables has the same truth |
//! | `rows` | labelling a matrix-free product in bulk |

mod assignments;
mod driver;
mod evaluate;
mod search;

pub(crate) use driver::Tuned;
