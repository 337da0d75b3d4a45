//! A request for the value of a measure.

use hyperpctl_model::State;
use hyperpctl_quantity::Form;
use smallvec::SmallVec;

use crate::domains::{Binding, Bindings};
use crate::formula::typed::Var;
use crate::plan::{MeasureId, Measured, Plan};

/// A measure of the runs that start in the states of some variables.
#[derive(Clone, Copy)]
pub(crate) struct MeasureAt<'a> {
    pub(crate) measure: MeasureId,
    pub(crate) starts: &'a [Var],
    /// As in [`Measured::counters`].
    pub(crate) counters: &'a [Var],
    pub(crate) bindings: &'a Bindings,
}

/// A measure with a value for each of its counters.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Variant {
    /// It has none.
    Plain(MeasureId),
    /// The [number](MeasureAt::number) of the values in its operands, and its step bound.
    Counted(MeasureId, u64, Option<u64>),
}

impl<'a> MeasureAt<'a> {
    #[inline]
    pub(crate) fn of(measured: &'a Measured, bindings: &'a Bindings) -> Self {
        let Measured { measure, starts, counters } = measured;
        Self { measure: *measure, starts, counters, bindings }
    }

    /// A `measure` without counters, of the run from the first variable.
    pub(crate) fn of_first(measure: MeasureId, bindings: &'a Bindings) -> Self {
        Self { measure, starts: &[0], counters: &[], bindings }
    }

    // Returned through memory, the vector would stall the loads that follow.
    #[inline(always)]
    pub(crate) fn states(self) -> SmallVec<[State; 8]> {
        let mut states = SmallVec::new();
        for &var in self.starts {
            states.push(self.bindings.state(var));
        }
        states
    }

    /// A number for the values of the counters in its operands and its reward.
    #[inline]
    pub(super) fn number(self, plan: &Plan) -> u64 {
        let mut number = 0;
        for (counter, &var) in plan.recipe(self.measure).counters.iter().zip(self.counters) {
            let values = plan.range(counter.range).len() as u64;
            number = number * values + u64::from(self.bindings.state(var));
        }
        number
    }

    #[inline]
    pub(super) fn step_bound(self, plan: &Plan) -> Option<u64> {
        let recipe = plan.recipe(self.measure);
        match (&recipe.steps, self.counters.last()) {
            (Some(steps), Some(&var)) => Some(steps[self.bindings.state(var) as usize]),
            _ => recipe.form.horizon(),
        }
    }

    /// Its form, with its own step bound.
    pub(super) fn form(self, plan: &Plan) -> Form {
        let recipe = plan.recipe(self.measure);
        match self.step_bound(plan) {
            Some(bound) if recipe.steps.is_some() => recipe.form.with_deadline(bound),
            _ => recipe.form.clone(),
        }
    }

    #[inline]
    pub(super) fn variant(self, plan: &Plan) -> Variant {
        if self.counters.is_empty() {
            return Variant::Plain(self.measure);
        }
        Variant::Counted(self.measure, self.number(plan), self.step_bound(plan))
    }

    /// Bindings for the variables of its recipe, in which the counters have their values.
    pub(super) fn inner_bindings(self, plan: &Plan) -> Bindings {
        let mut inner = Bindings::new(plan.width());
        for (counter, &var) in plan.recipe(self.measure).counters.iter().zip(self.counters) {
            inner[counter.var] = Binding::State(self.bindings.state(var));
        }
        inner
    }
}
