//! The recurrence that all members of a family of deadlines follow.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::Chain;
use hyperpctl_number::Rational;
use hyperpctl_product::Class;

use crate::kinds::reward::Rewards;
use crate::kinds::until::{LabelledUntil, Stage};
use crate::space::{Lumped, Space};
use crate::steps::{Schedule, Segment};
use crate::work::Work;

/// A vector that begins as `first`. In each step an open state gets the mean of its successors, and
/// any other the value of its class.
pub(super) struct Rule {
    pub(super) space: Space,
    pub(super) first: Rewards,
    pub(super) classes: Vec<Class>,
    pub(super) measure: Measure,
}

/// What the value for the bound k is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    /// The vector after k steps, which begins with 0 or 1 in each state.
    Probability,
    /// The vector after k steps.
    RewardAtStep,
    /// The sum of the vectors before that one.
    RewardBeforeStep,
}

impl Rule {
    /// The rule of an `until` whose window either opens at step 0 or has only one step.
    pub(super) fn of_until(until: &LabelledUntil) -> Self {
        let at_last_step = until.classes_at(Stage::LastStep);
        Self {
            space: until.space.clone(),
            first: indicator(at_last_step.into_iter().map(|class| class == Class::One)),
            classes: until.classes_at(until.form.first_stage()),
            measure: Measure::Probability,
        }
    }

    pub(super) fn of_rewards(space: &Space, rewards: Rewards, measure: Measure) -> Self {
        let classes = vec![Class::Open; space.states()];
        Self { space: space.clone(), first: rewards, classes, measure }
    }

    /// The rule for 1 less the probability of this one.
    pub(super) fn complement(&self) -> Self {
        Self {
            space: self.space.clone(),
            first: indicator((0..self.classes.len()).map(|state| !self.first.is_positive(state))),
            classes: self.classes.iter().map(|class| class.complement()).collect(),
            measure: self.measure,
        }
    }

    /// The same rule on a built `chain`, whose state i is state `origins[i]` of the space.
    pub(super) fn on_part(&self, chain: Arc<Chain>, origins: &[usize]) -> Self {
        Self {
            space: Space::Built(chain),
            first: self.first.of_origins(origins.iter().copied()),
            classes: origins.iter().map(|&origin| self.classes[origin]).collect(),
            measure: self.measure,
        }
    }

    /// Lumps the `chain` that is its space. The states of a block have the same value for every bound.
    pub(super) fn lump(&self, chain: &Arc<Chain>, work: &mut Work) -> Result<Lumped, Limit> {
        let class = |state| (self.first.code(state), self.classes[state] as u8);
        Lumped::new(chain.clone(), class, work)
    }

    /// So many `steps` of it, for exact work.
    pub(super) fn schedule(&self, steps: u64) -> Schedule {
        let states = self.classes.len();
        let first = (0..states).map(|state| self.first.of(state).clone()).collect();
        let segments = vec![Segment { classes: self.classes.clone(), steps }];
        if self.measure == Measure::RewardBeforeStep {
            Schedule { start: vec![Rational::ZERO; states], segments, gains: Some(first) }
        } else {
            Schedule { start: first, segments, gains: None }
        }
    }
}

fn indicator(truths: impl Iterator<Item = bool>) -> Rewards {
    Rewards::new(Arc::new(truths.map(u32::from).collect()), vec![Rational::ZERO, Rational::ONE])
}
