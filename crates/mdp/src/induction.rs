//! Backward induction: the best values with a step bound. A scheduler may count the steps, so each
//! state takes its best choice anew at each of them.

use std::ops::ControlFlow;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Choice, CycleDetector, State};

use crate::bellman::Value;
use crate::exact::ExactMdp;
use crate::extreme::Extreme;

/// Some steps back, which are all alike.
pub struct BackwardInduction<'a, G> {
    /// The MDP.
    pub mdp: &'a ExactMdp,
    /// The values that are asked for.
    pub extreme: Extreme,
    /// The number of steps.
    pub steps: u64,
    /// The value that a state has in each step whatever its successors have, if there is one.
    pub given: G,
    /// For each state, the one choice that it must take, if it is bound to one.
    pub fixed: Option<&'a [Option<Choice>]>,
    /// The limits on the work.
    pub budget: &'a Budget,
}

impl<V: Value, G: Fn(State) -> Option<V>> BackwardInduction<'_, G> {
    /// The values before the steps, from the `values` after them. Once they repeat, whole periods are
    /// skipped.
    ///
    /// After each step, `watch` gets the number that were taken and the values so far. It may break off
    /// with a result of its own.
    pub fn run(
        &self,
        mut values: Vec<V>,
        mut watch: impl FnMut(u64, &[V]) -> Result<ControlFlow<Vec<V>>, Limit>,
    ) -> Result<Vec<V>, Limit> {
        let mut later = Vec::with_capacity(values.len());
        let mut detector = CycleDetector::default();
        let mut remaining = self.steps;
        let mut taken = 0;
        while remaining > 0 {
            std::mem::swap(&mut values, &mut later);
            values.clear();
            for state in self.mdp.states() {
                self.budget.tick_unreported(state as usize + 1)?;
                values.push(self.value(state, &later));
            }
            remaining -= 1;
            taken += 1;

            if let Some(period) = detector.period(&values) {
                remaining %= period;
            }
            if let ControlFlow::Break(result) = watch(taken, &values)? {
                return Ok(result);
            }
        }
        Ok(values)
    }

    #[inline]
    fn value(&self, state: State, later: &[V]) -> V {
        if let Some(value) = (self.given)(state) {
            return value;
        }
        match self.fixed_choice(state) {
            Some(choice) => V::outcome(self.mdp, choice, self.extreme, later),
            None => self.mdp.best_outcome(state, self.extreme, later),
        }
    }

    #[inline]
    pub(crate) fn fixed_choice(&self, state: State) -> Option<Choice> {
        self.fixed?[state as usize]
    }
}
