//! Takes the cycles out of a small component, by elimination that never subtracts.
//!
//! Each state in turn loses its self-loop, its row is divided by what is left of its sum, and that
//! row replaces the transitions into it from the later states (Grassmann, Taksar and Heyman).
//! Neither step changes where a run leaves the component. In the end each state leads only to later
//! ones and to the exits.

use std::ops::{AddAssign, Div, Mul};

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, State, Weight};
use hyperpctl_number::Rational;

/// The product of two doubles that are no smaller than this does not underflow.
const SAFE_FACTOR: f64 = 1e-150;

/// The transitions from the states of a component. The default of `T` is 0.
pub(super) struct Elimination<T> {
    /// The state of each column: those of the component, which the rows have too, and then its exits.
    columns: Vec<State>,
    /// An entry left of the diagonal keeps the value that it had when it was replaced.
    rows: Vec<Vec<T>>,
    /// The number of times that a row has taken in another.
    updates: usize,
}

impl<T> Elimination<T>
where
    T: Clone + Default + PartialEq + AddAssign,
    for<'a> &'a T: Mul<Output = T> + Div<Output = T>,
{
    /// Eliminates the states of a `component` that has an exit, in their order.
    fn new(
        chain: &Chain,
        component: &[State],
        probability: impl Fn(Weight) -> T,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let successors = component.iter().flat_map(|&state| chain.successors(state));
        let mut exits: Vec<State> =
            successors.filter(|successor| !component.contains(successor)).copied().collect();
        exits.sort_unstable();
        exits.dedup();
        let columns = [component, &exits].concat();

        let row = |&source: &State| {
            let entry = |&target: &State| match chain.weight(source, target) {
                Some(weight) => probability(weight),
                None => T::default(),
            };
            columns.iter().map(entry).collect()
        };
        let rows = component.iter().map(row).collect();
        let mut elimination = Self { columns, rows, updates: 0 };
        for pivot in 0..component.len() {
            // A self-loop takes far less time than a look at the clock.
            if pivot > 0 {
                budget.check()?;
            }
            elimination.eliminate(pivot);
        }
        Ok(elimination)
    }

    fn eliminate(&mut self, pivot: usize) {
        let zero = T::default();
        let (earlier_rows, later_rows) = self.rows.split_at_mut(pivot + 1);
        let onward = &mut earlier_rows[pivot][pivot + 1..];

        let mut sum = T::default();
        for entry in onward.iter() {
            sum += entry.clone();
        }
        for entry in onward.iter_mut().filter(|entry| **entry != zero) {
            *entry = &*entry / &sum;
        }

        for row in later_rows.iter_mut().filter(|row| row[pivot] != zero) {
            let into_pivot = row[pivot].clone();
            for (entry, share) in row[pivot + 1..].iter_mut().zip(onward.iter()) {
                *entry += &into_pivot * share;
            }
            self.updates += 1;
        }
    }

    /// The transitions from the state with this `index` in the component.
    pub(super) fn row(&self, index: usize) -> impl Iterator<Item = (State, &T)> {
        let entries = self.columns.iter().copied().zip(&self.rows[index]);
        entries.skip(index + 1).filter(|(_, entry)| **entry != T::default())
    }
}

impl Elimination<Rational> {
    pub(super) fn exact(
        chain: &Chain,
        component: &[State],
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Self::new(chain, component, |weight| chain.exact(weight).clone(), budget)
    }
}

impl Elimination<f64> {
    /// The elimination in doubles; `None` if underflow may have touched it.
    ///
    /// Both factors of every product stay in the matrix. So if the probabilities and all entries
    /// other than 0 are safe factors, there was no first product that underflowed. No quotient
    /// underflows either, since no sum is far above 1.
    pub(super) fn rounded(
        chain: &Chain,
        component: &[State],
        budget: &Budget,
    ) -> Result<Option<Self>, Limit> {
        let mut transitions = component.iter().flat_map(|&state| chain.row(state));
        if transitions.any(|(_, weight)| chain.rounded(weight) < SAFE_FACTOR) {
            return Ok(None);
        }
        let elimination = Self::new(chain, component, |weight| chain.rounded(weight), budget)?;
        let is_safe = |&entry: &f64| entry == 0.0 || entry >= SAFE_FACTOR;
        Ok(elimination.rows.iter().flatten().all(is_safe).then_some(elimination))
    }

    /// Take the probability that a run from some state leaves by some exit, as the sum over the paths
    /// of the computed rows. It is within so many roundings of the true one.
    ///
    /// Read each row as weights, to be divided by their sum. By the matrix-tree theorem that
    /// probability is a quotient of two sums of products, each with one factor from each row. So if
    /// the entries of one row are each off by r roundings, it is off by at most 2r. With c columns,
    /// a row is off by 1 when it is read, and by c + 2 in each update: c for the pivot's sum and the
    /// division, and one each for the product and the addition. Last, a path takes each divided
    /// row at most once, which adds c for each.
    pub(super) fn roundings(&self) -> usize {
        (self.rows.len() + 2 * self.updates) * (self.columns.len() + 2)
    }
}
