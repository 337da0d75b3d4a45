//! The two bounds on floating-point error that every proof about doubles uses.
//!
//! One operation on doubles gives its exact result times 1 + δ, where |δ| ≤ u = 2⁻⁵³, unless it
//! underflows. In a sum of products of numbers that are not negative nothing cancels. So if no term
//! passes through more than n roundings, the computed sum is the exact one times 1 + θ, where
//! |θ| ≤ nu / (1 - nu) ≤ 2nu (Higham, "Accuracy and Stability of Numerical Algorithms", lemma 3.1).

/// No entry of a vector that is multiplied is larger; [`UNDERFLOW`] counts on it.
pub const MAX_ENTRY: f64 = 1e20;

/// More than underflow can take from any one computed number.
///
/// An operation loses at most 5e-324 to underflow. A probability that underflows when it is rounded
/// loses as much, times the entry of at most [`MAX_ENTRY`] that it multiplies. And no run lasts
/// long enough to put 1e20 operations behind one number. That makes 5e-284 in all.
pub const UNDERFLOW: f64 = 1e-280;

/// A bound on |θ| after this many `roundings`.
///
/// `EPSILON` is 2u, so `roundings * EPSILON` would do. The 16u that are added pay for the few
/// operations in which the bound itself is used, none of which then needs an argument of its own.
#[inline]
pub fn relative_error(roundings: usize) -> f64 {
    (roundings + 8) as f64 * f64::EPSILON
}
