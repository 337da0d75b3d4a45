//! The model's states in classes that a measure's operands cannot tell apart, and how a run moves
//! between those.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, State};
use hyperpctl_quantity::Operand;
use rustc_hash::FxHashSet;

/// A class of [`Classes`].
pub(in crate::measures) type ClassId = u32;

pub(in crate::measures) struct Classes {
    /// The class of each state.
    of_state: Vec<ClassId>,
    /// The first state of each class.
    representatives: Vec<State>,
}

/// The steps that a run from some domain can take between classes.
pub(in crate::measures) struct ClassGraph {
    is_reached: Vec<bool>,
    /// For each class, the other classes that the run can step into from it.
    successors: Vec<Vec<ClassId>>,
    /// The classes that it never leaves, ascending.
    outcomes: Vec<ClassId>,
}

/// The truth of a formula about one run.
#[derive(Clone)]
pub(super) enum Truths {
    Constant(bool),
    ByClass(Vec<bool>),
}

impl Classes {
    /// `of_state` numbers the classes from 0, in the order in which they first appear.
    pub(in crate::measures) fn new(of_state: Vec<ClassId>) -> Self {
        let mut representatives = Vec::new();
        for (&class, state) in of_state.iter().zip(0..) {
            if class as usize == representatives.len() {
                representatives.push(state);
            }
        }
        Self { of_state, representatives }
    }

    pub(super) fn count(&self) -> usize {
        self.representatives.len()
    }

    #[inline]
    pub(super) fn of(&self, state: State) -> ClassId {
        self.of_state[state as usize]
    }

    pub(super) fn representative(&self, class: ClassId) -> State {
        self.representatives[class as usize]
    }

    /// The formula that holds in a `set` of classes.
    pub(super) fn indicator(&self, set: &[ClassId]) -> Truths {
        let mut by_class = vec![false; self.count()];
        for &class in set {
            by_class[class as usize] = true;
        }
        Truths::ByClass(by_class)
    }

    /// The truth of a formula in each state.
    pub(super) fn operand(&self, truths: &Truths) -> Operand {
        match truths {
            Truths::Constant(truth) => vec![Some(*truth); self.of_state.len()],
            Truths::ByClass(by_class) => {
                self.of_state.iter().map(|&class| Some(by_class[class as usize])).collect()
            }
        }
    }

    /// For each state, what `by_class` has for its class.
    pub(super) fn spread<T: Copy>(&self, by_class: &[T]) -> Vec<T> {
        self.of_state.iter().map(|&class| by_class[class as usize]).collect()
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
        let all = 0..classes.count() as ClassId;
        let outcomes = all.filter(|&class| successors[class as usize].is_empty()).collect();
        Ok(Self { is_reached, successors, outcomes })
    }

    /// For each class, whether the run can be in it.
    pub(super) fn reached(&self) -> &[bool] {
        &self.is_reached
    }

    pub(super) fn successors(&self, class: ClassId) -> &[ClassId] {
        &self.successors[class as usize]
    }

    /// The number of classes that the run never leaves.
    pub(super) fn outcomes(&self) -> usize {
        self.outcomes.len()
    }

    /// The index of a class among those, if it is one.
    pub(super) fn outcome(&self, class: ClassId) -> Option<u32> {
        Some(self.outcomes.binary_search(&class).ok()? as u32)
    }

    /// Whether the run stays in the class that it starts in.
    pub(super) fn is_constant(&self) -> bool {
        self.outcomes.len() == self.successors.len()
    }
}
