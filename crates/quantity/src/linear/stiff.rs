//! Systems that runs leave so seldom that no residual certifies a solution in doubles.
//!
//! They are solved by [GTH elimination](super::gth) in wide floats, which proves its own bound on
//! the error.

use hyperpctl_limits::{Budget, Limit, Phase};

use super::gth::{Elimination, Equation, WideFloats};
use super::system::System;
use crate::numerics::{WideFloat, relative_error};

/// The most steps for which runs are watched.
const WATCHED_STEPS: usize = 512;

/// A system that runs leave almost surely.
#[derive(Default)]
pub(super) struct StiffSystem {
    equations: Vec<Equation<WideFloat>>,
    /// What a step from each unknown gains, the values of the exits included.
    gains: Vec<WideFloat>,
    /// How far off the solution is.
    roundings: usize,
}

/// Each true value differs from its entry of `values` by at most `relative_error` times that entry.
pub(super) struct Solution {
    pub(super) values: Vec<WideFloat>,
    pub(super) relative_error: f64,
}

impl StiffSystem {
    /// Adds an unknown, whose numbers are off by so many `roundings`.
    pub(super) fn push(
        &mut self,
        equation: Equation<WideFloat>,
        gain: WideFloat,
        roundings: usize,
    ) {
        self.equations.push(equation);
        self.gains.push(gain);
        self.roundings += 2 * roundings;
    }

    /// `None` if that takes more than so many operations.
    pub(super) fn solve(
        self,
        max_operations: usize,
        budget: &Budget,
    ) -> Result<Option<Solution>, Limit> {
        budget.enter(Phase::SolvingStiff);
        let Self { equations, gains: mut values, mut roundings } = self;
        let mut pivots = Vec::with_capacity(values.len());
        let elimination = Elimination::new(WideFloats, equations);
        let is_complete = elimination.run(max_operations, |mut pivot| {
            roundings += pivot.roundings();
            pivot.substitute_forward(WideFloats, &mut values);
            // No other gains will come, so this half of the fill-in need not be kept.
            pivot.predecessors = Vec::new();
            pivots.push(pivot);
            budget.report(pivots.len())?;
            Ok(true)
        })?;
        if !is_complete {
            return Ok(None);
        }
        for pivot in pivots.iter().rev() {
            pivot.substitute_back(WideFloats, &mut values);
        }
        Ok(Some(Solution { values, relative_error: relative_error(roundings) }))
    }
}

/// Whether most runs from some state are seen to stay in the system for this many `steps`. That is
/// a quick sign that a solver would fail. A wrong answer here costs time, and never truth.
///
/// A step takes means, so the largest probability of leaving in a given step never grows with the
/// step. Once it is tiny, it bounds what all the later steps can take.
pub(super) fn keeps_runs_for(system: &System, steps: f64) -> bool {
    let mut staying = system.ones();
    for _ in 0..WATCHED_STEPS {
        let next = system.product(&staying);
        let most_staying = system.largest(|row| next[row]);
        let most_leaving = system.largest(|row| staying[row] - next[row]);
        if most_staying < 0.5 {
            return false;
        }
        if most_leaving * steps < most_staying / 4.0 {
            return true;
        }
        staying = next;
    }
    false
}
