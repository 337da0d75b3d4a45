//! The parts of typed formulas that speak of what an observer sees.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use hyperpctl_logic::Aggregate;
use hyperpctl_quantity::Letter;

use super::typed::{Atom, Term, Var};

/// Somebody who sees some labels and variables of a run. Those, and the clock, tell it from others.
pub struct Observer {
    /// What it sees.
    pub atoms: Vec<Atom>,
    /// Whether it sees each step, or else only each change.
    pub has_clock: bool,
    /// What it sees in each state of one copy of the model.
    pub letter_of: Vec<Letter>,
    /// The text of each letter. They ascend by their values.
    pub letters: Vec<String>,
    /// What statistics and messages call it, as in `traces(a, b)`.
    pub text: String,
}

/// The sequences that a variable ranges over.
#[derive(Clone)]
pub struct Sequences {
    /// Whose they are.
    pub observer: Arc<Observer>,
    /// At least 1. Without one they are all finite sequences, which only a formula that
    /// [is a linear inequation](super::typed::Formula::as_linear_inequation) may range over.
    pub length: Option<u64>,
    /// It is numbered like a state variable, and is free in no measure.
    pub var: Var,
}

/// An aggregate of a term over sequences.
#[derive(Clone)]
pub struct OverSequences {
    /// How the values are joined.
    pub aggregate: Aggregate,
    /// The sequences, which have a length.
    pub range: Sequences,
    /// The value for each.
    pub term: Term,
}

/// `P(w(s))`: the probability that what a run shows starts with a sequence.
#[derive(Clone)]
pub struct Shows {
    /// Who sees it.
    pub observer: Arc<Observer>,
    /// The `w`.
    pub sequence: Sequence,
    /// The variable in whose state the run starts.
    pub start: Var,
}

/// A sequence of observations.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Sequence {
    /// These letters, of which there is at least one.
    Given(Arc<[Letter]>),
    /// The one that the variable of some [`Sequences`] stands for.
    Bound(Var),
}

impl Observer {
    /// A sequence as users see it, with blanks between its observations.
    pub fn spell(&self, sequence: &[Letter]) -> String {
        let letters: Vec<&str> =
            sequence.iter().map(|letter| self.letters[letter.0 as usize].as_str()).collect();
        letters.join(" ")
    }
}

impl PartialEq for Observer {
    fn eq(&self, other: &Self) -> bool {
        self.atoms == other.atoms && self.has_clock == other.has_clock
    }
}

impl Eq for Observer {}

impl Hash for Observer {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.atoms, self.has_clock).hash(hasher);
    }
}
