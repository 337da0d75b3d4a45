//! Values, and the operators on them. A `double` is an exact real number here.
//!
//! The operands' types were checked before, and an error says why there is no result.

use std::cmp::Ordering;

use hyperpctl_model::Type;
use hyperpctl_number::{Rational, Real, precisions};

use super::operator::{Binary, Unary};

const OVERFLOW: &str = "overflow: the result does not fit in a 64-bit integer";
pub(crate) const NO_NEAREST_DOUBLE: &str = "this irrational value cannot be rounded to a double";

/// A value of one of the three types.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the variants are the types")]
pub enum Literal {
    Bool(bool),
    Int(i64),
    Real(Real),
}

impl Literal {
    pub(crate) fn from_word(word: i64, of_type: Type) -> Self {
        if of_type == Type::Bool { Self::Bool(word != 0) } else { Self::Int(word) }
    }

    pub(crate) fn of_type(&self) -> Type {
        match self {
            Self::Bool(_) => Type::Bool,
            Self::Int(_) => Type::Int,
            Self::Real(_) => Type::Rational,
        }
    }

    /// An int itself, and a bool as 0 or 1.
    pub fn word(&self) -> Option<i64> {
        match *self {
            Self::Bool(value) => Some(value.into()),
            Self::Int(value) => Some(value),
            Self::Real(_) => None,
        }
    }

    /// The value as a number, with a bool as 0 or 1.
    pub fn into_real(self) -> Real {
        match self {
            Self::Bool(value) => Rational::from(u8::from(value)).into(),
            Self::Int(value) => Rational::from(value).into(),
            Self::Real(value) => value,
        }
    }

    /// Makes a double of an int, if a double is wanted.
    pub fn widened_to(self, wanted: Type) -> Self {
        if wanted == Type::Rational { Self::Real(self.into_real()) } else { self }
    }

    /// The number, if it is not known to be rational.
    pub(crate) fn as_irrational(&self) -> Option<&Real> {
        match self {
            Self::Real(value) if value.as_rational().is_none() => Some(value),
            _ => None,
        }
    }
}

pub(crate) fn unary(operator: Unary, operand: Literal) -> Result<Literal, String> {
    match (operator, operand) {
        (Unary::Not, operand) => Ok(Literal::Bool(operand.word() == Some(0))),
        (Unary::Negate, Literal::Int(value)) => int(-Rational::from(value)),
        (Unary::Negate, operand) => Ok(Literal::Real(operand.into_real().negated()?)),
        (_, whole @ Literal::Int(_)) => Ok(whole),
        (Unary::Floor, operand) => int(operand.into_real().floor()?),
        (Unary::Ceil, operand) => int(-operand.into_real().negated()?.floor()?),
        (Unary::Round, operand) => {
            // A tie is rounded up, also below zero.
            let half = Real::from(Rational::ONE / Rational::from(2));
            int(operand.into_real().plus(&half)?.floor()?)
        }
    }
}

fn int(whole: Rational) -> Result<Literal, String> {
    match i64::try_from(whole.numerator()) {
        Ok(value) => Ok(Literal::Int(value)),
        Err(_) => Err(OVERFLOW.to_owned()),
    }
}

pub(crate) fn binary(operator: Binary, left: Literal, right: Literal) -> Result<Literal, String> {
    let gives_double = matches!(operator, Binary::Divide | Binary::Log);
    if !gives_double
        && let Some(left_word) = left.word()
        && let Some(right_word) = right.word()
    {
        let is_comparison = operator.holds_in(Ordering::Equal).is_some();
        let of_type = if is_comparison { Type::Bool } else { left.of_type() };
        return match operator.on_words(left_word, right_word) {
            Some(word) => Ok(Literal::from_word(word, of_type)),
            None => Err(why_no_word(operator, right_word)),
        };
    }
    on_reals(operator, &left.into_real(), &right.into_real())
}

fn why_no_word(operator: Binary, right: i64) -> String {
    match operator {
        Binary::Modulo if right == 0 => "`mod` by zero".to_owned(),
        Binary::Modulo => format!("`mod` needs a positive modulus, not {right}"),
        Binary::Power if right < 0 => {
            format!("a power of an int needs an exponent of at least 0, not {right}")
        }
        _ => OVERFLOW.to_owned(),
    }
}

fn on_reals(operator: Binary, left: &Real, right: &Real) -> Result<Literal, String> {
    let number = match operator {
        Binary::Add => left.plus(right)?,
        Binary::Subtract => left.plus(&right.negated()?)?,
        Binary::Multiply => left.times(right)?,
        Binary::Divide => left.over(right)?,
        Binary::Power => left.power(right)?,
        Binary::Min => left.min(right)?,
        Binary::Max => left.max(right)?,
        Binary::Log => left.log(right)?,
        comparison => {
            let holds = comparison.holds_in(left.compare(right)?);
            return Ok(Literal::Bool(holds.expect("the other operators take no double")));
        }
    };
    Ok(Literal::Real(number))
}

/// The exact value of the `f64` that is nearest to `value`.
pub(crate) fn nearest_double(value: &Real) -> Option<Rational> {
    // Rounding is monotonic, so once both bounds round to the same double, all between them do.
    for bits in precisions() {
        let Some(bounds) = value.bounds(bits) else { continue };
        let double = bounds.lower().to_f64().value();
        if double == bounds.upper().to_f64().value() {
            return Rational::try_from(double).ok();
        }
    }
    None
}
