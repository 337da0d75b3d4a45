//! The transition matrix, in compressed rows.

use fixedbitset::FixedBitSet;
use hyperpctl_limits::{Budget, Limit};
use hyperpctl_number::Rational;

use crate::search::Search;
use crate::state::State;
use crate::weights::{Weight, WeightTable};

/// A stochastic matrix. Each row has distinct, ascending targets and positive weights that sum to 1.
#[derive(Clone, Debug)]
pub struct Chain {
    rows: Rows,
    /// The probability of each weight.
    exact: Vec<Rational>,
    /// The nearest double to each of those.
    rounded: Vec<f64>,
}

/// The rows of a [`Chain`] in the making.
#[derive(Clone, Debug)]
pub struct Rows {
    /// Row `i` is at `offsets[i]..offsets[i + 1]` in the other two vectors.
    pub(crate) offsets: Vec<usize>,
    pub(crate) targets: Vec<State>,
    pub(crate) weights: Vec<Weight>,
}

impl Default for Rows {
    fn default() -> Self {
        Self { offsets: vec![0], targets: Vec::new(), weights: Vec::new() }
    }
}

impl Rows {
    /// Appends a row, which must be as a [`Chain`] describes.
    #[inline]
    pub fn push(&mut self, row: &[(State, Weight)]) {
        self.targets.extend(row.iter().map(|&(target, _)| target));
        self.weights.extend(row.iter().map(|&(_, weight)| weight));
        self.offsets.push(self.targets.len());
    }

    /// No rows yet, with room for so many `rows` and `entries` in all.
    pub(crate) fn with_capacity(rows: usize, entries: usize) -> Self {
        let mut offsets = Vec::with_capacity(rows + 1);
        offsets.push(0);
        Self { offsets, targets: Vec::with_capacity(entries), weights: Vec::with_capacity(entries) }
    }

    /// Appends a row of these `entries`.
    #[inline]
    pub(crate) fn push_entries(&mut self, entries: impl Iterator<Item = (State, Weight)>) {
        for (target, weight) in entries {
            self.targets.push(target);
            self.weights.push(weight);
        }
        self.offsets.push(self.targets.len());
    }

    /// The chain of these rows, whose weights are from `weight_table`.
    pub fn finish(self, weight_table: WeightTable) -> Chain {
        let rounded = weight_table.values.iter().map(|value| value.to_f64().value()).collect();
        Chain { rows: self, exact: weight_table.values, rounded }
    }

    /// The entries of the row of a `state`.
    #[inline]
    pub fn row(&self, state: usize) -> impl ExactSizeIterator<Item = (State, Weight)> + Clone + '_ {
        let range = self.offsets[state]..self.offsets[state + 1];
        self.targets[range.clone()].iter().copied().zip(self.weights[range].iter().copied())
    }

    /// The rows that `entries` make, each as `(row, target, weight)`, in their order within a row.
    pub(crate) fn gather(
        count: usize,
        entries: impl Iterator<Item = (State, State, Weight)> + Clone,
    ) -> Self {
        // This is a counting sort. Callers pass nested iterators, which `for_each` compiles to
        // nested loops and `for` does not.
        //
        // Each row is counted two places to the right, so that the running totals leave its start
        // one place to the right.
        let mut offsets = vec![0; count + 2];
        entries.clone().for_each(|(row, _, _)| offsets[row as usize + 2] += 1);
        for index in 2..offsets.len() {
            offsets[index] += offsets[index - 1];
        }

        // Filling a row moves that offset from its start to its end, which is the next row's start.
        let size = offsets[count + 1];
        let mut targets = vec![0; size];
        let mut weights = vec![Weight::ZERO; size];
        entries.for_each(|(row, target, weight)| {
            let next = &mut offsets[row as usize + 1];
            targets[*next] = target;
            weights[*next] = weight;
            *next += 1;
        });

        offsets.pop();
        Self { offsets, targets, weights }
    }

    /// Every entry, as `(row, target, weight)`.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (State, State, Weight)> + Clone + '_ {
        let row = |source| {
            self.row(source).map(move |(target, weight)| (source as State, target, weight))
        };
        (0..self.offsets.len() - 1).flat_map(row)
    }
}

impl Chain {
    /// The number of states.
    #[inline]
    pub fn states(&self) -> usize {
        self.rows.offsets.len() - 1
    }

    /// The number of pairs of states with a positive probability.
    pub fn transitions(&self) -> usize {
        self.rows.targets.len()
    }

    /// The targets of `state`, ascending.
    #[inline]
    pub fn successors(&self, state: State) -> &[State] {
        let start = self.rows.offsets[state as usize];
        let end = self.rows.offsets[state as usize + 1];
        &self.rows.targets[start..end]
    }

    /// The transitions from `state`.
    #[inline]
    pub fn row(&self, state: State) -> impl ExactSizeIterator<Item = (State, Weight)> + Clone + '_ {
        self.rows.row(state as usize)
    }

    /// The weight of the transition from `source` to `target`, if there is one.
    pub fn weight(&self, source: State, target: State) -> Option<Weight> {
        let position = self.successors(source).binary_search(&target).ok()?;
        Some(self.rows.weights[self.rows.offsets[source as usize] + position])
    }

    /// Every transition, as `(source, target, weight)`.
    pub fn entries(&self) -> impl Iterator<Item = (State, State, Weight)> + Clone + '_ {
        self.rows.entries()
    }

    /// For each state, the sources of the transitions to it, with their weights.
    pub fn predecessors(&self) -> Rows {
        Rows::gather(
            self.states(),
            self.entries().map(|(source, target, weight)| (target, source, weight)),
        )
    }

    /// The probability that `weight` stands for.
    #[inline]
    pub fn exact(&self, weight: Weight) -> &Rational {
        &self.exact[weight.index()]
    }

    /// The `f64` nearest to that probability. It may be 0 though the probability is not.
    #[inline]
    pub fn rounded(&self, weight: Weight) -> f64 {
        self.rounded[weight.index()]
    }

    /// The probabilities, by [`Weight::index`]. Some may be on no transition.
    pub fn probabilities(&self) -> &[Rational] {
        &self.exact
    }

    /// A weight table in which this chain's weights keep their meaning.
    pub fn weight_table(&self) -> WeightTable {
        WeightTable::of(&self.exact)
    }

    /// The most transitions that one state has.
    pub fn widest_row(&self) -> usize {
        self.rows.offsets.windows(2).map(|ends| ends[1] - ends[0]).max().unwrap_or(0)
    }

    /// The states that `roots` reach, themselves included, ascending.
    pub fn reach(&self, roots: &[State], budget: &Budget) -> Result<Vec<State>, Limit> {
        let mut search = Search::new(self.states(), roots.iter().copied());
        search.finish(budget, |state| self.successors(state).iter().copied())?;
        let mut reached = FixedBitSet::with_capacity(self.states());
        reached.extend(search.found().iter().map(|&state| state as usize));
        Ok(reached.ones().map(|state| state as State).collect())
    }

    /// The chain on `states`, renumbered from 0. They ascend, and no transition leaves them.
    pub fn restrict(&self, states: &[State]) -> Self {
        let mut renumbered = vec![0; self.states()];
        for (new, &old) in states.iter().enumerate() {
            renumbered[old as usize] = new as State;
        }

        let mut rows = Rows::default();
        let mut row = Vec::new();
        for &state in states {
            row.clear();
            row.extend(
                self.row(state).map(|(target, weight)| (renumbered[target as usize], weight)),
            );
            rows.push(&row);
        }
        self.with_rows(rows)
    }

    /// The chain of other `rows`, whose weights mean what this one's do.
    pub(crate) fn with_rows(&self, rows: Rows) -> Self {
        Self { rows, exact: self.exact.clone(), rounded: self.rounded.clone() }
    }
}
