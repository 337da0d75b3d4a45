//! Bounds on a ground term from more digits than doubles have.
//!
//! They part values that are close but not equal, at a few solves in doubles for each doubling of
//! the digits. A true tie never parts, so after the last precision exact arithmetic has its turn.

use hyperpctl_limits::Budget;
use hyperpctl_number::{Bounds, Rational, Real};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use crate::compare::arithmetic::{Arithmetic, Halt};
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::formula::operator::{Function, Operator};
use crate::store::{Entry, Store};

/// The bits after the point that are asked of the entries, in turn.
const PRECISIONS: [usize; 5] = [80, 160, 320, 640, 1280];
/// Arithmetic on the entries has so many bits more, so that it adds little to their errors.
const GUARD_BITS: usize = 32;
/// With more logarithms and powers, as in an entropy, the exact value is a vast symbolic number.
const MAX_SYMBOLIC_FUNCTIONS: usize = 16;

/// Intervals whose ends have so many `bits`. They cannot express the result of a function unless
/// they show its arguments to be within its domain.
struct Digits {
    entries: FxHashMap<Entry, Bounds>,
    bits: usize,
}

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
    let is_exact_dear = term.irrational_functions() > MAX_SYMBOLIC_FUNCTIONS;
    for bits in PRECISIONS {
        let Some(entries) = bounds_of_entries(&entries, bits, is_exact_dear, store, budget)? else {
            return Ok(None);
        };
        if let Some(bounds) = term.evaluate(&mut Digits { entries, bits: bits + GUARD_BITS })?
            && let Some(conclusion) = conclude(&bounds)
        {
            context.fire(Reduction::Digits);
            return Ok(Some(conclusion));
        }
    }
    Ok(None)
}

/// Bounds on each entry, from its digits if it offers any, and otherwise from its exact value.
/// `None` if none offers any, unless the exact value of the whole term is dear even so.
fn bounds_of_entries(
    entries: &[Entry],
    bits: usize,
    is_exact_dear: bool,
    store: &mut Store,
    budget: &Budget,
) -> Result<Option<FxHashMap<Entry, Bounds>>, Error> {
    let mut offers = Vec::with_capacity(entries.len());
    for &entry in entries {
        offers.push(store.digits(entry, bits, budget)?);
    }
    if !is_exact_dear && offers.iter().all(Option::is_none) {
        return Ok(None);
    }

    let mut all = FxHashMap::default();
    for (&entry, offer) in entries.iter().zip(offers) {
        let bounds = match offer {
            Some(bounds) => Some(bounds),
            None => match Ground::Entry(entry).solve(store, budget)? {
                Ok(value) => value.bounds(bits + GUARD_BITS),
                Err(_) => None,
            },
        };
        let Some(bounds) = bounds else {
            return Ok(None);
        };
        all.insert(entry, bounds);
    }
    Ok(Some(all))
}

impl Arithmetic for Digits {
    type Value = Bounds;

    fn number(&mut self, number: &Real) -> Result<Bounds, Halt> {
        number.bounds(self.bits).ok_or(Halt::Inexpressible)
    }

    fn entry(&mut self, entry: Entry) -> Result<Bounds, Halt> {
        Ok(self.entries[&entry].clone())
    }

    fn scale(&mut self, value: Bounds, factor: &Rational) -> Bounds {
        if factor.is_one() {
            value
        } else if *factor == Rational::NEG_ONE {
            value.negated()
        } else {
            value.times(&Bounds::of(factor, self.bits), self.bits)
        }
    }

    fn combine(&mut self, operator: Operator, left: Bounds, right: Bounds) -> Result<Bounds, Halt> {
        Ok(match operator {
            Operator::Add => left.plus(&right, self.bits),
            Operator::Multiply => left.times(&right, self.bits),
            Operator::Min => left.min(right),
            Operator::Max => left.max(right),
        })
    }

    fn apply(&mut self, function: Function, arguments: Vec<Bounds>) -> Result<Bounds, Halt> {
        apply(function, &arguments, self.bits).ok_or(Halt::Inexpressible)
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
