//! The states in which the runs of a property start.

use hyperpctl_engine::typed::Formula;
use hyperpctl_logic::{Connective, Expr, Kind, Quantifier, StateQuantifier, Vocabulary};
use hyperpctl_model::State;
use hyperpctl_text::Error;

use super::explanation::{Explainer, Place};
use super::syntax::{conjuncts, has_measure};
use crate::outcome::Outcome;
use crate::prefix::Prefix;

/// A state of the engine's chain that a variable may be bound to.
pub(super) struct Start<'e> {
    pub(super) variable: &'e str,
    pub(super) state: State,
}

impl<'a> Explainer<'a> {
    /// The states of the witness for a `prefix`, as states of the engine's chain.
    pub(super) fn witness_in_copies(
        &self,
        outcome: &Outcome,
        prefix: &Prefix,
    ) -> Result<Vec<State>, Error> {
        let resolver = self.resolver(&Place::default(), &[]);
        let mut states = Vec::new();
        for ((_, state), &scheduler) in outcome.witness.iter().zip(&prefix.schedulers) {
            let copy = if self.names.has_choices() { resolver.copy_of(scheduler)? } else { 0 };
            states.push((copy * self.model.states()) as State + state.0);
        }
        Ok(states)
    }

    /// The states of the witness, and for each other variable those that its guards admit.
    pub(super) fn starts(&mut self, outcome: &Outcome) -> Result<Vec<Start<'a>>, Error> {
        let mut starts = Vec::new();
        let mut waiting = vec![self.front.body];
        if !outcome.witness.is_empty() {
            let prefix = Prefix::of(self.front.body);
            let witness = self.witness_in_copies(outcome, &prefix)?;
            for (&variable, state) in prefix.variables.iter().zip(witness) {
                starts.push(Start { variable, state });
            }
            waiting = vec![prefix.body];
        }

        while let Some(expr) = waiting.pop() {
            if let Kind::Quantify(quantifier) = &expr.kind {
                let variable = &quantifier.variable.text;
                let admitted = self.admitted_by(quantifier)?;
                starts.extend(admitted.into_iter().map(|state| Start { variable, state }));
            }
            waiting.extend(expr.operands().into_iter().rev());
        }
        Ok(starts)
    }

    /// The states that meet those guards of a quantifier that speak of its variable alone.
    fn admitted_by(&mut self, quantifier: &StateQuantifier) -> Result<Vec<State>, Error> {
        let alone = Prefix {
            quantifier: Some(quantifier.quantifier),
            variables: vec![&quantifier.variable.text],
            schedulers: vec![quantifier.scheduler.as_ref()],
            body: &quantifier.body,
        };
        let top = Place::default();
        let mut own_guards = Vec::new();
        for guard in guards(quantifier) {
            // One that speaks of another variable does not resolve.
            own_guards.extend(self.resolver(&top, &alone.variables).formula(guard));
        }
        let filter =
            self.resolver(&top, &alone.variables).in_copies(&alone, Formula::all(own_guards))?;

        self.engine.admitted(&filter, &[])
    }
}

/// The premises of a `forall`, or the conjuncts of an `exists`, that have no measure in them.
fn guards(quantifier: &StateQuantifier) -> Vec<&Expr> {
    let mut guards = Vec::new();
    let mut waiting = vec![&quantifier.body];
    while let Some(expr) = waiting.pop() {
        if let Kind::Quantify(inner) = &expr.kind {
            if inner.variable.text != quantifier.variable.text {
                waiting.push(&inner.body);
            }
            continue;
        }
        match (&expr.kind, quantifier.quantifier) {
            (Kind::Connect(Connective::Implies, operands), Quantifier::Forall) => {
                let (conclusion, premises) =
                    operands.split_last().expect("a connective has operands");
                guards.extend(premises.iter().flat_map(conjuncts));
                waiting.push(conclusion);
            }
            (Kind::Connect(Connective::And, operands), Quantifier::Exists) => {
                waiting.extend(operands)
            }
            (_, Quantifier::Exists) => guards.push(expr),
            (_, Quantifier::Forall) => {}
        }
    }
    guards.retain(|guard| !has_measure(guard));
    guards
}
