//! The infinities and the NaN that a division by zero gives in a guard, as it does in PRISM.

use hyperpctl_number::Rational;

use super::arithmetic::{self, Literal};
use super::operator::{Binary, Unary};

const NOT_FINITE: &str = "this needs a finite number, and a division by zero gave none";

pub(super) enum Extended {
    Finite(Literal),
    /// An infinity or NaN.
    NonFinite(f64),
}

impl Extended {
    pub(super) fn word(&self) -> Option<i64> {
        match self {
            Self::Finite(literal) => literal.word(),
            Self::NonFinite(_) => None,
        }
    }

    pub(super) fn finite(self) -> Result<Literal, String> {
        match self {
            Self::Finite(literal) => Ok(literal),
            Self::NonFinite(_) => Err(NOT_FINITE.to_owned()),
        }
    }

    /// The value, or for a finite one its sign. Beside an infinity, or over 0, no more of it counts.
    fn stand_in(&self) -> Result<f64, String> {
        match self {
            Self::NonFinite(value) => Ok(*value),
            Self::Finite(literal) => {
                let sign = literal.clone().into_real().compare(&Rational::ZERO.into())?;
                Ok(f64::from(sign as i8))
            }
        }
    }
}

pub(super) fn unary(operator: Unary, operand: Extended) -> Result<Extended, String> {
    match (operator, operand) {
        (Unary::Negate, Extended::NonFinite(value)) => Ok(Extended::NonFinite(-value)),
        (_, operand) => Ok(Extended::Finite(arithmetic::unary(operator, operand.finite()?)?)),
    }
}

pub(super) fn binary(
    operator: Binary,
    left: Extended,
    right: Extended,
) -> Result<Extended, String> {
    let divides_by_zero = operator == Binary::Divide && right.stand_in()? == 0.0;
    match (left, right) {
        (Extended::Finite(left), Extended::Finite(right)) if !divides_by_zero => {
            Ok(Extended::Finite(arithmetic::binary(operator, left, right)?))
        }
        (left, right) => on_stand_ins(operator, left, right),
    }
}

/// The result where an operand is not finite, or the divisor is 0.
fn on_stand_ins(operator: Binary, left: Extended, right: Extended) -> Result<Extended, String> {
    let x = left.stand_in()?;
    let y = right.stand_in()?;
    let result = match operator {
        Binary::Add => x + y,
        Binary::Subtract => x - y,
        Binary::Multiply => x * y,
        Binary::Divide => x / y,
        Binary::Power if x == f64::INFINITY || x.is_nan() => x.powf(y),
        Binary::Min | Binary::Max if x.is_nan() || y.is_nan() => f64::NAN,
        Binary::Min => return Ok(if x < y { left } else { right }),
        Binary::Max => return Ok(if x > y { left } else { right }),
        Binary::Power | Binary::Log => return Err(NOT_FINITE.to_owned()),
        comparison => {
            let holds = match x.partial_cmp(&y) {
                Some(order) => comparison.holds_in(order) == Some(true),
                None => comparison == Binary::Unequal,
            };
            return Ok(Extended::Finite(Literal::Bool(holds)));
        }
    };

    // The only finite results are the 0 of `x / inf` and of `inf ^ -1`, and the 1 of `inf ^ 0`.
    if result.is_finite() {
        return Ok(Extended::Finite(Literal::Real(Rational::from(result as i8).into())));
    }
    Ok(Extended::NonFinite(result))
}
