//! Until without a step bound. In the states that the graph leaves open, the probability is the
//! mean of the successors', and that linear system has one solution.

use std::sync::Arc;

use hyperpctl_model::Chain;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_product::Class;
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;

use super::class::{indicator, known_enclosure, known_fraction, position};
use super::path::LabelledUntil;
use super::prob01::prob01;
use crate::kinds::Kind;
use crate::lazy::Lazy;
use crate::linear::exact::{Gains, SccValues};
use crate::linear::{Equations, Unknowns};
use crate::numerics::{Effort, Solved};
use crate::quantity::Position;
use crate::space::{Lumped, SelfLoops, Space, absorbing};
use crate::work::Work;

pub(super) struct Unbounded {
    until: LabelledUntil,
    unknowns: Lazy<Unknowns>,
}

impl Unbounded {
    /// The probability of `until`, with no regard for any window that it has.
    pub(super) fn new(until: LabelledUntil) -> Self {
        Self { until, unknowns: Lazy::default() }
    }

    fn classes(&mut self, work: &mut Work) -> Result<&[Class], Error> {
        Ok(&self.unknowns.force(|| set_up(&self.until, work))?.classes)
    }
}

/// Searches the graph, and exports the system that is left if the settings ask for that.
#[cold]
fn set_up(until: &LabelledUntil, work: &mut Work) -> Result<Unknowns, Error> {
    let unknowns = work.timed(|work| prob01(until, until.form.event(), work.budget))?;
    if work.settings.export_systems.is_some() {
        equations(&until.space, &unknowns).export(work)?;
    }
    Ok(unknowns)
}

fn equations<'a>(space: &'a Space, unknowns: &'a Unknowns) -> Equations<'a> {
    Equations {
        space,
        unknowns,
        given: indicator(&unknowns.classes),
        given_radii: None,
        gains: None,
        ceiling: 1.0,
    }
}

impl Kind for Unbounded {
    type Exact = SccValues;

    fn space(&self) -> &Space {
        &self.until.space
    }

    fn horizon(&self) -> Option<u64> {
        None
    }

    fn range(&self) -> Enclosure {
        Enclosure::UNIT
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        Ok(position(self.classes(work)?[state]))
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        Ok(known_fraction(self.classes(work)?[state]))
    }

    fn known_enclosure(
        &mut self,
        state: usize,
        work: &mut Work,
    ) -> Result<Option<Enclosure>, Error> {
        Ok(known_enclosure(self.classes(work)?[state]))
    }

    fn solve(&mut self, effort: Effort, work: &mut Work) -> Result<Solved, Error> {
        let unknowns = self.unknowns.force(|| set_up(&self.until, work))?;
        Ok(equations(&self.until.space, unknowns).solve(effort, work)?)
    }

    fn on_part(&self, chain: Arc<Chain>, origins: &[usize]) -> Self {
        Self::new(self.until.on_part(chain, origins))
    }

    fn exact_values(&mut self, chain: &Arc<Chain>, work: &mut Work) -> Result<SccValues, Error> {
        let classes = self.classes(work)?;
        let chain = if work.settings.uses(Reduction::Lump) {
            Arc::new(absorbing(chain, classes, SelfLoops::Drop, work.budget)?)
        } else {
            chain.clone()
        };
        let lumped = Lumped::new(chain, |state| classes[state] as u32, work)?;
        let given = lumped.by_block(|state| known_fraction(classes[state]));
        Ok(SccValues::new(lumped, given, Gains::None))
    }
}
