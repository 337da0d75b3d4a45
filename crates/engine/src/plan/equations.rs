//! The equations that a state must satisfy for a subject to count there, such as `x(s) = v`.

use hyperpctl_logic::Relation;
use hyperpctl_number::Rational;

use super::graph::Plan;
use super::node::{Multiple, Node, NodeId, RUN};

/// Two sums that are equal.
pub(crate) struct Equation {
    /// It asks only of the state of the run.
    pub(crate) of_state: Vec<Multiple>,
    /// It does not ask of that.
    pub(crate) wanted: Vec<Multiple>,
}

impl Plan {
    /// Some equations, outside each of which the `subject` of a measure over one run is false or 0.
    /// Subjects that differ only in what is wanted give them in the same order.
    pub(crate) fn equations(&self, subject: NodeId) -> Vec<Equation> {
        let is_zero = |term: NodeId| self.multiples(term).is_empty();
        match &self[subject].node {
            Node::Indicator(formula) => self.equations(*formula),
            Node::Conditional([condition, _, otherwise]) if is_zero(*otherwise) => {
                self.equations(*condition)
            }
            Node::Sum(multiples) if multiples.len() == 1 => self.equations(multiples[0].term),
            _ => {
                let conjuncts = self.conjuncts(subject).into_iter();
                let mut equations: Vec<Equation> =
                    conjuncts.filter_map(|id| self.equation(id)).collect();
                equations.sort_by_key(|equation| equation.of_state[0].term);
                equations
            }
        }
    }

    fn equation(&self, formula: NodeId) -> Option<Equation> {
        let difference = match self[formula].node {
            Node::Compare(term, Relation::Equal) => self.multiples(term),
            Node::CompareExtended([left, right], Relation::Equal) => vec![
                Multiple { term: left, factor: Rational::ONE },
                Multiple { term: right, factor: Rational::NEG_ONE },
            ],
            _ => return None,
        };
        let (of_state, mut wanted): (Vec<_>, Vec<_>) =
            difference.into_iter().partition(|multiple| self[multiple.term].depends_on(RUN));
        for multiple in &mut wanted {
            multiple.factor *= Rational::NEG_ONE;
        }
        let is_local = |multiple: &Multiple| self[multiple.term].is_local_to(RUN);
        (!of_state.is_empty() && of_state.iter().all(is_local))
            .then_some(Equation { of_state, wanted })
    }
}
