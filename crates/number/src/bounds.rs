//! Interval arithmetic at a chosen precision, for irrational constants and for more digits.

use std::cmp::{Ordering, max_by, min_by};

use dashu_int::{IBig, UBig};

use crate::Rational;
use crate::dyadic::Dyadic;
use crate::enclosure::Enclosure;

/// A number lies in `lower..=upper`. Each operation rounds outward to about `bits` bits.
#[derive(Clone, Debug)]
pub struct Bounds {
    pub(crate) lower: Dyadic,
    pub(crate) upper: Dyadic,
}

impl Bounds {
    /// Bounds on a fraction.
    pub fn of(value: &Rational, bits: usize) -> Self {
        Self {
            lower: Dyadic::quotient_down(value.numerator(), value.denominator(), bits),
            upper: Dyadic::quotient_down(&-value.numerator(), value.denominator(), bits).negated(),
        }
    }

    /// The numbers within `radius` of `centre`, both in units of 2^-`places`.
    pub fn around(centre: &IBig, radius: &UBig, places: usize) -> Self {
        let exponent = -(places as isize);
        Self {
            lower: Dyadic { mantissa: centre - radius, exponent },
            upper: Dyadic { mantissa: centre + radius, exponent },
        }
    }

    /// How the number compares with 0, if the bounds tell.
    pub fn sign(&self) -> Option<Ordering> {
        let sign = self.lower.sign();
        if sign == self.upper.sign() { Some(sign) } else { None }
    }

    /// Whether both bounds lie in `-limit..=limit`.
    pub(crate) fn is_within(&self, limit: u32) -> bool {
        let limit = Dyadic::whole(limit);
        self.upper.compare(&limit).is_le() && self.lower.compare(&limit.negated()).is_ge()
    }

    /// Bounds on the sum.
    pub fn plus(&self, other: &Self, bits: usize) -> Self {
        Self {
            lower: self.lower.add_down(&other.lower, bits),
            upper: self.upper.negated().add_down(&other.upper.negated(), bits).negated(),
        }
    }

    /// Bounds on the product.
    pub fn times(&self, other: &Self, bits: usize) -> Self {
        // A product is monotone in each factor, so its extremes are at the corners.
        let mut corners = [
            self.lower.times(&other.lower),
            self.lower.times(&other.upper),
            self.upper.times(&other.lower),
            self.upper.times(&other.upper),
        ];
        corners.sort_by(Dyadic::compare);

        let [least, _, _, greatest] = corners;
        Self { lower: least.round_down(bits), upper: greatest.negated().round_down(bits).negated() }
    }

    /// Bounds on the smaller of the two numbers.
    pub fn min(self, other: Self) -> Self {
        Self {
            lower: min_by(self.lower, other.lower, Dyadic::compare),
            upper: min_by(self.upper, other.upper, Dyadic::compare),
        }
    }

    /// Bounds on the larger of the two numbers.
    pub fn max(self, other: Self) -> Self {
        self.negated().min(other.negated()).negated()
    }

    /// Bounds on the number with the other sign.
    pub fn negated(&self) -> Self {
        Self { lower: self.upper.negated(), upper: self.lower.negated() }
    }

    /// Bounds on the absolute value.
    pub fn abs(&self) -> Self {
        let zero = Self { lower: Dyadic::whole(0), upper: Dyadic::whole(0) };
        self.negated().max(self.clone()).max(zero)
    }

    /// Bounds on the largest whole number that is no larger.
    pub fn floor(&self) -> Self {
        Self {
            lower: Dyadic::whole(self.lower.in_units(0)),
            upper: Dyadic::whole(self.upper.in_units(0)),
        }
    }

    /// Bounds that hold whatever either holds.
    pub(crate) fn hull(self, other: Self) -> Self {
        Self {
            lower: min_by(self.lower, other.lower, Dyadic::compare),
            upper: max_by(self.upper, other.upper, Dyadic::compare),
        }
    }

    /// Bounds on the reciprocal, if these exclude 0.
    pub fn reciprocal(&self, bits: usize) -> Option<Self> {
        if self.sign()?.is_eq() {
            return None;
        }

        // On either side of 0, the reciprocal falls as the number grows.
        Some(Self {
            lower: self.upper.reciprocal_down(bits),
            upper: self.lower.negated().reciprocal_down(bits).negated(),
        })
    }

    /// The lower bound.
    pub fn lower(&self) -> Rational {
        self.lower.to_rational()
    }

    /// The upper bound.
    pub fn upper(&self) -> Rational {
        self.upper.to_rational()
    }

    /// The bounds in doubles, rounded outward.
    pub fn enclosure(&self) -> Enclosure {
        Enclosure::of(&self.lower()).hull(Enclosure::of(&self.upper()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parse_rational;

    fn holds(bounds: &Bounds, value: &Rational) -> bool {
        bounds.lower.to_rational() <= *value && *value <= bounds.upper.to_rational()
    }

    fn random_number(random: &mut fastrand::Rng) -> Rational {
        let exponent = random.choice([0, 0, 0, 1, -2, 30, -30, 200, -200]).unwrap();
        let numerator = random.i32(-40..=40);
        let denominator = random.u8(1..20);
        parse_rational(&format!("{numerator}e{exponent}/{denominator}")).unwrap()
    }

    #[test]
    fn every_operation_holds_the_exact_result_at_every_precision() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let bits = random.choice([2, 3, 8, 64, 130]).unwrap();
            let p = random_number(&mut random);
            let q = random_number(&mut random);
            let a = Bounds::of(&p, bits);
            let b = Bounds::of(&q, bits);
            let sum = a.plus(&b, bits);

            assert!(holds(&a, &p), "{p}");
            assert!(holds(&sum, &(&p + &q)), "{p} + {q}");
            assert!(holds(&sum.times(&b, bits), &((&p + &q) * &q)), "({p} + {q}) * {q}");
            assert!(holds(&a.clone().min(b.clone()), (&p).min(&q)), "min({p}, {q})");
            assert!(holds(&a.clone().max(b.clone()), (&p).max(&q)), "max({p}, {q})");
            assert!(holds(&a.abs(), (&p).max(&-&p)), "abs({p})");
            assert!(holds(&a.floor(), &p.floor().into()), "floor({p})");
            if let Some(reciprocal) = sum.reciprocal(bits) {
                assert!(holds(&reciprocal, &(Rational::ONE / (&p + &q))), "1 / ({p} + {q})");
            }

            let order = a.lower.to_rational().cmp(&b.upper.to_rational());
            assert_eq!(a.lower.compare(&b.upper), order, "{p}, {q}");
        }
    }
}
