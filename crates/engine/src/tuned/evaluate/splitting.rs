//! Tries to split a measure by run, and decides between the series of a race and its product.

use hyperpctl_limits::{Limit, Phase};
use hyperpctl_model::State;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::Evaluator;
use super::asked::MeasureAt;
use crate::domains::{Binding, Bindings, DomainId, split_classes};
use crate::measures::ids::{ClassesId, RaceId};
use crate::measures::split;
use crate::measures::split::{Operands, ProductStatus, Split};
use crate::plan::{Node, NodeId, Probe};
use crate::store::Entry;

impl Evaluator<'_> {
    /// Splits the measure by run, for the domains that its variables are going through, if it can be.
    pub(super) fn split(&mut self, asked: MeasureAt) -> Result<Option<Split>, Error> {
        let MeasureAt { measure, starts, bindings } = asked;
        if !split::is_candidate(measure, self.plan, self.context) {
            return Ok(None);
        }
        let _focus = self.focus_on(measure);
        self.context.budget.enter(Phase::Splitting);
        let mut runs = Vec::new();
        for (index, &var) in starts.iter().enumerate() {
            let Some(probes) = self.plan.probes(measure, index) else {
                return Ok(None);
            };
            let classes = self.probed_classes(probes)?;
            let domain = self.domain(var, bindings);
            runs.push(self.splits.run(index, classes, domain, self.domains, self.context)?);
        }

        let plan = self.plan;
        let thresholds = *self.context.thresholds();
        let mut at_states = Bindings::new(plan.width());
        let operands =
            Operands::compile(measure, runs, plan, &thresholds, &mut |formula, states| {
                for (var, &state) in states.iter().enumerate() {
                    at_states[var] = Binding::Member(state, DomainId::ALL);
                }
                Ok(self.truth(formula, &mut at_states)?.without_reason())
            })?;
        match operands {
            Some(operands) => {
                self.splits.add(operands, plan, self.domains, self.instances, self.context)
            }
            None => Ok(None),
        }
    }

    /// The classes of the states that agree on all `probes`.
    fn probed_classes(&mut self, probes: Vec<Probe>) -> Result<ClassesId, Error> {
        if let Some(known) = self.splits.find_classes(&probes) {
            return Ok(known);
        }
        let states = self.context.states();
        let mut classes = vec![0; states];
        for &probe in &probes {
            classes = match probe {
                Probe::Atom(atom) => {
                    let column = self.context.column(atom)?;
                    split_classes(classes, (0..states as State).map(|state| column.code(state)))
                }
                Probe::Formula(formula) => split_classes(
                    classes,
                    self.tabulate_truth(formula.node, formula.var, DomainId::ALL)?,
                ),
            };
        }
        Ok(self.splits.add_classes(probes, classes))
    }

    /// Bounds from the series. If that is slow, the size of the lumped product says whether to go on.
    pub(super) fn enclose_race(
        &mut self,
        id: RaceId,
        asked: MeasureAt,
    ) -> Result<Option<Enclosure>, Error> {
        let states = asked.states();
        let race = self.splits.race(id);
        let bounds = race.enclosure(&states, self.context)?;
        if bounds.is_some() || !matches!(race.product, ProductStatus::Untried) {
            return Ok(bounds);
        }
        self.try_product_of_race(id, asked)?;
        Ok(self.splits.race(id).enclosure(&states, self.context)?)
    }

    fn try_product_of_race(&mut self, id: RaceId, asked: MeasureAt) -> Result<(), Error> {
        let _focus = self.focus_on(asked.measure);
        match self.product(asked.measure, asked.starts, asked.bindings) {
            Ok(product) => {
                let race = self.splits.race(id);
                race.product = ProductStatus::Fits;
                if !product.is_built() {
                    race.allow_for(product.space().states() as f64, self.context);
                }
            }
            Err(Error::Limit(limit @ Limit::Memory(_))) => {
                self.splits.race(id).refuse_product(limit)
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// The product's entry, or one that stands in for it if the product does not fit.
    pub(super) fn entry_of_race(&mut self, id: RaceId, asked: MeasureAt) -> Result<Entry, Error> {
        if let ProductStatus::Untried = self.splits.race(id).product {
            self.try_product_of_race(id, asked)?;
        }
        let ProductStatus::Refused(limit) = &self.splits.race(id).product else {
            return self.entry(asked);
        };
        let limit = limit.clone();
        let blocks = self.blocks(asked)?;
        Ok(self.splits.race(id).entry(&asked.states(), blocks, limit, self.context)?)
    }

    /// The number that a sum of races is, if they all cancel since their starts are bisimilar. Making
    /// it ground would show that too, but only after labelling their products.
    pub(super) fn without_equal_races(
        &mut self,
        term: NodeId,
        bindings: &Bindings,
    ) -> Result<Option<Rational>, Error> {
        let Node::Sum(multiples) = &self.plan[term].node else {
            return Ok(None);
        };
        if !self.splits.has_races() {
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
            let Some(Split::Race(_)) = self.splits.find(asked.measure, &asked.states()) else {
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
            let factor = self.factor(asked.measure, run, DomainId::ALL)?;
            blocks.extend(self.products.factor(factor).block(state));
        }
        Ok(blocks)
    }
}
