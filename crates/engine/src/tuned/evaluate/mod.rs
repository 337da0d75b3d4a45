//! Gives a node of the plan its truth or its value. This is the tuned engine's only recursion.
//!
//! There are four ways to evaluate a node:
//!
//! | | Certified bounds, also over cells | Exactly, at single states |
//! | --- | --- | --- |
//! | a formula | [`Evaluator::bound`] | [`Evaluator::truth`] |
//! | a term | [`Evaluator::enclose`] | [`Evaluator::ground`], which leaves the solving to its caller |
//!
//! They recurse through two more things. A quantifier is a [`Evaluator::search`], which evaluates its
//! body. And a probability or an expected reward comes from quantities in the store; to set one up,
//! its operands are evaluated in every state of the model or of a product.
//!
//! Each file has the methods for one kind of node, or for one step in setting up a measure.

mod asked;
mod by_graph;
mod comparisons;
mod factors;
mod formulas;
mod labels;
mod measures;
mod quantifiers;
mod splitting;
mod tables;
mod terms;

use fastrand::Rng;

use super::search::Searches;
use crate::context::Context;
use crate::domains::Domains;
use crate::measures::families::Families;
use crate::measures::instances::Instances;
use crate::measures::product::Products;
use crate::measures::split::Splits;
use crate::plan::Plan;

/// Borrows, for one request, all that an evaluation reads and writes.
pub(super) struct Evaluator<'a> {
    pub(super) plan: &'a Plan,
    pub(super) context: &'a mut Context,
    pub(super) domains: &'a mut Domains,
    pub(super) products: &'a mut Products,
    pub(super) splits: &'a mut Splits,
    pub(super) families: &'a mut Families,
    pub(super) instances: &'a mut Instances,
    pub(super) searches: &'a mut Searches,
    /// If present, searches go through their domains in a random order.
    pub(super) random: Option<Rng>,
}
