//! The operators that measure runs: `P`, `R` and `S`, and Storm's `T` and `LRA`.

use super::expression::name;
use super::filter;
use super::run::{number, quoted, state};
use crate::cursor::Cursor;
use crate::lexer::Token;
use crate::operators::{Optimum, Relation};
use crate::parser::{Context, Parsed, Parser};
use crate::path::{self, is_temporal, path};
use crate::tree::{Expr, Horizon, Kind, Path};

#[derive(Clone, Copy)]
enum Operator {
    Probability,
    LongRun,
    Reward,
    /// The expected number of steps.
    Time,
}

/// The `>=0.5` of `P>=0.5 [ … ]`.
struct Threshold {
    relation: Relation,
    value: Expr,
}

impl Threshold {
    /// A bound holds for all schedulers if it does for the one that comes nearest to breaking it.
    fn worst_case(&self) -> Option<Optimum> {
        match self.relation {
            Relation::AtLeast | Relation::Greater => Some(Optimum::Min),
            Relation::AtMost | Relation::Less => Some(Optimum::Max),
            Relation::Equal | Relation::Unequal => None,
        }
    }
}

/// Consumes an operator with its operands, if one starts here.
pub(super) fn measure(parser: &mut Parser) -> Parsed<Option<Expr>> {
    refuse_what_is_left_out(parser)?;
    let Some(operator) = operator(parser)? else {
        return Ok(None);
    };
    let start = parser.cursor.start();
    let place = parser.cursor.span();
    let mut optimum = Optimum::ending(parser.cursor.text());
    parser.cursor.advance()?;

    let reward = match operator {
        Operator::Reward => structure(parser, start)?,
        _ => number(1, &place),
    };
    if matches!(parser.cursor.text(), "min" | "max") {
        optimum = Optimum::ending(parser.cursor.text());
        parser.cursor.advance()?;
    }
    let threshold = threshold(parser)?;

    parser.cursor.require("[")?;
    let kind = match operator {
        Operator::Probability => probability(parser)?,
        Operator::LongRun => {
            Kind::LongRun(Box::new(parser.within(Context::Plain, parser.grammar.state_formula)?))
        }
        Operator::Reward | Operator::Time => {
            Kind::Reward(Box::new(reward), Box::new(horizon(parser)?))
        }
    };
    let braced = filter::braced(parser)?;
    parser.cursor.require("]")?;

    let mut measure = parser.node(start, kind);
    if let Some(optimum) = optimum.or(threshold.as_ref().and_then(Threshold::worst_case)) {
        measure = parser.node(start, Kind::Optimal(optimum, Box::new(measure)));
    }
    let is_formula = threshold.is_some();
    if let Some(Threshold { relation, value }) = threshold {
        measure = parser.node(start, Kind::Compare(relation, Box::new([measure, value])));
    }
    Ok(Some(match braced {
        Some(braced) if is_formula => braced.of_formula(measure),
        Some(braced) => braced.of_term(measure)?,
        None => measure,
    }))
}

fn refuse_what_is_left_out(parser: &Parser) -> Parsed<()> {
    let cursor = &parser.cursor;
    let message = match cursor.text() {
        "A" if cursor.peek()? == Token::Symbol("[") => {
            "the path quantifier `A` is not supported; `P>=1` says that a path formula holds almost surely"
        }
        "E" if cursor.peek()? == Token::Symbol("[") => {
            "the path quantifier `E` is not supported; `P>0` says that a path formula holds with some probability"
        }
        "<" if cursor.peek()? == Token::Symbol("<") => {
            "the coalition operator `<<…>>` is not supported"
        }
        _ => return Ok(()),
    };
    Err(cursor.span().error(message))
}

/// The operator that the current token is, if any.
fn operator(parser: &Parser) -> Parsed<Option<Operator>> {
    let word = parser.cursor.text();
    let stem = word.strip_suffix("min").or(word.strip_suffix("max")).unwrap_or(word);
    let operator = match stem {
        "P" => Operator::Probability,
        "S" | "LRA" => Operator::LongRun,
        "R" => Operator::Reward,
        "T" => Operator::Time,
        _ => return Ok(None),
    };

    // PRISM does not reserve Storm's words, and `T` is a usual name for a step bound.
    let is_reserved = matches!(word, "P" | "Pmin" | "Pmax" | "R" | "Rmin" | "Rmax" | "S");
    Ok(if is_reserved || has_operands(parser.cursor.clone())? { Some(operator) } else { None })
}

/// Whether `=?` follows the word at `ahead`, or a comparison with plain arithmetic and then `[`.
fn has_operands(mut ahead: Cursor) -> Parsed<bool> {
    ahead.advance()?;
    if ahead.at("=") {
        return Ok(ahead.peek()? == Token::Symbol("?"));
    }
    if !matches!(ahead.token(), Token::Symbol("<" | "<=" | ">=" | ">")) {
        return Ok(false);
    }

    loop {
        ahead.advance()?;
        while ahead.at("(") || ahead.at("-") {
            ahead.advance()?;
        }
        if !matches!(ahead.token(), Token::Number | Token::Word) {
            return Ok(false);
        }

        ahead.advance()?;
        while ahead.at(")") {
            ahead.advance()?;
        }
        if !matches!(ahead.token(), Token::Symbol("+" | "-" | "*" | "/" | "^")) {
            return Ok(ahead.at("["));
        }
    }
}

/// The reward structure in `{"time"}` or `{2}`. Without braces it is the first.
fn structure(parser: &mut Parser, start: usize) -> Parsed {
    let place = parser.cursor.since(start);
    if !parser.cursor.take("{")? {
        return Ok(Expr { kind: Kind::FirstReward(state(&place)), span: place });
    }

    let choice_start = parser.cursor.start();
    let kind = if matches!(parser.cursor.token(), Token::Quoted(_)) {
        Kind::Apply(name(parser, "a reward structure")?, vec![state(&place)])
    } else {
        let index = parser.within(Context::Constant, parser.grammar.state_formula)?;
        match &index.kind {
            Kind::Number(index_value) => {
                Kind::Apply(quoted(&index_value.to_string(), &index.span), vec![state(&place)])
            }
            _ => Kind::NumberedReward(Box::new(index), state(&place)),
        }
    };
    let structure = parser.node(choice_start, kind);
    parser.cursor.require("}")?;
    Ok(structure)
}

/// `>=0.5` and its kin, or `=?`, which is none.
fn threshold(parser: &mut Parser) -> Parsed<Option<Threshold>> {
    let relation = match parser.relation() {
        Some(Relation::Unequal) | None => {
            return Err(parser.cursor.expected("`=?` or a bound such as `>=0.5`"));
        }
        Some(relation) => relation,
    };
    parser.cursor.advance()?;
    if relation == Relation::Equal && parser.cursor.take("?")? {
        return Ok(None);
    }

    let value = parser.within(Context::Plain, parser.grammar.state_formula)?;
    Ok(Some(Threshold { relation, value }))
}

/// `path`, or Storm's `path || path`.
fn probability(parser: &mut Parser) -> Parsed<Kind> {
    let event = path(parser)?;
    if !parser.at_storm_condition() {
        return Ok(Kind::Probability(Box::new(event)));
    }

    let place = parser.cursor.span();
    parser.cursor.advance()?;
    let condition = path(parser)?;
    // Whoever writes `F a || b` is more likely to mean a disjunction.
    if matches!(&condition, Path::Formula(formula) if !is_temporal(formula)) {
        return Err(place.error(
            "here `||` gives a condition, as in `F a || F b`; a disjunction is written `|`",
        ));
    }
    Ok(Kind::Given(Box::new([event, condition])))
}

fn horizon(parser: &mut Parser) -> Parsed<Horizon> {
    if parser.cursor.take_word("LRA")? {
        return Ok(Horizon::LongRun);
    }

    let horizon = path::horizon(parser)?;
    if parser.at_storm_condition() {
        return Err(parser
            .cursor
            .span()
            .error("a reward under a condition, `||`, is not supported"));
    }
    Ok(horizon)
}
