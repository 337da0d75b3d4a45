//! CSV and TSV: a matrix or an edge list, as pandas, R and spreadsheets save it.
//!
//! `sheet` finds the records, and `cell` says what one cell means. Over them, `edges` reads an edge
//! list, and `grid` a matrix whose names `layout` has found.

mod cell;
mod edges;
mod grid;
mod layout;
mod sheet;
mod writer;

use hyperpctl_limits::Budget;
use hyperpctl_model::MarkovModel;
use hyperpctl_text::{Error, Source};

use crate::options::ReadOptions;
use edges::Columns;
use sheet::Sheet;

pub(crate) use writer::write;

/// Whether `source` looks like an edge list or a matrix.
pub(crate) fn is_tabular(source: &Source) -> bool {
    let candidates = Sheet::candidates(source);
    candidates.iter().any(|sheet| Columns::of(sheet).is_some())
        || Sheet::with_rows_of_numbers(&candidates).is_some()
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

    let last_resort = candidates[candidates.len() - 1];
    grid::read(&Sheet::with_rows_of_numbers(&candidates).unwrap_or(last_resort), options, budget)
}
