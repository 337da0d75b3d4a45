//! Filters, in both spellings: `filter(max, p, states)` and `P=? [ … {states}{max} ]`.

use hyperpctl_text::{Span, did_you_mean};

use super::run::{for_all, for_some, guarded, number, state};
use crate::operators::{Aggregate, Connective, Relation};
use crate::parser::{Context, Parsed, Parser};
use crate::tree::{Expr, Kind, StateAggregate};

const OPERATORS: [&str; 14] = [
    "min", "max", "sum", "avg", "count", "first", "state", "forall", "exists", "argmin", "argmax",
    "print", "printall", "store",
];
const NO_RANGE: &str =
    "a `range` filter gives two values, and a property has one; ask for `min` and for `max`";

/// Some filters use an operand twice, so a nest of them doubles with each level.
const MAX_COPIED_BYTES: usize = 1 << 20;
const TOO_LARGE: &str =
    "these filters pass the size limit: written out, they repeat more than 1 MB of text";

/// The old spelling of a filter: `{states}`, with any `{min}` and `{max}` after it.
pub(super) struct Braced {
    states: Expr,
    wants_min: bool,
    wants_max: bool,
}

impl Braced {
    pub(super) fn of_formula(self, formula: Expr) -> Expr {
        let place = formula.span.clone();
        for_all(self.states, formula, &place)
    }

    pub(super) fn of_term(self, term: Expr) -> Parsed {
        let place = term.span.clone();
        let aggregate = match (self.wants_min, self.wants_max) {
            (false, false) => Aggregate::Only,
            (true, false) => Aggregate::Min,
            (false, true) => Aggregate::Max,
            (true, true) => return Err(place.error(NO_RANGE)),
        };
        Ok(over_states(aggregate, self.states, term, &place))
    }
}

/// Consumes the old spelling of a filter, if it is here.
pub(super) fn braced(parser: &mut Parser) -> Parsed<Option<Braced>> {
    if !parser.cursor.take("{")? {
        return Ok(None);
    }
    let mut braced = Braced { states: operand(parser)?, wants_min: false, wants_max: false };
    parser.cursor.require("}")?;

    while parser.cursor.take("{")? {
        if parser.cursor.take_word("min")? {
            braced.wants_min = true;
        } else if parser.cursor.take_word("max")? {
            braced.wants_max = true;
        } else {
            return Err(parser.cursor.expected("`min` or `max`"));
        }
        parser.cursor.require("}")?;
    }
    Ok(Some(braced))
}

/// Consumes what follows `filter(`, which began at `start`.
pub(super) fn filter(parser: &mut Parser, start: usize) -> Parsed {
    let copied_before = parser.copied_bytes;
    let operator = parser.cursor.span();
    parser.cursor.advance()?;
    parser.cursor.require(",")?;
    let subject = operand(parser)?;
    let states = if parser.cursor.take(",")? {
        operand(parser)?
    } else {
        Expr { kind: Kind::Bool(true), span: operator.clone() }
    };
    parser.cursor.require(")")?;

    let place = parser.cursor.since(start);
    if matches!(operator.text(), "avg" | "argmin" | "argmax") {
        let copied_inside = parser.copied_bytes - copied_before;
        parser.copied_bytes += place.text().len() + copied_inside;
        if parser.copied_bytes > MAX_COPIED_BYTES {
            return Err(place.error(TOO_LARGE));
        }
    }
    translate(&operator, states, subject, &place)
}

fn operand(parser: &mut Parser) -> Parsed {
    parser.within(Context::Plain, parser.grammar.state_formula)
}

/// `filter(operator, subject, states)`, which stands at `place`.
fn translate(operator: &Span, states: Expr, subject: Expr, place: &Span) -> Parsed {
    Ok(match operator.text() {
        "min" => over_states(Aggregate::Min, states, subject, place),
        "max" => over_states(Aggregate::Max, states, subject, place),
        "sum" | "+" => over_states(Aggregate::Sum, states, subject, place),
        "first" => over_states(Aggregate::First, states, subject, place),
        "state" => over_states(Aggregate::Only, states, subject, place),
        "forall" | "&" => for_all(states, subject, place),
        "exists" | "|" => for_some(states, subject, place),
        "count" => count(guarded(states, Connective::And, subject, place), place),
        "avg" => average(states, subject, place),
        "argmin" => attains(Aggregate::Min, states, subject, place),
        "argmax" => attains(Aggregate::Max, states, subject, place),
        // These write to PRISM's log, and leave the value as it is.
        "print" | "printall" | "store" => subject,
        "range" => return Err(operator.error(NO_RANGE)),
        other => {
            let hint = did_you_mean(other, OPERATORS);
            return Err(
                operator.error(format_args!("there is no filter operator `{other:.40}`{hint}"))
            );
        }
    })
}

fn over_states(aggregate: Aggregate, states: Expr, term: Expr, place: &Span) -> Expr {
    let variable = state(place);
    let parts = StateAggregate { aggregate, variable, scheduler: None, filter: states, term };
    Expr { kind: Kind::OverStates(Box::new(parts)), span: place.clone() }
}

fn count(states: Expr, place: &Span) -> Expr {
    over_states(Aggregate::Sum, states, number(1, place), place)
}

fn average(states: Expr, term: Expr, place: &Span) -> Expr {
    let total = over_states(Aggregate::Sum, states.clone(), term, place);
    let count = Expr { kind: Kind::MayBeZero(Box::new(count(states, place))), span: place.clone() };
    Expr { kind: Kind::Product(vec![(false, total), (true, count)]), span: place.clone() }
}

/// The formula that the current state is one of the `states` in which `term` has its `extreme`.
fn attains(extreme: Aggregate, states: Expr, term: Expr, place: &Span) -> Expr {
    let best = over_states(extreme, states.clone(), term.clone(), place);
    let is_best =
        Expr { kind: Kind::Compare(Relation::Equal, Box::new([term, best])), span: place.clone() };
    guarded(states, Connective::And, is_best, place)
}
