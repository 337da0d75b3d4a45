//! Multiplies a vector of doubles by the transition matrix, again and again.

use hyperpctl_limits::{Limit, Phase};
use hyperpctl_model::CycleDetector;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_product::{Class, Mask};

use super::power::PowerCost;
use super::segment::Segment;
use crate::numerics::{Radius, UNDERFLOW, relative_error};
use crate::space::Operator;
use crate::work::Work;

/// The share of the asked precision that the steps may use up.
pub(crate) const MARGIN: f64 = 0.1;
/// Up to here the bounds of [`crate::numerics`] hold, also relative to the computed value.
const MAX_RELATIVE_ERROR: f64 = 0.1;

pub(crate) struct Stepper {
    pub(crate) operator: Operator,
    /// The most multiplications that one call makes, after which another method would be quicker.
    pub(crate) patience: u64,
}

/// How far a call has come.
#[derive(Clone, Copy)]
pub(crate) struct Stepped {
    /// The multiplications made. The vector is always that after so many steps.
    pub(crate) multiplications: u64,
    /// Whether it is also that after all the steps that were asked for.
    pub(crate) is_complete: bool,
}

/// How far a computed sum of vectors can be from the true one.
pub(crate) struct SumError {
    rounding: Enclosure,
    underflow: Enclosure,
}

impl SumError {
    /// Bounds on an entry that was computed as `sum`.
    pub(crate) fn around(&self, sum: f64) -> Enclosure {
        Enclosure::point(sum) * self.rounding + self.underflow
    }
}

impl Stepper {
    /// A stepper that gives up where powers would be quicker, if they are to be had at some `cost`.
    pub(crate) fn new(operator: Operator, cost: Option<PowerCost>) -> Self {
        Self { operator, patience: cost.map_or(u64::MAX, PowerCost::break_even) }
    }

    /// Takes a vector of probabilities through all the `segments`.
    pub(crate) fn through(
        &self,
        vector: &mut Vec<f64>,
        segments: &[Segment],
        work: &Work,
    ) -> Result<Stepped, Limit> {
        let mut total = Stepped { multiplications: 0, is_complete: true };
        for segment in segments {
            let stepped = self.advance(vector, &segment.classes, segment.steps, work)?;
            total.multiplications += stepped.multiplications;
            if !stepped.is_complete {
                total.is_complete = false;
                break;
            }
        }
        Ok(total)
    }

    /// Whether so many steps, each charged with its roundings, are as good as any method.
    pub(crate) fn is_accurate(&self, steps: u64, work: &Work) -> bool {
        steps <= work.settings.thresholds.near_steps
            || self.relative_error(steps) <= MARGIN * work.settings.precision
    }

    /// Takes `steps` steps, in each of which an open state gets the mean of its successors, and any
    /// other the value of its class.
    ///
    /// Once a vector comes again, so do all that followed it, and whole periods are skipped.
    pub(crate) fn advance(
        &self,
        vector: &mut Vec<f64>,
        classes: &[Class],
        steps: u64,
        work: &Work,
    ) -> Result<Stepped, Limit> {
        work.budget.enter(Phase::Stepping);
        let mut previous = vec![0.0; vector.len()];
        let mut detector = CycleDetector::default();
        let mut remaining = steps;
        let mut step = 0;
        while remaining > 0 && step < self.patience {
            work.budget.report(step as usize)?;
            std::mem::swap(vector, &mut previous);
            self.operator.apply(&previous, vector, Mask { classes, one: 1.0, cap: 1.0 });
            remaining -= 1;
            step += 1;

            if *vector == previous {
                remaining = 0;
            } else if remaining > work.settings.thresholds.near_steps
                && let Some(period) = detector.period(vector)
            {
                remaining %= period;
            }
        }
        Ok(Stepped { multiplications: step, is_complete: remaining == 0 })
    }

    /// A bound on the relative error of so many steps. Nothing is subtracted in a step, so each
    /// adds its own roundings to those of every term. A skipped step counts like any other.
    pub(crate) fn relative_error(&self, steps: u64) -> f64 {
        steps as f64 * relative_error(self.operator.roundings())
    }

    /// The error of a vector that was exact so many steps ago.
    pub(crate) fn radius(&self, steps: u64) -> Radius {
        match self.relative_error(steps) {
            share if share <= MAX_RELATIVE_ERROR => Radius::Relative(share),
            _ => Radius::Uniform(1.0),
        }
    }

    /// The error of the sum of a rounded vector and its images, with so many `terms` in all.
    pub(crate) fn sum_error(&self, terms: u64) -> SumError {
        // Each term has the roundings of its steps, and then of one addition for each step.
        let share = self.relative_error(terms + 1) + relative_error(terms as usize);
        let count = Enclosure::of(&Rational::from(terms));
        SumError {
            rounding: Enclosure { lower: 1.0 - share, upper: 1.0 + share },
            underflow: Enclosure { lower: -UNDERFLOW, upper: UNDERFLOW } * count,
        }
    }

    /// Bounds on a probability that so many steps have computed as `value`.
    pub(crate) fn enclosure(&self, value: f64, steps: u64) -> Enclosure {
        let share = self.relative_error(steps);
        if share > MAX_RELATIVE_ERROR {
            return Enclosure::UNIT;
        }
        Enclosure::centred(value, share * value + UNDERFLOW).intersect(Enclosure::UNIT)
    }
}
