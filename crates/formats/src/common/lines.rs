//! The lines of a text. Each is a slice of its source, so an error can point at it.

use hyperpctl_text::Source;

/// All of a file, or one section of it.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) source: &'a Source,
    pub(crate) text: &'a str,
}

impl<'a> Part<'a> {
    pub(crate) fn whole(source: &'a Source) -> Self {
        Self { source, text: source.text() }
    }
}

pub(crate) fn is_comment(text: &str) -> bool {
    text.starts_with('#') || text.starts_with("//")
}

/// The lines that are not blank, trimmed.
pub(crate) fn lines_with_comments(text: &str) -> impl Iterator<Item = &str> + Clone {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        if rest.is_empty() {
            return None;
        }
        let end = memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len());
        let (line, after) = rest.split_at(end);
        rest = after;
        Some(line.trim_ascii_end())
    })
}

/// The lines that are neither blank nor comments, trimmed.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    lines_with_comments(text).filter(|line| !is_comment(line))
}

/// Whether `text` holds more than blanks and comments.
pub(crate) fn has_content(text: &str) -> bool {
    lines(text).next().is_some()
}
