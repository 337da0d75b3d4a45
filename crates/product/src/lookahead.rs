//! Fetches memory for the kernel ahead of its use.
//!
//! On long vectors, multiplying by the outer factor only waits for memory, and multiplying by the
//! inner one only computes. So during the latter, the rows that the next block reads are fetched,
//! and those that this block writes.

use crate::factor::Transition;
use crate::lanes::Lanes;

/// A few vectors that are shorter than this stay in the last cache, and hints only cost time.
const MIN_LENGTH: usize = 640 << 10;
/// More numbers than this would push each other out of the second-level cache.
const MAX_FETCHED: usize = 48 << 10;
/// The numbers in a cache line.
const LINE: usize = 8;

pub(crate) struct Lookahead<'a> {
    /// They name the rows of `x` to fetch.
    entries: &'a [Transition],
    x: &'a [f64],
    y: &'a [f64],
    width: usize,
}

impl<'a> Lookahead<'a> {
    /// `None` where looking ahead does not pay. The rows of `x` and `y` have this `width`.
    #[inline(always)]
    pub(crate) fn new(
        entries: &'a [Transition],
        x: &'a [f64],
        y: &'a [f64],
        width: usize,
    ) -> Option<Self> {
        let pays = x.len() >= MIN_LENGTH && entries.len() * width <= MAX_FETCHED;
        pays.then_some(Self { entries, x, y, width })
    }

    /// Fetches the share that belongs to this `quad` of columns. A line holds two quads, so each of
    /// the two takes half of the rows.
    #[inline(always)]
    pub(crate) fn fetch<L: Lanes>(&self, quad: usize) {
        let (first_half, second_half) = self.entries.split_at(self.entries.len() / 2);
        let entries = if quad.is_multiple_of(2) { first_half } else { second_half };
        let in_first_row = self.x.as_ptr().wrapping_add(quad / 2 * LINE);
        for entry in entries {
            L::prefetch(in_first_row.wrapping_add(entry.column as usize * self.width));
        }

        // In eight rows, a quad of columns is as much as four lines.
        for line in 4 * quad..4 * quad + 4 {
            L::prefetch(self.y.as_ptr().wrapping_add(line * LINE));
        }
    }
}
