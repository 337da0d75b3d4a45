//! What a quantity was made from.

use std::sync::Arc;

use crate::problem::Problem;
use crate::space::Space;

/// A problem on a space. Clones share both.
#[derive(Clone)]
pub struct Definition {
    /// The states.
    pub space: Space,
    /// Which number each of them has.
    pub problem: Arc<Problem>,
}

impl Definition {
    /// Whether both are about the same steps of the same runs, and so may be in one
    /// [`super::Combination`].
    pub fn has_same_runs_as(&self, other: &Self) -> bool {
        self.problem.form.has_same_steps_as(&other.problem.form)
            && self.space.is_same_as(&other.space)
    }
}
