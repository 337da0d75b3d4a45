//! A position in the tokens of a text, with the steps that every rule of the grammar takes.

use std::ops::Range;

use hyperpctl_text::{Error, Source, Span};

use crate::lexer::{self, Lexeme, Token};
use crate::tree::{Language, Name};

/// An error quotes no more of the text than this.
const MAX_EXCERPT_CHARS: usize = 80;

/// Stands at one token, the current one.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    source: &'a Source,
    token: Token,
    range: Range<usize>,
    /// Where the token before the current one ends.
    consumed: usize,
    /// That token.
    previous: Token,
    /// Where the text ends. For the condition after `where`, that is at its dot.
    end: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(source: &'a Source) -> Result<Self, Error> {
        let end = source.text().len();
        let Lexeme { token, range } = lexer::next(source, 0, end)?;
        Ok(Self { source, token, range, consumed: 0, previous: Token::End, end })
    }

    pub(crate) fn token(&self) -> &Token {
        &self.token
    }

    /// The token after the current one.
    pub(crate) fn peek(&self) -> Result<Token, Error> {
        Ok(lexer::next(self.source, self.range.end, self.end)?.token)
    }

    /// The current token as it is written.
    pub(crate) fn text(&self) -> &'a str {
        &self.source.text()[self.range.clone()]
    }

    /// Where the current token stands.
    pub(crate) fn span(&self) -> Span {
        self.source.span(self.range.clone())
    }

    /// The offset at which the current token starts.
    pub(crate) fn start(&self) -> usize {
        self.range.start
    }

    /// All that has been consumed from the offset `start` on.
    pub(crate) fn since(&self, start: usize) -> Span {
        self.source.span(start..self.consumed)
    }

    /// The text of [`Self::since`].
    pub(crate) fn text_since(&self, start: usize) -> &'a str {
        &self.source.text()[start..self.consumed]
    }

    /// Whether `symbol` was the last token to be consumed.
    pub(crate) fn follows(&self, symbol: &'static str) -> bool {
        self.previous == Token::Symbol(symbol)
    }

    /// Whether a line ends between the last token to be consumed and the current one.
    pub(crate) fn starts_line(&self) -> bool {
        self.source.text()[self.consumed..self.range.start].contains('\n')
    }

    /// The text from the current token on.
    fn rest(&self) -> &'a str {
        &self.source.text()[self.range.start..self.end]
    }

    pub(crate) fn at_two_dots(&self) -> bool {
        self.rest().starts_with("..")
    }

    pub(crate) fn at(&self, symbol: &'static str) -> bool {
        self.token == Token::Symbol(symbol)
    }

    pub(crate) fn at_end(&self) -> bool {
        self.token == Token::End
    }

    /// Whether this is the unreserved `word` used as a keyword, which a name after it shows.
    pub(crate) fn at_keyword(&self, word: &str) -> Result<bool, Error> {
        let is_word = self.token == Token::Word && self.text() == word;
        Ok(is_word && self.peek()?.is_name())
    }

    pub(crate) fn advance(&mut self) -> Result<(), Error> {
        self.consumed = self.range.end;
        let next = lexer::next(self.source, self.consumed, self.end)?;
        self.previous = std::mem::replace(&mut self.token, next.token);
        self.range = next.range;
        Ok(())
    }

    /// Consumes `symbol` if it is here, and tells whether it was.
    pub(crate) fn take(&mut self, symbol: &'static str) -> Result<bool, Error> {
        let is_here = self.at(symbol);
        if is_here {
            self.advance()?;
        }
        Ok(is_here)
    }

    /// Consumes the unreserved `word` if it is here, and tells whether it was.
    pub(crate) fn take_word(&mut self, word: &str) -> Result<bool, Error> {
        let is_here = self.text() == word;
        if is_here {
            self.advance()?;
        }
        Ok(is_here)
    }

    /// Consumes `..` if it is here, even if its second dot looks like the start of a number.
    pub(crate) fn take_two_dots(&mut self) -> Result<bool, Error> {
        let is_here = self.at_two_dots();
        if is_here {
            self.range.end = self.range.start + "..".len();
            self.advance()?;
        }
        Ok(is_here)
    }

    /// Consumes `symbol`, which must be here.
    pub(crate) fn require(&mut self, symbol: &'static str) -> Result<(), Error> {
        if !self.take(symbol)? {
            return Err(self.expected(&format!("`{symbol}`")));
        }
        Ok(())
    }

    /// Consumes the `.` that ends a quantifier, even if it looks like the start of a number, as in
    /// `forall s.5 > x(s)`.
    pub(crate) fn require_quantifier_dot(&mut self) -> Result<(), Error> {
        if !self.text().starts_with('.') {
            return Err(self.expected("`.` to end the quantifier"));
        }
        self.range.end = self.range.start + 1;
        self.advance()
    }

    /// Cuts the text off at the first `.` outside brackets that does not stand between two digits, and
    /// gives the end that [`Self::resume`] restores. Without such a dot, nothing is cut off.
    pub(crate) fn stop_at_dot(&mut self) -> Result<usize, Error> {
        let mut ahead = self.clone();
        let mut depth = 0_usize;
        let dot = loop {
            match ahead.token {
                Token::Symbol("(" | "[" | "{") => depth += 1,
                Token::Symbol(")" | "]" | "}") if depth > 0 => depth -= 1,
                Token::Symbol(")" | "]" | "}" | ";") | Token::End => break self.end,
                Token::Symbol(".") | Token::Number if depth == 0 => {
                    if let Some(offset) = dot_beside_no_digit(ahead.text()) {
                        break ahead.start() + offset;
                    }
                }
                _ => {}
            }
            ahead.advance()?;
        };
        let outer_end = self.end;
        self.resume(dot)?;
        Ok(outer_end)
    }

    /// Reads the current token again, in a text that has this `end`.
    pub(crate) fn resume(&mut self, end: usize) -> Result<(), Error> {
        let Lexeme { token, range } = lexer::next(self.source, self.consumed, end)?;
        self.token = token;
        self.range = range;
        self.end = end;
        Ok(())
    }

    /// Consumes a name. An error calls it `what`.
    pub(crate) fn name(&mut self, what: &str) -> Result<Name, Error> {
        let span = self.span();
        let (text, quoted) = match &self.token {
            Token::Word => (self.text().to_owned(), false),
            Token::Quoted(text) => (text.clone(), true),
            _ => return Err(self.expected_name(what)),
        };
        let name = Name { text, quoted, language: Language::HyperPctl, span };
        self.advance()?;
        Ok(name)
    }

    /// Consumes the name of a state, which may start with a digit or be a reserved word.
    pub(crate) fn state_name(&mut self) -> Result<Name, Error> {
        let word = lexer::leading_word(self.rest());
        if !word.is_empty() {
            self.token = Token::Word;
            self.range.end = self.range.start + word.len();
        }
        self.name("a state's name")
    }

    /// Consumes one or more names with commas between them.
    pub(crate) fn names(&mut self, what: &str) -> Result<Vec<Name>, Error> {
        let mut names = vec![self.name(what)?];
        while self.take(",")? {
            names.push(self.name(what)?);
        }
        Ok(names)
    }

    /// The error that `what` should stand in place of the current token.
    pub(crate) fn expected(&self, what: &str) -> Error {
        self.span().error(format_args!("expected {what}, found {}", self.found()))
    }

    /// As [`Self::expected`], where a name would do.
    pub(crate) fn expected_name(&self, what: &str) -> Error {
        let word = self.text();
        if !lexer::RESERVED.contains(&word) {
            return self.expected(what);
        }
        self.span().error(format_args!(
            "expected {what}, found the reserved word `{word}`; as a name it needs quotes, `\"{word}\"`"
        ))
    }

    fn found(&self) -> String {
        match self.token {
            Token::End if self.end < self.source.text().len() => {
                "the `.` that ends the condition after `where`; one within it needs parentheses"
                    .to_owned()
            }
            Token::End => "the end of the text".to_owned(),
            Token::Symbol("X" | "F" | "G" | "U") => {
                format!(
                    "`{}`; a path operator stands only inside `P`, and a name spelt so needs quotes",
                    self.text()
                )
            }
            _ => format!("`{:.40}`", self.text()),
        }
    }
}

/// The offset of the dot in the `text` of a number or a dot, unless it has a digit on both sides.
fn dot_beside_no_digit(text: &str) -> Option<usize> {
    let (before, after) = text.split_once('.')?;
    let is_decimal_point = !before.is_empty() && after.starts_with(|c: char| c.is_ascii_digit());
    (!is_decimal_point).then_some(before.len())
}

/// `text` on one line and cut short, for an error that shows how to rewrite it.
pub(crate) fn excerpt(text: &str) -> String {
    let shown: String = text.chars().take(MAX_EXCERPT_CHARS).collect();
    let ending = if shown.len() < text.len() { "…" } else { "" };
    shown.replace(char::is_control, " ") + ending
}
