//! Floating-point numbers that cannot underflow, and that keep count of their own error.
//!
//! A power such as 3^-1,000,000,000 is far below the range of doubles, and 2^64 steps would use up
//! all of their digits. These numbers have 127 bits, and an exponent that no step bound exhausts.
//! They are never negative and never subtracted, so each operation has a small relative error.

use std::ops::{Add, Mul};

use dashu_base::{Abs, BitTest, UnsignedAbs};
use hyperpctl_number::{Enclosure, Rational};

use super::wide_float::WideFloat;

/// The place of the highest bit of a mantissa. The bit above stays free for a carry.
const TOP_BIT: i32 = 126;

/// A number x ≥ 0 with v ≤ x ≤ v(1 + 2⁻¹²²)^`roundings`, where v is `mantissa` times 2^`exponent`.
/// So x is 0 exactly if the mantissa is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Magnitude {
    mantissa: u128,
    exponent: i128,
    /// A double, since repeated squaring doubles it each time.
    roundings: f64,
}

impl Magnitude {
    pub(crate) const ZERO: Self = Self { mantissa: 0, exponent: 0, roundings: 0.0 };
    pub(crate) const ONE: Self =
        Self { mantissa: 1 << TOP_BIT, exponent: -TOP_BIT as i128, roundings: 0.0 };

    /// The absolute value of a fraction.
    pub(crate) fn of(value: &Rational) -> Self {
        if value.is_zero() {
            return Self::ZERO;
        }
        let numerator = value.numerator().unsigned_abs();
        let denominator = value.denominator();
        // This shift puts the quotient between 2^126 and 2^128.
        let shift = 127 + denominator.bit_len() as isize - numerator.bit_len() as isize;
        let quotient = if shift >= 0 {
            (numerator << shift.unsigned_abs()) / denominator
        } else {
            numerator / (denominator << shift.unsigned_abs())
        };
        let mantissa = u128::try_from(quotient).expect("the quotient has at most 128 bits");
        Self::normalised(mantissa, -(shift as i128), 1.0)
    }

    /// A number between two of one sign, in absolute value; `None` unless they nearly agree.
    pub(crate) fn between(lower: &Rational, upper: &Rational) -> Option<Self> {
        let nearer = lower.clone().abs().min(upper.clone().abs());
        let is_tight = (upper - lower) * Rational::from(1u128 << 122) < nearer;
        let rounded = Self::of(&nearer);
        is_tight.then_some(Self { roundings: rounded.roundings + 1.0, ..rounded })
    }

    /// Moves the highest bit of a `mantissa` other than 0 to its place, which drops at most one bit.
    #[inline]
    fn normalised(mantissa: u128, exponent: i128, roundings: f64) -> Self {
        let excess = mantissa.ilog2() as i32 - TOP_BIT;
        let mantissa = if excess > 0 { mantissa >> excess } else { mantissa << -excess };
        Self { mantissa, exponent: exponent + i128::from(excess), roundings }
    }

    #[inline]
    pub(crate) fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    /// A number whose v is no less than this one's x, which is not 0.
    ///
    /// With r roundings, r·2⁻¹²² is far below 1, and so (1 + 2⁻¹²²)^r ≤ 1 + r·2⁻¹²¹. The mantissa is
    /// below 2¹²⁷, so x exceeds v by less than 64r units of it. Twice that is added, which covers
    /// the rounding of r itself, and one more unit for the bit that may be dropped.
    fn ceiling(self) -> Self {
        let slack = (128.0 * self.roundings) as u128 + 2;
        Self::normalised(self.mantissa + slack, self.exponent, 0.0)
    }

    /// Whether it is certainly larger than `other`.
    pub(crate) fn exceeds(self, other: Self) -> bool {
        if self.is_zero() || other.is_zero() {
            return !self.is_zero();
        }
        let other = other.ceiling();
        (self.exponent, self.mantissa) > (other.exponent, other.mantissa)
    }

    /// Bounds in doubles.
    pub(crate) fn enclosure(self) -> Enclosure {
        if self.is_zero() {
            return Enclosure::ZERO;
        }
        let lower = self.nearest_double().next_down().clamp(0.0, f64::MAX);
        let upper = self.ceiling().nearest_double().next_up().max(f64::MIN_POSITIVE);
        Enclosure { lower, upper }
    }

    /// The double nearest to v; 0 or infinity outside the range of normal doubles.
    fn nearest_double(self) -> f64 {
        // Far outside that range, the exponent no longer matters.
        let exponent = self.exponent.clamp(i32::MIN.into(), i32::MAX.into()) as i64;
        WideFloat::scaled(self.mantissa as f64, exponent).to_f64()
    }
}

impl Add for Magnitude {
    type Output = Self;

    /// Aligning the smaller summand loses less than one unit of the larger, and a carry one more.
    /// That is less than 2⁻¹²⁵ of the sum. A sum is relatively no further off than its worse summand.
    #[inline]
    fn add(self, other: Self) -> Self {
        if self.is_zero() {
            return other;
        }
        if other.is_zero() {
            return self;
        }
        let (larger, smaller) =
            if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        let distance = (larger.exponent - smaller.exponent).min(127);
        let sum = larger.mantissa + (smaller.mantissa >> distance);
        Self::normalised(sum, larger.exponent, self.roundings.max(other.roundings) + 1.0)
    }
}

impl Mul for Magnitude {
    type Output = Self;

    /// Of the 256 bits of the product, the upper 128 are taken from three of its four partial
    /// products. That loses less than 3 units of a number of at least 2¹²⁴, so less than 2⁻¹²² of it.
    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        let halves = |mantissa: u128| (mantissa >> 64, mantissa & u128::from(u64::MAX));
        let (own_high, own_low) = halves(self.mantissa);
        let (other_high, other_low) = halves(other.mantissa);
        let upper_bits =
            own_high * other_high + ((own_high * other_low) >> 64) + ((own_low * other_high) >> 64);
        let exponent = self.exponent + other.exponent + 128;
        Self::normalised(upper_bits, exponent, self.roundings + other.roundings + 1.0)
    }
}

#[cfg(test)]
mod tests {
    use dashu_int::UBig;

    use super::*;

    fn stored_value(number: Magnitude) -> Rational {
        let scale = Rational::from(UBig::ONE << number.exponent.unsigned_abs() as usize);
        let mantissa = Rational::from(number.mantissa);
        if number.exponent < 0 { mantissa / scale } else { mantissa * scale }
    }

    #[test]
    fn sums_and_products_keep_the_exact_result_within_their_bounds() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..300 {
            let mut exact = Rational::ONE;
            let mut rounded = Magnitude::ONE;
            for _ in 0..20 {
                let denominator = UBig::from(random.u64(1..)) << random.usize(..200);
                let operand = Rational::from_parts(random.u128(1..).into(), denominator);
                if random.bool() {
                    rounded = rounded + Magnitude::of(&operand);
                    exact += operand;
                } else {
                    rounded = rounded * Magnitude::of(&operand);
                    exact *= operand;
                }
                assert!(stored_value(rounded) <= exact && exact <= stored_value(rounded.ceiling()));
                let bounds = rounded.enclosure();
                let tightest = Enclosure::of(&exact);
                assert!(bounds.lower <= tightest.lower && tightest.upper <= bounds.upper);
            }
            let slightly_more =
                &exact * Rational::from_parts(((1u128 << 100) + 1).into(), UBig::ONE << 100);
            assert!(Magnitude::of(&slightly_more).exceeds(rounded));
            assert!(
                !Magnitude::of(&exact).exceeds(rounded) && !rounded.exceeds(Magnitude::of(&exact))
            );
        }
    }
}
