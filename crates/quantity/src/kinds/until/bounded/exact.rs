//! Exact work on a bounded until.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::Chain;
use hyperpctl_number::Rational;
use hyperpctl_product::Class;

use super::expand::{expansions, fixed_point};
use crate::kinds::ExactValues;
use crate::kinds::until::path::{LabelledUntil, Stage, classes_at, segments};
use crate::lazy::Lazy;
use crate::numerics::Expansion;
use crate::space::Lumped;
use crate::steps::{Schedule, SteppedValues};
use crate::work::Work;

pub(in crate::kinds::until) struct BoundedValues {
    stepped: SteppedValues,
    /// If the window never closes and the schedule has yet to start from the until without a bound:
    /// the class that each block's label gives it within the window.
    endless: Option<Vec<Class>>,
    expansions: Lazy<Option<Vec<Expansion>>>,
}

impl BoundedValues {
    pub(super) fn new(
        chain: &Arc<Chain>,
        until: &LabelledUntil,
        work: &mut Work,
    ) -> Result<Self, Limit> {
        let event = until.form.event();
        let window = until.form.window;
        let lumped = Lumped::new(chain.clone(), |state| until.labels[state].code(), work)?;
        let labels = lumped.by_block(|state| until.labels[state]);
        let start = labels
            .iter()
            .map(|label| u8::from(label.fate(Stage::LastStep) == event).into())
            .collect();
        let schedule = Schedule { start, segments: segments(&labels, window, event), gains: None };
        Ok(Self {
            stepped: SteppedValues::new(lumped, schedule),
            endless: window.last.is_none().then(|| classes_at(&labels, Stage::InWindow, event)),
            expansions: Lazy::default(),
        })
    }

    /// Works off an endless window, whose steps tend to the until without a bound.
    fn reach_start_of_window(&mut self, work: &Work) -> Result<(), Limit> {
        if let Some(classes) = &self.endless {
            let SteppedValues { lumped, schedule, .. } = &mut self.stepped;
            schedule.start = fixed_point(&lumped.chain, classes, &schedule.start, work)?;
            self.endless = None;
        }
        Ok(())
    }
}

impl ExactValues for BoundedValues {
    fn representative(&self, state: usize) -> usize {
        self.stepped.representative(state)
    }

    fn known(&self, state: usize) -> Option<&Rational> {
        self.stepped.known(state)
    }

    fn expansion(&mut self, state: usize, work: &Work) -> Result<Option<Expansion>, Limit> {
        self.reach_start_of_window(work)?;
        let SteppedValues { lumped, schedule, .. } = &self.stepped;
        let expansions = self.expansions.force(|| expansions(&lumped.chain, schedule, work))?;
        Ok(expansions.as_ref().map(|expansions| expansions[lumped.block(state)].clone()))
    }

    fn solve(&mut self, state: usize, work: &mut Work) -> Result<Rational, Limit> {
        self.reach_start_of_window(work)?;
        self.stepped.solve(state, work)
    }

    fn rewind(&mut self) {
        self.stepped.rewind();
    }
}
