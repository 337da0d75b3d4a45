//! The types of model that PRISM's and Storm's files declare.

use hyperpctl_text::{Error, Source};

/// A type that can be checked.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ModelType {
    Dtmc,
    /// This is a chain as long as no state has a second choice.
    Mdp,
}

impl ModelType {
    /// Reads `name`, a slice of `source`, and refuses any other type by its name.
    pub(crate) fn read(source: &Source, name: &str) -> Result<Self, Error> {
        let upper_case = name.to_ascii_uppercase();
        let gloss = match upper_case.as_str() {
            "DTMC" => return Ok(Self::Dtmc),
            "MDP" => return Ok(Self::Mdp),
            "IDTMC" | "IMDP" => ", with interval probabilities",
            _ => "",
        };
        let message = format!(
            "this model's type is {upper_case:.40}{gloss}; only a DTMC or an MDP can be checked"
        );
        Err(source.error_at(name, message))
    }
}
