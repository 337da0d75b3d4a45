//! The family of deadlines as a [`Quantity`].

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::cell::Cell;
use super::exact::ExactMembers;
use super::rule::{Measure, Rule};
use super::trace::{Layout, Support, Values};
use crate::form::{Form, RewardForm};
use crate::kinds::reward::Infinities;
use crate::lazy::Lazy;
use crate::problem::Problem;
use crate::quantity::{Position, Quantity};
use crate::space::Space;
use crate::work::Work;

/// Measures that differ only in a step bound; [`Form::as_deadline`] tells which do.
pub struct Deadlines {
    /// The states.
    pub space: Space,
    /// The operands and rewards, which have a value in every state, and the form of the member with
    /// the largest bound.
    pub problem: Problem,
    /// The bound of each member, ascending. None is far.
    pub bounds: Vec<u64>,
    /// The states of the space at which the values are kept.
    pub starts: Vec<usize>,
}

/// A family whose values are not negative.
struct Family {
    rule: Arc<Rule>,
    layout: Arc<Layout>,
    values: Lazy<Values>,
    support: Lazy<Support>,
    /// For a probability, where it is less than 1.
    support_of_complement: Lazy<Support>,
    fractions: Lazy<ExactMembers>,
    /// The first cell in which the current question has met each value of a short bound.
    first_with: FxHashMap<Rational, usize>,
}

impl Deadlines {
    /// Sets the family up. No step is taken yet.
    ///
    /// # Panics
    ///
    /// If the form is not one that [`Form::as_deadline`] accepts.
    pub fn instantiate(self, work: &mut Work) -> Result<Box<dyn Quantity>, Error> {
        let Self { space, problem, bounds, starts } = self;
        assert!(problem.form.as_deadline().is_some(), "the form has a deadline");
        let layout = Arc::new(Layout { bounds, starts });
        let family = |rule| Box::new(Family::new(rule, layout.clone())) as Box<dyn Quantity>;
        let of_rewards = |measure| {
            problem.rewards.difference(Infinities::OfEndlessSums, |rewards| {
                family(Rule::of_rewards(&space, rewards, measure))
            })
        };

        Ok(work.timed(|_| match problem.form {
            Form::Until(form) => family(Rule::of_until(&problem.until(form, &space))),
            Form::Reward(RewardForm::AtStep(_)) => of_rewards(Measure::RewardAtStep),
            Form::Reward(RewardForm::BeforeStep(_)) => of_rewards(Measure::RewardBeforeStep),
            _ => unreachable!("no other form has a deadline"),
        }))
    }
}

impl Family {
    fn new(rule: Rule, layout: Arc<Layout>) -> Self {
        Self {
            rule: Arc::new(rule),
            layout,
            values: Lazy::default(),
            support: Lazy::default(),
            support_of_complement: Lazy::default(),
            fractions: Lazy::default(),
            first_with: FxHashMap::default(),
        }
    }

    #[inline]
    fn cell(&self, state: usize) -> Cell {
        Cell::new(state, self.layout.bounds.len())
    }

    /// The position of a `cell` whose value has these `bounds`. The graph is asked only about an end
    /// of the range that they touch.
    #[inline]
    fn position_within(
        &mut self,
        cell: Cell,
        bounds: Enclosure,
        work: &mut Work,
    ) -> Result<Position, Limit> {
        if bounds.lower <= 0.0 {
            let support = self.support.force(|| Support::new(&self.rule, &self.layout, work))?;
            if !support.is_positive(cell, work)? {
                return Ok(Position::Least);
            }
        }
        if self.rule.measure == Measure::Probability && bounds.upper >= 1.0 {
            let support = self
                .support_of_complement
                .force(|| Support::new(&Arc::new(self.rule.complement()), &self.layout, work))?;
            if !support.is_positive(cell, work)? {
                return Ok(Position::Greatest);
            }
        }
        Ok(Position::Between)
    }

    fn fractions(&mut self) -> Result<&mut ExactMembers, Limit> {
        self.fractions.force(|| Ok(ExactMembers::new(&self.rule, &self.layout)))
    }
}

impl Quantity for Family {
    fn range(&self) -> Enclosure {
        if self.rule.measure == Measure::Probability {
            Enclosure::UNIT
        } else {
            Enclosure::NON_NEGATIVE
        }
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        let cell = self.cell(state);
        let bounds = match self.values.get() {
            Some(values) if values.has(cell) => values.enclosure(cell, work)?,
            _ => self.range(),
        };
        Ok(self.position_within(cell, bounds, work)?)
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        Ok(self.position(state, work)?.probability())
    }

    fn enclosure(&mut self, state: usize, work: &mut Work) -> Result<Enclosure, Error> {
        let cell = self.cell(state);
        let values = self.values.force(|| Values::new(&self.rule, &self.layout, work))?;
        let bounds = values.enclosure(cell, work)?;
        Ok(match self.position_within(cell, bounds, work)? {
            Position::Least => Enclosure::ZERO,
            Position::Between => bounds,
            Position::Greatest => Enclosure::ONE,
        })
    }

    /// For a short bound, equal values show at less cost than bisimilar starts do. A matrix-free
    /// product is never lumped as a whole.
    fn representative(&mut self, state: usize, work: &mut Work) -> Result<usize, Error> {
        let cell = self.cell(state);
        let chain = match &self.rule.space {
            Space::Built(chain) if work.settings.uses(Reduction::Lump) => chain.clone(),
            _ => return Ok(state),
        };

        let fractions = self.fractions()?;
        if fractions.is_short(cell.member) {
            let value = fractions.value(cell, work)?;
            return Ok(*self.first_with.entry(value).or_insert(state));
        }
        let start = fractions.bisimilar_start(&chain, cell.start, work)?;
        Ok(Cell { start, ..cell }.number(self.layout.bounds.len()))
    }

    fn refine(&mut self, _: &mut Work) -> Result<bool, Error> {
        Ok(false)
    }

    fn exact(&mut self, state: usize, work: &mut Work) -> Result<Rational, Error> {
        if let Some(value) = self.known(state, work)? {
            return Ok(value);
        }
        let cell = self.cell(state);
        Ok(self.fractions()?.value(cell, work)?)
    }

    fn rewind(&mut self) {
        self.first_with.clear();
    }
}
