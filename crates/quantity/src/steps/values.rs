//! The exact values after a number of steps, on a lumped chain, for the states that are asked about.

use std::ops::Range;

use hyperpctl_limits::Limit;
use hyperpctl_model::State;
use hyperpctl_number::Rational;

use super::exact::Schedule;
use crate::kinds::ExactValues;
use crate::space::Lumped;
use crate::work::Work;

pub(crate) struct SteppedValues {
    pub(crate) lumped: Lumped,
    /// On the blocks.
    pub(crate) schedule: Schedule,
    /// The value of each block, where it has been found.
    values: Vec<Option<Rational>>,
    asked: Asked,
}

/// The blocks that the current question has solved for. One is often all that it needs; but after
/// a second more will follow, and a pass for all costs little more than a pass for one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Asked {
    Nothing,
    One(usize),
    All,
}

impl SteppedValues {
    pub(crate) fn new(lumped: Lumped, schedule: Schedule) -> Self {
        Self { values: vec![None; lumped.chain.states()], lumped, schedule, asked: Asked::Nothing }
    }

    fn fill(&mut self, blocks: Range<usize>, work: &Work) -> Result<(), Limit> {
        if self.values[blocks.clone()].contains(&None) {
            let roots: Vec<State> = blocks.clone().map(|block| block as State).collect();
            let found = self.schedule.values(&self.lumped.chain, &roots, work)?;
            for (block, value) in blocks.zip(found) {
                self.values[block] = Some(value);
            }
        }
        Ok(())
    }
}

impl ExactValues for SteppedValues {
    fn representative(&self, state: usize) -> usize {
        self.lumped.representative(state)
    }

    fn known(&self, state: usize) -> Option<&Rational> {
        let block = self.lumped.block(state);
        if self.asked == Asked::All || self.asked == Asked::One(block) {
            self.values[block].as_ref()
        } else {
            None
        }
    }

    fn solve(&mut self, state: usize, work: &mut Work) -> Result<Rational, Limit> {
        let block = self.lumped.block(state);
        let mut asked = Asked::One(block);
        if self.asked != Asked::Nothing {
            match self.fill(0..self.values.len(), work) {
                Ok(()) => asked = Asked::All,
                // The fraction that is too long may be that of a block which this one does not reach.
                Err(Limit::Precision(_)) => {}
                Err(limit) => return Err(limit),
            }
        }
        self.fill(block..block + 1, work)?;
        self.asked = asked;
        Ok(self.values[block].clone().expect("the block was among the roots"))
    }

    fn rewind(&mut self) {
        self.asked = Asked::Nothing;
    }
}
