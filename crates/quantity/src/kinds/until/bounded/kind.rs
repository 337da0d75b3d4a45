//! Bounded until as a kind of quantity.

use std::sync::Arc;

use hyperpctl_model::Chain;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_product::Class;
use hyperpctl_text::Error;

use super::exact::BoundedValues;
use super::{graph, values};
use crate::kinds::Kind;
use crate::kinds::until::class::{known_enclosure, known_fraction, position};
use crate::kinds::until::path::LabelledUntil;
use crate::lazy::Lazy;
use crate::numerics::{Effort, Solved};
use crate::quantity::Position;
use crate::space::Space;
use crate::work::Work;

pub(in crate::kinds::until) struct Bounded {
    until: LabelledUntil,
    classes: Lazy<Vec<Class>>,
    /// Whether the current question has needed the classes. They cost twice as much as the values,
    /// so until then an enclosure does without them.
    has_classes: bool,
}

impl Bounded {
    pub(in crate::kinds::until) fn new(until: LabelledUntil) -> Self {
        Self { until, classes: Lazy::default(), has_classes: false }
    }

    fn class(&mut self, state: usize, work: &mut Work) -> Result<Class, Error> {
        let classes =
            self.classes.force(|| work.timed(|work| graph::classes(&self.until, work)))?;
        self.has_classes = true;
        Ok(classes[state])
    }
}

impl Kind for Bounded {
    type Exact = BoundedValues;

    fn space(&self) -> &Space {
        &self.until.space
    }

    fn horizon(&self) -> Option<u64> {
        self.until.form.window.last
    }

    fn range(&self) -> Enclosure {
        Enclosure::UNIT
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        Ok(position(self.class(state, work)?))
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        Ok(known_fraction(self.class(state, work)?))
    }

    fn known_enclosure(
        &mut self,
        state: usize,
        work: &mut Work,
    ) -> Result<Option<Enclosure>, Error> {
        // With a far or endless window, it is the values that cost more.
        let is_far = self.horizon().is_none_or(|last| last > work.settings.thresholds.near_steps);
        // On a single state, as for a term without runs, the class is the value.
        let is_single = self.until.space.states() == 1;
        if self.has_classes || is_far || is_single {
            return Ok(known_enclosure(self.class(state, work)?));
        }
        Ok(None)
    }

    fn search_graph(&mut self, work: &mut Work) -> Result<bool, Error> {
        let had_classes = self.has_classes;
        self.class(0, work)?;
        Ok(!had_classes)
    }

    fn solve(&mut self, effort: Effort, work: &mut Work) -> Result<Solved, Error> {
        values::solve(&self.until, effort, work)
    }

    fn rewind(&mut self) {
        self.has_classes = false;
    }

    fn on_part(&self, chain: Arc<Chain>, origins: &[usize]) -> Self {
        Self::new(self.until.on_part(chain, origins))
    }

    fn exact_values(
        &mut self,
        chain: &Arc<Chain>,
        work: &mut Work,
    ) -> Result<BoundedValues, Error> {
        Ok(BoundedValues::new(chain, &self.until, work)?)
    }
}
