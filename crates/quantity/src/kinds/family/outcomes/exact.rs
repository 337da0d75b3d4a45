//! The forward pass in fractions.
//!
//! Reducing a fraction costs far more than a product or a sum, so the masses are seldom reduced.
//! The paths into a state then mostly have the same denominator, and only numerators are added.

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::UBig;
use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{State, Weight};
use hyperpctl_number::Rational;
use rustc_hash::FxHashMap;

use super::acyclic::acyclic_rows;
use super::distribution::Distribution;
use super::order::{Order, Reach};
use crate::linear::exact::integers::{common_denominator, numerator_over};
use crate::linear::gth::Rationals;

/// Up to this length, a whole number needs no memory of its own.
const INLINE_BITS: usize = 128;
/// The most rows that are kept by their weights. A model from a program has few different ones.
const MAX_KNOWN_ROWS: usize = 1 << 14;

/// A fraction that need not be in lowest terms.
#[derive(Clone, Default)]
struct Mass {
    numerator: UBig,
    /// It means nothing while the numerator is 0.
    denominator: UBig,
}

/// The probabilities of a row, over one denominator.
struct WholeRow {
    numerators: Vec<UBig>,
    denominator: UBig,
}

/// A row that stands in for that of a state on a cycle.
struct AcyclicRow {
    targets: Vec<State>,
    probabilities: WholeRow,
}

#[derive(Default)]
pub(super) struct ExactPass {
    acyclic_rows: FxHashMap<State, AcyclicRow>,
    rows_by_weights: FxHashMap<Vec<Weight>, WholeRow>,
    /// The weights of the current row.
    weights: Vec<Weight>,
}

impl Mass {
    #[inline]
    fn add(&mut self, numerator: UBig, denominator: &UBig) {
        if self.numerator.is_zero() {
            *self = Self { numerator, denominator: denominator.clone() };
        } else if self.denominator == *denominator {
            self.numerator += numerator;
        } else {
            let shared = (&self.denominator).gcd(denominator);
            let own_factor = denominator / &shared;
            let other_factor = &self.denominator / shared;
            self.numerator = &self.numerator * &own_factor + numerator * other_factor;
            self.denominator *= own_factor;
        }
    }

    /// Reduces the fraction if a `factor` would take the length of its denominator past a power of
    /// two. That is rare where nothing cancels, and keeps it short where much does.
    #[inline]
    fn reduce_before(&mut self, factor: &UBig) {
        let bits = self.denominator.bit_len();
        if bits + factor.bit_len() > bits.next_power_of_two().max(INLINE_BITS) {
            let shared = (&self.numerator).gcd(&self.denominator);
            self.numerator /= &shared;
            self.denominator /= shared;
        }
    }
}

impl WholeRow {
    fn of<'a>(probabilities: impl Iterator<Item = &'a Rational> + Clone) -> Self {
        let denominator = common_denominator(probabilities.clone());
        let numerator = |probability| numerator_over(probability, &denominator).unsigned_abs();
        Self { numerators: probabilities.map(numerator).collect(), denominator }
    }
}

impl ExactPass {
    /// The probabilities from `start`, whose `reach` this is; `None` if a denominator on the way has
    /// more than `max_bits`.
    pub(super) fn run(
        &mut self,
        order: &Order,
        reach: &Reach,
        start: State,
        max_bits: usize,
        budget: &Budget,
    ) -> Result<Option<Distribution<Rational>>, Limit> {
        let mut masses = vec![Mass::default(); reach.size()];
        masses[reach.index(start)] = Mass { numerator: UBig::ONE, denominator: UBig::ONE };

        for (index, &state) in reach.open_states().iter().enumerate() {
            budget.tick_unreported(index + 1)?;
            let mut mass = std::mem::take(&mut masses[index]);
            // A state on a cycle has no mass if it is entered only from later states of its component.
            if mass.numerator.is_zero() {
                continue;
            }

            let (targets, row) = self.row(order, state, budget)?;
            mass.reduce_before(&row.denominator);
            let denominator = mass.denominator * &row.denominator;
            if denominator.bit_len() > max_bits {
                return Ok(None);
            }
            if denominator.bit_len() > INLINE_BITS * INLINE_BITS {
                budget.check()?;
            }
            for (&target, numerator) in targets.iter().zip(&row.numerators) {
                masses[reach.index(target)].add(&mass.numerator * numerator, &denominator);
            }
        }

        let add = |sum: &mut Mass, part: Mass| sum.add(part.numerator, &part.denominator);
        let sums = Distribution::collect(reach.at_ends(order, masses), add);
        Ok(Some(sums.map(|sum| Rational::from_parts(sum.numerator.into(), sum.denominator))))
    }

    /// The targets of an open `state` and their probabilities, with no cycles among them.
    #[inline]
    fn row<'a>(
        &'a mut self,
        order: &'a Order,
        state: State,
        budget: &Budget,
    ) -> Result<(&'a [State], &'a WholeRow), Limit> {
        if let Some(component) = order.cycle(state) {
            if !self.acyclic_rows.contains_key(&state) {
                self.eliminate(order, &component.collect::<Vec<_>>(), budget)?;
            }
            let row = &self.acyclic_rows[&state];
            return Ok((&row.targets, &row.probabilities));
        }

        let chain = &order.chain;
        self.weights.clear();
        self.weights.extend(chain.row(state).map(|(_, weight)| weight));
        if !self.rows_by_weights.contains_key(&self.weights) {
            if self.rows_by_weights.len() == MAX_KNOWN_ROWS {
                self.rows_by_weights.clear();
            }
            let row = WholeRow::of(self.weights.iter().map(|&weight| chain.exact(weight)));
            self.rows_by_weights.insert(self.weights.clone(), row);
        }
        Ok((chain.successors(state), &self.rows_by_weights[&self.weights]))
    }

    fn eliminate(
        &mut self,
        order: &Order,
        component: &[State],
        budget: &Budget,
    ) -> Result<(), Limit> {
        let probability = |weight| order.chain.exact(weight).clone();
        let acyclic = acyclic_rows(Rationals, &order.chain, component, probability, budget)?;
        for (&state, row) in component.iter().zip(&acyclic.rows) {
            let targets = row.iter().map(|(target, _)| *target).collect();
            let probabilities = WholeRow::of(row.iter().map(|(_, probability)| probability));
            self.acyclic_rows.insert(state, AcyclicRow { targets, probabilities });
        }
        Ok(())
    }
}
