//! An elimination that is kept whole, to solve for any gains.

use hyperpctl_limits::{Budget, Limit};

use super::arithmetic::Arithmetic;
use super::elimination::{Elimination, Equation, Pivot};

/// A factorised matrix: the steps of its elimination, in their order.
pub(crate) struct Factors<A: Arithmetic> {
    arithmetic: A,
    pivots: Vec<Pivot<A::Number>>,
}

impl<A: Arithmetic> Factors<A> {
    /// `None` if a denominator is 0.
    pub(crate) fn new(
        arithmetic: A,
        equations: Vec<Equation<A::Number>>,
        budget: &Budget,
    ) -> Result<Option<Self>, Limit> {
        Self::within(arithmetic, equations, usize::MAX, |_| true, budget)
    }

    /// `None` also after more than so many `operations`, or at a denominator that is not affordable.
    pub(crate) fn within(
        arithmetic: A,
        equations: Vec<Equation<A::Number>>,
        operations: usize,
        is_affordable: impl Fn(&A::Number) -> bool,
        budget: &Budget,
    ) -> Result<Option<Self>, Limit> {
        let mut pivots = Vec::with_capacity(equations.len());
        let is_complete = Elimination::new(arithmetic, equations).run(operations, |pivot| {
            budget.check()?;
            let goes_on = is_affordable(&pivot.reciprocal);
            pivots.push(pivot);
            Ok(goes_on)
        })?;
        Ok(is_complete.then_some(Self { arithmetic, pivots }))
    }

    /// The solution of the transposed system: the expected visits of runs that enter as `inflow` says.
    /// Any unknowns after those get no inflow, and are left out.
    pub(crate) fn solve_transposed(
        &self,
        inflow: Vec<A::Number>,
        budget: &Budget,
    ) -> Result<Vec<A::Number>, Limit> {
        let given = inflow.len();
        let mut x = inflow;
        x.resize(self.pivots.len(), A::ZERO);
        for (step, pivot) in self.pivots.iter().enumerate() {
            budget.tick_unreported(step + 1)?;
            pivot.pass_on(self.arithmetic, &mut x);
        }
        for (step, pivot) in self.pivots.iter().rev().enumerate() {
            budget.tick_unreported(step + 1)?;
            pivot.gather(self.arithmetic, &mut x);
        }
        x.truncate(given);
        Ok(x)
    }

    /// How far off that solution is, if the equations and the inflow are exact.
    ///
    /// The visits of j from i are the value of i if j alone gains 1. So each of them, as the factors
    /// have it, is as far off as any solution. A sum of multiples of those is no further off, but for its
    /// own roundings.
    pub(crate) fn roundings_transposed(&self) -> usize {
        self.pivots.iter().map(|pivot| pivot.roundings() + pivot.roundings_transposed()).sum()
    }

    /// The solution for these `gains`.
    pub(crate) fn solve(
        &self,
        gains: Vec<A::Number>,
        budget: &Budget,
    ) -> Result<Vec<A::Number>, Limit> {
        let mut x = gains;
        for (step, pivot) in self.pivots.iter().enumerate() {
            budget.tick_unreported(step)?;
            pivot.substitute_forward(self.arithmetic, &mut x);
        }
        for (step, pivot) in self.pivots.iter().rev().enumerate() {
            budget.tick_unreported(step)?;
            pivot.substitute_back(self.arithmetic, &mut x);
        }
        Ok(x)
    }
}
