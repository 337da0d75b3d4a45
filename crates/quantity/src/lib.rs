//! One number for each state of a chain or product. This crate knows no formula but LTL over
//! given truths.
//!
//! A [`Problem`] says which number, and makes a [`Quantity`] of it on a [`Space`]. Each kind of
//! quantity has a folder: `until`, `ltl`, `reward`, and for an MDP `optimal`.
//! Those without a step bound come down to
//! `linear`, and those with one to `steps`. In `family`, one quantity stands for many terms.
//! `ties` relates several quantities without solving.

mod absorbing;
mod approximation;
mod built;
mod built_product;
mod expansion;
mod family;
mod form;
mod gaps;
mod kind;
mod lazy;
mod linear;
mod ltl;
mod lumped;
mod magnitude;
mod matrix_free;
mod monitor;
mod numbering;
mod only_bounds;
mod operator;
mod optimal;
mod period;
mod problem;
mod quantity;
mod race;
mod recurrence;
mod reward;
mod rewards;
mod rounding;
mod space;
mod steps;
mod ties;
mod until;
mod window;
mod work;

pub use built_product::{BYTES_PER_TRANSITION, BuiltProduct};
pub use expansion::Expansion;
pub use family::{Deadlines, Outcomes};
pub use form::{Extreme, Form, Objective, Optimal, RewardForm};
pub use gaps::Gaps;
pub use linear::{StoredSystem, TracePoint};
pub use ltl::{Ltl, Operand};
pub use numbering::Numbering;
pub use only_bounds::OnlyBounds;
pub use period::CyclicClasses;
pub use problem::{Instance, Problem, StateRewards};
pub use quantity::{NonFinite, Position, Quantity};
pub use race::{Ending, Runner, Series, Total};
pub use space::{MatrixFree, Space};
pub use ties::{Combination, Definition, Equal, LumpedUnion, Member, Spread, Stopping};
pub use until::Until;
pub use window::Window;
pub use work::Work;
