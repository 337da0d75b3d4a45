//! What a race asks of one run.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State, number_by_first_appearance};

use crate::kinds::until::{Fate, LabelledUntil, Window, is_possible};
use crate::space::{Lumped, Space};
use crate::work::Work;

/// One run of a race.
pub struct Runner {
    /// For each state, whether the run goes on there.
    pub goes_on: Vec<bool>,
    /// The states in which it may start.
    pub starts: Vec<State>,
    /// Its layer of the diagram that tells which tuples of states end the race with the event.
    pub endings: Vec<Ending>,
}

/// An edge of a diagram that reads one run after another. It starts at node 0 of the first layer, and
/// after the last run only node 0 is left. The edges from one node have disjoint states. Those of the
/// first run lead to the nodes 0, 1, … in turn.
pub struct Ending {
    /// The node before this run is read.
    pub from: usize,
    /// For each state, whether the edge is taken if the run is there.
    pub states: Vec<bool>,
    /// The node after it.
    pub to: usize,
}

impl Runner {
    /// The same run on a `lumped` chain, whose blocks it cannot tell apart.
    pub(super) fn on(&self, lumped: &Lumped) -> Self {
        let by_block = |states: &[bool]| lumped.by_block(|state| states[state]);
        let ending = |ending: &Ending| Ending { states: by_block(&ending.states), ..*ending };
        Self {
            goes_on: by_block(&self.goes_on),
            starts: self
                .starts
                .iter()
                .map(|&start| lumped.block(start as usize) as State)
                .collect(),
            endings: self.endings.iter().map(ending).collect(),
        }
    }
}

/// The `chain`, lumped for all that the `runners` ask of it.
pub(super) fn lump_for(
    chain: Arc<Chain>,
    runners: &[Runner],
    work: &mut Work,
) -> Result<Lumped, Limit> {
    let mut classes = vec![0; chain.states()];
    for runner in runners {
        for set in runner.endings.iter().map(|ending| &ending.states).chain([&runner.goes_on]) {
            (classes, _) = number_by_first_appearance(classes.into_iter().zip(set));
        }
    }
    Lumped::new(chain, |state| classes[state], work)
}

/// For each state, whether a run goes on there and can still stop.
pub(super) fn can_stop(
    chain: &Arc<Chain>,
    goes_on: &[bool],
    work: &Work,
) -> Result<Vec<bool>, Limit> {
    let space = Space::Built(chain.clone());
    let stops = LabelledUntil::eventually(&space, Window::ALWAYS, |state| !goes_on[state]);
    let may_stop = is_possible(&stops, Fate::Satisfied, work)?;
    Ok(may_stop.into_iter().zip(goes_on).map(|(may_stop, &goes_on)| may_stop && goes_on).collect())
}
