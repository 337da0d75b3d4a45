//! The choices of a model that schedulers may take.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_mdp::{ExactBuilder, ExactMdp};
use hyperpctl_model::{Chain, Choice, Choices, Rows, State, Weight, WeightTable};
use hyperpctl_number::Rational;

use crate::kinds::reward::Rewards;
use crate::kinds::until::{Fate, LabelledUntil, Stage};

/// Clones share the data.
#[derive(Clone)]
pub(crate) struct AllowedChoices {
    choices: Arc<Choices>,
    fixed: Option<Arc<[Option<Choice>]>>,
}

impl AllowedChoices {
    pub(crate) fn new(choices: Arc<Choices>, fixed: Option<Arc<[Option<Choice>]>>) -> Self {
        Self { choices, fixed }
    }

    /// Those of `state`.
    #[inline]
    pub(crate) fn of(&self, state: State) -> impl Iterator<Item = Choice> + use<> {
        let fixed = self.fixed.as_ref().and_then(|fixed| fixed[state as usize]);
        self.choices.of(state).filter(move |&choice| fixed.is_none_or(|only| only == choice))
    }

    /// A chain that has just the transitions that some scheduler can take.
    pub(crate) fn graph(&self) -> Arc<Chain> {
        let Some(fixed) = &self.fixed else {
            return self.choices.mixed().clone();
        };
        let mut weights = WeightTable::default();
        let mut rows = Rows::default();
        for (state, choice) in (0..).zip(fixed.iter()) {
            let targets = match choice {
                Some(choice) => self.choices.successors(*choice),
                None => self.choices.mixed().successors(state),
            };
            let share = weights.intern(Rational::ONE / Rational::from(targets.len()));
            rows.push(&targets.iter().map(|&target| (target, share)).collect::<Vec<_>>());
        }
        Arc::new(rows.finish(weights))
    }

    /// The MDP without rewards in which a run stops where an `until` is decided at this `stage`.
    pub(super) fn until_decided(
        &self,
        until: &LabelledUntil,
        stage: Stage,
        budget: &Budget,
    ) -> Result<ExactMdp, Limit> {
        let allowed = |state: State| {
            let goes_on = until.labels[state as usize].fate(stage) == Fate::Undecided;
            self.of(state).filter(move |_| goes_on)
        };
        ExactMdp::of_model(&self.choices, allowed, budget)
    }

    /// The MDP with the `rewards` over the `scale`, in which a run stops at a goal. If the goal's
    /// reward counts, the run earns it in a step to one more state, and stops there.
    pub(super) fn earning(
        &self,
        rewards: &Rewards,
        scale: &Rational,
        is_goal: &[bool],
        counts_goal: bool,
        budget: &Budget,
    ) -> Result<ExactMdp, Limit> {
        let mut builder = ExactBuilder::for_model(&self.choices);
        let scaled: Vec<Weight> =
            rewards.values().iter().map(|reward| builder.intern(reward / scale)).collect();
        let reward = |choice: Choice| scaled[rewards.code(choice.index()) as usize];
        let end = self.choices.states() as State;
        for state in 0..end {
            budget.tick_unreported(state as usize)?;
            let mut choices = self.of(state);
            if !is_goal[state as usize] {
                for choice in choices {
                    builder.add_choice(self.choices.row(choice), reward(choice));
                }
            } else if counts_goal {
                let first = choices.next().expect("a state has a choice");
                builder.add_choice([(end, Weight::ONE)], reward(first));
            }
            builder.end_state();
        }
        builder.end_state();
        Ok(builder.finish())
    }
}
