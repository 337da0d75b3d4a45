//! The expected reward at one step, or summed over the first so many steps.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::Chain;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_text::Error;

use super::vector::Rewards;
use crate::kinds::Kind;
use crate::kinds::until::{Fate, LabelledUntil, Window, is_possible};
use crate::lazy::Lazy;
use crate::numerics::{Approximation, Effort, Magnitude, Solved};
use crate::quantity::Position;
use crate::space::{Lumped, Space};
use crate::steps::{
    PowerCost, Schedule, Segment, SteppedValues, Stepper, VectorBounds, power, sums,
};
use crate::work::Work;

/// The steps whose rewards count.
#[derive(Clone, Copy)]
pub(crate) enum Span {
    /// That one step.
    At(u64),
    /// The steps before that one.
    Before(u64),
}

impl Span {
    fn steps(self) -> u64 {
        match self {
            Self::At(steps) | Self::Before(steps) => steps,
        }
    }
}

struct Expectation {
    space: Space,
    rewards: Rewards,
    span: Span,
}

pub(crate) struct Finite {
    expectation: Expectation,
    /// For each state, whether the value is positive.
    is_positive: Lazy<Vec<bool>>,
}

impl Finite {
    pub(crate) fn new(space: Space, rewards: Rewards, span: Span) -> Self {
        Self { expectation: Expectation { space, rewards, span }, is_positive: Lazy::default() }
    }

    fn is_zero(&mut self, state: usize, work: &mut Work) -> Result<bool, Limit> {
        Ok(!self.is_positive.force(|| work.timed(|work| self.expectation.can_earn(work)))?[state])
    }
}

impl Expectation {
    fn can_earn(&self, work: &Work) -> Result<Vec<bool>, Limit> {
        let window = match self.span {
            Span::At(step) => Window::at(step),
            Span::Before(0) => return Ok(vec![false; self.space.states()]),
            Span::Before(step) => Window { first: 0, last: Some(step - 1) },
        };
        let earning =
            LabelledUntil::eventually(&self.space, window, |state| self.rewards.is_positive(state));
        is_possible(&earning, Fate::Satisfied, work)
    }

    fn solve(&self, effort: Effort, work: &mut Work) -> Result<Solved, Error> {
        let segment = Segment::open(self.space.states(), self.span.steps());
        let thresholds = &work.settings.thresholds;
        let cost = match &self.space {
            Space::Built(chain) if effort == Effort::Thorough => {
                return Ok(self.by_powers(chain, &segment, work)?);
            }
            Space::Built(_) => PowerCost::of(&self.space, segment.steps, thresholds),
            Space::MatrixFree(_) => None,
        };
        let stepper = Stepper::new(self.space.operator(), cost);

        // Over their unit, the rewards and all their means are within 0 and 1, like probabilities.
        let scaled = self.rewards.scaled(self.rewards.unit());
        let bounds = match self.span {
            Span::At(_) => {
                let rounded = scaled.entries.iter().map(|&reward| stepper.enclosure(reward, 1));
                let bounds = VectorBounds::new(rounded.collect()).through(
                    &self.space,
                    &stepper,
                    &segment,
                    work,
                )?;
                bounds.map(|bounds| bounds.enclosures().collect())
            }
            Span::Before(_) => sums(&scaled.entries, &self.space, &stepper, &segment, work)?,
        };
        let approximation = bounds.map(|bounds: Vec<Enclosure>| {
            scaled.restore(Approximation::covering(bounds.into_iter()))
        });
        // Only powers can improve on this.
        let is_improvable =
            cost.zip(approximation.as_ref()).is_some_and(|(cost, approximation)| {
                cost.is_low(thresholds) || !approximation.has_precision(work.settings.precision)
            });
        Ok(Solved { approximation, is_improvable })
    }

    /// The values from powers of the `chain` that is the space.
    fn by_powers(&self, chain: &Chain, segment: &Segment, work: &Work) -> Result<Solved, Limit> {
        let rewards: Vec<Magnitude> =
            (0..self.space.states()).map(|state| Magnitude::of(self.rewards.of(state))).collect();
        let zeros = vec![Magnitude::ZERO; rewards.len()];
        let values = match self.span {
            Span::At(_) => power(chain, rewards, segment, &zeros, work.budget)?,
            Span::Before(_) => power(chain, zeros, segment, &rewards, work.budget)?,
        };
        let approximation = Approximation::covering(values.into_iter().map(Magnitude::enclosure));
        Ok(Solved { approximation: Some(approximation), is_improvable: false })
    }
}

impl Kind for Finite {
    type Exact = SteppedValues;

    fn space(&self) -> &Space {
        &self.expectation.space
    }

    fn horizon(&self) -> Option<u64> {
        Some(self.expectation.span.steps())
    }

    fn range(&self) -> Enclosure {
        Enclosure::NON_NEGATIVE
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        Ok(if self.is_zero(state, work)? { Position::Least } else { Position::Between })
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        Ok(self.is_zero(state, work)?.then_some(Rational::ZERO))
    }

    fn solve(&mut self, effort: Effort, work: &mut Work) -> Result<Solved, Error> {
        self.expectation.solve(effort, work)
    }

    fn on_part(&self, chain: Arc<Chain>, origins: &[usize]) -> Self {
        let Expectation { rewards, span, .. } = &self.expectation;
        Self::new(Space::Built(chain), rewards.of_origins(origins.iter().copied()), *span)
    }

    fn exact_values(
        &mut self,
        chain: &Arc<Chain>,
        work: &mut Work,
    ) -> Result<SteppedValues, Error> {
        let Expectation { rewards, span, .. } = &self.expectation;
        let lumped = Lumped::new(chain.clone(), |state| rewards.code(state), work)?;
        let rewards = lumped.by_block(|state| rewards.of(state).clone());
        let segments = vec![Segment::open(rewards.len(), span.steps())];
        let schedule = match span {
            Span::At(_) => Schedule { start: rewards, segments, gains: None },
            Span::Before(_) => Schedule {
                start: vec![Rational::ZERO; rewards.len()],
                segments,
                gains: Some(rewards),
            },
        };
        Ok(SteppedValues::new(lumped, schedule))
    }
}
