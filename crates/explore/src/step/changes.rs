//! Weighted changes to a state, and how those of modules that synchronise combine.

use hyperpctl_model::{Weight, WeightTable};

/// A change is the exclusive or of the old and the new blocks, so those of modules that
/// synchronise, which update different variables, combine by exclusive or.
#[derive(Default)]
pub(crate) struct Changes {
    pub(crate) weights: Vec<Weight>,
    /// The blocks of one change after those of another.
    pub(crate) blocks: Vec<u64>,
}

impl Changes {
    pub(crate) fn clear(&mut self) {
        self.weights.clear();
        self.blocks.clear();
    }

    /// Appends the changes that make one of `left` and one of `right`, each of `length` blocks. The
    /// inner loops run over `right`, which should be the longer.
    pub(crate) fn append_product(
        &mut self,
        left: &Self,
        right: &Self,
        length: usize,
        table: &mut WeightTable,
    ) {
        for (&factor, change) in left.weights.iter().zip(left.blocks.chunks_exact(length)) {
            for equal in right.weights.chunk_by(Weight::eq) {
                let product = table.product(factor, equal[0]);
                self.weights.resize(self.weights.len() + equal.len(), product);
            }

            let start = self.blocks.len();
            self.blocks.extend_from_slice(&right.blocks);
            flip(&mut self.blocks[start..], change);
        }
    }
}

/// Applies `change` to each of the states or changes in `blocks`.
#[inline]
pub(crate) fn flip(blocks: &mut [u64], change: &[u64]) {
    // Most states are one block, and this loop is one that the compiler vectorises.
    if let [bits] = change {
        for block in blocks {
            *block ^= bits;
        }
        return;
    }

    for target in blocks.chunks_exact_mut(change.len()) {
        for (block, bits) in target.iter_mut().zip(change) {
            *block ^= bits;
        }
    }
}
