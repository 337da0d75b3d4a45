//! The one-run probabilities of a race, step by step, for all the runs that go on in the same states.
//!
//! With P the transition matrix, the vector of f(0) is 1 in the set and 0 outside it. That of f(n + 1)
//! is P f(n) where the run goes on, and 0 elsewhere. This is linear in the set. So there is a vector
//! for each *cell*, whose states are in the same sets, and a set's entry is the sum of its cells'.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, State, number_by_first_appearance};
use hyperpctl_product::{Class, Kronecker, Mask};

/// A set of states of one [`History`].
#[derive(Clone, Copy)]
pub(super) struct SetId(usize);

pub(super) struct History {
    matrix: Kronecker,
    /// The states in which a run goes on are open.
    classes: Vec<Class>,
    /// The transitions of the chain.
    transitions: usize,
    /// Ascending.
    starts: Vec<State>,
    /// For each cell, its vector of the last step.
    vectors: Vec<Vec<f64>>,
    scratch: Vec<f64>,
    /// For each set, its cells.
    cells: Vec<Vec<usize>>,
    /// For each start in turn and each set, its entries of all steps.
    recorded: Vec<Vec<f64>>,
}

/// What a [`History`] is to be about.
pub(super) struct Outline<'a> {
    pub(super) goes_on: &'a [bool],
    pub(super) starts: Vec<State>,
    pub(super) sets: Vec<Vec<bool>>,
}

impl SetId {
    pub(super) fn index(self) -> usize {
        self.0
    }
}

impl Outline<'_> {
    pub(super) fn intern(&mut self, set: &[bool]) -> SetId {
        if let Some(known) = self.sets.iter().position(|own| own == set) {
            return SetId(known);
        }
        self.sets.push(set.to_vec());
        SetId(self.sets.len() - 1)
    }
}

impl History {
    /// The history of step 0.
    pub(super) fn new(chain: &Chain, outline: Outline, budget: &Budget) -> Result<Self, Limit> {
        let Outline { goes_on, mut starts, sets } = outline;
        starts.sort_unstable();
        starts.dedup();

        let mut cell_of = vec![0; chain.states()];
        let mut members = Vec::new();
        for set in &sets {
            (cell_of, members) = number_by_first_appearance(cell_of.into_iter().zip(set));
        }
        budget.reserve(8.0 * members.len() as f64 * chain.states() as f64, "a series")?;
        let indicator = |cell| cell_of.iter().map(|&own| f64::from(own as usize == cell)).collect();
        let cells_of = |set: &Vec<bool>| {
            (0..members.len()).filter(|&cell| set[members[cell] as usize]).collect()
        };

        let mut history = Self {
            matrix: Kronecker::new(&[chain]),
            classes: goes_on
                .iter()
                .map(|&goes_on| if goes_on { Class::Open } else { Class::Zero })
                .collect(),
            transitions: chain.transitions(),
            recorded: vec![Vec::new(); starts.len() * sets.len()],
            starts,
            vectors: (0..members.len()).map(indicator).collect(),
            scratch: vec![0.0; chain.states()],
            cells: sets.iter().map(cells_of).collect(),
        };
        history.record();
        Ok(history)
    }

    /// The index of a state among the starts.
    pub(super) fn index(&self, start: State) -> usize {
        self.starts.binary_search(&start).expect("a race is asked only about its starts")
    }

    /// The computed f of each step for a `set`, from the start at this `index`.
    #[inline]
    pub(super) fn of(&self, index: usize, set: SetId) -> &[f64] {
        &self.recorded[index * self.cells.len() + set.0]
    }

    /// For each set, no less than its computed f at the last step, from any state.
    pub(super) fn largest(&self) -> Vec<f64> {
        let of_set = |cells: &Vec<usize>| {
            let from = |state| sum_of_cells(cells, &self.vectors, state);
            (0..self.classes.len()).map(from).fold(0.0, f64::max)
        };
        self.cells.iter().map(of_set).collect()
    }

    /// A bound on the roundings that one step adds to an entry, the sum of a set's cells included.
    pub(super) fn roundings(&self) -> usize {
        self.matrix.roundings() + self.vectors.len()
    }

    /// The operations of one step.
    pub(super) fn step_operations(&self) -> usize {
        self.vectors.len() * self.transitions + self.cells.len() * self.starts.len()
    }

    /// The memory that one step adds.
    pub(super) fn step_bytes(&self) -> usize {
        self.cells.len() * self.starts.len() * size_of::<f64>()
    }

    pub(super) fn advance(&mut self) {
        for vector in &mut self.vectors {
            self.matrix.apply(
                vector,
                &mut self.scratch,
                Mask { classes: &self.classes, one: 1.0, cap: 1.0 },
            );
            std::mem::swap(vector, &mut self.scratch);
        }
        self.record();
    }

    fn record(&mut self) {
        for (of_sets, &start) in self.recorded.chunks_mut(self.cells.len()).zip(&self.starts) {
            for (recorded, cells) in of_sets.iter_mut().zip(&self.cells) {
                recorded.push(sum_of_cells(cells, &self.vectors, start as usize));
            }
        }
    }
}

/// The f of a set from `state`. The set is the union of these `cells`, so it is the sum of theirs.
fn sum_of_cells(cells: &[usize], vectors: &[Vec<f64>], state: usize) -> f64 {
    cells.iter().map(|&cell| vectors[cell][state]).sum()
}
