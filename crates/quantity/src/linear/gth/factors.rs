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
        let size = equations.len();
        let mut pivots = Vec::with_capacity(size);
        let is_complete =
            Elimination::new(arithmetic, equations, size).run(usize::MAX, |pivot| {
                pivots.push(pivot);
                budget.check()
            })?;
        Ok(is_complete.then_some(Self { arithmetic, pivots }))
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
