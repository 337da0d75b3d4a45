//! The reward of each choice of an MDP, for a best or worst case.
//!
//! In the plan, such a reward has two variables: [`RUN`] stands for a state, and [`CHOICE`] for the
//! number of one of its choices. So it is evaluated like any other term.

use hyperpctl_model::{State, number_by_first_appearance};
use hyperpctl_number::Rational;
use hyperpctl_text::Error;

use super::Measures;
use crate::compare::ground::Ground;
use crate::domains::{Binding, Bindings, split_classes};
use crate::formula::reason::{Fault, Reason};
use crate::formula::truth::Truth;
use crate::formula::typed::Atom;
use crate::plan::{CHOICE, Feature, MeasureId, NodeId, RUN};
use crate::store::Labelling;

impl Measures<'_> {
    /// Adds the reward of each choice to the `labelling` of a best or worst case, if it has a reward.
    pub(crate) fn label_choices(
        &mut self,
        measure: MeasureId,
        labelling: &mut Labelling,
    ) -> Result<(), Error> {
        let Some(reward) = self.plan.recipe(measure).reward else {
            return Ok(());
        };
        let choices = self.context.model.choices().expect("a best or worst case is about an MDP");
        let mut owners = Vec::with_capacity(choices.count());
        for state in 0..choices.states() as State {
            owners.extend(choices.of(state).map(|_| state));
        }

        let classes = self.classes_of_choices(reward, &owners)?;
        let (classes, firsts) = number_by_first_appearance(classes.into_iter());
        let mut values = Vec::with_capacity(firsts.len());
        for first in firsts {
            let state = owners[first as usize];
            let value = self.reward_of_choice(reward, state, first)?.ok();
            if value.as_ref().is_some_and(|value| *value < Rational::ZERO) {
                return Err(self.negative_reward(measure, state));
            }
            values.push(value);
        }

        // A reason names its own state, so it is not shared within a class.
        for (choice, (&class, &state)) in (0..).zip(classes.iter().zip(&owners)) {
            if values[class as usize].is_none()
                && let Err(reason) = self.reward_of_choice(reward, state, choice)?
            {
                labelling.record(state as usize, Truth::Open(reason));
            }
        }
        labelling.set_rewards(classes, values);
        Ok(())
    }

    /// Numbers the choices, whose states are the `owners`, so that two share a number only if they
    /// agree on every atom of the `reward`.
    fn classes_of_choices(&mut self, reward: NodeId, owners: &[State]) -> Result<Vec<u32>, Error> {
        let mut classes = vec![0; owners.len()];
        for feature in self.plan.features(reward, RUN).into_keys() {
            let Feature::Atom(atom) = feature else {
                unreachable!("a reward has no measure in it");
            };
            let column = self.context.column(atom)?;
            classes = if let Atom::ChoiceReward(_) = atom {
                split_classes(classes, (0..owners.len() as u32).map(|choice| column.code(choice)))
            } else {
                split_classes(classes, owners.iter().map(|&state| column.code(state)))
            };
        }
        Ok(classes)
    }

    /// The `reward` of a `choice` of `state`, or why it has none.
    fn reward_of_choice(
        &mut self,
        reward: NodeId,
        state: State,
        choice: u32,
    ) -> Result<Result<Rational, Reason>, Error> {
        self.context.budget.check()?;
        let mut bindings = Bindings::new(self.plan.width().max(CHOICE + 1));
        bindings[RUN] = Binding::State(state);
        bindings[CHOICE] = Binding::State(choice);
        let rational = match self.ground(reward, &mut bindings)? {
            Ground::Undefined(reason) => return Ok(Err(reason)),
            Ground::Number(value) => value.as_rational().cloned(),
            _ => None,
        };
        Ok(rational.ok_or_else(|| bindings.unfit(Fault::NotRational, reward, self.plan)))
    }

    fn negative_reward(&self, measure: MeasureId, state: State) -> Error {
        let span = self.plan.optimum(measure).expect("only a best or worst case has choices");
        let text = self.plan.measure_text(measure);
        let state = self.context.model.describe(state);
        span.error(format!(
            "the reward of `{text:.200}` is negative in {state}, which a best or worst case does not allow"
        ))
    }
}
