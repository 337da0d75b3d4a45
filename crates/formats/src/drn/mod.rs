//! Storm's direct encoding.

mod reader;
mod rewards;
mod valuations;
mod writer;

pub(crate) use reader::read;
pub(crate) use writer::{structure_name, write};
