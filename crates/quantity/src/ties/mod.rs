//! What several quantities have in common, found without solving for any of them.

mod combination;
mod definition;
mod layers;
mod reward_sum;
mod spread;
mod stopping;
mod union;

pub use combination::Combination;
pub use definition::Definition;
pub use spread::Spread;
pub use stopping::Stopping;
pub use union::{Equal, LumpedUnion, Member};
