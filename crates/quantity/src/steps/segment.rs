//! Steps that all follow one rule.

use hyperpctl_product::Class;

/// In each of these steps an open state gets the mean of its successors' values, and any other state
/// the value of its class.
#[derive(Clone)]
pub(crate) struct Segment {
    pub(crate) classes: Vec<Class>,
    pub(crate) steps: u64,
}

impl Segment {
    /// So many steps, in which all of so many states are open.
    pub(crate) fn open(states: usize, steps: u64) -> Self {
        Self { classes: vec![Class::Open; states], steps }
    }
}
