//! Which of the two languages a text looks like, whether or not it is valid in either.

use hyperpctl_text::{Error, Source};

use crate::cursor::Cursor;
use crate::lexer::Token;

/// How often a text shows a form that only one language has.
#[derive(Default)]
struct Marks {
    of_ours: usize,
    of_prism: usize,
}

/// Whether `source` is meant to be in PRISM's language. If its text leaves that open, its name decides.
pub(crate) fn resembles_prism(source: &Source) -> bool {
    let mut marks = Marks::default();
    // The marks before a faulty token are enough, and the parser will report that token.
    _ = count_marks(source, &mut marks);

    if marks.of_ours != marks.of_prism {
        return marks.of_prism > marks.of_ours;
    }
    let name = source.name().to_lowercase();
    let unpacked = name.trim_end_matches(".gz").trim_end_matches(".xz");
    unpacked.ends_with(".props") || unpacked.ends_with(".pctl")
}

fn count_marks(source: &Source, marks: &mut Marks) -> Result<(), Error> {
    let mut cursor = Cursor::new(source)?;
    while !cursor.at_end() {
        let word = cursor.text();
        cursor.advance()?;
        if is_mark_of_ours(word, &cursor) {
            marks.of_ours += 1;
        } else if is_mark_of_prism(word, &cursor)? {
            marks.of_prism += 1;
        }
    }
    Ok(())
}

/// Whether only our language has `word` before the token at `next`.
fn is_mark_of_ours(word: &str, next: &Cursor) -> bool {
    match word {
        "forall" | "exists" | "∀" | "∃" | "let" | "all" | "any" | "A" | "E" => {
            next.token().is_name()
        }
        "P" | "Pmin" | "Pmax" | "}" => next.at("(") || next.at("["),
        "S" => next.at("["),
        "@" => true,
        _ => false,
    }
}

/// Whether only PRISM's language has `word` before the token at `next`.
fn is_mark_of_prism(word: &str, next: &Cursor) -> Result<bool, Error> {
    let is_order = matches!(next.token(), Token::Symbol("<" | "<=" | ">=" | ">"));
    Ok(match word {
        "=" => next.at("?"),
        "P" | "Pmin" | "Pmax" => is_order || next.at("="),
        "R" | "Rmin" | "Rmax" | "S" | "T" | "LRA" | "}" | "min" | "max" => {
            is_order && is_threshold(next.clone())?
        }
        "A" | "E" => next.at("["),
        "filter" | "multi" | "func" => next.at("("),
        "const" => {
            matches!(next.text(), "int" | "double" | "bool" | "prob" | "rate")
                && next.peek()?.is_name()
        }
        "label" | "formula" | "prob" | "rate" => next.token().is_name(),
        _ => false,
    })
}

/// Whether the relation at `ahead` is followed by arithmetic and then `[`, as in `S<2/3 [`.
fn is_threshold(mut ahead: Cursor) -> Result<bool, Error> {
    ahead.advance()?;
    while matches!(
        ahead.token(),
        Token::Number | Token::Word | Token::Symbol("+" | "-" | "*" | "/" | "^" | "(" | ")" | ",")
    ) {
        ahead.advance()?;
    }
    Ok(ahead.at("["))
}
