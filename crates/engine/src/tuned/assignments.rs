//! The assignments that satisfy a formula: one of them, or all in their order. Both are found one
//! variable at a time, and a state is taken only if the later variables can follow.

use hyperpctl_model::State;
use hyperpctl_text::Error;

use super::evaluate::Evaluator;
use crate::algorithm::Assignments;
use crate::domains::{Binding, Bindings, DomainId};
use crate::formula::truth::{Found, Truth};
use crate::formula::typed::Var;
use crate::plan::{Node, NodeId, Plan};

/// A formula, with ever fewer of its open variables quantified.
pub(super) struct Levels {
    /// The first open variable.
    first: Var,
    /// Entry i says that the variables from `first + i` on can be assigned. The last is the formula.
    can_extend: Vec<NodeId>,
}

impl Levels {
    pub(super) fn new(plan: &mut Plan, among: Assignments, mut formula: NodeId) -> Self {
        let first = among.fixed.len();
        let mut can_extend = vec![formula];
        for var in (first..among.variables()).rev() {
            formula = plan.exists(var, formula);
            can_extend.push(formula);
        }
        can_extend.reverse();
        Self { first, can_extend }
    }

    fn open_variables(&self) -> usize {
        self.can_extend.len() - 1
    }

    /// One assignment, which extends the `bindings` of the fixed variables.
    pub(super) fn witness(
        &self,
        evaluator: &mut Evaluator,
        bindings: &mut Bindings,
    ) -> Result<Found<Vec<State>>, Error> {
        let truth = evaluator.truth(self.can_extend[0], bindings)?;
        if !truth.is_true() {
            return Ok(Found::of(truth, Vec::new()));
        }
        for level in 0..self.open_variables() {
            let var = self.first + level;
            let state = state_for(var, self.can_extend[level], evaluator, bindings)?;
            bindings[var] = Binding::State(state.unwrap_or(0));
        }
        Ok(Found::Witness(bindings.states(self.first + self.open_variables())))
    }
}

/// The state for `var` that makes a true `formula` so; `None` if any state does. The quantifier of
/// `var` has moved into the formula, through conjunctions and disjunctions.
fn state_for(
    var: Var,
    formula: NodeId,
    evaluator: &mut Evaluator,
    bindings: &mut Bindings,
) -> Result<Option<State>, Error> {
    match &evaluator.plan[formula].node {
        Node::Exists(exists) if exists.var == var => {
            if let Found::Witness(state) = evaluator.search(formula, exists, bindings)? {
                return Ok(Some(state));
            }
        }
        // At most one of the conjuncts has the quantifier.
        Node::And(conjuncts) => {
            for &conjunct in conjuncts {
                if let Some(state) = state_for(var, conjunct, evaluator, bindings)? {
                    return Ok(Some(state));
                }
            }
        }
        Node::Or(cases) => {
            for &case in cases {
                if evaluator.truth(case, bindings)?.is_true() {
                    return state_for(var, case, evaluator, bindings);
                }
            }
        }
        _ => {}
    }
    Ok(None)
}

/// Counts through the assignments like an odometer, whose wheels are the domains.
pub(super) struct Listing {
    levels: Levels,
    fixed: Vec<State>,
    /// The domain of each open variable.
    domains: Vec<DomainId>,
    /// For each open variable that has a state, the index of that state in its domain.
    indices: Vec<usize>,
    has_begun: bool,
}

impl Listing {
    pub(super) fn new(levels: Levels, fixed: &[State], domains: Vec<DomainId>) -> Self {
        Self { levels, fixed: fixed.to_vec(), domains, indices: Vec::new(), has_begun: false }
    }

    /// The next assignment at which the formula is not false.
    pub(super) fn next(
        &mut self,
        evaluator: &mut Evaluator,
        bindings: &mut Bindings,
    ) -> Result<Found<Vec<State>>, Error> {
        let variables = self.levels.first + self.domains.len();
        bindings.move_to(&self.fixed, evaluator.plan.width().max(variables));
        if self.has_begun && !self.advance(evaluator) {
            return Ok(Found::Nothing);
        }
        self.has_begun = true;

        let mut count = 0;
        loop {
            count += 1;
            evaluator.context.budget.tick_unreported(count)?;
            for (level, (&domain, &index)) in self.domains.iter().zip(&self.indices).enumerate() {
                bindings[self.levels.first + level] =
                    Binding::Member(evaluator.domains.states(domain)[index], domain);
            }
            let truth = evaluator.truth(self.levels.can_extend[self.indices.len()], bindings)?;
            match (truth, self.domains.get(self.indices.len())) {
                (Truth::False, _) => {}
                (truth, None) => return Ok(Found::of(truth, bindings.states(variables))),
                (_, Some(&next_domain)) if evaluator.domains.states(next_domain).is_empty() => {}
                (_, Some(_)) => {
                    self.indices.push(0);
                    continue;
                }
            }
            if !self.advance(evaluator) {
                return Ok(Found::Nothing);
            }
        }
    }

    /// Gives the last variable that has one its next state, and unassigns those after it. Tells
    /// whether any had.
    fn advance(&mut self, evaluator: &Evaluator) -> bool {
        while let Some(index) = self.indices.pop() {
            let domain = self.domains[self.indices.len()];
            if index + 1 < evaluator.domains.states(domain).len() {
                self.indices.push(index + 1);
                return true;
            }
        }
        false
    }
}
