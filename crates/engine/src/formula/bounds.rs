//! Bounds on terms that may be infinite or `nan`.
//!
//! Here an [`Enclosure`] holds its infinite ends too, so that `inf` is a point. And the one with two
//! infinite ends, [`Enclosure::ANY`], also holds `nan`. No other does. An operation gives that one
//! wherever it would take care to give a better.

use hyperpctl_logic::Relation;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::NonFinite;

use crate::formula::operator::{Function, Operator};
use crate::formula::truth::{Orders, TruthByBounds};

const INFINITY: Enclosure = Enclosure { lower: f64::INFINITY, upper: f64::INFINITY };
/// Up to this size, a whole exponent is worked off by multiplying.
const MAX_WHOLE_EXPONENT: f64 = 64.0;

/// The bounds that stand for a `value` that is no real number.
pub fn of_non_finite(value: NonFinite) -> Enclosure {
    match value {
        NonFinite::Infinity => INFINITY,
        NonFinite::NegativeInfinity => -INFINITY,
        NonFinite::NotANumber => Enclosure::ANY,
    }
}

/// The infinity that the `bounds` stand for, if they do.
pub(crate) fn as_infinity(bounds: Enclosure) -> Option<NonFinite> {
    if bounds == INFINITY {
        Some(NonFinite::Infinity)
    } else if bounds == -INFINITY {
        Some(NonFinite::NegativeInfinity)
    } else {
        None
    }
}

/// Whether they hold only real numbers.
#[inline]
pub fn is_finite(bounds: Enclosure) -> bool {
    bounds.lower.is_finite() && bounds.upper.is_finite()
}

/// The infinity with the sign of a product, if the bounds on neither factor hold 0.
fn infinity_of_product(left: Enclosure, right: Enclosure) -> Enclosure {
    let is_positive = |bounds: Enclosure| {
        if bounds.lower > 0.0 || bounds.upper < 0.0 { Some(bounds.lower > 0.0) } else { None }
    };
    match (is_positive(left), is_positive(right)) {
        (Some(left), Some(right)) if left == right => INFINITY,
        (Some(_), Some(_)) => -INFINITY,
        _ => Enclosure::ANY,
    }
}

/// Bounds on the result of an `operator`, for operands that are known to be real numbers.
#[inline]
pub(crate) fn combine_reals(operator: Operator, left: Enclosure, right: Enclosure) -> Enclosure {
    match operator {
        Operator::Add => left + right,
        Operator::Multiply => left * right,
        Operator::Min => left.min(right),
        Operator::Max => left.max(right),
    }
}

/// Bounds on the result of an `operator`.
#[inline]
pub fn combine(operator: Operator, left: Enclosure, right: Enclosure) -> Enclosure {
    if is_finite(left) && is_finite(right) {
        return combine_reals(operator, left, right);
    }
    let (infinite, other) = if as_infinity(left).is_some() { (left, right) } else { (right, left) };
    match operator {
        _ if left == Enclosure::ANY || right == Enclosure::ANY => Enclosure::ANY,
        Operator::Min | Operator::Max => combine_reals(operator, left, right),
        _ if as_infinity(infinite).is_none() => Enclosure::ANY,
        Operator::Add if is_finite(other) || other == infinite => infinite,
        Operator::Add => Enclosure::ANY,
        Operator::Multiply => infinity_of_product(infinite, other),
    }
}

/// Bounds on the result of a `function`.
pub fn apply(function: Function, arguments: &[Enclosure]) -> Enclosure {
    let first = arguments[0];
    match function {
        _ if arguments.contains(&Enclosure::ANY) => Enclosure::ANY,
        Function::Abs => first.abs(),
        Function::Floor => floor(first),
        Function::Exp => first.exp(),
        Function::Ln if first == Enclosure::ZERO => -INFINITY,
        Function::Ln if first.lower >= 0.0 => first.ln(),
        Function::Ln => Enclosure::ANY,
        Function::Divide => divide(first, arguments[1]),
        Function::Power => power(first, arguments[1]),
        Function::Modulo => modulo(first, arguments[1]),
    }
}

fn floor(bounds: Enclosure) -> Enclosure {
    Enclosure { lower: bounds.lower.floor(), upper: bounds.upper.floor() }
}

fn divide(dividend: Enclosure, divisor: Enclosure) -> Enclosure {
    if divisor == Enclosure::ZERO {
        return infinity_of_product(dividend, Enclosure::ONE);
    }
    if !is_finite(divisor) || (divisor.lower <= 0.0 && 0.0 <= divisor.upper) {
        return Enclosure::ANY;
    }
    combine(Operator::Multiply, dividend, divisor.reciprocal())
}

fn power(base: Enclosure, exponent: Enclosure) -> Enclosure {
    let is_small_and_whole = exponent.is_point()
        && exponent.lower.fract() == 0.0
        && exponent.lower.abs() <= MAX_WHOLE_EXPONENT;
    if is_small_and_whole {
        // An even power is not negative, whatever the sign of the base.
        let base = if exponent.lower % 2.0 == 0.0 { base.abs() } else { base };
        let mut product = Enclosure::ONE;
        for _ in 0..exponent.lower.abs() as u32 {
            product = combine(Operator::Multiply, product, base);
        }
        return if exponent.lower < 0.0 { divide(Enclosure::ONE, product) } else { product };
    }
    if base.lower < 0.0 || !is_finite(base) || !is_finite(exponent) {
        Enclosure::ANY
    } else if exponent == Enclosure::point(0.5) {
        base.sqrt()
    } else if base.lower > 0.0 {
        (exponent * base.ln()).exp()
    } else if exponent.lower <= 0.0 {
        Enclosure::ANY
    } else if base.upper == 0.0 {
        Enclosure::ZERO
    } else {
        // A positive power grows with its base, from 0 on.
        (exponent * Enclosure::point(base.upper).ln()).exp().hull(Enclosure::ZERO)
    }
}

fn modulo(dividend: Enclosure, divisor: Enclosure) -> Enclosure {
    // The remainder of two doubles is exact, and so is its sum with the divisor if it comes out as a point.
    if dividend.is_point()
        && divisor.is_point()
        && is_finite(dividend)
        && is_finite(divisor)
        && divisor.lower > 0.0
    {
        let remainder = Enclosure::point(dividend.lower % divisor.lower);
        return if remainder.lower < 0.0 { remainder + divisor } else { remainder };
    }
    let quotient = divide(dividend, divisor);
    if !is_finite(quotient) {
        return Enclosure::ANY;
    }
    (dividend + -(divisor * floor(quotient))).intersect(divisor.hull(Enclosure::ZERO))
}

/// Whether values within these bounds stand in the `relation`.
#[inline]
pub(crate) fn compare(left: Enclosure, relation: Relation, right: Enclosure) -> TruthByBounds {
    if left == Enclosure::ANY || right == Enclosure::ANY {
        return TruthByBounds::Open(());
    }
    let orders = Orders {
        less: left.lower < right.upper,
        equal: left.lower <= right.upper && right.lower <= left.upper,
        greater: right.lower < left.upper,
    };
    TruthByBounds::of_orders(orders, relation)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sums and products of these are exact in doubles, and so are their quotients by powers of 2.
    const POINTS: [f64; 9] =
        [f64::NEG_INFINITY, -4.0, -1.0, -0.5, 0.0, 0.25, 1.0, 2.0, f64::INFINITY];

    /// Each pair of bounds among the points, with each point within them.
    fn cases() -> Vec<(Enclosure, f64)> {
        let mut cases = Vec::new();
        for (first, &lower) in POINTS.iter().enumerate() {
            for (last, &upper) in POINTS.iter().enumerate().skip(first) {
                let bounds = Enclosure { lower, upper };
                cases.extend(POINTS[first..=last].iter().map(|&point| (bounds, point)));
            }
        }
        cases
    }

    fn holds(bounds: Enclosure, value: f64) -> bool {
        bounds == Enclosure::ANY || (bounds.lower <= value && value <= bounds.upper)
    }

    #[test]
    fn bounds_hold_the_ieee_result_of_any_values_within_the_operands() {
        let cases = cases();
        for &(left, x) in &cases {
            assert!(holds(apply(Function::Abs, &[left]), x.abs()));
            assert!(holds(apply(Function::Floor, &[left]), x.floor()));
            assert!(holds(apply(Function::Ln, &[left]), x.ln()), "{left:?}");
            for &(right, y) in &cases {
                for (bounds, result) in [
                    (combine(Operator::Add, left, right), x + y),
                    (combine(Operator::Multiply, left, right), x * y),
                    (combine(Operator::Min, left, right), x.min(y)),
                    (combine(Operator::Max, left, right), x.max(y)),
                    (apply(Function::Divide, &[left, right]), x / y),
                    (apply(Function::Modulo, &[left, right]), x - y * (x / y).floor()),
                ] {
                    assert!(holds(bounds, result), "{result} of {x} and {y}: {bounds:?}");
                }
            }
        }
    }

    #[test]
    fn a_comparison_that_bounds_decide_holds_of_all_values_within_them() {
        let mut decided = 0;
        for (left, x) in cases() {
            for (right, y) in cases() {
                for relation in [Relation::Less, Relation::AtMost, Relation::Equal] {
                    if let Some(truth) = compare(left, relation, right).known() {
                        assert_eq!(truth, relation.holds(x.total_cmp(&y)), "{x} {relation:?} {y}");
                        decided += 1;
                    }
                }
            }
        }
        assert!(decided > 1000);
    }
}
