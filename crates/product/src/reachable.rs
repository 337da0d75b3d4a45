//! The part of a product that given tuples reach, built breadth first.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Chain, MAX_STATES, Rows, State, Weight, WeightTable};
use rustc_hash::FxBuildHasher;

use crate::combinations::Combinations;

/// How far to build.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// Tuples this many steps from the roots get a self-loop in place of their transitions.
    pub depth: u64,
    /// The search gives up at more transitions than this.
    pub transitions: f64,
}

/// Numbered tuples of states.
#[derive(Debug)]
pub struct Reachable {
    /// The length of a tuple.
    arity: usize,
    /// The tuples, end to end, in the order of their numbers.
    tuples: Vec<State>,
    /// The numbers, each hashed as its tuple.
    numbers: HashTable<State>,
    roots: usize,
}

impl Reachable {
    /// The tuples that every combination of `roots`, one list for each of the `factors`, reaches,
    /// and the chain on them; `None` if that passes the `extent`'s transitions.
    pub fn explore(
        factors: &[&Chain],
        roots: &[Vec<State>],
        extent: Extent,
        budget: &Budget,
    ) -> Result<Option<(Self, Chain)>, Limit> {
        Self::explore_until(factors, roots, extent, |_| Ok(false), budget)
    }

    /// As [`Self::explore`], but a tuple that `is_final` gets a self-loop in place of its transitions.
    /// That is asked of each tuple short of the `extent`'s depth, in the order of their numbers.
    pub fn explore_until<E: From<Limit>>(
        factors: &[&Chain],
        roots: &[Vec<State>],
        extent: Extent,
        is_final: impl FnMut(&[State]) -> Result<bool, E>,
        budget: &Budget,
    ) -> Result<Option<(Self, Chain)>, E> {
        let count: f64 = roots.iter().map(|roots| roots.len() as f64).product();
        if count > extent.transitions {
            return Ok(None);
        }
        budget.enter(Phase::Composing);
        let bytes = count * (4 * factors.len() + 24) as f64;
        budget.reserve(bytes, format_args!("a product with {count:.3e} states"))?;

        let mut search = Search::new(factors, budget);
        search.add_roots(roots)?;
        search.run(extent, is_final)
    }

    /// The tuple with this number.
    #[inline]
    pub fn tuple(&self, state: State) -> &[State] {
        &self.tuples[state as usize * self.arity..][..self.arity]
    }

    /// The number of `tuple`, if it was reached.
    #[inline]
    pub fn find(&self, tuple: &[State]) -> Option<State> {
        // On tuples this short, the loop is quicker than the call to `memcmp` that `==` makes.
        let is_same = |&state: &State| self.tuple(state).iter().zip(tuple).all(|(a, b)| a == b);
        self.numbers.find(FxBuildHasher.hash_one(tuple), is_same).copied()
    }

    /// How many tuples there are.
    pub fn count(&self) -> usize {
        self.numbers.len()
    }

    /// How many tuples are roots; they come first.
    pub fn roots(&self) -> usize {
        self.roots
    }

    /// The number of `tuple`, which gets the next one if it is new.
    #[inline]
    fn number(&mut self, tuple: &[State], budget: &Budget) -> Result<State, Limit> {
        if let Some(state) = self.find(tuple) {
            return Ok(state);
        }

        let state = self.numbers.len();
        if state == MAX_STATES {
            return Err(Limit::Memory(
                "a product passes the state limit, whatever the memory".to_owned(),
            ));
        }
        budget.tick_unreported(state)?;

        let hash = |&state: &State| {
            FxBuildHasher.hash_one(&self.tuples[state as usize * self.arity..][..self.arity])
        };
        self.numbers.insert_unique(FxBuildHasher.hash_one(tuple), state as State, hash);
        self.tuples.extend_from_slice(tuple);
        Ok(state as State)
    }
}

/// A breadth-first search. Tuples are numbered as they are found, so the numbers are its queue.
struct Search<'a> {
    factors: &'a [&'a Chain],
    budget: &'a Budget,
    /// The probabilities of the product.
    weight_table: WeightTable,
    /// For each factor, what each of its own weights is in `weight_table`.
    weights: Vec<Vec<Weight>>,
    combinations: Combinations,
    found: Reachable,
}

impl<'a> Search<'a> {
    fn new(factors: &'a [&'a Chain], budget: &'a Budget) -> Self {
        let mut weight_table = WeightTable::default();
        let mut weights = Vec::new();
        for factor in factors {
            let probabilities = factor.probabilities().iter().cloned();
            weights.push(probabilities.map(|value| weight_table.intern(value)).collect());
        }

        let arity = factors.len();
        Self {
            factors,
            budget,
            weight_table,
            weights,
            combinations: Combinations::new(arity),
            found: Reachable { arity, tuples: Vec::new(), numbers: HashTable::new(), roots: 0 },
        }
    }

    fn add_roots(&mut self, roots: &[Vec<State>]) -> Result<(), Limit> {
        for (factor, roots) in roots.iter().enumerate() {
            self.combinations.offer(factor, roots.iter().map(|&root| (root, Weight::ONE)));
        }
        self.combinations.visit(&mut self.weight_table, |tuple, _| {
            self.found.number(tuple, self.budget)?;
            Ok(())
        })?;

        self.found.roots = self.found.count();
        Ok(())
    }

    fn run<E: From<Limit>>(
        mut self,
        extent: Extent,
        mut is_final: impl FnMut(&[State]) -> Result<bool, E>,
    ) -> Result<Option<(Reachable, Chain)>, E> {
        let mut rows = Rows::default();
        let mut row = Vec::new();
        let mut transitions = 0.0;
        let mut depth = 0;
        let mut end_of_depth = self.found.roots;

        let mut state = 0;
        while state < self.found.count() {
            self.budget.tick(state)?;
            if state == end_of_depth {
                depth += 1;
                end_of_depth = self.found.count();
            }

            row.clear();
            if depth == extent.depth || is_final(self.found.tuple(state as State))? {
                row.push((state as State, Weight::ONE));
            } else {
                self.offer_transitions(state as State);
                let width = self.combinations.count();
                transitions += width;
                if transitions > extent.transitions {
                    return Ok(None);
                }
                self.budget.reserve(
                    width * 16.0,
                    format_args!("a product state with {width:.3e} transitions"),
                )?;
                self.combine_into(&mut row)?;
            }
            rows.push(&row);
            state += 1;
        }
        Ok(Some((self.found, rows.finish(self.weight_table))))
    }

    /// Makes the transitions of each component of `state` the choices to combine.
    #[inline]
    fn offer_transitions(&mut self, state: State) {
        for (factor, &source) in self.found.tuple(state).iter().enumerate() {
            let weights = &self.weights[factor];
            let row = self.factors[factor].row(source);
            let choices = row.map(|(target, weight)| (target, weights[weight.index()]));
            self.combinations.offer(factor, choices);
        }
    }

    /// Fills `row` with the combinations of the offered transitions, and numbers their targets.
    #[inline]
    fn combine_into(&mut self, row: &mut Vec<(State, Weight)>) -> Result<(), Limit> {
        self.combinations.visit(&mut self.weight_table, |tuple, weight| {
            row.push((self.found.number(tuple, self.budget)?, weight));
            Ok(())
        })?;
        row.sort_unstable_by_key(|&(target, _)| target);
        Ok(())
    }
}
