//! One row of a sheet: its cells, and where in the file each stands.

use std::borrow::Cow;
use std::fmt::Display;

use csv::StringRecord;
use hyperpctl_model::Weight;
use hyperpctl_text::{Error, Source};

use super::cell::{is_number, is_text, may_group_thousands, probability_text};
use crate::options::ReadOptions;

/// What stands between two cells.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs, so that no cell is empty unless it is in quotes.
    Blanks,
}

impl Separator {
    /// The cell that `text` starts with, quotes included, and the text from the next cell on.
    fn split(self, text: &str) -> (&str, &str) {
        let starts_quoted = text.starts_with('"');
        let mut is_in_quotes = false;
        for (offset, byte) in text.bytes().enumerate() {
            match self {
                _ if byte == b'"' && starts_quoted => is_in_quotes = !is_in_quotes,
                _ if is_in_quotes => {}
                Self::Byte(delimiter) if byte == delimiter => {
                    return (&text[..offset], &text[offset + 1..]);
                }
                Self::Blanks if byte.is_ascii_whitespace() => {
                    return (&text[..offset], text[offset..].trim_ascii_start());
                }
                _ => {}
            }
        }
        text.split_at(text.len())
    }
}

#[derive(Clone)]
pub(super) struct Record<'a> {
    source: &'a Source,
    line: &'a str,
    separator: Separator,
    cells: StringRecord,
    /// How many cells at the start are passed over.
    margin: usize,
}

impl<'a> Record<'a> {
    /// The record that has these `cells` in a `line` of `source`.
    pub(super) fn new(
        source: &'a Source,
        line: &'a str,
        separator: Separator,
        cells: StringRecord,
    ) -> Self {
        Self { source, line, separator, cells, margin: 0 }
    }

    /// The record of a `line` of `source` in which blanks separate the cells.
    pub(super) fn between_blanks(source: &'a Source, line: &'a str) -> Self {
        let line = line.trim_ascii();
        let mut cells = StringRecord::new();
        let mut rest = line;
        while !rest.is_empty() {
            let cell;
            (cell, rest) = Separator::Blanks.split(rest);
            match cell.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
                Some(inner) => cells.push_field(&inner.replace("\"\"", "\"")),
                None => cells.push_field(cell),
            }
        }
        Self::new(source, line, Separator::Blanks, cells)
    }

    /// The number of cells, empty ones included.
    pub(super) fn len(&self) -> usize {
        self.cells.len().saturating_sub(self.margin)
    }

    /// The text in this column, trimmed. Past the last cell it is empty.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(self.margin + column).unwrap_or("").trim_ascii()
    }

    /// The cells up to the last that is not empty.
    pub(super) fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.extent()).map(|column| self.cell(column))
    }

    /// The number of [`Self::cells`].
    pub(super) fn extent(&self) -> usize {
        (0..self.len()).rposition(|column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// The number of empty cells at the start.
    pub(super) fn indent(&self) -> usize {
        self.cells().take_while(|cell| cell.is_empty()).count()
    }

    /// The first cell that is not empty.
    pub(super) fn first_filled(&self) -> &str {
        self.cell(self.indent())
    }

    /// Whether its cells are empty, or draw a rule as `---` does.
    pub(super) fn is_blank(&self) -> bool {
        let is_rule =
            |cell: &str| cell.len() >= 3 && cell.bytes().all(|byte| b"-:".contains(&byte));
        (0..self.len()).map(|column| self.cell(column)).all(|cell| cell.is_empty() || is_rule(cell))
    }

    pub(super) fn is_comment(&self) -> bool {
        let line = self.line.trim_start_matches([' ', '"']);
        line.starts_with("# ") || line.starts_with("// ")
    }

    pub(super) fn is_lone_text(&self) -> bool {
        self.extent() == self.indent() + 1 && is_text(self.first_filled())
    }

    pub(super) fn has_number(&self) -> bool {
        self.cells().any(is_number)
    }

    pub(super) fn has_text(&self) -> bool {
        self.cells().any(is_text)
    }

    /// Whether the line before it is empty, or holds separators alone.
    pub(super) fn follows_gap(&self) -> bool {
        let text = self.source.text();
        let before = &text[..self.line.as_ptr().addr() - text.as_ptr().addr()];
        let previous = before.rsplit('\n').nth(1).unwrap_or("");
        previous.bytes().all(|byte| b" \t,;|\"".contains(&byte))
    }

    /// Passes over so many more cells at the start from here on.
    pub(super) fn skip(&mut self, cells: usize) {
        self.margin += cells;
    }

    /// Fails unless the record has `width` cells, and perhaps empty ones after them.
    pub(super) fn require_width(&self, width: usize, reason: impl Display) -> Result<(), Error> {
        let found = self.extent().max(self.len().min(width));
        if found == width {
            return Ok(());
        }
        let message = format!("expected {width} cells in this row, found {found}: {reason}");
        Err(self.error_at(width, message))
    }

    /// The cell in this column, which must name a state.
    pub(super) fn state_cell(&self, column: usize) -> Result<&str, Error> {
        match self.cell(column) {
            "" => Err(self.error_at(column, "expected a state's name, found an empty cell")),
            cell => Ok(cell),
        }
    }

    /// The probability in this column, which `read` gets in the spelling of the other formats.
    pub(super) fn probability(
        &self,
        column: usize,
        options: &ReadOptions,
        read: impl FnOnce(&str) -> Result<Weight, String>,
    ) -> Result<Weight, Error> {
        // Only counts reach the thousands.
        let text = if options.normalise {
            self.large_number(column)?
        } else {
            probability_text(self.cell(column))
        };
        read(&text).map_err(|cause| self.error_at(column, cause))
    }

    /// The number in this column, spelt as in the other formats, if it has no mark that could group
    /// thousands.
    pub(super) fn large_number(&self, column: usize) -> Result<Cow<'_, str>, Error> {
        let cell = self.cell(column);
        // Where semicolons separate cells, points may group thousands.
        let points_may_group = self.separator == Separator::Byte(b';');
        if may_group_thousands(cell, ',') || points_may_group && may_group_thousands(cell, '.') {
            let whole = cell.replace([',', '.'], "");
            let message = format!("`{cell}` may be a count or a decimal; write {whole} or {cell}0");
            return Err(self.error_at(column, message));
        }
        Ok(probability_text(cell))
    }

    /// The record as it is written, for an error to point at.
    pub(super) fn line(&self) -> &'a str {
        self.line
    }

    /// An error that points at the cell in this column, or past the last one at the record's end.
    pub(super) fn error_at(&self, column: usize, message: impl Display) -> Error {
        self.source.error_at(self.written(column), message)
    }

    pub(super) fn is_quoted(&self, column: usize) -> bool {
        self.written(column).starts_with('"')
    }

    /// The cell in this column as it is written. The parser tells only where a record starts.
    pub(super) fn written(&self, column: usize) -> &'a str {
        let mut rest = self.line;
        for _ in 0..self.margin + column {
            (_, rest) = self.separator.split(rest);
        }
        self.separator.split(rest).0
    }
}

/// The cells of `records` in one column.
pub(super) fn column<'a>(
    records: &'a [Record],
    column: usize,
) -> impl Iterator<Item = &'a str> + Clone {
    records.iter().map(move |record| record.cell(column))
}
