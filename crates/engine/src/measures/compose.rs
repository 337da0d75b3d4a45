//! The product for a joint measure, with each run lumped for what the measure observes of it.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::State;
use hyperpctl_settings::{ProductForm, Reduction};
use hyperpctl_text::Error;

use super::Measures;
use super::ids::FactorId;
use super::product::Product;
use super::request::MeasureAt;
use crate::compare::ground::Ground;
use crate::domains::{Bindings, DomainId, split_classes};
use crate::formula::truth::TruthByBounds;
use crate::plan::{MeasureId, Node, NodeId, Observation};

impl Measures<'_> {
    /// The product for runs from the states of these variables, and from all that they will take next.
    pub(super) fn product(&mut self, asked: MeasureAt) -> Result<Arc<Product>, Error> {
        let MeasureAt { measure, bindings, .. } = asked;
        let factors = self.factors(asked)?;
        if let Some(product) = self.product_on_the_fly(measure, &factors)? {
            return Ok(product);
        }

        match self.cache.products.product(&factors, self.plan, measure, self.context) {
            // In `P(F P(X a(s) & a(t)) > 0)`, the inner product is needed only at the tuples that the
            // outer one reaches. If all combinations of their states do not fit, each gets its own.
            Err(Limit::Memory(_)) if bindings.are_sparse => {
                Ok(self.cache.products.single_tuple_product(
                    &factors,
                    &asked.states(),
                    self.plan,
                    measure,
                    self.context,
                )?)
            }
            product => Ok(product?),
        }
    }

    /// The product up to the tuples that decide `measure`, if that is an until and this pays.
    fn product_on_the_fly(
        &mut self,
        measure: MeasureId,
        factors: &[FactorId],
    ) -> Result<Option<Arc<Product>>, Error> {
        let recipe = self.plan.recipe(measure);
        // Aligned twins exist only to share one product, and each of them would end it elsewhere.
        if !self.context.uses(Reduction::OnTheFly)
            || recipe.form.window_from_start().is_none()
            || self.plan.is_twin(measure)
        {
            return Ok(None);
        }
        // Every member of a family of deadlines asks for the product of the longest.
        if let Some(outcome) = self.cache.products.earlier_outcome(factors, measure) {
            return Ok(outcome.clone());
        }
        let Some(attempt) = self.cache.products.attempt(factors, self.plan, measure, self.context)
        else {
            return Ok(None);
        };
        let [hold, goal] = recipe.operands[..] else { unreachable!("an until has two sides") };

        let budget = self.context.budget.clone();
        let meter = self.context.meter().clone();
        let mut bindings = Bindings::new(self.plan.width());
        bindings.are_sparse = true;

        // Where bounds do not tell, the product goes on, which is always sound.
        let is_decided = |blocks: &[State]| {
            for (run, (factor, &block)) in attempt.factors.iter().zip(blocks).enumerate() {
                bindings[run] = factor.binding(block, self.domains);
            }
            Ok(self.bound(goal, &mut bindings)? == TruthByBounds::True
                || self.bound(hold, &mut bindings)? == TruthByBounds::False)
        };
        let explored = meter.building(|| attempt.explore(is_decided, &budget))?;

        if explored.is_some() {
            meter.record(|readings| readings.product = Some(ProductForm::Built));
            self.context.stats().on_the_fly_products += 1;
        }
        Ok(self.cache.products.end_attempt(factors, measure, attempt, explored))
    }

    /// The number of tuples that the factors of a joint measure make.
    pub(crate) fn tuples(&mut self, joint: MeasureAt) -> Result<f64, Error> {
        let factors = self.factors(joint)?;
        Ok(factors.iter().map(|&id| self.cache.products.factor(id).size() as f64).product())
    }

    /// For each of the `states` of `domain`, its block as the start of one run of `measure`.
    pub(crate) fn blocks_of_run(
        &mut self,
        measure: MeasureId,
        run: usize,
        domain: DomainId,
        states: &[State],
    ) -> Result<Vec<Option<State>>, Error> {
        let factor = self.factor(measure, run, domain)?;
        let factor = self.cache.products.factor(factor);
        Ok(states.iter().map(|&state| factor.block(state)).collect())
    }

    /// The factor for each run of `measure`, from the states of these variables.
    fn factors(&mut self, asked: MeasureAt) -> Result<Vec<FactorId>, Error> {
        let MeasureAt { measure, starts, bindings, .. } = asked;
        let mut factors = Vec::new();
        for (run, &var) in starts.iter().enumerate() {
            let domain = self.domains.of_variable(var, bindings);
            factors.push(self.factor(measure, run, domain)?);
        }
        Ok(factors)
    }

    /// The factor for one run of `measure`, which starts in `domain`.
    fn factor(
        &mut self,
        measure: MeasureId,
        run: usize,
        domain: DomainId,
    ) -> Result<FactorId, Error> {
        let lumps = self.context.uses(Reduction::Lump);
        let observations = if lumps { self.plan.observations(measure, run) } else { Vec::new() };
        if let Some(known) = self.cache.products.find_factor(domain, &observations) {
            return Ok(known);
        }
        let _focus = self.focus_on(measure);
        let classes =
            if lumps { Some(self.observed_classes(&observations, domain)?) } else { None };
        let id = self.cache.products.add_factor(
            domain,
            observations,
            classes,
            self.domains,
            self.context,
        )?;
        if self.cache.products.factor(id).is_lumped() {
            self.context.fire(Reduction::Lump);
        }
        Ok(id)
    }

    /// Numbers the states that `domain` reaches, so that two share a number only if they agree on
    /// all `observations`.
    fn observed_classes(
        &mut self,
        observations: &[Observation],
        domain: DomainId,
    ) -> Result<Vec<u32>, Error> {
        let reached =
            self.domains.reached_from(domain, self.context.model.chain(), &self.context.budget)?;
        let mut classes = vec![0; self.domains.states(reached).len()];
        for &Observation { node, var } in observations {
            classes = if let Node::Value(atom, _) = self.plan[node].node {
                let column = self.context.column(atom)?;
                split_classes(
                    classes,
                    self.domains.states(reached).iter().map(|&state| column.code(state)),
                )
            } else if let Node::Measure(_) = self.plan[node].node {
                let sweep = self.domains.sweep(var, reached, self.plan, &self.context.budget);
                let values = sweep.tabulate(|bindings| self.canonical(node, bindings))?;
                split_classes(classes, values)
            } else {
                split_classes(classes, self.tabulate_truth(node, var, reached)?)
            };
        }
        Ok(classes)
    }

    /// A ground term for the value of a `measure`, which bisimilar states share.
    fn canonical(&mut self, measure: NodeId, bindings: &mut Bindings) -> Result<Ground, Error> {
        match self.ground(measure, bindings)? {
            Ground::Entry(entry) => {
                Ground::canonical(entry, &mut self.context.store, &self.context.budget)
            }
            other => Ok(other),
        }
    }
}
