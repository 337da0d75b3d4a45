//! The syntax tree. Formulas and terms share it, since only a model tells which `x(s)` is.

use hyperpctl_number::Rational;
use hyperpctl_text::{Error, Span, with_stack};

use crate::operators::{Aggregate, Connective, Fold, Function, Optimum, Quantifier, Relation};

/// A formula or a term. Equality ignores where it was written.
#[derive(Debug)]
#[non_exhaustive]
pub struct Expr {
    /// Its outermost operator.
    pub kind: Kind,
    /// Where it was written.
    pub span: Span,
}

/// The two languages of properties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    /// Ours.
    #[default]
    HyperPctl,
    /// PRISM's, which is translated into ours.
    Prism,
}

/// A name as it was written. Equality ignores where.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Name {
    /// The name, without quotes.
    pub text: String,
    /// Whether it stood in quotes.
    pub quoted: bool,
    /// The language of the text that it stands in.
    pub language: Language,
    /// Where it was written.
    pub span: Span,
}

/// The operators. A chain of one operator is flat, so its length is not nesting.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// `true` or `false`.
    Bool(bool),
    /// A decimal literal.
    Number(Rational),
    /// A name applied to state variables, `a(s)`, or to none: a constant.
    Apply(Name, Vec<Name>),
    /// `!f`
    Not(Box<Expr>),
    /// `-p`
    Negate(Box<Expr>),
    /// Two or more operands of one connective.
    Connect(Connective, Vec<Expr>),
    /// Summands, each with whether it is subtracted.
    Sum(Vec<(bool, Expr)>),
    /// Factors, each with whether it divides.
    Product(Vec<(bool, Expr)>),
    /// `p < q` and its kin.
    Compare(Relation, Box<[Expr; 2]>),
    /// `p in [l, u]`
    Within(Box<[Expr; 3]>),
    /// A built-in function of terms.
    Call(Function, Vec<Expr>),
    /// `P(path)`
    Probability(Box<Path>),
    /// `forall s. f` or `forall s(a). f`: a quantifier over states.
    Quantify(Box<StateQuantifier>),
    /// `all l in {…}. f` or `any l in {…}. f`: a quantifier over names.
    Each(Quantifier, Name, Vec<Name>, Box<Expr>),
    /// `sum v in [0..7]. p` and its kin. In the body, `v` is a name applied to nothing.
    ///
    /// The expansion keeps this node, since only a model tells the values. It adds primes to a `v`
    /// that a constant or an enclosing range has taken, so that a bare name means one thing.
    Ranged(Fold, Name, Box<Range>, Box<Expr>),
    /// `f ? p : q`. The branches are both terms or both formulas.
    Conditional(Box<[Expr; 3]>),
    /// `s = t` for two state variables. The expansion makes it from a comparison of two bound names,
    /// and negates it for `s != t`. With a free variable, that stays a comparison of bare names.
    SameState(Name, Name),
    /// `@won(s)`: the name of a state, and a state variable.
    AtState(Name, Name),
    /// A temporal operator inside a path formula, as both operands in `P((F a(s)) & (G b(s)))`.
    ///
    /// Between it and the enclosing [`Path`] there is nothing but `!` and connectives. It never holds
    /// a [`Path::Formula`].
    Temporal(Box<Path>),
    /// `P(path given condition)`, in that order.
    Given(Box<[Path; 2]>),
    /// `S[f]`
    LongRun(Box<Expr>),
    /// `R{r}(…)`: the reward of a step, and the steps that count.
    Reward(Box<Expr>, Box<Horizon>),
    /// HyperProb's `R s (path)`. The path is an `X`, an `F` or a `U` of state formulas.
    RunReward(Name, Box<Path>),
    /// `sum s where f. p` and its kin, or a filter of PRISM's.
    OverStates(Box<StateAggregate>),
    /// A divisor of PRISM's, for which a constant 0 is no error. Its value is that of its operand.
    MayBeZero(Box<Expr>),
    /// PRISM's `R{i}`, inside the braces: the reward structure whose number, from 1, is a constant
    /// term, and a state variable. With a literal `2` in place of `i` it is `"2"(s)` instead.
    NumberedReward(Box<Expr>, Name),
    /// What the braces hold that PRISM's `R` may leave out, with a state variable. The expansion
    /// replaces it by `"1"(s)`, if the model has a first reward structure.
    FirstReward(Name),
    /// A name in a property of PRISM's, and the state variable that it is applied to unless it is a
    /// constant. The expansion replaces it.
    InState(Name, Name),
    /// `forall scheduler a. f` or `exists scheduler a. f`
    QuantifyScheduler(Box<SchedulerQuantifier>),
    /// `max scheduler a, b. p` or `min scheduler …`. For a model without choices, the expansion leaves
    /// its [`BestScheduler::quantified`] alone in its place.
    BestScheduler(Box<BestScheduler>),
    /// `Pmin(…)`, `Rmax{r}(…)` and their kin, around the measure that they optimise. For a model
    /// without choices, the expansion leaves that measure alone in its place.
    Optimal(Optimum, Box<Expr>),
    /// `P(w(s))`: the variable of a [`Range::Sequences`], and a state variable. The expansion makes it
    /// from a [`Kind::Probability`].
    Shows(Name, Name),
}

/// The parts of a [`Kind::OverStates`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StateAggregate {
    /// How the values are joined.
    pub aggregate: Aggregate,
    /// The variable that it binds.
    pub variable: Name,
    /// The scheduler of that variable's run, if one is named.
    pub scheduler: Option<Name>,
    /// What a state must satisfy to count.
    pub filter: Expr,
    /// The value in each such state.
    pub term: Expr,
}

/// The parts of a [`Kind::Quantify`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StateQuantifier {
    /// For all states, or for some.
    pub quantifier: Quantifier,
    /// The variable that it binds.
    pub variable: Name,
    /// The scheduler of that variable's run, if one is named.
    pub scheduler: Option<Name>,
    /// The formula in its scope.
    pub body: Expr,
}

/// The parts of a [`Kind::QuantifyScheduler`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SchedulerQuantifier {
    /// For all schedulers, or for some.
    pub quantifier: Quantifier,
    /// The scheduler that it binds.
    pub name: Name,
    /// The labels, variables and formulas of the model that it sees; absent if it sees the whole state.
    pub seeing: Option<Vec<Name>>,
    /// The formula in its scope.
    pub body: Expr,
}

/// The parts of a [`Kind::BestScheduler`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestScheduler {
    /// Whether the least or the greatest value is asked for.
    pub optimum: Optimum,
    /// The term, under an `exists` for each of the schedulers.
    pub quantified: Expr,
}

/// The values that the variable of a [`Kind::Ranged`] takes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Range {
    /// `[a..b]`, with both ends.
    Interval(Expr, Expr),
    /// `{1, 2, 5}`
    Set(Vec<Expr>),
    /// `values(x)`: those that a variable or a formula of the model takes in some state.
    Values(Name),
    /// `traces(a, b)` or `changes(a, b, length = 5)`
    Sequences(Observations),
}

/// What an observer sees of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observations {
    /// Whether it sees each step, as in `traces`, or only each change.
    pub has_clock: bool,
    /// The labels, variables and formulas of the model that it sees. There is at least one.
    pub names: Vec<Name>,
    /// How many observations a sequence has; absent if it may have any number.
    pub length: Option<Expr>,
}

/// The steps whose rewards count.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Horizon {
    /// `F f`: those before the first at which the state formula holds.
    Reach(Expr),
    /// `C<=k`: the first `k`.
    Cumulative(Expr),
    /// `I=k`: step `k` alone.
    Instant(Expr),
    /// `C`: all.
    Total,
    /// `S`: all, as a mean.
    LongRun,
}

/// A path formula. Its operands may hold further ones, as [`Kind::Temporal`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Path {
    /// `X f`
    Next(Expr),
    /// `F f`
    Eventually(Option<Steps>, Expr),
    /// `G f`
    Globally(Option<Steps>, Expr),
    /// `f U g`
    Until(Expr, Option<Steps>, Expr),
    /// `f W g`
    WeakUntil(Expr, Option<Steps>, Expr),
    /// `f R g`
    Release(Expr, Option<Steps>, Expr),
    /// A path formula whose outermost operator is not temporal: `(F f) & (G g)`, or a state formula.
    Formula(Expr),
}

/// The bound of a path operator.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Steps {
    /// `k1` of `[k1,k2]`; absent in every other bound.
    pub first: Option<Expr>,
    /// `k2` or `k`. In `[k1,k2]` and `<=k` it is the last step that counts.
    pub last: Expr,
    /// How the steps that count compare with `last`. It is `<=` in `[k1,k2]`, and never `!=`.
    pub relation: Relation,
}

impl Expr {
    /// The formulas and terms directly inside it, in the order written; step bounds aside.
    /// The ends or members of a range are among them.
    pub fn operands(&self) -> Vec<&Self> {
        match &self.kind {
            Kind::Bool(_)
            | Kind::Number(_)
            | Kind::Apply(..)
            | Kind::SameState(..)
            | Kind::AtState(..)
            | Kind::Shows(..)
            | Kind::FirstReward(_)
            | Kind::InState(..) => Vec::new(),
            Kind::Not(only)
            | Kind::Negate(only)
            | Kind::Each(.., only)
            | Kind::LongRun(only)
            | Kind::NumberedReward(only, _)
            | Kind::MayBeZero(only) => vec![only],
            Kind::Quantify(parts) => vec![&parts.body],
            Kind::QuantifyScheduler(parts) => vec![&parts.body],
            Kind::BestScheduler(best) => vec![&best.quantified],
            Kind::Connect(_, operands) | Kind::Call(_, operands) => operands.iter().collect(),
            Kind::Sum(operands) | Kind::Product(operands) => {
                operands.iter().map(|(_, operand)| operand).collect()
            }
            Kind::Compare(_, sides) => sides.iter().collect(),
            Kind::Within(operands) | Kind::Conditional(operands) => operands.iter().collect(),
            Kind::Probability(path) | Kind::Temporal(path) | Kind::RunReward(_, path) => {
                path.operands()
            }
            Kind::Given(paths) => paths.iter().flat_map(Path::operands).collect(),
            Kind::Ranged(_, _, range, body) => match &**range {
                Range::Interval(first, last) => vec![first, last, body],
                Range::Set(members) => members.iter().chain([&**body]).collect(),
                Range::Values(_) => vec![body],
                Range::Sequences(seen) => seen.length.iter().chain([&**body]).collect(),
            },
            Kind::Reward(reward, horizon) => match &**horizon {
                Horizon::Reach(goal) => vec![reward, goal],
                _ => vec![reward],
            },
            Kind::OverStates(parts) => vec![&parts.filter, &parts.term],
            Kind::Optimal(_, measure) => measure.operands(),
        }
    }

    /// Whether it is a `P`, an `R` or an `S`.
    pub fn is_measure(&self) -> bool {
        matches!(
            self.kind,
            Kind::Probability(_)
                | Kind::Given(_)
                | Kind::LongRun(_)
                | Kind::Reward(..)
                | Kind::RunReward(..)
                | Kind::Optimal(..)
                | Kind::Shows(..)
        )
    }

    /// The name, if this is a name and nothing more.
    pub fn as_bare_name(&self) -> Option<&Name> {
        match &self.kind {
            Kind::Apply(name, states) if states.is_empty() => Some(name),
            _ => None,
        }
    }

    /// The call, if the function takes that many arguments.
    pub(crate) fn call(
        function: Function,
        arguments: Vec<Self>,
        span: Span,
    ) -> Result<Self, Error> {
        match function.wanted_in_place_of(arguments.len()) {
            None => Ok(Self { kind: Kind::Call(function, arguments), span }),
            Some(wanted) => Err(span.error(format_args!("`{function}` takes {wanted}"))),
        }
    }

    /// The name, applied to no state variable.
    pub(crate) fn constant(name: Name) -> Self {
        Self { span: name.span.clone(), kind: Kind::Apply(name, Vec::new()) }
    }
}

impl Path {
    /// The formulas directly inside it, in the order written.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Next(only)
            | Self::Eventually(_, only)
            | Self::Globally(_, only)
            | Self::Formula(only) => vec![only],
            Self::Until(left, _, right)
            | Self::WeakUntil(left, _, right)
            | Self::Release(left, _, right) => vec![left, right],
        }
    }
}

impl Name {
    /// The built-in function that is called so. A name in quotes is never a function's.
    pub(crate) fn function(&self) -> Option<Function> {
        if self.quoted { None } else { self.text.parse().ok() }
    }
}

impl Clone for Expr {
    fn clone(&self) -> Self {
        with_stack(|| Self { kind: self.kind.clone(), span: self.span.clone() })
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        with_stack(|| self.kind == other.kind)
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.quoted == other.quoted
    }
}
