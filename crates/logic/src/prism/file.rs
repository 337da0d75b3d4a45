//! Whole texts in PRISM's language: one property, or a property file.

use hyperpctl_number::Rational;
use hyperpctl_text::Source;

use super::expression::{GRAMMAR, expression, name};
use super::run::state;
use crate::file::{
    Constant, ConstantType, Definition, Namespace, Property, PropertyFile, require_distinct,
};
use crate::lexer::Token;
use crate::parser::{Context, Parsed, Parser};
use crate::tree::{Expr, Kind, Name};

/// What a text says, with the warnings that reading it gave.
pub(crate) struct WithWarnings<T> {
    pub(crate) content: T,
    pub(crate) warnings: Vec<String>,
}

/// Parses one property.
pub(crate) fn parse(source: &Source) -> Parsed<WithWarnings<Expr>> {
    let mut parser = Parser::new(source, GRAMMAR)?;
    property_name(&mut parser)?;
    let content = expression(&mut parser)?;
    parser.finish()?;
    Ok(WithWarnings { content, warnings: parser.warnings })
}

/// Parses a property file. Its formulas, labels and named properties become definitions.
pub(crate) fn parse_file(source: &Source) -> Parsed<WithWarnings<PropertyFile>> {
    let mut parser = Parser::new(source, GRAMMAR)?;
    let mut file = PropertyFile::default();

    while !parser.cursor.at_end() {
        if parser.cursor.take(";")? {
            continue;
        }

        if parser.cursor.take_word("const")? || is_old_constant(&parser)? {
            add_constant(constant(&mut parser)?, &mut file);
        } else if parser.cursor.take_word("formula")? {
            file.definitions.push(definition(&mut parser, Namespace::Plain)?);
        } else if parser.cursor.take_word("label")? {
            file.definitions.push(definition(&mut parser, Namespace::Label)?);
        } else {
            add_property(&mut parser, &mut file)?;
        }

        // Without this, a slip such as `x y` would be two properties.
        if !parser.cursor.at_end()
            && !parser.cursor.at(";")
            && !parser.cursor.starts_line()
            && !parser.cursor.follows("]")
            && !parser.cursor.follows(")")
        {
            return Err(parser.cursor.expected("an operator, `;` or a new line"));
        }
    }

    require_distinct(file.names())?;
    require_distinct(file.defined_in(Namespace::Label))?;
    require_distinct(file.defined_in(Namespace::Property))?;
    Ok(WithWarnings { content: file, warnings: parser.warnings })
}

/// Whether `prob p` or `rate r` starts here, which old files have in place of `const double p`.
fn is_old_constant(parser: &Parser) -> Parsed<bool> {
    Ok(matches!(parser.cursor.text(), "prob" | "rate") && parser.cursor.peek()? == Token::Word)
}

/// What follows `const`: `int k`, `double p = 0.5`, or the same without a type.
fn constant(parser: &mut Parser) -> Parsed<Constant> {
    let declared_type = match parser.cursor.text() {
        "int" => Some(ConstantType::Int),
        "double" => Some(ConstantType::Double),
        "rate" | "prob" if parser.cursor.peek()?.is_name() => Some(ConstantType::Double),
        "bool" => Some(ConstantType::Bool),
        _ => None,
    };
    if declared_type.is_some() {
        parser.cursor.advance()?;
    }

    let name = name(parser, "the constant's name")?;
    let value = if parser.cursor.take("=")? {
        Some(parser.within(Context::Constant, expression)?)
    } else {
        None
    };
    Ok(Constant { name, value, declared_type })
}

/// Our constants are finite. So one that may not be, such as `1/0`, becomes a definition.
fn add_constant(constant: Constant, file: &mut PropertyFile) {
    match constant.value {
        Some(body) if may_be_infinite(&body, file) => file.definitions.push(Definition {
            name: constant.name,
            parameters: Vec::new(),
            body,
            namespace: Namespace::Plain,
        }),
        _ => file.constants.push(constant),
    }
}

/// Whether `value` divides by a literal 0, or uses a constant of the `file` that does.
fn may_be_infinite(value: &Expr, file: &PropertyFile) -> bool {
    let mut waiting = vec![value];
    while let Some(expr) = waiting.pop() {
        match &expr.kind {
            Kind::MayBeZero(divisor) if divisor.kind == Kind::Number(Rational::ZERO) => {
                return true;
            }
            Kind::Apply(name, _)
                if file.defined_in(Namespace::Plain).any(|defined| defined == name) =>
            {
                return true;
            }
            _ => waiting.extend(expr.operands()),
        }
    }
    false
}

/// What follows `formula` or `label`: `name = body`.
fn definition(parser: &mut Parser, namespace: Namespace) -> Parsed<Definition> {
    let name = name(parser, "a name")?;
    parser.cursor.require("=")?;
    Ok(of_state(name, namespace, expression(parser)?))
}

fn of_state(name: Name, namespace: Namespace, body: Expr) -> Definition {
    Definition { parameters: vec![state(&name.span)], name, body, namespace }
}

/// Consumes `expression` or `"name": expression`.
fn add_property(parser: &mut Parser, file: &mut PropertyFile) -> Parsed<()> {
    let name = property_name(parser)?;
    let start = parser.cursor.start();
    let formula = expression(parser)?;

    let Some(name) = name else {
        file.properties
            .push(Property { name: parser.cursor.text_since(start).to_owned(), formula });
        return Ok(());
    };
    file.properties.push(Property { name: name.text.clone(), formula: formula.clone() });
    file.definitions.push(of_state(name, Namespace::Property, formula));
    Ok(())
}

/// Consumes `"name":`, if it is here.
fn property_name(parser: &mut Parser) -> Parsed<Option<Name>> {
    if !parser.cursor.token().is_name() || parser.cursor.peek()? != Token::Symbol(":") {
        return Ok(None);
    }

    let name = name(parser, "the property's name")?;
    parser.cursor.advance()?;
    Ok(Some(name))
}
