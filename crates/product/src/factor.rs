//! One factor of a Kronecker product, in the layout that the kernel reads.

use std::ops::Range;

use hyperpctl_model::{Chain, State, Weight};

/// An entry of a row, with its weight as a double.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    pub(crate) column: State,
    pub(crate) weight: f64,
}

/// One chain's matrix in compressed rows. It is padded with empty rows to a multiple of four, since
/// the kernel takes four rows at a time.
#[derive(Debug)]
pub(crate) struct Factor {
    size: usize,
    offsets: Vec<usize>,
    entries: Vec<Transition>,
}

impl Factor {
    /// The matrix of `chain`, with the `value` of each weight.
    pub(crate) fn new(chain: &Chain, value: impl Fn(Weight) -> f64) -> Self {
        let size = chain.states();
        let mut offsets = vec![0];
        let mut entries = Vec::with_capacity(chain.transitions());
        for state in 0..size as State {
            for (column, weight) in chain.row(state) {
                entries.push(Transition { column, weight: value(weight) });
            }
            offsets.push(entries.len());
        }

        offsets.resize(size.next_multiple_of(4) + 1, entries.len());
        Self { size, offsets, entries }
    }

    /// The number of rows, without the padding.
    #[inline(always)]
    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// The entries of those of the `rows` that exist.
    pub(crate) fn rows(&self, rows: Range<usize>) -> &[Transition] {
        let start = self.offsets[rows.start.min(self.size)];
        let end = self.offsets[rows.end.min(self.size)];
        &self.entries[start..end]
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[Transition] {
        &self.entries[self.offsets[row]..self.offsets[row + 1]]
    }
}
