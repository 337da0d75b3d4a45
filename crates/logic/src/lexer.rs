//! Tokens, read on demand: only the parser knows when a `.` ends a quantifier.

use std::ops::Range;

use hyperpctl_number::literal_length;
use hyperpctl_text::{Error, Source, is_quote, unquote};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    /// An operator, a punctuation mark or a reserved word, in its usual spelling.
    Symbol(&'static str),
    /// A name without quotes.
    Word,
    /// A name in quotes, given without them.
    Quoted(String),
    Number,
    End,
}

impl Token {
    pub(crate) fn is_name(&self) -> bool {
        matches!(self, Self::Word | Self::Quoted(_))
    }

    pub(crate) fn is_prefix_temporal(&self) -> bool {
        matches!(self, Self::Symbol("X" | "F" | "G"))
    }
}

/// A token, and where it stands.
pub(crate) struct Lexeme {
    pub(crate) token: Token,
    pub(crate) range: Range<usize>,
}

pub(crate) const RESERVED: [&str; 10] =
    ["forall", "exists", "true", "false", "in", "P", "X", "F", "G", "U"];

/// Each spelling before its prefixes, with the symbol that it stands for.
#[rustfmt::skip]
const SPELLINGS: &[(&str, &str)] = &[
    ("<->", "<->"), ("<=>", "<->"), ("↔", "<->"), ("⇔", "<->"),
    ("->", "->"), ("=>", "->"), ("→", "->"), ("⇒", "->"),
    ("<=", "<="), ("≤", "<="), (">=", ">="), ("≥", ">="), ("!=", "!="), ("≠", "!="),
    ("==", "="), ("=", "="), ("<", "<"), (">", ">"),
    ("&&", "&"), ("&", "&"), ("∧", "&"), ("||", "|"), ("|", "|"), ("∨", "|"),
    ("!", "!"), ("~", "!"), ("¬", "!"), ("∀", "forall"), ("∃", "exists"), ("∈", "in"),
    ("+", "+"), ("-", "-"), ("−", "-"), ("*", "*"), ("×", "*"), ("·", "*"), ("/", "/"),
    ("(", "("), (")", ")"), ("[", "["), ("]", "]"), ("{", "{"), ("}", "}"),
    (",", ","), (".", "."), (";", ";"), (":", ":"), ("?", "?"), ("^", "^"), ("@", "@"), ("%", "%"),
];

/// The first token from the offset `from` on, in a text that is cut off at `end`.
pub(crate) fn next(source: &Source, from: usize, end: usize) -> Result<Lexeme, Error> {
    let rest = skip_blanks_and_comments(&source.text()[from..end]);
    let Some(first) = rest.chars().next() else {
        return Ok(Lexeme { token: Token::End, range: from..from });
    };
    let start = end - rest.len();
    let lexeme = |token, length: usize| Lexeme { token, range: start..start + length };
    let error = |message: &str| source.span(start..start + first.len_utf8()).error(message);

    if is_quote(first) {
        return match unquote(rest) {
            Some((name, length)) => Ok(lexeme(Token::Quoted(name), length)),
            None => Err(error("this quote is never closed")),
        };
    }

    if first.is_alphabetic() || first == '_' {
        let word = leading_word(rest);
        return match RESERVED.into_iter().find(|&reserved| reserved == word) {
            Some(reserved) => Ok(lexeme(Token::Symbol(reserved), word.len())),
            None => Ok(lexeme(Token::Word, word.len())),
        };
    }

    let number_length = literal_length(rest);
    if number_length > 0 {
        return Ok(lexeme(Token::Number, number_length));
    }

    match SPELLINGS.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
        Some((spelling, symbol)) => Ok(lexeme(Token::Symbol(symbol), spelling.len())),
        None => Err(error(&format!("unexpected character {first:?}"))),
    }
}

fn skip_blanks_and_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with('#') || rest.starts_with("//") {
        rest = match rest.split_once('\n') {
            Some((_comment, after)) => after.trim_start(),
            None => "",
        };
    }
    rest
}

pub(crate) fn leading_word(text: &str) -> &str {
    let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'' | '′');
    let end = text.find(|c| !is_in_word(c)).unwrap_or(text.len());
    &text[..end]
}
