//! Narrows a quantifier's domain by the linear ties in its body, before anything is solved.
//!
//! A search starts with bounds on every term of its body in every state. For
//! `forall s. P(F a(s)) + P(F b(s)) = 1` those solves are wasted, since the graph tells the
//! comparison in each state, and no state is left to search.

use hyperpctl_logic::Relation;
use hyperpctl_number::Rational;
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;

use super::Evaluator;
use crate::compare::ground::Ground;
use crate::compare::tie::OneRunComparison;
use crate::domains::{Binding, Bindings, DomainId};
use crate::formula::truth::{Truth, TruthByBounds};
use crate::formula::typed::Var;
use crate::plan::{Node, NodeId};

/// The states to search, and what to look for among them.
pub(super) struct Narrowed {
    pub(super) domain: DomainId,
    pub(super) formula: NodeId,
}

impl Evaluator<'_> {
    /// Drops the states for `var` in which the graph shows that the formula fails. If it shows that
    /// the formula holds in all others, nothing is left to ask of them.
    pub(super) fn narrow_by_graph(
        &mut self,
        var: Var,
        domain: DomainId,
        formula: NodeId,
    ) -> Result<Narrowed, Error> {
        let states = self.domains.states(domain).clone();
        if states.is_empty() || !self.context.uses(Reduction::LinearTies) {
            return Ok(Narrowed { domain, formula });
        }
        let Some(truths) = self.truths_by_graph(formula, var, domain)? else {
            return Ok(Narrowed { domain, formula });
        };

        let admitted = states.iter().zip(&truths).filter(|(_, truth)| **truth != Truth::False);
        let domain = self.domains.intern(admitted.map(|(&state, _)| state).collect());
        let is_told = !truths.contains(&Truth::Open(()));
        Ok(Narrowed { domain, formula: if is_told { NodeId::TRUE } else { formula } })
    }

    /// The truth of a formula in each state of `domain`, whatever its other variables are. `None`
    /// if it has no comparison that the graph might tell.
    fn truths_by_graph(
        &mut self,
        formula: NodeId,
        var: Var,
        domain: DomainId,
    ) -> Result<Option<Vec<TruthByBounds>>, Error> {
        let planned = &self.plan[formula];
        match &planned.node {
            _ if !planned.has_measure() => Ok(None),
            Node::And(operands) => self.joined_by_graph(operands, Truth::False, var, domain),
            Node::Or(operands) => self.joined_by_graph(operands, Truth::True, var, domain),
            Node::Compare(term, relation) if planned.free == [var] => {
                let states = self.domains.states(domain).clone();
                match self.one_run_comparison(*term, *relation, var, domain)? {
                    Some(comparison) => comparison.truths(&states, self.context),
                    None => Ok(None),
                }
            }
            _ => Ok(None),
        }
    }

    /// The truths of a junction, which is `decisive` wherever one of its `operands` is.
    fn joined_by_graph(
        &mut self,
        operands: &[NodeId],
        decisive: TruthByBounds,
        var: Var,
        domain: DomainId,
    ) -> Result<Option<Vec<TruthByBounds>>, Error> {
        let join = |own: TruthByBounds, other: TruthByBounds| {
            if own == decisive || other == decisive {
                decisive
            } else if own == other {
                own
            } else {
                Truth::Open(())
            }
        };

        let mut joined: Option<Vec<TruthByBounds>> = None;
        let mut has_open_operand = false;
        for &operand in operands {
            let Some(mut truths) = self.truths_by_graph(operand, var, domain)? else {
                has_open_operand = true;
                continue;
            };
            for (truth, &so_far) in truths.iter_mut().zip(joined.iter().flatten()) {
                *truth = join(*truth, so_far);
            }
            joined = Some(truths);
        }
        if has_open_operand {
            for truth in joined.iter_mut().flatten() {
                *truth = join(*truth, Truth::Open(()));
            }
        }
        Ok(joined)
    }

    /// The comparison of `term` with 0, if that is a number plus multiples of two or more measures
    /// of the run from `var`. Their quantities are the same from every state of `domain`.
    fn one_run_comparison(
        &mut self,
        term: NodeId,
        relation: Relation,
        var: Var,
        domain: DomainId,
    ) -> Result<Option<OneRunComparison>, Error> {
        let Node::Sum(summands) = &self.plan[term].node else {
            return Ok(None);
        };
        let (constants, measures): (Vec<_>, Vec<_>) =
            summands.iter().partition(|summand| summand.term == NodeId::ONE);
        let is_measure = |id: NodeId| matches!(self.plan[id].node, Node::Measure(_));
        if measures.len() < 2 || !measures.iter().all(|summand| is_measure(summand.term)) {
            return Ok(None);
        }

        let mut bindings = Bindings::new(self.plan.width());
        bindings[var] = Binding::Member(self.domains.states(domain)[0], domain);
        let mut multiples = Vec::new();
        for summand in measures {
            let Ground::Entry(entry) = self.ground(summand.term, &mut bindings)? else {
                return Ok(None);
            };
            multiples.push((entry.quantity, summand.factor.clone()));
        }
        let constant = constants.first().map_or(Rational::ZERO, |one| one.factor.clone());
        Ok(Some(OneRunComparison { constant, multiples, relation }))
    }
}
