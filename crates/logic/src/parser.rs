//! What the rules of both grammars, ours and PRISM's, work with.

use hyperpctl_number::parse_rational;
use hyperpctl_text::{Error, MAX_NESTING, Source, Span, TOO_DEEP, with_stack};
use strum::VariantArray;

use crate::cursor::Cursor;
use crate::operators::{Connective, Relation};
use crate::tree::{Expr, Kind};

const MAX_WARNINGS: usize = 10;

pub(crate) type Parsed<T = Expr> = Result<T, Error>;

/// Consumes one construct of a grammar.
pub(crate) type Rule<T = Expr> = fn(&mut Parser) -> Parsed<T>;

/// The rules of a language that the rules below them come back to.
#[derive(Clone, Copy)]
pub(crate) struct Grammar {
    /// A formula or a term with no temporal operator outside parentheses.
    pub(crate) state_formula: Rule,
    /// A sum, or anything that binds more tightly.
    pub(crate) term: Rule,
    /// The `k` in a bound such as `<=k`.
    pub(crate) step_count: Rule,
    /// Whether `||` puts a condition on a path, as in Storm, and so is no disjunction.
    pub(crate) has_storm_conditions: bool,
}

/// The innermost construct around the current token that changes how tokens are read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Context {
    Plain,
    /// A path formula, where the temporal operators exist.
    Path,
    /// The brackets of `[a..b]`, where `..` is one token.
    Interval,
    /// A step bound of PRISM's, where `k (` does not start a call.
    StepBound,
    /// The value of a constant of PRISM's, where there is no current state.
    Constant,
}

pub(crate) struct Parser<'source> {
    pub(crate) cursor: Cursor<'source>,
    pub(crate) grammar: Grammar,
    /// What is read in a way that the writer may not expect.
    pub(crate) warnings: Vec<String>,
    /// The bytes of text whose trees have been copied, as often as they were.
    pub(crate) copied_bytes: usize,
    context: Context,
    /// The levels of nesting around the current token.
    depth: usize,
}

impl<'source> Parser<'source> {
    pub(crate) fn new(source: &'source Source, grammar: Grammar) -> Parsed<Self> {
        Ok(Self {
            cursor: Cursor::new(source)?,
            grammar,
            warnings: Vec::new(),
            copied_bytes: 0,
            context: Context::Plain,
            depth: 0,
        })
    }

    pub(crate) fn is_in(&self, context: Context) -> bool {
        self.context == context
    }

    /// The node for all that has been consumed from the offset `start` on.
    pub(crate) fn node(&self, start: usize, kind: Kind) -> Expr {
        Expr { kind, span: self.cursor.since(start) }
    }

    /// Applies a `rule` one level deeper.
    pub(crate) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.nested_by(1, rule)
    }

    /// Applies a `rule` this many `levels` deeper. Every recursion of a grammar passes here.
    pub(crate) fn nested_by<T>(
        &mut self,
        levels: usize,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.depth + levels > MAX_NESTING {
            return Err(self.cursor.span().error(TOO_DEEP));
        }

        self.depth += levels;
        let result = with_stack(|| rule(self));
        self.depth -= levels;
        result
    }

    /// Applies a `rule` one level deeper, in this `context`.
    pub(crate) fn within<T>(
        &mut self,
        context: Context,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.context, context);
        let result = self.nested(rule);
        self.context = outer;
        result
    }

    pub(crate) fn warn(&mut self, place: &Span, message: &str) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(place.error(message).to_string());
        }
    }

    /// The relation that the current token is, if any.
    pub(crate) fn relation(&self) -> Option<Relation> {
        Relation::VARIANTS.iter().copied().find(|relation| self.cursor.at(relation.symbol()))
    }

    pub(crate) fn at_storm_condition(&self) -> bool {
        self.grammar.has_storm_conditions && self.cursor.text() == "||"
    }

    /// One or more of what `operand` reads, with `connective` between them.
    pub(crate) fn connected(&mut self, connective: Connective, operand: Rule) -> Parsed {
        let start = self.cursor.start();
        let first = operand(self)?;

        let mut others = Vec::new();
        while self.cursor.at(connective.symbol()) && !self.at_storm_condition() {
            // `F a & F b` is left to the rule for paths, which can show both of its readings.
            if self.is_in(Context::Path) && self.cursor.peek()?.is_prefix_temporal() {
                break;
            }
            self.cursor.advance()?;
            others.push(operand(self)?);
        }

        if others.is_empty() {
            return Ok(first);
        }
        others.insert(0, first);
        Ok(self.node(start, Kind::Connect(connective, others)))
    }

    /// One or more of what `summand` reads, with `+` or `-` between them.
    pub(crate) fn sum(&mut self, summand: Rule) -> Parsed {
        let at_operator = |parser: &Parser| parser.cursor.at("+") || parser.cursor.at("-");
        self.chain(summand, at_operator, Kind::Sum)
    }

    /// One or more of what `operand` reads, for as long as the parser is `at_operator` after one. In
    /// the node of this `kind`, each operand has with it whether it is subtracted or divides.
    pub(crate) fn chain(
        &mut self,
        operand: Rule,
        at_operator: fn(&Parser) -> bool,
        kind: fn(Vec<(bool, Expr)>) -> Kind,
    ) -> Parsed {
        let start = self.cursor.start();
        let first = operand(self)?;
        if !at_operator(self) {
            return Ok(first);
        }

        let mut operands = vec![(false, first)];
        while at_operator(self) {
            let is_inverted = self.cursor.at("-") || self.cursor.at("/");
            self.cursor.advance()?;
            operands.push((is_inverted, operand(self)?));
        }
        Ok(self.node(start, kind(operands)))
    }

    /// `f ? p : q`, or just the `f` that `condition` reads.
    pub(crate) fn conditional(&mut self, condition: Rule) -> Parsed {
        let start = self.cursor.start();
        let condition = condition(self)?;
        if !self.cursor.take("?")? {
            return Ok(condition);
        }

        let then = self.nested(self.grammar.state_formula)?;
        self.cursor.require(":")?;
        let otherwise = self.nested(self.grammar.state_formula)?;
        Ok(self.node(start, Kind::Conditional(Box::new([condition, then, otherwise]))))
    }

    /// One or more formulas or terms with commas between them.
    pub(crate) fn list(&mut self) -> Parsed<Vec<Expr>> {
        let mut items = vec![self.nested(self.grammar.state_formula)?];
        while self.cursor.take(",")? {
            items.push(self.nested(self.grammar.state_formula)?);
        }
        Ok(items)
    }

    /// The current token as an operator of this `kind`, and its operand, which follows `rule`.
    pub(crate) fn prefixed(&mut self, rule: Rule, kind: fn(Box<Expr>) -> Kind) -> Parsed {
        let start = self.cursor.start();
        self.cursor.advance()?;
        let operand = self.nested(rule)?;
        Ok(self.node(start, kind(Box::new(operand))))
    }

    /// The current token as a node of this `kind`.
    pub(crate) fn literal(&mut self, kind: Kind) -> Parsed {
        let span = self.cursor.span();
        self.cursor.advance()?;
        Ok(Expr { kind, span })
    }

    pub(crate) fn number(&mut self) -> Parsed {
        match parse_rational(self.cursor.text()) {
            Ok(value) => self.literal(Kind::Number(value)),
            Err(message) => Err(self.cursor.span().error(message)),
        }
    }

    /// Consumes an optional `;`, after which the text must end.
    pub(crate) fn finish(&mut self) -> Parsed<()> {
        self.cursor.take(";")?;
        if !self.cursor.at_end() {
            return Err(self.cursor.expected("an operator or the end of the formula"));
        }
        Ok(())
    }
}
