//! The distinct probabilities of a chain, each kept once.

use hyperpctl_number::Rational;
use rustc_hash::FxHashMap;

use crate::state::State;

/// A probability, as its index in a [`WeightTable`]. In one table, equal numbers are equal weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weight(u32);

impl Weight {
    /// 0, in every weight table.
    pub const ZERO: Self = Self(0);
    /// 1, in every weight table.
    pub const ONE: Self = Self(1);

    /// Its index in the weight table.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Interns rationals, and remembers their sums and products, so that hot loops do no big arithmetic.
#[derive(Clone, Debug)]
pub struct WeightTable {
    pub(crate) values: Vec<Rational>,
    weights: FxHashMap<Rational, Weight>,
    sums: FxHashMap<(Weight, Weight), Weight>,
    products: FxHashMap<(Weight, Weight), Weight>,
}

impl Default for WeightTable {
    fn default() -> Self {
        let mut weight_table = Self {
            values: Vec::new(),
            weights: FxHashMap::default(),
            sums: FxHashMap::default(),
            products: FxHashMap::default(),
        };
        weight_table.intern(Rational::ZERO);
        weight_table.intern(Rational::ONE);
        weight_table
    }
}

impl WeightTable {
    /// The table that [`Self::into_values`] made these `values` of.
    pub fn of(values: &[Rational]) -> Self {
        let mut weight_table = Self::default();
        for value in values {
            weight_table.intern(value.clone());
        }
        weight_table
    }

    /// Its numbers, by [`Weight::index`].
    pub fn into_values(self) -> Vec<Rational> {
        self.values
    }

    /// The weight of `value`.
    pub fn intern(&mut self, value: Rational) -> Weight {
        *self.weights.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            Weight(self.values.len() as u32 - 1)
        })
    }

    /// The number that `weight` stands for.
    pub fn value(&self, weight: Weight) -> &Rational {
        &self.values[weight.index()]
    }

    /// The weight of the sum.
    pub fn sum(&mut self, a: Weight, b: Weight) -> Weight {
        if a == Weight::ZERO {
            return b;
        }
        if let Some(&sum) = self.sums.get(&(a, b)) {
            return sum;
        }

        let sum = self.intern(self.value(a) + self.value(b));
        self.sums.insert((a, b), sum);
        sum
    }

    /// The weight of the product.
    #[inline]
    pub fn product(&mut self, a: Weight, b: Weight) -> Weight {
        if a == Weight::ONE {
            return b;
        }
        if b == Weight::ONE {
            return a;
        }
        if let Some(&product) = self.products.get(&(a, b)) {
            return product;
        }

        let product = self.intern(self.value(a) * self.value(b));
        self.products.insert((a, b), product);
        product
    }

    /// Sorts a row by target, adds up the entries of each target, and drops the zeros.
    pub fn merge(&mut self, row: &mut Vec<(State, Weight)>) {
        row.retain(|&(_, weight)| weight != Weight::ZERO);
        if row.is_sorted_by(|(target, _), (next_target, _)| target < next_target) {
            return;
        }

        row.sort_unstable();
        row.dedup_by(|(target, weight), (kept_target, kept_weight)| {
            let is_repeated = target == kept_target;
            if is_repeated {
                *kept_weight = self.sum(*kept_weight, *weight);
            }
            is_repeated
        });
    }
}
