//! The transitions of a chain or an MDP, seen alike: each choice is a row, and in a chain each state
//! has one.

use std::ops::Range;

use hyperpctl_model::{Chain, Choice, Choices, MarkovModel, Origin, State, Weight};

#[derive(Clone, Copy)]
pub(crate) struct ChoiceMatrix<'a> {
    /// A row for each choice.
    pub(crate) rows: &'a Chain,
    choices: Option<&'a Choices>,
}

/// One choice of a state.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    matrix: ChoiceMatrix<'a>,
    pub(crate) origin: Origin,
    /// Its index among the choices of all states.
    pub(crate) index: u32,
}

impl<'a> ChoiceMatrix<'a> {
    /// Where schedulers have made the choices of `model`, this is the chain that they leave.
    pub(crate) fn of(model: &'a MarkovModel) -> Self {
        Self::new(model.chain(), model.open_choices().map(|choices| &**choices))
    }

    /// That of the `choices`, or without any that of the `chain`.
    pub(crate) fn new(chain: &'a Chain, choices: Option<&'a Choices>) -> Self {
        Self { rows: choices.map_or(chain, Choices::matrix), choices }
    }

    pub(crate) fn is_mdp(self) -> bool {
        self.choices.is_some()
    }

    pub(crate) fn states(self) -> usize {
        self.choices.map_or(self.rows.states(), Choices::states)
    }

    pub(crate) fn row_count(self) -> usize {
        self.rows.states()
    }

    /// The choices of `state`.
    pub(crate) fn rows_of(self, state: State) -> impl ExactSizeIterator<Item = Row<'a>> {
        let indices = self.indices(state);
        let first = indices.start;
        indices.map(move |index| Row {
            matrix: self,
            origin: Origin { state, choice: index - first },
            index,
        })
    }

    /// The choices of one state after those of another.
    pub(crate) fn all_rows(self) -> impl Iterator<Item = Row<'a>> {
        (0..self.states() as State).flat_map(move |state| self.rows_of(state))
    }

    /// Whether there is such a choice, and it may lead to `target`.
    pub(crate) fn has_transition(self, origin: Origin, target: State) -> bool {
        match self.indices(origin.state).nth(origin.choice as usize) {
            Some(index) => self.rows.weight(index, target).is_some(),
            None => false,
        }
    }

    /// The choices of `state`, each with the name that tells it from the others. A lone choice
    /// without an action needs none.
    pub(crate) fn named_rows_of(
        self,
        state: State,
    ) -> impl Iterator<Item = (Row<'a>, Option<String>)> {
        let mut names = Vec::new();
        if let Some(choices) = self.choices
            && (choices.of(state).len() > 1 || choices.action(choices.first(state)).is_some())
        {
            names = choices.names(state);
        }
        let mut names = names.into_iter();
        self.rows_of(state).map(move |row| (row, names.next()))
    }

    /// Each of [`Self::all_rows`], with its name as in [`Self::named_rows_of`].
    pub(crate) fn all_named_rows(self) -> impl Iterator<Item = (Row<'a>, Option<String>)> {
        (0..self.states() as State).flat_map(move |state| self.named_rows_of(state))
    }

    fn indices(self, state: State) -> Range<u32> {
        match self.choices {
            Some(choices) => {
                let first = choices.first(state).0;
                first..first + choices.of(state).len() as u32
            }
            None => state..state + 1,
        }
    }
}

impl<'a> Row<'a> {
    pub(crate) fn transitions(self) -> impl ExactSizeIterator<Item = (State, Weight)> + 'a {
        self.matrix.rows.row(self.index)
    }

    pub(crate) fn action(self) -> Option<&'a str> {
        self.matrix.choices?.action(Choice(self.index))
    }

    /// Its action, if that is a word as PRISM's and Storm's files have them.
    pub(crate) fn plain_action(self) -> Option<&'a str> {
        self.action().filter(|action| {
            action.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && action.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
        })
    }
}
