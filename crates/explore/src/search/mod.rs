//! Breadth-first search, which numbers the states in the order of their discovery.
//!
//! This thread works out the successors of the states in its queue, while `numbering` looks up
//! those of earlier states. When a batch is begun and when it is collected depends on the program
//! alone, so the model and any error are the same for every number of threads.

pub(crate) mod initial;
mod numbering;
pub(crate) mod state_set;

use std::thread;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Action, Builder, Origin, State, TOO_MANY_STATES};
use hyperpctl_text::{Error, Source};

use self::numbering::{Batch, Numbering, Shared};
use self::state_set::StateSet;
use crate::program::ModelType;
use crate::step::Stepper;
use crate::step::changes::flip;

/// Successors are looked up in batches of about this many, so that the waits for memory overlap.
const BATCH: usize = 512;
/// The most successors that wait for their numbers while the search goes on.
const MAX_PENDING: usize = 32 * BATCH;
/// A batch with more successors gives its memory back.
const MAX_REUSED: usize = 1 << 16;

/// The states whose successors have yet to be worked out.
struct Queue {
    blocks_per_state: usize,
    /// Those before `start` have left the queue.
    blocks: Vec<u64>,
    start: usize,
}

impl Queue {
    fn is_empty(&self) -> bool {
        self.start == self.blocks.len()
    }

    fn has_fewer_than(&self, states: usize) -> bool {
        self.blocks.len() - self.start < states * self.blocks_per_state
    }

    #[inline]
    fn pop(&mut self) -> Option<&[u64]> {
        let state = self.blocks.get(self.start..self.start + self.blocks_per_state)?;
        self.start += self.blocks_per_state;
        Some(state)
    }

    fn extend(&mut self, blocks: &[u64]) {
        // No more is moved than has left the queue, so the moves take linear time in all.
        if 2 * self.start >= self.blocks.len() {
            self.blocks.drain(..self.start);
            self.start = 0;
        }
        self.blocks.extend_from_slice(blocks);
    }
}

pub(crate) struct Search<'a, 'program> {
    stepper: &'a mut Stepper<'program>,
    builder: &'a mut Builder,
    source: &'a Source,
    budget: &'a Budget,
    model_type: ModelType,
    /// The action of each of the program's synchronisations.
    actions: Vec<Option<Action>>,
    queue: Queue,
    /// The number of states that have left the queue.
    expanded: usize,
    /// The number of states whose rows the builder has.
    rows: State,
    spare_batches: Vec<Batch>,
}

impl<'a, 'program> Search<'a, 'program> {
    pub(crate) fn new(
        stepper: &'a mut Stepper<'program>,
        builder: &'a mut Builder,
        source: &'a Source,
        budget: &'a Budget,
    ) -> Self {
        let program = stepper.program();
        let mut actions = Vec::new();
        for synchronisation in &program.synchronisations {
            actions.push(synchronisation.action.as_deref().map(|name| builder.action(name)));
        }

        Self {
            stepper,
            builder,
            source,
            budget,
            model_type: program.model_type,
            actions,
            queue: Queue {
                blocks_per_state: program.layout.blocks(),
                blocks: Vec::new(),
                start: 0,
            },
            expanded: 0,
            rows: 0,
            spare_batches: Vec::new(),
        }
    }

    /// All the states that the `initial` ones reach. The builder gets the transitions of each.
    pub(crate) fn run(mut self, initial: StateSet, threads: usize) -> Result<StateSet, Error> {
        self.queue.extend(initial.blocks_from(0));
        // Looking a state up in a small table costs less than handing it to another core.
        let threads = if initial.is_hashed() { threads } else { 1 };

        let shared = Shared::new(initial);
        thread::scope(|scope| self.empty_queue(Numbering::new(&shared, scope, threads)))?;
        Ok(shared.into_found())
    }

    fn empty_queue(&mut self, mut numbering: Numbering) -> Result<(), Error> {
        while !self.queue.is_empty() {
            let mut batch = self.spare_batches.pop().unwrap_or_default();
            self.expand(&mut batch)?;

            // With no state left to expand, this thread would only wait for the other.
            if self.queue.is_empty() && numbering.is_idle() {
                numbering.number_at_once(&mut batch);
                self.record(batch)?;
                continue;
            }

            numbering.submit(batch);
            while !numbering.is_idle()
                && (self.queue.has_fewer_than(BATCH / 2)
                    || numbering.pending_successors() > MAX_PENDING)
            {
                self.record(numbering.collect())?;
            }
        }
        Ok(())
    }

    /// Fills `batch` with the successors of the next states in the queue.
    fn expand(&mut self, batch: &mut Batch) -> Result<(), Error> {
        let Batch { successors, row_ends, choice_ends, .. } = batch;
        successors.clear();
        row_ends.clear();
        choice_ends.clear();
        while successors.weights.len() < BATCH
            && let Some(state) = self.queue.pop()
        {
            self.budget.tick(self.expanded)?;
            self.expanded += 1;

            // Each change becomes its successor in place.
            let start = successors.blocks.len();
            let table = &mut self.builder.palette;
            match self.model_type {
                ModelType::Dtmc => self.stepper.step(state, table, successors)?,
                ModelType::Mdp => {
                    self.stepper.step_by_choice(state, table, successors, choice_ends)?
                }
            }
            flip(&mut successors.blocks[start..], state);
            row_ends.push(successors.weights.len());
        }
        Ok(())
    }

    /// Gives the rows of a numbered `batch` to the builder, and its new states to the queue.
    fn record(&mut self, batch: Batch) -> Result<(), Error> {
        if batch.has_overflowed {
            return Err(self.source.error(TOO_MANY_STATES));
        }

        match self.model_type {
            ModelType::Dtmc => self.record_rows(&batch)?,
            ModelType::Mdp => self.record_choices(&batch)?,
        }
        self.queue.extend(&batch.discovered);

        if batch.targets.len() <= MAX_REUSED {
            self.spare_batches.push(batch);
        }
        Ok(())
    }

    fn record_rows(&mut self, batch: &Batch) -> Result<(), Limit> {
        let mut start = 0;
        for &end in &batch.row_ends {
            let weights = &batch.successors.weights[start..end];
            self.builder.add_row(self.rows, &batch.targets[start..end], weights)?;
            self.rows += 1;
            start = end;
        }
        Ok(())
    }

    fn record_choices(&mut self, batch: &Batch) -> Result<(), Limit> {
        let mut choices = batch.choice_ends.iter().peekable();
        let mut start = 0;
        for &row_end in &batch.row_ends {
            // Every choice has a successor, so those of the next state end after this one's row.
            let mut origin = Origin::first_of(self.rows);
            while let Some(choice) = choices.next_if(|choice| choice.end <= row_end) {
                for position in start..choice.end {
                    let weight = batch.successors.weights[position];
                    self.builder.add_from(origin, batch.targets[position], weight)?;
                }
                if let Some(action) = self.actions[choice.synchronisation_index] {
                    self.builder.name_choice(origin, action);
                }
                start = choice.end;
                origin.choice += 1;
            }

            let is_deadlock = origin.choice == 0;
            if is_deadlock {
                self.builder.add_row(self.rows, &[], &[])?;
            }
            self.rows += 1;
        }
        Ok(())
    }
}
