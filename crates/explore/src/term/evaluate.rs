//! The meaning of terms, by walking the tree. The compiled code falls back on this for the parts
//! that involve a double, and to word its errors.
//!
//! Everywhere, `values` holds the word of each variable.

use hyperpctl_model::{Rules, Type};
use hyperpctl_number::Rational;
use hyperpctl_text::with_stack;

use super::arithmetic::{self, Literal, NO_NEAREST_DOUBLE, nearest_double};
use super::extended::{self, Extended};
use super::operator::Binary;
use super::{Constant, Node, Shape, Term};
use crate::fault::Fault;

/// What becomes of a result that is no rational number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    /// An irrational one is kept, and a division by zero is a fault.
    Exact,
    /// An irrational result of `pow` or `log` is rounded at once, and the arithmetic after it is exact.
    /// So where `e` is such a result, `e / (1 + e)` and `1 / (1 + e)` still sum to exactly 1.
    Rounded,
    /// As `Exact`, but x/0 is infinite, and 0/0 is neither less than, equal to nor above any number.
    Guard,
}

/// The value of a number that has to be rational.
pub(crate) struct RationalValue {
    pub(crate) value: Rational,
    pub(crate) is_rounded: bool,
}

impl Node {
    /// The value of an int or a bool.
    pub(crate) fn word(&self, values: &[i64], mode: Mode) -> Result<i64, Fault> {
        Ok(self.evaluate(values, mode)?.word().expect("the type was checked"))
    }

    /// The value of a number: the exact one if that is rational, and else, unless `rules` forbid
    /// it, a rounded one.
    pub(crate) fn rational(&self, values: &[i64], rules: Rules) -> Result<RationalValue, Fault> {
        let exact = self.finite(values, Mode::Exact).map(Literal::into_real);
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
        let exact = self.finite(&[], Mode::Exact)?;
        // A number that cannot be rounded is a fault only where it has to be.
        let rounded = if exact.as_irrational().is_some() { self.rounded(&[]).ok() } else { None };
        Ok(Constant { exact, rounded })
    }

    fn rounded(&self, values: &[i64]) -> Result<Rational, Fault> {
        let value = self.finite(values, Mode::Rounded)?.into_real();
        Ok(value.as_rational().expect("each irrational result was rounded").clone())
    }

    fn finite(&self, values: &[i64], mode: Mode) -> Result<Literal, Fault> {
        self.evaluate(values, mode)?.finite().map_err(|message| Fault::new(&self.span, message))
    }

    fn evaluate(&self, values: &[i64], mode: Mode) -> Result<Extended, Fault> {
        // An int or a bool is rational whatever it is computed from, so it is always exact.
        let is_word = self.of_type != Type::Rational;
        let mode = if is_word && mode == Mode::Rounded { Mode::Exact } else { mode };
        let operand = |term: &Term| with_stack(|| term.evaluate(values, mode));
        let fault = |message: String| Fault::new(&self.span, message);

        let value = match &self.shape {
            Shape::Constant(constant) => {
                Extended::Finite(constant_value(constant, mode).map_err(fault)?)
            }
            Shape::Variable(variable, of_type) => {
                Extended::Finite(Literal::from_word(values[variable.0], *of_type))
            }
            Shape::Unary(operator, inner) => {
                extended::unary(*operator, operand(inner)?).map_err(fault)?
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
                        left = apply(*operator, left, operand(right)?, mode).map_err(fault)?;
                    }
                }
                left
            }
        };
        Ok(match value {
            Extended::Finite(literal) => Extended::Finite(literal.widened_to(self.of_type)),
            non_finite => non_finite,
        })
    }
}

fn constant_value(constant: &Constant, mode: Mode) -> Result<Literal, String> {
    if mode == Mode::Rounded && constant.exact.as_irrational().is_some() {
        let rounded = constant.rounded.clone().ok_or(NO_NEAREST_DOUBLE)?;
        return Ok(Literal::Real(rounded.into()));
    }
    Ok(constant.exact.clone())
}

fn apply(
    operator: Binary,
    left: Extended,
    right: Extended,
    mode: Mode,
) -> Result<Extended, String> {
    if mode == Mode::Guard {
        return extended::binary(operator, left, right);
    }

    let mut result = arithmetic::binary(operator, left.finite()?, right.finite()?)?;
    if mode == Mode::Rounded
        && let Some(irrational) = result.as_irrational()
    {
        result = Literal::Real(nearest_double(irrational).ok_or(NO_NEAREST_DOUBLE)?.into());
    }
    Ok(Extended::Finite(result))
}
