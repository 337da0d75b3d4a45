//! Random chains and formulas.

mod chains;
mod dice;
mod endings;
mod formulas;
mod keyed;
mod mdps;
mod scope;
mod sequences;
mod shapes;

pub(crate) use formulas::{Generator, Kind};
pub(crate) use scope::Scope;
