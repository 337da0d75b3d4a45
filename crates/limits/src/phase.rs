//! The kinds of long work, and the words that users see for them.

/// A kind of long work. It lasts until the next begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Nothing has been reported yet.
    Starting,
    /// Reading the bytes of a file.
    Reading,
    /// Parsing a model.
    Parsing,
    /// Finding the reachable states of a program.
    Exploring,
    /// Checking the rows of a model.
    Validating,
    /// Writing a model.
    Writing,
    /// Resolving the definitions of a property file.
    Planning,
    /// Evaluating the operands of a term in each state.
    Labelling,
    /// Writing a joint probability in one-run probabilities.
    Splitting,
    /// Finding the bisimulation quotient.
    Lumping,
    /// Building a product.
    Composing,
    /// Building the automaton of a path formula.
    BuildingAutomaton,
    /// Finding from the graph alone which values are 0, 1 or infinite.
    GraphSearch,
    /// The same, one step of a step bound after another.
    BoundedGraphSearch,
    /// Waiting for a linear solver.
    Solving,
    /// Bounding a best or worst case, one strongly connected component after another.
    SolvingMdp,
    /// Eliminating the unknowns of a stiff system.
    SolvingStiff,
    /// Computing fractions.
    SolvingExactly,
    /// Computing more digits than doubles have.
    MoreDigits,
    /// Working off a step bound.
    Stepping,
    /// Summing the series of a race.
    SummingSeries,
    /// Following the sequences of observations, one belief after another.
    FollowingSequences,
    /// Searching the assignments of state quantifiers.
    AssignmentSearch,
    /// Searching the schedulers of scheduler quantifiers.
    SchedulerSearch,
    /// Work that a program has named with [`crate::Budget::begin`].
    Other {
        /// What the work is doing.
        name: &'static str,
        /// What it counts.
        unit: &'static str,
    },
}

impl Phase {
    /// What the work is doing, to follow "while".
    pub fn name(self) -> &'static str {
        self.name_and_unit().0
    }

    /// What its progress counts, or nothing.
    pub fn unit(self) -> &'static str {
        self.name_and_unit().1
    }

    fn name_and_unit(self) -> (&'static str, &'static str) {
        match self {
            Self::Starting => ("starting", ""),
            Self::Reading => ("reading", "bytes"),
            Self::Parsing => ("parsing", ""),
            Self::Exploring => ("exploring", "states"),
            Self::Validating => ("validating", "states"),
            Self::Writing => ("writing", ""),
            Self::Planning => ("planning", ""),
            Self::Labelling => ("labelling", "states"),
            Self::Splitting => ("splitting by run", "states"),
            Self::Lumping => ("lumping", "transitions"),
            Self::Composing => ("composing", "states"),
            Self::BuildingAutomaton => ("building the automaton", "states"),
            Self::GraphSearch => ("searching the graph", "states"),
            Self::BoundedGraphSearch => ("searching the graph", "steps"),
            Self::Solving => ("solving", "iterations"),
            Self::SolvingMdp => ("solving", "states"),
            Self::SolvingStiff => ("solving a stiff system", "unknowns"),
            Self::SolvingExactly => ("solving exactly", ""),
            Self::MoreDigits => ("computing more digits", ""),
            Self::Stepping => ("stepping", "steps"),
            Self::SummingSeries => ("summing a series", "steps"),
            Self::FollowingSequences => ("following sequences", "beliefs"),
            Self::AssignmentSearch => ("searching", "assignments"),
            Self::SchedulerSearch => ("searching the schedulers", "millionths ruled out"),
            Self::Other { name, unit } => (name, unit),
        }
    }
}
