//! Where a matrix starts and ends among the titles and notes of a sheet.
//!
//! A line that starts with a state's name, or holds only numbers, always belongs to the table. So a
//! row with a fault in it gets an error, and is not passed over.

use std::ops::Range;

use hyperpctl_model::Notice;

use super::cell::{is_number, is_text, sum};
use super::names::NameSet;
use super::record::Record;
use super::sheet::SAMPLE_SIZE;
use crate::matrix::is_about_one;

/// Which of the `records` make the table. None of them is blank, and there is at least one.
pub(super) fn of_table(records: &[Record]) -> Range<usize> {
    let sample = &records[..records.len().min(SAMPLE_SIZE)];
    let rows = sample.iter().filter(|record| is_row(record));
    let sheet = Outline {
        width: rows.map(Record::extent).max().unwrap_or(0),
        is_double_spaced: sample.iter().all(Record::follows_gap),
    };

    let mut start = sheet.header(sample).unwrap_or(0);
    while start < sample.len() && sheet.is_title(&records[start], &records[start + 1..]) {
        start += 1;
    }
    start..start + sheet.length(&records[start..])
}

/// A note on the first of the `skipped` lines that holds a number, and so might be meant as a row.
pub(super) fn note_on<'a>(skipped: impl IntoIterator<Item = &'a Record<'a>>) -> Option<Notice> {
    let mut skipped = skipped.into_iter();
    let line = skipped.find(|record| record.has_number() && !record.is_comment())?.line();
    Some(Notice::Note(format!("the line `{line:.60}` is no part of the table, and was skipped")))
}

/// Whether `record` has numbers, and before them no more than an index and a name.
fn is_row(record: &Record) -> bool {
    let name_column = record.indent() + usize::from(is_number(record.first_filled()));
    record.has_number()
        && !record.is_comment()
        && !record.cells().skip(name_column + 1).any(is_text)
}

/// The cells that may be a row's name: its first, and after an index its second.
fn leading_names<'a>(record: &'a Record) -> impl Iterator<Item = &'a str> {
    let second = record.cell(record.indent() + 1);
    let has_index = is_number(record.first_filled()) && is_text(second);
    [record.first_filled()].into_iter().chain(has_index.then_some(second))
}

/// What the first records tell of the whole sheet.
struct Outline {
    /// The number of cells up to the last column of numbers.
    width: usize,
    /// Whether an empty line stands before each record, so that none sets a table off.
    is_double_spaced: bool,
}

impl Outline {
    fn is_set_off(&self, record: &Record) -> bool {
        !self.is_double_spaced && record.follows_gap()
    }

    /// The last record that could name the columns, before the first that is surely a row.
    fn header(&self, sample: &[Record]) -> Option<usize> {
        let mut header = None;
        let mut names_above = NameSet::default();
        for (index, record) in sample.iter().enumerate() {
            if record.is_comment() {
                continue;
            }
            if header.is_some() && leading_names(record).any(|name| names_above.has(name)) {
                break;
            }

            let below = &sample[index + 1..];
            let is_last_of_block = below.first().is_some_and(|next| self.is_set_off(next));
            // Under names, numbers after a name are a row, unless those names are a title's.
            let is_under_names = header.is_some() && !self.is_set_off(record);
            let may_be_header = !(is_under_names && is_row(record) && record.indent() == 0);
            if may_be_header && self.could_be_header(record, below) {
                header = Some(index);
                names_above = record.cells().skip(1).collect();
            } else if !record.has_text()
                || is_row(record) && record.extent() == self.width && !is_last_of_block
            {
                break;
            }
        }

        // A line that starts with a state's name is no title.
        let titles = &sample[..header?];
        header.filter(|_| !titles.iter().any(|title| names_above.has(title.first_filled())))
    }

    /// Whether `record` has a name for each column: words, or numbers that also start rows `below`.
    fn could_be_header(&self, record: &Record, below: &[Record]) -> bool {
        let names = || record.cells().skip(1).filter(|cell| !cell.is_empty());
        let name_set: NameSet = names().collect();
        if name_set.len() < names().count().max(1) || record.extent() + 1 < self.width {
            return false;
        }
        if names().all(is_text) {
            // Two words above a table with one more column are more likely a title than R's header.
            let mut next_rows = below.iter().filter(|next| !next.is_lone_text());
            return next_rows.next().is_some_and(|next| {
                let has_corner = record.extent() >= self.width;
                is_row(next) && (has_corner || !self.is_set_off(next))
            });
        }
        !is_number(record.cell(0))
            && names().next().is_some_and(is_number)
            && record.extent() >= self.width
            && below.iter().any(|row| name_set.has(row.first_filled()))
    }

    /// Whether `record` is a title above the `rest`, which may have no header to show that.
    fn is_title(&self, record: &Record, rest: &[Record]) -> bool {
        let Some(next) = rest.first() else { return false };
        if record.is_comment() || record.is_lone_text() {
            // Above the only row of a matrix, one text is the name of the only state.
            return rest.len() > 1 || next.extent() != record.extent();
        }

        let is_narrow = record.extent() < self.width;
        let stands_apart = match (record.has_number(), self.is_set_off(next)) {
            (true, is_set_off) => is_set_off || is_narrow,
            (false, is_set_off) => is_set_off && is_narrow,
        };
        let is_rest_whole = !next.has_text() || rest.len() + 1 >= self.width + next.indent();
        let is_named_below = rest.iter().any(|row| row.first_filled() == record.first_filled());
        stands_apart && is_text(record.cell(0)) && is_rest_whole && !is_named_below
    }

    /// How many of the `records` belong to the table that the first of them starts.
    fn length(&self, records: &[Record]) -> usize {
        let first = &records[0];
        let names_above: NameSet = first.cells().skip(1).collect();
        let is_named_above =
            |record: &Record| leading_names(record).any(|name| names_above.has(name));
        let belongs = |record: &Record| !record.has_text() || is_named_above(record);
        let mut length = records.iter().rposition(belongs).unwrap_or(0) + 1;

        // Unless the names on both sides tell which states have rows, the table goes on until it is square.
        let rows = &records[1..length];
        let has_both_names = first.has_text() && rows.iter().any(is_named_above);
        let writes_zeros = rows.iter().all(|row| row.extent() >= self.width);
        let square_length = self.square_length(records);

        for record in &records[length..] {
            let is_too_short = length < square_length;
            let is_missing = is_too_short && !has_both_names;
            let is_full = is_row(record) && record.extent() >= self.width;
            let is_next_row = if record.is_comment() {
                false
            } else if self.is_set_off(record) {
                is_too_short && is_full || is_missing && record.has_number()
            } else if is_row(record) {
                // `n,120,` is a note, unless this table leaves its zeros empty.
                is_full || is_missing || !writes_zeros || is_about_one(sum(record.cells().skip(1)))
            } else {
                is_missing || is_too_short && record.has_number()
            };
            if !is_next_row {
                break;
            }
            length += 1;
        }
        length
    }

    /// The number of records, any header included, with which the table would be square.
    fn square_length(&self, records: &[Record]) -> usize {
        let first = &records[0];
        let has_names_beside_alone = is_row(first) && is_text(first.first_filled());
        if has_names_beside_alone {
            return first.len() - first.indent() - 1;
        }
        let margin = records.get(1).map_or(0, Record::indent).min(first.indent());
        self.width.max(first.extent()) - margin
    }
}
