//! The numbers of the checker: exact rationals, real constants, and enclosures of both.

mod bounds;
mod dyadic;
mod elementary;
mod enclosure;
mod interval;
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
pub use interval::Interval;
pub use literal::{decimal_text, literal_length, parse_rational, printed_double};
pub use real::{MAX_BITS, Real, precisions};

/// The former name of [`Interval`].
#[deprecated = "use `Interval`"]
pub type Bracket = Interval;
