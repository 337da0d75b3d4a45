//! Certified bounds on a ground term, in doubles that round outward.

use hyperpctl_limits::Budget;
use hyperpctl_number::{Enclosure, Rational, Real};
use hyperpctl_text::Error;

use super::arithmetic::{Arithmetic, Halt};
use super::ground::Ground;
use crate::formula::bounds;
use crate::formula::operator::{Function, Operator};
use crate::store::{Entry, Store};

struct Doubles<'a> {
    store: &'a mut Store,
    budget: &'a Budget,
}

impl Ground {
    /// Certified bounds, as in [`bounds`].
    pub(crate) fn enclosure(&self, store: &mut Store, budget: &Budget) -> Result<Enclosure, Error> {
        if let Self::NonFinite(value) = self {
            return Ok(bounds::of_non_finite(*value));
        }
        Ok(self.evaluate(&mut Doubles { store, budget })?.unwrap_or(Enclosure::ANY))
    }
}

impl Arithmetic for Doubles<'_> {
    type Value = Enclosure;

    fn number(&mut self, number: &Real) -> Result<Enclosure, Halt> {
        Ok(number.enclosure())
    }

    fn entry(&mut self, entry: Entry) -> Result<Enclosure, Halt> {
        Ok(self.store.enclosure(entry, self.budget)?)
    }

    fn scale(&mut self, value: Enclosure, factor: &Rational) -> Enclosure {
        Enclosure::of(factor) * value
    }

    fn combine(
        &mut self,
        operator: Operator,
        left: Enclosure,
        right: Enclosure,
    ) -> Result<Enclosure, Halt> {
        Ok(bounds::combine_reals(operator, left, right))
    }

    fn apply(&mut self, function: Function, arguments: Vec<Enclosure>) -> Result<Enclosure, Halt> {
        Ok(bounds::apply(function, &arguments))
    }
}
