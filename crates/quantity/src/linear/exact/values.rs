//! A quantity without a step bound in rational arithmetic, for only those states that a question
//! depends on.
//!
//! The chain is first lumped. States that it lumps have equal values, which settles most ties with
//! no arithmetic at all.

use fixedbitset::FixedBitSet;
use hyperpctl_limits::{Limit, Phase};
use hyperpctl_model::{SccSearch, State};
use hyperpctl_number::{Bounds, Rational};

use super::digits::{Digits, ExactEquations};
use super::gains::Gains;
use crate::kinds::ExactValues;
use crate::space::Lumped;
use crate::work::Work;

pub(crate) struct SccValues {
    lumped: Lumped,
    gains: Gains,
    is_unknown: Vec<bool>,
    /// The value of each block, where it is given or has been found.
    values: Vec<Option<Rational>>,
    /// The unknown blocks that the current question has solved for.
    solved: FixedBitSet,
    /// The search that has reported their components.
    search: SccSearch,
    digits: Digits,
}

impl SccValues {
    /// `given` has the value of each block that is not unknown.
    pub(crate) fn new(lumped: Lumped, given: Vec<Option<Rational>>, gains: Gains) -> Self {
        Self {
            lumped,
            gains,
            is_unknown: given.iter().map(Option::is_none).collect(),
            solved: FixedBitSet::with_capacity(given.len()),
            search: SccSearch::new(given.len()),
            values: given,
            digits: Digits::default(),
        }
    }
}

impl ExactValues for SccValues {
    fn representative(&self, state: usize) -> usize {
        self.lumped.representative(state)
    }

    fn known(&self, state: usize) -> Option<&Rational> {
        let block = self.lumped.block(state);
        if self.solved.contains(block) { self.values[block].as_ref() } else { None }
    }

    fn digits(
        &mut self,
        state: usize,
        bits: usize,
        work: &mut Work,
    ) -> Result<Option<Bounds>, Limit> {
        let equations = ExactEquations {
            chain: &self.lumped.chain,
            gains: &self.gains,
            is_unknown: &self.is_unknown,
            values: &self.values,
        };
        self.digits.bounds(equations, self.lumped.block(state) as State, bits, work)
    }

    /// Solves the components that `state` reaches, successors first.
    fn solve(&mut self, state: usize, work: &mut Work) -> Result<Rational, Limit> {
        work.budget.enter(Phase::SolvingExactly);
        let block = self.lumped.block(state);
        let chain = &self.lumped.chain;
        let is_unknown = |block: State| self.is_unknown[block as usize];
        self.search.visit(chain, block as State, is_unknown, work.budget, |component| {
            if self.values[component[0] as usize].is_none() {
                let equations = ExactEquations {
                    chain,
                    gains: &self.gains,
                    is_unknown: &self.is_unknown,
                    values: &self.values,
                };
                match self.digits.fractions(equations, component, work)? {
                    Some(fractions) => {
                        for (&block, fraction) in component.iter().zip(fractions) {
                            self.values[block as usize] = Some(fraction);
                        }
                    }
                    None => self.gains.solve(chain, component, &mut self.values, work)?,
                }
            }
            self.solved.extend(component.iter().map(|&block| block as usize));
            Ok::<(), Limit>(())
        })?;
        Ok(self.values[block].clone().expect("the search has reported the component of its root"))
    }

    fn rewind(&mut self) {
        self.solved.clear();
        self.search = SccSearch::new(self.values.len());
    }
}
