//! Formulas and terms, and what their connectives and operators mean.

pub(crate) mod atoms;
pub mod bounds;
pub(crate) mod operator;
pub(crate) mod reason;
mod scaling;
mod sequences;
pub(crate) mod truth;
pub mod typed;
