//! Evaluates something in each state of a domain.

use std::sync::Arc;

use hyperpctl_limits::Budget;
use hyperpctl_model::State;
use hyperpctl_text::Error;

use super::bindings::{Binding, Bindings};
use super::sets::{DomainId, Domains};
use crate::context::Context;
use crate::formula::truth::{Truth, TruthByBounds};
use crate::formula::typed::{Atom, Var};
use crate::plan::{Feature, NodeId, Plan};

/// A pass of one variable through a domain, for something in which no other is free.
pub(crate) struct Sweep {
    var: Var,
    domain: DomainId,
    states: Arc<[State]>,
    bindings: Bindings,
    budget: Budget,
}

/// A sweep for a formula. One on labels and variables is evaluated once for each combination of
/// their values.
///
/// `s(q) = 4 & z(q) / 40 < 0.1` may be asked of millions of states, in which `s` and `z` take only
/// a few hundred pairs of values.
pub(crate) struct FormulaSweep {
    sweep: Sweep,
    keys: Option<Keys>,
}

/// States with the same key agree on every atom of a formula.
struct Keys {
    /// For each state, a number whose digits are the codes of the atoms.
    of_state: Vec<u32>,
    /// Every key is below this.
    count: usize,
}

impl Domains {
    pub(crate) fn sweep(&self, var: Var, domain: DomainId, plan: &Plan, budget: &Budget) -> Sweep {
        let states = self.states(domain).clone();
        Sweep { var, domain, states, bindings: Bindings::new(plan.width()), budget: budget.clone() }
    }
}

impl Sweep {
    /// The same pass for something that also has counters, whose values these `bindings` give.
    pub(crate) fn with_counters(self, bindings: Bindings) -> Self {
        Self { bindings, ..self }
    }

    /// The `answer` at each state.
    pub(crate) fn tabulate<T>(
        mut self,
        mut answer: impl FnMut(&mut Bindings) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut answers = Vec::with_capacity(self.states.len());
        for index in 0..self.states.len() {
            self.budget.tick_unreported(index)?;
            answers.push(answer(self.bind(index))?);
        }
        Ok(answers)
    }

    pub(crate) fn for_formula(
        self,
        formula: NodeId,
        plan: &Plan,
        context: &mut Context,
    ) -> Result<FormulaSweep, Error> {
        Ok(FormulaSweep { keys: self.keys(formula, plan, context)?, sweep: self })
    }

    #[inline]
    fn bind(&mut self, index: usize) -> &mut Bindings {
        self.bindings[self.var] = Binding::Member(self.states[index], self.domain);
        &mut self.bindings
    }

    /// `None` if `formula` asks more of a state than labels and variables, or if their values have
    /// more combinations than there are states.
    fn keys(
        &self,
        formula: NodeId,
        plan: &Plan,
        context: &mut Context,
    ) -> Result<Option<Keys>, Error> {
        if plan[formula].has_measure() || plan[formula].has_quantifier {
            return Ok(None);
        }

        let mut keys = Keys { of_state: vec![0; self.states.len()], count: 1 };
        for feature in plan.features(formula, self.var).into_keys() {
            let Feature::Atom(atom @ (Atom::Label(_) | Atom::Variable(_))) = feature else {
                return Ok(None);
            };
            let column = context.column(atom)?;
            keys.count = keys.count.saturating_mul(column.code_count());
            if keys.count > self.states.len() {
                return Ok(None);
            }

            let base = column.code_count() as u32;
            for (key, &state) in keys.of_state.iter_mut().zip(self.states.iter()) {
                *key = *key * base + column.code(state);
            }
        }
        Ok(Some(keys))
    }
}

impl FormulaSweep {
    /// The formula's `truth` at each state. It is asked about the first state with each key.
    pub(crate) fn tabulate(
        self,
        mut truth: impl FnMut(&mut Bindings) -> Result<Truth, Error>,
    ) -> Result<Vec<TruthByBounds>, Error> {
        let mut answer = |bindings: &mut Bindings| Ok(truth(bindings)?.without_reason());
        let Self { mut sweep, keys } = self;
        let Some(keys) = keys else {
            return sweep.tabulate(answer);
        };

        let mut by_key = vec![None; keys.count];
        let mut truths = vec![TruthByBounds::False; keys.of_state.len()];
        for (index, &key) in keys.of_state.iter().enumerate() {
            sweep.budget.tick_unreported(index)?;
            truths[index] = match by_key[key as usize] {
                Some(known) => known,
                None => *by_key[key as usize].insert(answer(sweep.bind(index))?),
            };
        }
        Ok(truths)
    }
}
