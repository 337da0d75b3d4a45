//! Gives a node of the plan its truth or its value.
//!
//! There are four ways to evaluate a node:
//!
//! | | Certified bounds, also over cells | Exactly, at single states |
//! | --- | --- | --- |
//! | a formula | [`Evaluator::bound`] | [`Evaluator::truth`] |
//! | a term | [`Evaluator::enclose`] | [`Evaluator::ground`], which leaves the solving to its caller |
//!
//! They recurse through two more things. A quantifier is a [`Evaluator::search`], which evaluates its
//! body. And a probability or an expected reward comes from [`Measures`], which has its operands
//! evaluated in every state of the model or of a product.
//!
//! Each file has the methods for one kind of node.

mod aggregates;
mod by_graph;
mod comparisons;
mod contests;
mod formulas;
mod inequations;
mod loops;
mod quantifiers;
mod sequences;
mod terms;

use fastrand::Rng;
use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::contests::Contests;
use self::sequences::SequenceCache;
use super::search::{MemoKey, Searches};
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::domains::{Bindings, DomainId, Domains, Sweep};
use crate::formula::truth::{Truth, TruthByBounds};
use crate::formula::typed::Var;
use crate::measures::{Labeller, MeasureCache, Measures, Workspace};
use crate::plan::{NodeId, Plan};

/// What evaluating has left behind in the current question.
#[derive(Default)]
pub(super) struct EvaluatorState {
    searches: Searches,
    aggregate_bounds: FxHashMap<MemoKey, Enclosure>,
    /// The values of the aggregates that have no free variable.
    closed_aggregates: FxHashMap<NodeId, Ground>,
    sequences: SequenceCache,
    /// The aligned terms whose products did not fit.
    refused: FxHashSet<NodeId>,
    /// If present, searches go through their domains in a random order.
    pub(super) random: Option<Rng>,
    /// Present during a search for an extreme that may leave ties open.
    pub(super) contests: Option<Contests>,
}

/// Borrows, for one request, all that an evaluation reads and writes.
pub(super) struct Evaluator<'a> {
    pub(super) plan: &'a Plan,
    pub(super) context: &'a mut Context,
    pub(super) domains: &'a mut Domains,
    cache: &'a mut MeasureCache,
    state: &'a mut EvaluatorState,
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub(super) fn new(workspace: Workspace<'a>, state: &'a mut EvaluatorState) -> Self {
        let Workspace { plan, context, domains, cache } = workspace;
        Self { plan, context, domains, cache, state }
    }

    #[inline]
    pub(super) fn measures(&mut self) -> Measures<'_> {
        let Self { plan, context, domains, cache, state } = self;
        Measures::new(Workspace { plan, context, domains, cache }, *state)
    }

    fn sweep(&self, var: Var, domain: DomainId) -> Sweep {
        self.domains.sweep(var, domain, self.plan, &self.context.budget)
    }
}

impl Labeller for EvaluatorState {
    fn truth(&mut self, on: Workspace, formula: NodeId, at: &mut Bindings) -> Result<Truth, Error> {
        Evaluator::new(on, self).truth(formula, at)
    }

    fn bound(
        &mut self,
        on: Workspace,
        formula: NodeId,
        at: &mut Bindings,
    ) -> Result<TruthByBounds, Error> {
        Evaluator::new(on, self).bound(formula, at)
    }

    fn ground(&mut self, on: Workspace, term: NodeId, at: &mut Bindings) -> Result<Ground, Error> {
        Evaluator::new(on, self).ground(term, at)
    }

    fn enclose(
        &mut self,
        on: Workspace,
        term: NodeId,
        at: &mut Bindings,
    ) -> Result<Enclosure, Error> {
        Evaluator::new(on, self).enclose(term, at)
    }
}
