//! Evaluates the policies of one SCC by the solver. The values of each are certified.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_mdp::{Extreme, Policy, PolicyEvaluator, Scc};
use hyperpctl_model::{Choice, State};
use hyperpctl_text::Error;

use crate::linear::{Equations, Unknowns};
use crate::numerics::{Approximation, Effort, relative_error};
use crate::space::Space;
use crate::work::Work;

/// Noise can make equal choices take turns. So only this many policies are tried that are not
/// provably better than the one before.
const MAX_IDLE_ROUNDS: usize = 4;

/// The expected total reward within an SCC, plus the value of the exit that is taken.
pub(super) struct Payoff<'a> {
    pub(super) scc: &'a Scc,
    pub(super) extreme: Extreme,
    /// The reward of each choice; absent for one that is not to be taken.
    pub(super) rewards: Vec<Option<f64>>,
    /// The value of each exit, and of any member at which a run is to stop as well.
    pub(super) given: Vec<Option<f64>>,
    /// No value is larger.
    pub(super) ceiling: f64,
    pub(super) effort: Effort,
}

/// A proper policy, and the values under it.
pub(super) struct Evaluated {
    pub(super) policy: Policy,
    pub(super) values: Approximation,
}

pub(super) struct SolverEvaluator<'p, 'a, 'w> {
    pub(super) payoff: Payoff<'p>,
    work: &'a mut Work<'w>,
    latest: Option<Evaluated>,
    /// The centres of its values, as sweeps have revised them.
    revised: Vec<f64>,
    idle_rounds: usize,
}

impl Payoff<'_> {
    /// Does something `with` the linear system of a `policy`.
    fn with_equations<T, E: From<Limit>>(
        &self,
        policy: &[Choice],
        work: &mut Work,
        with: impl FnOnce(Equations, &mut Work) -> Result<T, E>,
    ) -> Result<T, E> {
        let space = Space::Built(Arc::new(self.scc.chain_under(policy)));
        let unknowns = Unknowns::new(&space, |state| self.given[state].is_none(), work.budget)?;
        let mut rewards: Vec<f64> = policy.iter().map(|&choice| self.reward(choice)).collect();
        rewards.resize(space.states(), 0.0);
        let equations = Equations {
            space: &space,
            unknowns: &unknowns,
            given: self.given.iter().map(|value| value.unwrap_or(0.0)).collect(),
            given_radii: None,
            gains: Some(&rewards),
            ceiling: self.ceiling,
        };
        with(equations, work)
    }

    #[inline]
    fn reward(&self, choice: Choice) -> f64 {
        self.rewards[choice.index()].unwrap_or(0.0)
    }

    /// Writes the system of a `policy` to the folder that the settings name.
    pub(super) fn export(&self, policy: &[Choice], work: &mut Work) -> Result<(), Error> {
        self.with_equations(policy, work, |equations, work| equations.export(work))
    }
}

impl<'p, 'a, 'w> SolverEvaluator<'p, 'a, 'w> {
    /// The first policy that it gets must be proper.
    pub(super) fn new(payoff: Payoff<'p>, work: &'a mut Work<'w>) -> Self {
        Self { payoff, work, latest: None, revised: Vec::new(), idle_rounds: 0 }
    }

    /// The centres of the latest values.
    pub(super) fn centres(&self) -> &[f64] {
        &self.latest.as_ref().expect("a policy has been evaluated").values.centres
    }

    pub(super) fn finish(self) -> (Payoff<'p>, Evaluated) {
        (self.payoff, self.latest.expect("a policy has been evaluated"))
    }

    /// About the mean of the revised values of the successors of a `choice`.
    #[inline(always)]
    fn mean(&self, choice: Choice) -> f64 {
        let row = self.payoff.scc.mdp.rounded_row(choice);
        row.map(|(target, probability)| probability * self.revised[target as usize]).sum()
    }

    /// Whether some member's `new` value is provably better than its `old` one.
    fn has_gained(&self, new: &Approximation, old: &Approximation) -> bool {
        let extreme = self.payoff.extreme;
        (0..self.payoff.scc.size).any(|member| {
            let worst_of_new = extreme.opposite().end_of(new.enclosure(member));
            extreme.prefers(worst_of_new, extreme.end_of(old.enclosure(member)))
        })
    }
}

impl PolicyEvaluator for SolverEvaluator<'_, '_, '_> {
    type Value = f64;

    const SWEEPS: usize = 8;

    fn evaluate(&mut self, policy: &mut [Choice]) -> Result<(), Limit> {
        if let Some(latest) = &self.latest {
            self.payoff.scc.mdp.make_proper(policy, self.work.budget)?;
            if policy == latest.policy {
                self.idle_rounds = MAX_IDLE_ROUNDS;
                return Ok(());
            }
        }

        let effort = self.payoff.effort;
        let solved = self
            .payoff
            .with_equations(policy, self.work, |equations, work| equations.solve(effort, work))?;
        let values = solved.approximation.expect("on a built chain, each state gets bounds");
        if self.latest.as_ref().is_some_and(|latest| !self.has_gained(&values, &latest.values)) {
            self.idle_rounds += 1;
        }
        self.revised.clone_from(&values.centres);
        self.latest = Some(Evaluated { policy: policy.to_vec(), values });
        Ok(())
    }

    #[inline]
    fn value(&self, state: State, chosen: Choice) -> f64 {
        match self.payoff.given[state as usize] {
            Some(value) => value,
            None => self.payoff.reward(chosen) + self.mean(chosen),
        }
    }

    #[inline]
    fn outcome(&self, choice: Choice) -> Option<f64> {
        Some(self.payoff.rewards[choice.index()]? + self.mean(choice))
    }

    #[inline]
    fn is_better(&self, &outcome: &f64, &value: &f64) -> bool {
        let extreme = self.payoff.extreme;
        extreme.prefers(outcome, value * extreme.outward(relative_error(8)))
    }

    #[inline]
    fn revise(&mut self, state: State, value: f64) {
        self.revised[state as usize] = value;
    }

    fn gives_up(&self) -> bool {
        self.idle_rounds == MAX_IDLE_ROUNDS
    }
}
