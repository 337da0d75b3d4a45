//! A ground term as one flat sum.

use hyperpctl_number::Rational;
use smallvec::SmallVec;

use crate::compare::ground::Ground;
use crate::formula::operator::Operator;
use crate::store::Entry;

/// A rational number, plus multiples of entries, plus multiples of other terms.
#[derive(Default)]
pub(super) struct Multiples {
    pub(super) constant: Rational,
    /// An entry may come more than once.
    pub(super) entries: SmallVec<[(Entry, Rational); 4]>,
    pub(super) others: Vec<(Ground, Rational)>,
}

impl Multiples {
    pub(super) fn of(term: &Ground) -> Self {
        let mut multiples = Self::default();
        multiples.add(term, Rational::ONE);
        multiples
    }

    fn add(&mut self, term: &Ground, factor: Rational) {
        match term {
            Ground::Entry(entry) => self.entries.push((*entry, factor)),
            Ground::Sum(number, multiples) => {
                match number.as_rational() {
                    Some(number) => self.constant += number * &factor,
                    None => self.others.push((Ground::Number(number.clone()), factor.clone())),
                }
                for (inner, inner_factor) in multiples {
                    self.add(inner, inner_factor * &factor);
                }
            }
            _ => match as_multiple(term) {
                Some((inner, inner_factor)) => self.add(inner, inner_factor * factor),
                None => self.others.push((term.clone(), factor)),
            },
        }
    }

    pub(super) fn into_ground(self) -> Ground {
        let Self { constant, entries, mut others } = self;
        if entries.is_empty() && others.is_empty() {
            return constant.into();
        }
        others.push((constant.into(), Rational::ONE));
        others.extend(entries.into_iter().map(|(entry, factor)| (Ground::Entry(entry), factor)));
        Ground::sum(others)
    }
}

/// The two operands of a product with a rational number, such as `x(s) * P(F a(s))` becomes.
fn as_multiple(term: &Ground) -> Option<(&Ground, &Rational)> {
    let Ground::Combine(Operator::Multiply, operands) = term else {
        return None;
    };
    match &operands[..] {
        [Ground::Number(factor), other] | [other, Ground::Number(factor)] => {
            Some((other, factor.as_rational()?))
        }
        _ => None,
    }
}
