//! The grammar of expressions, from the loosest operator to the tightest.

use hyperpctl_explore::{Binary, Literal, Unary};
use hyperpctl_model::Notice;
use hyperpctl_number::{literal_length, parse_rational};
use hyperpctl_text::{Source, Span};

use super::parser::{Parsed, Parser};
use crate::syntax::{Expr, Kind};

/// Reads a text that is one expression, and adds to `warnings`.
pub(crate) fn whole_expression(source: &Source, warnings: &mut Vec<Notice>) -> Parsed<Expr> {
    let mut parser = Parser::new(source)?;
    let expression = parser.expression()?;
    if !parser.at_end() {
        return Err(parser.expected("the end of the value"));
    }
    warnings.extend(parser.warnings());
    Ok(expression)
}

impl Parser<'_> {
    /// `condition ? then : otherwise`, or anything tighter.
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let condition = self.implication()?;
        if !self.take("?") {
            return Ok(condition);
        }

        let then = Box::new(self.nested(Self::expression)?);
        self.require(":")?;
        let otherwise = Box::new(self.nested(Self::expression)?);
        let kind = Kind::If { condition: Box::new(condition), then, otherwise };
        Ok(Expr { kind, span: self.since(&start) })
    }

    /// `a => b => c` associates to the right, so it is the flat `!a | !b | c`.
    fn implication(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let mut disjuncts = Vec::new();
        let mut last = self.equivalence()?;
        while self.take("=>") {
            let span = last.span.clone();
            disjuncts.push(Expr { kind: Kind::Unary(Unary::Not, Box::new(last)), span });
            last = self.equivalence()?;
        }
        disjuncts.push(last);

        // PRISM 4.8 and its predecessors group it to the left.
        if disjuncts.len() > 2 {
            self.note_grouping(self.since(&start), "`a => b => c` is read as `a => (b => c)`");
        }

        let first = disjuncts.remove(0);
        let rest = disjuncts.into_iter().map(|disjunct| (Binary::Or, disjunct)).collect();
        Ok(self.fold(&start, first, rest))
    }

    fn equivalence(&mut self) -> Parsed<Expr> {
        self.left_associative(&[("<=>", Binary::Iff)], Self::disjunction)
    }

    fn disjunction(&mut self) -> Parsed<Expr> {
        self.left_associative(&[("|", Binary::Or)], Self::conjunction)
    }

    fn conjunction(&mut self) -> Parsed<Expr> {
        self.left_associative(&[("&", Binary::And)], Self::equality)
    }

    fn equality(&mut self) -> Parsed<Expr> {
        self.left_associative(&[("=", Binary::Equal), ("!=", Binary::Unequal)], Self::relation)
    }

    fn relation(&mut self) -> Parsed<Expr> {
        let operators = [
            ("<", Binary::Less),
            ("<=", Binary::AtMost),
            (">=", Binary::AtLeast),
            (">", Binary::Greater),
        ];
        self.left_associative(&operators, Self::sum)
    }

    fn sum(&mut self) -> Parsed<Expr> {
        self.left_associative(&[("+", Binary::Add), ("-", Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let first = self.remainder()?;
        let mut rest = Vec::new();
        while let Some(operator) = self.operator(&[("*", Binary::Multiply), ("/", Binary::Divide)])
        {
            let factor_start = self.here();
            let factor = self.power()?;
            // `%` binds as in Storm, which is tighter than in most programming languages.
            if self.peek() == "%" {
                self.note_grouping(self.here(), "`a * b % c` is read as `a * (b % c)`");
            }
            rest.push((operator, self.remainder_of(&factor_start, factor)?));
        }
        Ok(self.fold(&start, first, rest))
    }

    fn remainder(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let dividend = self.power()?;
        self.remainder_of(&start, dividend)
    }

    /// Reads each `% modulus` after `dividend`, which began at `start`.
    fn remainder_of(&mut self, start: &Span, dividend: Expr) -> Parsed<Expr> {
        let mut rest = Vec::new();
        while self.take("%") {
            rest.push((Binary::Modulo, self.power()?));
        }
        Ok(self.fold(start, dividend, rest))
    }

    fn power(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let base = self.primary()?;
        self.power_of(&start, base)
    }

    /// Reads any `^ exponent` after `base`, which began at `start`.
    fn power_of(&mut self, start: &Span, base: Expr) -> Parsed<Expr> {
        if !self.take("^") {
            return Ok(base);
        }

        let exponent_start = self.here();
        let mut exponent = self.primary()?;
        // PRISM's grammar groups to the right here, although its manual says otherwise.
        if self.peek() == "^" {
            self.note_grouping(self.here(), "`a ^ b ^ c` is read as `a ^ (b ^ c)`");
            exponent = self.nested(|parser| parser.power_of(&exponent_start, exponent))?;
        }
        Ok(self.fold(start, base, vec![(Binary::Power, exponent)]))
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.here();
        if self.take("(") {
            let inner = self.nested(Self::expression)?;
            self.require(")")?;
            return Ok(inner);
        }

        let kind = if self.take("!") {
            // It binds more loosely than a comparison: `!x = 1` is `!(x = 1)`.
            Kind::Unary(Unary::Not, Box::new(self.nested(Self::equality)?))
        } else if self.take("-") {
            Kind::Unary(Unary::Negate, Box::new(self.nested(Self::primary)?))
        } else if self.take("true") {
            Kind::Literal(Literal::Bool(true))
        } else if self.take("false") {
            Kind::Literal(Literal::Bool(false))
        } else if literal_length(self.peek()) > 0 {
            Kind::Literal(number(&self.advance())?)
        } else {
            let name = self.name("an expression")?;
            if self.take("(") { self.call(name)? } else { Kind::Name }
        };
        Ok(Expr { kind, span: self.since(&start) })
    }

    /// Reads what follows `name(`. The old spelling of `f(x)` is `func(f, x)`.
    fn call(&mut self, name: Span) -> Parsed<Kind> {
        let mut function = name;
        if function.text() == "func" {
            function = self.name("a function's name")?;
            self.require(",")?;
        }
        let arguments = self.list(")", |parser| parser.nested(Self::expression))?;
        Ok(Kind::Call { function, arguments })
    }

    /// Operands with any of `operators` between them.
    fn left_associative(
        &mut self,
        operators: &[(&str, Binary)],
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let start = self.here();
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(operator) = self.operator(operators) {
            rest.push((operator, operand(self)?));
        }
        Ok(self.fold(&start, first, rest))
    }

    /// Reads one of `operators`, if one comes next.
    fn operator(&mut self, operators: &[(&str, Binary)]) -> Option<Binary> {
        for &(spelling, operator) in operators {
            if self.take(spelling) {
                return Some(operator);
            }
        }
        None
    }

    /// The expression that began at `start` and has just ended.
    fn fold(&self, start: &Span, first: Expr, rest: Vec<(Binary, Expr)>) -> Expr {
        if rest.is_empty() {
            return first;
        }
        Expr { kind: Kind::Fold { first: Box::new(first), rest }, span: self.since(start) }
    }
}

fn number(token: &Span) -> Parsed<Literal> {
    let text = token.text();
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        let value = parse_rational(text).map_err(|message| token.error(message))?;
        return Ok(Literal::Real(value.into()));
    }
    match text.parse() {
        Ok(value) => Ok(Literal::Int(value)),
        Err(_) => Err(token.error("overflow: this integer does not fit in 64 bits")),
    }
}
