//! Intervals of `f64`, rounded outward.
//!
//! Verdicts rest on this code, and it rests on one fact of IEEE 754 arithmetic: an operation gives
//! the double nearest to its exact result. So the exact result lies between the two neighbours of
//! the computed one. That also holds after an underflow, as the neighbours of 0 are the smallest
//! doubles of either sign, and after an overflow, as the neighbour of infinity is `f64::MAX`.

use std::ops::{Add, Mul, Neg};

use dashu_base::{Approximation, Sign};

use crate::Rational;

/// A closed interval that holds a real number. If its ends are equal, the number is known exactly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Enclosure {
    /// No more than the number; never NaN or `+inf`.
    pub lower: f64,
    /// No less than the number; never NaN or `-inf`.
    pub upper: f64,
}

impl Enclosure {
    /// Exactly 0.
    pub const ZERO: Self = Self::point(0.0);
    /// Exactly 1.
    pub const ONE: Self = Self::point(1.0);
    /// Any probability.
    pub const UNIT: Self = Self { lower: 0.0, upper: 1.0 };
    /// Any number that is not negative.
    pub const NON_NEGATIVE: Self = Self { lower: 0.0, upper: f64::INFINITY };
    /// Any number.
    pub const ANY: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    /// Exactly `value`, which is finite.
    pub const fn point(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    /// The tightest enclosure of `value`.
    pub fn of(value: &Rational) -> Self {
        // The conversion rounds to nearest. The sign is that of `x - value`, so it tells on which
        // side of `x` the value lies.
        match value.to_f64() {
            Approximation::Exact(x) => Self::point(x),
            Approximation::Inexact(x, _) if x.is_infinite() => Self::around(x),
            Approximation::Inexact(x, Sign::Positive) => Self { lower: x.next_down(), upper: x },
            Approximation::Inexact(x, Sign::Negative) => Self { lower: x, upper: x.next_up() },
        }
    }

    /// An enclosure of `value`.
    #[inline]
    pub fn of_integer(value: i64) -> Self {
        // A double has 53 significant bits. The cast rounds a longer integer to nearest.
        let x = value as f64;
        if value.unsigned_abs() <= 1 << 53 { Self::point(x) } else { Self::around(x) }
    }

    /// Holds every number that is within `radius` of `centre`, which is finite.
    #[inline]
    pub fn centred(centre: f64, radius: f64) -> Self {
        Self { lower: (centre - radius).next_down(), upper: (centre + radius).next_up() }
    }

    /// Holds every number that rounds to `x`.
    fn around(x: f64) -> Self {
        Self { lower: x.next_down(), upper: x.next_up() }
    }

    /// Whether the number is known exactly.
    #[inline]
    pub fn is_point(self) -> bool {
        self.lower == self.upper
    }

    /// A finite number inside.
    #[inline]
    pub fn middle(self) -> f64 {
        let lower = self.lower.max(f64::MIN);
        let upper = self.upper.min(f64::MAX);

        // Halving first cannot overflow. It can round a subnormal number, which the clamp repairs.
        (lower / 2.0 + upper / 2.0).clamp(lower, upper)
    }

    /// Holds whatever either holds.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self { lower: self.lower.min(other.lower), upper: self.upper.max(other.upper) }
    }

    /// What two enclosures of one number say together.
    #[inline]
    pub fn intersect(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    /// Holds the smaller of the two numbers.
    pub fn min(self, other: Self) -> Self {
        // The minimum grows with each of its operands, and choosing one rounds nothing.
        Self { lower: self.lower.min(other.lower), upper: self.upper.min(other.upper) }
    }

    /// Holds the larger of the two numbers.
    pub fn max(self, other: Self) -> Self {
        -(-self).min(-other)
    }

    /// Holds the absolute value.
    pub fn abs(self) -> Self {
        // |x| = max(x, -x). If the bounds straddle 0, that alone leaves a negative lower bound.
        self.max(-self).max(Self::ZERO)
    }

    /// Holds the reciprocal, wherever the number is not 0.
    pub fn reciprocal(self) -> Self {
        if self == Self::ONE {
            return self;
        }

        if self.lower >= 0.0 && self.upper > 0.0 {
            // For x > 0, 1/upper ≤ 1/x ≤ 1/lower, and one step outward covers each rounding. The
            // reciprocal is positive, so its lower bound need not step below 0. A lower bound of 0
            // gives +inf, once `abs` has made sure that it is not -0.
            let lower = (1.0 / self.upper).next_down().max(0.0);
            let upper = (1.0 / self.lower.abs()).next_up();
            Self { lower, upper }
        } else if self.upper <= 0.0 && self.lower < 0.0 {
            -(-self).reciprocal()
        } else {
            Self::ANY
        }
    }
}

/// An `f64` not above `a + b`, which is the sum itself if that is a double of moderate size.
#[inline]
fn add_down(a: f64, b: f64) -> f64 {
    // This is Knuth's two-sum. It splits the computed sum into the shares that came from `a` and
    // from `b`, and adds up what each lost. Unless a step overflows, a + b = sum + error exactly.
    let sum = a + b;
    let share_of_b = sum - a;
    let share_of_a = sum - share_of_b;
    let error = (a - share_of_a) + (b - share_of_b);

    // If the error is not negative, the sum is at most a + b. Otherwise its lower neighbour is,
    // since the sum was rounded to nearest. An infinite operand or an overflow makes the error NaN,
    // which fails the test and so takes the step that is always safe.
    if error >= 0.0 { sum } else { sum.next_down() }
}

/// An `f64` not below `a + b`. Negation is exact, and turns a lower bound into an upper one.
#[inline]
fn add_up(a: f64, b: f64) -> f64 {
    -add_down(-a, -b)
}

/// Whether at most the first 26 of the 53 bits of the significand are set.
#[inline]
fn has_short_significand(x: f64) -> bool {
    x.to_bits().trailing_zeros() >= 27
}

/// Holds `a * b`, where an infinite factor stands for a large finite one.
#[inline]
fn multiply(a: f64, b: f64) -> Enclosure {
    // Zero times a finite number is 0, whereas zero times infinity would be NaN.
    if a == 0.0 || b == 0.0 {
        return Enclosure::ZERO;
    }

    // The product of the significands fits 53 bits if one of them is 1, or both have at most 26.
    // Then only the exponent can cause a rounding, and it has not if the result is normal.
    let product = a * b;
    let significand_fits =
        a.abs() == 1.0 || b.abs() == 1.0 || (has_short_significand(a) && has_short_significand(b));
    if significand_fits && product.is_normal() {
        Enclosure::point(product)
    } else {
        Enclosure::around(product)
    }
}

impl Add for Enclosure {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { lower: add_down(self.lower, other.lower), upper: add_up(self.upper, other.upper) }
    }
}

impl Neg for Enclosure {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { lower: -self.upper, upper: -self.lower }
    }
}

impl Mul for Enclosure {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        if self == Self::ONE {
            return other;
        }
        if self == -Self::ONE {
            return -other;
        }

        if self.lower >= 0.0 && other.lower >= 0.0 {
            let lower = multiply(self.lower, other.lower).lower.max(0.0);
            return Self { lower, upper: multiply(self.upper, other.upper).upper };
        }

        // A product is monotone in each factor, so its extremes are at the four corners.
        let from_lower = multiply(self.lower, other.lower).hull(multiply(self.lower, other.upper));
        let from_upper = multiply(self.upper, other.lower).hull(multiply(self.upper, other.upper));
        from_lower.hull(from_upper)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parse_rational;

    fn holds(enclosure: Enclosure, value: &Rational) -> bool {
        let lower_holds = match Rational::try_from(enclosure.lower) {
            Ok(lower) => lower <= *value,
            Err(_) => enclosure.lower == f64::NEG_INFINITY,
        };
        let upper_holds = match Rational::try_from(enclosure.upper) {
            Ok(upper) => upper >= *value,
            Err(_) => enclosure.upper == f64::INFINITY,
        };
        lower_holds && upper_holds
    }

    fn random_number(random: &mut fastrand::Rng) -> Rational {
        let exponents = [0, 0, 0, 0, 15, -17, 160, -160, 307, -308, -322, -324, 400, -400];
        let exponent = exponents[random.usize(..exponents.len())];
        let numerator = random.i32(-9..10);
        let denominator = random.u8(1..9);
        parse_rational(&format!("{numerator}e{exponent}/{denominator}")).unwrap()
    }

    #[test]
    fn every_operation_holds_the_exact_result_across_overflow_and_underflow() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let p = random_number(&mut random);
            let q = random_number(&mut random);
            let a = Enclosure::of(&p);
            let b = Enclosure::of(&q);

            assert!(holds(a, &p), "{p}");
            assert!(holds(a + b, &(&p + &q)), "{a:?} + {b:?}");
            assert!(holds(a * b, &(&p * &q)), "{a:?} * {b:?}");
            assert!(holds(a.abs(), &p.clone().max(-&p)), "abs {a:?}");
            assert!(holds(a.max(b), &p.clone().max(q.clone())), "max {a:?} {b:?}");
            assert!(q.is_zero() || holds(a * b.reciprocal(), &(&p / &q)), "{a:?} / {b:?}");
        }
    }

    #[test]
    fn arithmetic_on_small_integers_stays_exact() {
        let a = Enclosure::of_integer(7);
        let b = Enclosure::of_integer(-3);

        assert_eq!(a * b + a, Enclosure::point(-14.0));
    }
}
