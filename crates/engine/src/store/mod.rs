//! Where both algorithms keep their probabilities and expected rewards.

mod labelling;
mod quantities;
mod work_log;

pub(crate) use labelling::{Labelling, open_stretches};
pub(crate) use quantities::{Entry, QuantityId, Request, SpaceId, Store};
pub(crate) use work_log::{TermId, WorkLog};
