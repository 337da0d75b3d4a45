//! The kinds of quantity that can be asked for.

use std::sync::Arc;

use hyperpctl_mdp::Extreme;
use hyperpctl_model::Choice;
use hyperpctl_number::Enclosure;

use crate::kinds::ltl::Ltl;
use crate::kinds::until::{Until, Window};

/// What a quantity is, apart from the truths of its operands and from its rewards.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// The probability of an until. The operands are its condition and its goal.
    Until(Until),
    /// The probability of a formula over the operands.
    Ltl(Arc<Ltl>),
    /// An expected reward.
    Reward(RewardForm),
    /// A best or worst case over all schedulers of an MDP.
    Optimal(Optimal),
}

/// The least or greatest value that a scheduler, with or without memory, can give to one run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Optimal {
    /// Which of the two.
    pub extreme: Extreme,
    /// The value.
    pub objective: Objective,
    /// For each state, the one choice that schedulers must take there, if they are bound to one.
    /// Absent for a user's term.
    pub fixed: Option<Arc<[Option<Choice>]>>,
}

/// What a scheduler makes least or greatest. Rewards go by choice, and none is negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Objective {
    /// The probability of an until. The operands are its condition and its goal.
    Until(Until),
    /// The expected sum of the rewards before the first step at which the only operand holds;
    /// infinite unless that comes almost surely.
    RewardBeforeGoal,
    /// The same, plus the reward of the goal state that is reached. All choices of a state have
    /// the same reward.
    RewardThroughGoal,
}

/// The steps whose rewards count.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RewardForm {
    /// Their sum over the steps before the first at which the only operand holds; infinite unless
    /// that comes almost surely.
    BeforeGoal,
    /// Their sum up to and including the step at which a formula over the operands is known to hold;
    /// infinite unless that comes almost surely.
    ThroughPath(Arc<Ltl>),
    /// Their sum over the steps before this one.
    BeforeStep(u64),
    /// The reward at this step.
    AtStep(u64),
    /// Their sum for ever.
    Total,
    /// Their long-run mean.
    LongRun,
}

impl Form {
    /// The last step that the value depends on, if the value is found by so many steps. Otherwise a
    /// linear system is solved.
    pub fn horizon(&self) -> Option<u64> {
        match self {
            Self::Until(until)
            | Self::Optimal(Optimal { objective: Objective::Until(until), .. }) => {
                until.window.last
            }
            Self::Reward(RewardForm::BeforeStep(step) | RewardForm::AtStep(step)) => Some(*step),
            Self::Ltl(_) | Self::Reward(_) | Self::Optimal(_) => None,
        }
    }

    /// The window, if this is an until whose goal counts from the first step on.
    pub fn window_from_start(&self) -> Option<Window> {
        match self {
            Self::Until(until) if until.window.first == 0 => Some(until.window),
            _ => None,
        }
    }

    /// Whether both are payoffs over the same steps of a run, which a [`crate::Combination`] can add.
    pub fn has_same_steps_as(&self, other: &Self) -> bool {
        match self.window_from_start() {
            Some(window) => other.window_from_start() == Some(window),
            None => matches!(self, Self::Reward(_)) && self == other,
        }
    }

    /// The form with its step bound set to 0, and that bound, if forms that differ only in it are a
    /// [`crate::Deadlines`] family.
    ///
    /// `U[0,0]` is `U<=0`, and belongs to that family. So the family `U[k,k]` is named by `U[1,1]`.
    pub fn as_deadline(&self) -> Option<(Form, u64)> {
        let family = match self {
            Self::Until(until) => {
                let window = match until.window {
                    Window { first: 0, last: Some(_) } => Window::at(0),
                    Window { first, last: Some(last) } if first == last => Window::at(1),
                    _ => return None,
                };
                Self::Until(Until { window, ..*until })
            }
            Self::Reward(RewardForm::BeforeStep(_)) => Self::Reward(RewardForm::BeforeStep(0)),
            Self::Reward(RewardForm::AtStep(_)) => Self::Reward(RewardForm::AtStep(0)),
            _ => return None,
        };
        Some((family, self.horizon()?))
    }

    /// A form that [has a deadline](Self::as_deadline) of at least 1, with another in its place.
    pub fn with_deadline(&self, bound: u64) -> Self {
        match *self {
            Self::Until(Until { window, negated }) => {
                let first = if window.first == 0 { 0 } else { bound };
                Self::Until(Until { window: Window { first, last: Some(bound) }, negated })
            }
            Self::Reward(RewardForm::BeforeStep(_)) => Self::Reward(RewardForm::BeforeStep(bound)),
            _ => Self::Reward(RewardForm::AtStep(bound)),
        }
    }

    /// Bounds on the value, whatever the operands and rewards are.
    pub fn range(&self) -> Enclosure {
        match self {
            Self::Until(_) | Self::Ltl(_) => Enclosure::UNIT,
            Self::Reward(_) => Enclosure::ANY,
            Self::Optimal(optimal) => optimal.objective.range(),
        }
    }

    /// Whether the value is always a real number.
    pub fn is_finite(&self) -> bool {
        match self {
            Self::Reward(
                RewardForm::BeforeGoal | RewardForm::ThroughPath(_) | RewardForm::Total,
            ) => false,
            Self::Optimal(optimal) => matches!(optimal.objective, Objective::Until(_)),
            Self::Until(_) | Self::Ltl(_) | Self::Reward(_) => true,
        }
    }
}

impl Objective {
    fn range(self) -> Enclosure {
        match self {
            Self::Until(_) => Enclosure::UNIT,
            Self::RewardBeforeGoal | Self::RewardThroughGoal => Enclosure::NON_NEGATIVE,
        }
    }
}
