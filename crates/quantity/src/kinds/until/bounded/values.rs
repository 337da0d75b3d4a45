//! Certified values of a bounded until, by whichever method suits the window and the space.

use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;

use super::graph::at_last_step;
use crate::kinds::complete;
use crate::kinds::until::path::{LabelledUntil, segments};
use crate::kinds::until::unbounded::Unbounded;
use crate::numerics::{Approximation, Effort, Solved};
use crate::steps::{Powers, Segment, Stepper, VectorBounds};
use crate::work::Work;

pub(super) fn solve(
    until: &LabelledUntil,
    effort: Effort,
    work: &mut Work,
) -> Result<Solved, Error> {
    let event = until.form.event();
    let window = until.form.window;
    let powers = Powers::of_space(&until.space, window.steps(), &work.settings.thresholds)
        .filter(|_| window.last.is_some());
    let stepper = Stepper::new(until.space.operator(), powers.as_ref());

    let prefers_powers = effort == Effort::Thorough && powers.is_some();
    if !prefers_powers && (window.last.is_none() || !stepper.is_accurate(window.steps(), work)) {
        let approximation = between_limits(until, &stepper, effort, work)?;
        return Ok(Solved { is_improvable: approximation.is_some(), approximation });
    }

    let segments = segments(&until.labels, window, event);
    if !prefers_powers {
        let mut centres = at_last_step(&until.labels, event);
        let stepped = stepper.through(&mut centres, &segments, work)?;
        work.stats.steps += stepped.multiplications;
        if stepped.is_complete {
            let approximation = Approximation { centres, radius: stepper.radius(window.steps()) };
            return Ok(Solved {
                approximation: Some(approximation),
                is_improvable: powers.is_some(),
            });
        }
    }

    let powers = powers.expect("patience ends only where there is another method");
    let values = powers.through(&at_last_step(&until.labels, event), &segments, work.budget)?;
    let approximation = Approximation::covering(values.into_iter().map(|value| value.enclosure()));
    Ok(Solved { approximation: Some(approximation), is_improvable: false })
}

/// Bounds for a far or endless window, which take only as many steps as the chain needs to settle.
/// `None` if that takes the matrix of a matrix-free product.
pub(super) fn between_limits(
    until: &LabelledUntil,
    stepper: &Stepper,
    effort: Effort,
    work: &mut Work,
) -> Result<Option<Approximation>, Error> {
    let mut segments = segments(&until.labels, until.form.window, until.form.event());
    let before_window = segments.pop().expect("the steps before the window are a segment");
    let bounds = at_start_of_window(until, segments.first(), stepper, effort, work)?;
    let bounds = bounds.through(&until.space, stepper, &before_window, work)?;
    Ok(bounds.map(|bounds| Approximation::covering(bounds.enclosures())))
}

/// Bounds on the probability for a path that is undecided when the window opens, given the steps
/// `in_window` if it closes.
///
/// A longer window only lets more paths satisfy the until. So if the steps stop early, the
/// probability lies between that for the steps taken and that for no bound at all.
fn at_start_of_window(
    until: &LabelledUntil,
    in_window: Option<&Segment>,
    stepper: &Stepper,
    effort: Effort,
    work: &mut Work,
) -> Result<VectorBounds, Error> {
    let mut after_some_steps: Vec<Enclosure> = Vec::new();
    if let Some(segment) = in_window {
        let mut vector = at_last_step(&until.labels, until.form.event());
        let steps =
            stepper.advance(&mut vector, &segment.classes, segment.steps, work)?.multiplications;
        work.stats.steps += steps;
        after_some_steps =
            vector.into_iter().map(|value| stepper.enclosure(value, steps)).collect();
        if steps == segment.steps {
            return Ok(VectorBounds::new(after_some_steps));
        }
    }

    let mut without_bound = complete(Unbounded::new(until.clone()));
    if effort == Effort::Thorough {
        without_bound.refine(work)?;
    }
    let mut enclosures = Vec::with_capacity(until.labels.len());
    for state in 0..until.labels.len() {
        let limit = without_bound.enclosure(state, work)?;
        enclosures.push(after_some_steps.get(state).map_or(limit, |early| early.hull(limit)));
    }
    Ok(VectorBounds::new(enclosures))
}
