//! The row of a reading without a step bound, from what a flow leaves behind.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::{Rows, Search, State};
use rustc_hash::FxHashMap;

use super::components::Component;
use super::distribution::{Distribution, Reading};
use super::flow::{Deposit, Flow, Halt, Mass, Passage, Solver};
use super::row::Row;
use crate::kinds::reward::popularity;
use crate::lazy::Lazy;
use crate::work::Work;

/// Makes the rows of one distribution, in one kind of number.
pub(super) struct Reader<M: Mass> {
    pub(super) flow: Flow<M>,
    key_of: Arc<[u32]>,
    reading: Reading,
    /// The long-run share of each key, in the bottom components that have been met and have several.
    shares: FxHashMap<Component, Row<M>>,
    /// How often each state is visited, roughly.
    popularity: Lazy<Vec<f64>>,
    predecessors: Lazy<Rows>,
}

/// What one start gives.
pub(super) struct Read<M> {
    /// The values that are finite.
    pub(super) row: Row<M>,
    /// The keys that are visited for ever, if visits are asked for. They ascend.
    pub(super) endless: Vec<u32>,
    /// The bottom component in which all runs end, if there is one.
    pub(super) only_end: Option<Component>,
}

/// What a pass that holds no run up leaves behind.
struct Deposits<M> {
    visits: Vec<(State, M)>,
    ends: Vec<(Component, M)>,
}

impl<M: Mass> Reader<M> {
    pub(super) fn new(distribution: &Distribution, solver: M::Solver) -> Self {
        let components = distribution.components.clone().expect("there is no step bound");
        Self {
            flow: Flow::new(distribution.chain.clone(), components, solver),
            key_of: distribution.key_of.clone(),
            reading: distribution.reading.clone(),
            shares: FxHashMap::default(),
            popularity: Lazy::default(),
            predecessors: Lazy::default(),
        }
    }

    pub(super) fn read(&mut self, start: State, work: &mut Work) -> Result<Read<M>, Halt> {
        let mut deposits = Deposits { visits: Vec::new(), ends: Vec::new() };
        let needs_visits = self.reading != Reading::LongRun;
        let deposit = |deposit| match deposit {
            Deposit::Visits(state, mass) if needs_visits => deposits.visits.push((state, mass)),
            Deposit::Absorbed(component, mass) => deposits.ends.push((component, mass)),
            Deposit::Visits(..) | Deposit::Held(..) => {}
        };
        self.flow.pour(start, M::ONE);
        self.flow.drain(|_| Passage::Free, deposit, work)?;

        let only_end = if let [(only, _)] = deposits.ends[..] { Some(only) } else { None };
        let mut endless = Vec::new();
        let parts = match self.reading {
            Reading::LongRun => self.long_run(deposits.ends, work)?,
            Reading::Visits => {
                endless.extend(self.recurrent_states(&deposits).map(|state| self.key(state)));
                endless.sort_unstable();
                endless.dedup();
                let parts =
                    deposits.visits.into_iter().map(|(state, mass)| (self.key(state), mass));
                parts.filter(|(key, _)| endless.binary_search(key).is_err()).collect()
            }
            _ => self.first_visits(start, &deposits, work)?,
        };
        Ok(Read { row: Row::collect(parts, M::add), endless, only_end })
    }

    fn key(&self, state: State) -> u32 {
        self.key_of[state as usize]
    }

    fn recurrent_states(&self, deposits: &Deposits<M>) -> impl Iterator<Item = State> {
        let states = |&(component, _): &(Component, M)| self.flow.components.states(component);
        deposits.ends.iter().flat_map(states).copied()
    }

    /// Divides the mass of each of these bottom components among its keys.
    fn long_run(
        &mut self,
        ends: Vec<(Component, M)>,
        work: &mut Work,
    ) -> Result<Vec<(u32, M)>, Halt> {
        let mut parts = Vec::new();
        for (component, mass) in ends {
            if !self.shares.contains_key(&component) {
                let states = self.flow.components.states(component);
                let key = self.key(states[0]);
                if states.iter().all(|&state| self.key(state) == key) {
                    parts.push((key, mass));
                    continue;
                }
                let shares = self.shares_in(component, work)?;
                self.shares.insert(component, shares);
            }
            let shares = self.shares[&component].entries();
            parts.extend(shares.map(|(key, share)| (key, mass.times(share))));
        }
        Ok(parts)
    }

    /// By the renewal theorem, the share of a state is its expected visits between two visits of a
    /// reference state, over those of all states. Any reference would be sound, but one that is seldom
    /// visited makes the system stiff.
    fn shares_in(&mut self, component: Component, work: &mut Work) -> Result<Row<M>, Halt> {
        let chain = self.flow.chain.clone();
        let mut states = self.flow.components.states(component).to_vec();
        let mut index = 0;
        if states.len() > work.settings.thresholds.dense_unknowns {
            let popularity = self.popularity.force(|| popularity(&chain, work.budget))?;
            let of = |index: &usize| popularity[states[*index] as usize];
            index =
                (0..states.len()).max_by(|own, other| of(own).total_cmp(&of(other))).unwrap_or(0);
        }
        let reference = states.remove(index);

        let from_reference = |&state: &State| match chain.weight(reference, state) {
            Some(weight) => M::ONE.times_weight(&chain, weight),
            None => M::ZERO,
        };
        let inflow = states.iter().map(from_reference).collect();
        let visits = self.flow.solver.visits(&chain, &states, None, inflow, work)?;

        let mut parts = vec![(self.key(reference), M::ONE)];
        parts.extend(states.iter().map(|&state| self.key(state)).zip(visits));
        let mut total = M::ZERO;
        for (_, visits) in &parts {
            total.add(visits.clone());
        }
        let scale = total.reciprocal();
        Ok(Row::collect(parts, M::add).map(|visits| visits.times(&scale)))
    }

    /// For each key, the probability of each state being the first with it that the run is in.
    ///
    /// That is the mass that a pass holds up there, if it holds up all runs at that key. Above the
    /// highest component with the key, such a pass is the plain one, whose `deposits` are known. And it
    /// matters only where the key can still be reached. So it is made on that *hull* alone.
    fn first_visits(
        &mut self,
        start: State,
        deposits: &Deposits<M>,
        work: &mut Work,
    ) -> Result<Vec<(u32, M)>, Halt> {
        // The states with visits come first, and so their indices here are those of their visits.
        let transient = deposits.visits.iter().map(|&(state, _)| state);
        let states = self.flow.chain.states();
        let reached = Search::new(states, transient.chain(self.recurrent_states(deposits)));
        let mut by_key = reached.found().to_vec();
        by_key.sort_by_key(|&state| self.key(state));

        let Self { flow, key_of, reading, predecessors, .. } = self;
        let predecessors = predecessors.force(|| Ok::<_, Limit>(flow.chain.predecessors()))?;
        let components = flow.components.clone();
        let mut hull = Search::new(states, []);
        let mut parts = Vec::new();
        for with_key in by_key.chunk_by(|&own, &next| key_of[own as usize] == key_of[next as usize])
        {
            work.budget.check()?;
            let key = key_of[with_key[0] as usize];
            let highest = with_key.iter().map(|&state| components.of_state(state)).max();
            hull.restart(with_key.iter().copied());
            while let Some(state) = hull.next_state() {
                if state == start {
                    flow.pour(state, M::ONE);
                }
                for (source, weight) in predecessors.row(state as usize) {
                    if !reached.contains(source) {
                        continue;
                    }
                    if Some(components.of_state(source)) <= highest {
                        hull.add(source);
                    } else {
                        let (_, visits) = &deposits.visits[reached.index(source)];
                        flow.pour(state, visits.times_weight(&flow.chain, weight));
                    }
                }
            }

            let passage = |state: State| match hull.contains(state) {
                false => Passage::Dropped,
                true if key_of[state as usize] == key => Passage::Held,
                true => Passage::Free,
            };
            let deposit = |deposit| {
                if let Deposit::Held(state, mass) = deposit {
                    parts.push((if *reading == Reading::FirstEntries { state } else { key }, mass));
                }
            };
            flow.drain(passage, deposit, work)?;
        }
        Ok(parts)
    }
}
