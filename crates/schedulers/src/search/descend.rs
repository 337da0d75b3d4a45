//! The search for the choices of the last block, which must make some nodes of the circuit hold.

use std::ops::Range;

use hyperpctl_limits::Limit;
use hyperpctl_model::{Choice, State};
use hyperpctl_text::Error;
use rayon::prelude::*;

use super::branch::Advice;
use super::evaluate::{Focus, refuted_among};
use super::frontier::Frontier;
use super::parts::parts;
use super::position::Position;
use super::siblings::Lineage;
use crate::chains::Chains;
use crate::circuit::{Node, NodeId};
use crate::progress::Progress;

/// Progress is reported, and the limits are checked, after so many nodes.
const NODES_PER_REPORT: u64 = 64;
/// Subtrees with at least this share of the schedulers are searched side by side.
const LEAST_PARALLEL_SHARE: f64 = 1e-5;
/// The search recurses once for each state that it fixes, so its stack grows in pieces of this size.
/// Half of one is room for the engine's recursion. Only the pages that are touched take memory.
const STACK_BYTES: usize = 256 << 20;

/// Choices for all states, if some will do.
pub(super) type Found = Result<Option<Vec<Choice>>, Error>;

/// What the whole search works with.
pub(super) struct Search<'a, 'b> {
    pub(super) position: Position<'a>,
    pub(super) chains: Chains<'b>,
    pub(super) progress: Progress,
    pub(super) lineage: Lineage,
}

/// The search for one block.
pub(super) struct Descent<'s, 'a, 'b> {
    pub(super) search: &'s mut Search<'a, 'b>,
    pub(super) states: Range<State>,
    /// Whether a literal that has no value counts as holding.
    pub(super) missing_holds: bool,
    pub(super) focus: Focus,
}

/// Where a node lies in the search for some conjuncts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Depth {
    /// Here the advice's candidate is always tried, since that is done only once.
    Root,
    Below,
}

impl Search<'_, '_> {
    pub(super) fn count_node(&mut self) -> Result<(), Limit> {
        let nodes = &mut self.chains.report.stats.scheduler_nodes;
        if nodes.is_multiple_of(NODES_PER_REPORT) {
            if self.lineage.is_abandoned() {
                return Err(Limit::Interrupted);
            }
            self.progress.report(self.chains.budget)?;
        }
        *nodes += 1;
        Ok(())
    }

    fn fork(&self, lineage: Lineage) -> Self {
        Self {
            position: self.position.fork(),
            chains: self.chains.fork(),
            progress: self.progress.fork(),
            lineage,
        }
    }
}

pub(super) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}

impl Descent<'_, '_, '_> {
    /// Choices under which all `conjuncts` hold. A failure rules out this `share` of the schedulers.
    ///
    /// The cases of an `or` are searched one after another, and so are independent parts of an `and`.
    /// Their costs then add up, where in one search they would multiply.
    pub(super) fn satisfy(&mut self, conjuncts: &[NodeId], share: f64) -> Found {
        let circuit = self.search.position.circuit;
        if let [only] = conjuncts {
            let Node::Or(cases) = &circuit[*only] else {
                return self.descend(&mut conjuncts.to_vec(), share, Depth::Root);
            };
            for case in cases {
                if let Some(chosen) =
                    self.satisfy(circuit.conjuncts(case), share / cases.len() as f64)?
                {
                    return Ok(Some(chosen));
                }
            }
            return Ok(None);
        }

        // Bounds may refute the last part at once, however hard the first is.
        if self.is_refuted(&mut conjuncts.to_vec())? {
            self.search.progress.rule_out(share);
            return Ok(None);
        }
        let parts = parts(conjuncts, &self.search.position);
        let mut chosen = self.search.position.completed();
        for part in &parts {
            let share = share / parts.len() as f64;
            let found = match part.conjuncts[..] {
                [_] => self.satisfy(&part.conjuncts, share)?,
                _ => self.descend(&mut part.conjuncts.clone(), share, Depth::Root)?,
            };
            let Some(found) = found else {
                return Ok(None);
            };
            for &state in &part.states {
                chosen[state as usize] = found[state as usize];
            }
        }
        Ok(Some(chosen))
    }

    /// Whether bounds refute one of the `conjuncts`. That one is then tried first from now on.
    fn is_refuted(&mut self, conjuncts: &mut [NodeId]) -> Result<bool, Error> {
        let Search { position, chains, .. } = &mut *self.search;
        let refuted = refuted_among(conjuncts, position, chains, &mut self.focus)?;
        if let Some(index) = refuted {
            conjuncts[..=index].rotate_right(1);
        }
        Ok(refuted.is_some())
    }

    /// One node of the search, with all below it.
    fn descend(&mut self, conjuncts: &mut [NodeId], share: f64, depth: Depth) -> Found {
        self.search.count_node()?;
        while !self.is_refuted(conjuncts)? {
            let position = &self.search.position;
            let advice = Advice::of(&self.focus.used_bounds, position);
            let has_opaque = self
                .focus
                .literals
                .iter()
                .any(|&id| position.circuit.literal(id).comparison.is_none());
            let is_guided = advice.is_attainable && !has_opaque;
            let conflict = advice.conflict(self.states.clone(), position).filter(|_| is_guided);

            let mut frontier = None;
            let mut next = conflict;
            if conflict.is_none() {
                let found =
                    frontier.insert(Frontier::of(&self.focus.literals, &self.states, position));
                next = found.states.first().copied();
            }
            let Some(state) = next else {
                if self.focus_holds()? {
                    return Ok(Some(self.search.position.completed()));
                }
                continue;
            };

            let order = advice.order(state, frontier.as_ref(), position);
            if depth == Depth::Root || (is_guided && conflict.is_none()) {
                let candidate = advice.candidate(position);
                if let Some(chosen) = self.try_candidate(&candidate, conjuncts)? {
                    return Ok(Some(chosen));
                }
            }
            // These are as large as the model, and the search may go as deep.
            drop((advice, frontier));
            return self.try_each(state, &order, conjuncts, share);
        }
        self.search.progress.rule_out(share);
        Ok(None)
    }

    fn try_each(
        &mut self,
        state: State,
        order: &[Choice],
        conjuncts: &mut [NodeId],
        share: f64,
    ) -> Found {
        let share = share / order.len() as f64;
        if share >= LEAST_PARALLEL_SHARE {
            return self.try_side_by_side(state, order, conjuncts, share);
        }
        for &choice in order {
            let mark = self.search.position.mark();
            self.search.position.fix(state, choice);
            let found = with_stack(|| self.descend(conjuncts, share, Depth::Below))?;
            self.search.position.go_back(mark);
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// Tries each choice on a copy of the search. That is done with any number of threads, so that no
    /// subtree learns from another.
    fn try_side_by_side(
        &mut self,
        state: State,
        order: &[Choice],
        conjuncts: &[NodeId],
        share: f64,
    ) -> Found {
        let subtree = |(&choice, lineage): (&Choice, Lineage)| {
            let mut search = self.search.fork(lineage);
            search.position.fix(state, choice);
            let mut descent = Descent {
                search: &mut search,
                states: self.states.clone(),
                missing_holds: self.missing_holds,
                focus: Focus::default(),
            };
            let found =
                with_stack(|| descent.descend(&mut conjuncts.to_vec(), share, Depth::Below));
            if !matches!(found, Ok(None)) {
                search.lineage.announce_result();
            }
            (found, search.chains, search.progress)
        };
        let lineages = self.search.lineage.children(order.len());
        let subtrees: Vec<_> =
            order.par_iter().zip(lineages).with_max_len(1).map(subtree).collect();

        for (found, chains, progress) in subtrees {
            self.search.chains.join(chains);
            self.search.progress.join(&progress);
            if !matches!(found, Ok(None)) {
                return found;
            }
        }
        Ok(None)
    }

    fn try_candidate(&mut self, candidate: &[Choice], conjuncts: &mut [NodeId]) -> Found {
        let mark = self.search.position.mark();
        self.search.position.fix_all(self.states.clone(), candidate);
        let found = self.descend(conjuncts, 0.0, Depth::Below)?;
        self.search.position.go_back(mark);
        Ok(found)
    }

    /// Has the engine decide the literals in focus, whose runs meet no open state. The first that
    /// fails is refuted.
    fn focus_holds(&mut self) -> Result<bool, Error> {
        let Search { position, chains, .. } = &mut *self.search;
        chains.report.stats.schedulers_checked += 1;
        let mut engine = chains.under(&position.completed());
        let mut failing = None;
        for &id in &self.focus.literals {
            let literal = position.circuit.literal(id);
            if !chains
                .truth(&mut engine, &literal.formula, &literal.states)?
                .unwrap_or(self.missing_holds)
            {
                failing = Some(id);
                break;
            }
        }
        chains.retire(engine);
        if let Some(id) = failing {
            position.refute(id);
        }
        Ok(failing.is_none())
    }
}
