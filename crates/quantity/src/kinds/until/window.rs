//! The steps at which the goal of an until counts.

/// The steps from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Window {
    /// The first step, from 0.
    pub first: u64,
    /// The last step, which is not before the first; absent if the window never closes.
    pub last: Option<u64>,
}

impl Window {
    /// Every step: the window of an until without a bound.
    pub const ALWAYS: Self = Self { first: 0, last: None };

    /// That one step alone.
    pub const fn at(step: u64) -> Self {
        Self { first: step, last: Some(step) }
    }

    /// The largest number in its bounds, which is how many steps must be worked off one by one.
    pub fn steps(self) -> u64 {
        self.last.unwrap_or(self.first)
    }

    /// Whether each of its steps is one of `other`.
    pub fn is_within(self, other: Self) -> bool {
        let closes_in_time = match (self.last, other.last) {
            (_, None) => true,
            (None, Some(_)) => false,
            (Some(own), Some(others)) => own <= others,
        };
        other.first <= self.first && closes_in_time
    }

    /// The window as it is seen from the next step; `None` if it has closed by then.
    pub(crate) fn shifted(self) -> Option<Self> {
        let last = match self.last {
            Some(last) => Some(last.checked_sub(1)?),
            None => None,
        };
        Some(Self { first: self.first.saturating_sub(1), last })
    }
}
