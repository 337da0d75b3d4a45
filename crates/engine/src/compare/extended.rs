//! Arithmetic on ground terms that may be infinite or `nan`, as in IEEE 754 without a signed zero.
//!
//! Whether a result is finite can depend on the sign of an operand, as for a divisor. That sign is
//! settled here, exactly. So a finite ground term never has an operand that is not, and every
//! function in it is applied within its domain.

use std::cmp::Ordering;

use hyperpctl_logic::Relation;
use hyperpctl_number::Rational;
use hyperpctl_quantity::NonFinite::{self, Infinity, NegativeInfinity, NotANumber};
use hyperpctl_text::Error;

use crate::compare::ground::Ground;
use crate::compare::tie::{reduce_linear, settle};
use crate::context::Context;
use crate::formula::operator::{Function, Operator};
use crate::formula::reason::Reason;
use crate::formula::truth::{Truth, TruthByBounds};

/// Why an operation has no result.
enum Stop {
    /// A sign could not be told, so the result has no value.
    Undefined(Reason),
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

fn finish(result: Result<Ground, Stop>) -> Result<Ground, Error> {
    match result {
        Ok(ground) => Ok(ground),
        Err(Stop::Undefined(reason)) => Ok(Ground::Undefined(reason)),
        Err(Stop::Failed(error)) => Err(error),
    }
}

/// The first operand without a value, or else `nan` if any is that. Either is then the result.
fn contagious(operands: &[Ground]) -> Option<Ground> {
    let undefined = operands.iter().find(|operand| matches!(operand, Ground::Undefined(_)));
    undefined
        .or(operands.iter().find(|&operand| *operand == Ground::NonFinite(NotANumber)))
        .cloned()
}

fn is_infinite(term: &Ground) -> bool {
    matches!(term, Ground::NonFinite(_))
}

/// A number with this `sign`, over 0.
fn infinity(sign: Ordering) -> Ground {
    Ground::NonFinite(match sign {
        Ordering::Less => NegativeInfinity,
        Ordering::Equal => NotANumber,
        Ordering::Greater => Infinity,
    })
}

fn sign_of_product(left: Ordering, right: Ordering) -> Ordering {
    match left {
        Ordering::Less => right.reverse(),
        Ordering::Equal => Ordering::Equal,
        Ordering::Greater => right,
    }
}

/// How a term compares with 0. It has a value, which is not `nan`.
fn sign(term: &Ground, context: &mut Context) -> Result<Ordering, Stop> {
    let mut holds = |relation| {
        let bounds = term.enclosure(&mut context.store, &context.budget)?;
        if let Some(truth) = TruthByBounds::of_comparison(bounds, relation).known() {
            return Ok(truth);
        }
        let linear = reduce_linear(term.clone(), context)?;
        if let Some(truth) = linear.truth(relation) {
            return Ok(truth);
        }
        match settle::by_value(linear.term, relation, context)?.truth {
            Truth::Open(reason) => Err(Stop::Undefined(reason)),
            truth => Ok(truth.is_true()),
        }
    };
    Ok(if holds(Relation::Equal)? {
        Ordering::Equal
    } else if holds(Relation::Greater)? {
        Ordering::Greater
    } else {
        Ordering::Less
    })
}

/// The result of an `operator` on one or more operands.
pub(crate) fn combine(
    operator: Operator,
    operands: Vec<Ground>,
    context: &mut Context,
) -> Result<Ground, Error> {
    if let Some(result) = contagious(&operands) {
        return Ok(result);
    }
    if !operands.iter().any(is_infinite) {
        return Ok(Ground::combine(operator, operands));
    }
    finish(match operator {
        Operator::Add => {
            let has = |value| operands.contains(&Ground::NonFinite(value));
            Ok(infinity(has(Infinity).cmp(&has(NegativeInfinity))))
        }
        Operator::Multiply => infinite_product(&operands, context),
        Operator::Min => Ok(extreme(operator, NegativeInfinity, operands)),
        Operator::Max => Ok(extreme(operator, Infinity, operands)),
    })
}

fn infinite_product(factors: &[Ground], context: &mut Context) -> Result<Ground, Stop> {
    let mut product = Ordering::Greater;
    for factor in factors {
        product = sign_of_product(product, sign(factor, context)?);
    }
    Ok(infinity(product))
}

/// The `min` or `max` of operands, some of them infinite. It is the `winner` if that is among them.
fn extreme(operator: Operator, winner: NonFinite, mut operands: Vec<Ground>) -> Ground {
    if operands.contains(&Ground::NonFinite(winner)) {
        return Ground::NonFinite(winner);
    }
    if operands.iter().all(is_infinite) {
        return operands.swap_remove(0);
    }
    operands.retain(|operand| !is_infinite(operand));
    Ground::combine(operator, operands)
}

/// The result of a `function`.
pub(crate) fn apply(
    function: Function,
    arguments: Vec<Ground>,
    context: &mut Context,
) -> Result<Ground, Error> {
    if let Some(result) = contagious(&arguments) {
        return Ok(result);
    }
    let special = match (function, &arguments[..]) {
        (Function::Abs, [Ground::NonFinite(_)]) => Ok(Some(Ground::NonFinite(Infinity))),
        (Function::Exp, [Ground::NonFinite(NegativeInfinity)]) => Ok(Some(Rational::ZERO.into())),
        (Function::Floor | Function::Exp, [infinite @ Ground::NonFinite(_)]) => {
            Ok(Some(infinite.clone()))
        }
        (Function::Ln, [argument]) => logarithm(argument, context),
        (Function::Divide, [dividend, divisor]) => quotient(dividend, divisor, context),
        (Function::Power, [base, exponent]) => power(base, exponent, context),
        (Function::Modulo, [dividend, divisor]) => remainder(dividend, divisor, context),
        _ => Ok(None),
    };
    finish(special.map(|special| special.unwrap_or_else(|| Ground::apply(function, arguments))))
}

/// The result of a function, unless its arguments are real numbers within its domain.
type Special = Result<Option<Ground>, Stop>;

fn logarithm(argument: &Ground, context: &mut Context) -> Special {
    Ok(match sign(argument, context)? {
        Ordering::Less => Some(Ground::NonFinite(NotANumber)),
        Ordering::Equal => Some(Ground::NonFinite(NegativeInfinity)),
        Ordering::Greater => is_infinite(argument).then_some(Ground::NonFinite(Infinity)),
    })
}

fn quotient(dividend: &Ground, divisor: &Ground, context: &mut Context) -> Special {
    if is_infinite(divisor) {
        return Ok(Some(if is_infinite(dividend) {
            Ground::NonFinite(NotANumber)
        } else {
            Rational::ZERO.into()
        }));
    }
    Ok(match sign(divisor, context)? {
        Ordering::Equal => Some(infinity(sign(dividend, context)?)),
        of_divisor if is_infinite(dividend) => {
            Some(infinity(sign_of_product(sign(dividend, context)?, of_divisor)))
        }
        _ => None,
    })
}

fn remainder(dividend: &Ground, divisor: &Ground, context: &mut Context) -> Special {
    let has_none = is_infinite(dividend) || is_infinite(divisor) || sign(divisor, context)?.is_eq();
    Ok(has_none.then_some(Ground::NonFinite(NotANumber)))
}

fn power(base: &Ground, exponent: &Ground, context: &mut Context) -> Special {
    let of_exponent = sign(exponent, context)?;
    if of_exponent.is_eq() {
        return Ok(Some(Rational::ONE.into()));
    }

    // A square needs no sign, which between two equal probabilities would be a tie.
    if *exponent == Rational::from(2).into() && !is_infinite(base) {
        return Ok(Some(Ground::combine(Operator::Multiply, vec![base.clone(), base.clone()])));
    }
    if is_infinite(exponent) {
        let size = if is_infinite(base) {
            Ordering::Greater
        } else {
            sign(&size_above_one(base), context)?
        };
        return Ok(Some(limit_of_power(size, of_exponent)));
    }
    match sign(base, context)? {
        Ordering::Equal => Ok(Some(limit_of_power(Ordering::Less, of_exponent))),
        Ordering::Greater => {
            Ok(is_infinite(base).then(|| limit_of_power(Ordering::Greater, of_exponent)))
        }
        Ordering::Less => Ok(Some(power_of_negative(base, exponent, of_exponent, context)?)),
    }
}

/// A power that is 0 or infinite, given how the `size` of its base compares with 1, and the sign of its
/// exponent. It is infinite if a large base has a positive exponent, or a small one a negative.
fn limit_of_power(size: Ordering, of_exponent: Ordering) -> Ground {
    match sign_of_product(size, of_exponent) {
        Ordering::Less => Rational::ZERO.into(),
        sign => infinity(sign),
    }
}

/// A negative `base` to a real `exponent`, which has this sign. It is `nan` unless that is whole.
fn power_of_negative(
    base: &Ground,
    exponent: &Ground,
    of_exponent: Ordering,
    context: &mut Context,
) -> Result<Ground, Stop> {
    let exponent =
        exponent.clone().solve(&mut context.store, &context.budget)?.map_err(Stop::Undefined)?;

    // An irrational number is not whole; but that it is irrational takes telling it from its floor.
    let whole = exponent.floor().map_err(|cause| Stop::Undefined(Reason::precision(cause)))?;
    let fraction = Ground::difference(Ground::Number(exponent), whole.clone().into());
    if sign(&fraction, context)?.is_ne() {
        return Ok(Ground::NonFinite(NotANumber));
    }
    if !is_infinite(base) {
        return Ok(Ground::apply(Function::Power, vec![base.clone(), whole.into()]));
    }

    let is_odd = !(whole / Rational::from(2)).is_int();
    Ok(match limit_of_power(Ordering::Greater, of_exponent) {
        Ground::NonFinite(_) if is_odd => Ground::NonFinite(NegativeInfinity),
        result => result,
    })
}

/// |x| - 1
fn size_above_one(term: &Ground) -> Ground {
    Ground::difference(Ground::apply(Function::Abs, vec![term.clone()]), Rational::ONE.into())
}

/// What is left to do to compare two terms.
pub(crate) enum Comparison {
    Decided(Truth),
    /// The side at this index is `nan`.
    NotANumber(usize),
    /// Both are real, and this is the left less the right.
    Difference(Ground),
}

/// An infinity equals itself, so here `a = b` is not `a - b = 0`.
pub(crate) fn comparison(sides: [Ground; 2], relation: Relation) -> Comparison {
    let mut ranks = [Ordering::Equal; 2];
    for (index, side) in sides.iter().enumerate() {
        match side {
            Ground::Undefined(reason) => return Comparison::Decided(Truth::Open(reason.clone())),
            Ground::NonFinite(NotANumber) => return Comparison::NotANumber(index),
            Ground::NonFinite(Infinity) => ranks[index] = Ordering::Greater,
            Ground::NonFinite(NegativeInfinity) => ranks[index] = Ordering::Less,
            _ => {}
        }
    }
    if ranks != [Ordering::Equal; 2] {
        return Comparison::Decided(relation.holds(ranks[0].cmp(&ranks[1])).into());
    }
    let [left, right] = sides;
    Comparison::Difference(Ground::difference(left, right))
}
