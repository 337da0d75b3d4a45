//! Reads the Matrix Market files that `export` writes.

use std::str::FromStr;

use hyperpctl_limits::Budget;
use hyperpctl_solver_host::SparseRows;
use hyperpctl_text::{Error, Source};

use crate::numerics::MAX_ENTRY;

/// What rounding may add to the sum of a row of A.
const ROW_SUM_SLACK: f64 = 1e-9;

/// A summand of an entry of A. Rows and columns are numbered from 0.
struct Coefficient {
    row: u32,
    column: u32,
    value: f64,
}

/// The words of a file after its first line, without comments.
struct Words<'a, I> {
    source: &'a Source,
    words: I,
}

/// The words of a file whose first line must announce real numbers in this `layout`.
fn words<'a>(
    source: &'a Source,
    layout: &str,
) -> Result<Words<'a, impl Iterator<Item = &'a str>>, Error> {
    let banner = format!("%%MatrixMarket matrix {layout} real general");
    let mut lines = source.text().lines();
    let first = lines.next().unwrap_or(source.text());
    if !first.to_lowercase().split_whitespace().eq(banner.to_lowercase().split(' ')) {
        return Err(source.error_at(first, format_args!("expected `{banner}`")));
    }
    let content = lines.filter(|line| !line.trim_start().starts_with('%'));
    Ok(Words { source, words: content.flat_map(str::split_whitespace) })
}

impl<'a, I: Iterator<Item = &'a str>> Words<'a, I> {
    /// The next word as a number that `fits`. An error says what was `wanted`.
    fn number<T: FromStr>(&mut self, wanted: &str, fits: impl Fn(&T) -> bool) -> Result<T, Error> {
        let Some(word) = self.words.next() else {
            return Err(self
                .source
                .error(format_args!("the file ends where {wanted} is expected")));
        };
        match word.parse() {
            Ok(number) if fits(&number) => Ok(number),
            _ => Err(self.source.error_at(word, format_args!("expected {wanted}"))),
        }
    }

    fn finish(mut self) -> Result<(), Error> {
        match self.words.next() {
            Some(word) => {
                Err(self.source.error_at(word, "there are more entries than were announced"))
            }
            None => Ok(()),
        }
    }
}

/// The vector b.
pub(super) fn read_side(source: &Source, budget: &Budget) -> Result<Vec<f64>, Error> {
    let mut words = words(source, "array")?;
    let size: u32 = words.number("the number of rows, at least 1", |&rows| rows > 0)?;
    words.number("1 column", |&columns: &u32| columns == 1)?;

    let mut b = Vec::new();
    for row in 0..size as usize {
        budget.tick(row)?;
        let is_in_range = |entry: &f64| (0.0..=MAX_ENTRY).contains(entry);
        b.push(words.number("a finite entry that is not negative", is_in_range)?);
    }
    words.finish()?;
    Ok(b)
}

/// The matrix A, from a file with I - A that must have this `size`.
pub(super) fn read_matrix(
    source: &Source,
    size: usize,
    budget: &Budget,
) -> Result<SparseRows, Error> {
    let mut words = words(source, "coordinate")?;
    for dimension in ["rows", "columns"] {
        let wanted = format!("{size} {dimension}, as the right side has rows");
        words.number(&wanted, |&count: &usize| count == size)?;
    }
    let count: usize = words.number("the number of entries", |_| true)?;

    // A is I less the matrix in the file.
    let mut entries: Vec<Coefficient> =
        (0..size as u32).map(|row| Coefficient { row, column: row, value: 1.0 }).collect();
    let index = format!("an index from 1 to {size}");
    let is_index = |&index: &u32| (1..=size).contains(&(index as usize));
    for entry in 0..count {
        budget.tick(entry)?;
        let row = words.number(&index, is_index)?;
        let column = words.number(&index, is_index)?;
        let value = if row == column {
            words.number("a diagonal entry above 0 and at most 1", |&value: &f64| {
                0.0 < value && value <= 1.0
            })?
        } else {
            words.number("an entry from -1 to 0, as I - A has", |value: &f64| {
                (-1.0..=0.0).contains(value)
            })?
        };
        entries.push(Coefficient { row: row - 1, column: column - 1, value: -value });
    }
    words.finish()?;
    assemble(entries, source)
}

/// The matrix with these `entries`, of which each row has one at least. They were read from `source`.
fn assemble(mut entries: Vec<Coefficient>, source: &Source) -> Result<SparseRows, Error> {
    let sum_of = |entries: &[Coefficient]| -> f64 { entries.iter().map(|entry| entry.value).sum() };

    entries.sort_by_key(|entry| (entry.row, entry.column));
    let mut matrix = SparseRows::default();
    for row in entries.chunk_by(|left, right| left.row == right.row) {
        // Entries at one place add up, as the format says.
        let merged: Vec<(u32, f64)> = row
            .chunk_by(|left, right| left.column == right.column)
            .map(|equal| (equal[0].column, sum_of(equal)))
            .collect();
        if sum_of(row) > 1.0 + ROW_SUM_SLACK || merged.iter().any(|&(_, value)| value < 0.0) {
            return Err(source.error(format_args!(
                "row {} is not one of I - A, for probabilities A that sum to at most 1",
                matrix.size() + 1
            )));
        }
        matrix.push(merged.into_iter().filter(|&(_, value)| value != 0.0));
    }
    Ok(matrix)
}
