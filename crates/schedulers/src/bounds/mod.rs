//! Certified bounds on a one-run term, over all the schedulers that keep some fixed choices.
//!
//! A `term` is a probability or a reward until a goal. Its `term_mdp` has the states whose value the
//! graph does not tell. `solve` bounds it from one side, one SCC after another, and for each calls
//! `optimise`, whose policies a `band` matrix evaluates. A step-bounded term takes `steps`.

mod band;
mod optimise;
mod solve;
mod steps;
mod term;
mod term_mdp;
#[cfg(test)]
mod tests;
mod visits;

pub(crate) use solve::{Scratch, Solution};
pub(crate) use term::{Objective, PreparedTerm, Term};
pub(crate) use term_mdp::TermMdp;
