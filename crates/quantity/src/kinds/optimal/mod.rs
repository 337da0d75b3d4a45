//! The least or greatest value that a scheduler can give to one run of an MDP.
//!
//! The algorithms are those of `hyperpctl_mdp`, on the `allowed` choices of the model. A step bound is
//! worked off by backward `induction`, for `bounded`. Without one, `unbounded` has three stages:
//!
//! 1. The precomputation finds the values 0, 1 and infinity from the graph, and makes the MEC quotient.
//!    What is left is the expected total reward on the way to a sink.
//! 2. `enclose` bounds that, one SCC at a time. Policy iteration, whose `evaluator` calls the solver,
//!    gives one bound, and `margins` the other.
//! 3. `exact` repeats the policy iteration in rationals.

mod allowed;
mod bounded;
mod enclose;
mod evaluator;
mod exact;
mod induction;
mod margins;
mod unbounded;

use std::hash::Hash;

use hyperpctl_limits::Limit;
use hyperpctl_mdp::{ExactMdp, Extreme, Loops, LumpedMdp};
use hyperpctl_model::State;
use hyperpctl_settings::Reduction;

pub(crate) use self::allowed::AllowedChoices;

use self::bounded::Bounded;
use self::induction::Induction;
use self::unbounded::{Task, Unbounded};
use crate::kinds::reward::Rewards;
use crate::kinds::until::{LabelledUntil, Window};
use crate::quantity::Quantity;
use crate::work::Work;

/// The `extreme` probability of an `until`. Only its labels and its form count, and not its space.
pub(crate) fn probability(
    choices: AllowedChoices,
    extreme: Extreme,
    until: LabelledUntil,
) -> Box<dyn Quantity> {
    if until.form.window == Window::ALWAYS {
        Box::new(Unbounded::new(choices, extreme, Task::Until(until)))
    } else {
        Box::new(Bounded::new(Induction::new(choices, extreme, until)))
    }
}

/// The `extreme` expected sum of the `rewards`, which go by choice, until a goal.
pub(crate) fn reward(
    choices: AllowedChoices,
    extreme: Extreme,
    rewards: Rewards,
    is_goal: Vec<bool>,
    counts_goal: bool,
) -> Box<dyn Quantity> {
    Box::new(Unbounded::new(choices, extreme, Task::Reward { rewards, is_goal, counts_goal }))
}

/// Lumps an `mdp`, if the settings allow it, and keeps apart states whose `class` differs.
fn lumped<C: Hash + Eq>(
    mdp: &ExactMdp,
    class: impl Fn(State) -> C,
    loops: Loops,
    work: &mut Work,
) -> Result<LumpedMdp, Limit> {
    let class = work.settings.uses(Reduction::Lump).then_some(class);
    let lumped = LumpedMdp::new(mdp, class, loops, work.budget)?;
    if lumped.members.len() < mdp.states().len() {
        work.totals.fire(Reduction::Lump);
    }
    work.stats.exact_states = Some(lumped.members.len());
    Ok(lumped)
}
