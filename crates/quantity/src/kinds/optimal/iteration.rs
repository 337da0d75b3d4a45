//! Policy iteration in doubles, on one component. The value of each policy is certified, but nothing
//! here shows that the last one is the best.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::{Choice, ChoiceGraph};
use hyperpctl_text::Error;

use super::component::{Component, Policy};
use super::process::Node;
use crate::form::Extreme;
use crate::linear::{Equations, Unknowns};
use crate::numerics::{Approximation, Effort, relative_error};
use crate::space::Space;
use crate::work::Work;

/// A solve costs far more than a sweep, so up to this many carry an improvement further first.
const MAX_SWEEPS: usize = 8;
/// Noise can make equal choices take turns. So only this many policies are tried that are not
/// provably better than the one before.
const MAX_IDLE_ROUNDS: usize = 4;

/// The expected sum of gains within a component, plus the value of the exit that is taken.
pub(super) struct Payoff {
    pub(super) extreme: Extreme,
    /// The gain of each choice; absent for one that is not to be taken.
    pub(super) gains: Vec<Option<f64>>,
    /// The value of each exit, and of any member at which a run is to stop as well.
    pub(super) given: Vec<Option<f64>>,
    /// No value is larger.
    pub(super) ceiling: f64,
}

pub(super) struct Iteration<'a> {
    pub(super) component: &'a Component,
    pub(super) payoff: Payoff,
    pub(super) effort: Effort,
    /// It is proper.
    pub(super) policy: Policy,
    /// The values under that policy.
    pub(super) values: Approximation,
    idle_rounds: usize,
}

/// The chain that a policy leaves, with its gains.
struct Induced {
    space: Space,
    unknowns: Unknowns,
    gains: Vec<f64>,
}

impl Induced {
    fn new(
        component: &Component,
        payoff: &Payoff,
        policy: &[Choice],
        work: &Work,
    ) -> Result<Self, Limit> {
        let space = Space::Built(Arc::new(component.chain_under(policy)));
        let unknowns = Unknowns::new(&space, |node| payoff.given[node].is_none(), work.budget)?;
        let gain = |choice: &Choice| payoff.gains[choice.index()].unwrap_or(0.0);
        let mut gains: Vec<f64> = policy.iter().map(gain).collect();
        gains.resize(space.states(), 0.0);
        Ok(Self { space, unknowns, gains })
    }

    fn equations(&self, payoff: &Payoff) -> Equations<'_> {
        Equations {
            space: &self.space,
            unknowns: &self.unknowns,
            given: payoff.given.iter().map(|value| value.unwrap_or(0.0)).collect(),
            given_radii: None,
            gains: Some(&self.gains),
            ceiling: payoff.ceiling,
        }
    }
}

fn evaluate(
    component: &Component,
    payoff: &Payoff,
    policy: &[Choice],
    effort: Effort,
    work: &mut Work,
) -> Result<Approximation, Limit> {
    let induced = Induced::new(component, payoff, policy, work)?;
    let solved = induced.equations(payoff).solve(effort, work)?;
    Ok(solved.approximation.expect("on a built chain, each state gets bounds"))
}

impl<'a> Iteration<'a> {
    /// Starts from a proper `policy`.
    pub(super) fn new(
        component: &'a Component,
        payoff: Payoff,
        policy: Policy,
        effort: Effort,
        work: &mut Work,
    ) -> Result<Self, Limit> {
        let values = evaluate(component, &payoff, &policy, effort, work)?;
        Ok(Self { component, payoff, effort, policy, values, idle_rounds: 0 })
    }

    /// Goes on to a policy that looks better, and tells whether there was one.
    pub(super) fn advance(&mut self, work: &mut Work) -> Result<bool, Limit> {
        if !self.component.has_alternatives() || self.idle_rounds == MAX_IDLE_ROUNDS {
            return Ok(false);
        }
        let mut policy = self.improved(work)?;
        if policy != self.policy {
            policy = self.component.made_proper(policy, work.budget)?;
        }
        if policy == self.policy {
            return Ok(false);
        }

        let values = evaluate(self.component, &self.payoff, &policy, self.effort, work)?;
        let is_better = |member: usize| {
            let new = values.enclosure(member);
            let old = self.values.enclosure(member);
            match self.payoff.extreme {
                Extreme::Min => new.upper < old.lower,
                Extreme::Max => new.lower > old.upper,
            }
        };
        if !(0..self.component.size).any(is_better) {
            self.idle_rounds += 1;
        }
        self.policy = policy;
        self.values = values;
        Ok(true)
    }

    /// Writes the system of the policy to the folder that the settings name.
    pub(super) fn export(&self, work: &mut Work) -> Result<(), Error> {
        let induced = Induced::new(self.component, &self.payoff, &self.policy, work)?;
        induced.equations(&self.payoff).export(work)
    }

    /// The policy after some Gauss–Seidel sweeps of value iteration, which start from the values of
    /// the current one. They go up and down by turns, until two in a row change no choice.
    fn improved(&self, work: &Work) -> Result<Policy, Limit> {
        let mut policy = self.policy.clone();
        let mut values = self.values.centres.clone();
        let size = self.component.size;
        let mut last_change = None;
        for sweep in 0..MAX_SWEEPS {
            work.budget.check()?;
            for step in 0..size {
                let member = if sweep % 2 == 0 { size - 1 - step } else { step };
                if self.payoff.given[member].is_none()
                    && self.improve(member, &mut policy[member], &mut values)
                {
                    last_change = Some(sweep);
                }
            }
            if last_change.is_none_or(|last| sweep >= last + 2) {
                break;
            }
        }
        Ok(policy)
    }

    /// Gives a `member` its best choice and the outcome of that, and tells whether the choice is new.
    /// A new one must be better by more than rounding explains.
    #[inline]
    fn improve(&self, member: usize, chosen: &mut Choice, values: &mut [f64]) -> bool {
        let old = *chosen;
        let gain = self.payoff.gains[old.index()].unwrap_or(0.0);
        let mut best = gain + self.component.mean(old, values);
        for choice in self.component.process.choices(member as Node) {
            if choice != old
                && let Some(gain) = self.payoff.gains[choice.index()]
            {
                let value = gain + self.component.mean(choice, values);
                let improvement = match self.payoff.extreme {
                    Extreme::Min => best - value,
                    Extreme::Max => value - best,
                };
                if improvement > relative_error(8) * best {
                    best = value;
                    *chosen = choice;
                }
            }
        }
        values[member] = best;
        *chosen != old
    }
}
