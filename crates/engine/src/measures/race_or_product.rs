//! Decides between the series of a race and its product.

use hyperpctl_limits::Limit;
use hyperpctl_model::State;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::Measures;
use super::ids::RaceId;
use super::request::MeasureAt;
use super::split::{ProductStatus, Split};
use crate::domains::{Bindings, DomainId};
use crate::plan::{Node, NodeId};
use crate::store::Entry;

impl Measures<'_> {
    /// Bounds from the series. If that is slow, the size of the lumped product says whether to go on.
    pub(super) fn enclose_race(
        &mut self,
        id: RaceId,
        asked: MeasureAt,
    ) -> Result<Option<Enclosure>, Error> {
        let states = asked.states();
        let race = self.cache.splits.race(id);
        let bounds = race.enclosure(&states, self.context)?;
        if bounds.is_some() || !matches!(race.product, ProductStatus::Untried) {
            return Ok(bounds);
        }
        self.try_product_of_race(id, asked)?;
        Ok(self.cache.splits.race(id).enclosure(&states, self.context)?)
    }

    fn try_product_of_race(&mut self, id: RaceId, asked: MeasureAt) -> Result<(), Error> {
        let _focus = self.focus_on(asked.measure);
        match self.product(asked) {
            Ok(product) => {
                let race = self.cache.splits.race(id);
                race.product = ProductStatus::Fits;
                if !product.is_built() {
                    race.allow_for(product.space().states() as f64, self.context);
                }
            }
            Err(Error::Limit(limit @ Limit::Memory(_))) => {
                self.cache.splits.race(id).refuse_product(limit)
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// The product's entry, or one that stands in for it if the product does not fit.
    pub(super) fn entry_of_race(&mut self, id: RaceId, asked: MeasureAt) -> Result<Entry, Error> {
        if let ProductStatus::Untried = self.cache.splits.race(id).product {
            self.try_product_of_race(id, asked)?;
        }
        let ProductStatus::Refused(limit) = &self.cache.splits.race(id).product else {
            return self.entry(asked);
        };
        let limit = limit.clone();
        let blocks = self.blocks(asked)?;
        Ok(self.cache.splits.race(id).entry(&asked.states(), blocks, limit, self.context)?)
    }

    /// The number that a sum of races is, if they all cancel since their starts are bisimilar. Making
    /// it ground would show that too, but only after labelling their products.
    pub(crate) fn without_equal_races(
        &mut self,
        term: NodeId,
        bindings: &Bindings,
    ) -> Result<Option<Rational>, Error> {
        let Node::Sum(multiples) = &self.plan[term].node else {
            return Ok(None);
        };
        if !self.cache.splits.has_races() {
            return Ok(None);
        }
        let mut constant = Rational::ZERO;
        let mut factors = FxHashMap::<_, Rational>::default();
        for multiple in multiples {
            let asked = match &self.plan[multiple.term].node {
                Node::Measure(measured) => MeasureAt::of(measured, bindings),
                _ if multiple.term == NodeId::ONE => {
                    constant = multiple.factor.clone();
                    continue;
                }
                _ => return Ok(None),
            };
            let Some(Split::Race(_)) = self.cache.splits.find(asked.measure, &asked.states())
            else {
                return Ok(None);
            };
            *factors.entry((asked.measure, self.blocks(asked)?)).or_default() += &multiple.factor;
        }
        Ok(factors.values().all(Rational::is_zero).then_some(constant))
    }

    /// For each run, its start's block in the bisimulation of the whole model for what is observed of it.
    fn blocks(&mut self, asked: MeasureAt) -> Result<Vec<State>, Error> {
        let mut blocks = Vec::new();
        for (run, &state) in asked.states().iter().enumerate() {
            blocks.extend(self.blocks_of_run(asked.measure, run, DomainId::ALL, &[state])?[0]);
        }
        Ok(blocks)
    }
}
