//! The one error type of the workspace.

use std::fmt;

use hyperpctl_limits::Limit;

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The input is at fault.
    Input(Box<Diagnostic>),
    /// The input may be fine, but a limit was reached.
    Limit(Limit),
}

/// A fault in the input, with its place where it has one.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The cause.
    pub message: String,
    /// The file, or the name given to text that came from elsewhere.
    pub file: Option<String>,
    /// The line and column, from 1.
    pub position: Option<(usize, usize)>,
    /// The line with the place underlined, ready to follow the message; or nothing.
    pub(crate) excerpt: String,
    /// Whether the input is well formed, but what it asks for has no value.
    pub(crate) is_missing_value: bool,
}

impl Error {
    /// A fault with no place.
    pub fn input(message: impl fmt::Display) -> Self {
        Diagnostic { message: message.to_string(), ..Diagnostic::default() }.into()
    }

    /// A fault of a whole file.
    pub fn in_file(file: impl fmt::Display, message: impl fmt::Display) -> Self {
        let file = Some(file.to_string());
        let message = message.to_string();
        Diagnostic { message, file, ..Diagnostic::default() }.into()
    }

    /// The same error, as the reason why something has no value. Programs have always got that as an
    /// [`Error::Input`], so it is a mark and no variant of its own.
    #[doc(hidden)]
    pub fn into_missing_value(mut self) -> Self {
        if let Self::Input(diagnostic) = &mut self {
            diagnostic.is_missing_value = true;
        }
        self
    }

    /// Whether the cause is that a formula or a term has no value, as where it divides by zero.
    pub fn is_missing_value(&self) -> bool {
        matches!(self, Self::Input(diagnostic) if diagnostic.is_missing_value)
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(Box::new(diagnostic))
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.position) {
            (Some(file), Some((line, column))) => write!(f, "{file}:{line}:{column}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        write!(f, "{}{}", self.message, self.excerpt)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(diagnostic) => diagnostic.fmt(f),
            Self::Limit(limit) => limit.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
