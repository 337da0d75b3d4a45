//! Puts best and worst cases in place of scheduled terms, for the engine to decide exactly.
//!
//! Doubles never show that `P(F a(s)) > 1/2` fails under all schedulers, if the best one gives just 1/2.
//! But `Pmax(F a(s)) <= 1/2` shows it.

use std::sync::Arc;

use hyperpctl_engine::typed::{Extreme, Formula, Function, Measure, Operator, OverStates, Term};
use hyperpctl_logic::{Connective, Relation};
use hyperpctl_model::Choice;
use hyperpctl_quantity::{Form, NonFinite, Optimal};

use super::dependence::{formula_depends, relation_for, term_depends};
use super::tables::as_objective;

struct Relaxation {
    fixed: Arc<[Option<Choice>]>,
}

/// A formula that depends on no scheduler. If it holds, the `comparison` is false under all the
/// schedulers that take the `fixed` choices. Its terms must have bounds that are not `nan`.
pub(crate) fn failing_throughout(
    comparison: &Formula,
    fixed: &[Option<Choice>],
) -> Option<Formula> {
    Relaxation { fixed: fixed.into() }.throughout(comparison, false)
}

impl Relaxation {
    /// A formula that holds only if a `comparison` has this `truth` under all those schedulers.
    fn throughout(&self, comparison: &Formula, truth: bool) -> Option<Formula> {
        let Formula::Compare(relation, sides) = comparison else {
            return None;
        };
        let compare = |relation, side: Extreme| {
            Some(Formula::compare(
                self.bound(&sides[0].term, side)?,
                relation,
                self.bound(&sides[1].term, side.opposite())?,
            ))
        };
        match relation_for(*relation, truth) {
            relation @ (Relation::Less | Relation::AtMost) => compare(relation, Extreme::Max),
            relation @ (Relation::Greater | Relation::AtLeast) => compare(relation, Extreme::Min),
            Relation::Equal => {
                let both = vec![
                    compare(Relation::AtMost, Extreme::Max)?,
                    compare(Relation::AtLeast, Extreme::Min)?,
                ];
                Some(Formula::Connect(Connective::And, both))
            }
            Relation::Unequal => None,
        }
    }

    /// A term that bounds `term` from this `side`, or is `nan`.
    fn bound(&self, term: &Term, side: Extreme) -> Option<Term> {
        let each = |terms: &[Term]| {
            terms.iter().map(|term| self.bound(term, side)).collect::<Option<Vec<_>>>()
        };
        match term {
            _ if !term_depends(term) => Some(term.clone()),
            Term::Measure(measure) => self.optimum(measure, side),
            Term::Combine(Operator::Multiply, factors) => self.bound_product(factors, side),
            Term::Combine(operator, operands) => Some(Term::Combine(*operator, each(operands)?)),
            Term::OverStates(over) if !formula_depends(&over.filter) => {
                let term = self.bound(&over.term, side)?;
                Some(Term::OverStates(Box::new(OverStates { term, ..(**over).clone() })))
            }
            Term::Apply(Function::Abs, operand) if side == Extreme::Max => {
                let negated = self.bound(&operand[0], Extreme::Min)?.negated();
                Some(Term::Combine(Operator::Max, vec![self.bound(&operand[0], side)?, negated]))
            }
            Term::Conditional(condition, branches) => {
                let branches =
                    [self.bound(&branches[0], side)?, Term::NonFinite(NonFinite::NotANumber)];
                Some(Term::Conditional(
                    Box::new(self.throughout(condition, true)?),
                    Box::new(branches),
                ))
            }
            _ => None,
        }
    }

    /// A product grows with each factor that is no constant, if that is the only such factor or all
    /// of them are measures, which are not negative. Each negative constant turns that round.
    fn bound_product(&self, factors: &[Term], mut side: Extreme) -> Option<Term> {
        let mut varying = Vec::new();
        for factor in factors {
            match factor {
                Term::Constant(value) if value.enclosure().lower >= 0.0 => {}
                Term::Constant(value) if value.enclosure().upper <= 0.0 => side = side.opposite(),
                Term::Constant(_) => return None,
                _ => varying.push(factor),
            }
        }
        let is_scheduled_measure =
            |factor: &&Term| matches!(factor, Term::Measure(_)) && term_depends(factor);
        if varying.len() > 1 && !varying.iter().all(is_scheduled_measure) {
            return None;
        }
        let bounds = factors.iter().map(|factor| self.bound(factor, side));
        Some(Term::Combine(Operator::Multiply, bounds.collect::<Option<_>>()?))
    }

    fn optimum(&self, measure: &Measure, side: Extreme) -> Option<Term> {
        let (objective, operands) = as_objective(measure)?;
        let form =
            Form::Optimal(Optimal { extreme: side, objective, fixed: Some(self.fixed.clone()) });
        Some(Term::Measure(Box::new(Measure { form, operands, ..measure.clone() })))
    }
}
