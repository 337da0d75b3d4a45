//! Policy iteration: evaluate a memoryless scheduler, switch states to better choices, and repeat.
//!
//! In doubles it only proposes. Nothing here shows that the last policy is the best; for that, see
//! `certificate`.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Choice, State};

use crate::extreme::Extreme;
use crate::graph::Graph;
use crate::sparse::Mdp;

/// A choice for each state that has any. Those states come first, and the others are the *exits*.
/// A policy is *proper* if a run under it reaches an exit almost surely.
pub type Policy = Vec<Choice>;

/// A way to find the values of a policy, and to compare choices by them.
pub trait PolicyEvaluator {
    /// The numbers that it computes with.
    type Value: PartialOrd;

    /// The most Gauss–Seidel sweeps between two evaluations. Where evaluating costs far more than a
    /// sweep, several of them carry an improvement further first, through [`Self::revise`].
    const SWEEPS: usize = 1;

    /// Finds the values of a `policy`. If that is not proper, it may be mended first.
    fn evaluate(&mut self, policy: &mut [Choice]) -> Result<(), Limit>;

    /// The value of `state`, whose choice is `chosen`.
    fn value(&self, state: State, chosen: Choice) -> Self::Value;

    /// The reward of a `choice` plus the mean value of its successors; `None` if it is not to be taken.
    fn outcome(&self, choice: Choice) -> Option<Self::Value>;

    /// Whether an `outcome` is better than a `value`, and by more than rounding explains.
    fn is_better(&self, outcome: &Self::Value, value: &Self::Value) -> bool;

    /// Learns the `value` that a sweep has found for `state`.
    fn revise(&mut self, _state: State, _value: Self::Value) {}

    /// Whether no further policy is to be tried. Rounding can make equal choices take turns for ever.
    fn gives_up(&self) -> bool {
        false
    }
}

/// A policy on its way to the best one.
pub struct PolicyIteration<'a, P, R, E> {
    mdp: &'a Mdp<P, R>,
    extreme: Extreme,
    budget: &'a Budget,
    /// The latest policy.
    pub policy: Policy,
    /// It has the values of that policy.
    pub evaluator: E,
}

impl<'a, P, R, E: PolicyEvaluator> PolicyIteration<'a, P, R, E> {
    /// Evaluates the first `policy`.
    pub fn start(
        mdp: &'a Mdp<P, R>,
        extreme: Extreme,
        mut policy: Policy,
        mut evaluator: E,
        budget: &'a Budget,
    ) -> Result<Self, Limit> {
        evaluator.evaluate(&mut policy)?;
        Ok(Self { mdp, extreme, budget, policy, evaluator })
    }

    /// Goes on until no policy looks better.
    pub fn finish(mut self) -> Result<Self, Limit> {
        while self.advance()? {}
        Ok(self)
    }

    /// Goes on to a policy that looks better, and tells whether there was one.
    pub fn advance(&mut self) -> Result<bool, Limit> {
        let has_others = self.mdp.choice_count() > self.policy.len();
        if !has_others || self.evaluator.gives_up() || !self.improve()? {
            return Ok(false);
        }
        self.evaluator.evaluate(&mut self.policy)?;
        Ok(true)
    }

    /// Sweeps down and up by turns, until two sweeps in a row switch no choice. It tells whether any did.
    fn improve(&mut self) -> Result<bool, Limit> {
        let size = self.policy.len();
        let mut last_switch = None;
        for sweep in 0..E::SWEEPS {
            for step in 0..size {
                self.budget.tick_unreported(step + 1)?;
                let state = if sweep % 2 == 0 { size - 1 - step } else { step };
                if self.improve_state(state as State) {
                    last_switch = Some(sweep);
                }
            }
            if last_switch.is_none_or(|last| sweep >= last + 2) {
                break;
            }
        }
        Ok(last_switch.is_some())
    }

    /// Switches `state` to the best of its other choices, if that is better, and tells whether it did.
    #[inline]
    fn improve_state(&mut self, state: State) -> bool {
        let chosen = self.policy[state as usize];
        let value = self.evaluator.value(state, chosen);
        let of_others =
            |choice| if choice == chosen { None } else { self.evaluator.outcome(choice) };
        match self.mdp.best_choice(state, self.extreme, of_others) {
            Some((choice, outcome)) if self.evaluator.is_better(&outcome, &value) => {
                self.policy[state as usize] = choice;
                self.evaluator.revise(state, outcome);
                true
            }
            _ => {
                self.evaluator.revise(state, value);
                false
            }
        }
    }
}

impl<P, R> Mdp<P, R> {
    /// The first choice of `state` with the `extreme` outcome, among those that have one.
    #[inline]
    pub fn best_choice<V: PartialOrd>(
        &self,
        state: State,
        extreme: Extreme,
        outcome: impl Fn(Choice) -> Option<V>,
    ) -> Option<(Choice, V)> {
        let mut best = None;
        for choice in self.choices(state) {
            if let Some(own) = outcome(choice)
                && best.as_ref().is_none_or(|(_, best)| extreme.prefers(&own, best))
            {
                best = Some((choice, own));
            }
        }
        best
    }

    /// The policy that takes the first choice with the `extreme` outcome in each state.
    pub fn greedy_policy(&self, extreme: Extreme, outcome: impl Fn(Choice) -> f64) -> Policy {
        let mut policy = Vec::with_capacity(self.state_count());
        for state in self.states() {
            if self.choices(state).len() == 1 {
                policy.extend(self.choices(state));
            } else if let Some((best, _)) =
                self.best_choice(state, extreme, |choice| Some(outcome(choice)))
            {
                policy.push(best);
            }
        }
        policy
    }

    /// Keeps a `policy` where a run under it can reach an exit, and elsewhere leads the run there.
    /// Some exit is in reach of each state.
    pub fn make_proper(&self, policy: &mut [Choice], budget: &Budget) -> Result<(), Limit> {
        if self.choice_count() == policy.len() {
            return Ok(());
        }
        let graph = Graph::new(self, budget);
        let is_exit = self.states().map(|state| state as usize >= policy.len()).collect();
        let can_leave =
            graph.search_backward(is_exit, |state, choice| policy[state as usize] == choice)?;
        if can_leave.contains(&false) {
            graph.search_backward(can_leave, |state, choice| {
                policy[state as usize] = choice;
                true
            })?;
        }
        Ok(())
    }
}
