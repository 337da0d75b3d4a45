//! Probabilities over several runs that need no product.
//!
//! The states fall into classes by what the operands ask of each run. The `operands` become decision
//! `diagram`s over those classes, which show how the runs are coupled:
//!
//! - If `goals` finds a goal to be made of one-run `events`, which meet in `forks`, the value is a `sum` of products of
//!   their probabilities.
//! - So it is if `paths` finds a path formula to be a Boolean combination of one-run formulas.
//! - If an until is undecided exactly while each run goes on, it is a `race`, whose bounds come from
//!   a series. For anything more than bounds it still takes the product.

mod cache;
mod class_graph;
mod compile;
mod diagram;
mod events;
mod forks;
mod goals;
mod operands;
mod paths;
mod race;
mod runs;
mod sum;
mod weight;

pub(super) use cache::{Split, Splits, is_candidate};
pub(super) use events::Supply;
pub(super) use operands::Operands;
pub(super) use race::ProductStatus;
pub(super) use sum::SumOfProducts;
