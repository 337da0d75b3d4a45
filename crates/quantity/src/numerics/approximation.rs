//! Approximate values with proven bounds on their errors.

use hyperpctl_number::Enclosure;

use super::UNDERFLOW;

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
