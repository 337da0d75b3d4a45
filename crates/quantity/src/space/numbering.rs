//! The one numbering of tuples of states.

use hyperpctl_model::State;
use hyperpctl_product::tuple_at;

/// Numbers all tuples of states of some chains, with the last component running fastest.
///
/// For chains of 2 and 3 states, the tuples (0, 0), (0, 1), (0, 2) and (1, 0) are 0, 1, 2 and 3.
#[derive(Clone, Debug)]
pub struct Numbering {
    sizes: Vec<usize>,
    strides: Vec<usize>,
}

impl Numbering {
    /// The numbering for chains with these numbers of states, whose product fits a `usize`.
    pub fn new(sizes: impl IntoIterator<Item = usize>) -> Self {
        let sizes: Vec<usize> = sizes.into_iter().collect();
        let strides = (0..sizes.len()).map(|run| sizes[run + 1..].iter().product()).collect();
        Self { sizes, strides }
    }

    /// The number of tuples.
    pub fn count(&self) -> usize {
        self.sizes.iter().product()
    }

    /// The difference between the numbers of tuples that differ by 1 in the component of `run`.
    #[inline]
    pub fn stride(&self, run: usize) -> usize {
        self.strides[run]
    }

    /// The number of a tuple. If it is short, its missing components are 0.
    #[inline]
    pub fn number(&self, tuple: &[State]) -> usize {
        tuple.iter().zip(&self.strides).map(|(&state, stride)| state as usize * stride).sum()
    }

    /// The component for `run` of the tuple with this `number`.
    #[inline]
    pub fn component(&self, number: usize, run: usize) -> State {
        (number / self.strides[run] % self.sizes[run]) as State
    }

    /// Sets `tuple` to the one with this `number`.
    #[inline]
    pub fn read(&self, number: usize, tuple: &mut [State]) {
        tuple_at(number, &self.sizes, tuple);
    }
}
