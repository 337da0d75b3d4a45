//! The choices of a model that schedulers may take.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, Choice, Choices, Rows, State, Weight, WeightTable};
use hyperpctl_number::Rational;

use super::process::{Builder, Process};

/// Clones share the data.
#[derive(Clone)]
pub(crate) struct Mdp {
    choices: Arc<Choices>,
    fixed: Option<Arc<[Option<Choice>]>>,
}

impl Mdp {
    pub(crate) fn new(choices: Arc<Choices>, fixed: Option<Arc<[Option<Choice>]>>) -> Self {
        Self { choices, fixed }
    }

    pub(super) fn states(&self) -> usize {
        self.choices.states()
    }

    /// The choices that a scheduler may take in `state`.
    #[inline]
    pub(crate) fn allowed(&self, state: State) -> impl Iterator<Item = Choice> + use<> {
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

    /// The process without gains in which a run stops at each state from which it does not go on.
    pub(super) fn process(
        &self,
        goes_on: impl Fn(State) -> bool,
        budget: &Budget,
    ) -> Result<Process, Limit> {
        let mut builder = self.builder();
        for state in 0..self.states() as State {
            budget.tick_unreported(state as usize)?;
            if goes_on(state) {
                for choice in self.allowed(state) {
                    self.copy(choice, Weight::ZERO, &mut builder);
                }
            }
            builder.end_node();
        }
        Ok(builder.finish())
    }

    /// A builder in which the model's weights keep their meaning.
    pub(super) fn builder(&self) -> Builder {
        Builder::with_weights(self.choices.matrix().weight_table())
    }

    /// Gives the current node of such a `builder` a `choice` of the model, with this `gain`.
    #[inline]
    pub(super) fn copy(&self, choice: Choice, gain: Weight, builder: &mut Builder) {
        for (target, weight) in self.choices.row(choice) {
            builder.add_transition(target, weight);
        }
        builder.end_choice(gain);
    }
}
