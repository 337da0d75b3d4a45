//! Certified values of a bounded until, by whichever method suits the window and the space.

use hyperpctl_model::Chain;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_text::Error;

use super::graph::at_last_step;
use crate::kinds::complete;
use crate::kinds::until::path::LabelledUntil;
use crate::kinds::until::unbounded::Unbounded;
use crate::lazy::Lazy;
use crate::numerics::{Approximation, Effort, Magnitude, NARROW, Solved};
use crate::space::Space;
use crate::steps::{Pace, PowerCost, Round, Segment, Stepper, VectorBounds, powers_through};
use crate::work::Work;

pub(super) fn solve(
    until: &LabelledUntil,
    effort: Effort,
    work: &mut Work,
) -> Result<Solved, Error> {
    let window = until.form.window;
    let thresholds = &work.settings.thresholds;
    let cost = PowerCost::of(&until.space, window.steps(), thresholds);
    // Powers need the matrix. A matrix-free product that has no good bounds is built.
    let chain = match &until.space {
        Space::Built(chain) if cost.is_some() => Some(chain),
        _ => None,
    };
    let has_cheap_powers = chain.is_some() && cost.is_some_and(|cost| cost.is_low(thresholds));
    if effort == Effort::Thorough
        && has_cheap_powers
        && let Some(chain) = chain
    {
        return by_powers(until, chain, work);
    }

    let stepper = Stepper::new(until.space.operator(), cost);
    if window.last.is_some() && stepper.is_accurate(window.steps(), work) {
        let mut centres = at_last_step(&until.labels, until.form.event());
        let stepped = stepper.through(&mut centres, &until.segments(), work)?;
        work.stats.steps += stepped.multiplications;
        if !stepped.is_complete
            && let Some(chain) = chain
        {
            return by_powers(until, chain, work);
        }
        let radius = stepper.radius(window.steps());
        return Ok(Solved {
            approximation: stepped.is_complete.then_some(Approximation { centres, radius }),
            is_improvable: has_cheap_powers,
        });
    }

    let approximation = between_limits(until, &stepper, effort, work)?;
    if effort == Effort::Thorough
        && let (Some(chain), Some(approximation)) = (chain, &approximation)
        && !approximation.has_precision(work.settings.precision)
    {
        return by_powers(until, chain, work);
    }
    Ok(Solved { is_improvable: approximation.is_some(), approximation })
}

/// The values from powers of the `chain` that is the space.
///
/// A window that never closes opens on the until without a bound. Steps keep the order of vectors,
/// so the lower and the upper bounds on that go through them apart.
pub(super) fn by_powers(
    until: &LabelledUntil,
    chain: &Chain,
    work: &mut Work,
) -> Result<Solved, Error> {
    let segments = until.segments();
    let budget = work.budget;
    let through = |start: Vec<f64>| {
        let exact = |entry| Rational::try_from(entry).expect("a probability is finite");
        let start = start.into_iter().map(|entry| Magnitude::of(&exact(entry))).collect();
        let values = powers_through(chain, start, &segments, budget)?;
        Ok::<_, Error>(values.into_iter().map(Magnitude::enclosure))
    };
    let approximation = if until.form.window.last.is_some() {
        Approximation::covering(through(at_last_step(&until.labels, until.form.event()))?)
    } else {
        let limits = without_bound(until, Effort::Thorough, true, work)?;
        let below = through(limits.iter().map(|limit| limit.lower).collect())?;
        let above = through(limits.iter().map(|limit| limit.upper).collect())?;
        Approximation::covering(below.zip(above).map(|(below, above)| below.hull(above)))
    };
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
    let mut segments = until.segments();
    let before_window = segments.pop().expect("the steps before the window are a segment");
    let bounds = match segments.first() {
        Some(in_window) => at_start_of_window(until, in_window, stepper, effort, work)?,
        None => VectorBounds::new(without_bound(until, effort, false, work)?),
    };
    let bounds = bounds.through(&until.space, stepper, &before_window, work)?;
    Ok(bounds.map(|bounds| Approximation::covering(bounds.enclosures())))
}

/// Bounds on the probability for a path that is undecided when the window opens, given the steps
/// `in_window`.
///
/// A longer window only lets more paths satisfy the until. So if the steps stop early, the
/// probability lies between that for the steps taken and that for no bound at all.
fn at_start_of_window(
    until: &LabelledUntil,
    in_window: &Segment,
    stepper: &Stepper,
    effort: Effort,
    work: &mut Work,
) -> Result<VectorBounds, Error> {
    let mut vector = at_last_step(&until.labels, until.form.event());
    let mut limits = Lazy::default();
    let mut pace = Pace::default();
    let mut taken = 0;
    loop {
        let stride = taken.max(work.settings.thresholds.near_steps).max(1);
        let steps = stride.min(in_window.steps - taken);
        let made = stepper.advance(&mut vector, &in_window.classes, steps, work)?.multiplications;
        work.stats.steps += made;
        taken += made;
        let near = VectorBounds::new(
            vector.iter().map(|&value| stepper.enclosure(value, taken)).collect(),
        );
        if taken == in_window.steps {
            return Ok(near);
        }

        let limits = limits.force(|| without_bound(until, effort, false, work))?;
        let hulls = near.enclosures().zip(limits).map(|(early, limit)| early.hull(*limit));
        let far = VectorBounds::new(hulls.collect());
        let round = Round { near: &near, far: &far, steps, remaining: in_window.steps - taken };
        // The stepper stops short at a fixed vector, and at the end of its patience.
        if made < steps || pace.is_hopeless(round, stepper, work) {
            return Ok(far);
        }
    }
}

/// Bounds on the probability with no regard for the window.
///
/// A certificate can leave a tiny value of a stiff system with few digits. If they must be `precise`, its
/// fraction is then taken, which unlike that for a far window is short.
fn without_bound(
    until: &LabelledUntil,
    effort: Effort,
    precise: bool,
    work: &mut Work,
) -> Result<Vec<Enclosure>, Error> {
    let mut probability = complete(Unbounded::new(until.clone()));
    if effort == Effort::Thorough {
        probability.refine(work)?;
    }
    let mut limits = Vec::with_capacity(until.labels.len());
    for state in 0..until.labels.len() {
        let bounds = probability.enclosure(state, work)?;
        let allowed = work.settings.precision * bounds.lower / 2.0 + NARROW;
        if precise && bounds.upper - bounds.lower > allowed {
            limits.push(Enclosure::of(&probability.exact(state, work)?));
        } else {
            limits.push(bounds);
        }
    }
    Ok(limits)
}
