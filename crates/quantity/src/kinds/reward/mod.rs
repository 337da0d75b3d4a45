//! Expected rewards. Each kind is computed for rewards that are not negative, so that nothing is
//! subtracted; `signed` takes the difference of two such.

mod accumulated;
mod finite;
mod long_run;
mod signed;
mod vector;

pub(crate) use accumulated::{Accumulated, End};
pub(crate) use finite::{Finite, Span};
pub(crate) use long_run::{LongRun, popularity};
pub(crate) use signed::{Infinities, Signed};
pub(crate) use vector::Rewards;
