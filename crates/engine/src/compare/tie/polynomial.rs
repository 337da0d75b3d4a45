//! Ties between polynomials in entries, which show once the products are multiplied out.
//!
//! A split measure is a sum of products. `P(F a(s) | b(t))` becomes p + (1 - p) q, and the user may
//! compare that with 1 - (1 - p)(1 - q). The two are one polynomial, whatever p and q are.

use std::collections::BTreeMap;

use hyperpctl_number::Rational;
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;

use super::relations::Relations;
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::formula::operator::Operator;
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
    let Some(Polynomial(mut monomials)) = Polynomial::of(term, context)? else {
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

impl Polynomial {
    fn constant(value: Rational) -> Self {
        let mut polynomial = Self::default();
        polynomial.add(Vec::new(), value);
        polynomial
    }

    /// `None` if the term is no polynomial with rational coefficients, or has too many monomials.
    fn of(term: &Ground, context: &mut Context) -> Result<Option<Self>, Error> {
        context.budget.check()?;
        Ok(match term {
            Ground::Number(value) => value.as_rational().cloned().map(Self::constant),
            Ground::Entry(entry) => Some(Self::of_entry(*entry, context)?),
            Ground::Sum(number, multiples) => {
                let mut sum = number.as_rational().cloned().map(Self::constant);
                for (term, factor) in multiples {
                    let (Some(sum), Some(summand)) = (&mut sum, Self::of(term, context)?) else {
                        return Ok(None);
                    };
                    sum.add_multiple(summand, factor);
                }
                sum
            }
            Ground::Combine(Operator::Multiply, operands) => {
                let mut product = Self::constant(Rational::ONE);
                for operand in operands {
                    match Self::of(operand, context)?.and_then(|factor| product.times(&factor)) {
                        Some(larger) => product = larger,
                        None => return Ok(None),
                    }
                }
                Some(product)
            }
            _ => None,
        })
    }

    /// Of entries that add up to 1, one is written in the others, so that they are unrelated.
    fn of_entry(entry: Entry, context: &mut Context) -> Result<Self, Error> {
        let Context { ties, store, budget, .. } = context;
        if let Some(value) = store.known(entry, budget)? {
            return Ok(Self::constant(value));
        }
        let Some(others) = ties.relations.others(entry, store, budget)? else {
            return Ok(Self(BTreeMap::from([(vec![entry], Rational::ONE)])));
        };
        let mut rest = Self::constant(Rational::ONE);
        for other in others {
            rest.add_multiple(Self::of_entry(other, context)?, &Rational::NEG_ONE);
        }
        Ok(rest)
    }

    fn add_multiple(&mut self, other: Self, factor: &Rational) {
        for (monomial, coefficient) in other.0 {
            self.add(monomial, coefficient * factor);
        }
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
