//! Where the tuned engine gets the value of a measure: a `P`, an `R` or an `S`.

pub(crate) mod families;
pub(crate) mod ids;
pub(crate) mod instances;
pub(crate) mod layout;
pub(crate) mod product;
pub(crate) mod reward_rows;
pub(crate) mod rows;
pub(crate) mod split;
