//! The direction in which schedulers optimise.

use std::cmp::Ordering;

use hyperpctl_number::Enclosure;

/// The least or the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extreme {
    /// The least.
    Min,
    /// The greatest.
    Max,
}

// The library `hyperpctl` exports the type, but these methods are no part of its interface.
#[doc(hidden)]
impl Extreme {
    /// The other one.
    pub fn opposite(self) -> Self {
        match self {
            Self::Min => Self::Max,
            Self::Max => Self::Min,
        }
    }

    /// Whether `own` is strictly better than `other`.
    #[inline]
    pub fn prefers<T: PartialOrd>(self, own: T, other: T) -> bool {
        let better = match self {
            Self::Min => Ordering::Less,
            Self::Max => Ordering::Greater,
        };
        own.partial_cmp(&other) == Some(better)
    }

    /// The better of two values.
    #[inline]
    pub fn of<T: PartialOrd>(self, first: T, second: T) -> T {
        if self.prefers(&second, &first) { second } else { first }
    }

    /// The better end of some `bounds`.
    #[inline]
    pub fn end_of(self, bounds: Enclosure) -> f64 {
        match self {
            Self::Min => bounds.lower,
            Self::Max => bounds.upper,
        }
    }

    /// The factor that makes a positive number better by this `share` of it.
    #[inline]
    pub fn outward(self, share: f64) -> f64 {
        match self {
            Self::Min => 1.0 - share,
            Self::Max => 1.0 + share,
        }
    }
}
