//! Bounds an until with a last step, by backward induction.
//!
//! In each step an open state takes whichever allowed choice lies furthest out. A memoryless scheduler
//! takes one of those choices in each step, so by induction its value is within the bound.

use std::ops::ControlFlow;
use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_mdp::{BackwardInduction, ExactMdp, Extreme, Value};
use hyperpctl_model::{Choice, State};
use hyperpctl_number::rounding::{UNDERFLOW, relative_error};
use hyperpctl_quantity::Window;

use super::term::Term;

pub(crate) struct StepBounded {
    /// All of the model's states and choices, with the numbers that they have there.
    pub(super) model: Arc<ExactMdp>,
    pub(super) window: Window,
}

/// A lower bound on a least probability, or an upper one on a greatest. The search needs no more.
#[derive(Clone, Copy, PartialEq)]
struct Bound(f64);

impl Value for Bound {
    const ZERO: Self = Self(0.0);

    #[inline]
    fn outcome(mdp: &ExactMdp, choice: Choice, extreme: Extreme, values: &[Self]) -> Self {
        let row = mdp.rounded_row(choice);
        let outward = extreme.outward(relative_error(row.len()));
        let terms = row.map(|(target, probability)| probability * values[target as usize].0);
        let mean = terms.sum::<f64>() * outward;
        Self(match extreme {
            Extreme::Min => (mean - UNDERFLOW).max(0.0),
            Extreme::Max => (mean + UNDERFLOW).min(1.0),
        })
    }

    #[inline]
    fn best(self, other: Self, extreme: Extreme) -> Self {
        Self(extreme.of(self.0, other.0))
    }
}

impl StepBounded {
    /// For each state, the bound on the `extreme` value of the `term` over the schedulers that take the
    /// `fixed` choices.
    pub(crate) fn bounds(
        &self,
        term: &Term,
        extreme: Extreme,
        fixed: &[Option<Choice>],
        budget: &Budget,
    ) -> Result<Arc<[f64]>, Limit> {
        let Self { model, window } = self;
        let mut values: Vec<Bound> =
            term.goal.iter().map(|&is_goal| Bound(f64::from(is_goal))).collect();
        for (goal_counts, steps) in [(true, window.steps() - window.first), (false, window.first)] {
            let given = |state: State| {
                if goal_counts && term.goal[state as usize] {
                    Some(Bound(1.0))
                } else {
                    (!term.hold[state as usize]).then_some(Bound::ZERO)
                }
            };
            let induction =
                BackwardInduction { mdp: model, extreme, steps, given, fixed: Some(fixed), budget };
            values = induction.run(values, |_, _| Ok(ControlFlow::Continue(())))?;
        }
        Ok(values.into_iter().map(|Bound(bound)| bound).collect())
    }
}
