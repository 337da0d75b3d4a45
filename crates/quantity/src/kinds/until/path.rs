//! What an until asks of a path, step by step.

use std::sync::Arc;

use hyperpctl_model::Chain;
use hyperpctl_product::Class;
use rayon::prelude::*;

use super::window::Window;
use crate::space::Space;
use crate::steps::Segment;

/// The least work, in states, that is handed to another thread.
pub(super) const TASK: usize = 1 << 15;

/// The form of `hold U goal`. `X f` is `true U[1,1] f`, and `G f` is the negation of `true U !f`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Until {
    /// The steps at which the goal counts.
    pub window: Window,
    /// Whether the probability that it fails is asked for. That is computed directly, since
    /// subtracting from 1 would lose a small one.
    pub negated: bool,
}

/// The truth of the two sides of an until in one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Label(u8);

/// An until on a space, with the truth of its sides in every state. Clones share the data.
#[derive(Clone)]
pub(crate) struct LabelledUntil {
    /// The states.
    pub(crate) space: Space,
    /// One label for each of them.
    pub(crate) labels: Arc<Vec<Label>>,
    /// Its window, and whether it is negated.
    pub(crate) form: Until,
}

/// Where a step lies with respect to the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    BeforeWindow,
    /// In the window, but not at its last step. Every step of an unbounded until is such a one.
    InWindow,
    LastStep,
}

/// What becomes of a path that is still undecided when it enters a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Satisfied,
    Violated,
    /// The next state will tell. A path that stays undecided for ever violates the until.
    Undecided,
    /// A side that matters has no value here.
    Undefined,
}

impl Until {
    /// The stage of a path at its first step, unless that is its last. A path goes on through no more
    /// states at any later stage.
    pub(crate) fn first_stage(self) -> Stage {
        if self.window.first > 0 { Stage::BeforeWindow } else { Stage::InWindow }
    }

    /// The fate whose probability is asked for.
    pub(crate) fn event(self) -> Fate {
        if self.negated { Fate::Violated } else { Fate::Satisfied }
    }
}

impl Label {
    const HOLD: u8 = 1;
    const GOAL: u8 = 2;
    const HOLD_UNDEFINED: u8 = 4;
    const GOAL_UNDEFINED: u8 = 8;
    /// No code is as large as this.
    const CODES: usize = 16;

    /// The label of a state from which a path goes on.
    pub(crate) const UNDECIDED: Self = Self(Self::HOLD);

    /// The label of a state that satisfies the until, or violates it.
    pub(crate) fn decided(is_satisfied: bool) -> Self {
        Self::new(Some(false), Some(is_satisfied))
    }

    /// The label of a state in which the sides have these truths. `None` is that of a side without one.
    #[inline]
    pub(crate) fn new(hold: Option<bool>, goal: Option<bool>) -> Self {
        let bits = |truth, if_true, if_undefined| match truth {
            Some(false) => 0,
            Some(true) => if_true,
            None => if_undefined,
        };
        Self(
            bits(hold, Self::HOLD, Self::HOLD_UNDEFINED)
                | bits(goal, Self::GOAL, Self::GOAL_UNDEFINED),
        )
    }

    /// A number that only equal labels share.
    pub(super) fn code(self) -> u32 {
        self.0.into()
    }

    #[inline]
    fn has(self, bits: u8) -> bool {
        self.0 & bits != 0
    }

    /// This is the semantics of until. The goal is looked at first, at the steps at which it counts;
    /// and the condition only if the path must go on.
    #[inline]
    pub(crate) fn fate(self, stage: Stage) -> Fate {
        if stage != Stage::BeforeWindow {
            if self.has(Self::GOAL) {
                return Fate::Satisfied;
            }
            if self.has(Self::GOAL_UNDEFINED) {
                return Fate::Undefined;
            }
        }
        if stage == Stage::LastStep {
            Fate::Violated
        } else if self.has(Self::HOLD) {
            Fate::Undecided
        } else if self.has(Self::HOLD_UNDEFINED) {
            Fate::Undefined
        } else {
            Fate::Violated
        }
    }
}

impl Fate {
    /// What this fate says of the probability of the `event`.
    #[inline]
    pub(crate) fn class(self, event: Fate) -> Class {
        if self == Fate::Undecided {
            Class::Open
        } else if self == event {
            Class::One
        } else {
            Class::Zero
        }
    }
}

/// For each state, what its label alone says of the probability of the `event` at some `stage`.
pub(super) fn classes_at(labels: &[Label], stage: Stage, event: Fate) -> Vec<Class> {
    let by_code: [Class; Label::CODES] =
        std::array::from_fn(|code| Label(code as u8).fate(stage).class(event));
    let class = |label: &Label| by_code[usize::from(label.0) % Label::CODES];
    labels.par_iter().with_min_len(TASK).map(class).collect()
}

impl LabelledUntil {
    /// `true U goal` with this `window`, where `is_goal` tells of each state.
    pub(crate) fn eventually(
        space: &Space,
        window: Window,
        is_goal: impl Fn(usize) -> bool + Sync,
    ) -> Self {
        Self::new(space, window, |state| Label::new(Some(true), Some(is_goal(state))))
    }

    /// The until with this `window`, and with this `label` in each state.
    pub(crate) fn new(
        space: &Space,
        window: Window,
        label: impl Fn(usize) -> Label + Sync,
    ) -> Self {
        let labels = (0..space.states()).into_par_iter().with_min_len(TASK).map(&label).collect();
        Self {
            space: space.clone(),
            labels: Arc::new(labels),
            form: Until { window, negated: false },
        }
    }

    /// For each state, what its label alone says of the probability at some `stage`.
    pub(crate) fn classes_at(&self, stage: Stage) -> Vec<Class> {
        classes_at(&self.labels, stage, self.form.event())
    }

    /// The [`segments`] of its window.
    pub(super) fn segments(&self) -> Vec<Segment> {
        segments(&self.labels, self.form.window, self.form.event())
    }

    /// The same until on a built `chain`, whose state i is state `origins[i]` of this one's space.
    pub(crate) fn on_part(&self, chain: Arc<Chain>, origins: &[usize]) -> Self {
        let labels = origins.iter().map(|&origin| self.labels[origin]).collect();
        Self { space: Space::Built(chain), labels: Arc::new(labels), form: self.form }
    }
}

/// The steps that a `window` has to be worked off in, as they are met going back from its end. If it
/// never closes, those are only the steps before it.
pub(super) fn segments(labels: &[Label], window: Window, event: Fate) -> Vec<Segment> {
    let segment = |stage, steps| Segment { classes: classes_at(labels, stage, event), steps };
    let mut segments = Vec::new();
    if let Some(last) = window.last {
        segments.push(segment(Stage::InWindow, last - window.first));
    }
    segments.push(segment(Stage::BeforeWindow, window.first));
    segments
}
