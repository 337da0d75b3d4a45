//! The way into this crate: from what a quantity is about, to the quantity.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use hyperpctl_model::{Choices, State};
use hyperpctl_number::Rational;
use hyperpctl_text::Error;

use crate::form::{Form, Objective, Optimal, RewardForm};
use crate::kinds::ltl::{self, Automaton, Ltl, MonitoredPath, Operand, PathProbability};
use crate::kinds::optimal::{self, AllowedChoices};
use crate::kinds::reward::{Accumulated, End, Finite, Infinities, LongRun, Rewards, Signed, Span};
use crate::kinds::until::{self, Label, LabelledUntil, Until, Window};
use crate::kinds::{UndefinedStates, complete};
use crate::quantity::Quantity;
use crate::space::{MonitoredSpace, Pair, Space, Transition};
use crate::work::Work;

/// Operands are scanned in stretches of this many states.
const STRETCH: usize = 1 << 12;

/// All that the values of a quantity on some space depend on.
#[derive(PartialEq, Eq)]
pub struct Problem {
    /// What it is.
    pub form: Form,
    /// The truths that its form speaks of.
    pub operands: Vec<Operand>,
    /// The rewards, if it is an expected reward.
    pub rewards: StateRewards,
}

/// A reward of either sign for each state.
#[derive(Default, PartialEq, Eq)]
pub struct StateRewards {
    /// The code of each state; for a best or worst case, that of each choice.
    pub codes: Arc<Vec<u32>>,
    /// The reward for each code; `None` for that of states in which it has no value.
    pub values: Vec<Option<Rational>>,
}

/// A quantity, and where it has no value.
pub struct Instance {
    /// Where it has no value, its numbers mean nothing.
    pub quantity: Box<dyn Quantity>,
    /// Absent if every operand and reward has a value in every state.
    pub undefined: Option<UndefinedStates>,
}

impl Hash for Problem {
    /// A problem may have many millions of states, so only a summary that is quick to make is hashed.
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.form.hash(hasher);
        self.rewards.values.hash(hasher);
        for operand in &self.operands {
            let counts: Vec<u16> =
                operand.chunks(STRETCH).map(|truths| count(truths, Some(true))).collect();
            counts.hash(hasher);
            if let Some(first) = counts.iter().position(|&count| count > 0) {
                let truths = &operand[first * STRETCH..];
                truths.iter().position(|&truth| truth == Some(true)).hash(hasher);
            }
        }
    }
}

/// How often a stretch of `truths` has the `wanted` one. A narrow sum and no early exit let the
/// compiler use vector instructions.
#[inline]
fn count(truths: &[Option<bool>], wanted: Option<bool>) -> u16 {
    truths.iter().map(|&truth| u16::from(truth == wanted)).sum()
}

impl StateRewards {
    fn has_value(&self, state: usize) -> Option<bool> {
        self.values[self.codes[state] as usize].is_some().then_some(true)
    }

    /// The quantity that `of_part` gives for the positive parts of the rewards, less that for the negative ones.
    pub(crate) fn difference(
        &self,
        infinities: Infinities,
        of_part: impl Fn(Rewards) -> Box<dyn Quantity>,
    ) -> Box<dyn Quantity> {
        let part = |sign: Rational| {
            let size = |value: &Option<Rational>| {
                (value.clone().unwrap_or_default() * &sign).max(Rational::ZERO)
            };
            of_part(Rewards::new(self.codes.clone(), self.values.iter().map(size).collect()))
        };
        let gains = part(Rational::ONE);
        if self.values.iter().flatten().all(|value| *value >= Rational::ZERO) {
            return gains;
        }
        Box::new(Signed::new(gains, part(Rational::NEG_ONE), infinities))
    }
}

impl Problem {
    /// Sets the quantity up on a `space`. Nothing is solved yet.
    pub fn instantiate(&self, space: &Space, work: &mut Work) -> Result<Instance, Error> {
        work.timed(|work| match &self.form {
            Form::Until(form) => {
                let until = self.until(*form, space);
                Ok(Instance {
                    undefined: self.undefined_states(|| until.clone(), None, work)?,
                    quantity: until::probability(until),
                })
            }
            Form::Ltl(formula) => self.path_probability(formula, space, work),
            Form::Optimal(_) => {
                Err(Error::input("a best or worst case needs the choices of an MDP"))
            }
            Form::Reward(RewardForm::ThroughPath(formula)) => {
                self.reward_through(formula, space, work)
            }
            Form::Reward(form) => {
                let undefined =
                    self.undefined_states(|| self.steps_that_count(form, space), None, work)?;
                Ok(Instance { quantity: self.reward(form, space), undefined })
            }
        })
    }

    /// Sets a best or worst case up on the `choices` of an MDP. Nothing is solved yet.
    ///
    /// # Panics
    ///
    /// If the form is not [`Form::Optimal`], or a reward is negative.
    pub fn instantiate_on_choices(
        &self,
        choices: &Arc<Choices>,
        work: &mut Work,
    ) -> Result<Instance, Error> {
        let Form::Optimal(Optimal { extreme, objective, fixed }) = &self.form else {
            panic!("only a best or worst case is about choices")
        };
        let allowed = AllowedChoices::new(choices.clone(), fixed.clone());
        work.timed(|work| {
            if let Objective::Until(form) = objective {
                let until = self.until(*form, &Space::Built(choices.mixed().clone()));
                let on_graph =
                    || LabelledUntil { space: Space::Built(allowed.graph()), ..until.clone() };
                let undefined = self.undefined_states(on_graph, None, work)?;
                return Ok(Instance {
                    quantity: optimal::probability(allowed, *extreme, until),
                    undefined,
                });
            }

            let counts_goal = *objective == Objective::RewardThroughGoal;
            let undefined = self.undefined_states(
                || self.choices_that_count(&allowed, counts_goal),
                None,
                work,
            )?;
            let values: Vec<Rational> =
                self.rewards.values.iter().map(|value| value.clone().unwrap_or_default()).collect();
            assert!(values.iter().all(|value| *value >= Rational::ZERO), "no reward is negative");
            let rewards = Rewards::new(self.rewards.codes.clone(), values);
            let is_goal = self.operands[0].iter().map(|&truth| truth != Some(false)).collect();
            Ok(Instance {
                quantity: optimal::reward(allowed, *extreme, rewards, is_goal, counts_goal),
                undefined,
            })
        })
    }

    /// The until of this `form` whose sides are the operands.
    pub(crate) fn until(&self, form: Until, space: &Space) -> LabelledUntil {
        let [hold, goal] = &self.operands[..] else { unreachable!("an until has two operands") };
        let mut until =
            LabelledUntil::new(space, form.window, |state| Label::new(hold[state], goal[state]));
        until.form = form;
        until
    }

    /// The until that needs the reward of each choice that counts under some scheduler, and no other.
    fn choices_that_count(&self, allowed: &AllowedChoices, counts_goal: bool) -> LabelledUntil {
        LabelledUntil::new(&Space::Built(allowed.graph()), Window::ALWAYS, |state| {
            let mut choices = allowed.of(state as State);
            let has_values = choices.all(|choice| self.rewards.has_value(choice.index()).is_some());
            if counts_goal && !has_values {
                Label::new(None, None)
            } else {
                Label::new(has_values.then_some(true), self.operands[0][state])
            }
        })
    }

    /// Whether an operand or the reward lacks a value in some state.
    fn is_partial(&self) -> bool {
        let mut stretches = self.operands.iter().flat_map(|operand| operand.chunks(STRETCH));
        stretches.any(|truths| count(truths, None) > 0) || self.rewards.values.contains(&None)
    }

    fn path_probability(
        &self,
        formula: &Ltl,
        space: &Space,
        work: &mut Work,
    ) -> Result<Instance, Error> {
        let automaton = Automaton::new(formula, &self.operands, space.states(), work)?;
        if !self.is_partial() {
            let quantity = Box::new(PathProbability::new(automaton, space.clone(), work)?);
            return Ok(Instance { quantity, undefined: None });
        }

        // Only the product tells where a missing value matters.
        let path = MonitoredPath::new(space, &automaton, work.budget)?;
        let accepted = || path.until_accepted(|_| Label::UNDECIDED);
        let undefined = self.undefined_states(accepted, Some(&path.product), work)?;
        Ok(Instance { quantity: ltl::probability(&path, space, work)?, undefined })
    }

    /// Where the quantity has no value, given the until whose sides are open where that matters.
    fn undefined_states(
        &self,
        until: impl FnOnce() -> LabelledUntil,
        monitored: Option<&MonitoredSpace>,
        work: &Work,
    ) -> Result<Option<UndefinedStates>, Error> {
        Ok(if self.is_partial() {
            Some(UndefinedStates::of(until(), monitored.cloned(), work)?)
        } else {
            None
        })
    }

    /// The until that needs the reward of each step that counts, and no other.
    fn steps_that_count(&self, form: &RewardForm, space: &Space) -> LabelledUntil {
        let has_value = |state| self.rewards.has_value(state);
        let until = |window, label: &(dyn Fn(usize) -> Label + Sync)| {
            LabelledUntil::new(space, window, label)
        };
        match *form {
            RewardForm::BeforeGoal => until(Window::ALWAYS, &|state| {
                Label::new(has_value(state), self.operands[0][state])
            }),
            RewardForm::AtStep(step) => {
                until(Window::at(step), &|state| Label::new(Some(true), has_value(state)))
            }
            RewardForm::BeforeStep(step) => {
                until(Window::at(step), &|state| Label::new(has_value(state), Some(false)))
            }
            _ => until(Window::ALWAYS, &|state| Label::new(has_value(state), Some(false))),
        }
    }

    fn reward(&self, form: &RewardForm, space: &Space) -> Box<dyn Quantity> {
        let infinities = if *form == RewardForm::BeforeGoal {
            Infinities::OfMissedGoal
        } else {
            Infinities::OfEndlessSums
        };
        self.rewards.difference(infinities, |rewards| match *form {
            RewardForm::BeforeGoal => {
                let goal = LabelledUntil::eventually(space, Window::ALWAYS, |state| {
                    self.operands[0][state] != Some(false)
                });
                complete(Accumulated::new(space.clone(), rewards, End::Before(goal)))
            }
            RewardForm::BeforeStep(step) => {
                complete(Finite::new(space.clone(), rewards, Span::Before(step)))
            }
            RewardForm::AtStep(step) => {
                complete(Finite::new(space.clone(), rewards, Span::At(step)))
            }
            RewardForm::Total => complete(Accumulated::new(space.clone(), rewards, End::Never)),
            RewardForm::LongRun => complete(LongRun::new(space.clone(), rewards)),
            RewardForm::ThroughPath(_) => {
                unreachable!("that reward is on a product with a monitor")
            }
        })
    }

    fn reward_through(
        &self,
        formula: &Ltl,
        space: &Space,
        work: &mut Work,
    ) -> Result<Instance, Error> {
        let automaton = Automaton::new(formula, &self.operands, space.states(), work)?;
        let path = MonitoredPath::new(space, &automaton, work.budget)?;
        let product = &path.product;
        let steps_that_count = || {
            LabelledUntil::new(&product.space, Window::ALWAYS, |state| {
                let pair: Pair = product.pair(state);
                match (self.rewards.has_value(pair.state), product.monitor.read(pair)) {
                    (None, _) | (_, Transition::Undefined) => Label::new(None, None),
                    (_, Transition::To(_)) => Label::UNDECIDED,
                    (_, Transition::Accept | Transition::Reject) => Label::decided(true),
                }
            })
        };
        let undefined = self.undefined_states(steps_that_count, Some(product), work)?;

        let accepted = path.until_accepted(|_| Label::UNDECIDED);
        let quantity = self.rewards.difference(Infinities::OfMissedGoal, |rewards| {
            let rewards = rewards
                .of_origins((0..product.space.states()).map(|state| product.pair(state).state));
            complete(Accumulated::new(product.space.clone(), rewards, End::With(accepted.clone())))
        });
        Ok(Instance { quantity, undefined })
    }
}
