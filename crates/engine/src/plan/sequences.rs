//! The nodes for what an observer sees.

use std::sync::Arc;

use hyperpctl_logic::Aggregate;
use hyperpctl_quantity::{Joining, Merging};
use rustc_hash::FxHashSet;

use super::graph::Plan;
use super::node::{Node, NodeId};
use super::translate::Scope;
use crate::formula::typed::{self, Formula, Observer, Sequence, Var};

/// An observer of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ObserverId(u32);

/// `P(w(s))`
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Shows {
    pub(crate) observer: ObserverId,
    pub(crate) sequence: Sequence,
    pub(crate) start: Var,
    /// The observer's atoms in the state of `start`. A measure around it must keep them apart.
    pub(super) seen: Vec<NodeId>,
}

/// A term or formula that is evaluated for each class of the sequences of a length.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct SequenceLoop {
    pub(crate) observer: ObserverId,
    pub(crate) length: u64,
    pub(crate) var: Var,
    pub(crate) merging: Merging,
    pub(crate) body: NodeId,
    /// The body asks for the probabilities from no other states.
    pub(crate) starts: Vec<Start>,
}

/// Some states in which runs may start.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Start {
    /// That of a variable which is bound around the loop.
    Outer(Var),
    /// Those that a guard admits for a variable which is bound within it.
    Inner(Var, NodeId),
}

/// For some sequence, two sums of multiples of its probabilities differ.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Inequation {
    pub(crate) observer: ObserverId,
    pub(crate) length: Option<u64>,
    pub(crate) var: Var,
    pub(crate) sides: [NodeId; 2],
}

impl Plan {
    pub(crate) fn observer(&self, id: ObserverId) -> &Arc<Observer> {
        &self.observers[id.0 as usize]
    }

    fn add_observer(&mut self, observer: &Arc<Observer>) -> ObserverId {
        ObserverId(self.observers.insert_full(observer.clone()).0 as u32)
    }

    pub(super) fn shows(&mut self, shows: &typed::Shows, scope: &Scope) -> NodeId {
        let start = scope.variables[shows.start];
        let sequence = match shows.sequence {
            Sequence::Bound(var) => Sequence::Bound(scope.variables[var]),
            ref given => given.clone(),
        };
        let observer = self.add_observer(&shows.observer);
        let atoms = shows.observer.atoms.iter();
        let seen = atoms.map(|&atom| self.intern(Node::Value(atom, start))).collect();
        self.intern(Node::Shows(Shows { observer, sequence, start, seen }))
    }

    pub(super) fn over_sequences(&mut self, over: &typed::OverSequences, scope: &Scope) -> NodeId {
        let typed::OverSequences { aggregate, range, term } = over;
        let joining = if *aggregate == Aggregate::Sum { Joining::Sum } else { Joining::Extremes };
        let merging = Merging { joining, degree: term.degree(range.var) };
        let body = self.term(term, &scope.binding(range.var));
        let each = self.sequence_loop(range, merging, body, scope.next);
        self.intern(Node::OverSequences(*aggregate, each))
    }

    pub(super) fn any_sequence(
        &mut self,
        range: &typed::Sequences,
        body: &Formula,
        scope: &Scope,
    ) -> NodeId {
        let inner = scope.binding(range.var);
        if let Some(sides) = body.as_linear_inequation(range.var) {
            let sides = sides.each_ref().map(|side| self.written(side, &inner));
            // An infinite multiple is an error there, where a loop might yet find a sequence.
            if range.length.is_none() || sides.iter().all(|&side| self[side].is_finite) {
                let observer = self.add_observer(&range.observer);
                let length = range.length;
                let inequation = Inequation { observer, length, var: scope.next, sides };
                return self.intern(Node::Inequation(inequation));
            }
        }

        let degree = body.is_scale_free(range.var).then_some(0);
        let merging = Merging { joining: Joining::Extremes, degree };
        let body = self.formula(body, &inner);
        let each = self.sequence_loop(range, merging, body, scope.next);
        self.intern(Node::AnySequence(each))
    }

    fn sequence_loop(
        &mut self,
        range: &typed::Sequences,
        merging: Merging,
        body: NodeId,
        var: Var,
    ) -> SequenceLoop {
        SequenceLoop {
            observer: self.add_observer(&range.observer),
            length: range.length.expect("only a linear inequation has no length"),
            var,
            merging,
            body,
            starts: self.starts_in(body, var),
        }
    }

    /// Where the runs start that a `body` asks about the sequence `var`. The variables that are bound
    /// within it are those above `var`.
    fn starts_in(&self, body: NodeId, var: Var) -> Vec<Start> {
        let mut asked = Vec::new();
        let mut binders = Vec::new();
        let mut seen = FxHashSet::default();
        let mut waiting = vec![body];
        while let Some(id) = waiting.pop() {
            if !self[id].depends_on(var) || !seen.insert(id) {
                continue;
            }
            match &self[id].node {
                Node::Shows(shows) if !asked.contains(&shows.start) => asked.push(shows.start),
                Node::Exists(exists) => binders.push((exists.var, exists.guard)),
                Node::OverStates(over) => binders.push((over.var, over.guard)),
                _ => {}
            }
            waiting.extend(self[id].node.operands());
        }

        binders.retain(|(bound, _)| asked.contains(bound));
        let outer = asked.into_iter().filter(|&start| start < var).map(Start::Outer);
        outer.chain(binders.into_iter().map(|(bound, guard)| Start::Inner(bound, guard))).collect()
    }
}
