//! A term with a far step bound, as an exact limit and its distance from that.

use std::cmp::Ordering;

use hyperpctl_limits::Budget;
use hyperpctl_number::{Rational, Real};
use hyperpctl_quantity::Expansion;
use hyperpctl_text::Error;

use crate::compare::arithmetic::{Arithmetic, Halt};
use crate::compare::ground::Ground;
use crate::formula::operator::{Function, Operator};
use crate::store::{Entry, Store};

struct Expansions<'a> {
    store: &'a mut Store,
    budget: &'a Budget,
}

/// Whether any of the `entries` has a far step bound, and is known by its limit.
pub(super) fn any_expands(
    entries: &[Entry],
    store: &mut Store,
    budget: &Budget,
) -> Result<bool, Error> {
    for &entry in entries {
        if store.expansion(entry, budget)?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `None` if the term has a function other than `abs`, or if a step needs a sign that cannot be told.
pub(super) fn expand(
    term: &Ground,
    store: &mut Store,
    budget: &Budget,
) -> Result<Option<Expansion>, Error> {
    term.evaluate(&mut Expansions { store, budget })
}

fn sign(value: &Expansion) -> Result<Ordering, Halt> {
    value.sign().ok_or(Halt::Inexpressible)
}

impl Arithmetic for Expansions<'_> {
    type Value = Expansion;

    fn number(&mut self, number: &Real) -> Result<Expansion, Halt> {
        Expansion::of(number).ok_or(Halt::Inexpressible)
    }

    fn entry(&mut self, entry: Entry) -> Result<Expansion, Halt> {
        if let Some(expansion) = self.store.expansion(entry, self.budget)? {
            return Ok(expansion);
        }
        match Ground::Entry(entry).solve(self.store, self.budget)? {
            Ok(value) => self.number(&value),
            Err(_) => Err(Halt::Inexpressible),
        }
    }

    fn scale(&mut self, value: Expansion, factor: &Rational) -> Expansion {
        value.times(&factor.clone().into())
    }

    fn combine(
        &mut self,
        operator: Operator,
        left: Expansion,
        right: Expansion,
    ) -> Result<Expansion, Halt> {
        let order = || sign(&left.plus(&right.negated()));
        Ok(match operator {
            Operator::Add => left.plus(&right),
            Operator::Multiply => left.times(&right),
            Operator::Min if order()?.is_le() => left,
            Operator::Max if order()?.is_ge() => left,
            Operator::Min | Operator::Max => right,
        })
    }

    fn apply(
        &mut self,
        function: Function,
        mut arguments: Vec<Expansion>,
    ) -> Result<Expansion, Halt> {
        if function != Function::Abs {
            return Err(Halt::Inexpressible);
        }
        let argument = arguments.swap_remove(0);
        Ok(if sign(&argument)?.is_lt() { argument.negated() } else { argument })
    }
}
