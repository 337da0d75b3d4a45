//! The value of a term at one assignment, exactly or to an accuracy.

use std::cmp::Ordering;

use hyperpctl_limits::Limit;
use hyperpctl_model::State;
use hyperpctl_number::{Enclosure, MAX_BITS, Rational, Real, precisions};
use hyperpctl_quantity::NonFinite;
use hyperpctl_text::Error;

use crate::algorithm::{Algorithm, PreparedTerm};
use crate::compare::ground::Ground;
use crate::compare::tie::{digits, lump_across_terms, multiplied_out, reduce_linear};
use crate::context::Context;
use crate::formula::bounds;

/// Wider bounds come from solving, or from a long sum. Then the ground term would cost much and tell nothing.
const AS_ROUNDED: Accuracy = Accuracy { relative: 1e-13, absolute: 0.0 };

/// A real number, `inf`, `-inf` or `nan`.
#[derive(Clone, Debug, PartialEq)]
pub enum Extended<T> {
    /// A real number.
    Finite(T),
    /// One of the others.
    NonFinite(NonFinite),
}

/// A real number, in doubles.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// Certified bounds on it.
    pub bounds: Enclosure,
    /// The double nearest to it if it is known exactly, and otherwise the middle of the bounds.
    pub value: f64,
}

/// How narrow bounds must be. Either width will do.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// A share of the number's size.
    pub relative: f64,
    /// A width that does for any number.
    pub absolute: f64,
}

impl Extended<Real> {
    /// The order of two values, neither of which is `nan`.
    pub(crate) fn compare(&self, other: &Self) -> Result<Ordering, Limit> {
        match (self, other) {
            (Self::Finite(own), Self::Finite(other)) => {
                own.compare(other).map_err(Limit::Precision)
            }
            _ if self == other => Ok(Ordering::Equal),
            (Self::NonFinite(NonFinite::NegativeInfinity), _)
            | (_, Self::NonFinite(NonFinite::Infinity)) => Ok(Ordering::Less),
            _ => Ok(Ordering::Greater),
        }
    }
}

impl Accuracy {
    /// An accuracy that allows this `share` of the width.
    pub(crate) fn times(self, share: f64) -> Self {
        Self { relative: share * self.relative, absolute: share * self.absolute }
    }

    pub(crate) fn is_met_by(self, bounds: Enclosure) -> bool {
        let least_size = bounds.abs().lower;
        bounds::is_finite(bounds)
            && bounds.upper - bounds.lower <= (self.relative * least_size).max(self.absolute)
    }

    /// Bounds on an exact `value`, from as many bits as it takes.
    fn estimate(self, value: &Real) -> Result<Estimate, Limit> {
        let estimate = |bounds, inside: &Rational| Estimate {
            bounds,
            value: inside.to_f64().value().clamp(f64::MIN, f64::MAX),
        };
        if let Some(value) = value.as_rational() {
            return Ok(estimate(Enclosure::of(value), value));
        }
        for precise in precisions().filter_map(|bits| value.bounds(bits)) {
            let bounds = precise.enclosure();
            // At the ends of the range of doubles, neighbours are as near as bounds come.
            if self.is_met_by(bounds) || bounds.lower.next_up() >= bounds.upper {
                return Ok(estimate(bounds, &precise.lower()));
            }
        }
        Err(Limit::Precision(format!(
            "{MAX_BITS} bits do not give this value to the asked precision"
        )))
    }
}

impl From<Enclosure> for Extended<Estimate> {
    fn from(bounds: Enclosure) -> Self {
        Self::Finite(Estimate { bounds, value: bounds.middle() })
    }
}

/// A term at one assignment, with the means to evaluate it.
pub(crate) struct Evaluation<'a> {
    pub(crate) term: PreparedTerm,
    pub(crate) states: &'a [State],
    pub(crate) algorithm: &'a mut dyn Algorithm,
    pub(crate) context: &'a mut Context,
}

impl Evaluation<'_> {
    pub(crate) fn exact(&mut self) -> Result<Extended<Real>, Error> {
        let ground = self.algorithm.ground(self.term, self.states, self.context)?;
        let ground = self.without_ties(ground)?;
        self.solve(ground)
    }

    /// The value from the first bounds that are accurate enough, and failing those from the exact one.
    pub(crate) fn estimate(&mut self, accuracy: Accuracy) -> Result<Extended<Estimate>, Error> {
        let mut bounds = self.algorithm.enclosure(self.term, self.states, self.context)?;
        if bounds.is_point() {
            return Ok(
                bounds::as_infinity(bounds).map_or_else(|| bounds.into(), Extended::NonFinite)
            );
        }

        let is_wider_than_rounding = bounds.abs().lower > 0.0 && !AS_ROUNDED.is_met_by(bounds);
        if accuracy.is_met_by(bounds)
            && (is_wider_than_rounding || !self.algorithm.grounds_cheaply())
        {
            return Ok(bounds.into());
        }

        let mut ground = self.algorithm.ground(self.term, self.states, self.context)?;
        if !accuracy.is_met_by(bounds) {
            ground = self.without_ties(ground)?;
        }
        let Context { store, budget, .. } = self.context;
        // If no entry needs solving, the exact value is to be had for nothing, and has a better last digit.
        if ground.needs_solving(store, budget)? {
            if !accuracy.is_met_by(bounds) {
                bounds = ground.enclosure(store, budget)?;
            }
            while !accuracy.is_met_by(bounds) && ground.refine(store, budget)? {
                bounds = ground.enclosure(store, budget)?;
            }
            if accuracy.is_met_by(bounds) {
                return Ok(bounds.into());
            }
            if let Some(bounds) = self.by_digits(ground.clone(), accuracy)? {
                return Ok(bounds.into());
            }
        }
        match self.solve(ground) {
            Ok(Extended::Finite(value)) => Ok(Extended::Finite(accuracy.estimate(&value)?)),
            Ok(Extended::NonFinite(value)) => Ok(Extended::NonFinite(value)),
            Err(Error::Limit(Limit::Precision(_))) if accuracy.is_met_by(bounds) => {
                Ok(bounds.into())
            }
            Err(error) => Err(error),
        }
    }

    /// The term's `ground`, less what cancels between different terms by structure.
    ///
    /// Unlike the steps of a tie, it lumps no quantity alone, since bounds may yet be enough.
    fn without_ties(&mut self, ground: Ground) -> Result<Ground, Error> {
        if let Some(value) = multiplied_out(&ground, self.context)? {
            return Ok(value.into());
        }
        let mut linear = reduce_linear(ground, self.context)?;
        if !linear.term.entries().is_empty()
            && let Some(aligned) =
                self.algorithm.aligned_ground(self.term, self.states, self.context)?
        {
            let aligned = reduce_linear(aligned, self.context)?;
            if aligned.has_cancelled {
                linear = aligned;
            }
        }
        self.context.stats().linear_ties += u64::from(linear.has_cancelled);
        Ok(lump_across_terms(&linear.term, self.context)?.unwrap_or(linear.term))
    }

    /// Accurate bounds from more digits than doubles have, if those are cheaper than the exact value.
    fn by_digits(
        &mut self,
        ground: Ground,
        accuracy: Accuracy,
    ) -> Result<Option<Enclosure>, Error> {
        let Context { store, budget, .. } = self.context;
        let ground = ground.into_canonical(store, budget)?;
        digits::narrow_until(&ground, self.context, |bounds| {
            let bounds = bounds.enclosure();
            accuracy.is_met_by(bounds).then_some(bounds)
        })
    }

    fn solve(&mut self, ground: Ground) -> Result<Extended<Real>, Error> {
        if let Ground::NonFinite(value) = ground {
            return Ok(Extended::NonFinite(value));
        }
        let Context { store, budget, .. } = self.context;
        let ground = ground.into_canonical(store, budget)?;
        match ground.solve(store, budget)? {
            Ok(value) => Ok(Extended::Finite(value)),
            Err(reason) => Err(self.context.error(reason)),
        }
    }
}
