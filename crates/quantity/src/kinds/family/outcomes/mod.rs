//! The distribution of the first outcome that a run meets, by one forward pass from each start.
//!
//! `order` sorts the states so that mass only ever flows forward, once `acyclic` has taken the
//! cycles out of the small components. `rounded` pushes the mass through them in doubles, and
//! `exact` in fractions.

mod acyclic;
mod distribution;
mod exact;
mod order;
mod quantity;
mod rounded;
#[cfg(test)]
mod tests;

pub use quantity::Outcomes;
