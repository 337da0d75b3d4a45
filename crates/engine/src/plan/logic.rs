//! Connectives and quantifiers in normal form. Quantifiers move inward as they are made.
//!
//! Every law that is used here also holds with a third truth value for "open".

use std::cmp::Reverse;

use hyperpctl_settings::Reduction;

use super::graph::Plan;
use super::node::{Exists, Node, NodeId};
use crate::formula::typed::Var;

impl Plan {
    pub(crate) fn not(&mut self, id: NodeId) -> NodeId {
        if let Some(&known) = self.negations.get(&id) {
            return known;
        }
        let negation = match self[id].node.clone() {
            Node::Bool(truth) => self.intern(Node::Bool(!truth)),
            Node::Not(operand) => operand,
            Node::And(operands) => {
                let negations = self.each_negated(&operands);
                self.or(&negations)
            }
            Node::Or(operands) => {
                let negations = self.each_negated(&operands);
                self.and(&negations)
            }
            Node::Compare(term, relation) => self.intern(Node::Compare(term, relation.negated())),
            Node::CompareExtended(sides, relation) => {
                self.intern(Node::CompareExtended(sides, relation.negated()))
            }
            Node::Qualitative(probability, truths) => {
                self.intern(Node::Qualitative(probability, truths.negated()))
            }
            _ => self.intern(Node::Not(id)),
        };
        self.negations.insert(id, negation);
        self.negations.insert(negation, id);
        negation
    }

    fn each_negated(&mut self, operands: &[NodeId]) -> Vec<NodeId> {
        operands.iter().map(|&operand| self.not(operand)).collect()
    }

    pub(crate) fn and(&mut self, operands: &[NodeId]) -> NodeId {
        let conjuncts =
            self.cheapest_first(operands.iter().flat_map(|&operand| self.conjuncts(operand)));
        match conjuncts[..] {
            _ if conjuncts.contains(&NodeId::FALSE) => NodeId::FALSE,
            [] => NodeId::TRUE,
            [only] => only,
            _ => self.intern(Node::And(conjuncts)),
        }
    }

    pub(crate) fn or(&mut self, operands: &[NodeId]) -> NodeId {
        let disjuncts =
            self.cheapest_first(operands.iter().flat_map(|&operand| self.disjuncts(operand)));
        match disjuncts[..] {
            _ if disjuncts.contains(&NodeId::TRUE) => NodeId::TRUE,
            [] => NodeId::FALSE,
            [only] => only,
            _ => self.intern(Node::Or(disjuncts)),
        }
    }

    pub(super) fn conjuncts(&self, id: NodeId) -> Vec<NodeId> {
        match &self[id].node {
            Node::And(operands) => operands.clone(),
            Node::Bool(true) => Vec::new(),
            _ => vec![id],
        }
    }

    fn disjuncts(&self, id: NodeId) -> Vec<NodeId> {
        match &self[id].node {
            Node::Or(operands) => operands.clone(),
            Node::Bool(false) => Vec::new(),
            _ => vec![id],
        }
    }

    /// The operands without repeats, in the order in which they are best evaluated. A quantifier
    /// without free variables is searched only once, so it counts as cheap.
    fn cheapest_first(&self, operands: impl Iterator<Item = NodeId>) -> Vec<NodeId> {
        let mut operands: Vec<NodeId> = operands.collect();
        operands.sort_unstable_by_key(|&id| {
            let searches_often = self[id].has_quantifier && !self[id].free.is_empty();
            (searches_often, self[id].cost, id)
        });
        operands.dedup();
        operands
    }

    /// The innermost variables come first: while one of them is unassigned, the rest need no look.
    pub(super) fn parity(&mut self, mut operands: Vec<NodeId>) -> NodeId {
        operands.sort_unstable_by_key(|&id| Reverse((self[id].free.last().copied(), id)));
        self.intern(Node::Parity(operands))
    }

    /// `exists var. body`, with the quantifier over as little as it can be.
    ///
    /// A model has a state, so a conjunct without `var` moves out. And the quantifier distributes
    /// over `|`: `exists s. g(s) & (a | b)` is `(exists s. g(s) & a) | (exists s. g(s) & b)`, where
    /// the guards g are copied. No quantifier crosses `P` or `<->`, since those are leaves here.
    pub(crate) fn exists(&mut self, var: Var, body: NodeId) -> NodeId {
        if self.disabled.contains(Reduction::Miniscope) {
            return self.guarded_exists(var, body);
        }
        let mut outside = Vec::new();
        let mut guards = Vec::new();
        let mut others = Vec::new();
        for conjunct in self.conjuncts(body) {
            if !self[conjunct].depends_on(var) {
                outside.push(conjunct);
            } else if self[conjunct].is_local_to(var) {
                guards.push(conjunct);
            } else {
                others.push(conjunct);
            }
        }

        if !outside.is_empty() {
            self.fired.insert(Reduction::Miniscope);
        }
        if let [only] = others[..]
            && let Node::Or(cases) = self[only].node.clone()
        {
            self.fired.insert(Reduction::Miniscope);
            let guard = self.and(&guards);
            let mut quantified_cases = Vec::new();
            for case in cases {
                let guarded_case = self.and(&[guard, case]);
                quantified_cases.push(self.exists(var, guarded_case));
            }
            outside.push(self.or(&quantified_cases));
        } else if !guards.is_empty() || !others.is_empty() {
            let inside = self.and(&[guards, others].concat());
            outside.push(self.guarded_exists(var, inside));
        }
        self.and(&outside)
    }

    fn guarded_exists(&mut self, var: Var, body: NodeId) -> NodeId {
        let guard = self.guard(var, body);
        let mut rest = self.conjuncts(body);
        if !self.disabled.contains(Reduction::Guards) {
            // These conjuncts are all in the guard.
            rest.retain(|&conjunct| !self[conjunct].is_local_to(var));
        }
        let rest = self.and(&rest);
        self.intern(Node::Exists(Exists { var, body, guard, rest }))
    }

    /// A condition on the labels and variables of `var` alone that follows from the formula `id`.
    pub(crate) fn guard(&mut self, var: Var, id: NodeId) -> NodeId {
        if self.disabled.contains(Reduction::Guards) || !self[id].depends_on(var) {
            return NodeId::TRUE;
        }
        if self[id].is_local_to(var) {
            return id;
        }
        match self[id].node.clone() {
            Node::Exists(exists) => self.guard(var, exists.rest),
            Node::And(operands) => {
                let guards = self.guards(var, &operands);
                self.and(&guards)
            }
            Node::Or(operands) => {
                let guards = self.guards(var, &operands);
                self.or(&guards)
            }
            _ => NodeId::TRUE,
        }
    }

    fn guards(&mut self, var: Var, operands: &[NodeId]) -> Vec<NodeId> {
        operands.iter().map(|&operand| self.guard(var, operand)).collect()
    }
}

#[cfg(test)]
mod tests {
    use hyperpctl_settings::Reductions;

    use super::*;
    use crate::formula::typed::Atom;

    fn label(plan: &mut Plan, label: u32, var: Var) -> NodeId {
        plan.intern(Node::Holds(Atom::Label(label), var))
    }

    #[test]
    fn formulas_that_are_equal_by_de_morgan_and_commuting_are_one_node() {
        let mut plan = Plan::new(Reductions::default());
        let [a, b] = [0, 1].map(|index| label(&mut plan, index, 0));
        let negations = [plan.not(b), plan.not(a), NodeId::FALSE];
        let either_fails = plan.or(&negations);
        let both = plan.and(&[a, NodeId::TRUE, b, a]);
        assert_eq!(plan.not(either_fails), both);
    }

    #[test]
    fn quantifiers_over_independent_conjuncts_come_apart() {
        let mut plan = Plan::new(Reductions::default());
        let [of_s, of_t] = [0, 1].map(|var| label(&mut plan, 0, var));
        let body = plan.and(&[of_s, of_t]);
        let inner = plan.exists(1, body);
        let nested = plan.exists(0, inner);

        let apart = [plan.exists(0, of_s), plan.exists(1, of_t)];
        assert_eq!(nested, plan.and(&apart));
    }

    #[test]
    fn a_disjunction_guards_a_variable_only_if_each_case_does() {
        let mut plan = Plan::new(Reductions::default());
        let [a, b] = [0, 1].map(|index| label(&mut plan, index, 0));
        let other = label(&mut plan, 0, 1);
        let guarded_case = plan.and(&[a, other]);

        let each_guarded = plan.or(&[guarded_case, b]);
        assert_eq!(plan.guard(0, each_guarded), plan.or(&[a, b]));
        let one_unguarded = plan.or(&[guarded_case, other]);
        assert_eq!(plan.guard(0, one_unguarded), NodeId::TRUE);
    }
}
