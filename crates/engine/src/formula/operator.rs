//! The operators and functions on terms, and their exact results for real numbers.

use hyperpctl_number::Real;

/// The operators that take any number of operands. Each is associative and commutative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `+`
    Add,
    /// `*`
    Multiply,
    /// `min`
    Min,
    /// `max`
    Max,
}

/// The functions of one or two arguments. The logic's other functions are made from these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// `abs(p)`
    Abs,
    /// `floor(p)`
    Floor,
    /// `exp(p)`
    Exp,
    /// `ln(p)`
    Ln,
    /// `p / q`
    Divide,
    /// `pow(p, q)`
    Power,
    /// `mod(p, q)`, which is `p - q * floor(p / q)`.
    Modulo,
}

impl Operator {
    /// The result for two real numbers. It fails only at a limit on their length.
    pub fn apply(self, left: &Real, right: &Real) -> Result<Real, String> {
        match self {
            Self::Add => left.plus(right),
            Self::Multiply => left.times(right),
            Self::Min => left.min(right),
            Self::Max => left.max(right),
        }
    }
}

impl Function {
    /// The result for real numbers. It fails at a limit, and where it is no real number.
    pub fn apply(self, arguments: &[&Real]) -> Result<Real, String> {
        let first = arguments[0];
        match self {
            Self::Abs => first.abs(),
            Self::Floor => Ok(first.floor()?.into()),
            Self::Exp => first.exp(),
            Self::Ln => first.ln(),
            Self::Divide => first.over(arguments[1]),
            Self::Power => first.power(arguments[1]),
            Self::Modulo => {
                let quotient = first.over(arguments[1])?.floor()?;
                first.plus(&arguments[1].times(&(-quotient).into())?)
            }
        }
    }

    /// Whether it gives a real number for all real numbers.
    pub(crate) fn is_total(self) -> bool {
        matches!(self, Self::Abs | Self::Floor | Self::Exp)
    }
}
