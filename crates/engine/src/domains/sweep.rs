//! Evaluates a formula on labels and variables once for each combination of their values.
//!
//! `s(q) = 4 & z(q) / 40 < 0.1` may be asked of millions of states, in which `s` and `z` take only
//! a few hundred pairs of values.

use hyperpctl_limits::Budget;
use hyperpctl_model::State;
use hyperpctl_text::Error;

use crate::context::Context;
use crate::formula::truth::Bound;
use crate::formula::typed::{Atom, Var};
use crate::plan::{Feature, NodeId, Plan};

/// Some states, of which those with the same key agree on every atom of a formula.
pub(crate) struct Alike<'a> {
    states: &'a [State],
    /// For each state, a number whose digits are the codes of the atoms.
    keys: Vec<u32>,
    /// Every key is below this.
    key_count: usize,
}

impl<'a> Alike<'a> {
    /// `None` if `formula` asks more of `var` than labels and variables, or if their values have
    /// more combinations than there are `states`.
    pub(crate) fn of(
        plan: &Plan,
        formula: NodeId,
        var: Var,
        states: &'a [State],
        context: &mut Context,
    ) -> Result<Option<Self>, Error> {
        if plan[formula].has_measure() || plan[formula].has_quantifier {
            return Ok(None);
        }

        let mut alike = Self { states, keys: vec![0; states.len()], key_count: 1 };
        for feature in plan.features(formula, var).into_keys() {
            let Feature::Atom(atom @ (Atom::Label(_) | Atom::Variable(_))) = feature else {
                return Ok(None);
            };
            let column = context.column(atom)?;
            alike.key_count = alike.key_count.saturating_mul(column.code_count());
            if alike.key_count > states.len() {
                return Ok(None);
            }

            let base = column.code_count() as u32;
            for (key, &state) in alike.keys.iter_mut().zip(states) {
                *key = *key * base + column.code(state);
            }
        }
        Ok(Some(alike))
    }

    /// The formula's truth in each state. `truth` is asked about the first state with each key.
    pub(crate) fn tabulate(
        &self,
        budget: &Budget,
        mut truth: impl FnMut(State) -> Result<Bound, Error>,
    ) -> Result<Vec<Bound>, Error> {
        let mut by_key = vec![None; self.key_count];
        let mut truths = vec![Bound::False; self.states.len()];
        for (index, &key) in self.keys.iter().enumerate() {
            budget.tick_unreported(index)?;
            truths[index] = match by_key[key as usize] {
                Some(known) => known,
                None => *by_key[key as usize].insert(truth(self.states[index])?),
            };
        }
        Ok(truths)
    }
}
