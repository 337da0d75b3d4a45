//! Which format a file has: its content decides, and its extension breaks a tie.

use std::path::Path;

use hyperpctl_text::{Error, Source, Wording};

use crate::common::file_name::FileName;
use crate::common::lines::lines;
use crate::common::words::Words;
use crate::format::Format;
use crate::table::{is_delimited, is_tabular};

pub(crate) fn detect(source: &Source, wording: Wording) -> Result<Format, Error> {
    let mut lines = lines(source.text());
    let Some(first_line) = lines.next() else {
        return Err(source.error("the file is empty: it holds no model"));
    };
    let second_line = lines.next().unwrap_or("");

    // A table may start with any word or number, so its first line does not speak against it.
    let hinted = by_extension(Path::new(source.name()));
    if hinted == Some(Format::Csv) && is_delimited(source) {
        return Ok(Format::Csv);
    }
    let format = by_content(Words::new(source, first_line), second_line);
    let is_unmistakable = || match format {
        Some(Format::Dtmc | Format::Prism) => {
            ["->", "→"].iter().any(|arrow| source.text().contains(arrow))
        }
        Some(Format::Tra) => is_start_of_tra(first_line, second_line),
        other => other.is_some(),
    };
    if matches!(hinted, None | Some(Format::Csv)) && !is_unmistakable() && is_tabular(source) {
        return Ok(Format::Csv);
    }
    if let Some(format) = format.or(hinted) {
        return Ok(format);
    }
    let option = wording.option("format");
    let message = format!("this is no model format that is known; name one with {option}");
    Err(source.error_at(first_line, message))
}

fn by_content(mut first_line: Words, second_line: &str) -> Option<Format> {
    if first_line.take("{") || first_line.rest() == "[" || first_line.take("[{") {
        return Some(Format::Json);
    }
    if first_line.take("@") {
        return Some(Format::Drn);
    }

    let word = first_line.name("a word").ok()?;
    // Only in a table does one of these follow the first word.
    if first_line.rest().starts_with([',', ';']) {
        return None;
    }

    let is_dtmc_keyword = word.eq_ignore_ascii_case("state") || word.eq_ignore_ascii_case("labels");
    let is_reward = word.eq_ignore_ascii_case("reward") && !first_line.is_done();
    let names_choice = matches!(first_line.clone().action_and_arrow(), Ok(Some(_)));
    if is_dtmc_keyword || is_reward || names_choice || first_line.take_arrow() {
        return Some(Format::Dtmc);
    }

    // PRISM starts with two counts. Storm starts with the model's type, as a program may too, but
    // goes on with a state's number.
    let has_counts = starts_with_digit(&word)
        && (starts_with_digit(first_line.rest()) || first_line.rest() == "?");
    let has_type = first_line.is_done() && starts_with_digit(second_line);
    if has_counts || has_type {
        return Some(Format::Tra);
    }

    if hyperpctl_prism::starts_declaration(&word) { Some(Format::Prism) } else { None }
}

/// Whether a `header` of counts or of one word, and the `next` line, are rather those of a `.tra` than
/// of a matrix with blanks between its cells.
fn is_start_of_tra(header: &str, next: &str) -> bool {
    let header: Vec<&str> = header.split_ascii_whitespace().collect();
    let words: Vec<&str> = next.split_ascii_whitespace().collect();
    match header[..] {
        [word] => ["dtmc", "mdp", "ctmc", "ma", "pomdp"].contains(&&*word.to_ascii_lowercase()),
        // Numbers that name columns start with 0 or 1, or recur at the start of a row.
        ["0", ..] => false,
        ["1", second, ..] if second != "1" => false,
        [first, ..] if words.first() == Some(&first) => false,
        // A transition has more words than the header, and the rows of a matrix have as many.
        _ => words.len() != header.len() || next.contains(':') || next.starts_with('-'),
    }
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

fn by_extension(path: &Path) -> Option<Format> {
    match FileName::of(path).extension.as_str() {
        "pm" | "nm" | "sm" => Some(Format::Prism),
        "pexp" => Some(Format::Tra),
        extension => extension.parse().ok(),
    }
}
