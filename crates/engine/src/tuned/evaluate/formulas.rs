//! The truth of a formula: exactly at single states, and by bounds also over cells.

use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;

use super::Evaluator;
use crate::domains::{Binding, Bindings, CellId};
use crate::formula::bounds;
use crate::formula::truth::{Truth, TruthByBounds};
use crate::measures::MeasureAt;
use crate::plan::{Feature, Node, NodeId};
use crate::tuned::search::{ANY_POSITION, truth_at_positions};

impl Evaluator<'_> {
    /// The truth of a formula whose free variables all stand for single states.
    pub(in crate::tuned) fn truth(
        &mut self,
        id: NodeId,
        bindings: &mut Bindings,
    ) -> Result<Truth, Error> {
        Ok(match &self.plan[id].node {
            Node::Bool(truth) => (*truth).into(),
            Node::Holds(atom, var) => self.context.column(*atom)?.truth(bindings.state(*var)),
            Node::Not(operand) => !self.truth(*operand, bindings)?,
            Node::And(operands) => Truth::all(operands, |operand| self.truth(operand, bindings))?,
            Node::Or(operands) => Truth::any(operands, |operand| self.truth(operand, bindings))?,
            Node::Parity(operands) => {
                Truth::parity(operands, |operand| self.truth(operand, bindings))?
            }
            Node::Compare(term, relation) => self.compare(id, *term, *relation, bindings)?,
            Node::CompareExtended(sides, relation) => {
                self.compare_extended(id, *sides, *relation, bindings)?
            }
            Node::IsNumber(term) if self.enclose(*term, bindings)? != Enclosure::ANY => Truth::True,
            Node::IsNumber(term) => self.ground(*term, bindings)?.is_number(),
            Node::Qualitative(probability, truths) => {
                match self.measures().position(MeasureAt::of(probability, bindings))? {
                    Ok(position) => truths.at(position).into(),
                    Err(reason) => Truth::Open(reason),
                }
            }
            Node::Contest(contest) => self.decide_contest(contest, bindings)?,
            Node::AnySequence(_) | Node::Inequation(_) => self.any_sequence(id, bindings)?,
            Node::Exists(exists) => self.search(id, exists, bindings)?.into_truth(),
            _ => unreachable!("a term is never where a formula belongs"),
        })
    }

    /// The truth that a formula has at all the states that its variables stand for, if bounds show one.
    #[inline]
    pub(super) fn bound(
        &mut self,
        id: NodeId,
        bindings: &mut Bindings,
    ) -> Result<TruthByBounds, Error> {
        // Atoms are most of a Boolean formula, so they are answered without a call.
        let Node::Holds(atom, var) = self.plan[id].node else {
            return self.bound_compound(id, bindings);
        };
        let value = self.enclose_atom(atom, var, bindings)?;
        Ok(if value.is_point() { (value == Enclosure::ONE).into() } else { Truth::Open(()) })
    }

    fn bound_compound(
        &mut self,
        id: NodeId,
        bindings: &mut Bindings,
    ) -> Result<TruthByBounds, Error> {
        let planned = &self.plan[id];
        Ok(match &planned.node {
            Node::Bool(truth) => (*truth).into(),
            Node::Not(operand) => !self.bound(*operand, bindings)?,
            Node::And(operands) => self.bound_conjunction(operands, bindings)?,
            Node::Or(operands) => Truth::any(operands, |operand| self.bound(operand, bindings))?,
            Node::Parity(operands) => {
                Truth::parity(operands, |operand| self.bound(operand, bindings))?
            }
            Node::Compare(term, relation) => {
                TruthByBounds::of_comparison(self.enclose(*term, bindings)?, *relation)
            }
            Node::CompareExtended([left, right], relation) => bounds::compare(
                self.enclose(*left, bindings)?,
                *relation,
                self.enclose(*right, bindings)?,
            ),
            Node::IsNumber(term) if self.enclose(*term, bindings)? != Enclosure::ANY => Truth::True,
            Node::IsNumber(_) => Truth::Open(()),
            Node::Qualitative(..) | Node::AnySequence(_) | Node::Inequation(_)
                if bindings.are_states(&planned.free) =>
            {
                self.truth(id, bindings)?.without_reason()
            }
            Node::AnySequence(_) | Node::Inequation(_) => Truth::Open(()),
            Node::Qualitative(probability, truths) => {
                let positions =
                    self.hull(probability, Feature::Position(probability.measure), bindings);
                truth_at_positions(*truths, positions.unwrap_or(ANY_POSITION))
            }
            Node::Contest(contest) => self.bound_contest(contest, bindings)?,
            // A closed quantifier is searched only once, however often it is asked for.
            Node::Exists(_) if planned.free.is_empty() => {
                self.truth(id, bindings)?.without_reason()
            }
            // What the body is throughout a domain that has a state, the quantifier is too.
            Node::Exists(exists) => {
                let target = self.target(id, exists)?;
                if self.state.searches.tree(target.tree).is_empty() {
                    return Ok(Truth::False);
                }
                bindings[exists.var] = Binding::Cell(target.tree, CellId::ROOT);
                self.bound(target.formula, bindings)?
            }
            _ => unreachable!("a term is never where a formula belongs"),
        })
    }

    /// Once a conjunct is open, the conjunction cannot be shown true. So of the others it only
    /// matters whether one is false, which is often quicker to tell.
    #[inline]
    fn bound_conjunction(
        &mut self,
        conjuncts: &[NodeId],
        bindings: &mut Bindings,
    ) -> Result<TruthByBounds, Error> {
        let mut conjunction = Truth::True;
        for &conjunct in conjuncts {
            if conjunction == Truth::True {
                conjunction = self.bound(conjunct, bindings)?;
            } else if self.is_refuted(conjunct, bindings)? {
                conjunction = Truth::False;
            }
            if conjunction == Truth::False {
                break;
            }
        }
        Ok(conjunction)
    }

    /// Whether bounds show a formula to be false. A disjunction is not, as soon as one disjunct is not.
    #[inline]
    fn is_refuted(&mut self, id: NodeId, bindings: &mut Bindings) -> Result<bool, Error> {
        let Node::Or(disjuncts) = &self.plan[id].node else {
            return Ok(self.bound(id, bindings)? == Truth::False);
        };
        for &disjunct in disjuncts {
            if self.bound(disjunct, bindings)? != Truth::False {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
