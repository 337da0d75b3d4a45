//! Breadth-first search over states.

use hyperpctl_limits::{Budget, Limit};

use crate::state::State;

/// A breadth-first search on any graph whose states are numbered from 0.
///
/// The caller takes one state after another, and adds those that it leads to. So the same search
/// goes forward or backward, within a set of states, or down to some depth.
#[derive(Clone, Debug)]
pub struct Search {
    /// The states in the order in which they were added. Those from `taken` on are the queue.
    found: Vec<State>,
    taken: usize,
    /// For each state, 1 more than its index in `found`; 0 if it is not there.
    ranks: Vec<u32>,
    /// The number of depths from which a state has been taken.
    depths: u64,
    /// Where the states of the last of those depths end in `found`.
    end_of_depth: usize,
}

impl Search {
    /// A search from some `roots`, in a graph with so many `states`.
    pub fn new(states: usize, roots: impl IntoIterator<Item = State>) -> Self {
        let mut search = Self {
            found: Vec::new(),
            taken: 0,
            ranks: vec![0; states],
            depths: 0,
            end_of_depth: 0,
        };
        search.extend(roots);
        search
    }

    /// Starts again from other `roots`, in time proportional to what has been found.
    pub fn restart(&mut self, roots: impl IntoIterator<Item = State>) {
        for state in self.found.drain(..) {
            self.ranks[state as usize] = 0;
        }
        self.taken = 0;
        self.depths = 0;
        self.end_of_depth = 0;
        self.extend(roots);
    }

    /// Queues `state` unless it has been found before, and tells whether it is new.
    #[inline]
    pub fn add(&mut self, state: State) -> bool {
        let is_new = !self.contains(state);
        if is_new {
            self.found.push(state);
            self.ranks[state as usize] = self.found.len() as u32;
        }
        is_new
    }

    /// Takes the next state from the queue.
    #[inline]
    pub fn next_state(&mut self) -> Option<State> {
        let &state = self.found.get(self.taken)?;
        if self.taken == self.end_of_depth {
            self.depths += 1;
            self.end_of_depth = self.found.len();
        }
        self.taken += 1;
        Some(state)
    }

    /// The number of steps from the roots to the state that was taken last. A state that is added
    /// to an empty queue is one step further than all before it.
    #[inline]
    pub fn depth(&self) -> u64 {
        self.depths.saturating_sub(1)
    }

    /// Goes on to the end, in the graph in which each state has these `successors`.
    #[inline]
    pub fn finish<I: IntoIterator<Item = State>>(
        &mut self,
        budget: &Budget,
        mut successors: impl FnMut(State) -> I,
    ) -> Result<(), Limit> {
        while let Some(state) = self.next_state() {
            budget.tick_unreported(self.taken)?;
            self.extend(successors(state));
        }
        Ok(())
    }

    /// The states that have been added, in that order.
    #[inline]
    pub fn found(&self) -> &[State] {
        &self.found
    }

    /// Whether `state` has been added.
    #[inline]
    pub fn contains(&self, state: State) -> bool {
        self.ranks[state as usize] != 0
    }

    /// The index in [`Self::found`] of a `state` that is there.
    #[inline]
    pub fn index(&self, state: State) -> usize {
        self.ranks[state as usize] as usize - 1
    }
}

impl Extend<State> for Search {
    #[inline]
    fn extend<I: IntoIterator<Item = State>>(&mut self, states: I) {
        for state in states {
            self.add(state);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The states in their order, each with its depth, where a state leads to its double and the next.
    fn depths(search: &mut Search) -> Vec<(State, u64)> {
        let mut depths = Vec::new();
        while let Some(state) = search.next_state() {
            depths.push((state, search.depth()));
            search.extend([2 * state % 8, (state + 1) % 8]);
        }
        depths
    }

    #[test]
    fn each_state_is_taken_once_at_its_distance_from_the_nearest_root() {
        let mut search = Search::new(9, [1, 1]);
        let from_one = [(1, 0), (2, 1), (4, 2), (3, 2), (0, 3), (5, 3), (6, 3), (7, 4)];
        assert_eq!(depths(&mut search), from_one);
        assert_eq!(search.index(3), 3);
        assert!(!search.contains(8));

        search.restart([7, 3]);
        assert!(!search.contains(1));
        let from_two = [(7, 0), (3, 0), (6, 1), (0, 1), (4, 1), (1, 2), (5, 2), (2, 3)];
        assert_eq!(depths(&mut search), from_two);
    }
}
