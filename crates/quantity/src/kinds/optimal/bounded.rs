//! A best or worst case with a step bound. It keeps what the induction has given.

use hyperpctl_mdp::LumpedMdp;
use hyperpctl_model::State;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_text::Error;

use super::induction::Induction;
use crate::lazy::Lazy;
use crate::numerics::Effort;
use crate::quantity::{Position, Quantity};
use crate::work::Work;

pub(super) struct Bounded {
    induction: Induction,
    positions: Lazy<Vec<Position>>,
    quick: Lazy<Vec<Enclosure>>,
    thorough: Lazy<Vec<Enclosure>>,
    /// How far the current question has gone.
    effort: Effort,
    lumped: Lazy<LumpedMdp>,
    /// The value of each block of that.
    fractions: Lazy<Vec<Rational>>,
    /// Whether the current question has asked for those.
    is_solved: bool,
}

impl Bounded {
    pub(super) fn new(induction: Induction) -> Self {
        Self {
            induction,
            positions: Lazy::default(),
            quick: Lazy::default(),
            thorough: Lazy::default(),
            effort: Effort::Quick,
            lumped: Lazy::default(),
            fractions: Lazy::default(),
            is_solved: false,
        }
    }

    fn quick(&mut self, work: &mut Work) -> Result<&[Enclosure], Error> {
        Ok(self.quick.force(|| enclosures(&mut self.induction, work))?)
    }
}

/// The bounds in all states. Their error goes into the statistics.
fn enclosures(induction: &mut Induction, work: &mut Work) -> Result<Vec<Enclosure>, Error> {
    let enclosures: Vec<Enclosure> = work.timed(|work| induction.values(None, work))?;
    let errors = enclosures.iter().map(|bounds| (bounds.upper - bounds.lower) / 2.0);
    work.stats.error_bound = errors.fold(work.stats.error_bound, f64::max);
    Ok(enclosures)
}

impl Quantity for Bounded {
    fn range(&self) -> Enclosure {
        Enclosure::UNIT
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        Ok(self.positions.force(|| work.timed(|work| self.induction.values(None, work)))?[state])
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        if self.is_solved {
            return Ok(Some(self.exact(state, work)?));
        }
        Ok(self.position(state, work)?.probability())
    }

    fn enclosure(&mut self, state: usize, work: &mut Work) -> Result<Enclosure, Error> {
        let mut bounds = self.quick(work)?[state];
        if self.effort == Effort::Thorough
            && let Some(thorough) = self.thorough.get()
        {
            bounds = bounds.intersect(thorough[state]);
        }
        Ok(bounds)
    }

    fn representative(&mut self, state: usize, work: &mut Work) -> Result<usize, Error> {
        let lumped = self.lumped.force(|| work.timed(|work| self.induction.lumped(work)))?;
        Ok(lumped.representative(state as State) as usize)
    }

    /// Only the bounds of a tail can be narrowed.
    fn refine(&mut self, work: &mut Work) -> Result<bool, Error> {
        if self.effort == Effort::Thorough || self.induction.tail.is_none() {
            return Ok(false);
        }
        self.quick(work)?;
        if let Some(tail) = &mut self.induction.tail {
            tail.refine(work)?;
        }
        self.thorough.force(|| enclosures(&mut self.induction, work))?;
        self.effort = Effort::Thorough;
        Ok(true)
    }

    fn exact(&mut self, state: usize, work: &mut Work) -> Result<Rational, Error> {
        if let Some(value) = self.position(state, work)?.probability() {
            return Ok(value);
        }
        let lumped = self.lumped.force(|| work.timed(|work| self.induction.lumped(work)))?;
        let solve = |work: &mut Work| self.induction.values(Some(lumped), work);
        let fractions = self.fractions.force(|| work.timed(solve))?;
        self.is_solved = true;
        Ok(fractions[lumped.blocks[state] as usize].clone())
    }

    fn rewind(&mut self) {
        self.effort = Effort::Quick;
        self.is_solved = false;
    }
}
