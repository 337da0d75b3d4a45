//! PRISM's expressions, from the loosest operator to the tightest.

use hyperpctl_text::Error;

use super::run::state;
use super::{filter, measures};
use crate::lexer::Token;
use crate::operators::{Connective, Function, Relation};
use crate::parser::{Context, Grammar, Parsed, Parser, Rule};
use crate::path;
use crate::tree::{Expr, Kind, Language, Name};

/// `a = b = c` nests to the left, where the limit on nesting does not see it.
const MAX_CHAINED_COMPARISONS: usize = 3;

pub(super) const GRAMMAR: Grammar =
    Grammar { state_formula: expression, term: sum, step_count, has_storm_conditions: true };

/// Consumes an expression.
pub(super) fn expression(parser: &mut Parser) -> Parsed {
    parser.conditional(implication)
}

/// A bound is any expression, and reaches as far as it can: `F<=K-1 x=2`.
fn step_count(parser: &mut Parser) -> Parsed {
    parser.within(Context::StepBound, expression)
}

fn implication(parser: &mut Parser) -> Parsed {
    let implication = parser.connected(Connective::Implies, equivalence)?;
    // PRISM 4.8 and its predecessors group it to the left.
    if matches!(&implication.kind, Kind::Connect(Connective::Implies, operands) if operands.len() > 2)
    {
        parser.warn(&implication.span, "`a => b => c` is read as `a => (b => c)`; add parentheses");
    }
    Ok(implication)
}

fn equivalence(parser: &mut Parser) -> Parsed {
    parser.connected(Connective::Iff, disjunction)
}

fn disjunction(parser: &mut Parser) -> Parsed {
    parser.connected(Connective::Or, conjunction)
}

fn conjunction(parser: &mut Parser) -> Parsed {
    parser.connected(Connective::And, equality)
}

fn equality(parser: &mut Parser) -> Parsed {
    comparisons(parser, &[Relation::Equal, Relation::Unequal], order)
}

fn order(parser: &mut Parser) -> Parsed {
    comparisons(
        parser,
        &[Relation::Less, Relation::AtMost, Relation::AtLeast, Relation::Greater],
        sum,
    )
}

/// What `operand` reads, with any of the `relations` between. They group to the left.
fn comparisons(parser: &mut Parser, relations: &[Relation], operand: Rule) -> Parsed {
    let start = parser.cursor.start();
    let mut left = operand(parser)?;
    let mut length = 0;
    while let Some(relation) = parser.relation()
        && relations.contains(&relation)
    {
        if length == MAX_CHAINED_COMPARISONS {
            return Err(parser
                .cursor
                .span()
                .error("so many comparisons in a row need parentheses"));
        }
        parser.cursor.advance()?;
        let right = operand(parser)?;
        left = parser.node(start, Kind::Compare(relation, Box::new([left, right])));
        length += 1;
    }
    Ok(left)
}

fn sum(parser: &mut Parser) -> Parsed {
    parser.sum(product)
}

fn product(parser: &mut Parser) -> Parsed {
    let at_operator = |parser: &Parser| parser.cursor.at("*") || parser.cursor.at("/");
    parser.chain(factor, at_operator, Kind::Product)
}

/// An operand of a product. As a divisor, it may be 0.
fn factor(parser: &mut Parser) -> Parsed {
    let divides = parser.cursor.follows("/");
    let factor = remainder(parser)?;
    if !divides {
        return Ok(factor);
    }
    Ok(Expr { span: factor.span.clone(), kind: Kind::MayBeZero(Box::new(factor)) })
}

/// Storm's `p % q`, which binds more tightly than `*`; or just `p`.
fn remainder(parser: &mut Parser) -> Parsed {
    let is_later_factor = parser.cursor.follows("*") || parser.cursor.follows("/");
    let start = parser.cursor.start();
    let dividend = power(parser)?;
    if !parser.cursor.at("%") {
        return Ok(dividend);
    }

    if is_later_factor {
        parser.warn(&parser.cursor.span(), "`a * b % c` is read as `a * (b % c)`; add parentheses");
    }
    parser.cursor.advance()?;
    let modulus = power(parser)?;
    if parser.cursor.at("%") {
        return Err(parser.cursor.span().error("`%` does not chain; write `(a % b) % c`"));
    }
    Ok(parser.node(start, Kind::Call(Function::Mod, vec![dividend, modulus])))
}

fn power(parser: &mut Parser) -> Parsed {
    let is_exponent = parser.cursor.follows("^");
    let start = parser.cursor.start();
    let base = primary(parser)?;
    if !parser.cursor.at("^") {
        return Ok(base);
    }

    // PRISM's grammar groups to the right here, although its manual says otherwise.
    if is_exponent {
        parser.warn(&parser.cursor.span(), "`a ^ b ^ c` is read as `a ^ (b ^ c)`; add parentheses");
    }
    parser.cursor.advance()?;
    let exponent = parser.nested(power)?;
    Ok(parser.node(start, Kind::Call(Function::Pow, vec![base, exponent])))
}

/// An atom, or a prefix operator with all that it reaches.
fn primary(parser: &mut Parser) -> Parsed {
    if let Some(measure) = measures::measure(parser)? {
        return Ok(measure);
    }

    match parser.cursor.token() {
        Token::Symbol("(") => path::parenthesised(parser),
        Token::Symbol("!") => parser.prefixed(equality, Kind::Not),
        Token::Symbol("-") => parser.prefixed(primary, Kind::Negate),
        Token::Symbol("true") => parser.literal(Kind::Bool(true)),
        Token::Symbol("false") => parser.literal(Kind::Bool(false)),
        Token::Symbol("X" | "F" | "G") => Err(path::misplaced_operator(parser)),
        Token::Number => parser.number(),
        _ => name_or_call(parser),
    }
}

/// Consumes a name. Some words that our language reserves are names in PRISM's, and blanks around a
/// name in quotes are no part of it.
pub(super) fn name(parser: &mut Parser, what: &str) -> Parsed<Name> {
    let word = parser.cursor.text();
    if matches!(word, "in" | "forall" | "exists") {
        let name = Name { text: word.to_owned(), ..state(&parser.cursor.span()) };
        parser.cursor.advance()?;
        return Ok(name);
    }

    let name = parser.cursor.name(what)?;
    Ok(Name { text: name.text.trim().to_owned(), language: Language::Prism, ..name })
}

fn name_or_call(parser: &mut Parser) -> Parsed {
    let start = parser.cursor.start();
    let name = name(parser, "an expression")?;
    // In `F<=k (x = 1)`, and in a property that follows one without a `;`, a `(` starts no call.
    let may_end_here = parser.is_in(Context::StepBound) || parser.cursor.starts_line();
    if parser.cursor.at("(") && (is_callable(&name) || !may_end_here) {
        return call(parser, start, name);
    }

    if parser.is_in(Context::Constant) {
        return Ok(Expr::constant(name));
    }
    let state = state(&name.span);
    Ok(parser.node(start, Kind::InState(name, state)))
}

fn is_callable(name: &Name) -> bool {
    name.function().is_some() || matches!(name.span.text(), "func" | "filter" | "multi")
}

/// What follows `name`, from the `(` on. The old spelling of `f(x)` is `func(f, x)`.
fn call(parser: &mut Parser, start: usize, mut name: Name) -> Parsed {
    parser.cursor.advance()?;
    match name.span.text() {
        "filter" => return filter::filter(parser, start),
        "func" => {
            name = parser.cursor.name("a function's name")?;
            parser.cursor.require(",")?;
        }
        _ => {}
    }
    let Some(function) = name.function() else {
        return Err(unknown_function(&name));
    };

    let mut arguments = parser.list()?;
    parser.cursor.require(")")?;
    if matches!(function, Function::Min | Function::Max) && arguments.len() == 1 {
        return Ok(arguments.remove(0));
    }
    Expr::call(function, arguments, parser.cursor.since(start))
}

fn unknown_function(name: &Name) -> Error {
    match name.span.text() {
        "multi" => name.span.error("`multi`, for several objectives at once, is not supported"),
        "quantile" => name.span.error("`quantile` is not supported"),
        _ => name.span.error(format_args!(
            "there is no function `{name}`; a property of PRISM's has no state variables, as in `P=? [ F \"a\" ]`, \
             and one with them is written `P(F a(s))`"
        )),
    }
}
