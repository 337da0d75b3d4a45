//! Named, normalised text, and places in it.

use std::fmt::{self, Display};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use hyperpctl_limits::Budget;

use crate::bytes::read_file;
use crate::characters::normalise;
use crate::decode::{Decoded, decode};
use crate::error::{Diagnostic, Error};
use crate::unpack::unpack;

/// How many characters an error shows on each side of its place.
const CONTEXT: usize = 60;

/// Text with a name. Its lines end in `\n`, and its blanks are ASCII. Clones share the text.
#[derive(Clone)]
pub struct Source(Arc<Content>);

struct Content {
    name: String,
    text: String,
    warning: Option<String>,
}

/// A stretch of a [`Source`].
#[derive(Clone, Debug)]
pub struct Span {
    source: Source,
    range: Range<usize>,
}

impl Source {
    /// Wraps text that is already in memory.
    pub fn new(name: impl Display, text: impl Into<String>) -> Self {
        let text = normalise(text.into());
        Self(Arc::new(Content { name: name.to_string(), text, warning: None }))
    }

    /// Reads a file in any common encoding, packed with gzip or xz or not.
    pub fn read(path: &Path, budget: &Budget) -> Result<Self, Error> {
        Self::decode(path.display(), read_file(path, budget)?, budget)
    }

    /// Decodes the bytes of a file.
    pub fn decode(name: impl Display, bytes: Vec<u8>, budget: &Budget) -> Result<Self, Error> {
        let name = name.to_string();
        let Decoded { text, warning } = decode(&name, unpack(&name, bytes, budget)?)?;
        Ok(Self(Arc::new(Content { name, text: normalise(text), warning })))
    }

    /// The name that errors show.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// A warning, if the encoding had to be assumed.
    pub fn warning(&self) -> Option<&str> {
        self.0.warning.as_deref()
    }

    /// The stretch at these byte offsets.
    pub fn span(&self, range: Range<usize>) -> Span {
        Span { source: self.clone(), range }
    }

    /// An error that points at `part`, a slice of [`Self::text`]. Any other text stands for the
    /// whole.
    pub fn error_at(&self, part: &str, message: impl Display) -> Error {
        match (part.as_ptr() as usize).checked_sub(self.text().as_ptr() as usize) {
            Some(start) if start + part.len() <= self.text().len() => {
                self.span(start..start + part.len()).error(message)
            }
            _ => self.error(message),
        }
    }

    /// An error about the whole text.
    pub fn error(&self, message: impl Display) -> Error {
        Error::in_file(self.name(), message)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Span {
    /// The text of the stretch.
    pub fn text(&self) -> &str {
        &self.source.text()[self.range.clone()]
    }

    /// The stretch from the start of this one to the end of `last`.
    pub fn to(&self, last: &Span) -> Span {
        self.source.span(self.range.start..last.range.end.max(self.range.end))
    }

    /// An error that shows the line, with the stretch underlined.
    pub fn error(&self, message: impl Display) -> Error {
        let text = self.source.text();
        let mut start = self.range.start.min(text.len());
        while !text.is_char_boundary(start) {
            start -= 1;
        }

        let (before, after) = text.split_at(start);
        let left = before.rsplit('\n').next().unwrap_or("");
        let right = after.split('\n').next().unwrap_or("");
        let line = memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1;
        let column = left.chars().count() + 1;

        Error::from(Diagnostic {
            message: message.to_string(),
            file: Some(self.source.name().to_owned()),
            position: Some((line, column)),
            excerpt: excerpt(left, right, self.range.len()),
            is_missing_value: false,
        })
    }
}

/// Shows the line that `left` and `right` make, and underlines the first `length` bytes of `right`.
fn excerpt(left: &str, right: &str, length: usize) -> String {
    let visible = |c: char| if c.is_control() { ' ' } else { c };
    let hidden = (left.chars().count() + 1).saturating_sub(CONTEXT);
    let shown_left: String = left.chars().skip(hidden).map(visible).collect();
    let shown_right: String = right.chars().take(CONTEXT).map(visible).collect();

    let underlined = right.char_indices().take_while(|&(offset, _)| offset < length).count();
    let indent = " ".repeat(shown_left.chars().count());
    let underline = "^".repeat(underlined.clamp(1, CONTEXT));
    format!("\n    {shown_left}{shown_right}\n    {indent}{underline}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_counts_characters_and_underlines_its_place() {
        let source = Source::new("p.hpctl", "one\r\n∀ s. oops(s)\r\n");
        let at = source.text().find("oops").unwrap();
        assert_eq!(
            source.error_at(&source.text()[at..at + 4], "unknown").to_string(),
            "p.hpctl:2:6: unknown\n    ∀ s. oops(s)\n         ^^^^"
        );
    }
}
