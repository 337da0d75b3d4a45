//! Distributions: one quantity for a whole family of terms.
//!
//! Each term of a family weighs the states that a run is in, at some step or over all steps. The terms
//! differ in the weights or in the step, and a question asks for them from some *starts*. That makes a
//! table, which can be filled in two directions:
//!
//! | Direction | One pass gives | Suits |
//! | --- | --- | --- |
//! | `forward` | all keys and step bounds, from one start | more terms than starts |
//! | `backward` | all starts and step bounds, for one term | a few terms with many step bounds |
//!
//! A term with one step bound or none is an ordinary quantity, which goes backward too.

mod backward;
mod forward;

pub use backward::Deadlines;
pub(crate) use forward::Absorption;
pub use forward::{Cells, Distribution, Reading, Stop};
