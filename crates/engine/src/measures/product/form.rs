//! Whether a product is built or stays matrix-free. It is built where the guards reach little of
//! it, or where something needs its entries.

use std::sync::Arc;

use hyperpctl_limits::{Limit, Phase};
use hyperpctl_model::{Chain, State};
use hyperpctl_quantity::{BYTES_PER_TRANSITION, BuiltProduct, Numbering};
use hyperpctl_settings::{ProductForm, Reduction};

use super::factor::Factor;
use crate::context::Context;

/// What a matrix-free product takes for each tuple, if it is only stepped through.
const STEPPED_BYTES: f64 = 20.0;
/// What it takes with a solver's vectors.
const SOLVED_BYTES: f64 = 84.0;

pub(super) enum Form {
    Built(BuiltProduct),
    MatrixFree(Numbering),
}

/// A product that is asked for.
pub(super) struct Demand<'a> {
    pub(super) factors: &'a [Arc<Factor>],
    /// For each factor, the blocks in which its run may start.
    pub(super) roots: Vec<Vec<State>>,
    /// The last step that matters; without one, a linear system is solved on the product.
    pub(super) horizon: Option<u64>,
    /// The term that it is for.
    pub(super) term: &'a str,
}

impl Demand<'_> {
    /// The product is built if the part that the roots reach is small enough to be worth it, and is
    /// otherwise matrix-free.
    ///
    /// It cannot be matrix-free if something needs its matrix, or if a vector over all its tuples
    /// does not fit. Then the part that is reached is built whatever its size, since that may be far
    /// smaller than all tuples; and if it does not fit either, the memory limit is reached.
    pub(super) fn form(&self, context: &Context) -> Result<Form, Limit> {
        let budget = &context.budget;
        budget.enter(Phase::Composing);
        let must_build = self.must_build(context);
        let max_transitions = self.max_transitions(context);

        // Until it is known to be matrix-free, the time goes into building it.
        context.meter().record(|readings| readings.product = Some(ProductForm::Built));
        if self.expected_transitions() <= max_transitions {
            let chains: Vec<&Chain> =
                self.factors.iter().map(|factor| factor.chain.as_ref()).collect();
            if let Some(built) =
                BuiltProduct::explore(&chains, &self.roots, self.horizon, max_transitions, budget)?
            {
                return Ok(Form::Built(built));
            }
        }
        if !must_build {
            context.meter().record(|readings| readings.product = Some(ProductForm::MatrixFree));
            return Ok(Form::MatrixFree(Numbering::new(
                self.factors.iter().map(|factor| factor.size()),
            )));
        }

        let built_bytes =
            self.product_of(|factor| factor.chain.transitions()) * BYTES_PER_TRANSITION;
        let runs = self.factors.len();
        let tuples = self.tuples();
        Err(budget.refusal(
            if self.needs_matrix(context) { built_bytes } else { self.matrix_free_bytes() },
            format_args!(
                "the product of {runs} runs for {:.80}, with {tuples:.3e} states,",
                self.term
            ),
        ))
    }

    /// The number of all combinations of the factors' blocks.
    pub(super) fn tuples(&self) -> f64 {
        self.product_of(Factor::size)
    }

    /// The most transitions with which the product is built.
    pub(super) fn max_transitions(&self, context: &Context) -> f64 {
        let fitting = free_bytes(context) / BYTES_PER_TRANSITION;
        if self.must_build(context) {
            fitting
        } else {
            fitting.min(self.worthwhile_transitions(context))
        }
    }

    fn must_build(&self, context: &Context) -> bool {
        self.needs_matrix(context) || self.matrix_free_bytes() > free_bytes(context)
    }

    fn needs_matrix(&self, context: &Context) -> bool {
        !context.uses(Reduction::MatrixFree)
            || (self.horizon.is_none() && context.settings().needs_matrix())
    }

    fn matrix_free_bytes(&self) -> f64 {
        self.tuples() * if self.horizon.is_some() { STEPPED_BYTES } else { SOLVED_BYTES }
    }

    fn product_of(&self, figure: impl Fn(&Factor) -> usize) -> f64 {
        self.factors.iter().map(|factor| figure(factor) as f64).product()
    }

    /// Up to so many transitions, the built product is the quicker one.
    fn worthwhile_transitions(&self, context: &Context) -> f64 {
        let thresholds = context.thresholds();
        let is_acyclic = self.factors.iter().all(|factor| !factor.outline.is_cyclic);
        let always = if self.horizon.is_none() && is_acyclic {
            thresholds.acyclic_transitions
        } else {
            thresholds.small_transitions
        };
        always.max(self.tuples() * thresholds.sparse_share)
    }

    /// A low estimate of the built product's transitions, which spares a hopeless attempt.
    fn expected_transitions(&self) -> f64 {
        let starts_anywhere = self
            .factors
            .iter()
            .zip(&self.roots)
            .all(|(factor, roots)| roots.len() == factor.size());
        let has_time_to_mix = |factor: &Arc<Factor>| {
            self.horizon.is_none_or(|last| last / 2 >= factor.outline.radius)
        };
        if starts_anywhere {
            self.product_of(|factor| factor.chain.transitions())
        } else if self.factors.iter().all(has_time_to_mix) {
            self.product_of(|factor| factor.outline.core_transitions)
        } else {
            0.0
        }
    }
}

fn free_bytes(context: &Context) -> f64 {
    context.budget.free_bytes().min(context.thresholds().product_bytes)
}
