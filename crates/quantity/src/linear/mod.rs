//! Linear systems x = Ax + b, in which A and b have no negative entry.
//!
//! [`Equations`] is such a system on the states of a space. In doubles, a solver only proposes:
//! `solver_choice` picks one, from those that are `suitable`, `propose` asks it, and `certificate`
//! proves a bound on the error of its answer. On a built chain, `sweep` does that for one strongly
//! connected component (SCC) after another, and turns to `stiff` where no answer can be certified.
//! In rational arithmetic, `exact` solves them. Both of those eliminate with `gth`.
//! A distribution goes forward, and so has the `transposed` system.

mod certificate;
mod dense;
mod equations;
pub(crate) mod exact;
mod exit_errors;
mod export;
pub(crate) mod gth;
mod import;
mod order;
mod propose;
mod solver_choice;
mod stiff;
mod stored;
mod suitable;
mod sweep;
mod system;
mod transposed;

pub(crate) use equations::{Equations, Unknowns};
pub(crate) use exit_errors::ExitErrors;
pub(crate) use order::SccOrder;
pub use stored::{StoredSystem, TracePoint};
pub(crate) use transposed::Transposed;
