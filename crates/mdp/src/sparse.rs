//! An MDP in compressed rows.

use std::ops::{Index, Range};

use hyperpctl_model::{Choice, State};

/// An MDP whose transitions have probabilities of type `P`, and whose choices have an `R`: the reward,
/// and whatever else goes by choice. Indexing gives that. A run stops at a state that has no choice.
///
/// It is made state by state: transitions are added until a choice is ended, and choices until a
/// state is.
#[derive(Debug)]
pub struct Mdp<P, R> {
    /// The choices of state i are from `first_choice[i]` up to `first_choice[i + 1]`.
    first_choice: Vec<u32>,
    /// The same for the transitions of each choice.
    first_transition: Vec<usize>,
    transitions: Vec<(State, P)>,
    rewards: Vec<R>,
}

impl<P, R> Default for Mdp<P, R> {
    fn default() -> Self {
        Self {
            first_choice: vec![0],
            first_transition: vec![0],
            transitions: Vec::new(),
            rewards: Vec::new(),
        }
    }
}

impl<P, R> Mdp<P, R> {
    /// No states yet, with room for so many `states`, `choices` and `transitions`.
    pub fn with_capacity(states: usize, choices: usize, transitions: usize) -> Self {
        let mut mdp = Self::default();
        mdp.first_choice.reserve_exact(states);
        mdp.first_transition.reserve_exact(choices);
        mdp.rewards.reserve_exact(choices);
        mdp.transitions.reserve_exact(transitions);
        mdp
    }

    /// Takes all states away, and keeps the memory.
    pub fn clear(&mut self) {
        self.first_choice.truncate(1);
        self.first_transition.truncate(1);
        self.transitions.clear();
        self.rewards.clear();
    }

    /// Adds to the choice that is ended next.
    #[inline]
    pub fn add_transition(&mut self, target: State, probability: P) {
        self.transitions.push((target, probability));
    }

    /// Adds a choice to the state that is ended next.
    #[inline]
    pub fn end_choice(&mut self, reward: R) {
        self.first_transition.push(self.transitions.len());
        self.rewards.push(reward);
    }

    /// Adds a state.
    #[inline]
    pub fn end_state(&mut self) {
        self.first_choice.push(self.rewards.len() as u32);
    }

    /// The number of states.
    #[inline]
    pub fn state_count(&self) -> usize {
        self.first_choice.len() - 1
    }

    /// The number of choices of all states.
    #[inline]
    pub fn choice_count(&self) -> usize {
        self.rewards.len()
    }

    /// The number of transitions of all choices.
    pub fn transition_count(&self) -> usize {
        self.transitions.len()
    }

    /// All states.
    #[inline]
    pub fn states(&self) -> Range<State> {
        0..self.state_count() as State
    }

    /// The choices of all states, for one state after another.
    pub fn all_choices(&self) -> impl Iterator<Item = Choice> + use<P, R> {
        (0..self.choice_count() as u32).map(Choice)
    }

    /// The choices of `state`.
    #[inline]
    pub fn choices(&self, state: State) -> impl ExactSizeIterator<Item = Choice> + use<P, R> {
        self.choice_numbers(state).map(Choice)
    }

    /// The numbers of those choices.
    #[inline]
    pub fn choice_numbers(&self, state: State) -> Range<u32> {
        self.first_choice[state as usize]..self.first_choice[state as usize + 1]
    }

    /// The transitions of a `choice`.
    #[inline]
    pub fn row(&self, choice: Choice) -> &[(State, P)] {
        self.rows(choice.0..choice.0 + 1)
    }

    /// The transitions of all choices of `state`.
    #[inline]
    pub fn transitions(&self, state: State) -> &[(State, P)] {
        self.rows(self.choice_numbers(state))
    }

    /// The targets of a `choice`.
    #[inline]
    pub fn successors(&self, choice: Choice) -> impl Iterator<Item = State> {
        self.row(choice).iter().map(|&(target, _)| target)
    }

    #[inline]
    fn rows(&self, choices: Range<u32>) -> &[(State, P)] {
        let start = self.first_transition[choices.start as usize];
        let end = self.first_transition[choices.end as usize];
        &self.transitions[start..end]
    }
}

impl<P, R> Index<Choice> for Mdp<P, R> {
    type Output = R;

    #[inline]
    fn index(&self, choice: Choice) -> &R {
        &self.rewards[choice.index()]
    }
}

impl<R> Mdp<f64, R> {
    /// About this `reward`, plus the mean of the `values` of the successors of a `choice`.
    #[inline(always)]
    pub fn rounded_outcome(&self, choice: Choice, reward: f64, values: &[f64]) -> f64 {
        let mut sum = reward;
        for &(target, probability) in self.row(choice) {
            sum += probability * values[target as usize];
        }
        sum
    }
}
