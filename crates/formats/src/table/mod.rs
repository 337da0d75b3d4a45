//! CSV and TSV: a matrix or an edge list, as pandas, NumPy, R and spreadsheets save it.
//!
//! `sheet` splits the text into `record`s, and `cell` says what one cell means. Under the `headings`
//! of an edge list, `edges` reads them. Otherwise `grid` reads a matrix: `bounds` tells it from the
//! lines around it, `layout` its names from its numbers, and `names` which state each name means.

mod bounds;
mod cell;
mod edges;
mod grid;
mod headings;
mod layout;
mod names;
mod record;
mod sheet;
mod writer;

use hyperpctl_limits::Budget;
use hyperpctl_model::MarkovModel;
use hyperpctl_text::{Error, Source};

use crate::options::ReadOptions;
use headings::Columns;
use record::Separator;
use sheet::Sheet;

pub(crate) use writer::write;

/// Whether `source` looks like an edge list or a matrix.
pub(crate) fn is_tabular(source: &Source) -> bool {
    has_table(&Sheet::candidates(source))
}

/// Whether it does so with more than blanks between its cells, which all other formats have too.
pub(crate) fn is_delimited(source: &Source) -> bool {
    let mut candidates = Sheet::candidates(source);
    candidates.retain(|sheet| sheet.separator != Separator::Blanks);
    has_table(&candidates)
}

fn has_table(candidates: &[Sheet]) -> bool {
    candidates.iter().any(|sheet| Columns::of(sheet).is_some())
        || Sheet::with_rows_of_numbers(candidates).is_some()
}

pub(crate) fn read(
    source: &Source,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    let candidates = Sheet::candidates(source);
    for sheet in &candidates {
        if let Some(columns) = Columns::of(sheet) {
            return edges::read(sheet, &columns, options, budget);
        }
    }

    let sheet = Sheet::with_rows_of_numbers(&candidates).unwrap_or(Sheet::last_resort(source));
    grid::read(&sheet, options, budget)
}
