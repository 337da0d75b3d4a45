//! Sorts conjuncts into parts whose runs share no open state, and which are so independent.

use hyperpctl_model::State;

use super::position::Position;
use crate::circuit::{NodeId, Runs};

/// Some conjuncts, and the states on whose choices they can depend.
pub(super) struct Part {
    pub(super) conjuncts: Vec<NodeId>,
    pub(super) states: Vec<State>,
}

/// Sets of conjuncts, by their indices, as a union-find forest.
struct Sets(Vec<usize>);

impl Sets {
    fn root(&mut self, mut index: usize) -> usize {
        while self.0[index] != index {
            self.0[index] = self.0[self.0[index]];
            index = self.0[index];
        }
        index
    }

    fn join(&mut self, one: usize, other: usize) {
        let one = self.root(one);
        let other = self.root(other);
        self.0[one.max(other)] = one.min(other);
    }
}

pub(super) fn parts(conjuncts: &[NodeId], position: &Position) -> Vec<Part> {
    let graph = position.choices.mixed();
    let matters = leads_to_open_state(position);
    let mut sets = Sets((0..conjuncts.len()).collect());
    let mut owners: Vec<Option<usize>> = vec![None; graph.states()];

    // A search stops at a state that an earlier one has met, which has met all that follows too.
    for (index, &conjunct) in conjuncts.iter().enumerate() {
        let mut waiting = Vec::new();
        for literal in position.circuit.literals(&[conjunct]) {
            match &position.circuit.literal(literal).runs {
                Runs::These(runs) => waiting.extend(runs.iter().map(|run| run.start)),
                Runs::All => waiting.extend(0..graph.states() as State),
            }
        }
        while let Some(state) = waiting.pop() {
            match owners[state as usize] {
                _ if !matters[state as usize] => {}
                Some(owner) => sets.join(owner, index),
                None => {
                    owners[state as usize] = Some(index);
                    waiting.extend(graph.successors(state));
                    // Runs that meet the same class share a choice too.
                    match position.lookalikes.leader(state) {
                        _ if !position.is_open(state) => {}
                        leader if leader == state => {
                            waiting.extend(position.lookalikes.class_of(state))
                        }
                        leader => waiting.push(leader),
                    }
                }
            }
        }
    }

    let mut parts: Vec<Part> =
        conjuncts.iter().map(|_| Part { conjuncts: Vec::new(), states: Vec::new() }).collect();
    for (index, &conjunct) in conjuncts.iter().enumerate() {
        parts[sets.root(index)].conjuncts.push(conjunct);
    }
    for (owner, state) in owners.into_iter().zip(0..) {
        if let Some(owner) = owner {
            parts[sets.root(owner)].states.push(state);
        }
    }
    parts.retain(|part| !part.conjuncts.is_empty());
    parts
}

/// For each state, whether it is open or its fixed choices can lead to one that is.
fn leads_to_open_state(position: &Position) -> Vec<bool> {
    let mut predecessors = vec![Vec::new(); position.choices.states()];
    let mut waiting = Vec::new();
    for (fixed, state) in position.fixed().iter().zip(0..) {
        match fixed {
            None => waiting.push(state),
            Some(choice) => {
                for &next in position.choices.successors(*choice) {
                    predecessors[next as usize].push(state);
                }
            }
        }
    }
    let mut leads_there = vec![false; predecessors.len()];
    while let Some(state) = waiting.pop() {
        if !std::mem::replace(&mut leads_there[state as usize], true) {
            waiting.extend(&predecessors[state as usize]);
        }
    }
    leads_there
}
