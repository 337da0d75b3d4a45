//! The least or greatest value that a scheduler can give to one run of an MDP.
//!
//! `mdp` copies the choices that schedulers may take into a `process`, on which all the rest works.
//! A step bound is worked off by backward `induction`, for `bounded`. Without one,
//! `unbounded` has three stages:
//!
//! 1. `reduce` finds the values 0, 1 and infinity from the graph, and collapses the end components. What is
//!    left is the expected sum of gains on the way to a sink.
//! 2. `enclose` bounds that sum, one `component` at a time. Policy `iteration` gives one bound, and
//!    `certificate` the other.
//! 3. `exact` repeats the policy iteration in rationals.

mod bounded;
mod certificate;
mod component;
mod enclose;
mod exact;
mod induction;
mod iteration;
mod lump;
mod mdp;
mod process;
mod reduce;
mod unbounded;

pub(crate) use mdp::Mdp;

use self::bounded::Bounded;
use self::induction::Induction;
use self::reduce::Task;
use self::unbounded::Unbounded;
use crate::form::Extreme;
use crate::kinds::reward::Rewards;
use crate::kinds::until::{LabelledUntil, Window};
use crate::quantity::Quantity;

/// The `extreme` probability of an `until`. Only its labels and its form count, and not its space.
pub(crate) fn probability(mdp: Mdp, extreme: Extreme, until: LabelledUntil) -> Box<dyn Quantity> {
    if until.form.window == Window::ALWAYS {
        Box::new(Unbounded::new(mdp, extreme, Task::Until(until)))
    } else {
        Box::new(Bounded::new(Induction::new(mdp, extreme, until)))
    }
}

/// The `extreme` expected sum of the `rewards`, which go by choice, until a goal.
pub(crate) fn reward(
    mdp: Mdp,
    extreme: Extreme,
    rewards: Rewards,
    is_goal: Vec<bool>,
    counts_goal: bool,
) -> Box<dyn Quantity> {
    Box::new(Unbounded::new(mdp, extreme, Task::Reward { rewards, is_goal, counts_goal }))
}
