//! The operators that measure runs: `P`, `S` and `R`, their best and worst cases, and step bounds.

use hyperpctl_text::Error;

use crate::cursor::{Cursor, excerpt};
use crate::lexer::Token;
use crate::operators::{Fold, Optimum};
use crate::parser::{Context, Parsed, Parser};
use crate::path::{horizon, is_temporal, path};
use crate::tree::{Expr, Kind, Name, Path};

const REWARD_FORM: &str =
    "the reward operator takes its reward in braces, as in `R{\"time\"(s)}(F done(s))`";

/// Consumes a `P`, an `S` or an `R` with its operands, if one starts here.
pub(super) fn measure(parser: &mut Parser) -> Parsed<Option<Expr>> {
    let start = parser.cursor.start();
    let word = parser.cursor.text();
    let kind = match word {
        "P" => probability(parser)?,
        "Pmin" | "Pmax" if has_a_path(parser)? => probability(parser)?,
        "Rmin" | "Rmax" if parser.cursor.peek()? == Token::Symbol("{") => reward(parser)?,
        "S" if parser.cursor.peek()? == Token::Symbol("[") => long_run(parser)?,
        "R" if parser.cursor.peek()? == Token::Symbol("{") => reward(parser)?,
        "R" if at_run_reward(parser)? => run_reward(parser)?,
        "R" if parser.cursor.peek()? == Token::Symbol("[") => {
            return Err(parser.cursor.span().error(REWARD_FORM));
        }
        _ => return Ok(None),
    };
    let measure = parser.node(start, kind);
    Ok(Some(match Optimum::ending(word) {
        Some(optimum) => parser.node(start, Kind::Optimal(optimum, Box::new(measure))),
        None => measure,
    }))
}

/// Whether a path follows the current word. In `Pmax(s)` none does, and the word is a name.
fn has_a_path(parser: &Parser) -> Parsed<bool> {
    let mut ahead = parser.cursor.clone();
    ahead.advance()?;
    if !ahead.take("(")? {
        return Ok(ahead.at("["));
    }
    let has_only_names = ahead.names("a state variable").is_ok() && ahead.at(")");
    Ok(!has_only_names)
}

/// The error for `name(…)` with more than state variables in it, if `name` is spelt as an operator.
pub(super) fn misspelt_operator(name: &Name) -> Option<Error> {
    let advice = match name.span.text() {
        "R" | "Rmin" | "Rmax" => REWARD_FORM,
        "S" => "the long-run share of `f` is written `S[f]`",
        _ => return None,
    };
    Some(name.span.error(advice))
}

/// `P(path)` or `P(path given path)`
fn probability(parser: &mut Parser) -> Parsed<Kind> {
    parser.cursor.advance()?;
    if parser.relation().is_some() {
        return Err(parser.cursor.span().error(
            "beside state variables, a comparison comes after the path, as in `P(F a(s)) >= 0.5`; as a name, write `\"P\"`",
        ));
    }

    let closing = open(parser)?;
    let event = path(parser)?;
    let kind = if parser.cursor.take_word("given")? {
        Kind::Given(Box::new([event, path(parser)?]))
    } else {
        Kind::Probability(Box::new(event))
    };
    parser.cursor.require(closing)?;
    Ok(kind)
}

/// Consumes `(` or `[`, and gives the symbol that closes it.
fn open(parser: &mut Parser) -> Parsed<&'static str> {
    if parser.cursor.take("[")? {
        return Ok("]");
    }
    parser.cursor.require("(")?;
    Ok(")")
}

/// `S[f]`
fn long_run(parser: &mut Parser) -> Parsed<Kind> {
    parser.cursor.advance()?;
    parser.cursor.advance()?;
    let formula = parser.within(Context::Plain, parser.grammar.state_formula)?;
    parser.cursor.require("]")?;
    Ok(Kind::LongRun(Box::new(formula)))
}

/// `R{r}(F f)` and its kin.
fn reward(parser: &mut Parser) -> Parsed<Kind> {
    parser.cursor.advance()?;
    parser.cursor.advance()?;
    let reward = parser.within(Context::Plain, parser.grammar.state_formula)?;
    parser.cursor.require("}")?;

    let closing = open(parser)?;
    let horizon = horizon(parser)?;
    parser.cursor.require(closing)?;
    Ok(Kind::Reward(Box::new(reward), Box::new(horizon)))
}

/// Whether this `R` is HyperProb's `R s (path)`, and not a constant before an operator.
fn at_run_reward(parser: &Parser) -> Parsed<bool> {
    let mut ahead = parser.cursor.clone();
    ahead.advance()?;
    let is_operator = parser.is_in(Context::Path) && matches!(ahead.text(), "W" | "R" | "given");
    Ok(ahead.token().is_name() && !is_operator)
}

/// `R s (path)`
fn run_reward(parser: &mut Parser) -> Parsed<Kind> {
    parser.cursor.advance()?;
    let run = parser.cursor.name("a state variable")?;
    let closing = open(parser)?;

    let start = parser.cursor.start();
    let path = path(parser)?;
    let comes_true = matches!(path, Path::Next(_) | Path::Eventually(..) | Path::Until(..));
    if !comes_true || path.operands().into_iter().any(is_temporal) {
        return Err(parser.cursor.since(start).error(format_args!(
            "rewards over LTL are not supported; `R {run} (…)` takes one `X`, `F` or `U`"
        )));
    }
    parser.cursor.require(closing)?;
    Ok(Kind::RunReward(run, Box::new(path)))
}

/// A whole number, a name, or an expression in parentheses.
pub(super) fn step_count(parser: &mut Parser) -> Parsed {
    let start = parser.cursor.start();
    let count = if *parser.cursor.token() == Token::Number {
        parser.number()?
    } else if parser.cursor.take("(")? {
        let count = parser.within(Context::Plain, parser.grammar.state_formula)?;
        parser.cursor.require(")")?;
        count
    } else {
        Expr::constant(parser.cursor.name("a whole number, a constant's name, or `(`")?)
    };

    match after_loose_arithmetic(&parser.cursor)? {
        None => Ok(count),
        Some(end) => Err(end.since(start).error(format_args!(
            "a computed step bound needs parentheses; write `({})`",
            excerpt(end.text_since(start))
        ))),
    }
}

/// The place after the `-1` of `F<=K-1 a(s)`, if such arithmetic follows a bound at `cursor`. There
/// is none in `F<=K -1 < x(s)`, where the sign starts the operand.
fn after_loose_arithmetic<'a>(cursor: &Cursor<'a>) -> Parsed<Option<Cursor<'a>>> {
    let at_operator =
        |cursor: &Cursor| matches!(cursor.token(), Token::Symbol("+" | "-" | "*" | "/" | "^"));
    if !at_operator(cursor) {
        return Ok(None);
    }

    let mut ahead = cursor.clone();
    while at_operator(&ahead) {
        ahead.advance()?;
        let is_simple = match ahead.token() {
            Token::Number => true,
            Token::Word => {
                let starts_more = ahead.text().parse::<Fold>().is_ok() || ahead.text() == "R";
                !starts_more && !matches!(ahead.peek()?, Token::Symbol("(" | "[" | "{"))
            }
            _ => false,
        };
        if !is_simple {
            return Ok(None);
        }
        ahead.advance()?;
    }

    let is_compared =
        matches!(ahead.token(), Token::Symbol("<" | "<=" | "=" | "!=" | ">=" | ">" | "in" | "."));
    Ok(if is_compared { None } else { Some(ahead) })
}
