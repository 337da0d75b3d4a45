//! What a reader knows about a model beside its transitions.

use std::borrow::Cow;
use std::collections::BTreeMap;

use hyperpctl_text::Error;

use crate::notice::Notice;
use crate::rewards::RewardStructure;
use crate::state::State;
use crate::value::{Constant, Value, Variable};

/// All of a model but its transitions.
#[derive(Default)]
#[non_exhaustive]
pub struct Description {
    /// The states' names; without them, a state's name is its number.
    pub names: Option<Vec<String>>,
    /// Other names that find a state, where no state has them as its own.
    pub aliases: Vec<(String, State)>,
    /// The labels. Their states may come in any order.
    pub labels: Vec<Label>,
    /// The variables.
    pub variables: Vec<Variable>,
    /// Their values; needed if there are variables.
    pub valuation: Option<Box<dyn Valuation>>,
    /// The named constants.
    pub constants: Vec<(String, Constant)>,
    /// What the reader found worth telling.
    pub notices: Vec<Notice>,
    /// What whoever saves a model that the checker has made must know, such as a label's new name.
    pub notices_on_saving: Vec<Notice>,
    /// By the index of a label, the states in which it has no value, ascending.
    pub label_gaps: BTreeMap<usize, Vec<State>>,
    /// The index of the label that a state gets if no transition leaves it.
    pub deadlock_label: Option<usize>,
    /// The labels and variables that the format supplies where the file names none.
    pub implicit_names: Vec<String>,
    /// Whether the reader itself rounded a number, or met one that looks rounded.
    pub looks_rounded: bool,
    /// The reward structures.
    pub reward_structures: Vec<RewardStructure>,
    /// Whether the file lost the order in which those were declared, so that none is the first.
    pub has_unordered_rewards: bool,
}

impl Description {
    pub(crate) fn state_name(&self, state: State) -> Cow<'_, str> {
        match &self.names {
            Some(names) => Cow::Borrowed(&names[state as usize]),
            None => Cow::Owned(state.to_string()),
        }
    }
}

/// A named set of states.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    /// Its name.
    pub name: String,
    /// The states that have it, ascending.
    pub states: Vec<State>,
}

/// Where the values of variables come from.
pub trait Valuation: Send + Sync {
    /// The value of the variable at this index in `state`. A derived one may have none.
    fn value(&self, variable: usize, state: State) -> Result<Value, Error>;

    /// Why the label at this index has no value in `state`, which is one of its gaps.
    fn explain_gap(&self, _label: usize, _state: State) -> Option<Error> {
        None
    }

    /// A warning, if a value that [`Self::value`] gave for this variable was rounded.
    fn rounding_warning(&self, _variable: usize) -> Option<Notice> {
        None
    }
}
