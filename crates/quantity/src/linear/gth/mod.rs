//! GTH elimination: sparse Gaussian elimination that never subtracts, after Grassmann, Taksar and
//! Heyman. It serves stiff systems, exact ones, and the cycles that a distribution flows through.
//!
//! Without its self-loop, the equation of an unknown is
//!
//! ```text
//! xᵢ = (bᵢ + Σ aᵢⱼxⱼ) / (eᵢ + Σ aᵢⱼ)
//! ```
//!
//! where eᵢ is the probability of leaving the system. Putting one equation into another gives an
//! equation of the same form, by adding and multiplying numbers that are not negative.
//!
//! # The error, if the arithmetic rounds
//!
//! Say that a number is *off by n* if it is the true one times n factors, each between 1 - u and
//! 1 / (1 - u), where u is the error of one rounding.
//!
//! By the matrix-tree theorem, each xᵢ is a quotient of two polynomials in the a, b and e. They have
//! no negative coefficient, and each of their terms has exactly one factor from each equation. So if
//! all the numbers of one equation are off by n, every xᵢ is off by at most 2n, however stiff the
//! system is.
//!
//! A step in floating point gives the system that the exact step would give, except that the
//! equations which it changed are off by a few roundings. So the sum of those roundings, over all
//! steps and twice, bounds how far off the solution is. Substituting back adds its own.

mod arithmetic;
mod elimination;
mod factors;

pub(crate) use arithmetic::{Arithmetic, Rationals, WideFloats};
pub(crate) use elimination::{Elimination, Equation};
pub(crate) use factors::Factors;
