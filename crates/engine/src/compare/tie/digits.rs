//! Bounds on a ground term from more digits than doubles have.
//!
//! They part values that are close but not equal, at a few solves in doubles for each doubling of
//! the digits. A true tie never parts, so after the last precision exact arithmetic has its turn.

use hyperpctl_limits::Budget;
use hyperpctl_number::{Bounds, Rational};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;

use crate::compare::ground::Ground;
use crate::context::Context;
use crate::formula::operator::{Function, Operator};
use crate::store::{Entry, Store};

/// The bits after the point that are asked of the entries, in turn.
const PRECISIONS: [usize; 5] = [80, 160, 320, 640, 1280];
/// Arithmetic on the entries has so many bits more, so that it adds little to their errors.
const GUARD_BITS: usize = 32;

/// What `conclude` makes of the first bounds on `term` that are narrow enough for it. `None` if
/// there are none, or if the exact value is as cheap.
pub(crate) fn narrow_until<T>(
    term: &Ground,
    context: &mut Context,
    conclude: impl Fn(&Bounds) -> Option<T>,
) -> Result<Option<T>, Error> {
    if !context.uses(Reduction::Digits) {
        return Ok(None);
    }
    let Context { store, budget, .. } = context;
    let entries = term.entries();
    for bits in PRECISIONS {
        let Some(bounds) = bounds_of_entries(&entries, bits, store, budget)? else {
            return Ok(None);
        };
        if let Some(bounds) = evaluate(term, &mut bounds.into_iter(), bits + GUARD_BITS)
            && let Some(conclusion) = conclude(&bounds)
        {
            return Ok(Some(conclusion));
        }
    }
    Ok(None)
}

/// Bounds on each entry, from its digits if it offers any, and otherwise from its exact value.
/// `None` if none offers any.
fn bounds_of_entries(
    entries: &[Entry],
    bits: usize,
    store: &mut Store,
    budget: &Budget,
) -> Result<Option<Vec<Bounds>>, Error> {
    let mut offers = Vec::with_capacity(entries.len());
    for &entry in entries {
        offers.push(store.digits(entry, bits, budget)?);
    }
    if offers.iter().all(Option::is_none) {
        return Ok(None);
    }

    let mut all = Vec::with_capacity(entries.len());
    for (&entry, offer) in entries.iter().zip(offers) {
        let bounds = match offer {
            Some(bounds) => Some(bounds),
            None => match Ground::Entry(entry).solve(store, budget)? {
                Ok(value) => value.bounds(bits + GUARD_BITS),
                Err(_) => None,
            },
        };
        match bounds {
            Some(bounds) => all.push(bounds),
            None => return Ok(None),
        }
    }
    Ok(Some(all))
}

/// Bounds on `term`, given those on its entries in their order. `None` if they do not show the
/// arguments of some function to be within its domain.
fn evaluate(
    term: &Ground,
    entries: &mut impl Iterator<Item = Bounds>,
    bits: usize,
) -> Option<Bounds> {
    match term {
        Ground::NonFinite(_) | Ground::Undefined(_) => None,
        Ground::Number(value) => value.bounds(bits),
        Ground::Entry(_) => entries.next(),
        Ground::Sum(number, multiples) => {
            let mut sum = number.bounds(bits)?;
            for (term, factor) in multiples {
                sum = sum.plus(&multiple(evaluate(term, entries, bits)?, factor, bits), bits);
            }
            Some(sum)
        }
        Ground::Combine(operator, operands) => {
            let mut result = evaluate(&operands[0], entries, bits)?;
            for operand in &operands[1..] {
                let operand = evaluate(operand, entries, bits)?;
                result = match operator {
                    Operator::Add => result.plus(&operand, bits),
                    Operator::Multiply => result.times(&operand, bits),
                    Operator::Min => result.min(operand),
                    Operator::Max => result.max(operand),
                };
            }
            Some(result)
        }
        Ground::Apply(function, arguments) => {
            let arguments = arguments.iter().map(|argument| evaluate(argument, entries, bits));
            apply(*function, &arguments.collect::<Option<Vec<_>>>()?, bits)
        }
    }
}

fn multiple(bounds: Bounds, factor: &Rational, bits: usize) -> Bounds {
    if factor.is_one() {
        bounds
    } else if *factor == Rational::NEG_ONE {
        bounds.negated()
    } else {
        bounds.times(&Bounds::of(factor, bits), bits)
    }
}

fn apply(function: Function, arguments: &[Bounds], bits: usize) -> Option<Bounds> {
    let first = &arguments[0];
    let quotient = || Some(first.times(&arguments[1].reciprocal(bits)?, bits));
    match function {
        Function::Abs => Some(first.abs()),
        Function::Floor => Some(first.floor()),
        Function::Exp => first.exp(bits),
        Function::Ln => first.ln(bits),
        Function::Divide => quotient(),
        Function::Power => first.ln(bits)?.times(&arguments[1], bits).exp(bits),
        Function::Modulo => {
            let whole_part = quotient()?.floor().times(&arguments[1], bits);
            Some(first.plus(&whole_part.negated(), bits))
        }
    }
}
