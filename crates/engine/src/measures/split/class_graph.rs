//! How a run moves between the classes of states that a measure's operands cannot tell apart.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, State};
use hyperpctl_quantity::Operand;
use rustc_hash::FxHashSet;

use crate::measures::classes::{ClassId, Classes};

/// The steps that a run from some domain can take between classes.
pub(in crate::measures) struct ClassGraph {
    is_reached: Vec<bool>,
    /// For each class, the other classes that the run can step into from it.
    successors: Vec<Vec<ClassId>>,
    is_constant: bool,
}

/// The truth of a formula about one run.
#[derive(Clone)]
pub(super) enum Truths {
    Constant(bool),
    ByClass(Vec<bool>),
}

impl Truths {
    /// Those of the formula that holds in a `set` of the `classes`.
    pub(super) fn of_set(set: &[ClassId], classes: &Classes) -> Self {
        let mut by_class = vec![false; classes.count()];
        for &class in set {
            by_class[class as usize] = true;
        }
        Self::ByClass(by_class)
    }

    /// The truth in each state.
    pub(super) fn operand(&self, classes: &Classes) -> Operand {
        match self {
            Self::Constant(truth) => vec![Some(*truth); classes.of_state.len()],
            Self::ByClass(by_class) => {
                classes.of_state.iter().map(|&class| Some(by_class[class as usize])).collect()
            }
        }
    }
}

impl ClassGraph {
    /// The graph of a run that can be in the `reached` states, which no transition leaves.
    pub(super) fn new(
        classes: &Classes,
        chain: &Chain,
        reached: &[State],
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut is_reached = vec![false; classes.count()];
        let mut successors = vec![Vec::new(); classes.count()];
        let mut seen = FxHashSet::default();
        for (count, &state) in reached.iter().enumerate() {
            budget.tick_unreported(count)?;
            let class = classes.of(state);
            is_reached[class as usize] = true;
            for &successor in chain.successors(state) {
                let next = classes.of(successor);
                if next != class && seen.insert((class, next)) {
                    successors[class as usize].push(next);
                }
            }
        }
        Ok(Self { is_reached, is_constant: seen.is_empty(), successors })
    }

    /// For each class, whether the run can be in it.
    pub(super) fn reached(&self) -> &[bool] {
        &self.is_reached
    }

    pub(super) fn successors(&self, class: ClassId) -> &[ClassId] {
        &self.successors[class as usize]
    }

    /// Whether the run stays in the class that it starts in.
    pub(super) fn is_constant(&self) -> bool {
        self.is_constant
    }
}
