//! The names and numbers on a line, as the line-based formats share them.

use std::borrow::Cow;

use hyperpctl_model::{MAX_STATES, Origin, State, TOO_MANY_STATES};
use hyperpctl_text::{Error, Source, is_quote, quote, unquote};

use crate::common::lines::is_comment;
use crate::common::model_type::ModelType;

/// `name` as [`Words::name`] reads it back.
pub(crate) fn spelt(name: &str) -> Cow<'_, str> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_';
    if !name.is_empty() && name.chars().all(is_plain) { name.into() } else { quote(name).into() }
}

/// A whole number without a sign.
pub(crate) struct Number<'a> {
    /// Its value, or the largest one if it is too large.
    pub(crate) value: usize,
    pub(crate) digits: &'a str,
}

/// A transition as PRISM and Storm list it, with its probability or its reward.
#[derive(Clone, Copy)]
pub(crate) struct Listed<'a> {
    pub(crate) from: Origin,
    pub(crate) to: State,
    pub(crate) number: &'a str,
    pub(crate) action: Option<&'a str>,
}

/// The unread rest of one line. It never starts with a blank.
#[derive(Clone)]
pub(crate) struct Words<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Words<'a> {
    pub(crate) fn new(source: &'a Source, line: &'a str) -> Self {
        Self { source, rest: line }
    }

    pub(crate) fn rest(&self) -> &'a str {
        self.rest
    }

    /// The text that was read since [`Self::rest`] was `earlier`.
    pub(crate) fn since(&self, earlier: &'a str) -> &'a str {
        earlier[..earlier.len() - self.rest.len()].trim_ascii_end()
    }

    /// Whether no more than a comment is left.
    pub(crate) fn is_done(&self) -> bool {
        self.rest.is_empty() || is_comment(self.rest)
    }

    /// The error for finding something else than `what`.
    pub(crate) fn expected(&self, what: &str) -> Error {
        let word = self.rest.split_ascii_whitespace().next().unwrap_or(self.rest);
        let message = if self.is_done() {
            format!("expected {what}, found the end of the line")
        } else {
            format!("expected {what}, found `{word:.40}`")
        };
        self.source.error_at(word, message)
    }

    /// Fails unless the line is done.
    pub(crate) fn finish(&self) -> Result<(), Error> {
        if self.is_done() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    #[inline]
    fn advance(&mut self, length: usize) -> &'a str {
        let (word, rest) = self.rest.split_at(length);
        self.rest = rest.trim_ascii_start();
        word
    }

    /// Reads `symbol` if it comes next, and tells whether it did.
    #[inline]
    pub(crate) fn take(&mut self, symbol: &str) -> bool {
        let found = self.rest.starts_with(symbol);
        if found {
            self.advance(symbol.len());
        }
        found
    }

    /// Reads the arrow of a transition if it comes next. Word processors make one character of it.
    pub(crate) fn take_arrow(&mut self) -> bool {
        self.take("->") || self.take("→")
    }

    /// Reads `[action] ->` if a bracket comes next, and gives the action.
    #[inline]
    pub(crate) fn action_and_arrow(&mut self) -> Result<Option<Cow<'a, str>>, Error> {
        if !self.take("[") {
            return Ok(None);
        }
        let action = self.name("the action's name")?;
        self.require("]")?;
        if self.take_arrow() { Ok(Some(action)) } else { Err(self.expected("`->`")) }
    }

    #[inline]
    pub(crate) fn require(&mut self, symbol: &str) -> Result<(), Error> {
        if self.take(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    /// The text up to a blank; it may be empty.
    #[inline]
    pub(crate) fn word(&mut self) -> &'a str {
        self.until(&[])
    }

    /// The text up to a blank or one of the ASCII `stops`; it may be empty.
    #[inline]
    pub(crate) fn until(&mut self, stops: &[u8]) -> &'a str {
        let is_end = |byte: u8| byte.is_ascii_whitespace() || stops.contains(&byte);
        let length = self.rest.bytes().position(is_end).unwrap_or(self.rest.len());
        self.advance(length)
    }

    /// All that is left before a comment.
    pub(crate) fn remainder(&mut self) -> &'a str {
        let before_hash = self.rest.find('#').unwrap_or(self.rest.len());
        let length = self.rest[..before_hash].find("//").unwrap_or(before_hash);
        self.advance(length).trim_ascii_end()
    }

    /// A name of letters, digits and underscores, or any name in quotes.
    pub(crate) fn name(&mut self, what: &str) -> Result<Cow<'a, str>, Error> {
        if self.rest.starts_with(is_quote) {
            let Some((name, length)) = unquote(self.rest) else {
                return Err(self.source.error_at(self.rest, "this quote is never closed"));
            };
            self.advance(length);
            return Ok(name.into());
        }

        let is_end = |c: char| !c.is_alphanumeric() && c != '_';
        match self.rest.find(is_end).unwrap_or(self.rest.len()) {
            0 => Err(self.expected(what)),
            length => Ok(self.advance(length).into()),
        }
    }

    /// A name in quotes, or any run of characters without a blank, as Storm writes labels.
    pub(crate) fn label(&mut self) -> Result<Cow<'a, str>, Error> {
        if self.rest.starts_with(is_quote) { self.name("a label") } else { Ok(self.word().into()) }
    }

    #[inline]
    pub(crate) fn number(&mut self, what: &str) -> Result<Number<'a>, Error> {
        let length = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        let ends_there = match self.rest.as_bytes().get(length) {
            None | Some(b':' | b'=' | b'#') => true,
            Some(next) => next.is_ascii_whitespace(),
        };
        if length == 0 || !ends_there {
            return Err(self.expected(what));
        }

        let digits = self.advance(length);
        let mut value: usize = 0;
        for digit in digits.bytes() {
            value = value.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
        }
        Ok(Number { value, digits })
    }

    /// The declared number of states.
    pub(crate) fn state_count(&mut self) -> Result<usize, Error> {
        let Number { value, digits } = self.number("the number of states")?;
        if value > MAX_STATES {
            let message = format!("with {digits:.40} states, {TOO_MANY_STATES}");
            return Err(self.source.error_at(digits, message));
        }
        Ok(value)
    }

    /// The number of one of the first `states` states.
    #[inline]
    pub(crate) fn state(&mut self, states: usize) -> Result<State, Error> {
        let Number { value, digits } = self.number("a state's number")?;
        if value < states { Ok(value as State) } else { Err(self.out_of_range(digits, states)) }
    }

    /// Whether the next word has the colon of a [`Self::pair`].
    #[inline]
    pub(crate) fn starts_with_pair(&self) -> bool {
        let mut next_word = self.rest.bytes().take_while(|byte| !byte.is_ascii_whitespace());
        next_word.any(|byte| byte == b':')
    }

    /// Reads `number:target[:action]`, of PRISM's `rows` layout.
    pub(crate) fn pair(&mut self, from: Origin, states: usize) -> Result<Listed<'a>, Error> {
        let number = self.until(b":");
        self.require(":")?;
        let to = self.state(states)?;
        let action = if self.take(":") { Some(self.word()) } else { None };
        Ok(Listed { from, to, number, action })
    }

    /// Reads `[choice] target number [action]`, which follows `state`. An error calls the number `what`.
    #[inline]
    pub(crate) fn transition(
        &mut self,
        state: State,
        states: usize,
        model_type: ModelType,
        what: &str,
    ) -> Result<Listed<'a>, Error> {
        let choice = if model_type == ModelType::Mdp { self.choice()? } else { 0 };
        let to = self.state(states)?;
        let number = self.amount(what)?;
        Ok(Listed { from: Origin { state, choice }, to, number, action: self.final_action() })
    }

    /// The text of a probability or a reward, which an error calls `what`.
    #[inline]
    pub(crate) fn amount(&mut self, what: &str) -> Result<&'a str, Error> {
        if self.is_done() { Err(self.expected(what)) } else { Ok(self.until(b"#")) }
    }

    /// Reads the name of an action, with which PRISM may end a line, if one comes next. It may
    /// stand in brackets.
    #[inline]
    pub(crate) fn final_action(&mut self) -> Option<&'a str> {
        if !self.rest.starts_with(|c: char| c.is_alphabetic() || "_[".contains(c)) {
            return None;
        }
        let name = self.until(b"#").trim_matches(['[', ']']);
        if name.is_empty() { None } else { Some(name) }
    }

    /// The number of a choice among those of its state.
    #[inline]
    pub(crate) fn choice(&mut self) -> Result<u32, Error> {
        let Number { value, digits } = self.number("a choice's number")?;
        u32::try_from(value).map_err(|_| {
            self.source.error_at(digits, format_args!("choice {digits:.40} is out of range"))
        })
    }

    fn out_of_range(&self, digits: &str, states: usize) -> Error {
        let cause = match states {
            MAX_STATES => TOO_MANY_STATES.to_owned(),
            _ => format!("the model has {states} states, numbered from 0"),
        };
        self.source.error_at(digits, format_args!("state {digits:.40} is out of range: {cause}"))
    }
}
