//! The numbers by which the parts of this module refer to each other's things.

/// One run's share of a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FactorId(pub(super) u32);

/// A partition of the model's states by what some measure asks of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ClassesId(pub(super) usize);

/// A measure that is a sum of products.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SumId(pub(super) usize);

/// A measure that is a race.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RaceId(pub(super) usize);
