//! The parts of a circuit.

use std::ops::Index;
use std::sync::Arc;

use hyperpctl_engine::typed::{Formula, Function, Operator};

use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::bounds::{PreparedTerm, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(pub(crate) usize);

impl NodeId {
    /// Every circuit starts with the empty `or` and the empty `and`.
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExpressionId(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TermId(pub(crate) usize);

pub(crate) struct Circuit {
    pub(crate) nodes: Vec<Node>,
    pub(super) expressions: Vec<Expression>,
    pub(crate) terms: IndexSet<Term, FxBuildHasher>,
    /// For each term, what it takes to bound it.
    pub(crate) prepared: Vec<PreparedTerm>,
    /// The node that holds where the body does, and the one that holds where it is false.
    pub(super) holds: NodeId,
    pub(super) fails: NodeId,
}

pub(crate) enum Node {
    /// No operand is itself an `and`.
    And(Vec<NodeId>),
    /// No operand is itself an `or`.
    Or(Vec<NodeId>),
    Literal(Literal),
}

/// How the operands of a node are joined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Junction {
    And,
    Or,
}

impl Junction {
    /// What it takes for parts that are joined so to have this `truth`, if each part is asked for that
    /// truth. These are De Morgan's laws.
    pub(super) fn for_truth(self, truth: bool) -> Self {
        match (self, truth) {
            (Self::And, true) | (Self::Or, false) => Self::And,
            (Self::And, false) | (Self::Or, true) => Self::Or,
        }
    }
}

pub(crate) struct Literal {
    /// What it says, with the `states` of the variables in scope.
    pub(crate) formula: Arc<Formula>,
    pub(crate) states: Vec<State>,
    /// Absent if it is opaque.
    pub(crate) comparison: Option<Comparison>,
    pub(crate) runs: Runs,
}

/// That `less` is below `greater`, or at most that.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Comparison {
    pub(crate) less: ExpressionId,
    pub(crate) greater: ExpressionId,
    pub(crate) is_strict: bool,
}

/// The runs whose choices a literal depends on.
pub(crate) enum Runs {
    These(Vec<Run>),
    /// A run may start anywhere.
    All,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    pub(crate) start: State,
    /// The last step that matters, if there is one.
    pub(crate) horizon: Option<u64>,
    /// The term beyond whose MDP it does not matter, if there is one.
    pub(crate) term: Option<TermId>,
}

pub(crate) enum Expression {
    /// A number that depends on no scheduler, within these bounds.
    Known(Enclosure),
    /// The value of a term from a start, or 1 minus that.
    Term {
        term: TermId,
        start: State,
        is_negated: bool,
    },
    /// A multiple of an expression, by a real number within these bounds, which do not hold 0.
    Multiple(Enclosure, ExpressionId),
    Combine(Operator, Vec<ExpressionId>),
    Apply(Function, Vec<ExpressionId>),
    /// The first branch where a condition holds, and the second where it fails.
    Conditional {
        holds: NodeId,
        fails: NodeId,
        branches: [ExpressionId; 2],
    },
}

impl Comparison {
    pub(super) fn negated(self) -> Self {
        Self { less: self.greater, greater: self.less, is_strict: !self.is_strict }
    }

    /// Whether it can hold, or lack a truth, for sides within these bounds.
    #[inline]
    pub(crate) fn can_hold(self, less: Enclosure, greater: Enclosure) -> bool {
        less == Enclosure::ANY
            || greater == Enclosure::ANY
            || less.lower < greater.upper
            || (!self.is_strict && less.lower == greater.upper)
    }
}

impl Circuit {
    /// The node that holds where the body has this `truth`.
    pub(crate) fn root(&self, truth: bool) -> NodeId {
        if truth { self.holds } else { self.fails }
    }

    /// The operands of an `and`, or else the node itself.
    pub(crate) fn conjuncts<'a>(&'a self, id: &'a NodeId) -> &'a [NodeId] {
        match &self[*id] {
            Node::And(operands) => operands,
            _ => std::slice::from_ref(id),
        }
    }

    /// The literals in some nodes, each once.
    pub(crate) fn literals(&self, nodes: &[NodeId]) -> Vec<NodeId> {
        let mut seen = IndexSet::<NodeId, FxBuildHasher>::from_iter(nodes.iter().copied());
        let mut literals = Vec::new();
        let mut next = 0;
        while let Some(&id) = seen.get_index(next) {
            match &self[id] {
                Node::And(operands) | Node::Or(operands) => seen.extend(operands),
                Node::Literal(_) => literals.push(id),
            }
            next += 1;
        }
        literals
    }

    #[inline]
    pub(crate) fn literal(&self, id: NodeId) -> &Literal {
        match &self[id] {
            Node::Literal(literal) => literal,
            _ => unreachable!("the node is a literal"),
        }
    }
}

impl Index<NodeId> for Circuit {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Index<ExpressionId> for Circuit {
    type Output = Expression;

    #[inline]
    fn index(&self, id: ExpressionId) -> &Expression {
        &self.expressions[id.0]
    }
}
