//! The parts of a formula that an explanation speaks of.

use hyperpctl_logic::{Connective, Expr, Kind};

const MAX_FORMULA_CHARS: usize = 200;

/// The text of `expr`, cut short if it is long.
pub(super) fn shown(expr: &Expr) -> String {
    let text = expr.to_string();
    match text.char_indices().nth(MAX_FORMULA_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// Whether `expr` only spells a number, as `0.5`, `-3` and `1/2` do. Its value would say nothing new.
pub(super) fn is_literal(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Number(_) => true,
        Kind::Negate(operand) | Kind::MayBeZero(operand) => is_literal(operand),
        Kind::Product(factors) => match &factors[..] {
            [(false, dividend), (true, divisor)] => is_literal(dividend) && is_literal(divisor),
            _ => false,
        },
        _ => false,
    }
}

pub(super) fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        Kind::Connect(Connective::And, operands) => operands.iter().flat_map(conjuncts).collect(),
        _ => vec![expr],
    }
}

/// The outermost measures and ranged terms, but for those under a quantifier, which have no one value.
pub(super) fn measured_parts(expr: &Expr) -> Vec<&Expr> {
    match expr.kind {
        _ if expr.is_measure() => vec![expr],
        Kind::Ranged(..) | Kind::OverStates(..) => vec![expr],
        Kind::Quantify(..) => Vec::new(),
        _ => expr.operands().into_iter().flat_map(measured_parts).collect(),
    }
}

pub(super) fn has_measure(expr: &Expr) -> bool {
    expr.is_measure() || expr.operands().into_iter().any(has_measure)
}
