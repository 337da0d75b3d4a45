//! A product, and the way between its states and tuples of the model's.

use std::sync::Arc;

use hyperpctl_model::State;
use hyperpctl_quantity::{Numbering, Space};
use smallvec::SmallVec;

use super::factor::Factor;
use super::form::Form;
use crate::store::SpaceId;

pub(in crate::measures) struct Product {
    /// Absent if it was built for a single tuple, and is not kept.
    pub(in crate::measures) id: Option<SpaceId>,
    pub(in crate::measures) factors: Vec<Arc<Factor>>,
    pub(super) form: Form,
}

impl Product {
    pub(in crate::measures) fn space(&self) -> Space {
        match &self.form {
            Form::Built(built) => Space::Built(built.chain().clone()),
            Form::MatrixFree(_) => {
                Space::product(self.factors.iter().map(|factor| factor.chain.clone()).collect())
            }
        }
    }

    pub(in crate::measures) fn is_built(&self) -> bool {
        matches!(self.form, Form::Built(_))
    }

    /// The number of tuples of the model's states that its runs reach, run by run.
    pub(in crate::measures) fn reached_states(&self) -> f64 {
        self.factors.iter().map(|factor| factor.reached_states as f64).product()
    }

    /// The state of the product for runs that start in these states of the model, if it covers them.
    #[inline]
    pub(in crate::measures) fn find(&self, starts: impl Iterator<Item = State>) -> Option<usize> {
        let mut blocks = SmallVec::<[State; 8]>::new();
        for (factor, start) in self.factors.iter().zip(starts) {
            blocks.push(factor.block(start)?);
        }
        self.number(&blocks)
    }

    #[inline]
    fn number(&self, blocks: &[State]) -> Option<usize> {
        match &self.form {
            Form::Built(built) => built.find(blocks),
            Form::MatrixFree(numbering) => Some(numbering.number(blocks)),
        }
    }

    /// The states in which its runs may start, ascending.
    pub(in crate::measures) fn roots(&self) -> Vec<usize> {
        let combinations = Numbering::new(self.factors.iter().map(|factor| factor.roots.len()));
        let mut roots = Vec::with_capacity(combinations.count());
        let mut blocks = vec![0; self.factors.len()];
        for combination in 0..combinations.count() {
            combinations.read(combination, &mut blocks);
            for (block, factor) in blocks.iter_mut().zip(&self.factors) {
                *block = factor.roots[*block as usize];
            }
            roots.extend(self.number(&blocks));
        }
        roots.sort_unstable();
        roots
    }

    /// Sets `blocks` to the tuple that a state of the product stands for.
    #[inline]
    pub(in crate::measures) fn read(&self, state: usize, blocks: &mut [State]) {
        match &self.form {
            Form::Built(built) => blocks.copy_from_slice(built.tuple(state)),
            Form::MatrixFree(numbering) => numbering.read(state, blocks),
        }
    }
}
