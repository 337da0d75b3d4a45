//! The proof that an untrusted solution of x = Ax + b is within a stated distance of the true one.
//! Every certified bound on a linear system rests on this file, and on nothing that a solver says.
//!
//! # The theorem
//!
//! Let A have no negative entry, and let t ≥ 0 satisfy t - At > 0 in every row. Then At < t, so the
//! powers of A tend to 0, and (I - A)⁻¹ = I + A + A² + … exists and has no negative entry.
//!
//! For a proposed x̂, call r = b + Ax̂ - x̂ its residual. The true solution x has (I - A)(x - x̂) = r,
//! so |x - x̂| ≤ (I - A)⁻¹ |r|. Now let w satisfy, in every row,
//!
//! ```text
//! w - Aw ≥ |r|
//! ```
//!
//! Multiplying by (I - A)⁻¹ keeps that inequality, and gives w ≥ (I - A)⁻¹ |r| ≥ |x - x̂|.
//!
//! # The test in doubles
//!
//! A [`Ranking`] is such a t, with a lower bound on t - At. A [`Residual`] is an upper bound on |r|.
//! A [`Certificate`] is made from the two, by scaling t until it serves as w. Below, ε is
//! [`System::relative_error`] and η is [`UNDERFLOW`]. For v ≥ 0, a computed entry of Av is within
//! ε times itself, plus η, of the true one; so is an entry of b. And ε leaves room for 16 more
//! roundings. Every vector here is finite and not negative, and a NaN makes the last test fail.

use super::system::{System, larger};
use crate::numerics::{Approximation, Radius, UNDERFLOW};

/// A vector t ≥ 0 with t - At > 0. It ranks the states by how far they are from leaving the system,
/// and so proves that runs do.
pub(super) struct Ranking {
    /// The vector t; absent if it is 1 in every row.
    vector: Option<Vec<f64>>,
    /// A lower bound on t - At, as [`decrease`] gives it. It is positive in every row.
    decrease: Vec<f64>,
    /// About the largest error that a residual of 1 can cause: the largest entry of t, times the
    /// largest reciprocal of the decrease.
    pub(super) amplification: f64,
}

/// A proposed solution, with an upper bound on the size of its residual in each row.
pub(super) struct Residual {
    proposal: Vec<f64>,
    pub(super) bound: Vec<f64>,
}

/// A proposed solution with its proven distance from the true one.
pub(super) struct Certificate(Approximation);

/// For v ≥ 0, a vector d with v - Av ≥ d - u|d|, where u is the error of one rounding.
///
/// The computed product p has Av ≤ p(1 + ε) + η, even after the two roundings in that expression.
/// Only the subtraction is left, whose error is relative to its result.
pub(super) fn decrease(system: &System, vector: &[f64]) -> Vec<f64> {
    let error = system.relative_error();
    let mut decrease = system.product(vector);
    system.update(&mut decrease, |row, product| {
        let product_at_most = product * (1.0 + error) + UNDERFLOW;
        vector[row] - product_at_most
    });
    decrease
}

impl Ranking {
    /// The ranking with t = 1, given the [`decrease`] of that vector; `None` unless it is positive.
    /// That is so if every state can leave the system in one step.
    pub(super) fn of_ones(system: &System, decrease: Vec<f64>) -> Option<Self> {
        Self::tested(system, None, decrease)
    }

    /// The ranking with t = `vector`, which is not negative; `None` if t - At is not provably positive.
    pub(super) fn of(system: &System, vector: Vec<f64>) -> Option<Self> {
        let decrease = decrease(system, &vector);
        Self::tested(system, Some(vector), decrease)
    }

    fn tested(system: &System, vector: Option<Vec<f64>>, decrease: Vec<f64>) -> Option<Self> {
        // A decrease of 0 or less, or NaN, makes this infinite.
        let largest_reciprocal = system
            .largest(|row| if decrease[row] > 0.0 { 1.0 / decrease[row] } else { f64::INFINITY });
        let largest_entry = match &vector {
            Some(vector) => system.largest(|row| vector[row]),
            None => 1.0,
        };
        let amplification = largest_reciprocal * largest_entry;
        amplification.is_finite().then_some(Self { vector, decrease, amplification })
    }

    /// An upper bound on the steps that a run expects in the system, which are (I - A)⁻¹1.
    ///
    /// If c(t - At) ≥ 1 in every row, then ct is no less than those. The least such c is the largest
    /// reciprocal of the decrease. The factor 1 + ε pays for the roundings, as in [`Certificate::new`].
    pub(super) fn most_steps(&self, system: &System) -> f64 {
        self.amplification * (1.0 + system.relative_error())
    }

    #[inline]
    fn entry(&self, row: usize) -> f64 {
        match &self.vector {
            Some(vector) => vector[row],
            None => 1.0,
        }
    }
}

impl Residual {
    /// Bounds the residual of a `proposal`, which is not negative.
    ///
    /// Let s be the computed b + Ax̂. It is a sum of terms that are not negative, so the true one is
    /// within εs + η of it. The computed s - x̂ is within u(s + x̂) of the exact difference, and ε has
    /// room for that. So |r| ≤ |s - x̂| + ε(s + x̂) + η.
    pub(super) fn of(system: &System, proposal: Vec<f64>) -> Self {
        let error = system.relative_error();
        let mut bound = system.product(&proposal);
        system.update(&mut bound, |row, product| {
            let image = system.b[row] + product;
            let computed_residual = (image - proposal[row]).abs();
            let rounding = error * (image + proposal[row]);
            computed_residual + rounding + UNDERFLOW
        });
        Self { proposal, bound }
    }

    /// The part of the bound that rounding alone may cause, in the row with the largest value.
    pub(super) fn noise(&self, system: &System) -> f64 {
        system.relative_error() * system.largest(|row| self.proposal[row]) + UNDERFLOW
    }
}

impl Certificate {
    /// Finds a w with w - Aw ≥ |r|, or `None` if no finite one is found.
    ///
    /// It is w = f + ct, where f is the `fitted` vector if there is one, and otherwise 0. Any f ≥ 0
    /// is sound. One that nearly solves f - Af = |r| leaves little for ct to cover, and so keeps
    /// the bounds on small values small.
    pub(super) fn new(
        system: &System,
        ranking: &Ranking,
        residual: Residual,
        fitted: Option<&[f64]>,
    ) -> Option<Self> {
        let error = system.relative_error();
        let Residual { proposal, bound } = residual;

        // What ct must cover is |r| - (f - Af), where that is positive. With d the decrease of f,
        // that is at most |r| - d + u|d|. The terms in ε pay for u|d| and for this line's roundings.
        let mut uncovered = bound;
        if let Some(fitted) = fitted {
            let covered = decrease(system, fitted);
            system.update(&mut uncovered, |row, residual| {
                let at_most = residual * (1.0 + error) + covered[row].abs() * error - covered[row];
                larger(0.0, at_most)
            });
        }

        // With g the decrease of t, c(t - At) ≥ cg(1 - u). That covers every row if c(1 - u) is no
        // less than the largest quotient. The factor 1 + ε pays for 1 - u and for the rounding of
        // the division, and η for its underflow.
        let largest_quotient = system.largest(|row| uncovered[row] / ranking.decrease[row]);
        let scale = (largest_quotient + UNDERFLOW) * (1.0 + error);
        if !scale.is_finite() {
            return None;
        }

        let radius = if ranking.vector.is_none() && fitted.is_none() {
            Radius::Uniform(scale)
        } else {
            // The radius is w = f + ct, rounded up. It takes over the memory of a spent vector.
            let mut radii = uncovered;
            system.update(&mut radii, |row, _| {
                let fitted = fitted.map_or(0.0, |fitted| fitted[row]);
                (scale * ranking.entry(row) + fitted) * (1.0 + error) + UNDERFLOW
            });
            Radius::Each(radii)
        };
        Some(Self(Approximation { centres: proposal, radius }))
    }

    /// The proposal, with w as its radius.
    pub(super) fn into_approximation(self) -> Approximation {
        self.0
    }
}
