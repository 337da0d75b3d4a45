//! The trees of the current question, and the outcomes of its searches.

use hyperpctl_limits::{Limit, Phase};
use hyperpctl_model::State;
use rustc_hash::FxHashMap;

use super::priority::Priority;
use super::tree::Tree;
use crate::context::Context;
use crate::domains::{Binding, Bindings, DomainId, TreeId};
use crate::formula::truth::Found;
use crate::plan::{Direction, Feature, NodeId, Plan};

/// Outcomes are remembered for quantifiers with up to this many free variables. A sequence counts twice.
const MEMO_VARIABLES: usize = 4;
/// Progress is reported, and the limits are checked, after so many states.
const STATES_PER_REPORT: usize = 1 << 10;

#[derive(Default)]
pub(in crate::tuned) struct Searches {
    trees: Vec<Tree>,
    pub(in crate::tuned) targets: FxHashMap<NodeId, Target>,
    pub(in crate::tuned) aggregate_trees: FxHashMap<NodeId, TreeId>,
    /// Quantifiers that ask for the same features of the same domain share a tree.
    pub(in crate::tuned) trees_by_features:
        FxHashMap<(DomainId, Vec<Feature>, Vec<Priority>), TreeId>,
    /// The states of a domain that may have the best value of a feature.
    pub(in crate::tuned) contenders: FxHashMap<(DomainId, Feature, Direction), DomainId>,
    outcomes: FxHashMap<MemoKey, Found<State>>,
    /// The states that were tried for this question.
    tried: usize,
}

/// What a quantifier looks for, and where.
#[derive(Clone, Copy)]
pub(in crate::tuned) struct Target {
    pub(in crate::tuned) tree: TreeId,
    /// What a state of the tree's domain must satisfy.
    pub(in crate::tuned) formula: NodeId,
}

/// A quantifier or an aggregate, with the states of its free variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::tuned) struct MemoKey {
    quantifier: NodeId,
    states: [State; MEMO_VARIABLES],
}

impl MemoKey {
    /// `None` if the quantifier has so many free variables that their states will hardly come again.
    #[inline]
    pub(in crate::tuned) fn new(
        quantifier: NodeId,
        plan: &Plan,
        bindings: &Bindings,
    ) -> Option<Self> {
        let mut states = [0; MEMO_VARIABLES];
        let mut slots = states.iter_mut();
        for &var in &plan[quantifier].free {
            if let Binding::Sequence(classes, index) = bindings[var] {
                *slots.next()? = classes.0;
                *slots.next()? = index;
            } else {
                *slots.next()? = bindings.state(var);
            }
        }
        Some(Self { quantifier, states })
    }
}

impl Searches {
    #[inline]
    pub(in crate::tuned) fn tree(&mut self, id: TreeId) -> &mut Tree {
        &mut self.trees[id.0 as usize]
    }

    pub(in crate::tuned) fn add_tree(&mut self, tree: Tree) -> TreeId {
        let id = TreeId(self.trees.len() as u32);
        self.trees_by_features
            .insert((tree.domain, tree.features.clone(), tree.priorities.clone()), id);
        self.trees.push(tree);
        id
    }

    /// Makes later searches get new trees, with the narrower bounds that are known now. The old
    /// trees stay for the searches that are under way.
    pub(in crate::tuned) fn retire_trees(&mut self) {
        self.targets.clear();
        self.aggregate_trees.clear();
        self.trees_by_features.clear();
        self.contenders.clear();
    }

    #[inline]
    pub(in crate::tuned) fn recall(&self, key: MemoKey) -> Option<Found<State>> {
        self.outcomes.get(&key).cloned()
    }

    /// When the memory is full, only the outcomes of closed quantifiers stay.
    pub(in crate::tuned) fn remember(
        &mut self,
        key: MemoKey,
        outcome: Found<State>,
        plan: &Plan,
        context: &Context,
    ) {
        if self.outcomes.len() >= context.thresholds().remembered_searches {
            self.outcomes.retain(|key, _| plan[key.quantifier].free.is_empty());
        }
        self.outcomes.insert(key, outcome);
    }

    /// Counts a state that is about to be tried for `formula`, and now and then checks the limits.
    #[inline]
    pub(in crate::tuned) fn count_state(
        &mut self,
        formula: NodeId,
        plan: &Plan,
        context: &mut Context,
    ) -> Result<(), Limit> {
        context.stats().states_tried += 1;
        self.tried += 1;
        if self.tried.is_multiple_of(STATES_PER_REPORT) {
            let comparison = plan.costliest_caption(formula).cloned();
            context.budget.enter_search(Phase::AssignmentSearch, comparison);
            context.budget.report(self.tried)?;
        }
        Ok(())
    }
}
