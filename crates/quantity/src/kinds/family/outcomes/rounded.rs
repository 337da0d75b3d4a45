//! The forward pass in doubles.
//!
//! A member's probability is a sum over paths of products of probabilities, so nothing cancels, and
//! the bounds of [`crate::numerics`] hold. Each mass counts the roundings of its worst term. What
//! underflow takes from a mass is only ever divided among later ones, so it does not grow.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use rustc_hash::FxHashMap;

use super::acyclic::acyclic_rows;
use super::distribution::Distribution;
use super::order::{Order, Reach};
use crate::linear::gth::WideFloats;
use crate::numerics::{UNDERFLOW, WideFloat, relative_error};
use crate::work::Work;

/// A probability, in which no term has passed through more than so many roundings.
#[derive(Clone, Copy, Default)]
struct Mass {
    value: f64,
    roundings: usize,
}

#[derive(Default)]
pub(super) struct RoundedPass {
    /// The rows that stand in for those of the states on cycles, as far as a pass has met them.
    acyclic_rows: FxHashMap<State, Vec<(State, Mass)>>,
}

impl Mass {
    /// The double nearest to a probability.
    #[inline]
    fn nearest(value: f64) -> Self {
        Self { value, roundings: 1 }
    }

    #[inline]
    fn times(self, other: Self) -> Self {
        Self { value: self.value * other.value, roundings: self.roundings + other.roundings + 1 }
    }

    #[inline]
    fn add(&mut self, other: Self) {
        self.value += other.value;
        self.roundings = self.roundings.max(other.roundings) + 1;
    }

    fn enclosure(self) -> Enclosure {
        let radius = relative_error(self.roundings) * self.value + UNDERFLOW;
        Enclosure::centred(self.value, radius).intersect(Enclosure::UNIT)
    }
}

impl RoundedPass {
    /// Bounds on the probabilities from `start`, whose `reach` this is. The graph alone decides
    /// which members have an entry.
    pub(super) fn run(
        &mut self,
        order: &Order,
        reach: &Reach,
        start: State,
        work: &mut Work,
    ) -> Result<Distribution<Enclosure>, Limit> {
        let chain = &*order.chain;
        let mut masses = vec![Mass::default(); reach.size()];
        masses[reach.index(start)].value = 1.0;

        for (index, &state) in reach.open_states().iter().enumerate() {
            work.budget.tick_unreported(index + 1)?;
            let mass = masses[index];
            if let Some(component) = order.cycle(state) {
                if !self.acyclic_rows.contains_key(&state) {
                    self.eliminate(order, &component.collect::<Vec<_>>(), work.budget)?;
                }
                for &(target, probability) in &self.acyclic_rows[&state] {
                    masses[reach.index(target)].add(mass.times(probability));
                }
            } else {
                for (target, weight) in chain.row(state) {
                    let probability = Mass::nearest(chain.rounded(weight));
                    masses[reach.index(target)].add(mass.times(probability));
                }
            }
        }

        let distribution = Distribution::collect(reach.at_ends(order, masses), Mass::add);
        Ok(distribution.map(|mass| {
            work.stats.error_bound = work.stats.error_bound.max(relative_error(mass.roundings));
            mass.enclosure()
        }))
    }

    fn eliminate(
        &mut self,
        order: &Order,
        component: &[State],
        budget: &Budget,
    ) -> Result<(), Limit> {
        let probability = |weight| WideFloat::of_probability(&order.chain, weight);
        let acyclic = acyclic_rows(WideFloats, &order.chain, component, probability, budget)?;

        // A path leaves the component once, so that transition bears the error of all the rows. As a
        // double, a probability loses less than 1e-307 to underflow, and it multiplies no more than 1.
        for (&state, row) in component.iter().zip(&acyclic.rows) {
            let row = row.iter().map(|&(target, probability)| {
                let is_exit = !component.contains(&target);
                let roundings = if is_exit { acyclic.roundings } else { 0 };
                (target, Mass { value: probability.to_f64(), roundings })
            });
            self.acyclic_rows.insert(state, row.collect());
        }
        Ok(())
    }
}
