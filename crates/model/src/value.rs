//! Variables and constants, and the values that they take.

use std::fmt;

use hyperpctl_number::{Rational, Real};

/// Something that has a value in every state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// The type of its values.
    pub of_type: Type,
    /// Whether it is computed from the others, as a PRISM `formula` is.
    pub derived: bool,
}

impl Variable {
    /// A variable that is part of the state.
    pub fn stored(name: impl Into<String>, of_type: Type) -> Self {
        Self { name: name.into(), of_type, derived: false }
    }

    /// A variable that is computed from the state.
    pub fn derived(name: impl Into<String>, of_type: Type) -> Self {
        Self { name: name.into(), of_type, derived: true }
    }
}

/// The type of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// True or false.
    Bool,
    /// A whole number.
    Int,
    /// A rational number; only derived variables have this type.
    Rational,
}

/// The value of a variable in a state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// True or false.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// A rational number.
    Rational(Rational),
}

impl Value {
    /// The number that it is, with true as 1.
    pub fn as_number(&self) -> Rational {
        match self {
            Self::Bool(truth) => u8::from(*truth).into(),
            Self::Int(number) => (*number).into(),
            Self::Rational(number) => number.clone(),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Int(value) => value.fmt(f),
            Self::Rational(value) => value.fmt(f),
        }
    }
}

/// The value of a named constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// True or false.
    Bool(bool),
    /// A real number.
    Number(Real),
}
