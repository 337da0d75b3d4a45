//! The products behind probabilities that couple runs.
//!
//! Each run contributes a `factor`: what its domain reaches, lumped for what is observed of it. Then
//! `form` decides whether their product is built or stays matrix-free. Both outlive a question.
//! A large product is first tried `on_the_fly`.

mod cache;
mod factor;
mod form;
mod on_the_fly;
mod outline;
mod tuples;

pub(super) use cache::Products;
pub(super) use tuples::Product;
