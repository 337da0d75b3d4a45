//! Pushes probability mass through a chain, one component after another.
//!
//! The expected visits x of the states of a component satisfy x = Aᵀx + e, where A has the probabilities
//! among them, and e is the mass that has come in. What leaves is x times the probabilities of the
//! exits. Components are taken from the highest down, so each has all its mass when its turn comes,
//! and one that the start does not reach costs nothing.

use std::collections::BinaryHeap;
use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State, Weight};

use super::components::{Component, Components};
use crate::work::Work;

/// A number that is not negative. One that is not 0 never becomes 0, so masses also tell the graph.
pub(super) trait Mass: Clone {
    /// What solves the systems of the components.
    type Solver: Solver<Self>;

    const ZERO: Self;
    const ONE: Self;

    fn is_zero(&self) -> bool;

    fn add(&mut self, other: Self);

    fn times(&self, other: &Self) -> Self;

    fn times_weight(&self, chain: &Chain, weight: Weight) -> Self;

    /// 1 over a number that is either a sum of probabilities of the chain, or at least 1.
    fn reciprocal(&self) -> Self;
}

pub(super) trait Solver<M> {
    /// The expected visits of the ascending `states`, which every run leaves, given the mass that has
    /// come in. If they are a whole `component`, the same system may come again.
    fn visits(
        &mut self,
        chain: &Chain,
        states: &[State],
        component: Option<Component>,
        inflow: Vec<M>,
        work: &mut Work,
    ) -> Result<Vec<M>, Halt>;

    /// Halts if a `mass` has become too dear to go on with.
    fn allow(&self, mass: &M, work: &Work) -> Result<(), Halt>;
}

/// Why a pass has not come to its end.
pub(super) enum Halt {
    /// Its fractions would take more work than it was allowed.
    TooDear,
    Limit(Limit),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// What a pass leaves behind.
pub(super) enum Deposit<M> {
    /// The expected visits of a state that runs leave for good.
    Visits(State, M),
    /// The probability of ending in a bottom component.
    Absorbed(Component, M),
    /// The probability of being held up in a state.
    Held(State, M),
}

/// What becomes of the mass that comes to a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Passage {
    Free,
    /// It goes no further.
    Held,
    /// Nothing is asked of it. This is the same for all states of a component.
    Dropped,
}

pub(super) struct Flow<M: Mass> {
    pub(super) chain: Arc<Chain>,
    pub(super) components: Arc<Components>,
    pub(super) solver: M::Solver,
    /// The mass that has come to each state, and has yet to go on.
    masses: Vec<M>,
    /// The components that have any.
    waiting: BinaryHeap<Component>,
    is_waiting: Vec<bool>,
}

impl<M: Mass> Flow<M> {
    pub(super) fn new(chain: Arc<Chain>, components: Arc<Components>, solver: M::Solver) -> Self {
        Self {
            masses: vec![M::ZERO; chain.states()],
            waiting: BinaryHeap::new(),
            is_waiting: vec![false; components.count()],
            chain,
            components,
            solver,
        }
    }

    /// Adds some `mass`, which is not 0, to a `state`.
    #[inline]
    pub(super) fn pour(&mut self, state: State, mass: M) {
        self.masses[state as usize].add(mass);
        let component = self.components.of_state(state);
        if !std::mem::replace(&mut self.is_waiting[component.index()], true) {
            self.waiting.push(component);
        }
    }

    /// Lets all the mass flow as far as its `passage` allows. Even after a halt, none is left.
    pub(super) fn drain(
        &mut self,
        passage: impl Fn(State) -> Passage,
        mut deposit: impl FnMut(Deposit<M>),
        work: &mut Work,
    ) -> Result<(), Halt> {
        let chain = self.chain.clone();
        let components = self.components.clone();
        let mut result = Ok(());
        let mut count = 0;
        while let Some(component) = self.waiting.pop() {
            count += 1;
            let states = components.states(component);
            if result.is_ok() {
                result = match work.budget.tick_unreported(count) {
                    Ok(()) => self.pass(&chain, states, &passage, &mut deposit, work),
                    Err(limit) => Err(limit.into()),
                };
            }
            for &state in states {
                let mass = self.take(state);
                if result.is_ok() && !mass.is_zero() {
                    deposit(Deposit::Held(state, mass));
                }
            }
            self.is_waiting[component.index()] = false;
        }
        result
    }

    #[inline]
    fn take(&mut self, state: State) -> M {
        std::mem::replace(&mut self.masses[state as usize], M::ZERO)
    }

    /// Passes on the mass of the free ones among the `states` of a component.
    #[inline]
    fn pass(
        &mut self,
        chain: &Chain,
        states: &[State],
        passage: &impl Fn(State) -> Passage,
        deposit: &mut impl FnMut(Deposit<M>),
        work: &mut Work,
    ) -> Result<(), Halt> {
        let component = self.components.of_state(states[0]);
        let is_free = |state: &State| passage(*state) == Passage::Free;
        let is_whole = states.iter().all(is_free);
        if is_whole && self.components.is_bottom(component) {
            let mut total = M::ZERO;
            for &state in states {
                total.add(self.take(state));
            }
            deposit(Deposit::Absorbed(component, total));
            return Ok(());
        }

        let mut leave = |flow: &mut Self, state: State, visits: M, work: &Work| {
            flow.solver.allow(&visits, work)?;
            for (target, weight) in chain.row(state) {
                let is_exit = match passage(target) {
                    Passage::Free => flow.components.of_state(target) != component,
                    Passage::Held => true,
                    Passage::Dropped => false,
                };
                if is_exit {
                    flow.pour(target, visits.times_weight(chain, weight));
                }
            }
            deposit(Deposit::Visits(state, visits));
            Ok(())
        };
        match *states {
            [state] if is_whole => {
                let visits = visits_of_single(chain, state, self.take(state));
                leave(self, state, visits, work)
            }
            [_] => Ok(()),
            _ => {
                let free: Vec<State> = states.iter().copied().filter(is_free).collect();
                let inflow = free.iter().map(|&state| self.take(state)).collect();
                let whole = is_whole.then_some(component);
                let visits = self.solver.visits(chain, &free, whole, inflow, work)?;
                for (state, visits) in free.into_iter().zip(visits) {
                    if !visits.is_zero() {
                        leave(self, state, visits, work)?;
                    }
                }
                Ok(())
            }
        }
    }
}

/// The expected visits of a state that is on no cycle but a self-loop. Dividing by the probability of
/// its other transitions, and not by 1 minus that of the loop, subtracts nothing.
#[inline]
fn visits_of_single<M: Mass>(chain: &Chain, state: State, inflow: M) -> M {
    if chain.weight(state, state).is_none() {
        return inflow;
    }
    let mut leaving = M::ZERO;
    for (_, weight) in chain.row(state).filter(|&(target, _)| target != state) {
        leaving.add(M::ONE.times_weight(chain, weight));
    }
    inflow.times(&leaving.reciprocal())
}
