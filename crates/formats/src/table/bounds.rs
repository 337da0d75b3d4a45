//! Where a matrix starts and ends among the titles and notes of a sheet.
//!
//! A line that starts with a state's name, or holds only numbers, always belongs to the table. So a
//! row with a fault in it gets an error, and is not passed over.

use std::ops::Range;

use hyperpctl_model::Notice;

use super::cell::{is_number, is_text, sum, value};
use super::names::NameSet;
use super::record::{Record, column};
use super::sheet::SAMPLE_SIZE;
use crate::matrix::{is_about_one, is_total};

/// Which of the `records` make the table. None of them is blank, and there is at least one.
pub(super) fn of_table(records: &[Record], holds_counts: bool) -> Range<usize> {
    let sample = &records[..records.len().min(SAMPLE_SIZE)];
    let rows = sample.iter().filter(|record| is_row(record));
    let sheet = Outline {
        width: rows.map(Record::extent).max().unwrap_or(0),
        is_double_spaced: sample.iter().all(Record::follows_gap),
        holds_counts,
    };

    let header = sheet.header(sample);
    let is_title = |&index: &usize| {
        let (record, rest) = (&records[index], &records[index + 1..]);
        is_plain_title(record, rest) || header.is_none() && sheet.stands_apart(record, rest)
    };
    let first = header.unwrap_or(0);
    let start = first + (first..sample.len()).take_while(is_title).count();
    start..start + sheet.length(&records[start..])
}

/// A note on the first of the `skipped` lines that might be meant as a row.
pub(super) fn note_on<'a>(skipped: impl IntoIterator<Item = &'a Record<'a>>) -> Option<Notice> {
    let is_like_row =
        |record: &&Record| record.has_number() || record.extent() > record.indent() + 2;
    let line = skipped.into_iter().filter(|record| !record.is_comment()).find(is_like_row)?.line();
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

/// Whether `record` is a comment or one text, above the `rest`.
fn is_plain_title(record: &Record, rest: &[Record]) -> bool {
    match rest {
        [] => false,
        // Above the only row of a matrix, one text is the name of the only state.
        [only_row] if only_row.extent() == record.extent() => false,
        _ => record.is_comment() || record.is_lone_text(),
    }
}

/// What the first records tell of the whole sheet.
struct Outline {
    /// The number of cells up to the last column of numbers.
    width: usize,
    /// Whether an empty line stands before each record, so that none sets a table off.
    is_double_spaced: bool,
    /// Whether an entry may be above 1.
    holds_counts: bool,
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
            let is_full_row = |record: &Record| is_row(record) && record.extent() == self.width;
            let is_among_rows =
                below.first().is_none_or(|next| is_row(next) && !self.is_set_off(next));
            // Under names, numbers after a name are a row, unless those names are a title's.
            let is_under_names = header.is_some() && !self.is_set_off(record);
            let may_be_header = !(is_under_names && is_row(record) && record.indent() == 0);
            if may_be_header && self.could_be_header(record, below) {
                header = Some(index);
                names_above = record.cells().skip(1).collect();
            } else if !record.has_text() || is_full_row(record) && (is_among_rows || is_under_names)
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
                let is_padded = record.len() >= self.width;
                is_row(next) && (has_corner || !is_padded && !self.is_set_off(next))
            });
        }
        !is_number(record.cell(0))
            && names().next().is_some_and(is_number)
            && record.extent() >= self.width
            && below.iter().any(|row| name_set.has(row.first_filled()))
    }

    /// Whether `record` is a title of several cells, above the `rest` that has no header to show that.
    fn stands_apart(&self, record: &Record, rest: &[Record]) -> bool {
        let Some(next) = rest.first() else { return false };
        let is_narrow = record.extent() < self.width;
        let is_apart = if record.has_number() {
            is_narrow || self.is_set_off(next)
        } else {
            // Names may be one short of the numbers, for want of a corner or of a name for the totals.
            is_narrow && (self.is_set_off(next) || !next.has_text() && rest.len() >= self.width)
        };
        let is_rest_whole = !next.has_text() || rest.len() + 1 >= self.width + next.indent();
        let is_named_below = rest.iter().any(|row| row.first_filled() == record.first_filled());
        is_apart && is_text(record.cell(0)) && is_rest_whole && !is_named_below
    }

    /// How many of the `records` belong to the table that the first of them starts.
    fn length(&self, records: &[Record]) -> usize {
        let first = &records[0];
        let names_above: NameSet = first.cells().skip(1).collect();
        let is_named_above =
            |record: &Record| leading_names(record).any(|name| names_above.has(name));
        let belongs = |record: &Record| !record.has_text() || is_named_above(record);
        let mut length = records.iter().rposition(belongs).unwrap_or(0) + 1;

        // Unless the names on both sides tell which states have rows, a table goes on until it is square.
        let has_both_names = first.has_text() && records[1..length].iter().any(is_named_above);
        let square_length = self.square_length(records);
        for record in &records[length..] {
            let is_too_short = length < square_length;
            let is_missing = is_too_short && !has_both_names;
            let is_next_row = if record.is_comment() {
                false
            } else if self.is_set_off(record) {
                let is_full = is_row(record) && record.extent() >= self.width;
                is_too_short && is_full || is_missing && record.has_number()
            } else if is_row(record) {
                let has_names_beside = has_both_names || records[length - 1].has_text();
                is_missing || has_names_beside && self.continues(&records[..length], record)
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

    /// Whether a `record` of a new name and numbers is a further row of the `table`: that of a state
    /// which is never entered, or of totals. It may also be a note, such as `n,120`.
    fn continues(&self, table: &[Record], record: &Record) -> bool {
        let numbers = || record.cells().skip(record.indent() + 1);
        if record.len() < self.width {
            return false;
        }

        let last = record.extent() - 1;
        let is_full = record.extent() >= self.width;
        let rows = &table[usize::from(!is_row(&table[0]))..];
        if !self.holds_counts {
            let has_index = is_number(record.first_filled());
            let are_probabilities = numbers().all(|cell| value(cell) <= 1.0);
            let sums_above = is_total(value(record.cell(last)), sum(column(rows, last)));
            return has_index
                || is_full && (are_probabilities || sums_above)
                || is_about_one(sum(numbers()));
        }
        // Where pandas leaves zeros empty, it writes the other counts as doubles.
        let leaves_zeros_empty = rows.iter().any(|row| row.extent() < self.width);
        is_full
            || leaves_zeros_empty
            || record.cell(last).ends_with(".0")
            || is_about_one(sum(numbers()))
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
