//! What one command does when it fires: a distribution over changes to the state.

use std::rc::Rc;

use hyperpctl_model::{Weight, WeightTable};

use super::changes::Changes;
use super::distribution::Distributions;
use crate::fault::Fault;
use crate::layout::{Field, Layout};
use crate::program::{Assignment, Branch, Command};
use crate::term::Equality;
use crate::term::compile::{Compiled, Cube};
use crate::term::evaluate::Mode;
use crate::term::memo::Memo;

/// A command without its guard, compiled.
pub(crate) struct Effect<'a> {
    written: &'a Command,
    /// The updates of each branch.
    updates: Vec<Updates<'a>>,
    /// The weight of each branch.
    weights: Memo<Rc<[Weight]>>,
}

impl<'a> Effect<'a> {
    pub(crate) fn new(written: &'a Command, layout: &'a Layout) -> Self {
        let updates = written.branches.iter().map(|branch| Updates::new(branch, layout)).collect();
        let variables = written.branches.iter().flat_map(|branch| &branch.probability.variables);
        Self { written, updates, weights: Memo::new(variables, layout) }
    }

    /// Appends the change that each branch makes to `state`, with its weight.
    #[inline]
    pub(crate) fn fire(
        &mut self,
        state: &[u64],
        layout: &Layout,
        distributions: &mut Distributions<'a>,
        table: &mut WeightTable,
        changes: &mut Changes,
    ) -> Result<(), Fault> {
        let compute = || distributions.of(self.written, &layout.unpack(state), table);
        let weights = self.weights.get(state, compute)?;

        for (&weight, updates) in weights.iter().zip(&self.updates) {
            // A branch that is never taken may well leave a variable's range.
            if weight != Weight::ZERO {
                changes.weights.push(weight);
                updates.append_change(state, layout, &mut changes.blocks)?;
            }
        }
        Ok(())
    }
}

/// The assignments of one branch, compiled.
struct Updates<'a> {
    /// For each block, the assignments of the form `x' = 3`, which are made together.
    constant: Vec<Cube>,
    computed: Vec<Update<'a>>,
}

impl<'a> Updates<'a> {
    fn new(branch: &'a Branch, layout: &'a Layout) -> Self {
        let mut constant = vec![Cube::default(); layout.blocks()];
        let mut computed = Vec::new();
        for written in &branch.assignments {
            let variable = written.variable;
            let field = layout.field(variable);
            let is_absorbed = match written.value.as_word() {
                Some(word) => constant[field.block].absorb(Equality { variable, word }, layout),
                None => false,
            };
            if !is_absorbed {
                let value = Compiled::new(&written.value, layout, Mode::Exact);
                computed.push(Update { field, value, written });
            }
        }
        Self { constant, computed }
    }

    #[inline]
    fn append_change(
        &self,
        state: &[u64],
        layout: &Layout,
        blocks: &mut Vec<u64>,
    ) -> Result<(), Fault> {
        let start = blocks.len();
        for (block, cube) in state.iter().zip(&self.constant) {
            blocks.push((block & cube.mask) ^ cube.bits);
        }
        for update in &self.computed {
            blocks[start + update.field.block] |= update.change(state, layout)?;
        }
        Ok(())
    }
}

/// An assignment, compiled.
struct Update<'a> {
    field: Field,
    value: Compiled<'a>,
    written: &'a Assignment,
}

impl Update<'_> {
    /// The bits that it flips in the block of its variable.
    #[inline]
    fn change(&self, state: &[u64], layout: &Layout) -> Result<u64, Fault> {
        let value = self.value.word(state)?;
        match self.field.bits(value) {
            Some(new_bits) => Ok((state[self.field.block] & self.field.mask) ^ new_bits),
            None => Err(self.out_of_range(value, layout)),
        }
    }

    #[cold]
    fn out_of_range(&self, value: i64, layout: &Layout) -> Fault {
        let name = &layout.variables()[self.written.variable.0].name;
        let Field { low, high, .. } = self.field;
        let message =
            format!("this update sets `{name}` to {value}, out of its range [{low}..{high}]");
        Fault::new(&self.written.span, message)
    }
}
