//! A real number of which bounds are all that can be had.

use hyperpctl_limits::Limit;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_text::Error;

use crate::quantity::{Position, Quantity};
use crate::work::Work;

/// A quantity with a single state. It still cancels against itself.
pub struct OnlyBounds {
    /// Certified bounds on the number.
    pub bounds: Enclosure,
    /// The range of its form.
    pub range: Enclosure,
    /// What stands in the way of knowing more.
    pub limit: Limit,
}

impl Quantity for OnlyBounds {
    fn range(&self) -> Enclosure {
        self.range
    }

    fn position(&mut self, _: usize, _: &mut Work) -> Result<Position, Error> {
        if self.bounds.lower > self.range.lower && self.bounds.upper < self.range.upper {
            Ok(Position::Between)
        } else {
            Err(self.limit.clone().into())
        }
    }

    fn known(&mut self, _: usize, _: &mut Work) -> Result<Option<Rational>, Error> {
        Ok(None)
    }

    fn enclosure(&mut self, _: usize, _: &mut Work) -> Result<Enclosure, Error> {
        Ok(self.bounds)
    }

    fn representative(&mut self, state: usize, _: &mut Work) -> Result<usize, Error> {
        Ok(state)
    }

    fn refine(&mut self, _: &mut Work) -> Result<bool, Error> {
        Ok(false)
    }

    fn exact(&mut self, _: usize, _: &mut Work) -> Result<Rational, Error> {
        Err(self.limit.clone().into())
    }

    fn rewind(&mut self) {}
}
