//! Making terms: the rules of their types, and the limits on their size.

use std::sync::Arc;

use hyperpctl_model::Type;
use hyperpctl_text::{Error, MAX_NESTING, Span, TOO_DEEP};

use super::operator::{Binary, Unary};
use super::{Node, Shape, Term, VariableId};

/// A formula that uses the one before it twice doubles the size, so a short text can reach this.
const MAX_OPERATORS: usize = 5_000_000;
/// One level of nesting in the text can hold an operator of each binding strength.
const MAX_HEIGHT: usize = 12 * MAX_NESTING;

/// Checks the types in `shape`, and replaces an operation on constants by its value.
pub fn make_term(shape: Shape, span: &Span) -> Result<Term, Error> {
    let of_type = type_of(&shape)?;

    let operands = shape.operands();
    let size = 1 + operands.iter().map(|operand| operand.size).sum::<usize>();
    let height = 1 + operands.iter().map(|operand| operand.height).max().unwrap_or(0);
    if height > MAX_HEIGHT {
        return Err(span.error(TOO_DEEP));
    }
    if size > MAX_OPERATORS {
        let message =
            "with its formulas expanded, this passes the size limit of 5,000,000 operators";
        return Err(span.error(message));
    }

    let is_constant = |operand: &&Term| matches!(operand.shape, Shape::Constant(_));
    let operates_on_constants = !operands.is_empty() && operands.iter().all(is_constant);
    let variables = variables_of(&shape);
    let mut node = Node { shape, of_type, span: span.clone(), variables, size, height };

    // A fault, such as a division by zero, waits until a state needs the value.
    if operates_on_constants && let Ok(constant) = node.constant() {
        node.shape = Shape::Constant(constant);
        node.size = 1;
        node.height = 1;
    }
    Ok(Arc::new(node))
}

fn variables_of(shape: &Shape) -> Vec<VariableId> {
    if let Shape::Variable(variable, _) = shape {
        return vec![*variable];
    }

    let mut variables = Vec::new();
    for operand in shape.operands() {
        variables.extend(&operand.variables);
    }
    variables.sort_unstable();
    variables.dedup();
    variables
}

/// Fails unless the value of `term` can stand where `wanted` is needed.
pub fn expect_type(term: &Node, wanted: Type) -> Result<(), Error> {
    expect_at(&term.span, term.of_type, wanted)
}

fn expect_at(span: &Span, found: Type, wanted: Type) -> Result<(), Error> {
    let widens = found == Type::Int && wanted == Type::Rational;
    if found == wanted || widens {
        return Ok(());
    }

    // An int will do where a double is wanted.
    let wanted = if wanted == Type::Rational { "a number" } else { name_of(wanted) };
    Err(span.error(format_args!("type error: expected {wanted}, found {}", name_of(found))))
}

fn name_of(of_type: Type) -> &'static str {
    match of_type {
        Type::Bool => "a bool",
        Type::Int => "an int",
        Type::Rational => "a double",
    }
}

fn type_of(shape: &Shape) -> Result<Type, Error> {
    match shape {
        Shape::Constant(constant) => Ok(constant.exact.of_type()),
        Shape::Variable(_, of_type) => Ok(*of_type),
        Shape::Unary(operator, operand) => {
            let signature = unary_signature(*operator, operand.of_type);
            expect_type(operand, signature.operands)?;
            Ok(signature.result)
        }
        Shape::If { condition, then, otherwise } => {
            expect_type(condition, Type::Bool)?;
            expect_type(otherwise, comparable_with(then.of_type))?;
            Ok(wider(then.of_type, otherwise.of_type))
        }
        Shape::Fold { first, rest } => {
            let mut left = first.of_type;
            for (operator, right) in rest {
                let signature = binary_signature(*operator, left, right.of_type);
                expect_at(&first.span, left, signature.operands)?;
                expect_type(right, signature.operands)?;
                left = signature.result;
            }
            Ok(left)
        }
    }
}

/// The type that an operator wants of each operand, and the type that it gives.
struct Signature {
    operands: Type,
    result: Type,
}

fn unary_signature(operator: Unary, operand: Type) -> Signature {
    match operator {
        Unary::Not => Signature { operands: Type::Bool, result: Type::Bool },
        Unary::Negate => Signature { operands: Type::Rational, result: operand },
        Unary::Floor | Unary::Ceil | Unary::Round => {
            Signature { operands: Type::Rational, result: Type::Int }
        }
    }
}

fn binary_signature(operator: Binary, left: Type, right: Type) -> Signature {
    use Binary::*;

    match operator {
        Iff | Or | And => Signature { operands: Type::Bool, result: Type::Bool },
        Equal | Unequal => Signature { operands: comparable_with(left), result: Type::Bool },
        Less | AtMost | AtLeast | Greater => {
            Signature { operands: Type::Rational, result: Type::Bool }
        }
        Add | Subtract | Multiply | Power | Min | Max => {
            Signature { operands: Type::Rational, result: wider(left, right) }
        }
        Divide | Log => Signature { operands: Type::Rational, result: Type::Rational },
        Modulo => Signature { operands: Type::Int, result: Type::Int },
    }
}

/// A bool goes with a bool, and a number with any number.
fn comparable_with(of_type: Type) -> Type {
    if of_type == Type::Bool { Type::Bool } else { Type::Rational }
}

/// The type that holds values of both of two comparable types.
fn wider(one: Type, other: Type) -> Type {
    if one == other { one } else { Type::Rational }
}
