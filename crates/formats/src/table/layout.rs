//! Whether a matrix has names above it, beside it, or both.
//!
//! Text is a name. Names may also be numbers, as those that pandas gives are; then the shape and the
//! sums tell.

use hyperpctl_text::Error;

use super::cell::{is_number, is_text, sum, value};
use super::names::{NameSet, is_numbering};
use super::record::{Record, column};
use crate::matrix::{is_about_one, is_total};
use crate::options::ReadOptions;

/// Where the names of a matrix stand.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// There are none.
    Bare,
    Above,
    Beside,
    /// Above and beside, with a cell in the corner that means nothing.
    Both,
    /// Above and beside, with no cell for the corner, as R's `write.table` has it.
    BothWithoutCorner,
}

impl Layout {
    /// The layout of the table with this `first` record, and the `others` below it.
    pub(super) fn of(
        first: &Record,
        others: &[Record],
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let sides = Sides { first, others, holds_counts: options.normalise };
        match first.cell(0) {
            "" => sides.under_empty_corner(),
            _ if sides.lack_corner() => Ok(Self::BothWithoutCorner),
            corner if is_number(corner) => sides.under_number(),
            _ => sides.under_text(),
        }
    }

    /// The column at which the names in the first record start, if it holds names.
    pub(super) fn first_name_above(self) -> Option<usize> {
        match self {
            Self::Bare | Self::Beside => None,
            Self::Above | Self::BothWithoutCorner => Some(0),
            Self::Both => Some(1),
        }
    }

    pub(super) fn has_names_beside(self) -> bool {
        !matches!(self, Self::Bare | Self::Above)
    }
}

/// Leaves out of the `table` what stands between or before its names and means nothing: empty
/// columns on the left, the line on which pandas names the index, and a column that counts the rows.
pub(super) fn trim(table: &mut Vec<Record>) {
    // Empty columns on the left are zeros in a matrix without names, and a margin otherwise.
    if table.iter().any(Record::has_text) {
        let margin = table.iter().map(Record::indent).min().unwrap_or(0);
        table.iter_mut().for_each(|record| record.skip(margin));
    }

    if let [header, second, rows @ ..] = &table[..] {
        let above: NameSet = header.cells().collect();
        let are_rows_named = column(rows, 0).any(|name| above.has(name) && name != header.cell(0))
            || rows.len() == header.extent() - 1 && header.cell(0).is_empty();
        if second.is_lone_text() && !above.has(second.cell(0)) && are_rows_named {
            table.remove(1);
        }
    }

    let (first, rows) = table.split_first_mut().expect("a table has a record");
    if has_index(first, rows) {
        // R gives the index no cell in the header.
        first.skip(usize::from(first.len() >= rows[0].len()));
        rows.iter_mut().for_each(|row| row.skip(1));
    }
}

/// Whether the `rows` start with a whole number, and have their names after it.
fn has_index(first: &Record, rows: &[Record]) -> bool {
    let is_index = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
    // A spreadsheet may have one heading there, such as `From`, beside all the names.
    let has_heading =
        first.indent() == 2 && column(rows, 0).filter(|cell| !cell.is_empty()).count() == 1;
    if rows.is_empty() || !has_heading && !column(rows, 0).all(is_index) {
        return false;
    }
    if column(rows, 1).all(is_text) {
        return true;
    }

    // The names are numbers, so they must recur above, after a heading of their own.
    let heading = usize::from(first.len() >= rows[0].len());
    let above: NameSet = first.cells().skip(heading + 1).collect();
    let recurring = column(rows, 1).filter(|name| above.has(name)).count();
    let is_square_without = rows.len() + heading == first.extent();
    is_text(first.cell(heading))
        && is_numbering(column(rows, 0))
        && are_distinct(column(rows, 1))
        && recurring > usize::from(is_square_without)
}

/// The first row and the first column of a table.
struct Sides<'a> {
    first: &'a Record<'a>,
    others: &'a [Record<'a>],
    /// Probabilities are known by their sums, but any numbers could be counts.
    holds_counts: bool,
}

impl Sides<'_> {
    fn under_empty_corner(&self) -> Result<Layout, Error> {
        // R puts all names in quotes, the corner's too, and no number.
        let is_from_r = self.first.is_quoted(0)
            && self.others.first().is_some_and(|row| row.is_quoted(0) && !row.is_quoted(1));
        if is_from_r || self.above().any(is_text) || self.beside().any(is_text) {
            return Ok(Layout::Both);
        }

        // The numbers could also be the first row of a matrix in which an empty cell is 0.
        let size = self.others.len() + 1;
        let is_square = self.first.len() >= size && self.first.extent() <= size;
        let passes_one = self.above().chain(self.beside()).any(|cell| value(cell) > 1.0);
        let could_be_bare = is_square && (self.holds_counts || !passes_one);
        let is_numbered = is_numbering(self.above()) || is_numbering(self.beside());
        if !could_be_bare && size > 1 && (self.overlap() || is_numbered && self.are_distinct()) {
            return Ok(Layout::Both);
        }

        let is_swap_of_two_states = size == 2 && value(self.first.cell(1)) == 1.0;
        if self.are_the_same() && are_whole(self.above()) && !is_swap_of_two_states {
            let leaves_zeros_empty = self
                .others
                .iter()
                .any(|row| (0..self.first.extent()).any(|column| row.cell(column).is_empty()));
            if leaves_zeros_empty && !is_numbering(self.above()) {
                return Err(self.names_or_counts());
            }
            return Ok(Layout::Both);
        }
        if self.holds_counts && size > 2 && (self.are_the_same() || self.are_of_cross_table()) {
            return Err(self.names_or_counts());
        }
        Ok(Layout::Bare)
    }

    /// Whether the first record has names, and each row one cell more.
    fn lack_corner(&self) -> bool {
        let length = self.first.len();
        let is_one_short = self.others.iter().all(|row| row.len() == length + 1);
        let has_text_beside = self.beside().any(is_text);
        let uses_last_cell = self.others.iter().any(|row| row.extent() > length);
        let above: NameSet = self.first.cells().collect();
        let are_names = self.has_cell_for_each_row()
            || self.beside().any(|name| above.has(name))
            || has_text_beside && self.first.cells().all(is_text);
        is_one_short && are_names && (has_text_beside || uses_last_cell)
    }

    fn under_number(&self) -> Result<Layout, Error> {
        // With no more evidence than this, text is a mistyped number, and an error will say so.
        let names = self.first.cells();
        let is_numbered = self.first.len() == self.others.len() && is_numbering(names.clone());
        let are_no_entries = !is_about_one(sum(names.clone()))
            && are_whole(names.clone())
            && are_distinct(names)
            && are_stochastic(self.others, 0);
        if self.has_cell_for_each_row()
            && (self.above().any(is_text) || is_numbered || are_no_entries)
        {
            return Ok(Layout::Above);
        }

        // Where names are numbers, that of the totals is still a text.
        let size = self.others.len() + 1;
        if self.first.extent() == size && self.above().any(is_text) && end_in_totals(self.others) {
            return Ok(Layout::Above);
        }
        if self.beside().any(is_text) && self.first.len() > size && ascend(self.beside()) {
            return Ok(Layout::Beside);
        }

        let rows = [std::slice::from_ref(self.first), self.others];
        let has_column_to_spare = self.first.len() == size + 1;
        if has_column_to_spare
            && !self.others.is_empty()
            && self.start_with_names(&rows.concat())?
        {
            return Ok(Layout::Beside);
        }
        Ok(Layout::Bare)
    }

    fn under_text(&self) -> Result<Layout, Error> {
        let has_text_above = self.above().any(is_text);
        let has_text_beside = self.beside().any(is_text);
        let is_square_with_both = self.first.extent() == self.others.len() + 1;
        if !has_text_above && (has_text_beside || self.others.is_empty()) {
            let is_numbered = is_square_with_both && is_numbering(self.above());
            let has_names = is_numbered || self.are_of_cross_table();
            return Ok(if has_names { Layout::Both } else { Layout::Beside });
        }
        if !self.beside().any(is_number) && (has_text_beside || self.others.is_empty()) {
            return Ok(Layout::Both);
        }

        // A cross table that lacks a column has the shape of a square one with names above it alone.
        let could_be_above_alone = self.has_cell_for_each_row() && !has_text_beside;
        let is_cross_table = !are_stochastic(self.others, 0)
            && (self.are_of_cross_table() || self.overlap() && are_stochastic(self.others, 1));
        if is_cross_table || !could_be_above_alone && self.overlap() {
            return Ok(Layout::Both);
        }

        // Other numbers in the first column are names only if the header has a cell to spare.
        if !is_square_with_both {
            Ok(Layout::Above)
        } else if !has_text_above {
            // The corner is a mistyped number, unless the rows are those of a cross table.
            let has_names = are_whole(self.above()) && are_stochastic(self.others, 1);
            Ok(if has_names { Layout::Both } else { Layout::Bare })
        } else if self.others.len() > 1 && self.start_with_names(self.others)? {
            Ok(Layout::Both)
        } else {
            // The last column holds totals, or else a row is missing and an error will say so.
            Ok(Layout::Above)
        }
    }

    /// Whether the numbers that the `rows` start with are names. If they are entries, the matrix has
    /// one column too many, which must hold totals.
    fn start_with_names(&self, rows: &[Record]) -> Result<bool, Error> {
        let names = column(rows, 0);
        if are_whole(names.clone()) && are_distinct(names.clone()) && are_stochastic(rows, 1) {
            return Ok(true);
        }

        match (is_numbering(names), end_in_totals(rows)) {
            (true, true) if self.holds_counts => Err(rows[0].error_at(
                0,
                "the first column may number the rows, or the last may hold totals; delete the one that does",
            )),
            (is_numbered, has_totals) => Ok(is_numbered && !has_totals),
        }
    }

    /// The cells after the corner.
    fn above(&self) -> impl Iterator<Item = &str> + Clone {
        self.first.cells().skip(1)
    }

    /// The cells below the corner.
    fn beside(&self) -> impl Iterator<Item = &str> + Clone {
        column(self.others, 0)
    }

    fn has_cell_for_each_row(&self) -> bool {
        self.first.extent() == self.others.len()
    }

    fn are_distinct(&self) -> bool {
        are_distinct(self.above()) && are_distinct(self.beside())
    }

    /// Whether each side could be names, and one of those beside recurs above, perhaps after a prefix.
    fn overlap(&self) -> bool {
        let unprefixed =
            self.above().map(|name| name.trim_start_matches(|c: char| !c.is_numeric()));
        let above: NameSet = self.above().chain(unprefixed).collect();
        self.are_distinct() && self.beside().any(|name| above.has(name))
    }

    /// Whether both sides have the same names, in some order.
    fn are_the_same(&self) -> bool {
        let above: NameSet = self.above().collect();
        self.are_distinct()
            && above.len() == self.others.len()
            && self.beside().all(|name| above.has(name))
    }

    /// Whether both sides have numbers as pandas' `crosstab` and R's `table` put the names there:
    /// sorted, and with some on both sides.
    fn are_of_cross_table(&self) -> bool {
        ascend(self.above()) && ascend(self.beside()) && self.overlap()
    }

    fn names_or_counts(&self) -> Error {
        let message = "this row may hold names or counts; write `from` in its first cell if they are \
            names, and 0 if they are counts";
        self.first.error_at(0, message)
    }
}

/// Whether each of the `cells` is a greater number than the last. The name of the totals may follow.
fn ascend<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let mut cells: Vec<&str> = cells.collect();
    cells.pop_if(|last| is_text(last));
    !cells.is_empty()
        && cells.iter().all(|cell| is_number(cell))
        && cells.iter().map(|cell| value(cell)).is_sorted_by(|earlier, later| earlier < later)
}

/// Whether the `cells` differ, and none is empty.
fn are_distinct<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    cells.clone().collect::<NameSet>().len() == cells.count()
}

fn are_whole<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    cells.all(|cell| is_number(cell) && value(cell).fract() == 0.0)
}

/// Whether each of the `rows` sums to 1 from the column `start` on.
fn are_stochastic(rows: &[Record], start: usize) -> bool {
    rows.iter().all(|row| is_about_one(sum(row.cells().skip(start))))
}

/// Whether there are `rows`, and the last cell of each is the sum of its others.
fn end_in_totals(rows: &[Record]) -> bool {
    let Some(last) = rows.iter().map(|row| row.extent().saturating_sub(1)).max() else {
        return false;
    };
    rows.iter().all(|row| is_total(value(row.cell(last)), sum(row.cells().take(last))))
}
