//! Constants built with `exp` and `ln`: exact where they are rational, refinable elsewhere.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::Rational;
use crate::bounds::Bounds;
use crate::enclosure::Enclosure;
use crate::logarithms::Logarithms;
use crate::powers::{MAX_RATIONAL_BITS, TOO_LONG, bit_length, rational_power};
use crate::series::MAX_EXP_ARGUMENT;
use crate::symbolic::{Operation, Sum};

/// Irrational constants are refined up to this many bits.
pub const MAX_BITS: usize = 4096;
/// Working bits beyond those asked for. They absorb the roundings on the way.
const GUARD_BITS: usize = 64;
/// The most operations in one irrational constant; refining it recurses this deep.
const MAX_OPERATIONS: usize = 500;
const TOO_LARGE: &str = "this constant passes the decimal exponent limit of 100,000";

/// The numbers of bits to try in turn, up to [`MAX_BITS`].
pub fn precisions() -> impl Iterator<Item = usize> {
    [64, 256, 1024, MAX_BITS].into_iter()
}

/// A real constant. Operations fail with a message for the user.
///
/// `==` compares how two constants are written; [`Real::compare`] compares their values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Real(Form);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Form {
    Rational(Rational),
    /// An expression that is not known to be rational.
    Symbolic(Arc<Sum>),
}

impl From<Rational> for Real {
    fn from(value: Rational) -> Self {
        Self(Form::Rational(value))
    }
}

impl Real {
    /// The value, if it is known to be rational.
    pub fn as_rational(&self) -> Option<&Rational> {
        match &self.0 {
            Form::Rational(value) => Some(value),
            Form::Symbolic(_) => None,
        }
    }

    /// The sum. Like summands are collected, so that what is equal cancels in whatever order it comes.
    pub fn plus(&self, other: &Self) -> Result<Self, String> {
        match (&self.0, &other.0) {
            (Form::Rational(a), Form::Rational(b)) => Self::from_rational(a + b),
            _ => Self::from_sum(self.to_sum().plus(&other.to_sum())),
        }
    }

    /// The product.
    pub fn times(&self, other: &Self) -> Result<Self, String> {
        match (&self.0, &other.0) {
            (Form::Rational(a), Form::Rational(b)) => Self::from_rational(a * b),
            (Form::Rational(factor), Form::Symbolic(sum))
            | (Form::Symbolic(sum), Form::Rational(factor)) => Self::from_sum(sum.scaled(factor)),
            _ => Self::from_sum(Operation::Product(self.to_sum(), other.to_sum())),
        }
    }

    /// The number with the other sign.
    pub fn negated(&self) -> Result<Self, String> {
        self.times(&Rational::NEG_ONE.into())
    }

    /// The quotient.
    pub fn over(&self, other: &Self) -> Result<Self, String> {
        if other.sign()?.is_eq() {
            return Err("division by zero".to_owned());
        }
        if let Some(divisor) = other.as_rational() {
            return self.times(&(Rational::ONE / divisor).into());
        }
        if let Some(above) = self.as_logarithms()
            && let Some(below) = other.as_logarithms()
            && let Some(ratio) = above.ratio(below)
        {
            return Self::from_rational(ratio);
        }

        self.times(&Self::from_sum(Operation::Reciprocal(other.to_sum()))?)
    }

    /// The smaller of the two.
    pub fn min(&self, other: &Self) -> Result<Self, String> {
        match self.compare(other) {
            Ok(Ordering::Less | Ordering::Equal) => Ok(self.clone()),
            Ok(Ordering::Greater) => Ok(other.clone()),
            Err(_) => Self::from_sum(Operation::Min(self.to_sum(), other.to_sum())),
        }
    }

    /// The larger of the two.
    pub fn max(&self, other: &Self) -> Result<Self, String> {
        match self.compare(other) {
            Ok(Ordering::Greater | Ordering::Equal) => Ok(self.clone()),
            Ok(Ordering::Less) => Ok(other.clone()),
            Err(_) => self.negated()?.min(&other.negated()?)?.negated(),
        }
    }

    /// The absolute value.
    pub fn abs(&self) -> Result<Self, String> {
        self.max(&self.negated()?)
    }

    /// e to this power.
    pub fn exp(&self) -> Result<Self, String> {
        let argument = self.to_sum();
        if argument.as_rational().is_some_and(Rational::is_zero) {
            return Ok(Rational::ONE.into());
        }
        if !refinements(&argument).any(|bounds| bounds.is_within(MAX_EXP_ARGUMENT)) {
            return Err(TOO_LARGE.to_owned());
        }
        if let Some(logarithms) = argument.as_logarithms()
            && let Some(power) = logarithms.exp()
        {
            return Ok(power.into());
        }

        match argument.as_operation() {
            Some(Operation::Ln(inner)) => Self::from_sum(inner.clone()),
            _ => Self::from_sum(Operation::Exp(argument)),
        }
    }

    /// The natural logarithm.
    pub fn ln(&self) -> Result<Self, String> {
        if self.sign()?.is_le() {
            return Err("the logarithm of zero or a negative number is undefined".to_owned());
        }

        match &self.0 {
            Form::Rational(value) => Self::from_sum(Logarithms::of(value)),
            Form::Symbolic(sum) => match sum.as_operation() {
                Some(Operation::Exp(inner)) => Self::from_sum(inner.clone()),
                _ => Self::from_sum(Operation::Ln(self.to_sum())),
            },
        }
    }

    /// The logarithm to `base`.
    pub fn log(&self, base: &Self) -> Result<Self, String> {
        if base.as_rational().is_some_and(Rational::is_one) {
            return Err("a logarithm to base 1 is undefined".to_owned());
        }
        self.ln()?.over(&base.ln()?)
    }

    /// This number to the power `exponent`.
    pub fn power(&self, exponent: &Self) -> Result<Self, String> {
        if let Some(base) = self.as_rational()
            && let Some(exponent) = exponent.as_rational()
            && let Some(power) = rational_power(base, exponent)?
        {
            return Ok(power.into());
        }
        if self.sign()?.is_le() {
            return Err("this power of a negative number is undefined".to_owned());
        }

        self.ln()?.times(exponent)?.exp()
    }

    /// The largest whole number not above this one.
    pub fn floor(&self) -> Result<Rational, String> {
        let sum = match &self.0 {
            Form::Rational(value) => return Ok(value.floor().into()),
            Form::Symbolic(sum) => sum,
        };

        for bounds in refinements(sum) {
            let floor = bounds.lower.in_units(0);
            if floor == bounds.upper.in_units(0) {
                return Ok(floor.into());
            }
        }
        Err(undecided())
    }

    /// How this number compares with `other`.
    pub fn compare(&self, other: &Self) -> Result<Ordering, String> {
        match (&self.0, &other.0) {
            (Form::Rational(a), Form::Rational(b)) => Ok(a.cmp(b)),
            _ => sign_of(&self.to_sum().plus(&other.to_sum().scaled(&Rational::NEG_ONE))),
        }
    }

    /// Bounds in `f64`.
    pub fn enclosure(&self) -> Enclosure {
        if let Some(value) = self.as_rational() {
            return Enclosure::of(value);
        }
        let mut enclosure = Enclosure::ANY;
        for bounds in precisions().filter_map(|bits| self.bounds(bits)) {
            enclosure = bounds.enclosure();
            // Bounds around a number that is next to a double may stay two steps apart.
            if enclosure.upper <= enclosure.lower.next_up().next_up() {
                break;
            }
        }
        enclosure
    }

    /// Bounds from working with `bits` bits, or `None` if that is too few to give any.
    pub fn bounds(&self, bits: usize) -> Option<Bounds> {
        match &self.0 {
            Form::Rational(value) => Some(Bounds::of(value, bits)),
            Form::Symbolic(sum) => sum.bounds(bits + GUARD_BITS),
        }
    }

    fn sign(&self) -> Result<Ordering, String> {
        match &self.0 {
            Form::Rational(value) => Ok(value.cmp(&Rational::ZERO)),
            Form::Symbolic(sum) => sign_of(sum),
        }
    }

    fn as_logarithms(&self) -> Option<&Logarithms> {
        match &self.0 {
            Form::Rational(_) => None,
            Form::Symbolic(sum) => sum.as_logarithms(),
        }
    }

    fn to_sum(&self) -> Sum {
        match &self.0 {
            Form::Rational(value) => value.clone().into(),
            Form::Symbolic(sum) => Sum::clone(sum),
        }
    }

    /// The constant, unless it passes the length limit.
    fn from_rational(value: Rational) -> Result<Self, String> {
        if bit_length(&value) > MAX_RATIONAL_BITS {
            return Err(TOO_LONG.to_owned());
        }
        Ok(value.into())
    }

    /// The constant, unless it passes the limit on length or on operations.
    fn from_sum(sum: impl Into<Sum>) -> Result<Self, String> {
        let sum = sum.into();
        if sum.longest_coefficient() > MAX_RATIONAL_BITS {
            return Err(TOO_LONG.to_owned());
        }
        if sum.operations() > MAX_OPERATIONS {
            return Err(format!(
                "this irrational constant passes the limit of {MAX_OPERATIONS} operations"
            ));
        }

        match sum.as_rational() {
            Some(value) => Ok(value.clone().into()),
            None => Ok(Self(Form::Symbolic(Arc::new(sum)))),
        }
    }
}

/// Ever tighter bounds on `sum`.
fn refinements(sum: &Sum) -> impl Iterator<Item = Bounds> {
    precisions().filter_map(|bits| sum.bounds(bits + GUARD_BITS))
}

/// How `sum` compares with 0.
fn sign_of(sum: &Sum) -> Result<Ordering, String> {
    if let Some(value) = sum.as_rational() {
        return Ok(value.cmp(&Rational::ZERO));
    }
    if let Some(sign) = refinements(sum).find_map(|bounds| bounds.sign()) {
        return Ok(sign);
    }
    sum.as_logarithms().and_then(Logarithms::sign_by_powers).ok_or_else(undecided)
}

fn undecided() -> String {
    format!("irrational constants, refined to the limit of {MAX_BITS} bits, do not decide this")
}
