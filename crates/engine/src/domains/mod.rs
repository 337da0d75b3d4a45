//! The states that the variables of a plan stand for: one at a time, or a whole set.

mod bindings;
mod classes;
mod sets;
mod sweep;

pub(crate) use bindings::{Binding, Bindings, CellId, GroupingId, TreeId};
pub(crate) use classes::split_classes;
pub(crate) use sets::{Admitted, DomainId, Domains};
pub(crate) use sweep::Sweep;
