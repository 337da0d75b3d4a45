//! The operators of the syntax tree, and how each is spelt.

use std::cmp::Ordering;

use strum::{Display, EnumString, VariantArray};

/// The Boolean connectives, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Connective {
    /// `<->`, left-associative.
    Iff,
    /// `->`, right-associative.
    Implies,
    /// `|`
    Or,
    /// `&`
    And,
}

/// For all, or for some.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display)]
#[strum(serialize_all = "lowercase")]
pub enum Quantifier {
    /// `forall`, `all`
    Forall,
    /// `exists`, `any`
    Exists,
}

/// The least or the greatest value that any scheduler gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Optimum {
    /// `Pmin`, `Rmin`
    Min,
    /// `Pmax`, `Rmax`
    Max,
}

/// The comparisons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray)]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `=`
    Equal,
    /// `!=`
    Unequal,
    /// `>=`
    AtLeast,
    /// `>`
    Greater,
}

/// The built-in functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Function {
    /// `abs(p)`
    Abs,
    /// `min(p, q, …)`
    Min,
    /// `max(p, q, …)`
    Max,
    /// `exp(p)`
    Exp,
    /// `ln(p)`
    Ln,
    /// `log(p, base)`
    Log,
    /// `pow(p, q)` or `p ^ q`
    Pow,
    /// `mod(p, q)`
    Mod,
    /// `floor(p)`
    Floor,
    /// `ceil(p)`
    Ceil,
    /// `round(p)`
    Round,
}

/// How the cases of a range are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum Fold {
    /// `all`, the conjunction.
    All,
    /// `any`, the disjunction.
    Any,
    /// `sum`, which is 0 over nothing.
    Sum,
    /// `max`, which is `-inf` over nothing.
    Max,
    /// `min`, which is `inf` over nothing.
    Min,
}

/// How one number is made from the values of a term in the states that a filter admits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display)]
#[strum(serialize_all = "lowercase")]
pub enum Aggregate {
    /// Their sum.
    Sum,
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// The value in the first such state. It is an error if there is none.
    First,
    /// The value in the only such state. It is an error unless there is exactly one.
    #[strum(to_string = "state")]
    Only,
}

impl Aggregate {
    /// Whether it has a value over any set of states, the empty one too.
    pub fn is_total(self) -> bool {
        matches!(self, Self::Sum | Self::Min | Self::Max)
    }
}

impl Connective {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Iff => "<->",
            Self::Implies => "->",
            Self::Or => "|",
            Self::And => "&",
        }
    }
}

impl Quantifier {
    /// The same quantifier, over listed values in place of states.
    pub(crate) fn over_values(self) -> Fold {
        match self {
            Self::Forall => Fold::All,
            Self::Exists => Fold::Any,
        }
    }
}

impl Optimum {
    /// The one that `word` ends in, as `Pmax` and `max` do.
    pub(crate) fn ending(word: &str) -> Option<Self> {
        [Self::Min, Self::Max].into_iter().find(|optimum| word.ends_with(optimum.suffix()))
    }

    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Self::Min => "min",
            Self::Max => "max",
        }
    }
}

impl Relation {
    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Equal => "=",
            Self::Unequal => "!=",
            Self::AtLeast => ">=",
            Self::Greater => ">",
        }
    }

    /// Whether it holds between two numbers in this `order`.
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::AtLeast => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }

    /// The relation that holds exactly where this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
        }
    }
}

impl Function {
    /// Whether a name of the model or the file hides it, whatever the arguments are.
    pub(crate) fn yields_to_any_name(self) -> bool {
        matches!(self, Self::Pow | Self::Mod | Self::Floor | Self::Ceil | Self::Round)
    }

    /// The arguments that it takes, in words, unless this many will do.
    pub(crate) fn wanted_in_place_of(self, count: usize) -> Option<&'static str> {
        let (fits, wanted) = match self {
            Self::Abs | Self::Exp | Self::Ln | Self::Floor | Self::Ceil | Self::Round => {
                (count == 1, "one argument")
            }
            Self::Log => (count == 2, "two arguments, the number and the base"),
            Self::Pow => (count == 2, "two arguments, the base and the exponent"),
            Self::Mod => (count == 2, "two arguments, the number and the modulus"),
            Self::Min | Self::Max => (count >= 2, "two or more arguments"),
        };
        if fits { None } else { Some(wanted) }
    }
}
