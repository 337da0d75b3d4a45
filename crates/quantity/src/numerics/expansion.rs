//! A number as an exact limit, and its distance from that.
//!
//! After k steps of a chain a probability may be 1/2 - 3^-k. For a large k no double tells that from
//! 1/2, and its fraction is too long to write down. Yet the limit 1/2 is short, and the distance
//! can be had to many digits of its own. In a comparison the limits cancel exactly or decide, and
//! if they cancel, the distances decide.

use std::cmp::Ordering;

use hyperpctl_number::{Rational, Real, precisions};

use super::magnitude::Magnitude;

/// The number `limit + excess - shortfall`.
#[derive(Clone, Debug)]
pub struct Expansion {
    pub(crate) limit: Rational,
    pub(crate) excess: Magnitude,
    pub(crate) shortfall: Magnitude,
}

impl From<Rational> for Expansion {
    fn from(limit: Rational) -> Self {
        Self { limit, excess: Magnitude::ZERO, shortfall: Magnitude::ZERO }
    }
}

impl Expansion {
    /// A constant. An irrational one is all distance; `None` if it cannot be told from 0.
    pub fn of(value: &Real) -> Option<Self> {
        if let Some(value) = value.as_rational() {
            return Some(value.clone().into());
        }
        precisions().find_map(|bits| {
            let bounds = value.bounds(bits)?;
            let lower = bounds.lower();
            let size = Self {
                limit: Rational::ZERO,
                excess: Magnitude::between(&lower, &bounds.upper())?,
                shortfall: Magnitude::ZERO,
            };
            Some(if lower < Rational::ZERO { size.negated() } else { size })
        })
    }

    /// The same number, as its distance from another `limit`.
    pub(crate) fn about(&self, limit: Rational) -> Self {
        let difference = &self.limit - &limit;
        let mut moved = Self { limit, ..*self };
        if difference > Rational::ZERO {
            moved.excess = moved.excess + Magnitude::of(&difference);
        } else {
            moved.shortfall = moved.shortfall + Magnitude::of(&difference);
        }
        moved
    }

    /// The sum.
    pub fn plus(&self, other: &Self) -> Self {
        Self {
            limit: &self.limit + &other.limit,
            excess: self.excess + other.excess,
            shortfall: self.shortfall + other.shortfall,
        }
    }

    /// The number with the other sign.
    pub fn negated(&self) -> Self {
        Self { limit: -&self.limit, excess: self.shortfall, shortfall: self.excess }
    }

    /// The product. With limits a and b and distances d and e, it is ab + ae + d(b + e).
    pub fn times(&self, other: &Self) -> Self {
        let own_limit = Self::from(self.limit.clone()).about(Rational::ZERO);
        let whole_other = other.about(Rational::ZERO);
        let mut product =
            own_limit.product_of_distances(other).plus(&self.product_of_distances(&whole_other));
        product.limit = &self.limit * &other.limit;
        product
    }

    fn product_of_distances(&self, other: &Self) -> Self {
        Self {
            limit: Rational::ZERO,
            excess: self.excess * other.excess + self.shortfall * other.shortfall,
            shortfall: self.excess * other.shortfall + self.shortfall * other.excess,
        }
    }

    /// How the number compares with 0, unless its positive and negative parts are too close to tell.
    pub fn sign(&self) -> Option<Ordering> {
        let Self { excess, shortfall, .. } = self.about(Rational::ZERO);
        if excess.is_zero() && shortfall.is_zero() {
            Some(Ordering::Equal)
        } else if excess.exceeds(shortfall) {
            Some(Ordering::Greater)
        } else if shortfall.exceeds(excess) {
            Some(Ordering::Less)
        } else {
            None
        }
    }
}
