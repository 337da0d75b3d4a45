//! The operators of expressions, and what they do to words.
//!
//! A word is an `i64` that holds an int, or a bool as 0 or 1.

use std::cmp::Ordering;

/// An operator with one operand.
#[derive(Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "the variants are named for what they do")]
pub enum Unary {
    Not,
    Negate,
    Floor,
    Ceil,
    Round,
}

/// An operator with two operands.
#[derive(Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "the variants are named for what they do")]
pub enum Binary {
    Iff,
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    AtLeast,
    Greater,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Modulo,
    Log,
}

impl Binary {
    /// Whether the word `left` is the result, so that the right operand is not looked at.
    #[inline]
    pub(crate) fn is_decided_by(self, left: i64) -> bool {
        matches!((self, left), (Self::And, 0) | (Self::Or, 1))
    }

    /// Whether a comparison holds between operands in this order; `None` for other operators.
    #[inline]
    pub(crate) fn holds_in(self, order: Ordering) -> Option<bool> {
        match self {
            Self::Iff | Self::Equal => Some(order.is_eq()),
            Self::Unequal => Some(order.is_ne()),
            Self::Less => Some(order.is_lt()),
            Self::AtMost => Some(order.is_le()),
            Self::AtLeast => Some(order.is_ge()),
            Self::Greater => Some(order.is_gt()),
            _ => None,
        }
    }

    /// The result on two words, if there is one and it is a word.
    #[inline]
    pub(crate) fn on_words(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Or | Self::Max => Some(left.max(right)),
            Self::And | Self::Min => Some(left.min(right)),
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Power => left.checked_pow(right.try_into().ok()?),
            Self::Modulo if right > 0 => Some(left.rem_euclid(right)),
            Self::Modulo | Self::Divide | Self::Log => None,
            _ => self.holds_in(left.cmp(&right)).map(i64::from),
        }
    }
}
