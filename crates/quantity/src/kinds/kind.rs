//! What a kind of quantity must say of itself. [`super::built`] and [`super::matrix_free`] make a
//! whole [`crate::Quantity`] of that, on either form of space.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::Chain;
use hyperpctl_number::{Bounds, Enclosure, Rational};
use hyperpctl_text::Error;

use crate::numerics::{Effort, Expansion, Solved};
use crate::quantity::{NonFinite, Position};
use crate::space::Space;
use crate::work::Work;

/// The methods that [`crate::Quantity`] also has mean the same here. They must do without the
/// entries of the transition matrix, unless the space is built.
pub(crate) trait Kind: Send + Sized + 'static {
    type Exact: ExactValues;

    fn space(&self) -> &Space;

    /// The last step that a value depends on, if there is one.
    fn horizon(&self) -> Option<u64>;

    fn range(&self) -> Enclosure;

    fn non_finite(&mut self, _state: usize, _work: &mut Work) -> Result<Option<NonFinite>, Error> {
        Ok(None)
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error>;

    /// The value, if the graph tells it.
    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error>;

    /// Bounds on the value, if the graph tells it.
    fn known_enclosure(
        &mut self,
        state: usize,
        work: &mut Work,
    ) -> Result<Option<Enclosure>, Error> {
        Ok(self.known(state, work)?.as_ref().map(Enclosure::of))
    }

    /// Searches the graph, if [`Self::known_enclosure`] has done without so far, and tells whether it did.
    fn search_graph(&mut self, _work: &mut Work) -> Result<bool, Error> {
        Ok(false)
    }

    /// Approximates the values of all states for which the graph does not tell them.
    fn solve(&mut self, effort: Effort, work: &mut Work) -> Result<Solved, Error>;

    fn rewind(&mut self) {}

    /// The same quantity on a built `chain`, whose state i is state `origins[i]` of the space.
    fn on_part(&self, chain: Arc<Chain>, origins: &[usize]) -> Self;

    /// Gets ready for exact work. The space is built, and is this `chain`.
    fn exact_values(&mut self, chain: &Arc<Chain>, work: &mut Work) -> Result<Self::Exact, Error>;
}

/// Exact work on a lumped chain. It is asked only about states whose value the graph does not tell.
pub(crate) trait ExactValues: Send {
    fn representative(&self, state: usize) -> usize;

    /// The value, if the current question has solved for it.
    fn known(&self, state: usize) -> Option<&Rational>;

    fn expansion(&mut self, _state: usize, _work: &Work) -> Result<Option<Expansion>, Limit> {
        Ok(None)
    }

    fn digits(
        &mut self,
        _state: usize,
        _bits: usize,
        _work: &mut Work,
    ) -> Result<Option<Bounds>, Limit> {
        Ok(None)
    }

    fn solve(&mut self, state: usize, work: &mut Work) -> Result<Rational, Limit>;

    fn rewind(&mut self);
}
