//! What is asked, and what is answered.

use std::ops::Range;

use hyperpctl_engine::typed::Formula;
use hyperpctl_logic::Quantifier;
use hyperpctl_model::{Choice, Copies, State};
use hyperpctl_quantity::Letter;

/// A closed formula under some scheduler quantifiers.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    /// One copy of the model for each scheduler, in the prefix's order.
    pub copies: &'a Copies,
    /// The scheduler quantifiers, outermost first. There is at least one.
    pub prefix: &'a [Quantifier],
    /// For each scheduler, what it sees in each state of the model; absent if it sees the whole state.
    pub seeing: &'a [Option<Vec<Letter>>],
    /// What stands under them.
    pub body: &'a Formula,
}

/// The answer to a [`Question`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Decision {
    /// Whether it holds.
    pub holds: bool,
    /// A choice for each state of all copies, if the leading run of one quantifier owes a witness. Only
    /// those in the copies of that run mean anything.
    pub chosen: Option<Vec<Choice>>,
}

/// The algorithms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The naive engine, on every scheduler.
    Enumerate,
    /// Branch and bound, with the default engine at the leaves.
    Search,
}

/// A longest run of one quantifier.
#[derive(Clone)]
pub(crate) struct Block {
    /// The truth that a witness gives to what follows: true for `exists`, and false for `forall`.
    pub(crate) wants: bool,
    /// The states of its schedulers' copies.
    pub(crate) states: Range<State>,
}

impl Question<'_> {
    pub(crate) fn blocks(&self) -> Vec<Block> {
        let mut blocks = Vec::new();
        let mut first = 0;
        for run in self.prefix.chunk_by(Quantifier::eq) {
            let end = first + (run.len() * self.copies.states_of_each()) as State;
            blocks.push(Block { wants: run[0] == Quantifier::Exists, states: first..end });
            first = end;
        }
        blocks
    }
}
