//! A term at one assignment: arithmetic on numbers, and on entries of the store that are yet to be
//! worked out. It has no variables, so from here on neither the plan nor the bindings are needed.

use std::hash::BuildHasher;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_number::{Rational, Real};
use hyperpctl_quantity::NonFinite;
use hyperpctl_text::Error;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::formula::operator::{Function, Operator};
use crate::formula::reason::Reason;
use crate::formula::truth::Truth;
use crate::store::{Entry, Store};

/// The constructors compute all that they can, so a real term without entries is a `Number`. An
/// operand is always real: [`crate::compare::extended`] sees to `NonFinite`, and `Undefined` spreads to the
/// whole. Equal ground terms are equal numbers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Ground {
    Number(Real),
    NonFinite(NonFinite),
    /// It has no value.
    Undefined(Reason),
    Entry(Entry),
    /// A number, plus multiples of distinct terms.
    Sum(Real, Vec<(Ground, Rational)>),
    Combine(Operator, Vec<Ground>),
    /// A function, of arguments within its domain.
    Apply(Function, Vec<Ground>),
}

impl From<Rational> for Ground {
    fn from(value: Rational) -> Self {
        Self::Number(value.into())
    }
}

impl Ground {
    /// The value of an atom, or why it has none.
    pub(crate) fn of_value(value: Result<&Rational, Reason>) -> Self {
        match value {
            Ok(value) => value.clone().into(),
            Err(reason) => Self::Undefined(reason),
        }
    }

    /// 1 for true, and 0 for false.
    pub(crate) fn of_truth(truth: Truth) -> Self {
        match truth {
            Truth::False => Rational::ZERO.into(),
            Truth::Open(reason) => Self::Undefined(reason),
            Truth::True => Rational::ONE.into(),
        }
    }

    pub(crate) fn of_entry(
        entry: Entry,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Self, Error> {
        if let Some(reason) = store.why_undefined(entry) {
            return Ok(Self::Undefined(reason));
        }
        Ok(store.non_finite(entry, budget)?.map_or(Self::Entry(entry), Self::NonFinite))
    }

    /// The result of exact arithmetic, which fails only at a limit on its numbers.
    fn computed(result: Result<Real, String>) -> Self {
        match result {
            Ok(value) => Self::Number(value),
            Err(cause) => Self::Undefined(Reason::precision(cause)),
        }
    }

    /// The sum of these multiples. Equal terms are collected, and so may cancel.
    pub(crate) fn sum(multiples: Vec<(Self, Rational)>) -> Self {
        let mut number = Real::from(Rational::ZERO);
        let mut unsolved = IndexMap::<Self, Rational, FxBuildHasher>::default();
        let mut waiting = multiples;
        waiting.reverse();
        while let Some((term, factor)) = waiting.pop() {
            match term {
                Self::Undefined(_) => return term,
                Self::Number(value) => {
                    match value.times(&factor.into()).and_then(|part| number.plus(&part)) {
                        Ok(sum) => number = sum,
                        failure => return Self::computed(failure),
                    }
                }
                Self::Sum(own_number, multiples) => {
                    waiting.extend(
                        multiples.into_iter().rev().map(|(term, own)| (term, own * &factor)),
                    );
                    waiting.push((Self::Number(own_number), factor));
                }
                _ => *unsolved.entry(term).or_default() += factor,
            }
        }
        let unsolved: Vec<_> =
            unsolved.into_iter().filter(|(_, factor)| !factor.is_zero()).collect();
        if unsolved.is_empty() { Self::Number(number) } else { Self::Sum(number, unsolved) }
    }

    /// `left - right`
    pub(crate) fn difference(left: Self, right: Self) -> Self {
        Self::sum(vec![(left, Rational::ONE), (right, Rational::NEG_ONE)])
    }

    pub(crate) fn combine(operator: Operator, mut operands: Vec<Self>) -> Self {
        if operator == Operator::Add {
            return Self::sum(
                operands.into_iter().map(|operand| (operand, Rational::ONE)).collect(),
            );
        }
        let mut numbers = Vec::new();
        for operand in &operands {
            match operand {
                Self::Undefined(_) => return operand.clone(),
                Self::Number(value) => numbers.push(value),
                _ => {}
            }
        }
        if numbers.len() == operands.len() {
            let mut rest = numbers[1..].iter();
            return Self::computed(
                rest.try_fold(numbers[0].clone(), |so_far, next| operator.apply(&so_far, next)),
            );
        }
        if operator == Operator::Multiply && operands.contains(&Rational::ZERO.into()) {
            return Rational::ZERO.into();
        }
        // The operators commute, so any fixed order makes more equal numbers equal terms.
        operands.sort_by_cached_key(|operand| FxBuildHasher.hash_one(operand));
        if operator != Operator::Multiply {
            operands.dedup();
        }
        if operands.len() == 1 {
            operands.swap_remove(0)
        } else {
            Self::Combine(operator, operands)
        }
    }

    pub(crate) fn apply(function: Function, arguments: Vec<Self>) -> Self {
        let mut numbers = Vec::new();
        for argument in &arguments {
            match argument {
                Self::Undefined(_) => return argument.clone(),
                Self::Number(value) => numbers.push(value),
                _ => {}
            }
        }
        match &arguments[..] {
            _ if numbers.len() == arguments.len() => Self::computed(function.apply(&numbers)),
            [dividend, divisor] if function == Function::Divide && dividend == divisor => {
                Rational::ONE.into()
            }
            [dividend, _] if function == Function::Divide && *dividend == Rational::ZERO.into() => {
                Rational::ZERO.into()
            }
            _ => Self::Apply(function, arguments),
        }
    }

    /// The term with `replacement` of each entry in its place.
    pub(crate) fn substitute(
        self,
        replacement: &mut impl FnMut(Entry) -> Result<Self, Error>,
    ) -> Result<Self, Error> {
        Ok(match self {
            Self::Number(_) | Self::NonFinite(_) | Self::Undefined(_) => self,
            Self::Entry(entry) => replacement(entry)?,
            Self::Sum(number, multiples) => {
                let mut replaced = Vec::with_capacity(multiples.len() + 1);
                replaced.push((Self::Number(number), Rational::ONE));
                for (term, factor) in multiples {
                    replaced.push((term.substitute(replacement)?, factor));
                }
                Self::sum(replaced)
            }
            Self::Combine(operator, operands) => {
                let replaced = operands.into_iter().map(|operand| operand.substitute(replacement));
                Self::combine(operator, replaced.collect::<Result<_, _>>()?)
            }
            Self::Apply(function, arguments) => {
                let replaced =
                    arguments.into_iter().map(|argument| argument.substitute(replacement));
                Self::apply(function, replaced.collect::<Result<_, _>>()?)
            }
        })
    }

    /// Whether it is not `nan`.
    pub(crate) fn is_number(&self) -> Truth {
        match self {
            Self::Undefined(reason) => Truth::Open(reason.clone()),
            _ => (*self != Self::NonFinite(NonFinite::NotANumber)).into(),
        }
    }

    /// The number of logarithms, exponentials and powers in it.
    pub(crate) fn irrational_functions(&self) -> usize {
        match self {
            Self::Number(_) | Self::NonFinite(_) | Self::Undefined(_) | Self::Entry(_) => 0,
            Self::Sum(_, multiples) => {
                multiples.iter().map(|(term, _)| term.irrational_functions()).sum()
            }
            Self::Combine(_, operands) => operands.iter().map(Self::irrational_functions).sum(),
            Self::Apply(function, arguments) => {
                let own = matches!(function, Function::Exp | Function::Ln | Function::Power);
                usize::from(own) + arguments.iter().map(Self::irrational_functions).sum::<usize>()
            }
        }
    }

    /// The entries in it, in their order.
    pub(crate) fn entries(&self) -> Vec<Entry> {
        match self {
            Self::Number(_) | Self::NonFinite(_) | Self::Undefined(_) => Vec::new(),
            Self::Entry(entry) => vec![*entry],
            Self::Sum(_, multiples) => {
                multiples.iter().flat_map(|(term, _)| term.entries()).collect()
            }
            Self::Combine(_, operands) | Self::Apply(_, operands) => {
                operands.iter().flat_map(Self::entries).collect()
            }
        }
    }

    /// An entry as its value if that takes no solving, and otherwise as the one entry that stands
    /// for all its bisimilar states.
    pub(crate) fn canonical(
        entry: Entry,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Self, Error> {
        Ok(match store.known(entry, budget)? {
            Some(value) => value.into(),
            None => Self::Entry(store.representative(entry, budget)?),
        })
    }

    /// The term with each of its entries [`Self::canonical`].
    pub(crate) fn into_canonical(self, store: &mut Store, budget: &Budget) -> Result<Self, Error> {
        self.substitute(&mut |entry| Self::canonical(entry, store, budget))
    }

    /// Whether the bounds on some entry are more than one number.
    pub(crate) fn needs_solving(&self, store: &mut Store, budget: &Budget) -> Result<bool, Error> {
        for entry in self.entries() {
            if !store.enclosure(entry, budget)?.is_point() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Narrows the bounds on its entries, and tells whether any got narrower.
    pub(crate) fn refine(&self, store: &mut Store, budget: &Budget) -> Result<bool, Error> {
        let mut refined = Vec::new();
        for entry in self.entries() {
            if !refined.contains(&entry.quantity)
                && !store.enclosure(entry, budget)?.is_point()
                && store.refine(entry.quantity, budget)?
            {
                refined.push(entry.quantity);
            }
        }
        Ok(!refined.is_empty())
    }

    /// Solves for every entry of a term that is not `NonFinite`. The inner error is why there is no value.
    pub(crate) fn solve(
        self,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Result<Real, Reason>, Error> {
        let solved = self.substitute(&mut |entry| match store.exact(entry, budget) {
            Ok(value) => Ok(value.into()),
            // One fraction that is too long does not keep the rest of a property from deciding.
            Err(Error::Limit(Limit::Precision(cause))) => {
                Ok(Self::Undefined(Reason::precision(cause)))
            }
            Err(error) => Err(error),
        })?;
        match solved {
            Self::Number(value) => Ok(Ok(value)),
            Self::Undefined(reason) => Ok(Err(reason)),
            _ => unreachable!("a ground term without entries is a number or undefined"),
        }
    }
}
