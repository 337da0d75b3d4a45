//! One number for each state of a chain or product. This crate knows no formula but LTL over
//! given truths.
//!
//! A [`Problem`] says which number, and makes a [`Quantity`] of it on a [`Space`].
//!
//! | Folder | Job |
//! | --- | --- |
//! | `space` | chains and products, and the structure of their graphs |
//! | `kinds` | until, LTL, rewards, distributions, races, and best and worst cases on an MDP |
//! | `linear` | the linear systems of the kinds without a step bound |
//! | `steps` | the steps of the kinds with one |
//! | `ties` | identities between quantities, which settle a tie without solving |
//! | `sequences` | the probabilities of what an observer sees |
//! | `numerics` | rounded numbers with proven errors |

mod form;
mod kinds;
mod lazy;
mod linear;
mod numerics;
mod problem;
mod quantity;
mod sequences;
mod space;
mod steps;
#[cfg(test)]
mod testing;
mod ties;
mod work;

pub use form::{Form, Objective, Optimal, RewardForm};
pub use hyperpctl_mdp::Extreme;
pub use kinds::distribution::{Cells, Deadlines, Distribution, Reading, Stop};
pub use kinds::ltl::{Ltl, Operand};
pub use kinds::race::{Ending, Runner, Series, Total};
pub use kinds::until::{Until, Window};
pub use kinds::{OnlyBounds, UndefinedStates};
pub use linear::{StoredSystem, TracePoint};
pub use numerics::Expansion;
pub use problem::{Instance, Problem, StateRewards};
pub use quantity::{NonFinite, Position, Quantity};
pub use sequences::{Difference, Joining, Letter, Merging, Observed, SequenceClasses};
pub use space::{BYTES_PER_TRANSITION, BuiltProduct, CyclicClasses, MatrixFree, Numbering, Space};
pub use ties::{Combination, Definition, Equal, LumpedUnion, Member, Spread, Stopping};
pub use work::Work;
