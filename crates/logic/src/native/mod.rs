//! The grammar of our own language.

mod binders;
mod file;
mod formula;
mod measures;
mod over;

pub use file::parse;
pub use over::Over;
