//! Evaluates something in each state of a domain.

use hyperpctl_text::Error;

use super::Evaluator;
use crate::domains::{Alike, Binding, Bindings, DomainId};
use crate::formula::truth::Bound;
use crate::formula::typed::Var;
use crate::plan::NodeId;

impl Evaluator<'_> {
    /// The `answer` at each state of `domain`, for something in which only `var` is free.
    pub(super) fn tabulate<T>(
        &mut self,
        var: Var,
        domain: DomainId,
        mut answer: impl FnMut(&mut Self, &mut Bindings) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let states = self.domains.states(domain).clone();
        let mut bindings = Bindings::new(self.plan.width());
        let mut answers = Vec::with_capacity(states.len());
        for (count, &state) in states.iter().enumerate() {
            self.context.budget.tick_unreported(count)?;
            bindings[var] = Binding::Member(state, domain);
            answers.push(answer(self, &mut bindings)?);
        }
        Ok(answers)
    }

    pub(super) fn tabulate_truth(
        &mut self,
        formula: NodeId,
        var: Var,
        domain: DomainId,
    ) -> Result<Vec<Bound>, Error> {
        let truth = |evaluator: &mut Self, bindings: &mut Bindings| {
            Ok(evaluator.truth(formula, bindings)?.without_reason())
        };
        let states = self.domains.states(domain).clone();
        let Some(alike) = Alike::of(self.plan, formula, var, &states, self.context)? else {
            return self.tabulate(var, domain, truth);
        };

        let mut bindings = Bindings::new(self.plan.width());
        alike.tabulate(&self.context.budget.clone(), |state| {
            bindings[var] = Binding::Member(state, domain);
            truth(self, &mut bindings)
        })
    }

    /// The states that a variable is going through.
    pub(super) fn domain(&mut self, var: Var, bindings: &Bindings) -> DomainId {
        match bindings[var] {
            Binding::Member(_, domain) => domain,
            _ => self.domains.intern(vec![bindings.state(var)]),
        }
    }
}
