//! The sets of states that variables range over, each kept once.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, State};
use rustc_hash::FxHashMap;

use super::bindings::{Binding, Bindings};
use crate::formula::truth::TruthByBounds;
use crate::formula::typed::Var;
use crate::plan::NodeId;

/// A set of states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DomainId(pub(crate) u32);

impl DomainId {
    /// The set of all the model's states.
    pub(crate) const ALL: Self = Self(0);
}

pub(crate) struct Domains {
    /// Each ascends.
    sets: Vec<Arc<[State]>>,
    ids: FxHashMap<Arc<[State]>, DomainId>,
    reached_from: FxHashMap<DomainId, DomainId>,
    /// For the guards of the current question.
    by_guard: FxHashMap<NodeId, Admitted>,
}

/// The states that a guard does not rule out.
#[derive(Clone, Copy)]
pub(crate) struct Admitted {
    pub(crate) domain: DomainId,
    /// Whether the guard holds in all of them. Otherwise it is open in some.
    pub(crate) is_certain: bool,
}

impl Domains {
    pub(crate) fn new(states: usize) -> Self {
        Self {
            sets: vec![(0..states as State).collect()],
            ids: FxHashMap::default(),
            reached_from: FxHashMap::default(),
            by_guard: FxHashMap::default(),
        }
    }

    /// Forgets the guards, whose nodes belong to the last question's plan.
    pub(crate) fn begin_question(&mut self) {
        self.by_guard.clear();
    }

    pub(crate) fn states(&self, domain: DomainId) -> &Arc<[State]> {
        &self.sets[domain.0 as usize]
    }

    /// The domain of these ascending states.
    pub(crate) fn intern(&mut self, states: Vec<State>) -> DomainId {
        if states.len() == self.states(DomainId::ALL).len() {
            return DomainId::ALL;
        }
        *self.ids.entry(states.into()).or_insert_with_key(|states| {
            self.sets.push(states.clone());
            DomainId(self.sets.len() as u32 - 1)
        })
    }

    /// The states that a variable is going through.
    pub(crate) fn of_variable(&mut self, var: Var, bindings: &Bindings) -> DomainId {
        match bindings[var] {
            Binding::Member(_, domain) => domain,
            _ => self.intern(vec![bindings.state(var)]),
        }
    }

    /// The states that `domain` reaches in the model's `chain`, its own included.
    pub(crate) fn reached_from(
        &mut self,
        domain: DomainId,
        chain: &Chain,
        budget: &Budget,
    ) -> Result<DomainId, Limit> {
        if let Some(&known) = self.reached_from.get(&domain) {
            return Ok(known);
        }
        let reached = self.intern(chain.reach(self.states(domain), budget)?);
        self.reached_from.insert(domain, reached);
        Ok(reached)
    }

    /// What `guard` admits, if that is known.
    pub(crate) fn admitted_by(&self, guard: NodeId) -> Option<Admitted> {
        if guard == NodeId::TRUE {
            return Some(Admitted { domain: DomainId::ALL, is_certain: true });
        }
        self.by_guard.get(&guard).copied()
    }

    /// Adds a `guard` that has these `truths` in the model's states.
    pub(crate) fn add_guard(&mut self, guard: NodeId, truths: &[TruthByBounds]) -> Admitted {
        let states = (0..truths.len() as State).filter(|&state| !truths[state as usize].is_false());
        let admitted = Admitted {
            domain: self.intern(states.collect()),
            is_certain: !truths.contains(&TruthByBounds::Open(())),
        };
        self.by_guard.insert(guard, admitted);
        admitted
    }
}
