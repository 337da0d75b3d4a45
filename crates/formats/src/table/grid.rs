//! Reading a square matrix, with or without names above and beside it.

use std::borrow::Cow;

use hyperpctl_limits::Budget;
use hyperpctl_model::{Description, MarkovModel, Notice, State};
use hyperpctl_text::{Error, did_you_mean};
use rustc_hash::FxHashMap;

use super::cell::is_text;
use super::layout::{Layout, is_numbering};
use super::sheet::{Record, Sheet};
use crate::matrix::SquareBuilder;
use crate::options::ReadOptions;

pub(super) fn read(
    sheet: &Sheet,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    let Filled { records, first_gap } = Filled::of(sheet, budget)?;
    if records.is_empty() {
        return Err(sheet.source.error("the table is empty: it holds no model"));
    }

    let grid = Grid::of(&records, options)?;
    if let Some(gap) = first_gap {
        grid.refuse_as_row(&gap)?;
    }
    grid.require_square()?;
    let States { names, of_rows } = grid.states()?;

    let mut builder = SquareBuilder::new(grid.rows.len(), options, budget)?;
    for (record, &row) in grid.rows.iter().zip(&of_rows) {
        budget.check()?;
        for column in 0..grid.rows.len() {
            let cell = grid.first_number() + column;
            let weight = record.probability(cell, options, |text| builder.probability(text))?;
            builder.add(row, column as State, weight)?;
        }
    }

    let mut description = Description::default();
    if options.normalise
        && let Some(last) = names.as_ref().and_then(|names| names.last())
    {
        description.notices.extend(warning_of_totals(last));
    }
    description.names = names;
    builder.finish(description, |state, message| match state {
        None => sheet.source.error(message),
        Some(state) if options.transpose => {
            grid.rows[0].error_at(grid.first_number() + state as usize, message)
        }
        Some(state) => {
            let row = of_rows.iter().position(|&of_row| of_row == state);
            sheet.source.error_at(grid.rows[row.expect("each state has a row")].line(), message)
        }
    })
}

/// A warning, if the `last` state of a table of counts has the name that pandas, R or a spreadsheet
/// gives to the row and column of totals.
fn warning_of_totals(last: &str) -> Option<Notice> {
    if !["all", "sum", "total", "grand total"].contains(&last.to_lowercase().as_str()) {
        return None;
    }
    Some(Notice::Warning(format!(
        "`{last}` was read as a state; if its row and column hold totals, delete them"
    )))
}

/// The records that are not blank.
struct Filled<'a> {
    records: Vec<Record<'a>>,
    /// The first record of several empty cells that has one of those below it.
    first_gap: Option<Record<'a>>,
}

impl<'a> Filled<'a> {
    fn of(sheet: &Sheet<'a>, budget: &Budget) -> Result<Self, Error> {
        let mut records = Vec::new();
        let mut first_blank = None;
        let mut first_gap = None;
        for (step, record) in sheet.records().enumerate() {
            budget.tick_unreported(step)?;
            let record = record?;
            if !record.is_blank() {
                budget.check()?;
                records.push(record);
                first_gap = first_gap.or(first_blank.take());
            } else if record.len() > 1 {
                first_blank.get_or_insert(record);
            }
        }

        // Empty columns on the left are zeros in a matrix without names, and a margin otherwise.
        if records.first().is_some_and(|first| first.cells().any(is_text)) {
            let margin = records.iter().map(Record::indent).min().unwrap_or(0);
            for record in &mut records {
                record.set_margin(margin);
            }
        }
        Ok(Self { records, first_gap })
    }
}

/// The records of a matrix, with the names told from the numbers.
struct Grid<'a> {
    layout: Layout,
    header: Option<Header<'a>>,
    /// There is at least one.
    rows: &'a [Record<'a>],
}

/// The record that names the columns.
struct Header<'a> {
    record: &'a Record<'a>,
    /// The column of the first name.
    start: usize,
}

/// The states are in the order of the columns.
struct States {
    names: Option<Vec<String>>,
    /// The state that each row belongs to.
    of_rows: Vec<State>,
}

impl<'a> Grid<'a> {
    fn of(records: &'a [Record<'a>], options: &ReadOptions) -> Result<Self, Error> {
        let (first, others) = records.split_first().expect("an empty table was refused");
        let layout = Layout::of(first, others, options)?;
        let header = layout.first_name_above().map(|start| Header { record: first, start });
        let rows = if header.is_some() { others } else { records };
        if rows.is_empty() {
            return Err(first.error_at(0, "no row of numbers follows these names"));
        }
        Ok(Self { layout, header, rows })
    }

    /// The column at which the numbers of a row start.
    fn first_number(&self) -> usize {
        usize::from(self.layout.has_names_beside())
    }

    /// Fails if `gap` could be the row of a state without transitions, and not only a space.
    fn refuse_as_row(&self, gap: &Record) -> Result<(), Error> {
        if self.layout != Layout::Bare || gap.len() <= self.rows.len() {
            return Ok(());
        }
        let message = "this row is empty; write a 0 in it if it is a state's, or else delete it";
        Err(gap.error_at(0, message))
    }

    fn require_square(&self) -> Result<(), Error> {
        let rows = self.rows.len();
        let columns = match &self.header {
            Some(header) => header.record.extent() - header.start,
            None => {
                // Empty cells at the end are zeros as far as the matrix needs them.
                let first = &self.rows[0];
                let width = first.extent().max(first.len().min(self.first_number() + rows));
                width - self.first_number()
            }
        };

        for row in self.rows {
            row.require_width(self.first_number() + columns, "the first row calls for that many")?;
        }
        if rows == columns {
            return Ok(());
        }
        let message = format!(
            "this matrix is not square, but {rows} by {columns}; each state needs a row and a column, \
             and an edge list needs a header such as `from,to,probability`"
        );
        Err(self.rows[columns.min(rows - 1)].error_at(0, message))
    }

    fn states(&self) -> Result<States, Error> {
        let count = self.rows.len();
        let mut above = None;
        if let Some(Header { record, start }) = self.header {
            above = Some(Names::of((start..start + count).map(|column| (record, column)))?);
        }
        let mut beside = None;
        if self.layout.has_names_beside() {
            beside = Some(Names::of(self.rows.iter().map(|record| (record, 0)))?);
        }

        let mut of_rows = (0..count as State).collect();
        let names = match (above, beside) {
            (Some(above), Some(beside)) if beside.only_number(&above) => Some(above),
            (Some(above), Some(beside)) if above.only_number(&beside) => Some(beside),
            (Some(above), Some(beside)) => {
                of_rows = self.match_rows(&beside, &above)?;
                Some(above)
            }
            (above, beside) => above.or(beside),
        };
        let names = names.map(|names| names.iter().map(str::to_owned).collect());
        Ok(States { names, of_rows })
    }

    /// For each row, the column that has its name.
    fn match_rows(&self, beside: &Names, above: &Names) -> Result<Vec<State>, Error> {
        let mut columns = Vec::new();
        for (record, name) in self.rows.iter().zip(beside.iter()) {
            let Some(&column) = above.positions.get(name) else {
                let rowless = above.iter().filter(|&name| !beside.positions.contains_key(name));
                let hint = did_you_mean(name, rowless);
                return Err(record.error_at(0, format_args!("no column is named `{name}`{hint}")));
            };
            columns.push(column);
        }
        Ok(columns)
    }
}

/// The names along one side of a matrix. They differ.
#[derive(Default)]
struct Names<'a> {
    in_order: Vec<Cow<'a, str>>,
    positions: FxHashMap<Cow<'a, str>, State>,
}

impl<'a> Names<'a> {
    /// The names in these `cells`, each given by its record and column.
    fn of(cells: impl Iterator<Item = (&'a Record<'a>, usize)>) -> Result<Self, Error> {
        let mut names = Self::default();
        for (record, column) in cells {
            let name = record.name(column)?;
            if names.positions.insert(name.clone(), names.in_order.len() as State).is_some() {
                return Err(record.error_at(column, format_args!("two states are named `{name}`")));
            }
            names.in_order.push(name);
        }
        Ok(names)
    }

    fn iter(&self) -> impl Iterator<Item = &str> {
        self.in_order.iter().map(AsRef::as_ref)
    }

    /// Whether these names were made up to count off the `others`, with which they share none.
    fn only_number(&self, others: &Names) -> bool {
        is_numbering(self.iter()) && self.iter().all(|name| !others.positions.contains_key(name))
    }
}
