//! Approximate values with proven bounds on their errors.

use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;

use super::UNDERFLOW;
use crate::lazy::Lazy;
use crate::work::Work;

/// Bounds this close are narrow enough for any value.
pub(crate) const NARROW: f64 = 1e-17;

/// In each state, the true value is within the radius of the centre.
pub(crate) struct Approximation {
    pub(crate) centres: Vec<f64>,
    pub(crate) radius: Radius,
}

/// How far a true value can be from its centre.
pub(crate) enum Radius {
    /// This share of the centre, which is not negative, and what underflow lost.
    Relative(f64),
    /// The same in every state.
    Uniform(f64),
    /// One for each state.
    Each(Vec<f64>),
}

impl Approximation {
    /// The approximation that holds the given enclosure in each state.
    pub(crate) fn covering(enclosures: impl Iterator<Item = Enclosure>) -> Self {
        let around = |bounds: Enclosure| {
            let centre = bounds.middle();
            // The subtractions may have been rounded down, by less than one step.
            let radius = (bounds.upper - centre).max(centre - bounds.lower).next_up();
            (centre, radius)
        };
        let (centres, radii) = enclosures.map(around).unzip();
        Self { centres, radius: Radius::Each(radii) }
    }

    #[inline]
    pub(crate) fn radius(&self, state: usize) -> f64 {
        match &self.radius {
            Radius::Relative(share) => share * self.centres[state] + UNDERFLOW,
            Radius::Uniform(radius) => *radius,
            Radius::Each(radii) => radii[state],
        }
    }

    #[inline]
    pub(crate) fn enclosure(&self, state: usize) -> Enclosure {
        Enclosure::centred(self.centres[state], self.radius(state))
    }

    /// Whether each value is known to this relative `precision`, or is known to be negligible.
    pub(crate) fn has_precision(&self, precision: f64) -> bool {
        let mut centres = self.centres.iter().enumerate();
        centres.all(|(state, centre)| self.radius(state) <= precision * centre / 4.0 + NARROW)
    }

    /// The largest radius; if they are relative, that of a value of 1.
    pub(crate) fn error_bound(&self) -> f64 {
        match &self.radius {
            Radius::Relative(radius) | Radius::Uniform(radius) => *radius,
            Radius::Each(radii) => radii.iter().copied().fold(0.0, f64::max),
        }
    }
}

/// Whether bounds are so far apart that, after a thorough solve, they show a stiff system.
#[inline]
pub(crate) fn is_wide(bounds: Enclosure) -> bool {
    bounds.upper - bounds.lower > 1e-7 * bounds.upper.max(1.0)
}

/// How much a numerical solve may cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Enough for the asked precision, at the typical value.
    #[default]
    Quick,
    /// All that doubles can give, also for the smallest values.
    Thorough,
}

/// What one round of solving gave.
pub(crate) struct Solved {
    /// Absent if no solver gave a certified answer.
    pub(crate) approximation: Option<Approximation>,
    /// Whether a solver was asked for less than it could have given.
    pub(crate) is_improvable: bool,
}

/// A quick approximation, and a thorough one once that has been asked for.
#[derive(Default)]
pub(crate) struct Refinement {
    /// How far the current question has gone.
    effort: Effort,
    quick: Lazy<Solved>,
    thorough: Lazy<Solved>,
}

impl Refinement {
    /// The narrowest bounds within `range` that have been asked for, or `None` if `solve` gives none.
    #[inline]
    pub(crate) fn enclosure(
        &mut self,
        state: usize,
        range: Enclosure,
        work: &mut Work,
        solve: impl FnOnce(Effort, &mut Work) -> Result<Solved, Error>,
    ) -> Result<Option<Enclosure>, Error> {
        let quick = self.quick.force(|| recorded(Effort::Quick, work, solve))?;
        let Some(approximation) = &quick.approximation else {
            return Ok(None);
        };
        let mut enclosure = approximation.enclosure(state).intersect(range);
        if self.effort == Effort::Thorough
            && let Some(Solved { approximation: Some(thorough), .. }) = self.thorough.get()
        {
            enclosure = enclosure.intersect(thorough.enclosure(state));
        }
        Ok(Some(enclosure))
    }

    /// Goes on to the thorough approximation, if that can help, and tells whether it did.
    pub(crate) fn refine(
        &mut self,
        work: &mut Work,
        mut solve: impl FnMut(Effort, &mut Work) -> Result<Solved, Error>,
    ) -> Result<bool, Error> {
        let quick = self.quick.force(|| recorded(Effort::Quick, work, &mut solve))?;
        if self.effort == Effort::Thorough || !quick.is_improvable {
            return Ok(false);
        }
        self.thorough.force(|| recorded(Effort::Thorough, work, solve))?;
        self.effort = Effort::Thorough;
        Ok(true)
    }

    pub(crate) fn rewind(&mut self) {
        self.effort = Effort::Quick;
    }
}

/// Solves, and writes the time and the error into the statistics.
#[cold]
fn recorded(
    effort: Effort,
    work: &mut Work,
    solve: impl FnOnce(Effort, &mut Work) -> Result<Solved, Error>,
) -> Result<Solved, Error> {
    let solved = work.timed(|work| solve(effort, work))?;
    if let Some(approximation) = &solved.approximation {
        work.stats.error_bound = approximation.error_bound();
    }
    Ok(solved)
}
