//! The rows of `eval`, its extremes, and comparisons with the exact value of a row.

use std::collections::BTreeMap;

use hyperpctl::{
    Checker, Error, Extreme, Model, Options, Properties, Property, Query, Row, Value, Verdict,
};
use hyperpctl_number::Rational;

use super::tally::Tally;
use super::verdicts::is_about_a_missing_value;
use crate::oracle::{Number, Oracle};
use crate::syntax::{Chain, Formula, Mentions, Term};

pub(crate) fn rows(checker: &mut Checker, query: &Query) -> Result<Vec<Row>, Error> {
    let mut rows = Vec::new();
    checker.eval(query, |row| rows.push(row))?;
    Ok(rows)
}

pub(crate) fn bounds(value: &Value) -> (f64, f64) {
    match *value {
        Value::Between { lower, upper, .. } => (lower, upper),
        _ => panic!("{value:?} is no enclosure"),
    }
}

/// Whether `value` is the `number`, or a tight enclosure of it unless it must be `exact`.
pub(super) fn shows(value: &Value, number: &Number, exact: bool) -> bool {
    match (value, number) {
        (Value::Infinity, Number::Infinity)
        | (Value::NegativeInfinity, Number::NegativeInfinity)
        | (Value::Undefined, Number::Nan) => true,
        (Value::Exact(text), Number::Exact(fraction)) => exact && *text == fraction.to_string(),
        (&Value::Between { lower, upper, .. }, Number::Exact(inside) | Number::Near(inside)) => {
            let size = lower.abs().max(upper.abs());
            !exact
                && upper - lower <= (1e-6 * size).max(1e-15)
                && Rational::try_from(lower).unwrap() <= *inside
                && *inside <= Rational::try_from(upper).unwrap()
        }
        _ => false,
    }
}

/// The text of `term`, made to name both variables so that they come in this order. A quotient
/// stays the whole term, since only that may divide by a constant 0.
fn over_two(term: &Term) -> String {
    match term {
        Term::Apply("/", sides) => format!("({}) / {}", over_two(&sides[0]), sides[1]),
        _ => format!("0 * x(v0) + 0 * x(v1) + {term}"),
    }
}

struct ExpectedRow {
    pair: [usize; 2],
    value: Option<Number>,
}

/// A term over `v0` and `v1`, with the oracle's values for the pairs that a filter admits.
pub(crate) struct Table<'a> {
    chain: &'a Chain,
    term: &'a Term,
    filter: &'a Formula,
    mentions: Mentions,
    expected: Vec<ExpectedRow>,
}

impl<'a> Table<'a> {
    /// The `filter` must have a truth for every pair.
    pub(crate) fn new(chain: &'a Chain, term: &'a Term, filter: &'a Formula) -> Self {
        let mut mentions = Mentions::default();
        mentions.add_formula(filter);
        mentions.add_term(term);

        let mut oracle = Oracle::new(chain);
        let mut expected = Vec::new();
        for first in 0..chain.states() {
            for second in 0..chain.states() {
                let pair = [first, second];
                if oracle.truth(filter, &pair).unwrap() {
                    expected.push(ExpectedRow { pair, value: oracle.value(term, &pair) });
                }
            }
        }
        Self { chain, term, filter, mentions, expected }
    }

    /// Whether some row is a real number that is not whole.
    pub(crate) fn has_fraction(&self) -> bool {
        let numbers = self.expected.iter().flat_map(|row| &row.value);
        numbers.filter_map(Number::finite).any(|number| !number.is_int())
    }

    fn has_gaps(&self) -> bool {
        self.expected.iter().any(|row| row.value.is_none())
    }

    fn query(&self) -> Query {
        Query::parse(&over_two(self.term), Some(&self.filter.to_string()))
            .unwrap_or_else(|error| panic!("{error}: {}", self.term))
    }

    /// Runs a `test` with a new checker for each of the `settings`, and panics at its complaint.
    fn under_each(
        &self,
        settings: &[Options],
        tally: &mut Tally,
        mut test: impl FnMut(&mut Checker, &mut Tally) -> Result<(), String>,
    ) {
        let Self { chain, term, filter, .. } = self;
        let model = Model::parse(&chain.to_string()).unwrap();
        let file = self.mentions.property_file();
        let definitions = Properties::parse(&file).unwrap();
        for options in settings {
            let mut checker = Checker::new(&model, &definitions, options.clone()).unwrap();
            if let Err(complaint) = test(&mut checker, tally) {
                panic!("{complaint}\n{file}{term} where {filter}\n{chain}{options:?}");
            }
            tally.add_work(checker.stats());
        }
    }

    /// Holds each row, first as an enclosure and then as a fraction, against the oracle.
    pub(crate) fn assert_rows(&self, settings: &[Options], tally: &mut Tally) {
        for row in &self.expected {
            match row.value {
                Some(Number::Exact(_) | Number::Near(_)) => tally.finite += 1,
                Some(Number::Infinity | Number::NegativeInfinity) => tally.infinite += 1,
                Some(Number::Nan) => tally.undefined += 1,
                None => {}
            }
        }

        let mut completions = Oracle::completions(self.chain);
        let mut query = self.query();
        self.under_each(settings, tally, |checker, tally| {
            for exact in [false, true] {
                query.exact = exact;
                match rows(checker, &query) {
                    Ok(found) => self.compare_rows(&found, exact, &mut completions)?,
                    Err(error) if self.has_gaps() && is_about_a_missing_value(&error) => {
                        tally.errors += 1;
                    }
                    Err(Error::Input(_)) if exact && self.mentions.is_irrational => {}
                    Err(Error::Limit(_)) if self.mentions.is_irrational => tally.undecided += 1,
                    Err(error) => return Err(error.to_string()),
                }
            }
            Ok(())
        });
    }

    /// A row that lacks a value may show one that it has whatever the missing values were.
    fn compare_rows(
        &self,
        found: &[Row],
        exact: bool,
        completions: &mut [Oracle],
    ) -> Result<(), String> {
        if found.len() != self.expected.len() {
            return Err(format!("{} rows in place of {}", found.len(), self.expected.len()));
        }
        for (row, ExpectedRow { pair, value }) in found.iter().zip(&self.expected) {
            let is_right = match value {
                Some(number) => shows(&row.value, number, exact),
                None => completions.iter_mut().all(|oracle| {
                    shows(&row.value, &oracle.value(self.term, pair).unwrap(), exact)
                }),
            };
            if !is_right || [row.states[0].index(), row.states[1].index()] != *pair {
                return Err(format!("{row:?} in place of {pair:?} {value:?}"));
            }
        }
        Ok(())
    }

    /// Holds `--min` and `--max` against the oracle. Where a row lacks a value, there may be an
    /// error, or an extreme that is one whatever the missing values were.
    pub(crate) fn assert_extremes(&self, settings: &[Options], tally: &mut Tally) {
        let mut completions = Oracle::completions(self.chain);
        let mut query = self.query();
        self.under_each(settings, tally, |checker, tally| {
            let extremes = [Extreme::Min, Extreme::Max].into_iter();
            for (which, exact) in extremes.flat_map(|which| [(which, true), (which, false)]) {
                query.exact = exact;
                query.extreme = Some(which);
                let found = match rows(checker, &query) {
                    Ok(found) => found,
                    Err(error) if self.has_gaps() && is_about_a_missing_value(&error) => continue,
                    Err(error) => return Err(error.to_string()),
                };
                if !completions.iter_mut().all(|oracle| self.is_extreme(&found, &query, oracle)) {
                    return Err(format!("{which:?} gives {found:?}"));
                }
                tally.tied += found.iter().filter(|row| row.tied).count();
            }
            Ok(())
        });
    }

    /// Whether `found` is one row that attains the extreme, or none if every row is `nan`. A tied row
    /// need not attain it, but its bounds must hold both values.
    fn is_extreme(&self, found: &[Row], query: &Query, completion: &mut Oracle) -> bool {
        let mut numbers = BTreeMap::new();
        for ExpectedRow { pair, value } in &self.expected {
            let number = value.clone().or_else(|| completion.value(self.term, pair)).unwrap();
            if number != Number::Nan {
                numbers.insert(*pair, number);
            }
        }
        let order = |left: &&Number, right: &&Number| left.compare(right).unwrap();
        let best = match query.extreme.unwrap() {
            Extreme::Min => numbers.values().min_by(order),
            Extreme::Max => numbers.values().max_by(order),
        };

        match (found, best) {
            ([row], Some(best)) => {
                let pair = [row.states[0].index(), row.states[1].index()];
                let is_right = |own: &Number| {
                    if row.tied { shows(&row.value, own, false) } else { own == best }
                };
                shows(&row.value, best, query.exact) && numbers.get(&pair).is_some_and(is_right)
            }
            ([], None) => true,
            _ => false,
        }
    }

    /// The term equals its longest fraction, and is less than a hair more. No enclosure shows that.
    pub(crate) fn assert_tie(&self, settings: &[Options], tally: &mut Tally) {
        self.assert_of_longest_fraction(settings, tally, |term, fraction| {
            format!("{term} = {fraction} & {term} < {fraction} + 1e-40")
        });
    }

    /// The term is within ever finer hairs of its longest fraction, and at last equals it.
    pub(crate) fn assert_near_ties(&self, settings: &[Options], tally: &mut Tally) {
        for claim in ["< # + 1e-20", "> # - 1e-45", "!= # + 1e-300", "= #"] {
            self.assert_of_longest_fraction(settings, tally, |term, fraction| {
                format!("{term} {}", claim.replace('#', &fraction.to_string()))
            });
        }
    }

    /// Checks a `claim` about the term and its longest fraction, at the pair that has that value.
    fn assert_of_longest_fraction(
        &self,
        settings: &[Options],
        tally: &mut Tally,
        claim: impl Fn(&Term, &Rational) -> String,
    ) {
        let fractions = self.expected.iter().filter_map(|row| match &row.value {
            Some(Number::Exact(fraction)) => Some((row.pair, fraction)),
            _ => None,
        });
        let Some(([first, second], fraction)) =
            fractions.max_by_key(|(_, fraction)| fraction.denominator())
        else {
            return;
        };

        let claim = claim(self.term, fraction);
        let text = format!("exists v0, v1. @{first}(v0) & @{second}(v1) & {claim}");
        let property = Property::parse(&text).unwrap();
        self.under_each(settings, tally, |checker, _| match checker.check(&property) {
            Ok(outcome) if outcome.verdict == Verdict::True => Ok(()),
            other => Err(format!("{other:?} for {text}")),
        });
    }
}
