//! The states in which a quantity has no value.

use std::collections::VecDeque;

use hyperpctl_limits::{Budget, Limit};
use rustc_hash::FxHashSet;

use crate::kinds::until::{Fate, LabelledUntil, Stage, is_possible};
use crate::space::MonitoredSpace;
use crate::work::Work;

/// The states from which a run can meet an operand without a value, while that still matters.
pub struct Gaps {
    /// Its undecided paths are those for which an operand still matters.
    until: LabelledUntil,
    /// Present if the until is on a product with a monitor.
    monitored: Option<MonitoredSpace>,
    is_gap: Vec<bool>,
}

impl Gaps {
    /// Finds them from the graph: they are where a path can meet a side without a truth.
    pub(crate) fn of(
        until: LabelledUntil,
        monitored: Option<MonitoredSpace>,
        work: &Work,
    ) -> Result<Self, Limit> {
        Ok(Self { is_gap: is_possible(&until, Fate::Undefined, work)?, until, monitored })
    }

    /// Whether the quantity has no value in `state`.
    #[inline]
    pub fn contains(&self, state: usize) -> bool {
        self.is_gap[state]
    }

    /// For a `gap`, the nearest state of the problem's space in which a run from it meets an operand
    /// without a value.
    pub fn cause(&self, gap: usize, budget: &Budget) -> Result<usize, Limit> {
        let state = self.nearest_undefined(gap, budget)?;
        Ok(match &self.monitored {
            Some(monitored) => monitored.pair(state).state,
            None => state,
        })
    }

    fn nearest_undefined(&self, gap: usize, budget: &Budget) -> Result<usize, Limit> {
        let LabelledUntil { space, labels, form } = &self.until;
        let stage = form.first_stage();
        if labels[gap].fate(stage) == Fate::Undefined {
            return Ok(gap);
        }

        let mut seen = FxHashSet::default();
        let mut queue = VecDeque::from([gap]);
        while let Some(state) = queue.pop_front() {
            budget.check()?;
            for (successor, _) in space.row(state) {
                let label = labels[successor];
                if label.fate(stage) == Fate::Undefined
                    || label.fate(Stage::LastStep) == Fate::Undefined
                {
                    return Ok(successor);
                }
                if label.fate(stage) == Fate::Undecided && seen.insert(successor) {
                    queue.push_back(successor);
                }
            }
        }
        unreachable!("from a gap, an undecided path meets a side without a truth")
    }
}
