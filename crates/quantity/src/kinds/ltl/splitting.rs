//! Which combinations of obligations can hold from a state, with positive probability.
//!
//! This is the construction of Courcoubetis and Yannakakis ("The complexity of probabilistic
//! verification", 1995), without its numbers. For one obligation after another, innermost first,
//! each state of the graph is split into one from which the obligation holds and one from which it
//! fails, where each has a positive probability. An edge stays between two new states if their truths
//! fit together. The result is the graph of the chain given those truths, so the next can be split.

use std::ops::{Index, IndexMut};

use fixedbitset::FixedBitSet;
use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::Search;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::automaton::Alphabet;
use super::formula::too_large;
use super::normal::{Node, NodeId, NormalForm, Obligation, Temporal};
use crate::space::Space;
use crate::work::Work;

/// An obligation with a window of n steps counts as n of them.
const MAX_OBLIGATIONS: usize = 2048;
/// Each split can double them.
const MAX_VALUATIONS: usize = 262_144;
const BYTES_PER_EDGE: f64 = 24.0;

/// A letter, and the truths of the obligations that have been split by, in their order.
#[derive(Clone)]
pub(super) struct Valuation {
    letter: u32,
    truths: FixedBitSet,
}

/// What a split state says of an obligation.
#[derive(Clone, Copy)]
enum Local {
    Decided(bool),
    /// It holds exactly if what is left of it holds from the next split state.
    AsNext,
}

pub(super) struct SplitGraph<'a> {
    form: &'a NormalForm,
    alphabet: &'a Alphabet,
    /// The index of each obligation among the truths of a valuation.
    indices: FxHashMap<Obligation, usize>,
    pub(super) valuations: Vec<Valuation>,
    /// The states of the space that they stand for ascend.
    states: Vec<SplitState>,
    edges: Vec<Edge>,
}

/// A state, given that the run from it has a valuation.
#[derive(Clone, Copy)]
struct SplitState {
    state: usize,
    /// An index of [`SplitGraph::valuations`].
    valuation: u32,
}

/// Its ends are indices of [`SplitGraph::states`].
#[derive(Clone, Copy)]
struct Edge {
    source: u32,
    target: u32,
}

/// Something for each truth of an obligation.
#[derive(Clone, Copy, Default)]
struct ByTruth<T> {
    fails: T,
    holds: T,
}

impl<T> Index<bool> for ByTruth<T> {
    type Output = T;

    #[inline]
    fn index(&self, truth: bool) -> &T {
        if truth { &self.holds } else { &self.fails }
    }
}

impl<T> IndexMut<bool> for ByTruth<T> {
    #[inline]
    fn index_mut(&mut self, truth: bool) -> &mut T {
        if truth { &mut self.holds } else { &mut self.fails }
    }
}

impl<'a> SplitGraph<'a> {
    /// The graph of a space on some ascending `states`, which no transition leaves.
    pub(super) fn new(
        space: &Space,
        states: &[usize],
        form: &'a NormalForm,
        alphabet: &'a Alphabet,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        budget.enter(Phase::GraphSearch);
        let mut edges = Vec::new();
        for (split, &state) in states.iter().enumerate() {
            budget.tick(split)?;
            for (successor, _) in space.row(state) {
                let target =
                    states.binary_search(&successor).expect("no transition leaves the states");
                edges.push(Edge { source: split as u32, target: target as u32 });
            }
        }
        let valuation = |letter| Valuation { letter, truths: FixedBitSet::new() };
        Ok(Self {
            form,
            alphabet,
            indices: FxHashMap::default(),
            valuations: (0..alphabet.truths.len() as u32).map(valuation).collect(),
            states: states
                .iter()
                .map(|&state| SplitState { state, valuation: alphabet.letters[state] })
                .collect(),
            edges,
        })
    }

    /// The numbers of the valuations that have a positive probability from `state`.
    pub(super) fn possible(&self, state: usize) -> impl Iterator<Item = usize> {
        let first = self.states.partition_point(|split| split.state < state);
        let states = self.states[first..].iter().take_while(move |split| split.state == state);
        states.map(|split| split.valuation as usize)
    }

    /// The truth of an obligation that has been split by.
    pub(super) fn holds(&self, obligation: Obligation, valuation: &Valuation) -> bool {
        valuation.truths.contains(self.indices[&obligation])
    }

    /// Splits by an `obligation`, and first by all that its truth follows from.
    pub(super) fn split_by(&mut self, obligation: Obligation, work: &Work) -> Result<(), Error> {
        if self.indices.contains_key(&obligation) {
            return Ok(());
        }
        let Temporal { hold, goal, .. } = self.form.temporal(obligation);
        self.split_by_parts(&[hold, goal], work)?;

        let mut pending = vec![obligation];
        while let Some(rest) = pending[pending.len() - 1].shifted()
            && rest != pending[pending.len() - 1]
            && !self.indices.contains_key(&rest)
            && pending.len() <= MAX_OBLIGATIONS
        {
            pending.push(rest);
        }
        if self.indices.len() + pending.len() > MAX_OBLIGATIONS {
            return Err(too_large(
                work.term,
                "2,048 operators and steps of their bounds, under operators without one",
            ));
        }
        for obligation in pending.into_iter().rev() {
            self.split(obligation, work.budget)?;
            if self.valuations.len() > MAX_VALUATIONS {
                return Err(too_large(
                    work.term,
                    "262,144 combinations of the truths of its parts",
                ));
            }
        }
        Ok(())
    }

    fn split_by_parts(&mut self, roots: &[NodeId], work: &Work) -> Result<(), Error> {
        let mut is_seen = vec![false; self.form.size()];
        let mut waiting = roots.to_vec();
        while let Some(id) = waiting.pop() {
            if std::mem::replace(&mut is_seen[id.index()], true) {
                continue;
            }
            match self.form.node(id) {
                Node::Constant(_) | Node::Literal(..) => {}
                Node::And(operands) | Node::Or(operands) => waiting.extend(operands),
                Node::Temporal(obligation) => self.split_by(*obligation, work)?,
            }
        }
        Ok(())
    }

    /// The truth of a node whose obligations have all been split by. An operand without a truth
    /// counts as false; where that matters, the probability has no value anyway.
    fn node_holds(&self, id: NodeId, valuation: &Valuation, known: &mut [Option<bool>]) -> bool {
        if let Some(truth) = known[id.index()] {
            return truth;
        }
        let truth = match self.form.node(id) {
            Node::Constant(truth) => *truth,
            Node::Literal(operand, wanted) => {
                self.alphabet.truths[valuation.letter as usize][*operand].unwrap_or(false)
                    == *wanted
            }
            Node::And(operands) => {
                operands.iter().all(|&operand| self.node_holds(operand, valuation, known))
            }
            Node::Or(operands) => {
                operands.iter().any(|&operand| self.node_holds(operand, valuation, known))
            }
            Node::Temporal(obligation) => self.holds(*obligation, valuation),
        };
        known[id.index()] = Some(truth);
        truth
    }

    /// An until is decided by a goal that holds or a condition that fails, and a release the other way round.
    fn local(&self, obligation: Obligation, valuation: &Valuation) -> Local {
        let Temporal { hold, goal, is_release } = self.form.temporal(obligation);
        let mut known = vec![None; self.form.size()];
        if obligation.window.first == 0
            && self.node_holds(goal, valuation, &mut known) != is_release
        {
            Local::Decided(!is_release)
        } else if obligation.shifted().is_none()
            || self.node_holds(hold, valuation, &mut known) == is_release
        {
            Local::Decided(is_release)
        } else {
            Local::AsNext
        }
    }

    fn split(&mut self, obligation: Obligation, budget: &Budget) -> Result<(), Limit> {
        budget.check()?;
        budget.reserve(BYTES_PER_EDGE * self.edges.len() as f64, "the graph of a path formula")?;
        let by_valuation: Vec<Local> =
            self.valuations.iter().map(|valuation| self.local(obligation, valuation)).collect();
        let locals: Vec<Local> =
            self.states.iter().map(|split| by_valuation[split.valuation as usize]).collect();
        let can_be = self.possible_truths(obligation, &locals);

        let index = self.indices.len();
        self.indices.insert(obligation, index);
        let halves = self.split_states(index, &can_be);
        self.split_edges(obligation, &locals, &halves);
        Ok(())
    }

    /// Replaces each split state by one for each truth that it can give the obligation at this `index`. For
    /// each old split state, it gives the new ones.
    fn split_states(
        &mut self,
        index: usize,
        can_be: &[ByTruth<bool>],
    ) -> Vec<ByTruth<Option<u32>>> {
        let mut halves = vec![ByTruth::default(); self.states.len()];
        let mut valuation_halves = vec![ByTruth::<Option<u32>>::default(); self.valuations.len()];
        let mut valuations = Vec::new();
        let mut states = Vec::new();
        for (split, &SplitState { state, valuation }) in self.states.iter().enumerate() {
            for truth in [false, true].into_iter().filter(|&truth| can_be[split][truth]) {
                let valuation =
                    *valuation_halves[valuation as usize][truth].get_or_insert_with(|| {
                        let mut longer = self.valuations[valuation as usize].clone();
                        longer.truths.grow(index + 1);
                        longer.truths.set(index, truth);
                        valuations.push(longer);
                        valuations.len() as u32 - 1
                    });
                halves[split][truth] = Some(states.len() as u32);
                states.push(SplitState { state, valuation });
            }
        }
        self.valuations = valuations;
        self.states = states;
        halves
    }

    /// Replaces each edge by those between the `halves` of its ends whose truths fit together.
    fn split_edges(
        &mut self,
        obligation: Obligation,
        locals: &[Local],
        halves: &[ByTruth<Option<u32>>],
    ) {
        let rest = obligation.shifted().map(|rest| self.indices[&rest]);
        let mut edges = Vec::with_capacity(self.edges.len());
        for old in &self.edges {
            let ByTruth { fails, holds } = halves[old.target as usize];
            for target in [fails, holds].into_iter().flatten() {
                let truth = match locals[old.source as usize] {
                    Local::Decided(truth) => truth,
                    Local::AsNext => self
                        .truth_at(target, rest.expect("only a window that goes on is left open")),
                };
                let source = halves[old.source as usize][truth]
                    .expect("a truth that a successor gives is possible");
                edges.push(Edge { source, target });
            }
        }
        self.edges = edges;
    }

    fn truth_at(&self, split: u32, index: usize) -> bool {
        let valuation = self.states[split as usize].valuation;
        self.valuations[valuation as usize].truths.contains(index)
    }

    /// For each split state, whether the obligation fails and whether it holds with positive probability.
    fn possible_truths(&self, obligation: Obligation, locals: &[Local]) -> Vec<ByTruth<bool>> {
        let decided = |local: &Local| match *local {
            Local::Decided(truth) => ByTruth { fails: !truth, holds: truth },
            Local::AsNext => ByTruth { fails: false, holds: false },
        };
        let mut can_be: Vec<ByTruth<bool>> = locals.iter().map(decided).collect();
        let undecided_edges =
            self.edges.iter().filter(|edge| matches!(locals[edge.source as usize], Local::AsNext));
        match obligation.shifted() {
            None => {}
            Some(rest) if rest != obligation => {
                let index = self.indices[&rest];
                for &Edge { source, target } in undecided_edges {
                    can_be[source as usize][self.truth_at(target, index)] = true;
                }
            }
            // Without a bound, a truth is possible where an undecided path reaches a split state that has
            // it. A path that stays undecided fails an until and satisfies a release; that has a
            // positive probability exactly from the split states that cannot reach the other truth.
            Some(_) => {
                let mut edges: Vec<Edge> = undecided_edges.copied().collect();
                edges.sort_unstable_by_key(|edge| edge.target);
                let by_default = self.form.temporal(obligation).is_release;
                spread(&mut can_be, !by_default, &edges);
                for truths in &mut can_be {
                    truths[by_default] |= !truths[!by_default];
                }
                spread(&mut can_be, by_default, &edges);
            }
        }
        can_be
    }
}

/// Makes a `truth` possible in each split state that has a path to one where it is. The targets of the
/// `edges` ascend.
fn spread(can_be: &mut [ByTruth<bool>], truth: bool, edges: &[Edge]) {
    let roots = (0..can_be.len() as u32).filter(|&split| can_be[split as usize][truth]);
    let mut search = Search::new(can_be.len(), roots);
    while let Some(split) = search.next_state() {
        can_be[split as usize][truth] = true;
        let first = edges.partition_point(|edge| edge.target < split);
        let arriving = edges[first..].iter().take_while(|edge| edge.target == split);
        search.extend(arriving.map(|edge| edge.source));
    }
}
