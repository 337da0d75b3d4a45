//! Algorithms on a Markov decision process (MDP), whatever it was made from. This crate knows no
//! formula and no solver.
//!
//! | Module | What it has |
//! | --- | --- |
//! | `sparse`, `exact` | the one [`Mdp`] type, and that type with rational numbers |
//! | `graph`, `prob01` | backward search, and on it Prob0A, Prob0E, Prob1A and Prob1E |
//! | `mec`, `mec_quotient` | the maximal end components (MECs), and the MDP in which each is one state |
//! | `precomputation` | from those, the values 0, 1 and infinity, and the MDP that is left to solve |
//! | `scc` | its strongly connected components (SCCs), which are solved one by one |
//! | `bellman` | the best outcome of one step, in any arithmetic |
//! | `policy_iteration` | the best values without a step bound, however a policy is evaluated |
//! | `certificate` | the proof that a vector bounds those values |
//! | `induction`, `leap` | the best values with a step bound, by backward induction, and with a far one |
//! | `lumping` | the quotient by a bisimulation |
//!
//! Rewards go by choice, and may have either sign unless an item says otherwise.

mod bellman;
mod certificate;
mod exact;
mod extreme;
mod graph;
mod induction;
mod leap;
mod lumping;
mod mec;
mod mec_quotient;
mod policy_iteration;
mod precomputation;
mod prob01;
mod scc;
mod sparse;

pub use bellman::Value;
pub use certificate::RoundedChoice;
pub use exact::{ExactBuilder, ExactMdp, Loops};
pub use extreme::Extreme;
pub use graph::Graph;
pub use induction::BackwardInduction;
pub use lumping::LumpedMdp;
pub use mec::Mecs;
pub use mec_quotient::MecQuotient;
pub use policy_iteration::{Policy, PolicyEvaluator, PolicyIteration};
pub use precomputation::{Precomputation, Reduced, Role};
pub use scc::Scc;
pub use sparse::Mdp;
