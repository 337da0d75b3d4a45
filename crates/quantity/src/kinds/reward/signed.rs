//! An expected reward of either sign, as that of its gains less that of its losses.

use hyperpctl_number::{Bounds, Enclosure, Rational};
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use crate::quantity::{NonFinite, Position, Quantity};
use crate::work::Work;

/// Why the two parts are infinite, where they are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Infinities {
    /// A goal may be missed. Then the value is `inf` whatever the rewards are.
    OfMissedGoal,
    /// Each adds up without end.
    OfEndlessSums,
}

pub(crate) struct Signed {
    gains: Box<dyn Quantity>,
    losses: Box<dyn Quantity>,
    infinities: Infinities,
    /// The first state that was asked about for each pair of the parts' representatives.
    representatives: FxHashMap<Representatives, usize>,
}

/// The states that stand for one state in the two parts.
#[derive(PartialEq, Eq, Hash)]
struct Representatives {
    of_gains: usize,
    of_losses: usize,
}

impl Signed {
    pub(crate) fn new(
        gains: Box<dyn Quantity>,
        losses: Box<dyn Quantity>,
        infinities: Infinities,
    ) -> Self {
        Self { gains, losses, infinities, representatives: FxHashMap::default() }
    }
}

impl Quantity for Signed {
    fn range(&self) -> Enclosure {
        Enclosure::ANY
    }

    fn non_finite(&mut self, state: usize, work: &mut Work) -> Result<Option<NonFinite>, Error> {
        let gains = self.gains.non_finite(state, work)?;
        if self.infinities == Infinities::OfMissedGoal {
            return Ok(gains);
        }
        Ok(match (gains, self.losses.non_finite(state, work)?) {
            (gains, None) => gains,
            (None, Some(_)) => Some(NonFinite::NegativeInfinity),
            (Some(_), Some(_)) => Some(NonFinite::NotANumber),
        })
    }

    fn position(&mut self, _: usize, _: &mut Work) -> Result<Position, Error> {
        Ok(Position::Between)
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        let parts = self.gains.known(state, work)?.zip(self.losses.known(state, work)?);
        Ok(parts.map(|(gains, losses)| gains - losses))
    }

    fn enclosure(&mut self, state: usize, work: &mut Work) -> Result<Enclosure, Error> {
        Ok(self.gains.enclosure(state, work)? + -self.losses.enclosure(state, work)?)
    }

    fn representative(&mut self, state: usize, work: &mut Work) -> Result<usize, Error> {
        let parts = Representatives {
            of_gains: self.gains.representative(state, work)?,
            of_losses: self.losses.representative(state, work)?,
        };
        Ok(*self.representatives.entry(parts).or_insert(state))
    }

    fn refine(&mut self, work: &mut Work) -> Result<bool, Error> {
        let gains_are_refined = self.gains.refine(work)?;
        Ok(self.losses.refine(work)? || gains_are_refined)
    }

    fn digits(
        &mut self,
        state: usize,
        bits: usize,
        work: &mut Work,
    ) -> Result<Option<Bounds>, Error> {
        let gains = self.gains.digits(state, bits, work)?;
        let losses = self.losses.digits(state, bits, work)?;
        if gains.is_none() && losses.is_none() {
            return Ok(None);
        }
        let mut or_exact = |offer: Option<Bounds>, part: &mut dyn Quantity| match offer {
            Some(bounds) => Ok::<_, Error>(bounds),
            None => Ok(Bounds::of(&part.exact(state, work)?, 2 * bits)),
        };
        let gains = or_exact(gains, self.gains.as_mut())?;
        let losses = or_exact(losses, self.losses.as_mut())?;
        Ok(Some(gains.plus(&losses.negated(), 2 * bits)))
    }

    fn exact(&mut self, state: usize, work: &mut Work) -> Result<Rational, Error> {
        Ok(self.gains.exact(state, work)? - self.losses.exact(state, work)?)
    }

    fn rewind(&mut self) {
        self.gains.rewind();
        self.losses.rewind();
        self.representatives.clear();
    }
}
