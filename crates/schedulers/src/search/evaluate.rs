//! Whether a part of the circuit can still hold at a position, as far as bounds tell.
//!
//! Only a refutation is certain. A comparison that may lack a value is never refuted.

use hyperpctl_engine::bounds;
use hyperpctl_engine::typed::Operator;
use hyperpctl_mdp::Extreme;
use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;

use super::position::Position;
use crate::chains::Chains;
use crate::circuit::{
    Comparison, Expression, ExpressionId, Literal, Node, NodeId, TermId, failing_throughout,
};

/// Bounds that leave less room than this may hide a tie, so the engine is asked. They never decide one.
const RELATIVE_ROOM: f64 = 1e-7;
const ABSOLUTE_ROOM: f64 = 1e-10;

/// Literals that are not refuted, and that would together make the formula hold.
#[derive(Default)]
pub(super) struct Focus {
    pub(super) literals: Vec<NodeId>,
    /// The bounds on which they are not refuted.
    pub(super) used_bounds: Vec<UsedBound>,
}

/// A bound on a term that a literal has used, and hopes to attain.
#[derive(Clone, Copy)]
pub(super) struct UsedBound {
    pub(super) term: TermId,
    pub(super) side: Extreme,
    pub(super) start: State,
    pub(super) value: f64,
    /// How far the literal's sides are from refuting it.
    pub(super) room: f64,
}

struct Evaluator<'a, 'b, 'c> {
    position: &'a mut Position<'b>,
    chains: &'a mut Chains<'c>,
    focus: &'a mut Focus,
    /// The operands of each `and` around. To refute it, all of them may be taken to hold.
    assumed: Vec<&'a [NodeId]>,
}

/// How much a focus held at some moment.
#[derive(Clone, Copy, Default)]
struct FocusSize {
    literals: usize,
    used_bounds: usize,
}

impl Focus {
    fn size(&self) -> FocusSize {
        FocusSize { literals: self.literals.len(), used_bounds: self.used_bounds.len() }
    }

    fn truncate(&mut self, size: FocusSize) {
        self.literals.truncate(size.literals);
        self.used_bounds.truncate(size.used_bounds);
    }
}

/// The index of one of the `conjuncts` that is refuted. If there is none, the `focus` is theirs.
pub(super) fn refuted_among(
    conjuncts: &[NodeId],
    position: &mut Position,
    chains: &mut Chains,
    focus: &mut Focus,
) -> Result<Option<usize>, Error> {
    focus.truncate(FocusSize::default());
    Evaluator { position, chains, focus, assumed: Vec::new() }.refuted_among(conjuncts)
}

impl<'a, 'b: 'a> Evaluator<'a, 'b, '_> {
    fn refuted_among(&mut self, conjuncts: &'a [NodeId]) -> Result<Option<usize>, Error> {
        self.assumed.push(conjuncts);
        let mut refuted = None;
        for (index, &conjunct) in conjuncts.iter().enumerate() {
            if !self.can_hold(conjunct)? {
                refuted = Some(index);
                break;
            }
        }
        self.assumed.pop();
        Ok(refuted)
    }

    /// Whether a node can hold. If so, it adds to the focus.
    fn can_hold(&mut self, id: NodeId) -> Result<bool, Error> {
        if self.position.is_refuted(id) {
            return Ok(false);
        }
        let before = self.focus.size();
        let circuit = self.position.circuit;
        let can_hold = match &circuit[id] {
            Node::And(operands) => self.refuted_among(operands)?.is_none(),
            Node::Or(operands) => self.any_can_hold(operands)?,
            Node::Literal(literal) => {
                self.focus.literals.push(id);
                match literal.comparison {
                    Some(comparison) => self.comparison_can_hold(id, literal, comparison)?,
                    None => true,
                }
            }
        };
        if !can_hold {
            self.focus.truncate(before);
        }
        Ok(can_hold)
    }

    fn any_can_hold(&mut self, operands: &[NodeId]) -> Result<bool, Error> {
        for &operand in operands {
            if self.can_hold(operand)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn comparison_can_hold(
        &mut self,
        id: NodeId,
        literal: &Literal,
        comparison: Comparison,
    ) -> Result<bool, Error> {
        let first_used = self.focus.used_bounds.len();
        let less = self.enclose(comparison.less, Some(Extreme::Min))?;
        let greater = self.enclose(comparison.greater, Some(Extreme::Max))?;
        if !comparison.can_hold(less, greater) {
            return Ok(false);
        }

        let room = greater.upper - less.lower;
        for used in &mut self.focus.used_bounds[first_used..] {
            used.room = room;
        }
        let may_hide_a_tie =
            room.is_finite() && room <= RELATIVE_ROOM * greater.upper.abs() + ABSOLUTE_ROOM;
        if comparison.is_strict && may_hide_a_tie && self.fails_exactly(literal)? {
            self.position.refute(id);
            return Ok(false);
        }
        Ok(true)
    }

    #[cold]
    fn fails_exactly(&mut self, literal: &Literal) -> Result<bool, Error> {
        let Some(fails) = failing_throughout(&literal.formula, self.position.fixed()) else {
            return Ok(false);
        };
        let mut engine = self.chains.under_any();
        let truth = engine.truth(&fails, &literal.states);
        self.chains.retire(engine);
        Ok(truth? == Some(true))
    }

    /// Bounds on an expression, as in [`bounds`]. Given a `side`, only that end need be tight.
    fn enclose(&mut self, id: ExpressionId, side: Option<Extreme>) -> Result<Enclosure, Error> {
        let circuit = self.position.circuit;
        Ok(match &circuit[id] {
            Expression::Known(bounds) => *bounds,
            &Expression::Term { term, start, is_negated: false } => {
                self.enclose_term(term, start, side)?
            }
            &Expression::Term { term, start, is_negated: true } => {
                Enclosure::ONE + -self.enclose_term(term, start, side.map(Extreme::opposite))?
            }
            Expression::Multiple(factor, operand) => {
                let side = if factor.lower > 0.0 { side } else { side.map(Extreme::opposite) };
                *factor * self.enclose(*operand, side)?
            }
            Expression::Combine(operator, operands) => {
                self.enclose_combination(*operator, operands, side)?
            }
            Expression::Apply(function, arguments) => {
                let arguments = arguments.iter().map(|&argument| self.enclose(argument, None));
                bounds::apply(*function, &arguments.collect::<Result<Vec<_>, _>>()?)
            }
            &Expression::Conditional { holds, fails, branches } => {
                if self.is_assumed(holds) || self.is_refuted(fails)? {
                    self.enclose(branches[0], side)?
                } else if self.is_assumed(fails) || self.is_refuted(holds)? {
                    self.enclose(branches[1], side)?
                } else if self.has_truth(holds) {
                    self.enclose(branches[0], side)?.hull(self.enclose(branches[1], side)?)
                } else {
                    Enclosure::ANY
                }
            }
        })
    }

    fn enclose_combination(
        &mut self,
        operator: Operator,
        operands: &[ExpressionId],
        side: Option<Extreme>,
    ) -> Result<Enclosure, Error> {
        let side = side.filter(|_| operator != Operator::Multiply);
        let first_used = self.focus.used_bounds.len();
        let mut result = self.enclose(operands[0], side)?;
        for &operand in &operands[1..] {
            let own_first_used = self.focus.used_bounds.len();
            let next = self.enclose(operand, side)?;

            // One operand gives these their bound, so only the bounds that it used are kept.
            let takes_over = match (operator, side) {
                (Operator::Max, Some(Extreme::Max)) => Some(next.upper > result.upper),
                (Operator::Min, Some(Extreme::Min)) => Some(next.lower < result.lower),
                _ => None,
            };
            match takes_over {
                Some(true) => _ = self.focus.used_bounds.drain(first_used..own_first_used),
                Some(false) => self.focus.used_bounds.truncate(own_first_used),
                None => {}
            }

            // A sum with one real summand is never `nan`, unless the other is.
            let has_real = bounds::is_finite(result) || bounds::is_finite(next);
            result = if operator == Operator::Add && has_real {
                result + next
            } else {
                bounds::combine(operator, result, next)
            };
        }
        Ok(result)
    }

    fn enclose_term(
        &mut self,
        term: TermId,
        start: State,
        only: Option<Extreme>,
    ) -> Result<Enclosure, Error> {
        let mut bounds = self.position.circuit.terms[term.0].range();
        for side in [Extreme::Min, Extreme::Max]
            .into_iter()
            .filter(|&side| only.is_none_or(|only| only == side))
        {
            let bound = self.position.bound(term, side, start, self.chains.budget)?;
            match side {
                Extreme::Min => bounds.lower = bound,
                Extreme::Max => bounds.upper = bounds.upper.min(bound),
            }
            self.focus.used_bounds.push(UsedBound {
                term,
                side,
                start,
                value: bound,
                room: f64::INFINITY,
            });
        }
        Ok(bounds)
    }

    fn is_assumed(&self, condition: NodeId) -> bool {
        let conjuncts = self.position.circuit.conjuncts(&condition);
        conjuncts
            .iter()
            .all(|conjunct| self.assumed.iter().any(|operands| operands.contains(conjunct)))
    }

    /// Whether a `condition` is refuted. It adds nothing to the focus.
    fn is_refuted(&mut self, condition: NodeId) -> Result<bool, Error> {
        let before = self.focus.size();
        let can_hold = self.can_hold(condition)?;
        self.focus.truncate(before);
        Ok(!can_hold)
    }

    /// Whether a `condition` is true or false under every scheduler, as it compares only terms and numbers.
    fn has_truth(&self, condition: NodeId) -> bool {
        let circuit = self.position.circuit;
        let is_number = |id| match circuit[id] {
            Expression::Known(bounds) => bounds != Enclosure::ANY,
            Expression::Term { .. } => true,
            _ => false,
        };
        let is_plain =
            |comparison: Comparison| is_number(comparison.less) && is_number(comparison.greater);
        circuit
            .literals(&[condition])
            .into_iter()
            .all(|id| circuit.literal(id).comparison.is_some_and(is_plain))
    }
}
