//! The ways in which the tuned engine saves work.

use std::str::FromStr;

use hyperpctl_text::did_you_mean;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

/// A way to save work, which can be switched off alone to measure it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Reduction {
    /// Moving quantifiers inward.
    #[strum(message = "Leave quantifiers where they are written")]
    Miniscope,
    /// Narrowing domains and products to what the guards admit and reach.
    #[strum(message = "Try all states, also those that a guard such as init(s) rules out")]
    Guards,
    /// Sharing a probability term between its renamings.
    #[strum(message = "Solve each renaming of a probability term anew")]
    Share,
    /// Lumping by bisimulation.
    #[strum(message = "Do not lump bisimilar states")]
    Lump,
    /// Trying one state for each class of equal values.
    #[strum(message = "Try every state, also where several have equal values")]
    Classes,
    /// Pruning the search by bounds on the unassigned variables.
    #[strum(message = "Do not prune the search by bounds")]
    Prune,
    /// Stopping at the first witness.
    #[strum(message = "Search on after the first witness")]
    EarlyExit,
    /// Solving one strongly connected component at a time.
    #[strum(message = "Hand the solver each system whole, not by components")]
    Decompose,
    /// Multiplying by a product without building it.
    #[strum(message = "Build every product")]
    MatrixFree,
    /// Choosing the solver by each system's structure.
    #[strum(message = "Iterate on every system, whatever its structure")]
    SolverChoice,
    /// Telling from the graph the value or the sign of a sum of terms over the same runs.
    #[strum(message = "Solve each term of a sum, also where the graph tells the sum")]
    LinearTies,
    /// Lumping the chains of different terms together.
    #[strum(message = "Do not lump states across different terms")]
    LumpTerms,
    /// Parting close values by more digits, and not by exact elimination.
    #[strum(message = "Go from doubles straight to exact arithmetic")]
    Digits,
    /// Guessing short exact values from their digits, and verifying them.
    #[strum(message = "Find every exact value by elimination")]
    Fractions,
    /// Solving a stiff system by elimination that never subtracts.
    #[strum(message = "Leave a system that is too stiff for the solvers to exact arithmetic")]
    Stiff,
    /// Writing a joint probability as a sum of products of one-run probabilities.
    #[strum(message = "Take the product also for the outcomes of runs that terminate")]
    Split,
    /// Bounding the probability of a race by a series over its steps.
    #[strum(message = "Take the product also for a race")]
    Series,
    /// Computing together the terms that differ only in the states that they ask about, or in a step bound.
    #[strum(message = "Compute each outcome and each step bound of a range on its own")]
    Families,
    /// Ruling out many schedulers at once by best and worst cases.
    #[strum(message = "Check every scheduler that the runs can tell apart")]
    SchedulerBounds,
    /// Building a product no further than the tuples that decide its until.
    #[strum(message = "Take the product also beyond the states that decide an until")]
    OnTheFly,
    /// Doing without an automaton's product, where a path formula goes through stages.
    #[strum(message = "Take the product with an automaton also for conditionals and late windows")]
    MarkovProperty,
    /// Taking as one the sequences of observations whose beliefs are proportional.
    #[strum(message = "Merge sequences of observations only if they leave equal beliefs")]
    Beliefs,
}

impl Reduction {
    /// Every reduction.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::VARIANTS.iter().copied()
    }

    /// Its name, as in the flag `--no-NAME`.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// What switching it off does.
    pub fn without(self) -> &'static str {
        self.get_message().expect("each reduction has a message")
    }

    fn bit(self) -> u64 {
        1 << self as u64
    }
}

impl FromStr for Reduction {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match Self::all().find(|reduction| reduction.name() == name) {
            Some(reduction) => Ok(reduction),
            None => {
                let hint = did_you_mean(name, Self::all().map(Self::name));
                Err(format!("`{name}` is no reduction{hint}"))
            }
        }
    }
}

/// A set of reductions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reductions(u64);

impl Reductions {
    /// Whether the `reduction` is among them.
    #[inline]
    pub fn contains(self, reduction: Reduction) -> bool {
        self.0 & reduction.bit() != 0
    }

    /// Adds a `reduction`.
    #[inline]
    pub fn insert(&mut self, reduction: Reduction) {
        self.0 |= reduction.bit();
    }

    /// Its members, in the order of [`Reduction::all`].
    pub fn iter(self) -> impl Iterator<Item = Reduction> {
        Reduction::all().filter(move |&reduction| self.contains(reduction))
    }
}

impl Extend<Reduction> for Reductions {
    fn extend<I: IntoIterator<Item = Reduction>>(&mut self, reductions: I) {
        for reduction in reductions {
            self.insert(reduction);
        }
    }
}
