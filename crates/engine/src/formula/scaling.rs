//! What becomes of a term if all probabilities of one sequence are multiplied by some c > 0.
//!
//! It is read off the syntax. Each rule also holds where a value is infinite, `nan` or missing, since
//! multiplying by c changes no sign, and so none of those.

use hyperpctl_logic::{Aggregate, Relation};
use hyperpctl_number::{Rational, Real};

use super::operator::{Function, Operator};
use super::sequences::{Sequence, Shows};
use super::typed::{Formula, Term, Var, Written};

/// A higher degree would make the factors too long to be of use.
const MAX_DEGREE: i32 = 64;

#[derive(Clone, PartialEq)]
enum Scaling {
    /// The term is 0, infinite or `nan`, which has every degree.
    Any,
    /// It is multiplied by this power of c.
    Degree(Rational),
    /// This multiple of ln c is added to it, which is not known to be 0.
    Shift(Real),
}

impl Scaling {
    const UNCHANGED: Self = Self::Degree(Rational::ZERO);

    fn of_shift(shift: Real) -> Self {
        if shift.as_rational() == Some(&Rational::ZERO) {
            Self::UNCHANGED
        } else {
            Self::Shift(shift)
        }
    }

    /// One degree that it has. Of a term that has every degree, any would be sound.
    fn degree(&self) -> Option<Rational> {
        match self {
            Self::Any => Some(Rational::ZERO),
            Self::Degree(degree) => Some(degree.clone()),
            Self::Shift(_) => None,
        }
    }

    fn shift(&self) -> Option<Real> {
        match self {
            Self::Shift(shift) => Some(shift.clone()),
            _ => self.degree().filter(Rational::is_zero).map(Real::from),
        }
    }

    /// The scaling that two terms share.
    fn common(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Any, degree @ Self::Degree(_)) | (degree @ Self::Degree(_), Self::Any) => {
                Some(degree)
            }
            (own, other) => (own == other).then_some(own),
        }
    }

    fn of_sum(self, other: Self) -> Option<Self> {
        if self.degree().is_some() && other.degree().is_some() {
            return self.common(other);
        }
        Some(Self::of_shift(self.shift()?.plus(&other.shift()?).ok()?))
    }
}

impl Term {
    /// Its degree, if it is homogeneous in the probabilities of the sequence `var`, and that is whole.
    pub(crate) fn degree(&self, var: Var) -> Option<i32> {
        let degree = scaling(self, var)?.degree().filter(Rational::is_int)?;
        i32::try_from(degree.numerator()).ok().filter(|degree| degree.abs() <= MAX_DEGREE)
    }
}

impl Formula {
    /// Whether its truth depends only on the ratios between the probabilities of the sequence `var`.
    pub(crate) fn is_scale_free(&self, var: Var) -> bool {
        let are_alike = |sides: &[Written]| common(sides.iter().map(|side| &side.term), var);
        match self {
            Self::Constant(_) | Self::Atom(..) => true,
            Self::Not(only) | Self::Quantify(_, _, only) | Self::AnySequence(_, only) => {
                only.is_scale_free(var)
            }
            Self::Connect(_, operands) => operands.iter().all(|operand| operand.is_scale_free(var)),
            Self::Compare(_, sides) => are_alike(&sides[..]).is_some(),
            Self::Within(terms) => are_alike(&terms[..]).is_some(),
            Self::IsNumber(term) => scaling(term, var).is_some(),
        }
    }

    /// Its sides, if it says that two sums of multiples of the probabilities of the sequence `var` differ.
    pub fn as_linear_inequation(&self, var: Var) -> Option<&[Written; 2]> {
        let sides = match self {
            Self::Compare(Relation::Unequal, sides) => sides,
            Self::Not(operand) => match &**operand {
                Self::Compare(Relation::Equal, sides) => sides,
                _ => return None,
            },
            _ => return None,
        };
        sides.iter().all(|side| is_linear(&side.term, var)).then_some(sides)
    }
}

fn common<'a>(terms: impl IntoIterator<Item = &'a Term>, var: Var) -> Option<Scaling> {
    let mut scalings = terms.into_iter().map(|term| scaling(term, var));
    let first = scalings.next()??;
    scalings.try_fold(first, |so_far, next| so_far.common(next?))
}

/// `None` if no rule tells.
fn scaling(term: &Term, var: Var) -> Option<Scaling> {
    // A sum of n terms would be shifted n times.
    let of_aggregate = |term| scaling(term, var).filter(|own| own.degree().is_some());
    match term {
        Term::Shows(shows) if is_of(shows, var) => Some(Scaling::Degree(Rational::ONE)),
        _ if is_zero(term) => Some(Scaling::Any),
        Term::NonFinite(_) => Some(Scaling::Any),
        Term::Constant(_)
        | Term::Atom(..)
        | Term::Counter(_)
        | Term::Measure(_)
        | Term::Shows(_) => Some(Scaling::UNCHANGED),
        Term::Indicator(formula) => formula.is_scale_free(var).then_some(Scaling::UNCHANGED),
        Term::Combine(Operator::Add, summands) => {
            let mut scalings = summands.iter().map(|summand| scaling(summand, var));
            scalings.try_fold(Scaling::Any, |so_far, next| so_far.of_sum(next?))
        }
        Term::Combine(Operator::Multiply, factors) => of_product(factors, var),
        Term::Combine(Operator::Min | Operator::Max, operands) => common(operands, var),
        Term::Apply(function, arguments) => of_function(*function, arguments, var),
        Term::Conditional(condition, branches) => {
            common(&branches[..], var).filter(|_| condition.is_scale_free(var))
        }
        Term::OverStates(over) => {
            of_aggregate(&over.term).filter(|_| over.filter.is_scale_free(var))
        }
        Term::OverValues(over) => of_aggregate(&over.term),
        Term::OverSequences(over) => of_aggregate(&over.term),
    }
}

fn of_product(factors: &[Term], var: Var) -> Option<Scaling> {
    let mut constant = Real::from(Rational::ONE);
    let mut others = Vec::new();
    for factor in factors {
        match factor {
            Term::Constant(value) => constant = constant.times(value).ok()?,
            _ => others.push(scaling(factor, var)?),
        }
    }
    if let [Scaling::Shift(shift)] = &others[..] {
        return Some(Scaling::of_shift(shift.times(&constant).ok()?));
    }
    let add_degree = |sum, factor: &Scaling| Some(sum + factor.degree()?);
    others.iter().try_fold(Rational::ZERO, add_degree).map(Scaling::Degree)
}

fn of_function(function: Function, arguments: &[Term], var: Var) -> Option<Scaling> {
    let scalings: Vec<Scaling> =
        arguments.iter().map(|argument| scaling(argument, var)).collect::<Option<_>>()?;
    if scalings.iter().all(|own| own.degree() == Some(Rational::ZERO)) {
        return Some(Scaling::UNCHANGED);
    }
    Some(match (function, &scalings[0], arguments) {
        (Function::Abs, own, _) => Scaling::Degree(own.degree()?),
        (Function::Ln, own, _) => Scaling::of_shift(own.degree()?.into()),
        (Function::Divide, Scaling::Shift(shift), [_, Term::Constant(divisor)]) => {
            Scaling::of_shift(shift.over(divisor).ok()?)
        }
        (Function::Divide, dividend, _) => {
            Scaling::Degree(dividend.degree()? - scalings[1].degree()?)
        }
        (Function::Power, base, [_, Term::Constant(exponent)]) => {
            Scaling::Degree(base.degree()? * exponent.as_rational()?)
        }
        _ => return None,
    })
}

/// Whether a `term` is a sum of multiples of the probabilities of the sequence `var`.
fn is_linear(term: &Term, var: Var) -> bool {
    let has_it = |shown: Vec<&Shows>| shown.into_iter().any(|shows| is_of(shows, var));
    match term {
        Term::Shows(shows) => is_of(shows, var),
        Term::Combine(Operator::Add, summands) => {
            summands.iter().all(|summand| is_linear(summand, var))
        }
        Term::Combine(Operator::Multiply, factors) => {
            let varying: Vec<&Term> =
                factors.iter().filter(|factor| has_it(factor.shown())).collect();
            matches!(varying[..], [only] if is_linear(only, var))
        }
        Term::Apply(Function::Divide, operands) => {
            is_linear(&operands[0], var) && !has_it(operands[1].shown())
        }
        Term::Conditional(condition, branches) => {
            !has_it(condition.shown()) && branches.iter().all(|branch| is_linear(branch, var))
        }
        Term::OverStates(over) if over.aggregate == Aggregate::Sum => {
            !has_it(over.filter.shown()) && is_linear(&over.term, var)
        }
        Term::OverValues(over) if over.aggregate == Aggregate::Sum => is_linear(&over.term, var),
        _ => is_zero(term),
    }
}

fn is_of(shows: &Shows, var: Var) -> bool {
    shows.sequence == Sequence::Bound(var)
}

fn is_zero(term: &Term) -> bool {
    matches!(term, Term::Constant(value) if value.as_rational() == Some(&Rational::ZERO))
}
