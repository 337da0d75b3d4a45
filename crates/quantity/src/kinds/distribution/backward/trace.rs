//! The steps of a rule in doubles, taken only as far as is asked, and kept only at the starts.

use std::sync::Arc;

use hyperpctl_limits::{Limit, Phase};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_product::Mask;

use super::cell::Cell;
use super::rule::{Measure, Rule};
use crate::space::Operator;
use crate::steps::Stepper;
use crate::work::Work;

/// The cells of a family of deadlines.
pub(super) struct Layout {
    /// The step bound of each member, ascending.
    pub(super) bounds: Vec<u64>,
    /// States of the space.
    pub(super) starts: Vec<usize>,
}

/// Certified bounds on the values.
pub(super) struct Values {
    trace: Trace,
    /// What the rewards were divided by, so that they lie within 0 and 1 like probabilities.
    scale: Option<Enclosure>,
}

/// Which values are positive: the same recurrence, with 1 in place of every positive number.
pub(super) struct Support(Trace);

struct Trace {
    rule: Arc<Rule>,
    layout: Arc<Layout>,
    stepper: Stepper,
    /// The vector after `step` steps. It is dropped once it is fixed, or no member is left.
    vector: Vec<f64>,
    previous: Vec<f64>,
    step: u64,
    /// For each start, its entry of that vector, and the sum of its entries of the earlier ones.
    entries: Vec<f64>,
    sums: Vec<f64>,
    /// For each member that has been passed, its value at each start.
    members: Vec<Vec<f64>>,
    /// The multiplications that the statistics have yet to be told of.
    multiplications: u64,
}

impl Values {
    pub(super) fn new(rule: &Arc<Rule>, layout: &Arc<Layout>, work: &Work) -> Result<Self, Limit> {
        let is_probability = rule.measure == Measure::Probability;
        let first =
            rule.first.scaled(if is_probability { Rational::ONE } else { rule.first.unit() });
        Ok(Self {
            scale: (!is_probability).then(|| Enclosure::of(&first.scale)),
            trace: Trace::new(rule, layout, rule.space.operator(), first.entries, work)?,
        })
    }

    /// Whether the steps for a `cell` have been taken.
    pub(super) fn has(&self, cell: Cell) -> bool {
        self.trace.has(cell)
    }

    #[inline]
    pub(super) fn enclosure(&mut self, cell: Cell, work: &mut Work) -> Result<Enclosure, Limit> {
        let trace = &mut self.trace;
        if !trace.has(cell) {
            work.timed(|work| trace.advance(cell.member, work))?;
            work.stats.steps += std::mem::take(&mut trace.multiplications);
            work.stats.error_bound = trace.stepper.relative_error(trace.step);
        }

        let value = trace.members[cell.member][cell.start];
        let steps = trace.layout.bounds[cell.member];
        let scaled = match trace.rule.measure {
            Measure::Probability => trace.stepper.enclosure(value, steps),
            // The rounding of the rewards counts as a step.
            Measure::RewardAtStep => trace.stepper.enclosure(value, steps + 1),
            Measure::RewardBeforeStep => trace.stepper.sum_error(steps).around(value),
        };
        Ok(match self.scale {
            Some(scale) => (scale * scaled).max(Enclosure::ZERO),
            None => scaled,
        })
    }
}

impl Support {
    pub(super) fn new(rule: &Arc<Rule>, layout: &Arc<Layout>, work: &Work) -> Result<Self, Limit> {
        let states = 0..rule.classes.len();
        let first = states.map(|state| f64::from(rule.first.is_positive(state))).collect();
        Ok(Self(Trace::new(rule, layout, rule.space.support(), first, work)?))
    }

    #[inline]
    pub(super) fn is_positive(&mut self, cell: Cell, work: &mut Work) -> Result<bool, Limit> {
        let Self(trace) = self;
        if !trace.has(cell) {
            work.timed(|work| trace.advance(cell.member, work))?;
        }
        Ok(trace.members[cell.member][cell.start] > 0.0)
    }
}

impl Trace {
    fn new(
        rule: &Arc<Rule>,
        layout: &Arc<Layout>,
        operator: Operator,
        first: Vec<f64>,
        work: &Work,
    ) -> Result<Self, Limit> {
        let doubles = first.len() as f64 + layout.starts.len() as f64 * layout.bounds.len() as f64;
        let what = format!("keeping the values for {} step bounds", layout.bounds.len());
        work.budget.reserve(doubles * size_of::<f64>() as f64, what)?;
        Ok(Self {
            rule: rule.clone(),
            layout: layout.clone(),
            stepper: Stepper::new(operator, None),
            entries: layout.starts.iter().map(|&start| first[start]).collect(),
            sums: vec![0.0; layout.starts.len()],
            previous: vec![0.0; first.len()],
            vector: first,
            step: 0,
            members: Vec::new(),
            multiplications: 0,
        })
    }

    #[inline]
    fn has(&self, cell: Cell) -> bool {
        cell.member < self.members.len()
    }

    /// Takes the steps up to the bound of a `member`.
    fn advance(&mut self, member: usize, work: &Work) -> Result<(), Limit> {
        work.budget.enter(Phase::Stepping);
        while self.members.len() <= member {
            while self.step < self.layout.bounds[self.members.len()] {
                work.budget.report(self.step as usize)?;
                self.take_step();
            }
            let is_sum = self.rule.measure == Measure::RewardBeforeStep;
            self.members.push(if is_sum { self.sums.clone() } else { self.entries.clone() });
        }
        if self.members.len() == self.layout.bounds.len() {
            self.drop_vectors();
        }
        Ok(())
    }

    fn take_step(&mut self) {
        for (sum, entry) in self.sums.iter_mut().zip(&self.entries) {
            *sum += entry;
        }
        self.step += 1;
        if self.vector.is_empty() {
            return;
        }

        std::mem::swap(&mut self.vector, &mut self.previous);
        let mask = Mask { classes: &self.rule.classes, one: 1.0, cap: 1.0 };
        self.stepper.operator.apply(&self.previous, &mut self.vector, mask);
        self.multiplications += 1;
        for (entry, &start) in self.entries.iter_mut().zip(&self.layout.starts) {
            *entry = self.vector[start];
        }
        // Every later step would give this vector again.
        if self.vector == self.previous {
            self.drop_vectors();
        }
    }

    fn drop_vectors(&mut self) {
        self.vector = Vec::new();
        self.previous = Vec::new();
    }
}
