//! Backward search in the graph of an MDP, however small its probabilities are.
//!
//! A set of states is a truth for each state, and a set of choices one for each choice.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Choice, State};

use crate::sparse::Mdp;

/// The transitions of an MDP, listed backwards. Its searches take only the choices that are
/// *allowed*, which at first are all.
pub struct Graph<'a, P, R> {
    pub(crate) mdp: &'a Mdp<P, R>,
    pub(crate) budget: &'a Budget,
    /// The state of each choice.
    owners: Vec<State>,
    pub(crate) is_allowed: Vec<bool>,
    /// The choices that can lead to state i are at `offsets[i]..offsets[i + 1]` in `sources`, ascending.
    offsets: Vec<usize>,
    sources: Vec<Choice>,
}

/// The states that are not in a `set`.
pub(crate) fn complement(mut set: Vec<bool>) -> Vec<bool> {
    for is_member in &mut set {
        *is_member = !*is_member;
    }
    set
}

impl<'a, P, R> Graph<'a, P, R> {
    /// Gets ready for searches of an `mdp`, which keep within the `budget`.
    pub fn new(mdp: &'a Mdp<P, R>, budget: &'a Budget) -> Self {
        // This is a counting sort. The running totals are the ends of the lists, and filling each
        // list from its end leaves its start.
        let mut offsets = vec![0; mdp.state_count() + 1];
        let mut owners = Vec::with_capacity(mdp.choice_count());
        for state in mdp.states() {
            owners.extend(mdp.choices(state).map(|_| state));
            for &(target, _) in mdp.transitions(state) {
                offsets[target as usize] += 1;
            }
        }
        for index in 1..offsets.len() {
            offsets[index] += offsets[index - 1];
        }

        let mut sources = vec![Choice(0); mdp.transition_count()];
        for choice in (0..mdp.choice_count() as u32).rev().map(Choice) {
            for target in mdp.successors(choice) {
                offsets[target as usize] -= 1;
                sources[offsets[target as usize]] = choice;
            }
        }
        Self { mdp, budget, is_allowed: vec![true; owners.len()], owners, offsets, sources }
    }

    /// From now on, just these choices are allowed.
    pub fn allow(&mut self, is_allowed: impl Fn(State, Choice) -> bool) {
        self.is_allowed = self.choices().map(|(state, choice)| is_allowed(state, choice)).collect();
    }

    /// Every choice, allowed or not, after its state.
    pub(crate) fn choices(&self) -> impl Iterator<Item = (State, Choice)> {
        self.owners.iter().enumerate().map(|(index, &state)| (state, Choice(index as u32)))
    }

    /// Adds states to a `set`, breadth first, until none is left to add. A state is added once an
    /// allowed choice of it can lead into the set, and `admits` says so of the two.
    #[inline]
    pub fn search_backward(
        &self,
        mut set: Vec<bool>,
        mut admits: impl FnMut(State, Choice) -> bool,
    ) -> Result<Vec<bool>, Limit> {
        let mut queue: Vec<State> =
            self.mdp.states().filter(|&state| set[state as usize]).collect();
        let mut done = 0;
        while let Some(&target) = queue.get(done) {
            let sources = self.offsets[target as usize]..self.offsets[target as usize + 1];
            for &choice in &self.sources[sources] {
                let state = self.owners[choice.index()];
                if !set[state as usize] && self.is_allowed[choice.index()] && admits(state, choice)
                {
                    set[state as usize] = true;
                    queue.push(state);
                }
            }
            done += 1;
            self.budget.tick_unreported(done)?;
        }
        Ok(set)
    }

    /// The states from which every scheduler of live choices can reach a `set`.
    ///
    /// It drops the live choices that can lead into the set, and adds each state that so loses its
    /// last one. The choices of the states that were in the set stay as they are. Live choices are allowed.
    pub(crate) fn attractor(
        &self,
        set: Vec<bool>,
        is_live: &mut [bool],
    ) -> Result<Vec<bool>, Limit> {
        let mut live_counts = vec![0u32; set.len()];
        for (&state, &is_live) in self.owners.iter().zip(&*is_live) {
            live_counts[state as usize] += u32::from(is_live);
        }
        self.search_backward(set, |state, choice| {
            if !std::mem::replace(&mut is_live[choice.index()], false) {
                return false;
            }
            live_counts[state as usize] -= 1;
            live_counts[state as usize] == 0
        })
    }

    /// The allowed choices that can lead to another state.
    pub(crate) fn moving_choices(&self) -> Vec<bool> {
        let is_moving = |(state, choice): (State, Choice)| {
            self.is_allowed[choice.index()] && self.mdp.successors(choice).any(|next| next != state)
        };
        self.choices().map(is_moving).collect()
    }
}
