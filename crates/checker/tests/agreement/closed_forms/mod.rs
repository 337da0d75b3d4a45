//! Chains that are made to break a bound or a precondition, with values known in closed form.
//!
//! Random chains are too short for roundings to add up, and their values are too far apart for a
//! wrong cancellation to show. Here all roundings err to one side, probabilities go down to 1e-400,
//! and values that must not cancel agree to 30 digits.

mod far_sums;
mod gambles;
mod methods;
mod preconditions;
mod roundings;
mod underflow;

use hyperpctl::{Checker, Model, Options, Properties, Property, Query, Stats, Value, Verdict};
use hyperpctl_number::{Rational, parse_rational};

fn number(text: &str) -> Rational {
    parse_rational(text).unwrap()
}

fn checker(model: &str, options: Options) -> Checker<'static> {
    Checker::owning(Model::parse(model).unwrap(), Properties::default(), options).unwrap()
}

fn check(model: &str, formula: &str, options: Options) -> (Verdict, Stats) {
    let mut checker = checker(model, options);
    let outcome = checker.check(&Property::parse(formula).unwrap()).unwrap();
    (outcome.verdict, checker.stats())
}

/// Asserts that the bounds on a `term` hold its `expected` value, without any tolerance, at the one
/// assignment that the `filter` admits.
#[track_caller]
fn assert_encloses(
    model: &str,
    term: &str,
    filter: &str,
    expected: &Rational,
    options: Options,
) -> Stats {
    let mut checker = checker(model, options);
    let query = Query::parse(term, Some(filter)).unwrap();
    let mut values = Vec::new();
    checker.eval(&query, |row| values.push(row.value)).unwrap();

    let [Value::Between { lower, upper, .. }] = values[..] else { panic!("{term}: {values:?}") };
    let bounds = Rational::try_from(lower).unwrap()..=Rational::try_from(upper).unwrap();
    assert!(
        bounds.contains(expected),
        "{term} is about {:e}, and not within [{lower:e}, {upper:e}]",
        expected.to_f64().value()
    );
    checker.stats()
}
