//! Tells when steps would take too long to narrow the bounds on a far vector.
//!
//! A step takes means, so the largest change that a number of steps makes never grows. Bounds that
//! are wide, and have hardly moved in one round, will therefore still be wide after many rounds. A
//! wrong answer here costs time or precision, and never truth.

use super::envelope::VectorBounds;
use super::stepping::Stepper;
use crate::work::Work;

/// Bounds this far apart are wide, whatever precision is asked.
const WIDE: f64 = 1e-3;
/// Steps are of no use once their roundings add up to this.
const USELESS_ERROR: f64 = 1e-6;

/// Watches rounds of steps, each of which is twice as long as the one before.
#[derive(Default)]
pub(crate) struct Pace {
    /// The ends of all bounds after the last round.
    earlier: Vec<f64>,
}

/// Where a round of steps has ended.
pub(crate) struct Round<'a> {
    /// Bounds on the vector after the steps so far.
    pub(crate) near: &'a VectorBounds,
    /// The bounds that are to get narrow.
    pub(crate) far: &'a VectorBounds,
    pub(crate) steps: u64,
    /// The steps after which the far vector itself would be reached.
    pub(crate) remaining: u64,
}

impl Pace {
    /// Whether the far bounds will still be wide when the `stepper` has lost its patience or its accuracy.
    pub(crate) fn is_hopeless(&mut self, round: Round, stepper: &Stepper, work: &Work) -> bool {
        let useful_steps = (stepper.patience as f64).min(USELESS_ERROR / stepper.relative_error(1));
        if round.steps < work.settings.thresholds.near_steps
            || round.remaining as f64 <= useful_steps
        {
            return false;
        }
        let bounds = round.near.enclosures().chain(round.far.enclosures());
        let ends: Vec<f64> = bounds.flat_map(|bounds| [bounds.lower, bounds.upper]).collect();
        let changes = ends.iter().zip(&self.earlier).map(|(new, old)| (new - old).abs());
        let change = changes.reduce(f64::max);
        self.earlier = ends;

        let width = round.far.enclosures().map(|far| far.upper - far.lower).fold(0.0, f64::max);
        let rounds = useful_steps / round.steps as f64;
        width > WIDE && change.is_some_and(|change| change * rounds < width / 4.0)
    }
}
