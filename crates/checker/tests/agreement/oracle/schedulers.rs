//! Scheduler quantifiers, by trying every scheduler.

use super::kleene::{Truth, and, or};
use super::semantics::Oracle;
use super::sequences::observation;
use crate::syntax::{Chain, Mdp, Scheduled, Scheduler};

pub(crate) struct SchedulerOracle<'a> {
    pub(crate) mdp: &'a Mdp,
    pub(crate) formula: &'a Scheduled,
    /// Which of [`Oracle::completions`] stands in for missing values, if any.
    pub(crate) completion: Option<usize>,
}

impl SchedulerOracle<'_> {
    /// The truth of what follows the first quantifiers, if those have `chosen` these schedulers.
    pub(crate) fn truth(&self, chosen: &[Scheduler]) -> Truth {
        let Some(&quantifier) = self.formula.quantifiers.get(chosen.len()) else {
            return self.on(&self.mdp.under(chosen)).truth(&self.formula.body, &[]);
        };

        let is_existential = quantifier == "exists";
        let mut truth = Some(!is_existential);
        for scheduler in self.mdp.schedulers() {
            if !self.may_take(chosen.len(), &scheduler) {
                continue;
            }
            let under_it = self.truth(&[chosen, &[scheduler]].concat());
            truth = if is_existential { or(truth, under_it) } else { and(truth, under_it) };
            if truth == Some(is_existential) {
                break;
            }
        }
        truth
    }

    /// Whether the quantifier at this `index` ranges over a `scheduler`. States with as many choices
    /// offer the same names.
    pub(crate) fn may_take(&self, index: usize, scheduler: &Scheduler) -> bool {
        let Some(sees) = self.formula.seeing[index] else {
            return true;
        };
        let view =
            |state| (observation(sees, state, &self.mdp.variants[0]), self.mdp.choices[state]);
        let agree = |one, other| view(one) != view(other) || scheduler[one] == scheduler[other];
        (0..scheduler.len()).all(|one| (0..one).all(|other| agree(one, other)))
    }

    /// The oracle for the body, on the `chain` that a scheduler for each quantifier induces.
    pub(crate) fn on<'c>(&self, chain: &'c Chain) -> Oracle<'c> {
        let oracle = match self.completion {
            Some(index) => Oracle::completions(chain).into_iter().nth(index).unwrap(),
            None => Oracle::new(chain),
        };
        oracle.in_copies(self.formula.quantifiers.len())
    }
}
