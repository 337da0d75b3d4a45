//! The states that were found, numbered in the order of their discovery.

use hyperpctl_model::{MAX_STATES, State};

use crate::layout::Layout;

/// States of at most this many bits index a table by themselves, which takes up to a megabyte.
const MAX_DIRECT_BITS: usize = 18;
/// No state has this number, since there are at most [`MAX_STATES`].
const VACANT: State = State::MAX;
const INITIAL_SLOTS: usize = 1 << 6;
/// A state's slots are fetched this many look-ups before its own.
const LOOKAHEAD: usize = 24;
const LIKELY_PROBES: usize = 5;
/// 2^64 over the golden ratio, made odd.
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// Packed states, by their numbers.
pub(crate) struct StateList {
    blocks_per_state: usize,
    blocks: Vec<u64>,
    len: usize,
}

impl StateList {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn get(&self, number: State) -> &[u64] {
        &self.blocks[number as usize * self.blocks_per_state..][..self.blocks_per_state]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u64]> {
        self.blocks.chunks_exact(self.blocks_per_state)
    }

    /// Gives `state` the next number; `None` if the numbers have run out.
    #[inline]
    fn push(&mut self, state: &[u64]) -> Option<State> {
        if self.len == MAX_STATES {
            return None;
        }
        // A state is a block or two, for which a loop is faster than the call that a copy makes.
        for &block in state {
            self.blocks.push(block);
        }
        self.len += 1;
        Some(self.len as State - 1)
    }
}

/// What finds the number of a state.
enum Index {
    /// The number of each state that the layout allows, or [`VACANT`].
    Direct(Vec<State>),
    Hashed(HashIndex),
}

/// A list of states that also finds the number of a state.
pub(crate) struct StateSet {
    list: StateList,
    index: Index,
}

impl StateSet {
    pub(crate) fn new(layout: &Layout) -> Self {
        let index = if layout.bits() <= MAX_DIRECT_BITS {
            Index::Direct(vec![VACANT; 1 << layout.bits()])
        } else {
            Index::Hashed(HashIndex { slots: vec![Slot::VACANT; INITIAL_SLOTS] })
        };
        let list = StateList { blocks_per_state: layout.blocks(), blocks: Vec::new(), len: 0 };
        Self { list, index }
    }

    pub(crate) fn len(&self) -> usize {
        self.list.len
    }

    pub(crate) fn is_hashed(&self) -> bool {
        matches!(self.index, Index::Hashed(_))
    }

    /// The blocks of the states from this number on.
    pub(crate) fn blocks_from(&self, first: usize) -> &[u64] {
        &self.list.blocks[first * self.list.blocks_per_state..]
    }

    /// Sets `numbers` to those of `states`, whose blocks follow each other. A new state gets a new
    /// number, and the result is `None` if those have run out.
    pub(crate) fn insert_all(&mut self, states: &[u64], numbers: &mut Vec<State>) -> Option<()> {
        numbers.clear();
        match &mut self.index {
            Index::Direct(known) => {
                numbers.resize(states.len(), VACANT);
                for (&state, number) in states.iter().zip(numbers) {
                    let slot = &mut known[state as usize];
                    if *slot == VACANT {
                        *slot = self.list.push(&[state])?;
                    }
                    *number = *slot;
                }
            }
            Index::Hashed(index) => {
                // Each state's hash stands in the place of its number until that is known.
                let states = states.chunks_exact(self.list.blocks_per_state);
                numbers.extend(states.clone().map(hash));
                for &hash in numbers.iter().take(LOOKAHEAD) {
                    index.fetch(hash);
                }
                for (position, state) in states.enumerate() {
                    if let Some(&hash) = numbers.get(position + LOOKAHEAD) {
                        index.fetch(hash);
                    }
                    numbers[position] = index.insert(state, numbers[position], &mut self.list)?;
                }
            }
        }
        Some(())
    }

    /// Frees the index, once no more states are to be looked up.
    pub(crate) fn into_list(self) -> StateList {
        self.list
    }
}

/// A slot holds the hash of its state, so that growing the table reads no state.
#[derive(Clone, Copy)]
struct Slot {
    number: State,
    hash: u32,
}

impl Slot {
    const VACANT: Self = Self { number: VACANT, hash: 0 };
}

/// A hash table with linear probing. Exploring a large model mostly waits for the table's memory,
/// and the tables of libraries have no way to [`fetch`](Self::fetch) it ahead.
struct HashIndex {
    /// Their count is a power of two, and at least a quarter of them are vacant.
    slots: Vec<Slot>,
}

impl HashIndex {
    /// Where the search for `hash` starts. It grows with the hash, so growing writes in order.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u128::from(hash) * self.slots.len() as u128) >> u32::BITS) as usize
    }

    #[inline]
    fn after(&self, position: usize) -> usize {
        (position + 1) & (self.slots.len() - 1)
    }

    /// Asks for the slots that the search for `hash` is likely to see. They may span two cache lines.
    #[inline]
    fn fetch(&self, hash: u32) {
        let home = self.home(hash);
        prefetch(&self.slots[home]);
        prefetch(&self.slots[(home + LIKELY_PROBES) & (self.slots.len() - 1)]);
    }

    #[inline]
    fn insert(&mut self, state: &[u64], hash: u32, list: &mut StateList) -> Option<State> {
        let mut position = self.home(hash);
        while self.slots[position].number != VACANT {
            let slot = self.slots[position];
            // As in `push`, a loop is faster than the call that `==` makes.
            if slot.hash == hash && list.get(slot.number).iter().zip(state).all(|(a, b)| a == b) {
                return Some(slot.number);
            }
            position = self.after(position);
        }

        let number = list.push(state)?;
        self.slots[position] = Slot { number, hash };
        if list.len > self.slots.len() / 4 * 3 {
            self.grow();
        }
        Some(number)
    }

    fn grow(&mut self) {
        let doubled = vec![Slot::VACANT; 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, doubled) {
            if slot.number == VACANT {
                continue;
            }
            let mut position = self.home(slot.hash);
            while self.slots[position].number != VACANT {
                position = self.after(position);
            }
            self.slots[position] = slot;
        }
    }
}

/// Starts to bring `slot` into the cache, and does not wait for it.
#[cfg(target_arch = "x86_64")]
#[inline]
fn prefetch(slot: &Slot) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};

    // SAFETY: every processor of this kind has the instruction, and it changes nothing.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(slot).cast()) }
}

/// Nothing depends on this read, so the processor goes on while it waits.
#[cfg(not(target_arch = "x86_64"))]
#[inline]
fn prefetch(slot: &Slot) {
    std::hint::black_box(slot.hash);
}

/// A product's high bits depend on all bits of its factors. Linear probing suffers from any pattern
/// that is left, so the high bits are folded down and multiplied again.
#[inline]
fn hash(state: &[u64]) -> u32 {
    let mut mixed: u64 = 0;
    for &block in state {
        mixed = (mixed ^ block).wrapping_mul(MULTIPLIER);
        mixed ^= mixed >> u32::BITS;
    }
    (mixed.wrapping_mul(MULTIPLIER) >> u32::BITS) as u32
}
