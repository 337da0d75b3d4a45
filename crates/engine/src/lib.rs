//! Evaluates typed formulas and terms on one model.
//!
//! [`Engine`] is the whole interface, and [`typed`] is what it takes. Behind it stands one of two
//! algorithms: `naive` is the paper's, and `tuned` computes only what a question needs.
//!
//! | Module | Job | Serves |
//! | --- | --- | --- |
//! | `formula` | what connectives and operators mean, on truths, numbers and bounds | both |
//! | `store` | keeps each probability and expected reward | both |
//! | `compare` | settles a tie, which is a comparison that bounds leave open | both |
//! | `plan` | the formula as a graph, in a normal form | `tuned` |
//! | `domains` | the states that its variables stand for | `tuned` |
//! | `measures` | sets up each `P`, `R` and `S`, with a product only where one is needed | `tuned` |

mod algorithm;
mod compare;
mod context;
mod domains;
mod engine;
mod formula;
mod measures;
mod naive;
mod plan;
mod store;
mod tuned;

pub use algorithm::{Assignments, PreparedTerm};
pub use compare::open_ties::OpenTies;
pub use compare::value::{Accuracy, Estimate, Extended};
pub use engine::Engine;
pub use formula::{bounds, typed};
