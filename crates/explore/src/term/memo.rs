//! Results that depend on some variables only, computed once for each value of those.

use rustc_hash::FxHashMap;

use super::VariableId;
use crate::layout::Layout;

/// This bounds the memory where few states agree on the variables.
const MAX_REMEMBERED: usize = 1 << 20;

pub(crate) struct Memo<T>(Known<T>);

/// The results so far, by the bits that the variables have in a state.
enum Known<T> {
    /// There are no variables.
    Constant(Option<T>),
    InOneBlock {
        bits: Bits,
        results: FxHashMap<u64, T>,
    },
    InSeveralBlocks {
        bits: Vec<Bits>,
        /// The key of the state at hand. It is kept so that a look-up allocates nothing.
        key: Vec<u64>,
        results: FxHashMap<Box<[u64]>, T>,
    },
}

/// The bits of the variables in one block.
#[derive(Clone, Copy)]
struct Bits {
    block: usize,
    mask: u64,
}

impl Bits {
    fn of(self, state: &[u64]) -> u64 {
        state[self.block] & self.mask
    }
}

impl<T: Clone> Memo<T> {
    pub(crate) fn new<'a>(
        variables: impl IntoIterator<Item = &'a VariableId>,
        layout: &Layout,
    ) -> Self {
        let mut bits: Vec<_> = (0..layout.blocks()).map(|block| Bits { block, mask: 0 }).collect();
        for &variable in variables {
            let field = layout.field(variable);
            bits[field.block].mask |= field.mask;
        }
        bits.retain(|bits| bits.mask != 0);
        bits.shrink_to_fit();

        Self(match bits[..] {
            [] => Known::Constant(None),
            [bits] => Known::InOneBlock { bits, results: FxHashMap::default() },
            _ => Known::InSeveralBlocks { bits, key: Vec::new(), results: FxHashMap::default() },
        })
    }

    /// The result in `state`, from `compute` unless it is known.
    #[inline]
    pub(crate) fn get<E>(
        &mut self,
        state: &[u64],
        compute: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        if let Some(known) = self.find(state) {
            return Ok(known.clone());
        }
        let result = compute()?;
        self.remember(state, result.clone());
        Ok(result)
    }

    #[inline]
    fn find(&mut self, state: &[u64]) -> Option<&T> {
        match &mut self.0 {
            Known::Constant(result) => result.as_ref(),
            Known::InOneBlock { bits, results } => results.get(&bits.of(state)),
            Known::InSeveralBlocks { bits, key, results } => {
                key.clear();
                key.extend(bits.iter().map(|bits| bits.of(state)));
                results.get(key.as_slice())
            }
        }
    }

    fn remember(&mut self, state: &[u64], result: T) {
        match &mut self.0 {
            Known::Constant(known) => *known = Some(result),
            Known::InOneBlock { bits, results } => {
                if results.len() < MAX_REMEMBERED {
                    results.insert(bits.of(state), result);
                }
            }
            Known::InSeveralBlocks { bits, results, .. } => {
                if results.len() < MAX_REMEMBERED {
                    results.insert(bits.iter().map(|bits| bits.of(state)).collect(), result);
                }
            }
        }
    }
}
