//! The numbers by which the parts of this module refer to each other's things.

/// One run's share of a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FactorId(pub(crate) u32);

/// A partition of the model's states by what a split measure asks of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ClassesId(pub(crate) usize);

/// A measure that is a sum of products.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SumId(pub(crate) usize);

/// A measure that is a race.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RaceId(pub(crate) usize);
