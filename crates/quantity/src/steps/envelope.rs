//! Bounds on a vector after a far number of steps, from only as many steps as the chain needs to settle.
//!
//! A step takes means. So in a BSCC, no later value lies outside the least and the
//! greatest of today's, taken over the cyclic class that the steps lead to. With 0 and 1 for all
//! other states, that makes an envelope which holds at any later step. Steps keep the order of
//! vectors, so the last few can be taken on the envelope, and they narrow it outside those components.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, State};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_product::Class;

use super::pace::{Pace, Round};
use super::segment::Segment;
use super::stepping::{MARGIN, Stepper};
use crate::numerics::NARROW;
use crate::space::{Space, visit_bsccs};
use crate::work::Work;

/// An envelope is not expected to get narrower than this many times the bounds that it was made from.
pub(super) const SLACK: f64 = 4.0;

/// A lower and an upper bound on a probability in each state.
pub(crate) struct VectorBounds {
    lower: Vec<f64>,
    upper: Vec<f64>,
}

/// A BSCC, as its cyclic classes in their order.
pub(super) type Bscc = Vec<Vec<State>>;

impl VectorBounds {
    pub(crate) fn new(enclosures: Vec<Enclosure>) -> Self {
        let (lower, upper) =
            enclosures.into_iter().map(|bounds| (bounds.lower, bounds.upper)).unzip();
        Self { lower, upper }
    }

    fn at(&self, state: usize) -> Enclosure {
        Enclosure { lower: self.lower[state], upper: self.upper[state] }
    }

    pub(crate) fn enclosures(&self) -> impl Iterator<Item = Enclosure> {
        (0..self.lower.len()).map(|state| self.at(state))
    }

    /// The bounds after a `segment`; `None` if it is far, and the space is not built.
    pub(crate) fn through(
        mut self,
        space: &Space,
        stepper: &Stepper,
        segment: &Segment,
        work: &mut Work,
    ) -> Result<Option<Self>, Limit> {
        if stepper.is_accurate(segment.steps, work) {
            self.advance(stepper, &segment.classes, segment.steps, work)?;
            return Ok(Some(self));
        }
        match space {
            Space::Built(chain) => {
                Ok(Some(self.advance_far(chain, stepper, &segment.classes, segment.steps, work)?))
            }
            _ => Ok(None),
        }
    }

    /// Takes `steps` steps on both bounds, and widens them by the roundings. If the stepper's
    /// patience runs out, nothing is known.
    pub(super) fn advance(
        &mut self,
        stepper: &Stepper,
        classes: &[Class],
        steps: u64,
        work: &mut Work,
    ) -> Result<(), Limit> {
        let below = stepper.advance(&mut self.lower, classes, steps, work)?;
        let above = stepper.advance(&mut self.upper, classes, steps, work)?;
        work.stats.steps += below.multiplications + above.multiplications;
        for lower in &mut self.lower {
            *lower = if below.is_complete { stepper.enclosure(*lower, steps).lower } else { 0.0 };
        }
        for upper in &mut self.upper {
            *upper = if above.is_complete { stepper.enclosure(*upper, steps).upper } else { 1.0 };
        }
        Ok(())
    }

    /// The bounds after `steps` steps. Each round goes twice as far
    /// as the one before, and then tries an envelope.
    fn advance_far(
        mut self,
        chain: &Chain,
        stepper: &Stepper,
        classes: &[Class],
        steps: u64,
        work: &mut Work,
    ) -> Result<Self, Limit> {
        let bsccs = open_bsccs(chain, classes, work.budget)?;
        let width = MARGIN * work.settings.precision;
        let mut remaining = steps;
        let mut stride = 1;
        let mut pace = Pace::default();
        while stride < remaining / 2 {
            self.advance(stepper, classes, stride, work)?;
            remaining -= stride;

            let mut envelope = self.envelope(&bsccs, remaining - stride);
            envelope.advance(stepper, classes, stride, work)?;
            let is_narrow = envelope.enclosures().zip(self.enclosures()).all(|(far, near)| {
                far.upper - far.lower
                    <= width * far.upper + SLACK * (near.upper - near.lower) + NARROW
            });
            let round = Round { near: &self, far: &envelope, steps: stride, remaining };
            if is_narrow || stride > stepper.patience / 2 || pace.is_hopeless(round, stepper, work)
            {
                return Ok(envelope);
            }
            stride *= 2;
        }
        self.advance(stepper, classes, remaining, work)?;
        Ok(self)
    }

    /// Bounds on the mean of this vector and its successors, `count` in all.
    ///
    /// In a BSCC, each whole round of steps passes every cyclic class once.
    pub(super) fn mean_envelope(&self, bsccs: &[Bscc], count: u64) -> Self {
        let share = |steps: u64| Enclosure::of(&(Rational::from(steps) / Rational::from(count)));
        let mut enclosures = vec![Enclosure::UNIT; self.lower.len()];
        for bscc in bsccs {
            let mut round = Enclosure::ZERO;
            let mut any_step = self.hull(&bscc[0]);
            for class in bscc {
                round = round + self.hull(class);
                any_step = any_step.hull(self.hull(class));
            }
            let period = bscc.len() as u64;
            let mean = round * share(count / period) + any_step * share(count % period);
            for &member in bscc.iter().flatten() {
                enclosures[member as usize] = mean.intersect(Enclosure::UNIT);
            }
        }
        Self::new(enclosures)
    }

    fn hull(&self, class: &[State]) -> Enclosure {
        let values = class.iter().map(|&state| self.at(state as usize));
        values.reduce(Enclosure::hull).expect("a cyclic class has a state")
    }

    /// Bounds that hold after `steps` more steps.
    fn envelope(&self, bsccs: &[Bscc], steps: u64) -> Self {
        let mut enclosures = vec![Enclosure::UNIT; self.lower.len()];
        for bscc in bsccs {
            let shift = (steps % bscc.len() as u64) as usize;
            for (class, members) in bscc.iter().enumerate() {
                let hull = self.hull(&bscc[(class + shift) % bscc.len()]);
                for &member in members {
                    enclosures[member as usize] = hull;
                }
            }
        }
        Self::new(enclosures)
    }
}

/// The strongly connected components of open states that no transition leaves.
pub(super) fn open_bsccs(
    chain: &Chain,
    classes: &[Class],
    budget: &Budget,
) -> Result<Vec<Bscc>, Limit> {
    let is_open = |state: State| classes[state as usize] == Class::Open;
    let mut bsccs = Vec::new();
    visit_bsccs(chain, is_open, budget, |component, cyclic_classes| {
        let mut bscc = vec![Vec::new(); cyclic_classes.period()];
        for &state in component {
            bscc[cyclic_classes.class(state)].push(state);
        }
        bsccs.push(bscc);
    })?;
    Ok(bsccs)
}
