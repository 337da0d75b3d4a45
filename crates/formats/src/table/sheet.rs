//! The records of a file, and what separates their cells.

use csv::{ReaderBuilder, StringRecord};
use hyperpctl_text::{Error, Source};

use super::cell::is_number;
use super::record::{Record, Separator};

/// The comma comes late, since it also stands in the numbers and names of tables that use another.
const DELIMITERS: [u8; 4] = [b'\t', b';', b'|', b','];
/// The separator is told from this many records, and the table's start is looked for among them.
pub(super) const SAMPLE_SIZE: usize = 80;

/// A text that is taken to have this separator.
#[derive(Clone, Copy)]
pub(super) struct Sheet<'a> {
    pub(super) source: &'a Source,
    text: &'a str,
    pub(super) separator: Separator,
}

impl<'a> Sheet<'a> {
    /// `source` under each separator that it may have, the likeliest first.
    pub(super) fn candidates(source: &'a Source) -> Vec<Self> {
        if let Some(sheet) = Self::declared(source) {
            return vec![sheet];
        }
        let occurs =
            |delimiter: &u8| memchr::memchr(*delimiter, source.text().as_bytes()).is_some();
        let delimiters = DELIMITERS.into_iter().filter(occurs);
        let separators = delimiters.map(Separator::Byte).chain([Separator::Blanks]);
        separators.map(|separator| Self { source, text: source.text(), separator }).collect()
    }

    /// The sheet to read if no candidate looks like a table.
    pub(super) fn last_resort(source: &'a Source) -> Self {
        let separator = Separator::Byte(b',');
        Self::declared(source).unwrap_or(Self { source, text: source.text(), separator })
    }

    /// What follows a first line such as `sep=;`, by which Excel is told the delimiter.
    fn declared(source: &'a Source) -> Option<Self> {
        let (line, text) = source.text().split_once('\n')?;
        let (keyword, rest) = line.trim_start_matches('"').split_once('=')?;
        let delimiter = *rest.as_bytes().first()?;
        let is_delimiter = delimiter.is_ascii() && !delimiter.is_ascii_alphanumeric();
        if keyword.eq_ignore_ascii_case("sep") && is_delimiter {
            Some(Self { source, text, separator: Separator::Byte(delimiter) })
        } else {
            None
        }
    }

    /// The first of the `candidates` that has more than half as many rows of numbers as the best.
    /// That margin is for headers and notes, which may suit another separator by chance.
    pub(super) fn with_rows_of_numbers(candidates: &[Self]) -> Option<Self> {
        let counts: Vec<usize> =
            candidates.iter().map(|sheet| sheet.sampled_rows_of_numbers()).collect();
        let best = *counts.iter().max()?;
        let chosen = counts.iter().position(|count| 2 * count > best)?;
        Some(candidates[chosen])
    }

    /// How many of the first records have several cells, and end in a number.
    fn sampled_rows_of_numbers(self) -> usize {
        let is_row = |record: &Record| {
            let ends_in_number = record.len() > 1 && is_number(record.cell(record.extent() - 1));
            match self.separator {
                // Commas would cut `0,25 0,75` into `0`, `25 0` and `75`.
                Separator::Byte(_) => ends_in_number && !record.cells().skip(1).any(is_two_numbers),
                // Blanks would find a row in a title such as `Survey 2024`.
                Separator::Blanks => ends_in_number && is_number(record.cell(record.len() - 2)),
            }
        };
        self.sample().filter(is_row).count()
    }

    /// The first records that are not blank.
    pub(super) fn sample(self) -> impl Iterator<Item = Record<'a>> {
        self.filled_records().take(SAMPLE_SIZE).flatten()
    }

    /// What follows `record`, which is one of this sheet's.
    pub(super) fn below(self, record: &Record) -> Self {
        let start = record.line().as_ptr().addr() - self.text.as_ptr().addr();
        Self { text: &self.text[start + record.line().len()..], ..self }
    }

    /// All records. An empty line is none, but a line of empty cells is one.
    pub(super) fn records(self) -> Box<dyn Iterator<Item = Result<Record<'a>, Error>> + 'a> {
        match self.separator {
            Separator::Byte(delimiter) => Box::new(self.delimited_records(delimiter)),
            Separator::Blanks => {
                let lines = self.text.lines().filter(|line| !line.trim_ascii().is_empty());
                Box::new(lines.map(move |line| Ok(Record::between_blanks(self.source, line))))
            }
        }
    }

    /// The records that have more than empty cells.
    pub(super) fn filled_records(self) -> impl Iterator<Item = Result<Record<'a>, Error>> {
        self.records().filter(|record| !record.as_ref().is_ok_and(Record::is_blank))
    }

    fn delimited_records(self, delimiter: u8) -> impl Iterator<Item = Result<Record<'a>, Error>> {
        let mut reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .from_reader(self.text.as_bytes());

        std::iter::from_fn(move || {
            let start = reader.position().byte() as usize;
            let mut cells = StringRecord::new();
            match reader.read_record(&mut cells) {
                Ok(true) => Some(self.record(start, reader.position().byte() as usize, cells)),
                Ok(false) => None,
                Err(cause) => Some(Err(self.source.error(cause))),
            }
        })
    }

    /// The record of these `cells`, which were read between two offsets.
    fn record(self, start: usize, end: usize, cells: StringRecord) -> Result<Record<'a>, Error> {
        let line = self.text[start..end].trim_matches('\n');
        let record = Record::new(self.source, line, self.separator, cells);

        // The parser lets an open quote take in the rest of the file, without a word.
        if end == self.text.len() {
            let last = record.written(record.len() - 1);
            if last.starts_with('"') && !last.matches('"').count().is_multiple_of(2) {
                return Err(self.source.error_at(last, "this quote is never closed"));
            }
        }
        Ok(record)
    }
}

fn is_two_numbers(cell: &str) -> bool {
    cell.split_once(' ').is_some_and(|(left, right)| is_number(left) && is_number(right.trim()))
}
