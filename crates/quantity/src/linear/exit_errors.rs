//! The error that the solution of a system inherits from the values of its exits.

use crate::numerics::relative_error;

/// Errors below this are passed on as they are, and larger ones in proportion to their values.
const NEGLIGIBLE_ERROR: f64 = 1e-200;

/// Bounds on the errors of the states by which a system is left.
#[derive(Default)]
pub(crate) struct ExitErrors {
    /// No radius is larger.
    absolute: f64,
    /// No radius is larger than this share of its centre, plus [`NEGLIGIBLE_ERROR`].
    relative: f64,
}

impl ExitErrors {
    #[inline]
    pub(crate) fn add(&mut self, centre: f64, radius: f64) {
        self.absolute = self.absolute.max(radius);
        if radius > NEGLIGIBLE_ERROR {
            self.relative = self.relative.max(radius / centre);
        }
    }

    /// The radius of a state for which the system, given the exits' centres, has this `centre` and
    /// this `own` error.
    ///
    /// A run leaves the system almost surely, by exit j with some probability pⱼ. So the state's
    /// value is Σ pⱼcⱼ for the centres cⱼ, plus gains that are not negative; and it inherits an error
    /// of at most Σ pⱼrⱼ from the radii rⱼ. That is no more than the largest radius. And since
    /// rⱼ ≤ ρcⱼ + ν, with ρ the relative bound and ν the negligible error, it is also no more than
    /// ρ times the value, plus ν.
    pub(crate) fn radius(&self, centre: f64, own: f64) -> f64 {
        let inherited = self.absolute.min(self.relative * (centre + own) + NEGLIGIBLE_ERROR);
        (own + inherited) * (1.0 + relative_error(0))
    }
}
