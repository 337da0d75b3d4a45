//! What the expansion must know of the model.

use hyperpctl_number::Rational;
use hyperpctl_text::{Error, Span};

use crate::tree::Name;

/// The names that exist outside the formula. They tell the label `abs(s)` from the function `abs(N)`.
pub trait Vocabulary {
    /// Whether a label or a variable has this name.
    fn has_atom(&self, name: &str) -> bool;
    /// Whether a constant has this name.
    fn has_constant(&self, name: &str) -> bool;
    /// Whether a reward structure has this name.
    fn has_reward(&self, _name: &str) -> bool {
        false
    }
    /// Refuses the `R` at `span`, which names no reward structure, if none is known to be the first.
    fn require_first_reward(&self, _span: &Span) -> Result<(), Error> {
        Ok(())
    }
    /// Whether a label has this name. In a property of PRISM's, it hides a property of that name.
    fn has_label(&self, name: &str) -> bool {
        self.has_atom(name)
    }
    /// Whether the model is an MDP. On a chain, the best and the worst case of a measure are that measure.
    fn has_choices(&self) -> bool {
        false
    }
    /// The number that a formula of the model is in all states, if there is one. PRISM takes such a
    /// formula as a step bound.
    fn only_value(&self, _name: &Name) -> Option<Rational> {
        None
    }
    /// The names of the variables, formulas and constants, of which an error suggests the nearest.
    fn unquoted_names(&self) -> Vec<&str> {
        Vec::new()
    }
}
