//! Typed expressions over numbered variables. Formulas are expanded in them, and constants are values.

pub(crate) mod arithmetic;
pub(crate) mod compile;
pub(crate) mod evaluate;
mod extended;
pub(crate) mod memo;
pub(crate) mod operator;
pub(crate) mod typing;

use std::sync::Arc;

use hyperpctl_model::Type;
use hyperpctl_number::Rational;
use hyperpctl_text::Span;

use self::arithmetic::Literal;
use self::operator::{Binary, Unary};

/// A variable, by the order of declaration, with the global ones first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub usize);

/// All the uses of a formula in one module share its node.
pub type Term = Arc<Node>;

/// A term, as [`make_term`](crate::make_term) has checked it.
pub struct Node {
    pub(crate) shape: Shape,
    pub(crate) of_type: Type,
    pub(crate) span: Span,
    /// The variables that it reads, ascending.
    pub variables: Vec<VariableId>,
    /// The number of nodes, with a shared one counted for each use.
    pub(crate) size: usize,
    pub(crate) height: usize,
}

/// The outermost operator of a term, with its operands.
#[expect(missing_docs, reason = "the variants are named for what they do")]
pub enum Shape {
    Constant(Constant),
    Variable(VariableId, Type),
    Unary(Unary, Term),
    /// Operators applied from the left.
    Fold {
        first: Term,
        rest: Vec<(Binary, Term)>,
    },
    If {
        condition: Term,
        then: Term,
        otherwise: Term,
    },
}

/// The value of an expression without variables.
#[derive(Clone)]
pub struct Constant {
    /// The exact value.
    pub exact: Literal,
    /// If that is irrational, the expression's value with each result of `pow` and `log` rounded.
    pub rounded: Option<Rational>,
}

/// The condition that a variable holds a certain word.
pub(crate) struct Equality {
    pub(crate) variable: VariableId,
    pub(crate) word: i64,
}

impl Shape {
    pub(crate) fn operands(&self) -> Vec<&Term> {
        match self {
            Self::Constant(_) | Self::Variable(..) => Vec::new(),
            Self::Unary(_, operand) => vec![operand],
            Self::Fold { first, rest } => {
                let mut operands = vec![first];
                operands.extend(rest.iter().map(|(_, operand)| operand));
                operands
            }
            Self::If { condition, then, otherwise } => vec![condition, then, otherwise],
        }
    }
}

impl Node {
    /// The operands, if this is a chain of `operator` alone.
    pub(crate) fn chain_of(&self, operator: Binary) -> Option<Vec<&Term>> {
        let Shape::Fold { rest, .. } = &self.shape else { return None };
        let is_chain = rest.iter().all(|&(used, _)| used == operator);
        if is_chain { Some(self.shape.operands()) } else { None }
    }

    /// The condition as an equality, if it is of the form `b`, `!b`, `x = 3` or `3 = x`.
    pub(crate) fn as_equality(&self) -> Option<Equality> {
        match &self.shape {
            Shape::Variable(variable, Type::Bool) => {
                Some(Equality { variable: *variable, word: 1 })
            }
            Shape::Unary(Unary::Not, operand) => {
                Some(Equality { variable: operand.as_variable()?, word: 0 })
            }
            Shape::Fold { first, rest } => {
                let [(Binary::Equal, second)] = &rest[..] else { return None };
                match first.as_variable() {
                    Some(variable) => Some(Equality { variable, word: second.as_word()? }),
                    None => {
                        Some(Equality { variable: second.as_variable()?, word: first.as_word()? })
                    }
                }
            }
            _ => None,
        }
    }

    pub(crate) fn as_variable(&self) -> Option<VariableId> {
        match self.shape {
            Shape::Variable(variable, _) => Some(variable),
            _ => None,
        }
    }

    /// The value, if this is a constant int or bool.
    pub(crate) fn as_word(&self) -> Option<i64> {
        match &self.shape {
            Shape::Constant(constant) => constant.exact.word(),
            _ => None,
        }
    }
}

/// The terms whose conjunction `term` is, in order.
pub(crate) fn conjuncts(term: &Term) -> Vec<&Term> {
    let mut conjuncts = Vec::new();
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        match term.chain_of(Binary::And) {
            Some(operands) => pending.extend(operands.into_iter().rev()),
            None => conjuncts.push(term),
        }
    }
    conjuncts
}
