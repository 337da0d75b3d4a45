//! The choices that are fixed at a node of the search, and the bounds that are known there.

use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_mdp::Extreme;
use hyperpctl_model::{Choice, Choices, State};

use crate::bounds::{PreparedTerm, Scratch, Solution, TermMdp};
use crate::circuit::{Circuit, NodeId, TermId};
use crate::lookalikes::Lookalikes;

/// The trail keeps about so many earlier bounds. Those that it drops are found anew on the way back.
const MAX_KEPT_VALUES: usize = 1 << 21;

pub(super) struct Position<'a> {
    pub(super) circuit: &'a Circuit,
    pub(super) choices: &'a Choices,
    /// The states of one of these classes are all open, or all fixed to choices of one name.
    pub(super) lookalikes: &'a Lookalikes,
    /// For each state, its only choice if it has just one left.
    fixed: Vec<Option<Choice>>,
    /// The states that the search has fixed, in that order.
    decisions: Vec<State>,
    /// One for each term.
    slots: Vec<Slots>,
    /// For each node, whether it is known not to hold.
    is_refuted: Vec<bool>,
    /// What going back must undo, apart from the decisions.
    trail: Vec<Change>,
    scratch: Scratch,
}

/// The latest bounds on a term.
#[derive(Clone, Default)]
struct Slots {
    lower: Option<Slot>,
    upper: Option<Slot>,
}

/// Bounds that were the tightest after so many decisions.
#[derive(Clone)]
struct Slot {
    decisions: usize,
    bounds: Bounds,
}

#[derive(Clone)]
enum Bounds {
    Unbounded(Arc<Solution>),
    /// Those of a term with a last step, for each state.
    StepBounded(Arc<[f64]>),
}

enum Change {
    Slot(TermId, Extreme, Option<Slot>),
    Refuted(NodeId),
}

/// A position to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    decisions: usize,
    changes: usize,
}

impl Slots {
    #[inline]
    fn get(&self, side: Extreme) -> Option<&Slot> {
        match side {
            Extreme::Min => self.lower.as_ref(),
            Extreme::Max => self.upper.as_ref(),
        }
    }

    /// Puts a `slot` on one `side`, and gives the one that was there.
    #[inline]
    fn replace(&mut self, side: Extreme, slot: Option<Slot>) -> Option<Slot> {
        match side {
            Extreme::Min => std::mem::replace(&mut self.lower, slot),
            Extreme::Max => std::mem::replace(&mut self.upper, slot),
        }
    }
}

impl<'a> Position<'a> {
    pub(super) fn new(
        circuit: &'a Circuit,
        choices: &'a Choices,
        lookalikes: &'a Lookalikes,
    ) -> Self {
        let only = |state| (choices.of(state).len() == 1).then(|| choices.first(state));
        Self {
            circuit,
            choices,
            lookalikes,
            fixed: (0..choices.states() as State).map(only).collect(),
            decisions: Vec::new(),
            slots: vec![Slots::default(); circuit.terms.len()],
            is_refuted: vec![false; circuit.nodes.len()],
            trail: Vec::new(),
            scratch: Scratch::default(),
        }
    }

    /// The same position for another thread, which cannot go back from it.
    pub(super) fn fork(&self) -> Self {
        Self {
            fixed: self.fixed.clone(),
            decisions: self.decisions.clone(),
            slots: self.slots.clone(),
            is_refuted: self.is_refuted.clone(),
            trail: Vec::new(),
            scratch: Scratch::default(),
            ..*self
        }
    }

    #[inline]
    pub(super) fn fixed(&self) -> &[Option<Choice>] {
        &self.fixed
    }

    #[inline]
    pub(super) fn is_open(&self, state: State) -> bool {
        self.fixed[state as usize].is_none()
    }

    /// The fixed choices, with the first one in each open state or class.
    pub(super) fn completed(&self) -> Vec<Choice> {
        let mut chosen = self.lookalikes.first_choices(self.choices);
        for (choice, fixed) in chosen.iter_mut().zip(&self.fixed) {
            *choice = fixed.unwrap_or(*choice);
        }
        chosen
    }

    /// Fixes an open `state`, with all that look like it.
    pub(super) fn fix(&mut self, state: State, choice: Choice) {
        self.lookalikes.spread(state, choice, |state, choice| {
            self.fixed[state as usize] = Some(choice);
            self.decisions.push(state);
        });
    }

    /// Fixes each of the open `states` to what is `chosen` for it.
    pub(super) fn fix_all(&mut self, states: impl Iterator<Item = State>, chosen: &[Choice]) {
        for state in states {
            if self.is_open(state) {
                self.fix(state, chosen[state as usize]);
            }
        }
    }

    #[inline]
    pub(super) fn is_refuted(&self, node: NodeId) -> bool {
        self.is_refuted[node.0]
    }

    pub(super) fn refute(&mut self, node: NodeId) {
        if !std::mem::replace(&mut self.is_refuted[node.0], true) {
            self.trail.push(Change::Refuted(node));
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { decisions: self.decisions.len(), changes: self.trail.len() }
    }

    pub(super) fn go_back(&mut self, mark: Mark) {
        for state in self.decisions.drain(mark.decisions..) {
            self.fixed[state as usize] = None;
        }
        for change in self.trail.drain(mark.changes..).rev() {
            match change {
                Change::Slot(term, side, earlier) => {
                    self.slots[term.0].replace(side, earlier);
                }
                Change::Refuted(node) => self.is_refuted[node.0] = false,
            }
        }
    }

    /// The bound on a `term` from a `start`, over all the schedulers that take the fixed choices.
    #[inline]
    pub(super) fn bound(
        &mut self,
        term: TermId,
        side: Extreme,
        start: State,
        budget: &Budget,
    ) -> Result<f64, Limit> {
        if !self.is_current(term, side) {
            self.renew(term, side, budget)?;
        }
        Ok(match (self.solution(term, side), self.slots[term.0].get(side)) {
            (Some((mdp, solution)), _) => mdp.bound(solution, side, start),
            (None, Some(Slot { bounds: Bounds::StepBounded(values), .. })) => {
                values[start as usize]
            }
            _ => unreachable!("the slot was just filled"),
        })
    }

    /// The MDP and the latest solution of a term without a last step.
    #[inline]
    pub(super) fn solution(
        &self,
        term: TermId,
        side: Extreme,
    ) -> Option<(&'a TermMdp, &Arc<Solution>)> {
        match (self.circuit.prepared[term.0].mdp(), self.slots[term.0].get(side)) {
            (Some(mdp), Some(Slot { bounds: Bounds::Unbounded(solution), .. })) => {
                Some((mdp, solution))
            }
            _ => None,
        }
    }

    /// Whether no decision since the bounds were found has gone against their policy.
    #[inline]
    fn is_current(&self, term: TermId, side: Extreme) -> bool {
        let Some(slot) = self.slots[term.0].get(side) else {
            return false;
        };
        let mut later = self.decisions[slot.decisions..].iter();
        match self.solution(term, side) {
            Some((mdp, solution)) => later.all(|&state| {
                self.fixed[state as usize].is_some_and(|choice| mdp.keeps(solution, state, choice))
            }),
            None => later.len() == 0,
        }
    }

    fn renew(&mut self, term: TermId, side: Extreme, budget: &Budget) -> Result<(), Limit> {
        let bounds = match &self.circuit.prepared[term.0] {
            PreparedTerm::Unbounded(mdp) => {
                let earlier = self.solution(term, side).map(|(_, solution)| solution.clone());
                let solution =
                    mdp.solve(side, &self.fixed, earlier.as_deref(), &mut self.scratch, budget)?;
                Bounds::Unbounded(Arc::new(solution))
            }
            PreparedTerm::StepBounded(stepped) => Bounds::StepBounded(stepped.bounds(
                &self.circuit.terms[term.0],
                side,
                &self.fixed,
                budget,
            )?),
        };
        let slot = Slot { decisions: self.decisions.len(), bounds };
        let earlier = self.slots[term.0].replace(side, Some(slot));
        let has_room = self.trail.len() * self.fixed.len() <= MAX_KEPT_VALUES;
        self.trail.push(Change::Slot(term, side, earlier.filter(|_| has_room)));
        Ok(())
    }
}
