//! Adds the parts of a circuit. Equal terms and equal comparisons become one.

use hyperpctl_engine::typed::Operator;
use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Choices, State};
use hyperpctl_number::{Enclosure, Real};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::node::{
    Circuit, Comparison, Expression, ExpressionId, Junction, Literal, Node, NodeId, Run, Runs,
    TermId,
};
use crate::bounds::{PreparedTerm, Term};

pub(super) struct Builder {
    circuit: Circuit,
    constants: FxHashMap<Real, ExpressionId>,
    measures: FxHashMap<MeasureKey, ExpressionId>,
    comparisons: FxHashMap<Comparison, NodeId>,
}

/// The fields of an [`Expression::Term`].
#[derive(PartialEq, Eq, Hash)]
struct MeasureKey {
    term: TermId,
    start: State,
    is_negated: bool,
}

impl Builder {
    pub(super) fn new() -> Self {
        let circuit = Circuit {
            nodes: vec![Node::Or(Vec::new()), Node::And(Vec::new())],
            expressions: Vec::new(),
            terms: IndexSet::default(),
            prepared: Vec::new(),
            holds: NodeId::TRUE,
            fails: NodeId::FALSE,
        };
        Self {
            circuit,
            constants: FxHashMap::default(),
            measures: FxHashMap::default(),
            comparisons: FxHashMap::default(),
        }
    }

    /// The circuit with these roots. Each term is prepared for all the starts that it has.
    pub(super) fn finish(
        self,
        holds: NodeId,
        fails: NodeId,
        choices: &Choices,
        budget: &Budget,
    ) -> Result<Circuit, Limit> {
        let mut starts = vec![Vec::new(); self.circuit.terms.len()];
        for expression in &self.circuit.expressions {
            if let Expression::Term { term, start, .. } = expression {
                starts[term.0].push(*start);
            }
        }
        let prepared = PreparedTerm::all(self.circuit.terms.iter().zip(starts), choices, budget)?;
        Ok(Circuit { prepared, holds, fails, ..self.circuit })
    }

    pub(super) fn join(&mut self, junction: Junction, nodes: Vec<NodeId>) -> NodeId {
        let mut operands = IndexSet::<NodeId, FxBuildHasher>::default();
        for id in nodes {
            match (&self.circuit[id], junction) {
                (Node::And(own), Junction::And) | (Node::Or(own), Junction::Or) => {
                    operands.extend(own)
                }
                // This is false in an `and`, or true in an `or`.
                (Node::And(own) | Node::Or(own), _) if own.is_empty() => return id,
                _ => _ = operands.insert(id),
            }
        }

        let operands = Vec::from_iter(operands);
        match (&operands[..], junction) {
            ([], Junction::And) => NodeId::TRUE,
            ([], Junction::Or) => NodeId::FALSE,
            (&[only], _) => only,
            (_, Junction::And) => self.node(Node::And(operands)),
            (_, Junction::Or) => self.node(Node::Or(operands)),
        }
    }

    pub(super) fn literal(&mut self, mut literal: Literal) -> NodeId {
        let Some(comparison) = literal.comparison else {
            return self.node(Node::Literal(literal));
        };
        if let Some(truth) = self.truth_by_ranges(comparison) {
            return if truth { NodeId::TRUE } else { NodeId::FALSE };
        }
        if let Some(&known) = self.comparisons.get(&comparison) {
            return known;
        }
        let mut runs = Vec::new();
        if self.add_runs(comparison.less, &mut runs) && self.add_runs(comparison.greater, &mut runs)
        {
            literal.runs = Runs::These(runs);
        }
        let id = self.node(Node::Literal(literal));
        self.comparisons.insert(comparison, id);
        id
    }

    /// The truth of a comparison such as `P(…) <= 1`, or of one between a term and itself.
    fn truth_by_ranges(&self, comparison: Comparison) -> Option<bool> {
        let range = |id| match self.circuit[id] {
            Expression::Known(bounds) if bounds != Enclosure::ANY => Some(bounds),
            Expression::Term { term, .. } => Some(self.circuit.terms[term.0].range()),
            _ => None,
        };
        let less = range(comparison.less)?;
        let greater = range(comparison.greater)?;
        if comparison.less == comparison.greater {
            Some(!comparison.is_strict)
        } else if !comparison.can_hold(less, greater) {
            Some(false)
        } else if !comparison.negated().can_hold(greater, less) {
            Some(true)
        } else {
            None
        }
    }

    /// Adds the runs of an expression, each with its term, and tells whether those are all that it has.
    fn add_runs(&self, id: ExpressionId, runs: &mut Vec<Run>) -> bool {
        match &self.circuit[id] {
            Expression::Known(_) => true,
            &Expression::Term { term, start, .. } => {
                let horizon =
                    self.circuit.terms[term.0].bounded_window().map(|window| window.steps());
                runs.push(Run { start, horizon, term: Some(term) });
                true
            }
            Expression::Multiple(_, operand) => self.add_runs(*operand, runs),
            Expression::Combine(_, operands) | Expression::Apply(_, operands) => {
                operands.iter().all(|&operand| self.add_runs(operand, runs))
            }
            Expression::Conditional { holds, branches, .. } => {
                for literal in self.circuit.literals(&[*holds]) {
                    match &self.circuit.literal(literal).runs {
                        Runs::These(own) => runs.extend(own),
                        Runs::All => return false,
                    }
                }
                branches.iter().all(|&branch| self.add_runs(branch, runs))
            }
        }
    }

    fn node(&mut self, node: Node) -> NodeId {
        self.circuit.nodes.push(node);
        NodeId(self.circuit.nodes.len() - 1)
    }

    pub(super) fn expression(&mut self, expression: Expression) -> ExpressionId {
        self.circuit.expressions.push(expression);
        ExpressionId(self.circuit.expressions.len() - 1)
    }

    pub(super) fn constant(&mut self, value: &Real) -> ExpressionId {
        if let Some(&known) = self.constants.get(value) {
            return known;
        }
        let id = self.expression(Expression::Known(value.enclosure()));
        self.constants.insert(value.clone(), id);
        id
    }

    pub(super) fn term(&mut self, term: Term) -> TermId {
        TermId(self.circuit.terms.insert_full(term).0)
    }

    /// The value of a `term` from a `start`, or 1 minus that.
    pub(super) fn measure(&mut self, term: TermId, start: State, is_negated: bool) -> ExpressionId {
        let key = MeasureKey { term, start, is_negated };
        if let Some(&known) = self.measures.get(&key) {
            return known;
        }
        let id = self.expression(Expression::Term { term, start, is_negated });
        self.measures.insert(key, id);
        id
    }

    /// The absolute value as a maximum, whose upper bound comes from one of its operands.
    pub(super) fn abs(&mut self, operand: ExpressionId) -> ExpressionId {
        let negated = self.expression(Expression::Multiple(-Enclosure::ONE, operand));
        let zero = self.expression(Expression::Known(Enclosure::ZERO));
        self.expression(Expression::Combine(Operator::Max, vec![operand, negated, zero]))
    }

    /// A factor whose sign is known is drawn out, since one bound on the rest is then enough.
    pub(super) fn combine(
        &mut self,
        operator: Operator,
        mut operands: Vec<ExpressionId>,
    ) -> ExpressionId {
        let signed = |&id: &ExpressionId| match self.circuit[id] {
            Expression::Known(factor)
                if factor.abs().lower > 0.0 && factor.abs().upper.is_finite() =>
            {
                Some(factor)
            }
            _ => None,
        };
        let first_signed =
            operands.iter().enumerate().find_map(|(index, id)| Some((index, signed(id)?)));
        match first_signed {
            _ if operands.len() == 1 => operands[0],
            Some((index, factor)) if operator == Operator::Multiply => {
                operands.remove(index);
                let rest = self.combine(operator, operands);
                self.expression(Expression::Multiple(factor, rest))
            }
            _ => self.expression(Expression::Combine(operator, operands)),
        }
    }
}
