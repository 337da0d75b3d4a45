//! Rules out most guards in a state without looking at them one by one.
//!
//! Most guards fix some variables, as in `s = 2 & !done & …`. For each byte of a state that holds
//! such a variable, a table tells by the byte's value which guards may still hold, one bit each.

use std::collections::BTreeMap;

use crate::term::compile::Cube;

/// The number of guards in one index.
pub(crate) const WIDTH: usize = u64::BITS as usize;

/// A byte of a packed state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Byte {
    block: usize,
    shift: u32,
}

pub(crate) struct GuardIndex {
    /// A bit for each guard.
    all: u64,
    /// For each value of the byte, the guards whose cubes agree with it.
    tables: Vec<(Byte, [u64; 256])>,
}

impl GuardIndex {
    /// The index of at most [`WIDTH`] guards, given the cube of each.
    pub(crate) fn new(guards: impl Iterator<Item = Cube>) -> Self {
        let mut all = 0;
        let mut tables = BTreeMap::new();
        for (index, cube) in guards.enumerate() {
            let own_bit = 1 << index;
            all |= own_bit;

            for shift in (0..u64::BITS).step_by(8) {
                let mask = (cube.mask >> shift) as u8;
                let bits = (cube.bits >> shift) as u8;
                if mask == 0 {
                    continue;
                }
                let byte = Byte { block: cube.block, shift };
                let table = tables.entry(byte).or_insert([u64::MAX; 256]);
                for value in 0..=u8::MAX {
                    if value & mask != bits {
                        table[usize::from(value)] &= !own_bit;
                    }
                }
            }
        }
        Self { all, tables: tables.into_iter().collect() }
    }

    /// The indices of the guards whose cubes hold in `state`, ascending.
    #[inline]
    pub(crate) fn candidates(&self, state: &[u64]) -> impl Iterator<Item = usize> {
        let mut left = self.all;
        for (byte, table) in &self.tables {
            let value = (state[byte.block] >> byte.shift) as u8;
            left &= table[usize::from(value)];
        }

        std::iter::from_fn(move || {
            if left == 0 {
                return None;
            }
            let index = left.trailing_zeros() as usize;
            left &= left - 1;
            Some(index)
        })
    }
}
