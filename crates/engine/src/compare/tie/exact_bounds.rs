//! Exact bounds on a sum of combinations, and what they tell of its sign.

use hyperpctl_logic::Relation;
use hyperpctl_number::Rational;
use hyperpctl_quantity::{Combination, Spread};

use crate::formula::truth::{Orders, TruthByBounds};

pub(super) struct ExactBounds {
    pub(super) spread: Spread,
    /// Whether the value is known to be neither end of the spread.
    is_strictly_inside: bool,
}

impl ExactBounds {
    pub(super) fn of_number(value: &Rational) -> Self {
        let spread = Spread { least: value.clone(), greatest: value.clone() };
        Self { spread, is_strictly_inside: false }
    }

    /// The bounds in a state where the `combination` has this `spread`.
    pub(super) fn of_combination(spread: Spread, combination: &Combination) -> Self {
        let is_strictly_inside = spread.value().is_none() && combination.is_strictly_inside();
        Self { spread, is_strictly_inside }
    }

    /// A sum is at an end of its bounds only if each summand is.
    pub(super) fn add(&mut self, other: &Self) {
        self.spread.least += &other.spread.least;
        self.spread.greatest += &other.spread.greatest;
        self.is_strictly_inside |= other.is_strictly_inside;
    }

    /// Whether the value stands in the `relation` to 0.
    pub(super) fn truth(&self, relation: Relation) -> TruthByBounds {
        let Spread { least, greatest } = &self.spread;
        let may_be_less = *least < Rational::ZERO;
        let may_be_greater = *greatest > Rational::ZERO;
        let may_be_an_end = !self.is_strictly_inside && (least.is_zero() || greatest.is_zero());
        let orders = Orders {
            less: may_be_less,
            equal: may_be_an_end || (may_be_less && may_be_greater),
            greater: may_be_greater,
        };
        TruthByBounds::of_orders(orders, relation)
    }
}
