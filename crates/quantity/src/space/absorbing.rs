//! The chain in which a run stays where its value is decided.
//!
//! What follows such a state changes no value, and would only keep states from being lumped.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, Rows, Weight};
use hyperpctl_number::Rational;
use hyperpctl_product::Class;
use rustc_hash::FxHashMap;

/// What becomes of the self-loops of the open states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SelfLoops {
    Keep,
    /// A loop of probability p only delays a run, so dropping it and dividing the other transitions by
    /// 1 - p leaves the same where the run ends up. States that differ only in how long they wait then
    /// become bisimilar.
    Drop,
}

/// The chain in which the states that are not open stay where they are.
pub(crate) fn absorbing(
    chain: &Chain,
    classes: &[Class],
    loops: SelfLoops,
    budget: &Budget,
) -> Result<Chain, Limit> {
    let mut weights = chain.weight_table();
    let mut scale_by_loop = FxHashMap::default();
    let mut rows = Rows::default();
    let mut row = Vec::new();
    for (&class, state) in classes.iter().zip(0..) {
        budget.tick_unreported(state as usize)?;
        row.clear();
        if class != Class::Open {
            row.push((state, Weight::ONE));
        } else if loops == SelfLoops::Drop
            && let Some(self_loop) = chain.weight(state, state)
        {
            // A run leaves the open states almost surely, so the loop is less than 1.
            let scale = *scale_by_loop.entry(self_loop).or_insert_with(|| {
                weights.intern(Rational::ONE / (Rational::ONE - chain.exact(self_loop)))
            });
            for (successor, weight) in chain.row(state).filter(|&(successor, _)| successor != state)
            {
                row.push((successor, weights.product(weight, scale)));
            }
        } else {
            row.extend(chain.row(state));
        }
        rows.push(&row);
    }
    Ok(rows.finish(weights))
}
