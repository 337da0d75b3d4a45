//! Reading a matrix, with or without names above and beside it.

use hyperpctl_limits::Budget;
use hyperpctl_model::{Description, MarkovModel, Notice, State};
use hyperpctl_text::Error;
use rustc_hash::FxHashSet;

use super::bounds;
use super::cell::{self, is_text};
use super::layout::{self, Layout};
use super::names::{Mismatch, States, names_in, reconcile};
use super::record::{Record, Separator, column};
use super::sheet::Sheet;
use crate::matrix::{Entries, Placement, Totals, warning_of_totals};
use crate::options::ReadOptions;

const EDGE_LIST: &str = "as an edge list, it needs a header such as `from,to,probability`";

pub(super) fn read(
    sheet: &Sheet,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    let mut table = Vec::new();
    let mut blank_rows = Vec::new();
    for (step, record) in sheet.records().enumerate() {
        budget.tick_unreported(step)?;
        let record = record?;
        if !record.is_blank() {
            budget.check()?;
            table.push(record);
        } else if record.len() > 1 {
            blank_rows.push(record);
        }
    }
    if table.is_empty() {
        return Err(sheet.source.error("the table is empty: it holds no model"));
    }

    let bounds = bounds::of_table(&table, options.normalise);
    let notes = table.split_off(bounds.end);
    let titles: Vec<Record> = table.drain(..bounds.start).collect();
    layout::trim(&mut table);
    let mut grid = Grid::of(&table, options)?;
    if titles.iter().all(Record::is_comment) {
        grid.refuse_blank_rows(&blank_rows)?;
    }
    let commented_names = titles.last().and_then(|title| grid.names_in_comment(title, sheet));

    let mut description = Description::default();
    description.notices.extend(bounds::note_on(titles.iter().chain(&notes)));
    let mut entries = grid.entries(options, budget)?;
    let totals = grid.without_states(entries.totals());
    description.notices.extend(entries.drop_totals(totals));
    grid.rows = &grid.rows[..entries.rows()];
    grid.columns = entries.columns();

    let placement = grid.place_states(&mut description)?;
    if let Some(mut names) = commented_names {
        names.truncate(placement.states);
        description.names = Some(names);
        description.aliases = (0..placement.states as State).map(|n| (n.to_string(), n)).collect();
    }
    if options.normalise || placement.states > grid.rows.len().min(grid.columns) {
        description.notices.extend(warning_of_totals(&description));
    }

    entries.finish(&placement, description, |state, message| {
        let sources = if options.transpose { &placement.of_columns } else { &placement.of_rows };
        match sources.iter().position(|&source| Some(source) == state) {
            None => sheet.source.error(message),
            Some(column) if options.transpose => {
                grid.rows[0].error_at(grid.first_number() + column, message)
            }
            Some(row) => sheet.source.error_at(grid.rows[row].line(), message),
        }
    })
}

/// The records of a matrix, with the names told from the numbers.
struct Grid<'a> {
    layout: Layout,
    /// The record that names the columns, with the column of its first name.
    header: Option<(&'a Record<'a>, usize)>,
    /// There is at least one.
    rows: &'a [Record<'a>],
    /// The number of columns of numbers.
    columns: usize,
}

impl<'a> Grid<'a> {
    fn of(table: &'a [Record<'a>], options: &ReadOptions) -> Result<Self, Error> {
        let (first, others) = table.split_first().expect("an empty table was refused");
        if !others.is_empty() && column(others, 1).all(is_text) {
            let message =
                format!("as a matrix, this table needs numbers in this column; {EDGE_LIST}");
            return Err(others[0].error_at(1, message));
        }

        let layout = Layout::of(first, others, options)?;
        let header = layout.first_name_above().map(|start| (first, start));
        let rows = if header.is_some() { others } else { table };
        if rows.is_empty() {
            return Err(first.error_at(0, "no row of numbers follows these names"));
        }

        let mut grid = Self { layout, header, rows, columns: 0 };
        grid.columns = grid.count_columns();
        if grid.columns == 0 {
            return Err(first.error_at(1, "expected a row of names or numbers, found one cell"));
        }
        for row in rows {
            row.require_width(
                grid.first_number() + grid.columns,
                "the first row calls for that many",
            )?;
        }
        Ok(grid)
    }

    /// The column at which the numbers of a row start.
    fn first_number(&self) -> usize {
        usize::from(self.layout.has_names_beside())
    }

    fn count_columns(&self) -> usize {
        let Some((header, start)) = self.header else {
            // Empty cells at the end are zeros as far as the matrix needs them.
            let first = &self.rows[0];
            let width = first.extent().max(first.len().min(self.first_number() + self.rows.len()));
            return width.saturating_sub(self.first_number());
        };

        // A column of totals may have an empty cell for its name.
        let named = header.extent().saturating_sub(start);
        let has_one_more = |row: &Record| row.extent() == self.first_number() + named + 1;
        named + usize::from(header.len() > header.extent() && self.rows.iter().all(has_one_more))
    }

    /// Fails if one of the `blank` records could be the row of a state without transitions.
    fn refuse_blank_rows(&self, blank: &[Record]) -> Result<(), Error> {
        let end = self.rows[self.rows.len() - 1].line().as_ptr();
        let could_be_row =
            |record: &&Record| record.line().as_ptr() < end && record.len() > self.rows.len();
        match blank.iter().find(could_be_row) {
            Some(record) if self.layout == Layout::Bare => Err(record.error_at(
                0,
                "this row is empty; write a 0 in it if it is a state's, or else delete it",
            )),
            _ => Ok(()),
        }
    }

    /// The names in NumPy's header, `# a,b`, if the matrix has no others and `title` has one for each
    /// column. Whatever separates the numbers, commas may separate the names.
    fn names_in_comment(&self, title: &Record, sheet: &Sheet) -> Option<Vec<String>> {
        let text = title.line().strip_prefix("# ").filter(|_| self.layout == Layout::Bare)?;
        let cells: Vec<&str> = match sheet.separator {
            Separator::Byte(delimiter) if text.contains(char::from(delimiter)) => {
                text.split(char::from(delimiter)).collect()
            }
            Separator::Blanks if !text.contains(',') => text.split_ascii_whitespace().collect(),
            _ => text.split(',').collect(),
        };
        let names: Vec<String> = cells.iter().map(|name| cell::name(name.trim()).into()).collect();
        let distinct: FxHashSet<&String> = names.iter().filter(|name| !name.is_empty()).collect();
        let fits =
            self.columns > 1 && names.len() == self.columns && distinct.len() == self.columns;
        fits.then_some(names)
    }

    fn entries<'o>(&self, options: &'o ReadOptions, budget: &Budget) -> Result<Entries<'o>, Error> {
        let mut entries = Entries::new(self.rows.len(), self.columns, options, budget)?;
        for (row, record) in self.rows.iter().enumerate() {
            budget.check()?;
            for column in 0..self.columns {
                let cell = self.first_number() + column;
                let weight = record.probability(cell, options, |text| entries.probability(text))?;
                entries.add(row, column, weight);
            }
        }
        Ok(entries)
    }

    /// Those of the `totals` that are not named like a state on the other side.
    fn without_states(&self, totals: Totals) -> Totals {
        let (Some((header, start)), true) = (self.header, self.layout.has_names_beside()) else {
            return totals;
        };
        let above: Vec<&str> =
            (0..self.columns).map(|column| header.cell(start + column)).collect();
        let beside: Vec<&str> = column(self.rows, 0).collect();
        let is_state = |line: &[&str], other: &[&str], ends_in_totals: bool| {
            other[..other.len() - usize::from(ends_in_totals)].contains(&line[line.len() - 1])
        };
        Totals {
            row: totals.row && !is_state(&beside, &above, totals.column),
            column: totals.column && !is_state(&above, &beside, totals.row),
        }
    }

    /// Which state each row and each column belongs to. Their names go to `description`.
    fn place_states(&self, description: &mut Description) -> Result<Placement, Error> {
        let mut above = Vec::new();
        if let Some((header, start)) = self.header {
            above = distinct_cells((start..start + self.columns).map(|column| (header, column)))?;
        }
        let mut beside = Vec::new();
        if self.layout.has_names_beside() {
            beside = distinct_cells(self.rows.iter().map(|record| (record, 0)))?;
        }

        let [mut row_names, mut column_names] = names_in([&beside, &above]);
        if beside.is_empty() || above.is_empty() {
            self.require_square()?;
            if self.layout == Layout::Bare {
                return Ok(Placement::in_order(self.columns));
            }
            // The one side that has names gives them to both.
            row_names.append(&mut column_names);
            beside.append(&mut above);
            (column_names, above) = (row_names.clone(), beside.clone());
        } else {
            let corner = self.header.filter(|_| self.layout == Layout::Both);
            reconcile(
                &mut row_names,
                &mut column_names,
                corner.map(|(header, _)| header.written(0)),
            )
            .map_err(|Mismatch { row, message }| self.rows[row].error_at(0, message))?;
        }

        // The states are in the order of the columns if each has one, and otherwise of the rows.
        let mut states = States::default();
        let columns: FxHashSet<&String> = column_names.iter().collect();
        let never_entered = row_names.iter().find(|name| !columns.contains(name));
        match never_entered {
            Some(name) => description
                .notices
                .push(Notice::Note(format!("the state `{name}` has a row, but no column"))),
            None => _ = states.mention(&column_names, &above),
        }
        let of_rows = states.mention(&row_names, &beside);
        let of_columns = states.mention(&column_names, &above);
        let placement = Placement { states: states.len(), of_rows, of_columns };
        states.describe(description);
        Ok(placement)
    }

    fn require_square(&self) -> Result<(), Error> {
        let rows = self.rows.len();
        let columns = self.columns;
        if rows == columns {
            return Ok(());
        }
        let message = format!(
            "this table has {rows} by {columns} numbers; as a matrix, it needs a row and a column for \
             each state, or names both above and beside it; {EDGE_LIST}"
        );
        Err(self.rows[columns.min(rows - 1)].error_at(0, message))
    }
}

/// The texts of `cells` that name different states, each given by its record and column.
fn distinct_cells<'a>(
    cells: impl Iterator<Item = (&'a Record<'a>, usize)>,
) -> Result<Vec<&'a str>, Error> {
    let mut texts = Vec::new();
    let mut names = FxHashSet::default();
    for (record, column) in cells {
        let text = record.state_cell(column)?;
        let name = cell::name(text);
        if !names.insert(name.clone()) {
            return Err(record.error_at(column, format_args!("two states are named `{name}`")));
        }
        texts.push(text);
    }
    Ok(texts)
}
