//! Numbers with the digits of a double, which are not negative and neither overflow nor underflow.

use std::ops::{Add, Mul};

use dashu_base::BitTest;
use hyperpctl_model::{Chain, Weight};
use hyperpctl_number::{Enclosure, Rational};

/// The bits of a double below its exponent.
const FRACTION_BITS: u32 = 52;
/// What a double adds to its exponent before it stores it.
const BIAS: i64 = 1023;
/// A summand that is smaller by this many powers of two is far less than one rounding.
const NEGLIGIBLE_PLACES: i64 = 100;

/// `mantissa * 2^exponent`. Each operation has one rounding, with the relative error of a double's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WideFloat {
    /// It is 0, or at least 1 and less than 2.
    mantissa: f64,
    exponent: i64,
}

/// 2 to an `exponent` from -1022 to 1023.
#[inline]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + BIAS) as u64) << FRACTION_BITS)
}

impl WideFloat {
    /// Its exponent is below that of any other number, which spares addition a test.
    pub(crate) const ZERO: Self = Self { mantissa: 0.0, exponent: i64::MIN / 4 };

    pub(crate) const ONE: Self = Self { mantissa: 1.0, exponent: 0 };

    /// `value * 2^exponent`, where `value` is 0 or a positive normal double.
    #[inline]
    pub(super) fn scaled(value: f64, exponent: i64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        let own_exponent = (value.to_bits() >> FRACTION_BITS) as i64 - BIAS;
        Self { mantissa: value * power_of_two(-own_exponent), exponent: exponent + own_exponent }
    }

    /// Exactly the `value`, which is not negative, and is less than 1e280.
    pub(crate) fn of(value: f64) -> Self {
        // Scaling up first makes a subnormal double normal.
        Self::scaled(value * power_of_two(64), -64)
    }

    /// The number nearest to the probability that a `weight` of a `chain` stands for.
    #[inline]
    pub(crate) fn of_probability(chain: &Chain, weight: Weight) -> Self {
        match chain.rounded(weight) {
            rounded if rounded > f64::MIN_POSITIVE => Self::of(rounded),
            _ => Self::of_fraction(chain.exact(weight)),
        }
    }

    /// The number nearest to a positive `fraction` of at most 1.
    fn of_fraction(fraction: &Rational) -> Self {
        let places = fraction.denominator().bit_len() - fraction.numerator().bit_len();
        let near_one =
            Rational::from_parts(fraction.numerator() << places, fraction.denominator().clone());
        Self::scaled(near_one.to_f64().value(), -(places as i64))
    }

    /// The mantissa that goes with an `exponent` no smaller than its own. A negligible one is made
    /// larger, but not so large as to change a rounded sum.
    #[inline]
    fn aligned(self, exponent: i64) -> f64 {
        self.mantissa * power_of_two((self.exponent - exponent).max(-NEGLIGIBLE_PLACES))
    }

    #[inline]
    pub(crate) fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// Bounds in doubles, which are a point if it is in their range.
    pub(crate) fn enclosure(self) -> Enclosure {
        match self.to_f64() {
            0.0 if !self.is_zero() => Enclosure { lower: 0.0, upper: f64::MIN_POSITIVE },
            f64::INFINITY => Enclosure { lower: f64::MAX, upper: f64::INFINITY },
            value => Enclosure::point(value),
        }
    }

    /// `None` for 0.
    pub(crate) fn reciprocal(self) -> Option<Self> {
        (self.mantissa != 0.0).then(|| Self::scaled(1.0 / self.mantissa, -self.exponent))
    }

    /// The same number as a double; but 0 if it is below 1e-307, and infinite if it is too large.
    pub(crate) fn to_f64(self) -> f64 {
        match self.exponent {
            ..-1022 => 0.0,
            1024.. => f64::INFINITY,
            exponent => self.mantissa * power_of_two(exponent),
        }
    }
}

impl Add for WideFloat {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self::scaled(self.aligned(exponent) + other.aligned(exponent), exponent)
    }
}

impl Mul for WideFloat {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::scaled(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

#[cfg(test)]
mod tests {
    use hyperpctl_number::parse_rational;

    use super::*;

    #[test]
    fn arithmetic_within_the_range_of_doubles_is_that_of_doubles() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut number =
            || f64::from(random.u8(..5)) * random.f64() * 2f64.powi(random.i32(-90..90));
        for _ in 0..10_000 {
            let a = number();
            let b = number();
            assert_eq!((WideFloat::of(a) + WideFloat::of(b)).to_f64(), a + b);
            assert_eq!((WideFloat::of(a) * WideFloat::of(b)).to_f64(), a * b);
            assert_eq!(WideFloat::of(b + 1.0).reciprocal().unwrap().to_f64(), 1.0 / (b + 1.0));
        }
    }

    #[test]
    fn a_probability_below_the_range_of_doubles_keeps_its_digits() {
        let tiny = |text| WideFloat::of_fraction(&parse_rational(text).unwrap());
        let share = tiny("1e-5000") * (tiny("1e-5000") + tiny("3e-5000")).reciprocal().unwrap();
        assert!((share.to_f64() - 0.25).abs() < 1e-15);
        assert_eq!(tiny("1e-5000").to_f64(), 0.0);
    }
}
