//! Text files as people save them, and errors that point into them.
//!
//! Every reader in the workspace gets its text from [`Source`], so encodings, line ends and
//! compression are handled here alone. Every writer goes through [`write_whole`].

mod bytes;
mod characters;
mod decode;
mod error;
mod names;
mod nesting;
mod source;
mod unpack;
mod wording;
mod write;

pub use error::{Diagnostic, Error};
pub use names::{did_you_mean, is_quote, quote, unquote};
pub use nesting::{MAX_NESTING, TOO_DEEP, with_stack};
pub use source::{Source, Span};
pub use wording::Wording;
pub use write::{make_folder, spreadsheet_text, write_whole};
