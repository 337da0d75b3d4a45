//! The probability of an until: that a goal is met, with a condition holding at each step before.

mod bounded;
mod class;
mod path;
mod prob01;
mod unbounded;
mod window;

pub(crate) use class::{class_at, known_enclosure, position};
use hyperpctl_limits::Limit;
use hyperpctl_product::Class;
pub use path::Until;
pub(crate) use path::{Fate, Label, LabelledUntil, Stage};
pub(crate) use prob01::prob0;
pub use window::Window;

use self::bounded::Bounded;
use self::unbounded::Unbounded;
use crate::kinds::complete;
use crate::quantity::Quantity;
use crate::work::Work;

/// The probability in each state. Where a path can meet a side without a truth, it means nothing.
pub(crate) fn probability(until: LabelledUntil) -> Box<dyn Quantity> {
    if until.form.window == Window::ALWAYS {
        complete(Unbounded::new(until))
    } else {
        complete(Bounded::new(until))
    }
}

/// For each state, whether some path from it meets this `fate`.
pub(crate) fn is_possible(
    until: &LabelledUntil,
    fate: Fate,
    work: &Work,
) -> Result<Vec<bool>, Limit> {
    if until.form.window != Window::ALWAYS {
        return bounded::is_possible(until, fate, work);
    }
    let classes = prob01::prob01(until, fate, work.budget)?.classes;
    Ok(classes.into_iter().map(|class| class != Class::Zero).collect())
}
