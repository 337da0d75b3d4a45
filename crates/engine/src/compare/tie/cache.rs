//! What the current question has found out about sets of its quantities.

use std::sync::Arc;

use hyperpctl_limits::Budget;
use hyperpctl_number::Rational;
use hyperpctl_quantity::{Combination, Form, LumpedUnion, Stopping};
use hyperpctl_text::Error;
use rustc_hash::{FxHashMap, FxHashSet};

use super::relations::Relations;
use crate::store::{QuantityId, Store};

/// A look at a set of quantities takes a pass over the space of each, and there are many more sets
/// than quantities. So all looks together may take only so many passes for each quantity.
const PASSES_PER_QUANTITY: usize = 32;

#[derive(Default)]
pub(crate) struct TieCache {
    pub(crate) relations: Relations,
    stoppings: FxHashMap<QuantityId, Option<Arc<Stopping>>>,
    /// The quantities for which a look has been asked, and the passes of the looks that were taken.
    looked_at: FxHashSet<QuantityId>,
    passes: usize,
    /// The index of each combination that has been looked at, if it could be made.
    combination_indices: FxHashMap<Vec<(QuantityId, Rational)>, Option<usize>>,
    combinations: Vec<Combination>,
    unions: FxHashMap<UnionKey, Option<LumpedUnion>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct UnionKey {
    /// They are distinct and ascending.
    pub(crate) quantities: Vec<QuantityId>,
    pub(crate) with_complements: bool,
}

impl TieCache {
    /// The sum of these `multiples` of quantities that are akin, if it is worth a look.
    pub(crate) fn combination(
        &mut self,
        multiples: &[(QuantityId, Rational)],
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Option<&mut Combination>, Error> {
        if let Some(&known) = self.combination_indices.get(multiples) {
            return Ok(known.map(|index| &mut self.combinations[index]));
        }
        let quantities: Vec<QuantityId> = multiples.iter().map(|(id, _)| *id).collect();
        if !self.take_look(&quantities) {
            return Ok(None);
        }

        let factors = multiples.iter().map(|(_, factor)| factor.clone());
        let definitions = quantities.iter().filter_map(|&id| store.definition(id));
        let problems: Vec<_> = definitions.map(|definition| definition.problem.as_ref()).collect();
        let combination = if let Form::Reward(_) = problems[0].form {
            Combination::of_rewards(&problems.into_iter().zip(factors).collect::<Vec<_>>(), budget)?
        } else if let Some(untils) = self.stoppings(&quantities, store, budget)? {
            Combination::of_untils(untils.into_iter().zip(factors).collect(), budget)?
        } else {
            self.combination_indices.insert(multiples.to_vec(), None);
            return Ok(None);
        };
        self.combination_indices.insert(multiples.to_vec(), Some(self.combinations.len()));
        self.combinations.push(combination);
        Ok(self.combinations.last_mut())
    }

    /// Some untils, lumped together, if that is worth a look and lumps anything.
    pub(crate) fn union(
        &mut self,
        key: &UnionKey,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Option<&LumpedUnion>, Error> {
        if !self.unions.contains_key(key) {
            if !self.take_look(&key.quantities) {
                return Ok(None);
            }
            let union = match self.stoppings(&key.quantities, store, budget)? {
                Some(untils) => LumpedUnion::new(&untils, key.with_complements, budget)?,
                None => None,
            };
            self.unions.insert(key.clone(), union);
        }
        Ok(self.unions[key].as_ref())
    }

    /// Counts a look at these `quantities`, and tells whether it may be taken.
    fn take_look(&mut self, quantities: &[QuantityId]) -> bool {
        self.looked_at.extend(quantities);
        let passes = self.passes + quantities.len();
        let is_allowed = passes <= PASSES_PER_QUANTITY * self.looked_at.len();
        if is_allowed {
            self.passes = passes;
        }
        is_allowed
    }

    /// Each of the `quantities` as a payoff, if all of them are one.
    fn stoppings(
        &mut self,
        quantities: &[QuantityId],
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Option<Vec<Arc<Stopping>>>, Error> {
        let mut stoppings = Vec::new();
        for &id in quantities {
            let stopping = match self.stoppings.get(&id) {
                Some(known) => known.clone(),
                None => store.stopping(id, budget)?.map(Arc::new),
            };
            self.stoppings.insert(id, stopping.clone());
            stoppings.push(stopping);
        }
        Ok(stoppings.into_iter().collect())
    }
}
