//! Where the tuned engine gets the value of a measure: a `P`, an `R` or an `S`.
//!
//! [`Measures`] sets each up when it is first asked for. It evaluates no formula, and asks a
//! [`Labeller`] what the operands are in a state. An operand may have a measure of its own, which is
//! the only way back here.
//!
//! | Step | Method in | What it makes is kept in |
//! | --- | --- | --- |
//! | choose where the value comes from | `source` | `instances` |
//! | try to compute it with many like it | `families` | `families` |
//! | try to do without a product | `try_split`, `race_or_product` | `split` |
//! | lump each run, and compose them | `compose` | `product` |
//! | label the model or the product | `labels`, `choice_rewards` | the store |
//!
//! A `layout` is the states that a measure is computed on. `rows` and `reward_rows` label a matrix-free
//! one in bulk.

mod choice_rewards;
mod classes;
mod compose;
mod families;
mod ids;
mod instances;
mod labels;
mod layout;
mod product;
mod race_or_product;
mod request;
mod reward_rows;
mod rows;
mod source;
mod split;
mod try_split;

use std::sync::Arc;

use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use self::classes::Classes;
use self::families::Families;
use self::instances::Instances;
use self::product::Products;
pub(crate) use self::request::MeasureAt;
use self::split::Splits;
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::domains::{Bindings, Domains};
use crate::formula::truth::{Truth, TruthByBounds};
use crate::plan::{MeasureId, NodeId, Plan, Probe};

/// What has been set up for the measures. Only the products outlive a question.
#[derive(Default)]
pub(crate) struct MeasureCache {
    products: Products,
    /// By what tells them apart.
    classes: FxHashMap<Vec<Probe>, Arc<Classes>>,
    splits: Splits,
    families: Families,
    instances: Instances,
}

impl MeasureCache {
    pub(crate) fn begin_question(&mut self) {
        let mut products = std::mem::take(&mut self.products);
        products.begin_question();
        *self = Self { products, ..Self::default() };
    }

    /// Whether `measure` is computed run by run, from some starts.
    pub(crate) fn is_split(&self, measure: MeasureId) -> bool {
        self.splits.has(measure)
    }

    /// Sets whether measures come from ordinary quantities even where a family has them, and gives the
    /// setting before.
    pub(crate) fn bypass_families(&mut self, are_bypassed: bool) -> bool {
        std::mem::replace(&mut self.families.are_bypassed, are_bypassed)
    }

    pub(crate) fn has_races(&self) -> bool {
        self.splits.has_races()
    }
}

/// What [`Measures`] and its [`Labeller`] both work on. Each lends it to the other for a call.
pub(crate) struct Workspace<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) context: &'a mut Context,
    pub(crate) domains: &'a mut Domains,
    pub(crate) cache: &'a mut MeasureCache,
}

/// Evaluates the operands and the reward of a measure, with its runs in single states.
pub(crate) trait Labeller {
    fn truth(&mut self, on: Workspace, formula: NodeId, at: &mut Bindings) -> Result<Truth, Error>;

    /// The truth, if bounds show it.
    fn bound(
        &mut self,
        on: Workspace,
        formula: NodeId,
        at: &mut Bindings,
    ) -> Result<TruthByBounds, Error>;

    fn ground(&mut self, on: Workspace, term: NodeId, at: &mut Bindings) -> Result<Ground, Error>;

    fn enclose(
        &mut self,
        on: Workspace,
        term: NodeId,
        at: &mut Bindings,
    ) -> Result<Enclosure, Error>;
}

/// Gives the values of measures, and sets up what that takes.
pub(crate) struct Measures<'a> {
    plan: &'a Plan,
    context: &'a mut Context,
    domains: &'a mut Domains,
    cache: &'a mut MeasureCache,
    labeller: &'a mut dyn Labeller,
}

impl<'a> Measures<'a> {
    #[inline]
    pub(crate) fn new(workspace: Workspace<'a>, labeller: &'a mut dyn Labeller) -> Self {
        let Workspace { plan, context, domains, cache } = workspace;
        Self { plan, context, domains, cache, labeller }
    }

    #[inline]
    fn lend(&mut self) -> (&mut dyn Labeller, Workspace<'_>) {
        let Self { plan, context, domains, cache, labeller } = self;
        (*labeller, Workspace { plan, context, domains, cache })
    }

    fn truth(&mut self, formula: NodeId, bindings: &mut Bindings) -> Result<Truth, Error> {
        let (labeller, workspace) = self.lend();
        labeller.truth(workspace, formula, bindings)
    }

    fn bound(&mut self, formula: NodeId, bindings: &mut Bindings) -> Result<TruthByBounds, Error> {
        let (labeller, workspace) = self.lend();
        labeller.bound(workspace, formula, bindings)
    }

    fn ground(&mut self, term: NodeId, bindings: &mut Bindings) -> Result<Ground, Error> {
        let (labeller, workspace) = self.lend();
        labeller.ground(workspace, term, bindings)
    }

    fn enclose(&mut self, term: NodeId, bindings: &mut Bindings) -> Result<Enclosure, Error> {
        let (labeller, workspace) = self.lend();
        labeller.enclose(workspace, term, bindings)
    }
}
