//! The states in which a quantity has no value.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Search, State};

use crate::kinds::until::{Fate, LabelledUntil, Stage, is_possible};
use crate::space::MonitoredSpace;
use crate::work::Work;

/// The states from which a run can meet an operand without a value, while that still matters.
pub struct UndefinedStates {
    /// Its undecided paths are those for which an operand still matters.
    until: LabelledUntil,
    /// Present if the until is on a product with a monitor.
    monitored: Option<MonitoredSpace>,
    is_undefined: Vec<bool>,
}

impl UndefinedStates {
    /// Finds them from the graph: they are where a path can meet a side without a truth.
    pub(crate) fn of(
        until: LabelledUntil,
        monitored: Option<MonitoredSpace>,
        work: &Work,
    ) -> Result<Self, Limit> {
        Ok(Self { is_undefined: is_possible(&until, Fate::Undefined, work)?, until, monitored })
    }

    /// Whether the quantity has no value in `state`.
    #[inline]
    pub fn contains(&self, state: usize) -> bool {
        self.is_undefined[state]
    }

    /// For one of these states, the nearest state of the problem's space in which a run from it meets
    /// an operand without a value.
    pub fn cause(&self, start: usize, budget: &Budget) -> Result<usize, Limit> {
        let state = self.nearest_undefined(start, budget)?;
        Ok(match &self.monitored {
            Some(monitored) => monitored.pair(state).state,
            None => state,
        })
    }

    fn nearest_undefined(&self, start: usize, budget: &Budget) -> Result<usize, Limit> {
        let LabelledUntil { space, labels, form } = &self.until;
        let stage = form.first_stage();
        if labels[start].fate(stage) == Fate::Undefined {
            return Ok(start);
        }

        let mut search = Search::new(labels.len(), [start as State]);
        while let Some(state) = search.next_state() {
            budget.check()?;
            for (successor, _) in space.row(state as usize) {
                let label = labels[successor];
                if label.fate(stage) == Fate::Undefined
                    || label.fate(Stage::LastStep) == Fate::Undefined
                {
                    return Ok(successor);
                }
                if label.fate(stage) == Fate::Undecided {
                    search.add(successor as State);
                }
            }
        }
        unreachable!("from such a state, an undecided path meets a side without a truth")
    }
}
