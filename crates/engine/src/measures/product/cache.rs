//! Keeps each factor and product once, under what it is made from.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::State;
use rustc_hash::FxHashMap;

use super::factor::Factor;
use super::form::{Demand, Form};
use super::on_the_fly::{Attempt, Explored};
use super::tuples::Product;
use crate::context::Context;
use crate::domains::{DomainId, Domains};
use crate::measures::ids::FactorId;
use crate::plan::{MeasureId, Observation, Plan};
use crate::store::SpaceId;

#[derive(Default)]
pub(in crate::measures) struct Products {
    factors: Vec<Arc<Factor>>,
    /// The factors by their domain and the classes that their lumping keeps apart.
    by_classes: FxHashMap<(DomainId, Option<Vec<u32>>), FactorId>,
    /// The factors of the current question, by the observations that those classes came from.
    by_observations: FxHashMap<(DomainId, Vec<Observation>), FactorId>,
    products: FxHashMap<ProductKey, Arc<Product>>,
    /// What came of the current question's attempts on the fly: a product, or nothing if it was too large.
    outcomes_on_the_fly: FxHashMap<(MeasureId, Vec<FactorId>), Option<Arc<Product>>>,
    /// The transitions that those attempts have explored.
    transitions_on_the_fly: f64,
}

/// What a product is made from.
#[derive(PartialEq, Eq, Hash)]
struct ProductKey {
    factors: Vec<FactorId>,
    horizon: Option<u64>,
    /// Which tuples are absorbing, if it was built on the fly.
    decisions: Option<Vec<bool>>,
}

impl Products {
    /// Forgets the observations and the attempts, whose nodes and measures belong to the last question's plan.
    pub(in crate::measures) fn begin_question(&mut self) {
        self.by_observations.clear();
        self.outcomes_on_the_fly.clear();
        self.transitions_on_the_fly = 0.0;
    }

    pub(in crate::measures) fn factor(&self, id: FactorId) -> &Arc<Factor> {
        &self.factors[id.0 as usize]
    }

    pub(in crate::measures) fn find_factor(
        &self,
        domain: DomainId,
        observations: &[Observation],
    ) -> Option<FactorId> {
        self.by_observations.get(&(domain, observations.to_vec())).copied()
    }

    /// The factor for a run from `domain`. If it is to be lumped, `classes` numbers the states that
    /// it reaches so that two share a number only if they agree on all `observations`.
    pub(in crate::measures) fn add_factor(
        &mut self,
        domain: DomainId,
        observations: Vec<Observation>,
        classes: Option<Vec<u32>>,
        domains: &mut Domains,
        context: &Context,
    ) -> Result<FactorId, Limit> {
        let key = (domain, classes);
        let id = match self.by_classes.get(&key) {
            Some(&known) => known,
            None => {
                let (_, classes) = &key;
                let factor = context.meter().building(|| {
                    Factor::new(
                        context.model.chain(),
                        domain,
                        classes.as_deref(),
                        domains,
                        &context.budget,
                    )
                })?;
                let id = FactorId(self.factors.len() as u32);
                self.factors.push(Arc::new(factor));
                self.by_classes.insert(key, id);
                id
            }
        };
        self.by_observations.insert((domain, observations), id);
        Ok(id)
    }

    /// The product of the factors for a measure, from all combinations of their roots.
    pub(in crate::measures) fn product(
        &mut self,
        factors: &[FactorId],
        plan: &Plan,
        measure: MeasureId,
        context: &Context,
    ) -> Result<Arc<Product>, Limit> {
        let horizon = plan.recipe(measure).form.horizon();
        let key = ProductKey { factors: factors.to_vec(), horizon, decisions: None };
        if let Some(known) = self.products.get(&key) {
            return Ok(known.clone());
        }
        let product = self.compose(factors, self.roots(factors), plan, measure, context)?;
        Ok(self.keep(key, product))
    }

    /// What came of the attempt to build that product on the fly, if there was one.
    pub(in crate::measures) fn earlier_outcome(
        &self,
        factors: &[FactorId],
        measure: MeasureId,
    ) -> Option<&Option<Arc<Product>>> {
        self.outcomes_on_the_fly.get(&(measure, factors.to_vec()))
    }

    /// An attempt to build that product on the fly, unless the whole one is small.
    pub(in crate::measures) fn attempt(
        &self,
        factors: &[FactorId],
        plan: &Plan,
        measure: MeasureId,
        context: &Context,
    ) -> Option<Attempt> {
        let roots = self.roots(factors);
        let factors = self.each_factor(factors);
        let horizon = plan.recipe(measure).form.horizon();
        let demand = Demand { factors: &factors, roots, horizon, term: plan.measure_text(measure) };
        if demand.tuples() <= context.thresholds().on_the_fly_tuples {
            return None;
        }

        let left = context.thresholds().on_the_fly_transitions - self.transitions_on_the_fly;
        let max_transitions = demand.max_transitions(context).min(left);
        Some(Attempt { roots: demand.roots, factors, horizon, max_transitions })
    }

    /// Counts the work of an `attempt` on these `factors`, and keeps what it has `explored`, if anything.
    pub(in crate::measures) fn end_attempt(
        &mut self,
        factors: &[FactorId],
        measure: MeasureId,
        attempt: Attempt,
        explored: Option<Explored>,
    ) -> Option<Arc<Product>> {
        self.transitions_on_the_fly += match &explored {
            Some(explored) => explored.product.chain().transitions() as f64,
            None => attempt.max_transitions,
        };

        let outcome = explored.map(|Explored { product, decisions }| {
            let key = ProductKey {
                factors: factors.to_vec(),
                horizon: attempt.horizon,
                decisions: Some(decisions),
            };
            let form = Form::Built(product);
            self.keep(key, Product { id: None, factors: attempt.factors, form })
        });
        self.outcomes_on_the_fly.insert((measure, factors.to_vec()), outcome.clone());
        outcome
    }

    /// The product that is kept under `key`, which is the given one unless there is one already.
    fn keep(&mut self, key: ProductKey, mut product: Product) -> Arc<Product> {
        product.id = Some(SpaceId::Product(self.products.len()));
        self.products.entry(key).or_insert(Arc::new(product)).clone()
    }

    fn each_factor(&self, factors: &[FactorId]) -> Vec<Arc<Factor>> {
        factors.iter().map(|&id| self.factor(id).clone()).collect()
    }

    fn roots(&self, factors: &[FactorId]) -> Vec<Vec<State>> {
        factors.iter().map(|&id| self.factor(id).roots.clone()).collect()
    }

    /// The product for runs from these `starts` alone. It is not kept.
    pub(in crate::measures) fn single_tuple_product(
        &self,
        factors: &[FactorId],
        starts: &[State],
        plan: &Plan,
        measure: MeasureId,
        context: &Context,
    ) -> Result<Arc<Product>, Limit> {
        let root = |(&id, &start)| Vec::from_iter(self.factor(id).block(start));
        let roots = factors.iter().zip(starts).map(root).collect();
        Ok(Arc::new(self.compose(factors, roots, plan, measure, context)?))
    }

    fn compose(
        &self,
        factors: &[FactorId],
        roots: Vec<Vec<State>>,
        plan: &Plan,
        measure: MeasureId,
        context: &Context,
    ) -> Result<Product, Limit> {
        let factors = self.each_factor(factors);
        let horizon = plan.recipe(measure).form.horizon();
        let demand = Demand { factors: &factors, roots, horizon, term: plan.measure_text(measure) };
        let form = context.meter().building(|| demand.form(context))?;
        Ok(Product { id: None, factors, form })
    }
}
