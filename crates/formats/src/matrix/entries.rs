//! From the entries of a matrix to a chain: without any totals, and with the rows or the columns for
//! its sources.
//!
//! The sums here are doubles. They tell only how a table is meant; the builder checks it exactly.

use hyperpctl_limits::Budget;
use hyperpctl_model::{Builder, Description, MarkovModel, Notice, State, Weight};
use hyperpctl_text::Error;

use crate::options::ReadOptions;

/// A sum of doubles that is further from 1 than this is surely not one that the builder accepts.
const SLACK: f64 = 2e-5;
/// A sum of decimals that are shown rounded may be off their total by this part of it.
const ROUNDING: f64 = 0.02;

pub(crate) fn is_about_one(sum: f64) -> bool {
    (sum - 1.0).abs() <= SLACK
}

/// Whether `total` is the `sum` of some entries: of counts exactly, and of probabilities nearly.
pub(crate) fn is_total(total: f64, sum: f64) -> bool {
    let are_counts = total.fract() == 0.0 && sum.fract() == 0.0;
    if are_counts { total == sum } else { (total - sum).abs() <= ROUNDING * total }
}

/// A warning, if a state has a name that pandas, R or a spreadsheet gives to totals.
pub(crate) fn warning_of_totals(description: &Description) -> Option<Notice> {
    const NAMES: [&str; 5] = ["all", "sum", "total", "totals", "grand total"];
    let is_of_totals = |name: &&String| NAMES.iter().any(|known| known.eq_ignore_ascii_case(name));
    let name = description.names.as_ref()?.iter().find(is_of_totals)?;
    Some(Notice::Warning(format!("`{name}` was read as a state; if it holds totals, delete them")))
}

/// Whether the last row and the last column hold totals.
#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    pub(crate) row: bool,
    pub(crate) column: bool,
}

/// The state that each row and each column belongs to.
pub(crate) struct Placement {
    pub(crate) states: usize,
    pub(crate) of_rows: Vec<State>,
    pub(crate) of_columns: Vec<State>,
}

impl Placement {
    /// That of a square matrix whose rows are in the order of its columns.
    pub(crate) fn in_order(states: usize) -> Self {
        let in_order: Vec<State> = (0..states as State).collect();
        Self { states, of_rows: in_order.clone(), of_columns: in_order }
    }
}

/// The sum of one row or column, with its last entry apart.
#[derive(Clone, Copy, Default)]
struct Sum {
    before_last: f64,
    last: f64,
}

/// The sums of all rows, or of all columns.
struct Sums(Vec<Sum>);

impl Sums {
    fn add(&mut self, index: usize, is_last: bool, entry: f64) {
        let Sum { before_last, last } = &mut self.0[index];
        *(if is_last { last } else { before_last }) += entry;
    }

    fn whole(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|sum| sum.before_last + sum.last)
    }

    fn are_one(&self) -> bool {
        self.whole().all(is_about_one)
    }

    fn end_in_totals(&self) -> bool {
        self.0.iter().all(|sum| is_total(sum.last, sum.before_last))
    }

    /// Drops the last entry of each, and the last of the `crossing` sums, which is of those entries.
    fn drop_last_entries(&mut self, crossing: &mut Self) {
        self.0.iter_mut().for_each(|sum| sum.last = 0.0);
        crossing.0.pop();
    }
}

/// Collects the entries of a matrix.
pub(crate) struct Entries<'a> {
    builder: Builder,
    options: &'a ReadOptions,
    /// The row, the column and the weight of each entry that is not 0.
    triplets: Vec<(u32, u32, Weight)>,
    row_sums: Sums,
    column_sums: Sums,
}

impl<'a> Entries<'a> {
    pub(crate) fn new(
        rows: usize,
        columns: usize,
        options: &'a ReadOptions,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let bytes = size_of::<Sum>() as f64 * (rows + columns) as f64;
        budget.reserve(bytes, format_args!("a model of {rows} states"))?;
        Ok(Self {
            builder: Builder::new(options.rules(), budget),
            options,
            triplets: Vec::new(),
            row_sums: Sums(vec![Sum::default(); rows]),
            column_sums: Sums(vec![Sum::default(); columns]),
        })
    }

    pub(crate) fn rows(&self) -> usize {
        self.row_sums.0.len()
    }

    pub(crate) fn columns(&self) -> usize {
        self.column_sums.0.len()
    }

    /// Reads a probability, as [`Builder::probability`] does.
    pub(crate) fn probability(&mut self, text: &str) -> Result<Weight, String> {
        self.builder.probability(text)
    }

    /// Adds `weight` to one entry.
    pub(crate) fn add(&mut self, row: usize, column: usize, weight: Weight) {
        if weight == Weight::ZERO {
            return;
        }
        let entry = self.builder.palette.value(weight).to_f64().value();
        self.row_sums.add(row, column + 1 == self.columns(), entry);
        self.column_sums.add(column, row + 1 == self.rows(), entry);
        self.triplets.push((row as u32, column as u32, weight));
    }

    /// The totals. A matrix that is stochastic as it stands has none, and a square one both or none.
    pub(crate) fn totals(&self) -> Totals {
        let sums = self.sum_the_others();
        let is_half = self.rows() == self.columns() && sums.row != sums.column;
        if self.is_stochastic() || is_half { Totals::default() } else { sums }
    }

    /// Which of the last row and the last column sum two or more others.
    fn sum_the_others(&self) -> Totals {
        Totals {
            row: self.rows() > 2 && self.column_sums.end_in_totals(),
            column: self.columns() > 2 && self.row_sums.end_in_totals(),
        }
    }

    /// Whether what leaves each state sums to 1, or to 0 as for a state without transitions.
    fn is_stochastic(&self) -> bool {
        let sources = if self.options.transpose { &self.column_sums } else { &self.row_sums };
        sources.whole().all(|sum| sum == 0.0 || is_about_one(sum))
    }

    /// Leaves out the `totals`, with a note if there are any.
    pub(crate) fn drop_totals(&mut self, totals: Totals) -> Option<Notice> {
        if totals.row {
            self.column_sums.drop_last_entries(&mut self.row_sums);
        }
        if totals.column {
            self.row_sums.drop_last_entries(&mut self.column_sums);
        }
        let note = match (totals.row, totals.column) {
            (true, true) => "the last row and the last column hold totals, and were left out",
            (true, false) => "the last row holds totals, and was left out",
            (false, true) => "the last column holds totals, and was left out",
            (false, false) => return None,
        };
        Some(Notice::Note(note.to_owned()))
    }

    /// The chain. `fault` is as for [`Builder::finish`].
    pub(crate) fn finish(
        mut self,
        placement: &Placement,
        description: Description,
        fault: impl Fn(Option<State>, String) -> Error,
    ) -> Result<MarkovModel, Error> {
        // This holds for counts too: dividing such rows by their sums would give another chain.
        let option = self.options.wording.option("transpose");
        match (self.row_sums.are_one(), self.column_sums.are_one(), self.options.transpose) {
            (true, false, true) => {
                let message =
                    format!("the rows sum to 1, and the columns do not; leave out {option}");
                return Err(fault(None, message));
            }
            (false, true, false) => {
                let message = format!(
                    "the columns sum to 1, and the rows do not; {option} takes the columns for the \
                     sources"
                );
                return Err(fault(None, message));
            }
            _ => {}
        }

        // A square matrix keeps a last row or column of sums if it has not both.
        let hint = match (self.sum_the_others(), self.is_stochastic()) {
            (Totals { row: true, .. }, false) => "; if the last row holds totals, delete it",
            (Totals { column: true, .. }, false) => "; if the last column holds totals, delete it",
            _ => "",
        };

        for (row, column, weight) in self.triplets {
            // Totals have no state.
            let Some(&of_row) = placement.of_rows.get(row as usize) else { continue };
            let Some(&of_column) = placement.of_columns.get(column as usize) else { continue };
            if self.options.transpose {
                self.builder.add(of_column, of_row, weight)?;
            } else {
                self.builder.add(of_row, of_column, weight)?;
            }
        }
        self.builder
            .finish(placement.states, description, |state, message| fault(state, message + hint))
    }
}
