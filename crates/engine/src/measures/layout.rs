//! The states on which a measure is computed, by the number of its runs.

use std::sync::Arc;

use hyperpctl_model::{Rows, State, Weight, WeightTable};
use hyperpctl_quantity::Space;
use smallvec::{SmallVec, smallvec};

use super::product::Product;
use super::request::MeasureAt;
use crate::context::Context;
use crate::domains::{Binding, Bindings, DomainId, Domains};
use crate::formula::typed::Var;
use crate::plan::Plan;
use crate::store::SpaceId;

pub(super) enum Layout {
    /// Without runs there is a single state, which every step leads back to.
    Unit,
    /// One run is on the model itself.
    Model,
    Product(Arc<Product>),
}

impl Layout {
    pub(super) fn space(&self, context: &Context) -> Space {
        match self {
            Self::Unit => {
                let mut rows = Rows::default();
                rows.push(&[(0, Weight::ONE)]);
                Space::Built(Arc::new(rows.finish(WeightTable::default())))
            }
            Self::Model => Space::Built(context.model.chain().clone()),
            Self::Product(product) => product.space(),
        }
    }

    /// Absent for a product that was built for a single tuple, and is not kept.
    pub(super) fn id(&self) -> Option<SpaceId> {
        match self {
            Self::Unit => Some(SpaceId::Unit),
            Self::Model => Some(SpaceId::Model),
            Self::Product(product) => product.id,
        }
    }

    pub(super) fn states(&self, context: &Context) -> usize {
        self.space(context).states()
    }

    /// The number of tuples of the model's states that its runs reach, run by run.
    pub(super) fn reached_states(&self, context: &Context) -> f64 {
        match self {
            Self::Product(product) => product.reached_states(),
            Self::Unit | Self::Model => self.states(context) as f64,
        }
    }

    /// The state for runs that start in the states of these variables, if it has one.
    #[inline]
    pub(super) fn find(&self, starts: &[Var], bindings: &Bindings) -> Option<usize> {
        match self {
            Self::Unit => Some(0),
            Self::Model => Some(bindings.state(starts[0]) as usize),
            Self::Product(product) => product.find(starts.iter().map(|&var| bindings.state(var))),
        }
    }

    /// Bindings for going through its states with the operands of a measure.
    pub(super) fn bindings_for(&self, asked: MeasureAt, plan: &Plan) -> Bindings {
        let mut bindings = asked.inner_bindings(plan);
        bindings.are_sparse = matches!(self, Self::Product(product) if product.is_built());
        bindings
    }

    /// Binds the runs to where they are in `state`. In a product, those are the states of the model
    /// that represent its blocks.
    #[inline]
    pub(super) fn bind(&self, state: usize, bindings: &mut Bindings, domains: &Domains) {
        match self {
            Self::Unit => {}
            Self::Model => bindings[0] = Binding::Member(state as State, DomainId::ALL),
            Self::Product(product) => {
                let mut blocks: SmallVec<[State; 8]> = smallvec![0; product.factors.len()];
                product.read(state, &mut blocks);
                for (run, (block, factor)) in blocks.into_iter().zip(&product.factors).enumerate() {
                    bindings[run] = factor.binding(block, domains);
                }
            }
        }
    }
}
