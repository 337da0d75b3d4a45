//! Writes out `all`, `any`, `sum`, `max` and `min`, with one case for each value of the range.

use std::collections::HashSet;

use hyperpctl_engine::typed::{Operator, Term};
use hyperpctl_logic::{Aggregate, Connective, Expr, Fold, Name, Range};
use hyperpctl_model::Constant;
use hyperpctl_number::Rational;
use hyperpctl_quantity::NonFinite;
use hyperpctl_text::{Error, Span};

use super::case::{Case, CaseValue};
use super::fold;
use super::resolver::{Resolver, Typed};

pub(super) const MAX_VALUES: usize = 1_000_000;
pub(super) const TOO_MANY_VALUES: &str = "this range passes the size limit of 1,000,000 values";

impl Resolver<'_> {
    /// The resolver for a place inside ranges, whose variables have these values.
    pub(crate) fn in_cases(mut self, cases: &[Case]) -> Self {
        self.cases = cases.to_vec();
        self
    }

    /// The variables of the ranges around, each as `v = 3`.
    pub(super) fn shown_cases(&self) -> Vec<String> {
        self.cases.iter().map(Case::to_string).collect()
    }

    /// The `variable` with each value of the `range`, once.
    pub(crate) fn cases_of(&mut self, variable: &Name, range: &Range) -> Result<Vec<Case>, Error> {
        let constants =
            |values: Vec<Constant>| values.into_iter().map(CaseValue::Constant).collect();
        let values: Vec<CaseValue> = match range {
            Range::Interval(first, last) => constants(self.interval(first, last)?),
            Range::Set(members) => constants(self.set(members)?),
            Range::Values(name) => {
                let values = self.names.values_of(name)?;
                if values.len() > MAX_VALUES {
                    return Err(name.span.error(TOO_MANY_VALUES));
                }
                constants(values.to_vec())
            }
            Range::Sequences(observations) => self.listed_sequences(variable, observations)?,
            _ => return Err(variable.span.error("the values of this range cannot be listed")),
        };
        Ok(values
            .into_iter()
            .map(|value| Case { variable: variable.text.clone(), value })
            .collect())
    }

    fn interval(&mut self, first: &Expr, last: &Expr) -> Result<Vec<Constant>, Error> {
        let mut value = self.whole_end(first)?;
        let end = self.whole_end(last)?;
        if self.is_unevaluated {
            return Ok(Vec::new());
        }
        if &end - &value >= Rational::from(MAX_VALUES) {
            return Err(first.span.to(&last.span).error(TOO_MANY_VALUES));
        }

        let mut values = Vec::new();
        while value <= end {
            values.push(Constant::Number(value.clone().into()));
            value += Rational::ONE;
        }
        Ok(values)
    }

    fn whole_end(&mut self, end: &Expr) -> Result<Rational, Error> {
        match self.constant(end, "the end of a range")?.as_rational() {
            Some(value) if value.is_int() => Ok(value.clone()),
            _ if self.is_unevaluated => Ok(Rational::ZERO),
            _ => Err(end.span.error("the end of a range must be a whole number")),
        }
    }

    fn set(&mut self, members: &[Expr]) -> Result<Vec<Constant>, Error> {
        let mut values = Vec::new();
        let mut seen = HashSet::new();
        for member in members {
            let value = match self.typed(member)?.into_constant() {
                Some(value) => value,
                None if self.is_unevaluated => continue,
                None => return Err(member.span.error("a member of a range must be constant")),
            };
            if seen.insert(value.clone()) {
                values.push(value);
            }
        }
        Ok(values)
    }

    pub(super) fn ranged(
        &mut self,
        how: Fold,
        variable: &Name,
        range: &Range,
        body: &Expr,
        span: &Span,
    ) -> Result<Typed, Error> {
        if let Range::Sequences(observations) = range
            && let Some(typed) = self.over_sequences(how, variable, observations, body)?
        {
            return Ok(typed);
        }

        let cases = self.cases_of(variable, range)?;
        let connective = match how {
            Fold::All => Connective::And,
            Fold::Any => Connective::Or,
            Fold::Sum | Fold::Max | Fold::Min => {
                if let Some(term) = self.as_loop(how, variable, &cases, body)? {
                    return Ok(Typed::Term(term));
                }
                let terms = self.each_case(variable, cases, |resolver| resolver.term(body))?;
                return Ok(Typed::Term(join_terms(how, terms, span)?));
            }
        };
        let formulas = self.each_case(variable, cases, |resolver| resolver.formula(body))?;
        Ok(Typed::Formula(fold::connect(connective, formulas)))
    }

    /// The `body` in each of the `cases`. Even if none is evaluated, its faults are found.
    fn each_case<T>(
        &mut self,
        variable: &Name,
        cases: Vec<Case>,
        body: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        if cases.is_empty() || self.is_unevaluated {
            let value = CaseValue::Constant(Constant::Number(Rational::ZERO.into()));
            let sample = cases.into_iter().next();
            self.cases.push(sample.unwrap_or(Case { variable: variable.text.clone(), value }));
            self.unevaluated(body)?;
            self.cases.pop();
            return Ok(Vec::new());
        }

        let mut results = Vec::with_capacity(cases.len());
        for case in cases {
            self.names.budget.check()?;
            self.cases.push(case);
            results.push(body(self)?);
            self.cases.pop();
        }
        Ok(results)
    }
}

/// The aggregate of a `sum`, a `max` or a `min`.
pub(super) fn aggregate_of(how: Fold) -> Aggregate {
    match how {
        Fold::Max => Aggregate::Max,
        Fold::Min => Aggregate::Min,
        _ => Aggregate::Sum,
    }
}

fn join_terms(how: Fold, terms: Vec<Term>, span: &Span) -> Result<Term, Error> {
    let (operator, of_nothing) = match how {
        Fold::Max => (Operator::Max, Term::NonFinite(NonFinite::NegativeInfinity)),
        Fold::Min => (Operator::Min, Term::NonFinite(NonFinite::Infinity)),
        _ => (Operator::Add, Term::integer(0)),
    };
    if terms.is_empty() { Ok(of_nothing) } else { fold::combine(operator, terms, span) }
}
