//! The rows of a reading with step bounds. A start's vector takes one step forward after another, on
//! the states that it can have reached by then.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::Relaxed;
use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Chain, Search, State, Weight};
use hyperpctl_number::Enclosure;
use hyperpctl_solver_host::{Matrix, SparseRows};
use rustc_hash::FxHashMap;

use super::distribution::{Distribution, Reading};
use super::flow::Halt;
use super::row::Row;
use crate::linear::exact::integers::{common_denominator, numerator_over};
use crate::numerics::relative_error;
use crate::work::Work;

/// A smaller probability is raised to this one, so that a product with it cannot underflow.
const LEAST_PROBABILITY: f64 = 1e-150;

/// The states within some steps of a start, numbered breadth first.
pub(super) struct Reach<'a> {
    chain: &'a Chain,
    search: &'a Search,
    /// For each number of steps, as long as it grows, how many states are within so many.
    within: Vec<usize>,
    /// The keys of those states, ascending, and for each state the index of its own.
    keys: Vec<u32>,
    key_indices: Vec<u32>,
    bounds: &'a [u64],
    /// Whether the vectors before a step are added up.
    is_sum: bool,
}

impl<'a> Reach<'a> {
    /// What the state `root` reaches within the first so many step bounds of a `distribution`.
    pub(super) fn new(
        distribution: &'a Distribution,
        root: State,
        times: usize,
        search: &'a mut Search,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let bounds = &distribution.reading.bounds().expect("there are step bounds")[..times];
        let chain = &distribution.chain;
        let mut within = vec![1];
        search.restart([root]);
        while let Some(state) = search.next_state()
            && search.depth() < bounds[times - 1]
        {
            budget.tick_unreported(search.index(state))?;
            search.extend(chain.successors(state).iter().copied());
            within.truncate(search.depth() as usize + 1);
            within.push(search.found().len());
        }

        let key = |&state: &State| distribution.key_of[state as usize];
        let mut keys: Vec<u32> = search.found().iter().map(key).collect();
        keys.sort_unstable();
        keys.dedup();
        let index = |state| keys.partition_point(|&other| other < key(state)) as u32;
        let key_indices = search.found().iter().map(index).collect();
        let is_sum = matches!(distribution.reading, Reading::BeforeStep(_));
        Ok(Self { chain, search, within, keys, key_indices, bounds, is_sum })
    }

    fn size(&self) -> usize {
        self.key_indices.len()
    }

    /// The number of states within so many `steps`.
    fn within(&self, steps: u64) -> usize {
        self.within.get(steps as usize).copied().unwrap_or(self.size())
    }

    /// The transitions of each state that a run can leave before the last bound, by their targets' numbers.
    fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = (u32, Weight)>> {
        let last = self.bounds[self.bounds.len() - 1];
        let left = last.checked_sub(1).map_or(0, |steps| self.within(steps));
        self.search.found()[..left].iter().map(|&state| {
            self.chain.row(state).map(|(target, weight)| (self.search.index(target) as u32, weight))
        })
    }

    /// The sums of a `vector` by key, as far as they are not `zero`.
    fn by_key<T>(&self, vector: &[T], zero: T) -> Row<T>
    where
        T: Clone + PartialEq + for<'b> std::ops::AddAssign<&'b T>,
    {
        let mut sums = vec![zero.clone(); self.keys.len()];
        for (&index, entry) in self.key_indices.iter().zip(vector) {
            sums[index as usize] += entry;
        }
        Row::of(self.keys.iter().copied().zip(sums).filter(|(_, sum)| *sum != zero))
    }

    /// Bounds on the row for each step bound.
    ///
    /// Nothing is subtracted, so each step adds its roundings to the relative error. An entry that is not
    /// 0 is kept above a floor, at which no product underflows. So it is 0 just where the graph says so.
    /// A step keeps the total mass, so what has been added by raising entries and probabilities does not grow.
    pub(super) fn rounded(&self, work: &mut Work) -> Result<Vec<Row<Enclosure>>, Limit> {
        work.budget.enter(Phase::Stepping);
        let mut rows = SparseRows::default();
        let mut least: f64 = 1.0;
        for row in self.rows() {
            rows.push(row.map(|(target, weight)| {
                let probability = self.chain.rounded(weight).max(LEAST_PROBABILITY);
                least = least.min(probability);
                (target, probability)
            }));
        }
        let matrix = rows.transposed(self.size());
        drop(rows);
        let floor = 4.0 * f64::MIN_POSITIVE / least;
        let mut raised_per_step = self.size() as f64 * floor;
        if least == LEAST_PROBABILITY {
            raised_per_step += matrix.entries() as f64 * LEAST_PROBABILITY;
        }
        // A term is rounded with its probability, in its product, in each addition, and in the sum of vectors.
        let error_per_step = relative_error(matrix.widest_row() + 3);

        let mut vector = vec![0.0; self.size()];
        vector[0] = 1.0;
        let mut previous = vec![0.0; self.size()];
        let mut sums = vec![0.0; if self.is_sum { self.size() } else { 0 }];
        let mut is_fixed = false;
        let mut step = 0;
        let mut found = Vec::with_capacity(self.bounds.len());
        for &bound in self.bounds {
            while step < bound && (self.is_sum || !is_fixed) {
                work.budget.report(step as usize)?;
                for (sum, entry) in sums.iter_mut().zip(&vector[..self.within(step)]) {
                    *sum += entry;
                }
                step += 1;
                if !is_fixed {
                    let active = ..self.within(step);
                    std::mem::swap(&mut vector, &mut previous);
                    matrix.apply(&previous, &mut vector[active]);
                    for entry in &mut vector[active] {
                        *entry = if *entry > 0.0 && *entry < floor { floor } else { *entry };
                    }
                    is_fixed = vector[active] == previous[active];
                    work.stats.steps += 1;
                }
            }

            let steps = bound as f64;
            let error = steps * error_per_step + relative_error(self.size());
            let raised = 2.0 * steps * raised_per_step * if self.is_sum { steps } else { 1.0 };
            let row = self.by_key(if self.is_sum { &sums } else { &vector }, 0.0);
            found.push(
                row.map(|sum| Enclosure::centred(sum, error * sum + raised).max(Enclosure::ZERO)),
            );
            work.stats.error_bound = work.stats.error_bound.max(error);
        }
        Ok(found)
    }

    /// The row for each step bound, in whole numbers over a common denominator of at most `max_bits`.
    pub(super) fn exact(&self, max_bits: usize, work: &Work) -> Result<Vec<Row<Relaxed>>, Halt> {
        work.budget.enter(Phase::SolvingExactly);
        let rows: Vec<Vec<(u32, Weight)>> = self.rows().map(Iterator::collect).collect();
        let mut numerators: FxHashMap<Weight, UBig> =
            rows.iter().flatten().map(|&(_, weight)| (weight, UBig::ZERO)).collect();
        let unit = common_denominator(numerators.keys().map(|&weight| self.chain.exact(weight)));
        let steps = self.bounds[self.bounds.len() - 1] as usize;
        if (&unit - UBig::ONE).bit_len().saturating_mul(steps) > max_bits {
            return Err(Halt::TooDear);
        }
        for (&weight, numerator) in &mut numerators {
            *numerator = numerator_over(self.chain.exact(weight), &unit).unsigned_abs();
        }

        let mut vector = vec![UBig::ONE];
        let mut sums: Vec<UBig> = Vec::new();
        let mut denominator = UBig::ONE;
        let mut step = 0;
        let mut found = Vec::with_capacity(self.bounds.len());
        for &bound in self.bounds {
            while step < bound {
                work.budget.report(step as usize)?;
                if self.is_sum {
                    sums.resize(vector.len(), UBig::ZERO);
                    for (sum, entry) in sums.iter_mut().zip(&vector) {
                        *sum = (&*sum + entry) * &unit;
                    }
                }
                step += 1;
                let mut next = vec![UBig::ZERO; self.within(step)];
                for (entry, row) in vector.iter().zip(&rows).filter(|(entry, _)| !entry.is_zero()) {
                    for (target, weight) in row {
                        next[*target as usize] += entry * &numerators[weight];
                    }
                }
                vector = next;
                denominator *= &unit;
            }

            let row = self.by_key(if self.is_sum { &sums } else { &vector }, UBig::ZERO);
            found.push(row.map(|sum| Relaxed::from_parts(sum.into(), denominator.clone())));
        }
        Ok(found)
    }
}
