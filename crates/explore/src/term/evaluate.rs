//! The meaning of terms, by walking the tree. The compiled code falls back on this for the parts
//! that involve a double, and to word its errors.
//!
//! Everywhere, `values` holds the word of each variable.

use hyperpctl_model::{Rules, Type};
use hyperpctl_number::Rational;

use super::arithmetic::{self, Literal, NO_NEAREST_DOUBLE, nearest_double};
use super::operator::Binary;
use super::{Constant, Node, Shape, Term};
use crate::fault::Fault;
use crate::stack::with_stack;

/// What becomes of an irrational result of `pow` or `log`.
#[derive(Clone, Copy, PartialEq)]
enum Irrationals {
    Keep,
    /// It is rounded at once, and the arithmetic after it is exact. So where `e` is such a result,
    /// `e / (1 + e)` and `1 / (1 + e)` still sum to exactly 1.
    Round,
}

/// The value of a number that has to be rational.
pub(crate) struct RationalValue {
    pub(crate) value: Rational,
    pub(crate) is_rounded: bool,
}

impl Node {
    /// The value of an int or a bool.
    pub(crate) fn word(&self, values: &[i64]) -> Result<i64, Fault> {
        Ok(self.evaluate(values, Irrationals::Keep)?.word().expect("the type was checked"))
    }

    /// The value of a number: the exact one if that is rational, and else, unless `rules` forbid
    /// it, a rounded one.
    pub(crate) fn rational(&self, values: &[i64], rules: Rules) -> Result<RationalValue, Fault> {
        let exact = self.evaluate(values, Irrationals::Keep).map(Literal::into_real);
        if let Ok(exact) = &exact
            && let Some(value) = exact.as_rational()
        {
            return Ok(RationalValue { value: value.clone(), is_rounded: false });
        }

        if rules.literal {
            exact?;
            let message = format!(
                "this value is irrational, or not known to be rational, and {} forbids rounding it",
                rules.wording.option("literal")
            );
            return Err(Fault::new(&self.span, message));
        }

        // This is also tried after a fault, since irrational arithmetic has a limit on its size
        // that rounded arithmetic has not. A fault such as a division by zero recurs.
        Ok(RationalValue { value: self.rounded(values)?, is_rounded: true })
    }

    /// The value of a term that reads no variable.
    pub fn constant(&self) -> Result<Constant, Fault> {
        let exact = self.evaluate(&[], Irrationals::Keep)?;
        // A number that cannot be rounded is a fault only where it has to be.
        let rounded = if exact.as_irrational().is_some() { self.rounded(&[]).ok() } else { None };
        Ok(Constant { exact, rounded })
    }

    fn rounded(&self, values: &[i64]) -> Result<Rational, Fault> {
        let value = self.evaluate(values, Irrationals::Round)?.into_real();
        Ok(value.as_rational().expect("each irrational result was rounded").clone())
    }

    fn evaluate(&self, values: &[i64], irrationals: Irrationals) -> Result<Literal, Fault> {
        // An int or a bool is rational whatever it is computed from, so it is always exact.
        let irrationals =
            if self.of_type == Type::Rational { irrationals } else { Irrationals::Keep };
        let operand = |term: &Term| with_stack(|| term.evaluate(values, irrationals));
        let fault = |message: String| Fault::new(&self.span, message);

        let value = match &self.shape {
            Shape::Constant(constant) => constant_value(constant, irrationals).map_err(fault)?,
            Shape::Variable(variable, of_type) => Literal::from_word(values[variable.0], *of_type),
            Shape::Unary(operator, inner) => {
                arithmetic::unary(*operator, operand(inner)?).map_err(fault)?
            }
            Shape::If { condition, then, otherwise } => {
                let holds = operand(condition)?.word() == Some(1);
                operand(if holds { then } else { otherwise })?
            }
            Shape::Fold { first, rest } => {
                let mut left = operand(first)?;
                for (operator, right) in rest {
                    let is_decided = left.word().is_some_and(|word| operator.is_decided_by(word));
                    if !is_decided {
                        left =
                            apply(*operator, left, operand(right)?, irrationals).map_err(fault)?;
                    }
                }
                left
            }
        };
        Ok(value.widened_to(self.of_type))
    }
}

fn constant_value(constant: &Constant, irrationals: Irrationals) -> Result<Literal, String> {
    if irrationals == Irrationals::Round && constant.exact.as_irrational().is_some() {
        let rounded = constant.rounded.clone().ok_or(NO_NEAREST_DOUBLE)?;
        return Ok(Literal::Real(rounded.into()));
    }
    Ok(constant.exact.clone())
}

fn apply(
    operator: Binary,
    left: Literal,
    right: Literal,
    irrationals: Irrationals,
) -> Result<Literal, String> {
    let result = arithmetic::binary(operator, left, right)?;
    if irrationals == Irrationals::Round
        && let Some(irrational) = result.as_irrational()
    {
        let rounded = nearest_double(irrational).ok_or(NO_NEAREST_DOUBLE)?;
        return Ok(Literal::Real(rounded.into()));
    }
    Ok(result)
}
