//! Masses in rational arithmetic.

use dashu_base::BitTest;
use hyperpctl_model::{Chain, State, Weight};
use hyperpctl_number::Rational;
use rustc_hash::FxHashMap;

use super::components::Component;
use super::flow::{Halt, Mass, Solver};
use super::hubs::Hubs;
use crate::linear::gth::{Factors, Rationals};
use crate::work::Work;

/// An operation on fractions costs about as much as so many in floating point.
const COST_OF_FRACTIONS: usize = 100;
/// An operation on longer fractions takes so long that the limits are checked after each.
const LONG_BITS: usize = 1 << 14;

#[derive(Default)]
pub(super) struct ExactSolver {
    /// A pass halts at a longer denominator.
    pub(super) max_bits: usize,
    /// Whether even a large system that fills in is eliminated.
    is_unlimited: bool,
    /// The factors of each component, or else the `max_bits` within which they were too dear.
    factors: FxHashMap<Component, Result<Factors<Rationals>, usize>>,
}

impl Mass for Rational {
    type Solver = ExactSolver;

    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    fn is_zero(&self) -> bool {
        Self::is_zero(self)
    }

    fn add(&mut self, other: Self) {
        if Self::is_zero(self) {
            *self = other;
        } else {
            *self += other;
        }
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn times_weight(&self, chain: &Chain, weight: Weight) -> Self {
        if weight == Weight::ONE { self.clone() } else { self * chain.exact(weight) }
    }

    fn reciprocal(&self) -> Self {
        Self::ONE / self
    }
}

impl ExactSolver {
    /// One that never halts but at the limits of the whole question.
    pub(super) fn unlimited() -> Self {
        Self { max_bits: usize::MAX, is_unlimited: true, ..Self::default() }
    }

    fn is_short(&self, number: &Rational) -> bool {
        number.denominator().bit_len() <= self.max_bits
    }

    /// A small system is always eliminated, and a large one if that fills in little.
    fn factorise(
        &self,
        chain: &Chain,
        states: &[State],
        work: &Work,
    ) -> Result<Result<Factors<Rationals>, usize>, Halt> {
        let thresholds = &work.settings.thresholds;
        let mut operations = usize::MAX;
        if states.len() > thresholds.dense_unknowns && !self.is_unlimited {
            operations = thresholds.forward_operations / COST_OF_FRACTIONS;
        }
        if states.len() > operations {
            return Ok(Err(usize::MAX));
        }

        let equations =
            Hubs::new(chain, states).equations(Rationals, |weight| chain.exact(weight).clone());
        let is_short = |number: &Rational| self.is_short(number);
        let factors = Factors::within(Rationals, equations, operations, is_short, work.budget)?;
        Ok(factors.ok_or(self.max_bits))
    }
}

impl Solver<Rational> for ExactSolver {
    fn visits(
        &mut self,
        chain: &Chain,
        states: &[State],
        component: Option<Component>,
        inflow: Vec<Rational>,
        work: &mut Work,
    ) -> Result<Vec<Rational>, Halt> {
        let factors = match component.and_then(|component| self.factors.remove(&component)) {
            Some(Err(bits)) if bits < self.max_bits => self.factorise(chain, states, work)?,
            Some(known) => known,
            None => self.factorise(chain, states, work)?,
        };
        let visits = match &factors {
            Ok(factors) => Ok(factors.solve_transposed(inflow, work.budget)?),
            Err(_) => Err(Halt::TooDear),
        };
        self.factors.extend(component.map(|component| (component, factors)));
        visits
    }

    #[inline]
    fn allow(&self, mass: &Rational, work: &Work) -> Result<(), Halt> {
        if mass.denominator().bit_len() > LONG_BITS {
            work.budget.check()?;
        }
        if self.is_short(mass) { Ok(()) } else { Err(Halt::TooDear) }
    }
}
