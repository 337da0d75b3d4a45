//! A product that is built only as far as an until is undecided.
//!
//! An until whose goal counts from the first step is decided at the first tuple that meets the goal
//! or breaks the condition. What the runs do after that cannot change it, so such a tuple may as well
//! be absorbing. That holds from every tuple that is reached, and for every step bound. It holds for
//! missing values too, since an operand matters only before the path is decided.
//!
//! For `P(G x(s) = x(t))`, this leaves the tuples that agree on `x` and their successors.

use std::sync::Arc;

use hyperpctl_limits::Budget;
use hyperpctl_model::{Chain, State};
use hyperpctl_quantity::BuiltProduct;
use hyperpctl_text::Error;

use super::factor::Factor;

/// An attempt to build a product on the fly.
pub(in crate::measures) struct Attempt {
    pub(in crate::measures) factors: Vec<Arc<Factor>>,
    /// For each factor, the blocks in which its run may start.
    pub(super) roots: Vec<Vec<State>>,
    pub(super) horizon: Option<u64>,
    pub(super) max_transitions: f64,
}

/// A product whose decided tuples are absorbing.
pub(in crate::measures) struct Explored {
    pub(super) product: BuiltProduct,
    /// Whether each tuple is decided, in the order of the search. With the factors and the horizon,
    /// this determines the product.
    pub(super) decisions: Vec<bool>,
}

impl Attempt {
    /// Builds the product up to the tuples of blocks at which the until `is_decided`. `None` if
    /// that is still too large.
    pub(in crate::measures) fn explore(
        &self,
        mut is_decided: impl FnMut(&[State]) -> Result<bool, Error>,
        budget: &Budget,
    ) -> Result<Option<Explored>, Error> {
        let chains: Vec<&Chain> = self.factors.iter().map(|factor| factor.chain.as_ref()).collect();

        let mut decisions = Vec::new();
        let decide = |blocks: &[State]| -> Result<bool, Error> {
            let decision = is_decided(blocks)?;
            decisions.push(decision);
            Ok(decision)
        };
        let product = BuiltProduct::explore_until(
            &chains,
            &self.roots,
            self.horizon,
            self.max_transitions,
            decide,
            budget,
        )?;
        Ok(product.map(|product| Explored { product, decisions }))
    }
}
