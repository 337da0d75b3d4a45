//! Labels the model or a product with a measure's operands and its reward.

use hyperpctl_limits::Phase;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::{Numbering, Operand};
use hyperpctl_text::Error;

use super::Measures;
use super::layout::Layout;
use super::product::Product;
use super::request::MeasureAt;
use super::reward_rows::{Row, RowReward};
use super::rows::{Part, RowLabeller};
use crate::domains::{Bindings, DomainId, Sweep};
use crate::formula::reason::Fault;
use crate::formula::truth::TruthByBounds;
use crate::formula::typed::Var;
use crate::plan::{Node, NodeId, RUN};
use crate::store::{Labelling, open_stretches};

impl Measures<'_> {
    /// The operands and the reward of a measure, in each state of a layout.
    pub(super) fn labelling(
        &mut self,
        asked: MeasureAt,
        layout: &Layout,
    ) -> Result<Labelling, Error> {
        let measure = asked.measure;
        let recipe = self.plan.recipe(measure);
        self.context.budget.enter(Phase::Labelling);
        let mut labelling = Labelling::default();
        for &operand in &recipe.operands {
            let truths = self.label(operand, asked, layout, &mut labelling)?;
            labelling.operands.push(truths);
        }
        if self.plan.optimum(measure).is_some() {
            self.label_choices(measure, &mut labelling)?;
        } else if let Some(reward) = recipe.reward {
            self.label_rewards(reward, asked, layout, &mut labelling)?;
        }
        Ok(labelling)
    }

    /// The truth of `formula` in each state of a layout. The model and a matrix-free product are
    /// first labelled in bulk where that can be done; the states that are left open are evaluated singly.
    fn label(
        &mut self,
        formula: NodeId,
        asked: MeasureAt,
        layout: &Layout,
        labelling: &mut Labelling,
    ) -> Result<Operand, Error> {
        let states = layout.states(self.context);
        let mut truths = match (&self.plan[formula].node, layout) {
            (Node::Bool(truth), _) => return Ok(vec![Some(*truth); states]),
            (_, Layout::Product(product)) if !product.is_built() => {
                self.label_by_rows(formula, product)?
            }
            (_, Layout::Model)
                if !self.plan[formula].has_measure() && !self.plan[formula].has_quantifier =>
            {
                let sweep = self.domains.sweep(RUN, DomainId::ALL, self.plan, &self.context.budget);
                let truths =
                    self.truths_in(sweep.with_counters(asked.inner_bindings(self.plan)), formula)?;
                truths.into_iter().map(|truth| truth.known()).collect()
            }
            _ => vec![None; states],
        };
        let mut bindings = layout.bindings_for(asked, self.plan);
        for (first, stretch) in open_stretches(&mut truths) {
            self.context.budget.report(first)?;
            for (truth, state) in stretch.iter_mut().zip(first..) {
                if truth.is_none() {
                    layout.bind(state, &mut bindings, self.domains);
                    *truth = labelling.record(state, self.truth(formula, &mut bindings)?);
                }
            }
        }
        Ok(truths)
    }

    /// Adds the `reward` of each state of a layout. Here too, a matrix-free product is done in bulk.
    fn label_rewards(
        &mut self,
        reward: NodeId,
        asked: MeasureAt,
        layout: &Layout,
        labelling: &mut Labelling,
    ) -> Result<(), Error> {
        let mut bindings = layout.bindings_for(asked, self.plan);
        let product = match layout {
            Layout::Product(product) if !product.is_built() => product,
            _ => {
                for state in 0..layout.states(self.context) {
                    self.context.budget.tick(state)?;
                    layout.bind(state, &mut bindings, self.domains);
                    self.push_reward(reward, &mut bindings, labelling)?;
                }
                return Ok(());
            }
        };

        let by_rows = RowReward::new(self.plan, reward);
        let tables = self.enclose_parts(by_rows.parts(), product)?;
        let mut sizes = self.sizes(product);
        let width = sizes.pop().expect("a product has a factor");
        let mut leading = vec![0; sizes.len()];
        let rows = Numbering::new(sizes);
        for row in 0..rows.count() {
            self.context.budget.report(row * width)?;
            rows.read(row, &mut leading);
            let bounds = by_rows.along(&Row { tables: &tables, leading: &leading, width });
            for (bounds, state) in bounds.into_iter().zip(row * width..) {
                if !labelling.push_reward_if_exact(bounds) {
                    layout.bind(state, &mut bindings, self.domains);
                    self.push_reward(reward, &mut bindings, labelling)?;
                }
            }
        }
        Ok(())
    }

    fn push_reward(
        &mut self,
        reward: NodeId,
        bindings: &mut Bindings,
        labelling: &mut Labelling,
    ) -> Result<(), Error> {
        if !labelling.push_reward_if_exact(self.enclose(reward, bindings)?) {
            let value = self.ground(reward, bindings)?;
            labelling.push_reward(value, || bindings.unfit(Fault::NotRational, reward, self.plan));
        }
        Ok(())
    }

    /// The truth of `formula` in as much of a matrix-free product as can be done in bulk.
    fn label_by_rows(&mut self, formula: NodeId, product: &Product) -> Result<Operand, Error> {
        let labeller = RowLabeller::new(self.plan, formula);
        let mut truths = Vec::new();
        for part in labeller.formulas() {
            let domain = product.factors[part.run].representatives;
            truths.push(self.tabulate_truth(part.node, part.run, domain)?);
        }
        let enclosures = self.enclose_parts(labeller.terms(), product)?;
        Ok(labeller.labels(&self.sizes(product), &truths, &enclosures))
    }

    /// Bounds on each of the `parts`, in each state of its run's factor.
    fn enclose_parts(
        &mut self,
        parts: &[Part],
        product: &Product,
    ) -> Result<Vec<Vec<Enclosure>>, Error> {
        let mut tables = Vec::new();
        for part in parts {
            let domain = product.factors[part.run].representatives;
            let sweep = self.domains.sweep(part.run, domain, self.plan, &self.context.budget);
            tables.push(sweep.tabulate(|bindings| self.enclose(part.node, bindings))?);
        }
        Ok(tables)
    }

    /// The truth of `formula` with `var` in each state of `domain`.
    pub(super) fn tabulate_truth(
        &mut self,
        formula: NodeId,
        var: Var,
        domain: DomainId,
    ) -> Result<Vec<TruthByBounds>, Error> {
        let sweep = self.domains.sweep(var, domain, self.plan, &self.context.budget);
        self.truths_in(sweep, formula)
    }

    fn truths_in(&mut self, sweep: Sweep, formula: NodeId) -> Result<Vec<TruthByBounds>, Error> {
        let sweep = sweep.for_formula(formula, self.plan, self.context)?;
        sweep.tabulate(|bindings| self.truth(formula, bindings))
    }

    /// The number of states of each factor.
    fn sizes(&self, product: &Product) -> Vec<usize> {
        let factors = product.factors.iter();
        factors.map(|factor| self.domains.states(factor.representatives).len()).collect()
    }
}
