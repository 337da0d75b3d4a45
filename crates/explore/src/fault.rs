//! What goes wrong, or deserves a warning, at a place in the program.

use std::fmt::Display;

use hyperpctl_model::Notice;
use hyperpctl_text::{Error, Span};

/// Why something has no value. Unlike an [`Error`], it is cheap to make and to drop again.
pub struct Fault {
    pub(crate) span: Span,
    pub(crate) message: String,
}

impl Fault {
    pub(crate) fn new(span: &Span, message: impl Into<String>) -> Self {
        Self { span: span.clone(), message: message.into() }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        fault.span.error(fault.message)
    }
}

/// A warning that shows its place as an error does.
pub fn warning(span: &Span, message: impl Display) -> Notice {
    Notice::Warning(span.error(message).to_string())
}
