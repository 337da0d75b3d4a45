//! Bounds in doubles on `exp` and `ln`. They are summed as series, since the system's own functions promise no
//! bound on their error.

use crate::enclosure::Enclosure;
use crate::rounding::relative_error;

/// The double nearest to ln 2 is below it.
const LN_2: Enclosure =
    Enclosure { lower: std::f64::consts::LN_2, upper: std::f64::consts::LN_2.next_up() };
/// e^700 is about 1e304, which a double holds.
const MAX_EXPONENT: f64 = 700.0;
/// With so many terms, the rest of each series below is less than [`REST`] times its first.
const TERMS: i64 = 16;
const REST: f64 = 1e-19;

impl Enclosure {
    /// Holds e to the power of the number. An end may be infinite.
    pub fn exp(self) -> Self {
        let lower =
            if self.lower < -MAX_EXPONENT { 0.0 } else { exp(self.lower.min(MAX_EXPONENT)).lower };
        let upper = if self.upper > MAX_EXPONENT {
            f64::INFINITY
        } else {
            exp(self.upper.max(-MAX_EXPONENT)).upper
        };
        Self { lower, upper }
    }

    /// Holds the natural logarithm of the number, which is positive. An end may be 0 or infinite.
    pub fn ln(self) -> Self {
        let lower =
            if self.lower <= 0.0 { f64::NEG_INFINITY } else { ln(self.lower.min(f64::MAX)).lower };
        let upper = if self.upper == f64::INFINITY {
            f64::INFINITY
        } else {
            ln(self.upper.max(f64::MIN_POSITIVE)).upper
        };
        Self { lower, upper }
    }

    /// Holds the square root of the number, which is not negative. IEEE 754 rounds that to nearest.
    pub fn sqrt(self) -> Self {
        let upper = if self.upper == 0.0 { 0.0 } else { self.upper.sqrt().next_up() };
        Self { lower: self.lower.sqrt().next_down().max(0.0), upper }
    }
}

fn power_of_two(exponent: i64) -> Enclosure {
    Enclosure::point(f64::from_bits(((exponent + 1023) as u64) << 52))
}

/// e^x is 2^k e^r for x = k ln 2 + r, with |r| < 0.35. The rest of the series is below 0.35^17 / 17! times 2.
fn exp(x: f64) -> Enclosure {
    if x == 0.0 {
        return Enclosure::ONE;
    }
    let doublings = (x / LN_2.lower).round() as i64;
    let remainder = Enclosure::point(x) + -(Enclosure::of_integer(doublings) * LN_2);
    let mut sum = Enclosure::ONE;
    for index in (1..=TERMS).rev() {
        sum = Enclosure::ONE + sum * remainder * Enclosure::of_integer(index).reciprocal();
    }
    (sum + Enclosure { lower: -REST, upper: REST }) * power_of_two(doublings)
}

/// For x = 2^k m with m from 0.7 to 1.42, ln x is k ln 2 + 2z(1 + z²/3 + z⁴/5 + …), where
/// z = (m - 1) / (m + 1). As |z| < 0.18, the rest of the series is below 0.18^32.
fn ln(x: f64) -> Enclosure {
    // Any k is sound that leaves m in that range, and scaling by a power of two is exact.
    let doublings = x.log2().round() as i64;
    let halves = [doublings / 2, doublings - doublings / 2];
    let significand = x * power_of_two(-halves[0]).lower * power_of_two(-halves[1]).lower;
    assert!(
        (0.7..=1.42).contains(&significand),
        "the logarithm of {x} has no nearest power of two"
    );

    // The ratio has two roundings, since m - 1 is exact. The series has no negative term, and all but its
    // first are less than a fiftieth of it, so their 130 roundings or fewer count as three. With the last
    // addition and the product that makes seven, and the rest of the series is far less than one more.
    let ratio = (significand - 1.0) / (significand + 1.0);
    let square = ratio * ratio;
    let mut sum = 0.0;
    for index in (0..TERMS).rev() {
        sum = 1.0 / (2 * index + 1) as f64 + sum * square;
    }
    let error = relative_error(0);
    let rounding = Enclosure { lower: 1.0 - error, upper: 1.0 + error };
    Enclosure::of_integer(doublings) * LN_2 + Enclosure::point(2.0 * ratio * sum) * rounding
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Rational, Real};

    fn is_tight_around(bounds: Enclosure, value: &Real) -> bool {
        let tightest = value.enclosure();
        let width = 1e-12 * tightest.abs().upper;
        bounds.lower <= tightest.lower
            && tightest.upper <= bounds.upper
            && bounds.upper - bounds.lower <= width
    }

    #[test]
    fn the_bounds_hold_what_the_exact_series_give() {
        let mut random = fastrand::Rng::with_seed(2);
        let exact = |x: f64| Real::from(Rational::try_from(x).unwrap());
        for _ in 0..300 {
            let exponent = (random.f64() - 0.5) * random.choice([1e-9, 1.0, 30.0, 1400.0]).unwrap();
            assert!(
                is_tight_around(Enclosure::point(exponent).exp(), &exact(exponent).exp().unwrap()),
                "{exponent}"
            );
            let positive =
                (random.f64() + 0.5) * random.choice([1e-310, 1e-20, 1.0, 7.0, 1e308]).unwrap();
            let bounds = Enclosure::point(positive).ln();
            assert!(
                positive < f64::MIN_POSITIVE
                    || is_tight_around(bounds, &exact(positive).ln().unwrap()),
                "{positive}"
            );
            assert!(bounds.lower <= exact(positive).ln().unwrap().enclosure().lower, "{positive}");
        }
        assert_eq!(Enclosure::ONE.ln(), Enclosure::ZERO);
        assert_eq!(Enclosure::ZERO.exp(), Enclosure::ONE);
    }
}
