//! Where a bounded until has the probability 0 or 1: no path satisfies it, or none violates it.

use hyperpctl_limits::Limit;
use hyperpctl_product::Class;

use crate::kinds::until::class::indicator;
use crate::kinds::until::path::{Fate, Label, LabelledUntil, Stage, classes_at, segments};
use crate::kinds::until::prob01::prob01;
use crate::space::{Roots, Space};
use crate::steps::{Stepper, patience_on_graph, powers_through};
use crate::work::Work;

/// The class of each state.
pub(super) fn classes(until: &LabelledUntil, work: &Work) -> Result<Vec<Class>, Limit> {
    let event = until.form.event();
    let opposite = if event == Fate::Satisfied { Fate::Violated } else { Fate::Satisfied };
    let can_happen = is_possible(until, event, work)?;
    let can_fail = is_possible(until, opposite, work)?;
    let class = |possibilities| match possibilities {
        (false, _) => Class::Zero,
        (true, false) => Class::One,
        (true, true) => Class::Open,
    };
    Ok(can_happen.into_iter().zip(can_fail).map(class).collect())
}

/// The probability of the `event` at the last step of a window, which the labels alone decide.
pub(super) fn at_last_step(labels: &[Label], event: Fate) -> Vec<f64> {
    indicator(&classes_at(labels, Stage::LastStep, event))
}

/// For each state, whether some path from it meets the fate `event`.
///
/// This is the recurrence for its probability, with 1 in place of every positive number.
pub(in crate::kinds::until) fn is_possible(
    until: &LabelledUntil,
    event: Fate,
    work: &Work,
) -> Result<Vec<bool>, Limit> {
    let window = until.form.window;
    let start = if window.last.is_some() {
        at_last_step(&until.labels, event)
    } else {
        let classes = prob01(until, event, work.budget)?.classes;
        classes.into_iter().map(|class| f64::from(class != Class::Zero)).collect()
    };
    let segments = segments(&until.labels, window, event);
    let patience = patience_on_graph(&until.space, window.steps(), work);
    let stepper = Stepper { operator: until.space.support(), patience };

    let truths = |vector: &[f64]| vector.iter().map(|&entry| entry > 0.0).collect::<Vec<bool>>();
    let at_start = truths(&start);
    let mut vector = start;
    if stepper.through(&mut vector, &segments, work)?.is_complete {
        return Ok(truths(&vector));
    }
    // The vectors repeat only after the least common multiple of the periods, which can be vast.
    let chain = match &until.space {
        Space::Built(chain) => chain.clone(),
        product => product.part(Roots::All, None, work.budget)?.chain,
    };
    powers_through(&chain, at_start, &segments, work.budget)
}
