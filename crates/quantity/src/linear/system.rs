//! A linear system in doubles, and the operations on its vectors.

use std::ops::Range;

use hyperpctl_product::Class;
use hyperpctl_solver_host::Matrix;
use rayon::prelude::*;

use crate::numerics::relative_error;

/// The rows of one parallel task.
const PIECE: usize = 8192;

/// x = Ax + b, where A and b have no negative entry.
///
/// The true A and b are rational. `matrix` and `b` are their images in doubles.
pub(super) struct System<'a> {
    pub(super) matrix: &'a dyn Matrix,
    pub(super) b: &'a [f64],
    /// If present, only the open rows are unknowns. The others are 0 in A, in b and in every vector.
    pub(super) classes: Option<&'a [Class]>,
    /// A bound on the roundings between the true A or b, and a computed entry of Av or of b.
    pub(super) roundings: usize,
    /// A proposal is cut down to this, which is no more than [`crate::numerics::MAX_ENTRY`].
    pub(super) ceiling: f64,
}

impl System<'_> {
    /// The number of rows.
    pub(super) fn size(&self) -> usize {
        self.b.len()
    }

    /// The number of unknowns.
    pub(super) fn unknowns(&self) -> usize {
        let Some(classes) = self.classes else { return self.size() };
        // A narrow sum lets the compiler use vector instructions.
        let count = |piece: &[Class]| -> u16 {
            piece.iter().map(|&class| u16::from(class == Class::Open)).sum()
        };
        classes.chunks(PIECE).map(|piece| usize::from(count(piece))).sum()
    }

    /// A bound on the relative error of an entry of b, or of Av for a v without negative entries.
    pub(super) fn relative_error(&self) -> f64 {
        relative_error(self.roundings)
    }

    /// The vector that is 1 for each unknown.
    pub(super) fn ones(&self) -> Vec<f64> {
        let mut ones = vec![0.0; self.size()];
        self.update(&mut ones, |_, _| 1.0);
        ones
    }

    /// A times `vector`.
    pub(super) fn product(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size()];
        self.matrix.apply(vector, &mut product);
        product
    }

    /// Replaces the entry of each unknown by `new_entry` of its row and its old value.
    pub(super) fn update(&self, vector: &mut [f64], new_entry: impl Fn(usize, f64) -> f64 + Sync) {
        vector.par_chunks_mut(PIECE).enumerate().for_each(|(piece, entries)| {
            for (entry, row) in entries.iter_mut().zip(piece * PIECE..) {
                *entry = if self.is_unknown(row) { new_entry(row, *entry) } else { 0.0 };
            }
        });
    }

    /// The sum of `term` over the unknowns.
    pub(super) fn sum(&self, term: impl Fn(usize) -> f64 + Sync) -> f64 {
        self.fold(term, |sum, next| sum + next)
    }

    /// The largest of 0 and `term` over the unknowns; NaN if any term is.
    pub(super) fn largest(&self, term: impl Fn(usize) -> f64 + Sync) -> f64 {
        self.fold(term, larger)
    }

    #[inline]
    fn is_unknown(&self, row: usize) -> bool {
        self.classes.is_none_or(|classes| classes[row] == Class::Open)
    }

    /// Joins the terms, from 0 on. The pieces have a fixed size and are joined in their order, so
    /// the result does not depend on the number of threads.
    fn fold(
        &self,
        term: impl Fn(usize) -> f64 + Sync,
        join: impl Fn(f64, f64) -> f64 + Sync,
    ) -> f64 {
        let fold_piece = |piece: usize| {
            let rows = piece * PIECE..self.size().min((piece + 1) * PIECE);
            let term = |row| if self.is_unknown(row) { term(row) } else { 0.0 };
            fold_in_lanes(rows, term, &join)
        };
        if self.size() <= PIECE {
            return fold_piece(0);
        }
        let pieces: Vec<f64> =
            (0..self.size().div_ceil(PIECE)).into_par_iter().map(fold_piece).collect();
        pieces.into_iter().fold(0.0, &join)
    }
}

/// Joins the terms of the `rows`, from 0 on, in lanes of which none waits for another.
#[inline]
fn fold_in_lanes(
    rows: Range<usize>,
    term: impl Fn(usize) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    const LANES: usize = 4;

    let first_left_over = rows.end - rows.len() % LANES;
    let mut lanes = [0.0; LANES];
    for first in (rows.start..first_left_over).step_by(LANES) {
        for (offset, lane) in lanes.iter_mut().enumerate() {
            *lane = join(*lane, term(first + offset));
        }
    }
    (first_left_over..rows.end).map(term).chain(lanes).fold(0.0, join)
}

/// The larger number, or NaN if either is. `f64::max` would drop a NaN, and so pass a test that failed.
#[inline]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if b > a || b.is_nan() { b } else { a }
}
