//! Recursive descent over formulas, one function for each binding strength.

use super::{binders, measures};
use crate::cursor::excerpt;
use crate::lexer::Token;
use crate::operators::{Connective, Function};
use crate::parser::{Context, Grammar, Parsed, Parser};
use crate::path;
use crate::tree::{Expr, Kind, Name};

pub(super) const GRAMMAR: Grammar = Grammar {
    state_formula: formula,
    term: sum,
    step_count: measures::step_count,
    has_storm_conditions: false,
};

/// Consumes a formula or a term.
pub(super) fn formula(parser: &mut Parser) -> Parsed {
    parser.conditional(equivalence)
}

fn equivalence(parser: &mut Parser) -> Parsed {
    parser.connected(Connective::Iff, implication)
}

fn implication(parser: &mut Parser) -> Parsed {
    parser.connected(Connective::Implies, disjunction)
}

fn disjunction(parser: &mut Parser) -> Parsed {
    parser.connected(Connective::Or, conjunction)
}

fn conjunction(parser: &mut Parser) -> Parsed {
    parser.connected(Connective::And, comparison)
}

/// `p < q` and its kin, `p in [l, u]`, or just `p`.
fn comparison(parser: &mut Parser) -> Parsed {
    let start = parser.cursor.start();
    let left = sum(parser)?;

    let kind = if let Some(relation) = parser.relation() {
        parser.cursor.advance()?;
        Kind::Compare(relation, Box::new([left, sum(parser)?]))
    } else if parser.cursor.take("in")? {
        parser.cursor.require("[")?;
        let lower = parser.nested(sum)?;
        parser.cursor.require(",")?;
        let upper = parser.nested(sum)?;
        parser.cursor.require("]")?;
        Kind::Within(Box::new([left, lower, upper]))
    } else {
        return Ok(left);
    };

    if parser.relation().is_some() || parser.cursor.at("in") {
        return Err(parser.cursor.span().error("comparisons do not chain; join them with `&`"));
    }
    Ok(parser.node(start, kind))
}

fn sum(parser: &mut Parser) -> Parsed {
    parser.sum(product)
}

fn product(parser: &mut Parser) -> Parsed {
    parser.chain(power, at_product_operator, Kind::Product)
}

fn at_product_operator(parser: &Parser) -> bool {
    if parser.is_in(Context::Interval) && parser.cursor.at_two_dots() {
        return false;
    }
    // HyperProb writes `.` for `*`.
    matches!(parser.cursor.token(), Token::Symbol("*" | "." | "/"))
}

/// `p ^ q`, or just `p`. Languages differ on what `-a^b` and `a^b^c` mean, so both are refused.
fn power(parser: &mut Parser) -> Parsed {
    let start = parser.cursor.start();
    let is_negated = parser.cursor.at("-");
    let base = primary(parser)?;
    if parser.cursor.at("%") {
        return Err(parser.cursor.span().error("there is no `%`; write `mod(p, q)`"));
    }
    if !parser.cursor.at("^") {
        return Ok(base);
    }

    let place = parser.cursor.span();
    let a = excerpt(parser.cursor.text_since(start));
    parser.cursor.advance()?;
    let exponent_start = parser.cursor.start();
    let exponent = primary(parser)?;
    let b = excerpt(parser.cursor.text_since(exponent_start));
    if is_negated {
        let unsigned: String = a.chars().skip(1).collect();
        return Err(place.error(format_args!(
            "a sign before `^` needs parentheses; write `-({unsigned}^{b})` or `({a})^{b}`"
        )));
    }

    if parser.cursor.take("^")? {
        let last_start = parser.cursor.start();
        primary(parser)?;
        let c = excerpt(parser.cursor.text_since(last_start));
        return Err(place.error(format_args!(
            "`^` does not chain; write parentheses, `({a}^{b})^{c}` or `{a}^({b}^{c})`"
        )));
    }
    Ok(parser.node(start, Kind::Call(Function::Pow, vec![base, exponent])))
}

/// An atom, or a prefix operator with all that it reaches.
fn primary(parser: &mut Parser) -> Parsed {
    if let Some(quantified) = binders::binder(parser)? {
        return Ok(quantified);
    }
    if let Some(measure) = measures::measure(parser)? {
        return Ok(measure);
    }

    match parser.cursor.token() {
        Token::Symbol("(") => path::parenthesised(parser),
        Token::Symbol("!") => parser.prefixed(comparison, Kind::Not),
        Token::Symbol("-") => parser.prefixed(primary, Kind::Negate),
        Token::Symbol("true" | "false") if parser.cursor.peek()? == Token::Symbol("(") => {
            Err(parser.cursor.expected_name("a name before `(`"))
        }
        Token::Symbol("true") => parser.literal(Kind::Bool(true)),
        Token::Symbol("false") => parser.literal(Kind::Bool(false)),
        Token::Symbol("X" | "F" | "G") => Err(path::misplaced_operator(parser)),
        Token::Symbol("@") => named_state(parser),
        Token::Number => parser.number(),
        _ => application(parser),
    }
}

/// `@name(s)`
fn named_state(parser: &mut Parser) -> Parsed {
    let start = parser.cursor.start();
    parser.cursor.advance()?;
    let state = parser.cursor.state_name()?;
    if !parser.cursor.take("(")? {
        return Err(parser
            .cursor
            .expected(&format!("a state variable in parentheses, as in `@{state}(s)`")));
    }

    let variable = parser.cursor.name("a state variable")?;
    parser.cursor.require(")")?;
    Ok(parser.node(start, Kind::AtState(state, variable)))
}

/// `name`, `name(s, t)` or a function of terms.
fn application(parser: &mut Parser) -> Parsed {
    let start = parser.cursor.start();
    let name = parser.cursor.name("a formula or a term")?;
    if !parser.cursor.take("(")? {
        return Ok(Expr::constant(name));
    }

    let Some(function) = name.function() else {
        return match state_arguments(parser) {
            Ok(states) => Ok(parser.node(start, Kind::Apply(name, states))),
            Err(error) => Err(measures::misspelt_operator(&name).unwrap_or(error)),
        };
    };
    let arguments = parser.list()?;
    parser.cursor.require(")")?;

    // `abs(x)` is left to the expansion, since `x` may be a constant or a state variable.
    match arguments.iter().map(|argument| argument.as_bare_name().cloned()).collect() {
        Some(names) => Ok(parser.node(start, Kind::Apply(name, names))),
        None => Expr::call(function, arguments, parser.cursor.since(start)),
    }
}

/// `s, t)`
fn state_arguments(parser: &mut Parser) -> Parsed<Vec<Name>> {
    let states = parser.cursor.names("a state variable")?;
    parser.cursor.require(")")?;
    Ok(states)
}
