//! Ties between polynomials in entries, which show once the products are multiplied out.
//!
//! A split measure is a sum of products. `P(F a(s) | b(t))` becomes p + (1 - p) q, and the user may
//! compare that with 1 - (1 - p)(1 - q). The two are one polynomial, whatever p and q are.

use std::collections::BTreeMap;

use hyperpctl_number::{Rational, Real};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;

use super::relations::Relations;
use crate::compare::arithmetic::{Arithmetic, Halt};
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::formula::operator::{Function, Operator};
use crate::store::Entry;

/// Multiplying out is given up at more monomials than these.
const MAX_MONOMIALS: usize = 1 << 16;

/// The coefficient of each product of entries, which ascend within it. No coefficient is 0.
#[derive(Default)]
struct Polynomial(BTreeMap<Vec<Entry>, Rational>);

/// The number that a term is, if all its entries cancel when it is multiplied out.
pub(crate) fn multiplied_out(
    term: &Ground,
    context: &mut Context,
) -> Result<Option<Rational>, Error> {
    if !context.uses(Reduction::Split) || !can_cancel(term, &context.ties.relations) {
        return Ok(None);
    }
    let Some(Polynomial(mut monomials)) = term.evaluate(&mut Polynomials { context })? else {
        return Ok(None);
    };
    let constant = monomials.remove(&Vec::new()).unwrap_or_default();
    Ok(monomials.is_empty().then_some(constant))
}

/// Whether anything may cancel that did not when the term was made.
fn can_cancel(term: &Ground, relations: &Relations) -> bool {
    match term {
        Ground::Sum(_, multiples) => {
            multiples.iter().any(|(term, _)| can_cancel(term, relations))
                || relations.adds_outcomes(multiples)
        }
        Ground::Combine(Operator::Multiply, _) => true,
        _ => false,
    }
}

/// Polynomials with rational coefficients, and not too many monomials.
struct Polynomials<'a> {
    context: &'a mut Context,
}

impl Arithmetic for Polynomials<'_> {
    type Value = Polynomial;

    fn number(&mut self, number: &Real) -> Result<Polynomial, Halt> {
        let value = number.as_rational().ok_or(Halt::Inexpressible)?;
        Ok(Polynomial::constant(value.clone()))
    }

    /// Of entries that add up to 1, one is written in the others, so that they are unrelated.
    fn entry(&mut self, entry: Entry) -> Result<Polynomial, Halt> {
        let Context { ties, store, budget, .. } = self.context;
        if let Some(value) = store.known(entry, budget)? {
            return Ok(Polynomial::constant(value));
        }
        let Some(others) = ties.relations.others(entry, store, budget)? else {
            return Ok(Polynomial(BTreeMap::from([(vec![entry], Rational::ONE)])));
        };
        let mut rest = Polynomial::constant(Rational::ONE);
        for other in others {
            let other = self.entry(other)?;
            rest = rest.plus(self.scale(other, &Rational::NEG_ONE));
        }
        Ok(rest)
    }

    fn scale(&mut self, mut value: Polynomial, factor: &Rational) -> Polynomial {
        for coefficient in value.0.values_mut() {
            *coefficient *= factor;
        }
        value
    }

    fn combine(
        &mut self,
        operator: Operator,
        left: Polynomial,
        right: Polynomial,
    ) -> Result<Polynomial, Halt> {
        self.context.budget.check()?;
        match operator {
            Operator::Add => Ok(left.plus(right)),
            Operator::Multiply => left.times(&right).ok_or(Halt::Inexpressible),
            Operator::Min | Operator::Max => Err(Halt::Inexpressible),
        }
    }

    fn apply(&mut self, _: Function, _: Vec<Polynomial>) -> Result<Polynomial, Halt> {
        Err(Halt::Inexpressible)
    }
}

impl Polynomial {
    fn constant(value: Rational) -> Self {
        let mut polynomial = Self::default();
        polynomial.add(Vec::new(), value);
        polynomial
    }

    fn plus(mut self, other: Self) -> Self {
        for (monomial, coefficient) in other.0 {
            self.add(monomial, coefficient);
        }
        self
    }

    fn add(&mut self, monomial: Vec<Entry>, coefficient: Rational) {
        let sum = self.0.remove(&monomial).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }

    fn times(&self, other: &Self) -> Option<Self> {
        if self.0.len() * other.0.len() > MAX_MONOMIALS {
            return None;
        }
        let mut product = Self::default();
        for (own_monomial, own_coefficient) in &self.0 {
            for (other_monomial, other_coefficient) in &other.0 {
                let mut monomial = [&own_monomial[..], other_monomial].concat();
                monomial.sort_unstable();
                product.add(monomial, own_coefficient * other_coefficient);
            }
        }
        Some(product)
    }
}
