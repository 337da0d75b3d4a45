//! From a syntax tree to a typed one: names are looked up, types checked, constants computed and
//! ranges written out, or made `loops`.

mod arithmetic;
mod case;
mod constants;
mod fold;
mod loops;
mod measures;
mod names;
mod observers;
mod paths;
mod ranges;
mod resolver;
mod schedulers;
mod sequences;
mod variables;

pub(crate) use case::Case;
pub(crate) use constants::define_names;
pub(crate) use names::Names;
pub(crate) use resolver::{Resolver, Typed};
pub(crate) use variables::free_variables;
