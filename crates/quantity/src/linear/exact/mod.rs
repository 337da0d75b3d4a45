//! Linear systems in rational arithmetic.
//!
//! `values` solves a `component` at a time, by elimination or `lift`. Both fill in on a large and
//! well-connected one. There `digits` comes first: it has `correct` refine a solution from one
//! `level` of precision to the next, which parts close values and shows short `fractions`.

mod ball;
mod component;
mod correct;
mod digits;
mod fractions;
mod gains;
pub(crate) mod integers;
mod level;
mod lift;
mod values;

pub(crate) use component::solve_scc;
pub(crate) use gains::Gains;
pub(crate) use values::SccValues;
