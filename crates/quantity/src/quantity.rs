//! The one interface to every kind of number over a chain.

use hyperpctl_number::{Bounds, Enclosure, Rational};
use hyperpctl_text::Error;

use crate::numerics::Expansion;
use crate::work::Work;

/// Where a value lies in the range of its quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Position {
    /// At the lower end: for a probability, it is 0.
    Least,
    /// Strictly inside.
    Between,
    /// At the upper end: for a probability, it is 1.
    Greatest,
}

impl Position {
    /// The probability that lies here, if only one does.
    #[inline]
    pub(crate) fn probability(self) -> Option<Rational> {
        match self {
            Self::Least => Some(Rational::ZERO),
            Self::Between => None,
            Self::Greatest => Some(Rational::ONE),
        }
    }
}

/// A value that is no real number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NonFinite {
    /// `inf`
    Infinity,
    /// `-inf`
    NegativeInfinity,
    /// `nan`, such as an infinite gain less an infinite loss.
    NotANumber,
}

/// A number for each state of a [`crate::Space`], such as the probability of reaching a goal.
///
/// The methods stand in the order of their cost, and a caller goes only as far down as it must.
/// Each computes what it needs when it is first called, for all states where that is no dearer, and
/// keeps it. A call that fails at a limit keeps nothing half done, and may be made again.
pub trait Quantity: Send {
    /// Bounds that hold in every state.
    fn range(&self) -> Enclosure;

    /// The value, if it is no real number. The graph alone tells that. The methods below are asked
    /// only about states whose value is one.
    fn non_finite(&mut self, _state: usize, _work: &mut Work) -> Result<Option<NonFinite>, Error> {
        Ok(None)
    }

    /// Where the value lies in the range. The graph alone tells that, with no arithmetic.
    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error>;

    /// The exact value, if it takes no solving: the graph tells it, or it has been solved for.
    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error>;

    /// Certified bounds on the value. The first call solves in doubles.
    fn enclosure(&mut self, state: usize, work: &mut Work) -> Result<Enclosure, Error>;

    /// A state that has the same value. All bisimilar states get the same one, where the space is built.
    /// The first call lumps the chain.
    fn representative(&mut self, state: usize, work: &mut Work) -> Result<usize, Error>;

    /// Narrows the enclosures, if doubles can, and tells whether it did. After a few calls it cannot.
    fn refine(&mut self, work: &mut Work) -> Result<bool, Error>;

    /// The value as a limit and its distance from that, if that is to be had and the exact value is
    /// a far longer fraction.
    fn expansion(&mut self, _state: usize, _work: &mut Work) -> Result<Option<Expansion>, Error> {
        Ok(None)
    }

    /// Certified bounds with about so many `bits` after the point. `None` if the exact value is as
    /// cheap, or if it is the only way to more digits.
    fn digits(
        &mut self,
        _state: usize,
        _bits: usize,
        _work: &mut Work,
    ) -> Result<Option<Bounds>, Error> {
        Ok(None)
    }

    /// The exact value. The work is in `linear::exact`, with a step bound in `steps::exact`, and for a
    /// best or worst case in `kinds::optimal::exact`.
    fn exact(&mut self, state: usize, work: &mut Work) -> Result<Rational, Error>;

    /// Frees what only further work would need, since there are many like it. No answer changes.
    fn release(&mut self, _work: &mut Work) -> Result<(), Error> {
        Ok(())
    }

    /// Goes back to giving the answers that it gave when it was new, though without computing them
    /// again. So a new question never sees how far an earlier one went.
    fn rewind(&mut self);
}
