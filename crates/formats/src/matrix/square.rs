//! From the entries of a square matrix to a chain, with the rows or the columns for its sources.

use hyperpctl_limits::Budget;
use hyperpctl_model::{Builder, Description, MarkovModel, State, Weight};
use hyperpctl_text::Error;

use crate::options::ReadOptions;

/// A sum of doubles that is further from 1 than this is surely not one that the builder accepts.
/// It serves only to notice a matrix that is the wrong way round.
const SLACK: f64 = 2e-5;

/// Collects the entries of a matrix.
pub(crate) struct SquareBuilder<'a> {
    builder: Builder,
    options: &'a ReadOptions,
    /// For each state, about the sum of the probabilities that leave it.
    outgoing: Vec<f64>,
    /// For each state, about the sum of the probabilities that enter it.
    incoming: Vec<f64>,
}

impl<'a> SquareBuilder<'a> {
    pub(crate) fn new(
        states: usize,
        options: &'a ReadOptions,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let bytes = 2.0 * size_of::<f64>() as f64 * states as f64;
        budget.reserve(bytes, format_args!("a model of {states} states"))?;
        Ok(Self {
            builder: Builder::with_rules(options.rules(), budget),
            options,
            outgoing: vec![0.0; states],
            incoming: vec![0.0; states],
        })
    }

    /// Reads a probability, as [`Builder::probability`] does.
    pub(crate) fn probability(&mut self, text: &str) -> Result<Weight, String> {
        self.builder.probability(text)
    }

    /// Adds `weight` to the entry in the row of one state and the column of another.
    pub(crate) fn add(&mut self, row: State, column: State, weight: Weight) -> Result<(), Error> {
        if weight == Weight::ZERO {
            return Ok(());
        }
        if self.options.transpose {
            self.add_transition(column, row, weight)
        } else {
            self.add_transition(row, column, weight)
        }
    }

    fn add_transition(
        &mut self,
        source: State,
        target: State,
        weight: Weight,
    ) -> Result<(), Error> {
        let probability = self.builder.palette.value(weight).to_f64().value();
        self.outgoing[source as usize] += probability;
        self.incoming[target as usize] += probability;
        Ok(self.builder.add(source, target, weight)?)
    }

    /// The chain. `fault` is as for [`Builder::finish`].
    pub(crate) fn finish(
        self,
        description: Description,
        fault: impl Fn(Option<State>, String) -> Error,
    ) -> Result<MarkovModel, Error> {
        // This holds for counts too: dividing such rows by their sums would give another chain.
        if are_all_one(&self.incoming) && !are_all_one(&self.outgoing) {
            let option = self.options.wording.option("transpose");
            let message = if self.options.transpose {
                format!("the rows sum to 1, and the columns do not; leave out {option}")
            } else {
                format!(
                    "the columns sum to 1, and the rows do not; {option} takes the columns for the \
                     sources"
                )
            };
            return Err(fault(None, message));
        }
        self.builder.finish(self.outgoing.len(), description, fault)
    }
}

fn are_all_one(sums: &[f64]) -> bool {
    sums.iter().all(|sum| (sum - 1.0).abs() <= SLACK)
}
