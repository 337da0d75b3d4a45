//! Joint measures of the same runs, put on one product so that a linear tie between them can show.
//!
//! A measure numbers its runs as they first appear in it, and lumps each for what it alone observes.
//! So in `P(F a(s) & b(t)) + P(G !b(t) | c(s))` the two have different products. Their *aligned*
//! twins have the same values, but number the runs alike, and each observes all that the others do.
//! A twin is set up only if bounds leave a comparison open.

use hyperpctl_number::Rational;
use hyperpctl_settings::Reduction;

use super::graph::Plan;
use super::node::{MeasureId, Measured, Multiple, Node, NodeId, Recipe};
use super::translate::Scope;
use crate::formula::operator::Operator;
use crate::formula::typed::{Measure, Term};

/// The measures of a sum that are over the same steps of the same runs. The first gives the runs
/// their order.
type Group<'a> = Vec<&'a Measure>;

/// A measure, and the node of its aligned twin.
struct Twin<'a> {
    measure: &'a Measure,
    node: NodeId,
}

impl Plan {
    /// Gives a `comparison` and its negation an aligned form, if its `sides` have joint measures of
    /// the same runs.
    pub(super) fn align(&mut self, comparison: NodeId, sides: [&Term; 2], scope: &Scope) {
        let Some(aligned) = self.aligned_terms(&sides, scope) else {
            return;
        };
        let minus_one = self.sum([Multiple { term: NodeId::ONE, factor: Rational::NEG_ONE }]);
        let subtracted = self.combine(Operator::Multiply, vec![minus_one, aligned[1]]);
        let difference = self.combine(Operator::Add, vec![aligned[0], subtracted]);
        // Twins do not cancel where their measures do. A variable that the comparison has lost in that
        // way need not stand for a single state when it is decided.
        if !self[difference].free.iter().all(|var| self[comparison].free.contains(var)) {
            return;
        }
        let negation = self.not(comparison);
        self.aligned.extend([(comparison, difference), (negation, difference)]);
    }

    /// The `terms` with aligned twins in place of their measures, if any two of those are a group.
    fn aligned_terms(&mut self, terms: &[&Term], scope: &Scope) -> Option<Vec<NodeId>> {
        if self.disabled.contains(Reduction::LinearTies) {
            return None;
        }
        let mut twins = Vec::new();
        for group in groups(terms) {
            twins.extend(self.twins(&group, scope));
        }
        if twins.is_empty() {
            return None;
        }
        Some(terms.iter().map(|term| self.with_twins(term, &twins, scope)).collect())
    }

    /// The node of a term whose values are asked for, which may have an aligned form.
    pub(crate) fn objective(&mut self, term: &Term, scope: &Scope) -> NodeId {
        let id = self.term(term, scope);
        if let Some(aligned) = self.aligned_terms(&[term], scope) {
            self.aligned.insert(id, aligned[0]);
        }
        id
    }

    /// A term with the value of `id`, whose joint measures of the same runs are on one product. For
    /// a comparison, it is the difference of its sides.
    #[inline]
    pub(crate) fn aligned(&self, id: NodeId) -> Option<NodeId> {
        self.aligned.get(&id).copied()
    }

    pub(crate) fn is_twin(&self, measure: MeasureId) -> bool {
        self.observed_by_twins.contains_key(&measure)
    }

    /// The joint measures that the term or comparison `id` is computed from.
    pub(crate) fn joint_measures(&self, id: NodeId) -> Vec<&Measured> {
        match &self[id].node {
            Node::Measure(measured) if measured.starts.len() > 1 => vec![measured],
            node @ (Node::Sum(_)
            | Node::Combine(..)
            | Node::Apply(..)
            | Node::Compare(..)
            | Node::CompareExtended(..)) => {
                node.operands().into_iter().flat_map(|id| self.joint_measures(id)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn twins<'a>(&mut self, group: &Group<'a>, scope: &Scope) -> Vec<Twin<'a>> {
        let order = &group[0].free;
        let runs = scope.of_runs(order);
        let recipes: Vec<Recipe> =
            group.iter().map(|measure| self.recipe_of(measure, &runs)).collect();
        let observed: Vec<NodeId> = recipes.iter().flat_map(Recipe::parts).collect();
        let starts: Vec<_> = order.iter().map(|&var| scope.variables[var]).collect();

        let mut twins = Vec::new();
        for (&measure, recipe) in group.iter().zip(recipes) {
            let twin = self.add_twin(recipe, observed.clone(), &measure.text());
            let node = Node::Measure(Measured {
                measure: twin,
                starts: starts.clone(),
                counters: Vec::new(),
            });
            twins.push(Twin { measure, node: self.intern(node) });
        }
        twins
    }

    fn with_twins(&mut self, term: &Term, twins: &[Twin], scope: &Scope) -> NodeId {
        let mut each = |terms: &[Term]| -> Vec<NodeId> {
            terms.iter().map(|term| self.with_twins(term, twins, scope)).collect()
        };
        match term {
            Term::Combine(operator, operands) => {
                let operands = each(operands);
                self.combine(*operator, operands)
            }
            Term::Apply(function, arguments) => {
                let arguments = each(arguments);
                self.intern(Node::Apply(*function, arguments))
            }
            Term::Measure(measure) => {
                match twins.iter().find(|twin| std::ptr::eq(twin.measure, measure.as_ref())) {
                    Some(twin) => twin.node,
                    None => self.term(term, scope),
                }
            }
            _ => self.term(term, scope),
        }
    }
}

/// The groups of two or more joint measures in the `terms`.
fn groups<'a>(terms: &[&'a Term]) -> Vec<Group<'a>> {
    let mut groups: Vec<Group> = Vec::new();
    let mut waiting: Vec<&Term> = terms.iter().rev().copied().collect();
    while let Some(term) = waiting.pop() {
        match term {
            Term::Combine(_, operands) | Term::Apply(_, operands) => {
                waiting.extend(operands.iter().rev())
            }
            Term::Measure(measure) if measure.free.len() > 1 => {
                match groups.iter_mut().find(|group| are_akin(group[0], measure)) {
                    Some(group) => group.push(measure),
                    None => groups.push(vec![measure]),
                }
            }
            _ => {}
        }
    }
    groups.retain(|group| group.len() > 1);
    groups
}

fn are_akin(own: &Measure, other: &Measure) -> bool {
    own.form.has_same_steps_as(&other.form)
        && own.free.len() == other.free.len()
        && own.free.iter().all(|var| other.free.contains(var))
}
