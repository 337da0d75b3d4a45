//! The choices of a Markov decision process (MDP): several distributions for one state.

use std::num::NonZeroU32;
use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_number::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::chain::{Chain, Rows};
use crate::state::State;
use crate::weights::Weight;

/// A choice, as its number among those of all states. Those of one state are consecutive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Choice(pub u32);

impl Choice {
    /// Its number, from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The name of an action in one model. It comes from [`Builder::action`](crate::Builder::action).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Action(NonZeroU32);

impl Action {
    pub(crate) fn at(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// The action of each choice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Actions {
    /// The distinct names, by the index of their [`Action`].
    pub(crate) names: Vec<String>,
    pub(crate) of_choice: Vec<Option<Action>>,
}

impl Actions {
    pub(crate) fn of(&self, choice: Choice) -> Option<&str> {
        Some(&self.names[self.of_choice[choice.index()]?.index()])
    }
}

/// Each state has one choice or more, and each choice is a distribution over the states.
#[derive(Debug)]
pub struct Choices {
    /// The choices of state i are from `first[i]` up to `first[i + 1]`.
    first: Vec<u32>,
    /// A row for each choice. Its targets are states, so unlike other chains it is not square.
    rows: Chain,
    actions: Actions,
    mixed: Arc<Chain>,
}

impl Choices {
    pub(crate) fn new(
        first: Vec<u32>,
        rows: Chain,
        actions: Actions,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mixed = Arc::new(mix(&first, &rows, budget)?);
        Ok(Self { first, rows, actions, mixed })
    }

    /// The number of states.
    #[inline]
    pub fn states(&self) -> usize {
        self.first.len() - 1
    }

    /// The number of choices of all states.
    pub fn count(&self) -> usize {
        self.rows.states()
    }

    /// The number of pairs of a choice and a state with a positive probability.
    pub fn transitions(&self) -> usize {
        self.rows.transitions()
    }

    /// The choices of `state`.
    #[inline]
    pub fn of(&self, state: State) -> impl ExactSizeIterator<Item = Choice> + Clone + use<> {
        (self.first[state as usize]..self.first[state as usize + 1]).map(Choice)
    }

    /// The first choice of `state`.
    #[inline]
    pub fn first(&self, state: State) -> Choice {
        Choice(self.first[state as usize])
    }

    /// The choice of `state` that follows its `choice`, unless that is the last.
    #[inline]
    pub fn after(&self, state: State, choice: Choice) -> Option<Choice> {
        let next = choice.0 + 1;
        if next < self.first[state as usize + 1] { Some(Choice(next)) } else { None }
    }

    /// The targets of a `choice`, ascending.
    #[inline]
    pub fn successors(&self, choice: Choice) -> &[State] {
        self.rows.successors(choice.0)
    }

    /// The transitions of a `choice`.
    #[inline]
    pub fn row(
        &self,
        choice: Choice,
    ) -> impl ExactSizeIterator<Item = (State, Weight)> + Clone + '_ {
        self.rows.row(choice.0)
    }

    /// The probability that `weight` stands for.
    #[inline]
    pub fn exact(&self, weight: Weight) -> &Rational {
        self.rows.exact(weight)
    }

    /// The `f64` nearest to that probability. It may be 0 though the probability is not.
    #[inline]
    pub fn rounded(&self, weight: Weight) -> f64 {
        self.rows.rounded(weight)
    }

    /// The most transitions that one choice has.
    pub fn widest_row(&self) -> usize {
        self.rows.widest_row()
    }

    /// The action of a `choice`, if it has one.
    pub fn action(&self, choice: Choice) -> Option<&str> {
        self.actions.of(choice)
    }

    /// What a `choice` of `state` is called: its action if no other choice there has it, and
    /// otherwise its number there, from 0.
    pub fn name(&self, state: State, choice: Choice) -> String {
        self.names(state).swap_remove(choice.index() - self.first(state).index())
    }

    /// The [`Self::name`] of each choice of `state`. They all differ: should an action spell the
    /// number that another choice goes by, every choice of the state goes by its number.
    pub fn names(&self, state: State) -> Vec<String> {
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        for action in self.of(state).filter_map(|choice| self.action(choice)) {
            *uses.entry(action).or_default() += 1;
        }

        let mut names = Vec::new();
        for (number, choice) in self.of(state).enumerate() {
            names.push(match self.action(choice) {
                Some(action) if uses[action] == 1 => action.to_owned(),
                _ => number.to_string(),
            });
        }

        let distinct: FxHashSet<&String> = names.iter().collect();
        if distinct.len() == names.len() {
            return names;
        }
        (0..names.len()).map(|number| number.to_string()).collect()
    }

    /// The matrix with a row for each choice, at its [`Choice::index`]. It is not square.
    pub fn matrix(&self) -> &Chain {
        &self.rows
    }

    /// The chain in which a state takes each of its choices with the same probability. Its graph has
    /// every transition that some scheduler can take.
    pub fn mixed(&self) -> &Arc<Chain> {
        &self.mixed
    }

    /// The chain in which state i takes the choice `chosen[i]`.
    pub fn chain_under(&self, chosen: &[Choice]) -> Chain {
        let mut rows = Rows::default();
        for &choice in chosen {
            rows.push_entries(self.row(choice));
        }
        self.rows.with_rows(rows)
    }

    /// So many `copies` side by side. Each has its states and choices after those of the one before.
    pub(crate) fn repeated(&self, copies: usize, budget: &Budget) -> Result<Self, Limit> {
        let mut first = vec![0];
        let mut rows = Rows::default();
        for copy in 0..copies {
            let choice_offset = (copy * self.count()) as u32;
            let state_offset = (copy * self.states()) as State;
            first.extend(self.first[1..].iter().map(|end| choice_offset + end));
            for choice in (0..self.count() as u32).map(Choice) {
                rows.push_entries(
                    self.row(choice).map(|(target, weight)| (state_offset + target, weight)),
                );
            }
        }
        let actions = Actions {
            names: self.actions.names.clone(),
            of_choice: self.actions.of_choice.repeat(copies),
        };
        Self::new(first, self.rows.with_rows(rows), actions, budget)
    }
}

fn mix(first: &[u32], choices: &Chain, budget: &Budget) -> Result<Chain, Limit> {
    let mut weights = choices.weight_table();
    let mut shares = FxHashMap::default();
    let mut rows = Rows::with_capacity(first.len() - 1, choices.transitions());
    let mut row = Vec::new();
    for (state, ends) in first.windows(2).enumerate() {
        budget.tick_unreported(state)?;
        let count = ends[1] - ends[0];
        if count == 1 {
            rows.push_entries(choices.row(ends[0]));
            continue;
        }

        let share = *shares
            .entry(count)
            .or_insert_with(|| weights.intern(Rational::ONE / Rational::from(count)));
        row.clear();
        for choice in ends[0]..ends[1] {
            row.extend(
                choices
                    .row(choice)
                    .map(|(target, weight)| (target, weights.product(weight, share))),
            );
        }
        weights.merge(&mut row);
        rows.push(&row);
    }
    Ok(rows.finish(weights))
}
