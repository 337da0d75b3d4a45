//! The JSON format.

mod reader;
mod writer;

pub(crate) use reader::read;
pub(crate) use writer::write;
