//! The truth of a linear comparison over one run in many states at once, where the graph tells it.

use std::sync::Arc;

use hyperpctl_logic::Relation;
use hyperpctl_model::State;
use hyperpctl_number::Rational;
use hyperpctl_quantity::{Space, Spread};
use hyperpctl_text::Error;

use super::exact_bounds::ExactBounds;
use crate::context::Context;
use crate::formula::truth::{Truth, TruthByBounds};
use crate::store::QuantityId;

/// A number plus multiples of quantities, all taken in one state, compared with 0.
pub(crate) struct OneRunComparison {
    pub(crate) constant: Rational,
    pub(crate) multiples: Vec<(QuantityId, Rational)>,
    pub(crate) relation: Relation,
}

impl OneRunComparison {
    /// Its truth in each of these `states` of the model. `None` unless its quantities are on the
    /// model, and make a combination.
    pub(crate) fn truths(
        mut self,
        states: &[State],
        context: &mut Context,
    ) -> Result<Option<Vec<TruthByBounds>>, Error> {
        if !self.is_on_the_model(context) {
            return Ok(None);
        }
        let Context { ties, store, budget, .. } = context;
        self.multiples.sort_by_key(|(quantity, _)| *quantity);
        let Some(combination) = ties.combination(&self.multiples, store, budget)? else {
            return Ok(None);
        };

        let mut truths = Vec::with_capacity(states.len());
        // Most states have the spread of the one before, which spares the arithmetic.
        let mut last: Option<(Spread, TruthByBounds)> = None;
        for (count, &state) in states.iter().enumerate() {
            budget.tick_unreported(count)?;
            let Some(spread) = combination.spread(state as usize, budget)? else {
                return Ok(None);
            };
            let truth = match &last {
                Some((known, truth)) if *known == spread => *truth,
                _ => {
                    let mut bounds = ExactBounds::of_combination(spread.clone(), combination);
                    bounds.add(&ExactBounds::of_number(&self.constant));
                    bounds.truth(self.relation)
                }
            };
            truths.push(truth);
            last = Some((spread, truth));
        }
        let told = truths.iter().filter(|&&truth| truth != Truth::Open(())).count();
        context.stats().linear_ties += told as u64;
        Ok(Some(truths))
    }

    fn is_on_the_model(&self, context: &Context) -> bool {
        let definition = |(id, _): &(QuantityId, Rational)| context.store.definition(*id);
        let Some(first) = definition(&self.multiples[0]) else {
            return false;
        };
        matches!(&first.space, Space::Built(chain) if Arc::ptr_eq(chain, context.model.chain()))
            && self
                .multiples
                .iter()
                .map(definition)
                .all(|own| own.is_some_and(|own| own.has_same_runs_as(first)))
    }
}
