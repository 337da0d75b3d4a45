//! The ways in which a sum of products is evaluated: by bounds, as a ground term, or by the graph.

use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_quantity::Position;
use hyperpctl_text::Error;
use smallvec::SmallVec;

use crate::compare::ground::Ground;
use crate::context::Context;
use crate::formula::operator::Operator;
use crate::store::Entry;

pub(super) type Summands<W> = SmallVec<[W; 2]>;

/// Something that is known of a probability.
pub(super) trait Weight: Clone {
    /// That of the probability 1 or 0.
    fn of_truth(truth: bool) -> Self;

    fn of_entry(entry: Entry, context: &mut Context) -> Result<Self, Error>;

    fn sum(summands: Summands<Self>) -> Self;

    fn times(self, other: Self) -> Self;
}

/// Whether a probability is above 0.
#[derive(Clone, Copy)]
pub(super) struct IsPossible(pub(super) bool);

impl Weight for Enclosure {
    fn of_truth(truth: bool) -> Self {
        if truth { Self::ONE } else { Self::ZERO }
    }

    fn of_entry(entry: Entry, context: &mut Context) -> Result<Self, Error> {
        context.store.enclosure(entry, &context.budget)
    }

    fn sum(summands: Summands<Self>) -> Self {
        summands.into_iter().reduce(|sum, summand| sum + summand).unwrap_or(Self::ZERO)
    }

    fn times(self, other: Self) -> Self {
        other * self
    }
}

impl Weight for Ground {
    fn of_truth(truth: bool) -> Self {
        Rational::from(u8::from(truth)).into()
    }

    fn of_entry(entry: Entry, _: &mut Context) -> Result<Self, Error> {
        Ok(Self::Entry(entry))
    }

    fn sum(mut summands: Summands<Self>) -> Self {
        if summands.len() == 1 {
            return summands.swap_remove(0);
        }
        Self::combine(Operator::Add, summands.into_vec())
    }

    fn times(self, other: Self) -> Self {
        Self::combine(Operator::Multiply, vec![self, other])
    }
}

impl Weight for IsPossible {
    fn of_truth(truth: bool) -> Self {
        Self(truth)
    }

    fn of_entry(entry: Entry, context: &mut Context) -> Result<Self, Error> {
        Ok(Self(context.store.position(entry, &context.budget)? != Position::Least))
    }

    fn sum(summands: Summands<Self>) -> Self {
        Self(summands.iter().any(|summand| summand.0))
    }

    fn times(self, other: Self) -> Self {
        Self(self.0 && other.0)
    }
}
