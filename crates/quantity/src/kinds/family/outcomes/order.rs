//! The states that a start reaches before its outcome is certain, in topological order.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Chain, Rows, SccSearch, Search, State};
use hyperpctl_number::Rational;
use rustc_hash::FxHashMap;

/// What all starts reach. A state is an *end* if all its runs have the same member of the family,
/// and otherwise it is *open*.
pub(super) struct Order {
    pub(super) chain: Arc<Chain>,
    /// For each end, its member.
    member_of: Vec<Option<u32>>,
    /// The open states, component by component. Each component stands after all that it reaches.
    open: Vec<State>,
    /// For each open state, its index in `open`.
    ranks: Vec<u32>,
    /// For each open state on a cycle, the ranks of its component.
    cycles: FxHashMap<State, Range<u32>>,
}

/// What one start reaches. It is filled anew for each start, in time proportional to its size.
pub(super) struct Reach {
    /// The open states, each before those of the other components that it reaches; then the ends.
    states: Search,
    /// How many of them are open.
    open: usize,
    /// The number of transitions from the open states.
    pub(super) transitions: usize,
}

/// Why the search for components stops.
enum Stop {
    LargeComponent,
    Limit(Limit),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl Order {
    /// `None` if the `starts` reach a component of more than `largest` open states. `never` is the
    /// member of the runs that meet no outcome.
    pub(super) fn new(
        chain: Arc<Chain>,
        mut outcome_of: Vec<Option<u32>>,
        never: u32,
        starts: &[State],
        largest: usize,
        budget: &Budget,
    ) -> Result<Option<Self>, Limit> {
        budget.enter(Phase::GraphSearch);
        let mut open = Vec::new();
        let mut ranks = vec![0; chain.states()];
        let mut cycles = FxHashMap::default();

        // The search asks only about states that it has not met, and the report changes only others.
        let member_of = Cell::from_mut(outcome_of.as_mut_slice()).as_slice_of_cells();
        let has_no_member = |state: State| member_of[state as usize].get().is_none();
        let report = |component: &[State]| {
            let own_ranks = open.len() as u32..(open.len() + component.len()) as u32;
            for (&state, rank) in component.iter().zip(own_ranks.clone()) {
                ranks[state as usize] = rank;
            }
            // Every other open state that the component leads to has a lower rank.
            let is_inside = |state: State| ranks[state as usize] >= own_ranks.start;

            if let Some(member) = certain_member(&chain, component, is_inside, member_of, never) {
                for &state in component {
                    member_of[state as usize].set(Some(member));
                }
                return Ok(());
            }
            if component.len() > 1 || chain.successors(component[0]).contains(&component[0]) {
                if component.len() > largest {
                    return Err(Stop::LargeComponent);
                }
                cycles.extend(component.iter().map(|&state| (state, own_ranks.clone())));
            }
            open.extend_from_slice(component);
            Ok(())
        };

        match SccSearch::visit_all(&chain, starts.iter().copied(), has_no_member, budget, report) {
            Ok(()) => Ok(Some(Self { chain, member_of: outcome_of, open, ranks, cycles })),
            Err(Stop::LargeComponent) => Ok(None),
            Err(Stop::Limit(limit)) => Err(limit),
        }
    }

    /// The chain with one absorbing state for each of so many `members`, in place of its ends, and
    /// after those the open states.
    pub(super) fn contracted(&self, members: usize, budget: &Budget) -> Result<Chain, Limit> {
        let mut weight_table = self.chain.weight_table();
        let mut rows = Rows::default();
        let certain = weight_table.intern(Rational::ONE);
        for member in 0..members as State {
            rows.push(&[(member, certain)]);
        }

        let mut row = Vec::new();
        for (rank, &state) in self.open.iter().enumerate() {
            budget.tick_unreported(rank)?;
            row.clear();
            for (target, weight) in self.chain.row(state) {
                row.push((self.contracted_state(target, members), weight));
            }
            weight_table.merge(&mut row);
            rows.push(&row);
        }
        Ok(rows.finish(weight_table))
    }

    /// The number in [`Self::contracted`] of a `state` that a start reaches.
    pub(super) fn contracted_state(&self, state: State, members: usize) -> State {
        match self.member_of[state as usize] {
            Some(member) => member,
            None => members as State + self.ranks[state as usize],
        }
    }

    /// The component of an open `state`, in the order of a [`Reach`], if the state is on a cycle.
    #[inline]
    pub(super) fn cycle(&self, state: State) -> Option<impl Iterator<Item = State>> {
        let ranks = self.cycles.get(&state)?;
        Some(ranks.clone().rev().map(|rank| self.open[rank as usize]))
    }
}

/// The member of all runs from a `component`, if they have only one. The components that it reaches
/// have been dealt with.
///
/// A run almost surely leaves a component that can be left. In any other it stays for ever, and
/// meets no outcome.
fn certain_member(
    chain: &Chain,
    component: &[State],
    is_inside: impl Fn(State) -> bool,
    member_of: &[Cell<Option<u32>>],
    never: u32,
) -> Option<u32> {
    let mut found = None;
    for &state in component {
        for &successor in chain.successors(state) {
            match member_of[successor as usize].get() {
                None if is_inside(successor) => {}
                None => return None,
                Some(member) if found.is_some_and(|other| other != member) => return None,
                Some(member) => found = Some(member),
            }
        }
    }
    Some(found.unwrap_or(never))
}

impl Reach {
    pub(super) fn new(order: &Order) -> Self {
        Self { states: Search::new(order.chain.states(), []), open: 0, transitions: 0 }
    }

    /// Becomes what `start` reaches.
    pub(super) fn explore(
        &mut self,
        order: &Order,
        start: State,
        budget: &Budget,
    ) -> Result<(), Limit> {
        self.transitions = 0;
        let mut ranks = Vec::new();
        let mut ends = Vec::new();
        self.states.restart([start]);
        self.states.finish(budget, |state| {
            let mut successors: &[State] = &[];
            if order.member_of[state as usize].is_some() {
                ends.push(state);
            } else {
                ranks.push(order.ranks[state as usize]);
                successors = order.chain.successors(state);
                self.transitions += successors.len();
            }
            successors.iter().copied()
        })?;

        ranks.sort_unstable();
        self.open = ranks.len();
        let open_states = ranks.into_iter().rev().map(|rank| order.open[rank as usize]);
        self.states.restart(open_states.chain(ends));
        Ok(())
    }

    /// The number of its states.
    pub(super) fn size(&self) -> usize {
        self.states.found().len()
    }

    /// The index of one of its states.
    #[inline]
    pub(super) fn index(&self, state: State) -> usize {
        self.states.index(state)
    }

    /// The open states, which have the first indices.
    pub(super) fn open_states(&self) -> &[State] {
        &self.states.found()[..self.open]
    }

    /// Of the `masses` by index, those of the ends, each with its member.
    pub(super) fn at_ends<T>(&self, order: &Order, masses: Vec<T>) -> Vec<(u32, T)> {
        let member = |end: State| order.member_of[end as usize].expect("an end has a member");
        let ends = self.states.found().iter().zip(masses).skip(self.open);
        ends.map(|(&end, mass)| (member(end), mass)).collect()
    }
}
