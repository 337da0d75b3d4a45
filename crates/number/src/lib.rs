//! The numbers of the checker: exact rationals, real constants, and enclosures of both.
//!
//! There are two kinds of interval: an [`Enclosure`] in doubles, and [`Bounds`] at any precision.

mod bounds;
mod dyadic;
mod elementary;
mod enclosure;
mod literal;
mod logarithms;
mod powers;
mod real;
pub mod rounding;
mod series;
mod symbolic;

pub use bounds::Bounds;
pub use dashu_ratio::RBig as Rational;
pub use enclosure::Enclosure;
pub use literal::{decimal_text, literal_length, parse_rational, printed_double, shortest_decimal};
pub use real::{MAX_BITS, Real, precisions};
