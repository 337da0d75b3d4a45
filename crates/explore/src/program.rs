//! A program of guarded commands: its variables laid out, its names resolved and its types checked.

use std::collections::BTreeMap;

use hyperpctl_model::{Constant, Notice};
use hyperpctl_text::{Error, Span};

use crate::layout::Layout;
use crate::term::{Term, VariableId};

/// All that [`explore`](crate::explore) needs to build a model.
pub struct Program {
    /// What several enabled commands mean.
    pub model_type: ModelType,
    /// The variables.
    pub layout: Layout,
    /// The initial states.
    pub start: Start,
    /// The commands, in groups. A group is those of one module with one action, or with none.
    pub groups: Vec<Vec<Command>>,
    /// The sets of groups that fire together, in the order of the choices that they give.
    pub synchronisations: Vec<Synchronisation>,
    /// The labels, but for `init` and `deadlock`.
    pub labels: Vec<Named>,
    /// The terms that a property may use like variables.
    pub formulas: Vec<Named>,
    /// The reward structures.
    pub rewards: Vec<Rewards>,
    /// The constants that a property may use.
    pub constants: Vec<(String, Constant)>,
    /// What the reader found worth telling.
    pub warnings: Vec<Notice>,
    /// Whether it has a decimal that looks rounded.
    pub has_long_decimal: bool,
}

/// What several enabled commands mean.
#[derive(Clone, Copy, PartialEq)]
pub enum ModelType {
    /// They are chosen among uniformly.
    Dtmc,
    /// They are a nondeterministic choice.
    Mdp,
}

/// An index of [`Program::groups`].
#[derive(Clone, Copy, PartialEq)]
pub struct GroupId(pub usize);

/// Groups that synchronise: one enabled command of each fires.
pub struct Synchronisation {
    /// There is at least one, and no two update the same variable.
    pub groups: Vec<GroupId>,
    /// Its action, after any hiding and renaming.
    pub action: Option<String>,
}

impl Synchronisation {
    /// The number of its choices, given how many commands of each group are `enabled`. A count that
    /// saturates belongs to more successors than memory holds, so it is never used.
    #[inline]
    pub(crate) fn choices(&self, enabled: impl Fn(GroupId) -> usize) -> u128 {
        let mut ways: u128 = 1;
        for &group in &self.groups {
            match enabled(group) {
                0 => return 0,
                1 => {}
                several => ways = ways.saturating_mul(several as u128),
            }
        }
        ways
    }
}

/// The initial states.
pub enum Start {
    /// The one in which the variables hold these words.
    Values(Vec<i64>),
    /// All that satisfy this condition.
    Satisfying(Term),
}

/// A label or a formula.
#[expect(missing_docs, reason = "the fields' names say it all")]
pub struct Named {
    pub name: String,
    pub term: Term,
}

/// `guard -> branch + branch + …`
#[expect(missing_docs, reason = "the fields are the parts of that form")]
pub struct Command {
    pub guard: Term,
    pub branches: Vec<Branch>,
    pub span: Span,
}

/// `probability : assignment & assignment & …`
#[expect(missing_docs, reason = "the fields are the parts of that form")]
pub struct Branch {
    pub probability: Term,
    pub assignments: Vec<Assignment>,
}

/// `variable' = value`
#[expect(missing_docs, reason = "the fields are the parts of that form")]
pub struct Assignment {
    pub variable: VariableId,
    pub value: Term,
    pub span: Span,
}

/// A reward structure.
pub struct Rewards {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// Its items, or its fault.
    pub items: Result<RewardItems, Error>,
}

/// The items of a reward structure. The rewards of those that apply add up.
#[derive(Default)]
pub struct RewardItems {
    /// The items for being in a state.
    pub of_states: Vec<RewardItem>,
    /// The items for the choices with each action, or with none.
    pub by_action: BTreeMap<Option<String>, Vec<RewardItem>>,
    /// Whether they have a decimal that looks rounded.
    pub has_long_decimal: bool,
}

/// `guard : value`
#[expect(missing_docs, reason = "the fields are the parts of that form")]
pub struct RewardItem {
    pub guard: Term,
    pub value: Term,
}
