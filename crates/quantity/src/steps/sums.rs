//! Bounds on r + Pr + P²r + … over a number of steps, for a vector r with entries from 0 to 1.
//!
//! The terms are added one by one, until bounds on the mean of all later ones are narrow enough.

use hyperpctl_limits::{Limit, Phase};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_product::Mask;

use super::envelope::{SLACK, VectorBounds, open_bsccs};
use super::pace::{Pace, Round};
use super::segment::Segment;
use super::stepping::{MARGIN, Stepper};
use crate::numerics::{NARROW, UNDERFLOW};
use crate::space::Space;
use crate::work::Work;

/// The sum of the terms before `step`, and the term of that step.
struct PartialSum<'a> {
    stepper: &'a Stepper,
    segment: &'a Segment,
    sums: Vec<f64>,
    term: Vec<f64>,
    step: u64,
}

/// The sum over the steps of a `segment`; `None` if those are far, and it takes a built space.
pub(crate) fn sums(
    first_term: &[f64],
    space: &Space,
    stepper: &Stepper,
    segment: &Segment,
    work: &mut Work,
) -> Result<Option<Vec<Enclosure>>, Limit> {
    let is_far = !stepper.is_accurate(segment.steps, work);
    let bsccs = match space {
        Space::Built(chain) if is_far => Some(open_bsccs(chain, &segment.classes, work.budget)?),
        _ => None,
    };
    let sums = vec![0.0; first_term.len()];
    let mut partial = PartialSum { stepper, segment, sums, term: first_term.to_vec(), step: 0 };
    let mut pace = Pace::default();
    loop {
        let stride = partial.step.max(1).min(partial.remaining());
        let earlier = bsccs.as_ref().map(|bsccs| (partial.term_bounds(), bsccs));
        partial.advance(stride, work)?;

        let (range, is_narrow) = partial.range_of_later_terms();
        let remaining = partial.remaining();
        if is_narrow || remaining == 0 {
            return Ok(Some(partial.completed(std::iter::repeat(range))));
        }
        let is_out_of_patience = partial.step >= stepper.patience;
        if let Some((earlier, bsccs)) = earlier {
            let mut means = earlier.mean_envelope(bsccs, remaining);
            means.advance(stepper, &segment.classes, stride, work)?;
            let totals = partial.completed(means.enclosures());
            let round = Round { near: &earlier, far: &means, steps: stride, remaining };
            if is_out_of_patience
                || partial.are_narrow(&totals, work)
                || pace.is_hopeless(round, stepper, work)
            {
                return Ok(Some(totals));
            }
        } else if is_out_of_patience {
            return Ok(Some(partial.completed(std::iter::repeat(range))));
        } else if is_far && partial.step >= work.settings.thresholds.near_steps {
            return Ok(None);
        }
    }
}

impl PartialSum<'_> {
    fn remaining(&self) -> u64 {
        self.segment.steps - self.step
    }

    fn advance(&mut self, steps: u64, work: &mut Work) -> Result<(), Limit> {
        work.budget.enter(Phase::Stepping);
        let mask = Mask { classes: &self.segment.classes, one: 1.0, cap: 1.0 };
        let mut previous = vec![0.0; self.term.len()];
        for _ in 0..steps {
            work.budget.report(self.step as usize)?;
            for (sum, entry) in self.sums.iter_mut().zip(&self.term) {
                *sum += entry;
            }
            std::mem::swap(&mut self.term, &mut previous);
            self.stepper.operator.apply(&previous, &mut self.term, mask);
            self.step += 1;
        }
        work.stats.steps += steps;
        Ok(())
    }

    /// Bounds on an `entry` of the term. The first term's own rounding counts as a step.
    fn enclose(&self, entry: f64) -> Enclosure {
        self.stepper.enclosure(entry, self.step + 1)
    }

    fn term_bounds(&self) -> VectorBounds {
        VectorBounds::new(self.term.iter().map(|&entry| self.enclose(entry)).collect())
    }

    /// A step takes means, so no later term leaves the range of this one's entries. With the range
    /// comes whether it is as narrow as their own error.
    fn range_of_later_terms(&self) -> (Enclosure, bool) {
        let least = self.term.iter().copied().fold(1.0, f64::min);
        let greatest = self.term.iter().copied().fold(0.0, f64::max);
        let own_error = self.stepper.relative_error(self.step) * greatest + UNDERFLOW;
        (self.enclose(least).hull(self.enclose(greatest)), greatest - least <= own_error)
    }

    /// Bounds on the whole sum, given those on the mean of the remaining terms in each state.
    fn completed(&self, means: impl Iterator<Item = Enclosure>) -> Vec<Enclosure> {
        let error = self.stepper.sum_error(self.step);
        let remaining = Enclosure::of(&Rational::from(self.remaining()));

        let total = |(&sum, mean): (&f64, Enclosure)| {
            (error.around(sum) + mean * remaining).max(Enclosure::ZERO)
        };
        self.sums.iter().zip(means).map(total).collect()
    }

    /// Whether the `totals` are as narrow as is asked, or as the roundings so far allow.
    fn are_narrow(&self, totals: &[Enclosure], work: &Work) -> bool {
        let share =
            MARGIN * work.settings.precision + SLACK * self.stepper.relative_error(self.step + 1);
        totals.iter().all(|total| total.upper - total.lower <= share * total.upper + NARROW)
    }
}
