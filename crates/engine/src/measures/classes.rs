//! The model's states in classes that some formulas cannot tell apart.

use std::sync::{Arc, OnceLock};

use hyperpctl_model::State;
use hyperpctl_text::Error;

use super::Measures;
use super::ids::ClassesId;
use crate::domains::{DomainId, split_classes};
use crate::plan::Probe;

/// A class of [`Classes`].
pub(super) type ClassId = u32;

pub(super) struct Classes {
    pub(super) id: ClassesId,
    /// The class of each state.
    pub(super) of_state: Vec<ClassId>,
    /// The first state of each class.
    representatives: Vec<State>,
    /// The states of each class, once some have been asked for.
    members: OnceLock<Vec<Vec<State>>>,
}

impl Classes {
    /// `of_state` numbers the classes from 0, in the order in which they first appear.
    fn new(id: ClassesId, of_state: Vec<ClassId>) -> Self {
        let mut representatives = Vec::new();
        for (&class, state) in of_state.iter().zip(0..) {
            if class as usize == representatives.len() {
                representatives.push(state);
            }
        }
        Self { id, of_state, representatives, members: OnceLock::new() }
    }

    pub(super) fn count(&self) -> usize {
        self.representatives.len()
    }

    #[inline]
    pub(super) fn of(&self, state: State) -> ClassId {
        self.of_state[state as usize]
    }

    pub(super) fn representative(&self, class: ClassId) -> State {
        self.representatives[class as usize]
    }

    /// The states of a `set` of classes, ascending.
    pub(super) fn states_of(&self, set: &[ClassId]) -> Vec<State> {
        let members = self.members.get_or_init(|| {
            let mut members = vec![Vec::new(); self.count()];
            for (&class, state) in self.of_state.iter().zip(0..) {
                members[class as usize].push(state);
            }
            members
        });
        let mut states: Vec<State> =
            set.iter().flat_map(|&class| &members[class as usize]).copied().collect();
        states.sort_unstable();
        states
    }
}

impl Measures<'_> {
    /// The classes of the states that agree on all `probes`.
    pub(super) fn classes(&mut self, probes: &[Probe]) -> Result<Arc<Classes>, Error> {
        if let Some(known) = self.cache.classes.get(probes) {
            return Ok(known.clone());
        }

        let states = self.context.states();
        let mut classes = vec![0; states];
        for &probe in probes {
            classes = match probe {
                Probe::Atom(atom) => {
                    let column = self.context.column(atom)?;
                    split_classes(classes, (0..states as State).map(|state| column.code(state)))
                }
                Probe::Formula(formula) => split_classes(
                    classes,
                    self.tabulate_truth(formula.node, formula.var, DomainId::ALL)?,
                ),
            };
        }
        let classes = Arc::new(Classes::new(ClassesId(self.cache.classes.len()), classes));
        self.cache.classes.insert(probes.to_vec(), classes.clone());
        Ok(classes)
    }
}
