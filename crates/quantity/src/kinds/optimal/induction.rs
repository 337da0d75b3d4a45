//! The best or worst probability of an until with a step bound, by backward induction on the graph, on
//! intervals or on fractions.

use std::ops::ControlFlow;

use dashu_base::BitTest;
use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_mdp::{BackwardInduction, ExactMdp, Extreme, Loops, LumpedMdp, Value};
use hyperpctl_model::{Choice, State};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_product::Class;
use hyperpctl_text::Error;

use super::allowed::AllowedChoices;
use super::lumped;
use super::unbounded::{Task, Unbounded};
use crate::kinds::until::{LabelledUntil, Stage};
use crate::lazy::Lazy;
use crate::quantity::{Position, Quantity};
use crate::work::Work;

/// Fractions that would grow to more bits than this are not computed.
const MAX_BITS: f64 = 1e8;
/// Reducing a fraction takes time in the square of its bits. So that square, times the steps, is the
/// work of an induction. Once it is past the first of these, it goes on only if it ends by the second.
const PATIENT_WORK: f64 = 1e12;
const MAX_WORK: f64 = 1e16;
/// If leaps fail, steps over so many transitions in all are taken, in the hope that the values settle.
const PATIENT_OPERATIONS: f64 = 1e9;
/// After that they go on only if all steps together have no more transitions than this.
const MAX_OPERATIONS: f64 = 1e11;

pub(super) struct Induction {
    choices: AllowedChoices,
    extreme: Extreme,
    until: LabelledUntil,
    mdp: Lazy<ExactMdp>,
    /// The values from the first step of the window on, if that never closes.
    pub(super) tail: Option<Unbounded>,
}

/// What is known of a probability.
pub(super) trait Knowledge: Value {
    const ONE: Self;

    /// What the `quantity` knows of a `state`.
    fn of(quantity: &mut Unbounded, state: usize, work: &mut Work) -> Result<Self, Error>;

    /// The values before the steps of an `induction`, from the `values` after them.
    fn step_back(
        induction: &BackwardInduction<impl Fn(State) -> Option<Self>>,
        values: Vec<Self>,
        work: &mut Work,
    ) -> Result<Vec<Self>, Limit> {
        induction.run(values, |taken, _| count_step(taken, work).map(ControlFlow::Continue))
    }
}

fn count_step(taken: u64, work: &mut Work) -> Result<(), Limit> {
    work.stats.steps += 1;
    work.budget.report(taken as usize)
}

impl Value for Position {
    const ZERO: Self = Self::Least;

    fn outcome(mdp: &ExactMdp, choice: Choice, _: Extreme, values: &[Self]) -> Self {
        let positions = mdp.successors(choice).map(|target| values[target as usize]);
        let mean = positions.reduce(|own, other| if own == other { own } else { Self::Between });
        mean.expect("a choice has a successor")
    }

    fn best(self, other: Self, extreme: Extreme) -> Self {
        extreme.of(self, other)
    }
}

impl Knowledge for Position {
    const ONE: Self = Self::Greatest;

    fn of(quantity: &mut Unbounded, state: usize, work: &mut Work) -> Result<Self, Error> {
        quantity.position(state, work)
    }
}

impl Knowledge for Enclosure {
    const ONE: Self = Self::ONE;

    fn of(quantity: &mut Unbounded, state: usize, work: &mut Work) -> Result<Self, Error> {
        quantity.enclosure(state, work)
    }

    /// Once the steps have taken as long as leaps would, and most are still to come, it tries those.
    fn step_back(
        induction: &BackwardInduction<impl Fn(State) -> Option<Self>>,
        values: Vec<Self>,
        work: &mut Work,
    ) -> Result<Vec<Self>, Limit> {
        let operations = |steps: u64| steps as f64 * induction.mdp.transition_count() as f64;
        let is_hopeless = operations(induction.steps) > MAX_OPERATIONS;
        let break_even = induction.break_even().max(work.settings.thresholds.near_steps);
        let start = (break_even < induction.steps / 2).then(|| values.clone());
        induction.run(values, |taken, values| {
            count_step(taken, work)?;
            let Some(start) = start.as_ref().filter(|_| taken >= break_even) else {
                return Ok(ControlFlow::Continue(()));
            };
            if taken == break_even
                && let Some(bounds) = induction.leap(start)?
            {
                return Ok(ControlFlow::Break(bounds));
            }
            if is_hopeless && operations(taken) > PATIENT_OPERATIONS {
                return Ok(ControlFlow::Break(vec![Self::UNIT; values.len()]));
            }
            Ok(ControlFlow::Continue(()))
        })
    }
}

impl Knowledge for Rational {
    const ONE: Self = Self::ONE;

    fn of(quantity: &mut Unbounded, state: usize, work: &mut Work) -> Result<Self, Error> {
        quantity.exact(state, work)
    }

    /// Whenever the steps have doubled, it refuses to go on if the fractions grow too fast.
    fn step_back(
        induction: &BackwardInduction<impl Fn(State) -> Option<Self>>,
        values: Vec<Self>,
        work: &mut Work,
    ) -> Result<Vec<Self>, Limit> {
        let longest = |values: &[Self]| {
            values.iter().map(|value| value.denominator().bit_len()).max().unwrap_or(0) as f64
        };
        let steps = induction.steps;
        let mut length = longest(&values);
        induction.run(values, |taken, values| {
            count_step(taken, work)?;
            if taken.is_power_of_two() {
                let earlier_length = std::mem::replace(&mut length, longest(values));
                let bits = (length - earlier_length) / taken.div_ceil(2) as f64 * steps as f64;
                // Without a cycle, the fractions stop growing within a step for each state.
                let is_endless = taken > values.len() as u64
                    && taken as f64 * length * length > PATIENT_WORK
                    && steps as f64 * bits * bits > MAX_WORK;
                if taken >= work.settings.thresholds.near_steps && (bits > MAX_BITS || is_endless) {
                    return Err(Limit::Precision(format!(
                        "the exact best or worst case after {steps} steps would have about {bits:.0e} bits"
                    )));
                }
            }
            Ok(ControlFlow::Continue(()))
        })
    }
}

/// The value that a `class` gives, unless it is open.
#[inline]
fn decided<K: Knowledge>(class: Class) -> Option<K> {
    match class {
        Class::Zero => Some(K::ZERO),
        Class::Open => None,
        Class::One => Some(K::ONE),
    }
}

impl Induction {
    pub(super) fn new(choices: AllowedChoices, extreme: Extreme, until: LabelledUntil) -> Self {
        let new_tail = || Unbounded::new(choices.clone(), extreme, Task::Until(until.clone()));
        let tail = until.form.window.last.is_none().then(new_tail);
        Self { choices, extreme, until, mdp: Lazy::default(), tail }
    }

    fn mdp(&mut self, budget: &Budget) -> Result<&ExactMdp, Limit> {
        let stage = self.until.form.first_stage();
        Ok(self.mdp.force(|| self.choices.until_decided(&self.until, stage, budget))?)
    }

    /// The values at the first step: those of the blocks of a `lumped` MDP, or else those of the states.
    pub(super) fn values<K: Knowledge>(
        &mut self,
        lumped: Option<&LumpedMdp>,
        work: &mut Work,
    ) -> Result<Vec<K>, Error> {
        let states: Vec<State> = match lumped {
            Some(lumped) => lumped.members.clone(),
            None => self.mdp(work.budget)?.states().collect(),
        };
        let classes_at = |stage| {
            let classes = self.until.classes_at(stage);
            states.iter().map(|&state| classes[state as usize]).collect::<Vec<Class>>()
        };
        let mut values: Vec<K> = match &mut self.tail {
            Some(tail) => {
                let value = |&state: &State| K::of(tail, state as usize, work);
                states.iter().map(value).collect::<Result<_, _>>()?
            }
            None => classes_at(Stage::LastStep).into_iter().filter_map(decided).collect(),
        };

        let mdp = match lumped {
            Some(lumped) => &lumped.mdp,
            None => self.mdp.get().expect("the states were taken from it"),
        };
        let window = self.until.form.window;
        let in_window = window.last.map_or(0, |last| last - window.first);
        let budget = work.budget;
        budget.enter(Phase::Stepping);
        for (stage, steps) in [(Stage::InWindow, in_window), (Stage::BeforeWindow, window.first)] {
            let classes = classes_at(stage);
            let given = |state: State| decided(classes[state as usize]);
            let induction =
                BackwardInduction { mdp, extreme: self.extreme, steps, given, fixed: None, budget };
            values = K::step_back(&induction, values, work)?;
        }
        Ok(values)
    }

    pub(super) fn lumped(&mut self, work: &mut Work) -> Result<LumpedMdp, Limit> {
        let labels = self.until.labels.clone();
        let label = |state: State| labels[state as usize];
        // The tail needs the choices of the states that a path passes within the window, and before
        // a window it passes all of those. So states that share a block have the same tail.
        lumped(self.mdp(work.budget)?, label, Loops::Keep, work)
    }
}
