//! A position among the tokens, and the steps that every rule of the grammar is made of.

use std::ops::Range;

use hyperpctl_explore::warning;
use hyperpctl_model::Notice;
use hyperpctl_text::{Error, MAX_NESTING, Source, Span, TOO_DEEP, is_quote, unquote, with_stack};

use super::tokens::{starts_name, tokens};
use crate::syntax::Quoted;

pub(super) type Parsed<T> = Result<T, Error>;

pub(super) struct Parser<'a> {
    source: &'a Source,
    tokens: Vec<Range<usize>>,
    next: usize,
    depth: usize,
    /// Each grouping that had to be chosen, with the first place where it was.
    groupings: Vec<(&'static str, Span)>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a Source) -> Parsed<Self> {
        Ok(Self { source, tokens: tokens(source)?, next: 0, depth: 0, groupings: Vec::new() })
    }

    pub(super) fn at_end(&self) -> bool {
        self.next == self.tokens.len()
    }

    /// The next token; empty at the end.
    pub(super) fn peek(&self) -> &'a str {
        self.ahead(0)
    }

    /// The token this far after the next; empty past the end.
    pub(super) fn ahead(&self, distance: usize) -> &'a str {
        match self.tokens.get(self.next + distance) {
            Some(token) => &self.source.text()[token.clone()],
            None => "",
        }
    }

    /// The place of the next token, or else the end of the last.
    pub(super) fn here(&self) -> Span {
        let end = self.tokens.last().map_or(0, |last| last.end);
        self.source.span(self.tokens.get(self.next).cloned().unwrap_or(end..end))
    }

    /// From `start` to the last token that was read.
    pub(super) fn since(&self, start: &Span) -> Span {
        start.to(&self.source.span(self.tokens[self.next - 1].clone()))
    }

    pub(super) fn advance(&mut self) -> Span {
        let span = self.here();
        self.next += 1;
        span
    }

    /// Reads the next token if it has this spelling, and tells whether it did.
    pub(super) fn take(&mut self, spelling: &str) -> bool {
        let found = self.peek() == spelling;
        if found {
            self.next += 1;
        }
        found
    }

    pub(super) fn require(&mut self, spelling: &str) -> Parsed<()> {
        if self.take(spelling) { Ok(()) } else { Err(self.expected(&format!("`{spelling}`"))) }
    }

    /// The error for finding something else than `what`.
    pub(super) fn expected(&self, what: &str) -> Error {
        let message = if self.at_end() {
            format!("expected {what}, found the end of the text")
        } else {
            format!("expected {what}, found `{:.40}`", self.peek())
        };
        self.here().error(message)
    }

    pub(super) fn name(&mut self, what: &str) -> Parsed<Span> {
        let token = self.peek();
        let is_name = token.starts_with(starts_name) && !matches!(token, "true" | "false");
        if is_name { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    pub(super) fn at_quoted(&self) -> bool {
        self.peek().starts_with(is_quote)
    }

    /// As in PRISM, blanks around the name are no part of it.
    pub(super) fn quoted(&mut self) -> Parsed<Quoted> {
        if self.at_quoted()
            && let Some((text, _)) = unquote(self.peek())
        {
            return Ok(Quoted { text: text.trim().to_owned(), span: self.advance() });
        }
        Err(self.expected("a name in quotes"))
    }

    /// Items with commas between them, and then `closing`.
    pub(super) fn list<T>(
        &mut self,
        closing: &str,
        item: impl Fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.take(closing) {
            if !items.is_empty() && !self.take(",") {
                return Err(self.expected(&format!("`,` or `{closing}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Applies `rule` one level of nesting deeper.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.here().error(TOO_DEEP));
        }
        self.depth += 1;
        let result = with_stack(|| rule(self));
        self.depth -= 1;
        result
    }

    /// Notes that the text at `place` can be grouped in two ways, and which `grouping` was chosen.
    pub(super) fn note_grouping(&mut self, place: Span, grouping: &'static str) {
        if self.groupings.iter().all(|(noted, _)| *noted != grouping) {
            self.groupings.push((grouping, place));
        }
    }

    /// One warning for each kind of grouping that was chosen.
    pub(super) fn warnings(&self) -> Vec<Notice> {
        let mut warnings = Vec::new();
        for (grouping, place) in &self.groupings {
            let message = format!("{grouping}; add parentheses to say what is meant");
            warnings.push(warning(place, message));
        }
        warnings
    }
}
