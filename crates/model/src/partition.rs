//! Partition refinement as by Valmari and Franceschinis (TACAS 2010), in O(m log n) steps.
//!
//! A partition is stable for a set of states, the splitter, if the members of each block all enter
//! that set with the same probability. It is a bisimulation once it is stable for each of its blocks.

use std::ops::Range;

use hyperpctl_limits::{Budget, Limit};

use crate::chain::Chain;
use crate::residue::Modulus;
use crate::state::State;

/// The number of a block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BlockId(u32);

/// Where a block stands in [`Partition::members`].
#[derive(Clone, Copy)]
struct Span {
    start: u32,
    end: u32,
}

impl Span {
    fn len(self) -> u32 {
        self.end - self.start
    }

    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A state with the key by which its block is to be split.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Keyed {
    block: BlockId,
    key: u64,
    state: State,
}

/// The states of a chain, divided into blocks.
pub(crate) struct Partition {
    /// The states, block by block.
    members: Vec<State>,
    /// For each state, its index in `members`.
    position: Vec<u32>,
    /// For each state, its block.
    block: Vec<BlockId>,
    /// For each block, its part of `members`.
    spans: Vec<Span>,
    /// The blocks that have yet to split the others.
    splitters: Vec<BlockId>,
}

impl Partition {
    /// The partition with a block for each class, given the class of each state.
    pub(crate) fn new(classes: &[u32]) -> Self {
        // Every row sums to 1, so the partition with one block is stable and needs no splitter.
        let states = classes.len() as u32;
        let mut partition = Self {
            members: (0..states).collect(),
            position: (0..states).collect(),
            block: vec![BlockId(0); classes.len()],
            spans: vec![Span { start: 0, end: states }],
            splitters: Vec::new(),
        };

        let mut keyed: Vec<Keyed> = (0..states)
            .zip(classes)
            .map(|(state, &class)| Keyed { block: BlockId(0), key: class.into(), state })
            .collect();
        keyed.sort_unstable();
        partition.split(&keyed);
        partition
    }

    pub(crate) fn block_count(&self) -> usize {
        self.spans.len()
    }

    /// The block of each state.
    pub(crate) fn into_blocks(self) -> Vec<BlockId> {
        self.block
    }

    /// Splits blocks until they are stable modulo a prime, given the residue of each weight.
    pub(crate) fn refine(
        &mut self,
        chain: &Chain,
        modulus: Modulus,
        residues: &[u64],
        budget: &Budget,
    ) -> Result<(), Limit> {
        /// In place of a sum, it marks a state that has no transition into the splitter.
        const UNTOUCHED: u64 = u64::MAX;

        let predecessors = chain.predecessors();
        let mut sums = vec![UNTOUCHED; chain.states()];
        let mut touched = Vec::new();
        let mut work = 0;

        while let Some(splitter) = self.splitters.pop() {
            // Add up, for each state, its probability of entering the splitter.
            for &member in &self.members[self.spans[splitter.0 as usize].range()] {
                for (state, weight) in predecessors.row(member as usize) {
                    let sum = &mut sums[state as usize];
                    if *sum == UNTOUCHED {
                        *sum = 0;
                        touched.push(Keyed { block: self.block[state as usize], key: 0, state });
                    }
                    *sum = modulus.add(*sum, residues[weight.index()]);
                    work += 1;
                    budget.tick(work)?;
                }
            }

            // Split each block by those sums.
            for entry in &mut touched {
                entry.key = std::mem::replace(&mut sums[entry.state as usize], UNTOUCHED);
            }
            touched.sort_unstable_by_key(|entry| (entry.block, entry.key));
            for of_one_block in touched.chunk_by(|a, b| a.block == b.block) {
                self.split(of_one_block);
            }
            touched.clear();
        }
        Ok(())
    }

    /// Splits a block by the sorted keys of some of its members; the rest stay together.
    ///
    /// The largest part keeps the block's number, and the others become splitters. That suffices,
    /// since the probability of entering the largest part follows from those of entering the whole
    /// block and the other parts. So a state is in a new splitter only when its block has halved.
    fn split(&mut self, keyed: &[Keyed]) {
        let block = keyed[0].block;
        let whole = self.spans[block.0 as usize];
        let unkeyed = Span { start: whole.start, end: whole.end - keyed.len() as u32 };
        if unkeyed.len() == 0 && keyed[0].key == keyed[keyed.len() - 1].key {
            return;
        }

        for (entry, position) in keyed.iter().zip(unkeyed.end..) {
            self.move_to(entry.state, position);
        }

        let mut largest = unkeyed;
        let mut start = unkeyed.end;
        for group in keyed.chunk_by(|a, b| a.key == b.key) {
            let mut part = Span { start, end: start + group.len() as u32 };
            start = part.end;
            if part.len() > largest.len() {
                std::mem::swap(&mut part, &mut largest);
            }
            if part.len() > 0 {
                self.add_splitter(part);
            }
        }
        self.spans[block.0 as usize] = largest;
    }

    /// Swaps `state` with the member at `position`.
    #[inline]
    fn move_to(&mut self, state: State, position: u32) {
        let old_position = self.position[state as usize];
        let displaced = self.members[position as usize];

        self.members.swap(old_position as usize, position as usize);
        self.position[displaced as usize] = old_position;
        self.position[state as usize] = position;
    }

    /// Makes a new block of the members in `span`.
    #[inline]
    fn add_splitter(&mut self, span: Span) {
        let block = BlockId(self.spans.len() as u32);
        for &member in &self.members[span.range()] {
            self.block[member as usize] = block;
        }
        self.spans.push(span);
        self.splitters.push(block);
    }
}
