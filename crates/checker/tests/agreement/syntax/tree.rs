//! The syntax tree of the logic.

/// A state variable, as the number of those that are in scope where it is bound.
pub(crate) type Var = usize;

/// The variable of an `all`, `any`, `sum`, `max` or `min`, numbered in the same way.
pub(crate) type Counter = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    True,
    /// `a` for 0, and `b` for 1.
    Label(usize, Var),
    /// The variable is in the state of this number.
    Named(usize, Var),
    /// `=` or `!=` between two state variables.
    Identity(&'static str, [Var; 2]),
    Not(Box<Formula>),
    Connect(&'static str, Box<[Formula; 2]>),
    Compare(&'static str, Box<[Term; 2]>),
    /// A term, its lower bound and its upper one.
    Within(Box<[Term; 3]>),
    Exists(Var, Box<Formula>),
    Forall(Var, Box<Formula>),
    All(Counter, Range, Box<Formula>),
    Any(Counter, Range, Box<Formula>),
    /// A use of a `let` with this body, whose variable i stands for argument i.
    Defined(Box<Formula>, Vec<Var>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Number(&'static str),
    /// The irrational constant `ln(2)`.
    LnTwo,
    Counter(Counter),
    X(Var),
    /// The PRISM formula `r = 1/x`, which has no value where `x` is 0.
    Reciprocal(Var),
    /// The reward structure of this index. It stands only in a reward.
    Structure(usize, Spelling, Var),
    /// A formula as a reward.
    Indicator(Box<Formula>),
    Function(&'static str, Box<Term>),
    Apply(&'static str, Box<[Term; 2]>),
    Conditional(Box<Formula>, Box<[Term; 2]>),
    /// `sum`, `max` or `min`.
    Aggregate(&'static str, Counter, Range, Box<Term>),
    /// The same over the states that satisfy a filter.
    OverStates(&'static str, Var, Box<Formula>, Box<Term>),
    Quantity(Box<Quantity>),
    /// The probability that a run shows the sequence which a counter stands for.
    Shows(Observer, Counter, Var),
    /// A use of a `let` with this body, whose variable 0 stands for the argument.
    Defined(Box<Term>, Var),
}

/// How a reward structure is referred to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Spelling {
    Bare,
    Quoted,
    Position,
}

/// A term that speaks of runs.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Quantity {
    Probability(Path),
    /// The probability of the first path, given the second.
    Given(Path, Path),
    Share(Formula),
    Reward(Term, Horizon),
    /// HyperProb's `R s (path)`, whose path is an `X`, `F` or `U` of state formulas.
    RunReward(Var, Path),
}

/// The steps whose rewards count.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Horizon {
    Reaching(Formula),
    Cumulative(Whole),
    Instant(Whole),
    Total,
    LongRun,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Path {
    State(Formula),
    Not(Box<Path>),
    Connect(&'static str, Box<[Path; 2]>),
    Next(Box<Path>),
    Eventually(Bound, Box<Path>),
    Globally(Bound, Box<Path>),
    Until(Bound, Box<[Path; 2]>),
    WeakUntil(Bound, Box<[Path; 2]>),
    Release(Bound, Box<[Path; 2]>),
}

/// The steps at which a goal counts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Bound {
    Always,
    /// `<=k`, `<k`, `>=k`, `>k` or `=k`.
    Compared(&'static str, Whole),
    Between(Whole, Whole),
}

/// A whole constant expression.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Whole {
    Literal(i64),
    Counter { counter: Counter, plus: i64 },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Range {
    Interval(Whole, Whole),
    Set(&'static [i64]),
    ValuesOfX,
    /// Those of one length, or of any.
    Sequences(Observer, Option<usize>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Observer {
    pub(crate) has_clock: bool,
    /// Some of `a`, `b` and `x`.
    pub(crate) sees: &'static [&'static str],
}

impl From<Quantity> for Term {
    fn from(quantity: Quantity) -> Self {
        Self::Quantity(Box::new(quantity))
    }
}

impl Path {
    pub(crate) fn eventually(bound: Bound, goal: Formula) -> Self {
        Self::Eventually(bound, Box::new(Self::State(goal)))
    }

    pub(crate) fn until(hold: Formula, bound: Bound, goal: Formula) -> Self {
        Self::Until(bound, Box::new([Self::State(hold), Self::State(goal)]))
    }
}

impl Bound {
    pub(crate) fn between(first: usize, last: usize) -> Self {
        Self::Between(Whole::Literal(first as i64), Whole::Literal(last as i64))
    }
}
