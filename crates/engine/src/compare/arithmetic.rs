//! The one fold over a ground term, for every kind of number that stands in for its exact value.
//!
//! The exact value takes none: it is what [`Ground::substitute`] leaves once each entry is a fraction.

use hyperpctl_number::{Rational, Real};
use hyperpctl_text::Error;

use super::ground::Ground;
use crate::formula::operator::{Function, Operator};
use crate::store::Entry;

/// A kind of number that stands for real numbers, such as an interval, with its operations.
pub(crate) trait Arithmetic {
    type Value;

    fn number(&mut self, number: &Real) -> Result<Self::Value, Halt>;

    fn entry(&mut self, entry: Entry) -> Result<Self::Value, Halt>;

    /// The `factor` is not 0.
    fn scale(&mut self, value: Self::Value, factor: &Rational) -> Self::Value;

    fn combine(
        &mut self,
        operator: Operator,
        left: Self::Value,
        right: Self::Value,
    ) -> Result<Self::Value, Halt>;

    /// The real numbers that the `arguments` stand for are within the domain of the `function`.
    fn apply(
        &mut self,
        function: Function,
        arguments: Vec<Self::Value>,
    ) -> Result<Self::Value, Halt>;
}

/// Why an operation has no result.
pub(crate) enum Halt {
    /// The arithmetic cannot express it. Another may.
    Inexpressible,
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Halt {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

impl Ground {
    /// The value in an `arithmetic`; `None` if it is no real number, or that cannot express it.
    pub(crate) fn evaluate<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
    ) -> Result<Option<A::Value>, Error> {
        match self.fold(arithmetic) {
            Ok(value) => Ok(Some(value)),
            Err(Halt::Inexpressible) => Ok(None),
            Err(Halt::Failed(error)) => Err(error),
        }
    }

    fn fold<A: Arithmetic>(&self, arithmetic: &mut A) -> Result<A::Value, Halt> {
        match self {
            Self::NonFinite(_) | Self::Undefined(_) => Err(Halt::Inexpressible),
            Self::Number(number) => arithmetic.number(number),
            Self::Entry(entry) => arithmetic.entry(*entry),
            Self::Sum(number, multiples) => {
                let mut sum = arithmetic.number(number)?;
                for (term, factor) in multiples {
                    let value = term.fold(arithmetic)?;
                    let multiple = arithmetic.scale(value, factor);
                    sum = arithmetic.combine(Operator::Add, sum, multiple)?;
                }
                Ok(sum)
            }
            Self::Combine(operator, operands) => {
                let mut result = operands[0].fold(arithmetic)?;
                for operand in &operands[1..] {
                    let value = operand.fold(arithmetic)?;
                    result = arithmetic.combine(*operator, result, value)?;
                }
                Ok(result)
            }
            Self::Apply(function, arguments) => {
                let mut values = Vec::with_capacity(arguments.len());
                for argument in arguments {
                    values.push(argument.fold(arithmetic)?);
                }
                arithmetic.apply(*function, values)
            }
        }
    }
}
