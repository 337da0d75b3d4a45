//! A power of a small, dense matrix, by squaring it once for each bit of the exponent.

use dashu_int::UBig;
use hyperpctl_limits::{Budget, Limit};
use rayon::prelude::*;

use crate::numerics::Magnitude;

/// The entries of a matrix.
pub(crate) trait Semiring: Clone + Send + Sync {
    const ZERO: Self;

    fn is_zero(&self) -> bool;

    fn add_product(&mut self, left: &Self, right: &Self);
}

impl Semiring for Magnitude {
    const ZERO: Self = Self::ZERO;

    fn is_zero(&self) -> bool {
        Self::is_zero(*self)
    }

    #[inline]
    fn add_product(&mut self, left: &Self, right: &Self) {
        *self = *self + *left * *right;
    }
}

impl Semiring for bool {
    const ZERO: Self = false;

    fn is_zero(&self) -> bool {
        !self
    }

    #[inline]
    fn add_product(&mut self, left: &Self, right: &Self) {
        *self |= left & right;
    }
}

impl Semiring for UBig {
    const ZERO: Self = Self::ZERO;

    fn is_zero(&self) -> bool {
        Self::is_zero(self)
    }

    fn add_product(&mut self, left: &Self, right: &Self) {
        *self += left * right;
    }
}

/// The `matrix`, which is given row by row, to the power `exponent`, times `vector`.
pub(super) fn apply_power<T: Semiring>(
    mut matrix: Vec<Vec<T>>,
    mut exponent: u64,
    mut vector: Vec<T>,
    budget: &Budget,
) -> Result<Vec<T>, Limit> {
    loop {
        if exponent % 2 == 1 {
            vector = matrix.iter().map(|row| dot(row, &vector)).collect();
        }
        exponent /= 2;
        if exponent == 0 {
            return Ok(vector);
        }
        let rows = matrix.par_iter().map(|row| budget.check().map(|()| row_times(row, &matrix)));
        matrix = rows.collect::<Result<_, _>>()?;
    }
}

fn dot<T: Semiring>(row: &[T], vector: &[T]) -> T {
    let mut sum = T::ZERO;
    for (left, right) in row.iter().zip(vector) {
        sum.add_product(left, right);
    }
    sum
}

fn row_times<T: Semiring>(row: &[T], matrix: &[Vec<T>]) -> Vec<T> {
    let mut product = vec![T::ZERO; row.len()];
    for (factor, other_row) in row.iter().zip(matrix) {
        if !factor.is_zero() {
            for (sum, entry) in product.iter_mut().zip(other_row) {
                sum.add_product(factor, entry);
            }
        }
    }
    product
}
