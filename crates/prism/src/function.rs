//! The built-in functions.

use hyperpctl_explore::{Binary, Unary};

/// A built-in function, as the operator that it applies.
#[derive(Clone, Copy)]
pub(crate) enum Function {
    Unary(Unary),
    Binary(Binary),
    /// It takes one argument or more.
    Variadic(Binary),
}

pub(crate) const FUNCTIONS: [(&str, Function); 8] = [
    ("floor", Function::Unary(Unary::Floor)),
    ("ceil", Function::Unary(Unary::Ceil)),
    ("round", Function::Unary(Unary::Round)),
    ("min", Function::Variadic(Binary::Min)),
    ("max", Function::Variadic(Binary::Max)),
    ("pow", Function::Binary(Binary::Power)),
    ("mod", Function::Binary(Binary::Modulo)),
    ("log", Function::Binary(Binary::Log)),
];

impl Function {
    pub(crate) fn named(name: &str) -> Option<Self> {
        let (_, function) = FUNCTIONS.into_iter().find(|&(known, _)| known == name)?;
        Some(function)
    }

    pub(crate) fn takes(self, arguments: usize) -> bool {
        match self {
            Self::Unary(_) => arguments == 1,
            Self::Binary(_) => arguments == 2,
            Self::Variadic(_) => arguments >= 1,
        }
    }
}
