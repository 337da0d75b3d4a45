//! The values of a far-bounded until as [`Expansion`]s: exact limits, and the distances from them.
//!
//! A step maps x to Ax + c, where A has the open rows of the chain and c is 1 in the class 1. If L
//! is any fixed point of that map, then k steps map x to L + Aᵏ(x - L). The positive and the negative
//! part of x - L go through Aᵏ apart, so nothing is subtracted and each keeps its relative accuracy.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, SccSearch, State};
use hyperpctl_number::Rational;
use hyperpctl_product::Class;

use crate::kinds::until::class::known_fraction;
use crate::linear::exact::solve_scc;
use crate::numerics::{Expansion, Magnitude};
use crate::space::Space;
use crate::steps::{PowerCost, Schedule, power};
use crate::work::Work;

/// Through a segment of up to this many steps, the limits are taken along exactly.
const EXACT_STEPS: u64 = 256;

/// The values at step 0 of a `schedule` without gains; `None` unless it is far and the chain small.
pub(super) fn expansions(
    chain: &Arc<Chain>,
    schedule: &Schedule,
    work: &Work,
) -> Result<Option<Vec<Expansion>>, Limit> {
    let thresholds = &work.settings.thresholds;
    let steps = schedule.segments.iter().map(|segment| segment.steps).sum();
    let cost = PowerCost::of(&Space::Built(chain.clone()), steps, thresholds);
    if !cost.is_some_and(|cost| cost.is_low(thresholds)) {
        return Ok(None);
    }
    let states: Vec<State> = (0..chain.states() as State).collect();
    let no_gains = vec![Magnitude::ZERO; chain.states()];
    let mut values: Vec<Expansion> = schedule.start.iter().cloned().map(Expansion::from).collect();

    for segment in &schedule.segments {
        let mut limits: Vec<Rational> = values.iter().map(|value| value.limit.clone()).collect();
        if segment.steps <= EXACT_STEPS.min(thresholds.near_steps) {
            let short = Schedule { start: limits, segments: vec![segment.clone()], gains: None };
            limits = short.values(chain, &states, work)?;
        } else {
            limits = fixed_point(chain, &segment.classes, &limits, work)?;
            for (value, limit) in values.iter_mut().zip(&limits) {
                *value = value.about(limit.clone());
            }
        }

        let advance = |part: fn(&Expansion) -> Magnitude| {
            let parts = values.iter().map(part).collect();
            power(chain, parts, segment, &no_gains, work.budget)
        };
        let excesses = advance(|value| value.excess)?;
        let shortfalls = advance(|value| value.shortfall)?;
        for (state, limit) in limits.into_iter().enumerate() {
            values[state] =
                Expansion { limit, excess: excesses[state], shortfall: shortfalls[state] };
        }
    }
    Ok(Some(values))
}

/// A fixed point of the step: the one that the steps from `start` tend to, if `start` is constant
/// on each BSCC of the open states. There, any constant is fixed.
pub(super) fn fixed_point(
    chain: &Chain,
    classes: &[Class],
    start: &[Rational],
    work: &Work,
) -> Result<Vec<Rational>, Limit> {
    let is_open = |state: State| classes[state as usize] == Class::Open;
    let mut values: Vec<Option<Rational>> =
        classes.iter().map(|&class| known_fraction(class)).collect();
    SccSearch::visit_all(chain, 0..chain.states() as State, is_open, work.budget, |component| {
        let mut successors = component.iter().flat_map(|&state| chain.successors(state));
        let has_exit = successors.any(|&successor| values[successor as usize].is_some());
        if has_exit {
            return solve_scc(chain, component, |_| Rational::ZERO, &mut values, work);
        }
        for &state in component {
            values[state as usize] = Some(start[component[0] as usize].clone());
        }
        Ok(())
    })?;
    Ok(values.into_iter().map(|value| value.expect("every open state is in a component")).collect())
}
