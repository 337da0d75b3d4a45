//! The explicit `.dtmc` format, which is for writing chains and MDPs by hand.

mod reader;
mod writer;

pub(crate) use reader::read;
pub(crate) use writer::write;
