//! Evaluates typed formulas and terms on one model.
//!
//! [`Engine`] is the whole interface, and [`typed`] is what it takes. Behind it stands one of two
//! algorithms: `naive` is the paper's, and `tuned` works from a `plan` and computes only what a
//! question needs. Both keep their probabilities in the `store`, and both hand a comparison that
//! bounds leave open to `settle`.

mod aggregate;
mod algorithm;
mod atoms;
pub mod bounds;
mod choice_rewards;
mod context;
mod digits;
mod engine;
mod extended;
mod findings;
mod ground;
mod labelling;
mod ledger;
mod naive;
mod objective;
mod operator;
mod plan;
mod reason;
mod settle;
mod store;
mod ties;
mod truth;
mod tuned;
pub mod typed;

pub use algorithm::{Assignments, PreparedTerm};
pub use engine::Engine;
pub use objective::{Accuracy, Estimate, Extended};
