//! The nodes of a plan.

use std::sync::Arc;

use hyperpctl_logic::{Aggregate, Relation};
use hyperpctl_number::{Rational, Real};
use hyperpctl_quantity::{Form, NonFinite, Position};

use super::sequences::{Inequation, SequenceLoop, Shows};
use crate::formula::operator::{Function, Operator};
use crate::formula::typed::{Atom, Extreme, Var};

/// In the recipe of a measure over one run, the variable of that run.
pub(crate) const RUN: Var = 0;
/// In the reward of a best or worst case, the variable that stands for the number of the choice that the run takes.
pub(crate) const CHOICE: Var = 1;

/// A node of a plan. A node's number is larger than those of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub(super) u32);

/// Every plan starts with these nodes.
impl NodeId {
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);
    /// The number 1, of which every rational constant is a multiple.
    pub(crate) const ONE: Self = Self(2);
}

/// A probability or an expected reward, apart from where its runs start. It has a [`Recipe`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct MeasureId(pub(super) u32);

impl MeasureId {
    /// Its index among the plan's measures, from 0.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    // These are formulas.
    Bool(bool),
    Holds(Atom, Var),
    Not(NodeId),
    And(Vec<NodeId>),
    Or(Vec<NodeId>),
    /// An odd number of the operands hold.
    Parity(Vec<NodeId>),
    /// The term, which is real, stands in this relation to 0.
    Compare(NodeId, Relation),
    /// Two terms, either of which may be infinite or `nan`, stand in this relation.
    CompareExtended([NodeId; 2], Relation),
    /// A comparison that depends only on where a probability lies in its range.
    Qualitative(Measured, ByPosition),
    /// The term is not `nan`.
    IsNumber(NodeId),
    Contest(Contest),
    Exists(Exists),
    /// The body holds for some sequence.
    AnySequence(SequenceLoop),
    Inequation(Inequation),

    // These are terms.
    Constant(Real),
    NonFinite(NonFinite),
    Value(Atom, Var),
    Indicator(NodeId),
    Measure(Measured),
    /// Its terms are real, distinct and ascending, and no factor is 0.
    Sum(Vec<Multiple>),
    Combine(Operator, Vec<NodeId>),
    Apply(Function, Vec<NodeId>),
    /// A formula, the term where it holds, and the term where it does not.
    Conditional([NodeId; 3]),
    OverStates(OverStates),
    OverValues(OverValues),
    Counter(Counter),
    Shows(Shows),
    OverSequences(Aggregate, SequenceLoop),
}

/// The values that some counters take.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct RangeId(pub(super) u32);

/// The variable of a loop, which stands for an index into its range.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Counter {
    pub(crate) range: RangeId,
    pub(crate) var: Var,
}

/// An aggregate of a term over the values of a counter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct OverValues {
    pub(crate) aggregate: Aggregate,
    pub(crate) counter: Counter,
    pub(crate) term: NodeId,
}

/// Some state for `var` satisfies the `body`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Exists {
    pub(crate) var: Var,
    pub(crate) body: NodeId,
    /// A condition on the labels and variables of that state alone, which follows from the body.
    pub(crate) guard: NodeId,
    /// What is left of the body where the guard holds.
    pub(crate) rest: NodeId,
}

/// A `comparison` that says that one term beats another, and that may count as false in a near tie.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Contest {
    pub(crate) comparison: NodeId,
    pub(crate) candidate: NodeId,
    pub(crate) best: NodeId,
    pub(crate) which: Extreme,
}

/// An aggregate of a term over the states for `var` that satisfy a filter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct OverStates {
    pub(crate) aggregate: Aggregate,
    pub(crate) var: Var,
    pub(crate) filter: NodeId,
    /// A condition on the labels and variables of that state alone. Where it fails, the state adds nothing.
    pub(crate) guard: NodeId,
    pub(crate) term: NodeId,
}

/// A measure of the runs that start in the states of some variables.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Measured {
    pub(crate) measure: MeasureId,
    /// For each run, the variable in whose state it starts.
    pub(crate) starts: Vec<Var>,
    /// The variable for each counter of its recipe, and after those the one in its step bound, if any.
    pub(crate) counters: Vec<Var>,
}

/// What a measure is. The free variables of its operands and its reward are its runs, numbered from 0,
/// and then its counters.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Recipe {
    pub(crate) form: Form,
    pub(crate) operands: Vec<NodeId>,
    pub(crate) reward: Option<NodeId>,
    /// The number of its runs.
    pub(crate) arity: usize,
    pub(crate) counters: Vec<Counter>,
    /// If its step bound has a counter, the bound for each value of that.
    pub(crate) steps: Option<Arc<[u64]>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Multiple {
    pub(crate) term: NodeId,
    pub(crate) factor: Rational,
}

/// A truth for each [`Position`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ByPosition {
    pub(crate) least: bool,
    pub(crate) between: bool,
    pub(crate) greatest: bool,
}

/// A formula or a numeric atom that asks only of the labels and variables of `var`, or a best or
/// worst case from its state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Observation {
    pub(crate) node: NodeId,
    pub(crate) var: Var,
}

/// Something that is looked up in a state, or evaluated there alone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Probe {
    Atom(Atom),
    /// A formula about one state that has a measure or a quantifier in it.
    Formula(Observation),
}

impl Measured {
    /// Whether its value is a number about the state of one variable alone.
    #[inline]
    pub(crate) fn is_of_one_state(&self) -> bool {
        self.starts.len() == 1 && self.counters.is_empty()
    }
}

impl Recipe {
    /// Its operands and its reward.
    pub(super) fn parts(&self) -> impl Iterator<Item = NodeId> {
        self.operands.iter().chain(&self.reward).copied()
    }
}

impl ByPosition {
    pub(crate) fn at(self, position: Position) -> bool {
        match position {
            Position::Least => self.least,
            Position::Between => self.between,
            Position::Greatest => self.greatest,
        }
    }

    pub(super) fn negated(self) -> Self {
        Self { least: !self.least, between: !self.between, greatest: !self.greatest }
    }
}

impl Node {
    /// The variable that it binds, if any.
    pub(super) fn bound_variable(&self) -> Option<Var> {
        match self {
            Self::Exists(exists) => Some(exists.var),
            Self::OverStates(over) => Some(over.var),
            Self::OverValues(over) => Some(over.counter.var),
            Self::AnySequence(each) | Self::OverSequences(_, each) => Some(each.var),
            Self::Inequation(inequation) => Some(inequation.var),
            _ => None,
        }
    }

    /// The nodes directly below it, with the same variables. Those of a measure are not.
    pub(crate) fn operands(&self) -> Vec<NodeId> {
        match self {
            Self::Bool(_)
            | Self::Holds(..)
            | Self::Qualitative(..)
            | Self::Constant(_)
            | Self::NonFinite(_)
            | Self::Value(..)
            | Self::Counter(_)
            | Self::Measure(_) => Vec::new(),
            Self::Shows(shows) => shows.seen.clone(),
            Self::AnySequence(each) | Self::OverSequences(_, each) => vec![each.body],
            Self::Inequation(inequation) => inequation.sides.to_vec(),
            Self::OverValues(over) => vec![over.term],
            Self::OverStates(over) => vec![over.filter, over.term],
            Self::Not(only)
            | Self::Compare(only, _)
            | Self::IsNumber(only)
            | Self::Indicator(only) => vec![*only],
            Self::Contest(contest) => vec![contest.candidate, contest.best],
            Self::Exists(exists) => vec![exists.body],
            Self::CompareExtended(sides, _) => sides.to_vec(),
            Self::Conditional(operands) => operands.to_vec(),
            Self::And(operands)
            | Self::Or(operands)
            | Self::Parity(operands)
            | Self::Combine(_, operands)
            | Self::Apply(_, operands) => operands.clone(),
            Self::Sum(multiples) => multiples.iter().map(|multiple| multiple.term).collect(),
        }
    }

    pub(crate) fn is_formula(&self) -> bool {
        matches!(
            self,
            Self::Bool(_)
                | Self::Holds(..)
                | Self::Not(_)
                | Self::And(_)
                | Self::Or(_)
                | Self::Parity(_)
                | Self::Compare(..)
                | Self::CompareExtended(..)
                | Self::Qualitative(..)
                | Self::IsNumber(_)
                | Self::Contest(_)
                | Self::Exists(_)
                | Self::AnySequence(_)
                | Self::Inequation(_)
        )
    }
}
