//! Terms whose states are filled in, and their exact comparison. Both algorithms end here when
//! bounds do not tell.

pub(crate) mod aggregate;
mod arithmetic;
mod doubles;
pub(crate) mod extended;
pub(crate) mod ground;
pub(crate) mod open_ties;
pub(crate) mod tie;
pub(crate) mod value;
