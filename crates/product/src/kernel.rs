//! The inner loops of the Kronecker product.
//!
//! A vector over the tuples of A ⊗ B is a matrix X, with a row for each state of A and a column for
//! each state of B, and the product maps it to A X Bᵀ. A row of A X is a weighted sum of whole rows
//! of X, which vectorises as it is. Multiplying by Bᵀ gathers single entries within a row, which
//! does not. So eight rows are transposed, and each gathered column serves all eight in two vectors.

use std::cell::RefCell;

use crate::factor::{Factor, Transition};
use crate::lanes::Lanes;
#[cfg(target_arch = "x86_64")]
use crate::lanes::avx2::Avx2;
use crate::lookahead::Lookahead;
use crate::mask::{Class, Mask};

/// The number of rows that are worked on together.
pub(crate) const BLOCK_ROWS: usize = 8;

/// The instructions that the inner loops use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernel(Instructions);

#[derive(Clone, Copy, Debug)]
enum Instructions {
    Portable,
    /// Made only by [`Kernel::fastest`], after it has found AVX2 and FMA in the processor.
    #[cfg(target_arch = "x86_64")]
    Avx2,
}

/// Up to [`BLOCK_ROWS`] rows of the product of two factors, from `first_row` on.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub(crate) outer: &'a Factor,
    pub(crate) inner: &'a Factor,
    pub(crate) first_row: usize,
}

impl Kernel {
    pub(crate) const PORTABLE: Self = Self(Instructions::Portable);

    /// The fastest kernel that this processor can run.
    pub(crate) fn fastest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            return Self(Instructions::Avx2);
        }
        Self::PORTABLE
    }

    /// Sets `y` to the weighted sum of the rows of `x` that `entries` name. A row is as long as `y`.
    pub(crate) fn sum_rows(self, entries: &[Transition], x: &[f64], y: &mut [f64]) {
        match self.0 {
            Instructions::Portable => sum_rows::<[f64; 4]>(entries, x, y),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: this variant exists only if the processor has AVX2 and FMA.
            Instructions::Avx2 => unsafe { sum_rows_avx2(entries, x, y) },
        }
    }

    /// Sets `y` to the rows of `block` times `x`, masked.
    pub(crate) fn multiply_block(self, block: Block, x: &[f64], y: &mut [f64], mask: Mask) {
        match self.0 {
            Instructions::Portable => multiply_block::<[f64; 4]>(block, x, y, mask),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: this variant exists only if the processor has AVX2 and FMA.
            Instructions::Avx2 => unsafe { multiply_block_avx2(block, x, y, mask) },
        }
    }
}

// The generic loops are always inlined, so that within these two functions they are compiled with
// the wider instructions.

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn sum_rows_avx2(entries: &[Transition], x: &[f64], y: &mut [f64]) {
    sum_rows::<Avx2>(entries, x, y);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn multiply_block_avx2(block: Block, x: &[f64], y: &mut [f64], mask: Mask) {
    multiply_block::<Avx2>(block, x, y, mask);
}

/// Sets `y` to the rows of a single factor from `first_row` on, times `x`, masked.
pub(crate) fn multiply_rows(
    factor: &Factor,
    first_row: usize,
    x: &[f64],
    y: &mut [f64],
    mask: Mask,
) {
    for ((y, &class), row) in y.iter_mut().zip(mask.classes).zip(first_row..) {
        let entries = if class == Class::Open { factor.row(row) } else { &[] };
        let mut sum = 0.0;
        for entry in entries {
            sum += entry.weight * x[entry.column as usize];
        }
        *y = mask.apply(sum, class);
    }
}

#[inline(always)]
fn sum_rows<L: Lanes>(entries: &[Transition], x: &[f64], y: &mut [f64]) {
    // A tile of eight vectors stays in registers. What is left over is done a vector at a time,
    // and then a number at a time.
    let width = y.len();
    let (tiles, rest) = y.as_chunks_mut::<32>();
    let (quads, singles) = rest.as_chunks_mut::<4>();
    let first_quad = 32 * tiles.len();
    let first_single = width - singles.len();

    for (index, tile) in tiles.iter_mut().enumerate() {
        sum_tile::<L, 8>(entries, &x[32 * index..], width, tile.as_chunks_mut().0);
    }
    for (index, quad) in quads.iter_mut().enumerate() {
        sum_tile::<L, 1>(entries, &x[first_quad + 4 * index..], width, std::slice::from_mut(quad));
    }
    for (single, offset) in singles.iter_mut().zip(first_single..) {
        let mut sum = 0.0;
        for entry in entries {
            sum += entry.weight * x[entry.column as usize * width + offset];
        }
        *single = sum;
    }
}

/// Sets `tile` to the first `N` quads of the weighted sum of rows, which start `width` apart in `x`.
#[inline(always)]
fn sum_tile<L: Lanes, const N: usize>(
    entries: &[Transition],
    x: &[f64],
    width: usize,
    tile: &mut [[f64; 4]],
) {
    let mut sums = [L::load(&[0.0; 4]); N];
    for &Transition { column, weight } in entries {
        let quads = x[column as usize * width..][..4 * N].as_chunks().0;
        for index in 0..N {
            sums[index] = sums[index].add_scaled(weight, L::load(&quads[index]));
        }
    }

    for index in 0..N {
        tile[index] = sums[index].store();
    }
}

/// Four numbers, aligned so that no load straddles a cache line.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Quad([f64; 4]);

/// A column of a block: its upper four rows, and its lower four.
type Column = [Quad; 2];

/// Room for one block. Lanes past its last row or column hold stale numbers, which never mix with
/// the others.
#[derive(Default)]
struct Scratch {
    by_rows: Vec<Quad>,
    by_columns: Vec<Column>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> =
        const { RefCell::new(Scratch { by_rows: Vec::new(), by_columns: Vec::new() }) };
}

#[inline(always)]
fn numbers_of(quads: &mut [Quad]) -> &mut [f64] {
    // SAFETY: a `Quad` is four doubles with no padding, and is aligned more strictly than one.
    unsafe { std::slice::from_raw_parts_mut(quads.as_mut_ptr().cast(), 4 * quads.len()) }
}

#[inline(always)]
fn multiply_block<L: Lanes>(block: Block, x: &[f64], y: &mut [f64], mask: Mask) {
    let width = block.inner.size();
    let quads_per_row = width.div_ceil(4);
    let Scratch { mut by_rows, mut by_columns } = SCRATCH.take();
    by_rows.resize(BLOCK_ROWS * quads_per_row, Quad([0.0; 4]));
    by_columns.resize(4 * quads_per_row, [Quad([0.0; 4]); 2]);

    // Multiply by the outer factor.
    let rows = block.first_row..block.first_row + y.len() / width;
    for (row, quads) in rows.clone().zip(by_rows.chunks_exact_mut(quads_per_row)) {
        sum_rows::<L>(block.outer.row(row), x, &mut numbers_of(quads)[..width]);
    }

    // Multiply by the inner factor.
    transpose::<L>(&by_rows, quads_per_row, &mut by_columns);
    let next_entries = block.outer.rows(rows.end..rows.end + BLOCK_ROWS);
    let lookahead = Lookahead::new(next_entries, x, y, width);
    sum_columns::<L>(block.inner, &by_columns, quads_per_row, &mut by_rows, lookahead);

    // Copy the result out, through the mask.
    let targets = y.chunks_exact_mut(width).zip(mask.classes.chunks_exact(width));
    for ((y, classes), quads) in targets.zip(by_rows.chunks_exact_mut(quads_per_row)) {
        for ((y, &class), &value) in y.iter_mut().zip(classes).zip(&*numbers_of(quads)) {
            *y = mask.apply(value, class);
        }
    }

    SCRATCH.set(Scratch { by_rows, by_columns });
}

/// Copies a block from rows to columns, in squares of four by four.
#[inline(always)]
fn transpose<L: Lanes>(by_rows: &[Quad], quads_per_row: usize, by_columns: &mut [Column]) {
    for (quad, four_columns) in by_columns.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        for half in 0..2 {
            let top = 4 * half * quads_per_row + quad;
            let square = [
                L::load(&by_rows[top].0),
                L::load(&by_rows[top + quads_per_row].0),
                L::load(&by_rows[top + 2 * quads_per_row].0),
                L::load(&by_rows[top + 3 * quads_per_row].0),
            ];
            for (column, lanes) in four_columns.iter_mut().zip(L::transpose(square)) {
                column[half] = Quad(lanes.store());
            }
        }
    }
}

/// Makes each column of `by_rows` the weighted sum of the columns that its row of `factor` names.
#[inline(always)]
fn sum_columns<L: Lanes>(
    factor: &Factor,
    by_columns: &[Column],
    quads_per_row: usize,
    by_rows: &mut [Quad],
    lookahead: Option<Lookahead>,
) {
    for quad in 0..quads_per_row {
        if let Some(lookahead) = &lookahead {
            lookahead.fetch::<L>(quad);
        }

        // Four columns are summed, so that they can be transposed back as two squares.
        let mut squares = [[L::load(&[0.0; 4]); 4]; 2];
        let [upper_square, lower_square] = &mut squares;
        for (index, (upper, lower)) in upper_square.iter_mut().zip(lower_square).enumerate() {
            for &Transition { column, weight } in factor.row(4 * quad + index) {
                let [above, below] = &by_columns[column as usize];
                *upper = upper.add_scaled(weight, L::load(&above.0));
                *lower = lower.add_scaled(weight, L::load(&below.0));
            }
        }

        for (half, square) in squares.into_iter().enumerate() {
            for (row, lanes) in L::transpose(square).into_iter().enumerate() {
                by_rows[(4 * half + row) * quads_per_row + quad] = Quad(lanes.store());
            }
        }
    }
}
