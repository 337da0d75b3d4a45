//! Sums, products and functions.
//!
//! Constants without a real result, as in `1 / 0` and `ln(0)`, are a slip and so an error. If they
//! come from the variable of a range, they are left for the engine, which knows infinities.

use hyperpctl_engine::typed::{Function, Operator, Term};
use hyperpctl_logic::{self as logic, Expr, Kind};
use hyperpctl_number::{Rational, Real};
use hyperpctl_text::{Error, Span};

use super::fold;
use super::resolver::{Mark, Resolver, Typed};

const DIVISION_BY_ZERO: &str = "division by zero";

/// What becomes of constants for which an operation has no real result.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Undefined {
    IsError,
    IsLeftToEngine,
}

impl Resolver<'_> {
    /// What `eval` asks for. There a whole term may divide by a constant 0.
    pub(crate) fn subject(&mut self, expr: &Expr) -> Result<Typed, Error> {
        match &expr.kind {
            Kind::Product(factors) => {
                Ok(Typed::Term(self.product(factors, Undefined::IsLeftToEngine, &expr.span)?))
            }
            _ => self.typed(expr),
        }
    }

    pub(super) fn arithmetic(&mut self, expr: &Expr) -> Result<Term, Error> {
        let span = &expr.span;
        match &expr.kind {
            Kind::Number(value) => Ok(Term::Constant(value.clone().into())),
            Kind::Negate(operand) => fold::negate(self.term(operand)?, span),
            Kind::Sum(summands) => {
                let mut terms = Vec::new();
                for (is_subtracted, summand) in summands {
                    let term = self.term(summand)?;
                    terms.push(if *is_subtracted { fold::negate(term, span)? } else { term });
                }
                fold::combine(Operator::Add, terms, span)
            }
            Kind::Product(factors) => self.product(factors, Undefined::IsError, span),
            Kind::MayBeZero(divisor) => self.term(divisor),
            Kind::Call(function, arguments) => self.call(*function, arguments, span),
            _ => self.measure(expr),
        }
    }

    /// What becomes of undefined constants among the terms since `start`.
    fn undefined_since(&self, start: Mark) -> Undefined {
        if self.is_unevaluated || self.has_used_case_since(start) {
            Undefined::IsLeftToEngine
        } else {
            Undefined::IsError
        }
    }

    /// The constant factors are multiplied in their order, which keeps `ln(9) / ln(3)` exact.
    fn product(
        &mut self,
        factors: &[(bool, Expr)],
        zero_divisor: Undefined,
        span: &Span,
    ) -> Result<Term, Error> {
        let mut constant = Real::from(Rational::ONE);
        let mut multipliers = Vec::new();
        let mut divisors = Vec::new();
        for (divides, factor) in factors {
            let start = self.mark();
            let term = self.term(factor)?;
            let may_be_zero = zero_divisor == Undefined::IsLeftToEngine
                || matches!(factor.kind, Kind::MayBeZero(_))
                || self.undefined_since(start) == Undefined::IsLeftToEngine;
            match (divides, &term) {
                (false, Term::Constant(value)) => {
                    constant = constant.times(value).map_err(|cause| factor.span.error(cause))?;
                }
                (false, _) => multipliers.push(term),
                (true, Term::Constant(value)) => match constant.over(value) {
                    Ok(quotient) => constant = quotient,
                    Err(_) if may_be_zero => divisors.push(term),
                    Err(cause) => return Err(factor.span.error(cause)),
                },
                (true, _) => divisors.push(term),
            }
        }
        multipliers.push(Term::Constant(constant));

        // Even with infinities, x / y is x * (1 / y). So a long chain of divisions need not nest.
        let last_divisor = divisors.pop();
        for divisor in divisors {
            multipliers.push(Term::integer(1).over(divisor));
        }
        let product = fold::combine(Operator::Multiply, multipliers, span)?;
        Ok(match last_divisor {
            Some(divisor) => product.over(divisor),
            None => product,
        })
    }

    fn call(
        &mut self,
        function: logic::Function,
        arguments: &[Expr],
        span: &Span,
    ) -> Result<Term, Error> {
        let start = self.mark();
        let mut terms = Vec::new();
        for argument in arguments {
            terms.push(self.term(argument)?);
        }
        let undefined = self.undefined_since(start);
        let apply = |function, terms| apply(function, terms, undefined, span);

        match function {
            logic::Function::Min => fold::combine(Operator::Min, terms, span),
            logic::Function::Max => fold::combine(Operator::Max, terms, span),
            logic::Function::Abs => apply(Function::Abs, terms),
            logic::Function::Exp => apply(Function::Exp, terms),
            logic::Function::Ln => apply(Function::Ln, terms),
            logic::Function::Floor => apply(Function::Floor, terms),
            logic::Function::Pow => power(terms, undefined, span),
            logic::Function::Mod => {
                if undefined == Undefined::IsError && is_constant(&terms[1], &Rational::ZERO) {
                    return Err(arguments[1].span.error(DIVISION_BY_ZERO));
                }
                apply(Function::Modulo, terms)
            }
            logic::Function::Log => {
                if undefined == Undefined::IsError && is_constant(&terms[1], &Rational::ONE) {
                    return Err(span.error("a logarithm to base 1 is undefined"));
                }
                let logarithms = terms.into_iter().map(|term| apply(Function::Ln, vec![term]));
                apply(Function::Divide, logarithms.collect::<Result<_, _>>()?)
            }
            logic::Function::Ceil => {
                let mirrored = fold::negate(terms.remove(0), span)?;
                fold::negate(apply(Function::Floor, vec![mirrored])?, span)
            }
            // As in PRISM, a tie goes up.
            logic::Function::Round => {
                terms.push(Term::Constant((Rational::ONE / Rational::from(2)).into()));
                apply(Function::Floor, vec![fold::combine(Operator::Add, terms, span)?])
            }
            _ => Err(span.error(format_args!("`{function}` cannot be computed"))),
        }
    }
}

fn is_constant(term: &Term, value: &Rational) -> bool {
    matches!(term, Term::Constant(own) if own.as_rational() == Some(value))
}

fn apply(
    function: Function,
    arguments: Vec<Term>,
    undefined: Undefined,
    span: &Span,
) -> Result<Term, Error> {
    match fold::apply(function, &arguments) {
        Some(Ok(value)) => Ok(Term::Constant(value)),
        Some(Err(cause)) if undefined == Undefined::IsError => Err(span.error(cause)),
        _ => Ok(Term::Apply(function, arguments)),
    }
}

/// The engine knows all the powers of 0 and of negative numbers, some of which are infinite or `nan`.
fn power(arguments: Vec<Term>, mut undefined: Undefined, span: &Span) -> Result<Term, Error> {
    if let Term::Constant(base) = &arguments[0]
        && base.compare(&Rational::ZERO.into()).is_ok_and(|sign| sign.is_le())
    {
        undefined = Undefined::IsLeftToEngine;
    }
    apply(Function::Power, arguments, undefined, span)
}
