//! The system of a component, with one *hub* for each wide row that several states share.
//!
//! Where a message goes to a random member, or a run starts afresh, many states have the same transitions
//! within their component. Each then gets a single one to the hub, which passes the mass on in the same
//! proportions. That changes the visits of no state, and takes n + m entries in place of n times m.

use hyperpctl_model::{Chain, State, Weight};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::linear::gth::{Arithmetic, Equation};

/// A narrower row is not worth sharing.
const WIDE_ROW: usize = 3;

pub(super) struct Hubs<'a> {
    chain: &'a Chain,
    /// Ascending. They are the first unknowns, and the hubs follow.
    states: &'a [State],
    /// The transitions of each hub, by their columns.
    rows: Vec<Vec<(u32, Weight)>>,
    /// For each state, the index of its hub if it has one.
    hub_of: Vec<Option<usize>>,
}

impl<'a> Hubs<'a> {
    pub(super) fn new(chain: &'a Chain, states: &'a [State]) -> Self {
        let mut hubs = Self { chain, states, rows: Vec::new(), hub_of: vec![None; states.len()] };
        let mut sharers = IndexMap::<Vec<(u32, Weight)>, Vec<usize>, FxBuildHasher>::default();
        for (index, &state) in states.iter().enumerate() {
            let inside = |(target, weight)| Some((hubs.column(target)?, weight));
            let row: Vec<_> = chain.row(state).filter_map(inside).collect();
            if row.len() >= WIDE_ROW {
                sharers.entry(row).or_default().push(index);
            }
        }
        for (row, indices) in sharers.into_iter().filter(|(_, indices)| indices.len() > 1) {
            for index in indices {
                hubs.hub_of[index] = Some(hubs.rows.len());
            }
            hubs.rows.push(row);
        }
        hubs
    }

    fn column(&self, state: State) -> Option<u32> {
        Some(self.states.binary_search(&state).ok()? as u32)
    }

    /// The most entries that the equations have.
    pub(super) fn entries(&self) -> usize {
        let of_state = |(&state, hub): (&State, &Option<usize>)| match hub {
            Some(_) => 1,
            None => self.chain.successors(state).len(),
        };
        let of_states: usize = self.states.iter().zip(&self.hub_of).map(of_state).sum();
        of_states + self.rows.iter().map(Vec::len).sum::<usize>()
    }

    /// How far off the solution is by the roundings in the equations, in the sense of [`crate::linear::gth`].
    /// A number is rounded with its probability, and in each addition.
    pub(super) fn roundings(&self) -> usize {
        let of_state = |&state: &State| self.chain.successors(state).len() + 1;
        2 * (self.states.iter().map(of_state).sum::<usize>() + self.rows.len())
    }

    /// The row of a hub need not add up to 1, since elimination divides each by its sum.
    pub(super) fn equations<A: Arithmetic>(
        &self,
        arithmetic: A,
        probability: impl Fn(Weight) -> A::Number,
    ) -> Vec<Equation<A::Number>> {
        let add = |sum, weight| arithmetic.sum(&sum, &probability(weight));
        let totals: Vec<A::Number> = self
            .rows
            .iter()
            .map(|row| row.iter().map(|&(_, weight)| weight).fold(A::ZERO, add))
            .collect();

        let mut equations = Vec::new();
        for (&state, &hub) in self.states.iter().zip(&self.hub_of) {
            let column = |target| self.column(target);
            let Some(hub) = hub else {
                equations.push(Equation::of_state(
                    arithmetic,
                    self.chain,
                    state,
                    column,
                    &probability,
                ));
                continue;
            };
            let exits = self.chain.row(state).filter(|&(target, _)| column(target).is_none());
            equations.push(Equation {
                row: vec![((self.states.len() + hub) as u32, totals[hub].clone())],
                leaving: exits.map(|(_, weight)| weight).fold(A::ZERO, add),
            });
        }
        for row in &self.rows {
            let row = row.iter().map(|&(column, weight)| (column, probability(weight))).collect();
            equations.push(Equation { row, leaving: A::ZERO });
        }
        equations
    }
}
