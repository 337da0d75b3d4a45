//! The two forms in which A is handed to a solver.

use rayon::prelude::*;

/// Rows per task; fewer are not worth a second thread.
const ROWS_PER_TASK: usize = 8192;

/// A square matrix without negative entries.
pub trait Matrix: Sync {
    /// Sets `y` to A`x`.
    fn apply(&self, x: &[f64], y: &mut [f64]);

    /// The entries, unless it is matrix-free.
    fn rows(&self) -> Option<&SparseRows>;
}

/// A matrix in compressed rows.
#[derive(Clone, Debug, PartialEq)]
pub struct SparseRows {
    /// Row `i` is `offsets[i]..offsets[i + 1]` of `columns` and `values`.
    pub(crate) offsets: Vec<usize>,
    pub(crate) columns: Vec<u32>,
    pub(crate) values: Vec<f64>,
}

impl Default for SparseRows {
    fn default() -> Self {
        Self { offsets: vec![0], columns: Vec::new(), values: Vec::new() }
    }
}

impl SparseRows {
    /// Appends a row, whose columns ascend.
    pub fn push(&mut self, row: impl IntoIterator<Item = (u32, f64)>) {
        for (column, value) in row {
            self.columns.push(column);
            self.values.push(value);
        }
        self.offsets.push(self.columns.len());
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of entries.
    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    /// The most entries that one row has.
    pub fn widest_row(&self) -> usize {
        self.offsets.windows(2).map(|ends| ends[1] - ends[0]).max().unwrap_or(0)
    }

    /// The transpose of a matrix with so many `columns`, which here need not ascend.
    pub fn transposed(&self, columns: usize) -> Self {
        let mut offsets = vec![0; columns + 1];
        for &column in &self.columns {
            offsets[column as usize + 1] += 1;
        }
        for column in 0..columns {
            offsets[column + 1] += offsets[column];
        }

        let mut next = offsets.clone();
        let mut transposed =
            Self { offsets, columns: vec![0; self.entries()], values: vec![0.0; self.entries()] };
        for row in 0..self.size() {
            for (column, value) in self.row(row) {
                transposed.columns[next[column]] = row as u32;
                transposed.values[next[column]] = value;
                next[column] += 1;
            }
        }
        transposed
    }

    /// The column and value of each entry in one row.
    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let range = self.offsets[row]..self.offsets[row + 1];
        let columns = self.columns[range.clone()].iter().map(|&column| column as usize);
        columns.zip(self.values[range].iter().copied())
    }
}

impl Matrix for SparseRows {
    fn apply(&self, x: &[f64], y: &mut [f64]) {
        y.par_chunks_mut(ROWS_PER_TASK).enumerate().for_each(|(task, chunk)| {
            let first_row = task * ROWS_PER_TASK;
            for (entry, row) in chunk.iter_mut().zip(first_row..) {
                let mut sum = 0.0;
                for (column, value) in self.row(row) {
                    sum += value * x[column];
                }
                *entry = sum;
            }
        });
    }

    fn rows(&self) -> Option<&SparseRows> {
        Some(self)
    }
}
