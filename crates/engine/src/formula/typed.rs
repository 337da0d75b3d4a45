//! Formulas and terms over one model, with names resolved and constants computed.

use std::sync::Arc;

use hyperpctl_logic::{Aggregate, Connective, Quantifier, Relation};
use hyperpctl_number::{Rational, Real};
pub use hyperpctl_quantity::Extreme;
use hyperpctl_quantity::{Form, NonFinite};
use hyperpctl_text::Span;

pub use crate::formula::operator::{Function, Operator};
pub use crate::formula::sequences::{Observer, OverSequences, Sequence, Sequences, Shows};

/// A state variable, as the number of variables that are in scope where it is bound.
pub type Var = usize;

/// What a formula can ask of one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    /// The model's label at this index.
    Label(u32),
    /// The model's variable or PRISM formula at this index.
    Variable(u32),
    /// The state's own number, which tells it from all others of its copy of the model.
    Index,
    /// In the reward structure at this index, the state's reward plus the expected one of its transition.
    Reward(u32),
    /// In the reward structure at this index, the state's reward alone.
    StateReward(u32),
    /// In the reward structure at this index, the reward of a choice, whose number stands in for a
    /// state. Only a plan has it: in a best or worst case, it is what [`Atom::Reward`] means.
    ChoiceReward(u32),
    /// Whether the state is in the copy of the model that the scheduler at this index governs.
    Copy(u32),
}

/// Something that is true or false at an assignment of states to its free variables.
#[derive(Clone)]
#[non_exhaustive]
pub enum Formula {
    /// `true` or `false`.
    Constant(bool),
    /// A Boolean atom in the state of a variable.
    Atom(Atom, Var),
    /// `!f`
    Not(Box<Formula>),
    /// One or more operands of one connective.
    Connect(Connective, Vec<Formula>),
    /// `p < q` and its kin.
    Compare(Relation, Box<[Written; 2]>),
    /// A term, its lower bound and its upper one.
    Within(Box<[Written; 3]>),
    /// The term is not `nan`.
    IsNumber(Box<Term>),
    /// A quantifier over all states.
    Quantify(Quantifier, Var, Box<Formula>),
    /// The formula holds for some sequence of observations.
    AnySequence(Box<Sequences>, Box<Formula>),
}

/// Something that is a real number, `inf`, `-inf` or `nan` at an assignment of states to its free variables.
#[derive(Clone)]
#[non_exhaustive]
pub enum Term {
    /// A real number.
    Constant(Real),
    /// `inf`, `-inf` or `nan`.
    NonFinite(NonFinite),
    /// A numeric atom in the state of a variable.
    Atom(Atom, Var),
    /// 1 where the formula holds, and 0 elsewhere.
    Indicator(Box<Formula>),
    /// A `P`, an `R` or an `S`.
    Measure(Box<Measure>),
    /// One or more operands of one operator.
    Combine(Operator, Vec<Term>),
    /// A function of as many arguments as it takes.
    Apply(Function, Vec<Term>),
    /// The first term where the formula holds, and the second where it does not.
    Conditional(Box<Formula>, Box<[Term; 2]>),
    /// One number made from a term's values in many states.
    OverStates(Box<OverStates>),
    /// One number made from a term's values for each value of a counter. Only the tuned engine takes
    /// such a loop; for any other use, a range is written out.
    OverValues(Box<OverValues>),
    /// The value of the counter of a loop.
    Counter(Counter),
    /// The probability of a sequence of observations.
    Shows(Shows),
    /// One number made from a term's values for each sequence of a length.
    OverSequences(Box<OverSequences>),
}

/// The variable of a loop. It is numbered like a state variable, and stands for an index into its values.
#[derive(Clone, Debug)]
pub struct Counter {
    /// Its number.
    pub var: Var,
    /// There is at least one.
    pub values: Arc<[Rational]>,
}

/// An aggregate of a term over the values of a counter.
#[derive(Clone)]
pub struct OverValues {
    /// How the values of the term are joined.
    pub aggregate: Aggregate,
    /// The counter.
    pub counter: Counter,
    /// The value for each.
    pub term: Term,
}

/// A probability or an expected reward: a number about the runs that start in the states of some variables.
#[derive(Clone)]
pub struct Measure {
    /// Which number.
    pub form: Form,
    /// The state formulas that the form speaks of.
    pub operands: Vec<Formula>,
    /// The reward of a step, if the form is a reward's. It has no measure in it.
    pub reward: Option<Written>,
    /// The variables that are free in it, by first appearance. Their runs move in lock step.
    pub free: Vec<Var>,
    /// The counters in its operands and its reward. If there are any, it has one run and no measure in it.
    pub counters: Vec<Counter>,
    /// The counter in its step bound, if there is one, and the bound for each value. The form has the largest.
    pub steps: Option<(Var, Arc<[u64]>)>,
    /// Where it was written.
    pub span: Span,
    /// The variables of the ranges around it, each as `v = 3`.
    pub cases: Vec<String>,
}

/// An aggregate of a term over the states that a filter admits.
#[derive(Clone)]
pub struct OverStates {
    /// How the values are joined.
    pub aggregate: Aggregate,
    /// The variable that takes the states.
    pub var: Var,
    /// What they must satisfy.
    pub filter: Formula,
    /// The value in each.
    pub term: Term,
    /// Where it was written.
    pub span: Span,
}

/// A term in a place where not every value will do, with what an error there would name.
#[derive(Clone)]
pub struct Written {
    /// The term.
    pub term: Term,
    /// Absent if the user did not write it.
    pub origin: Option<Arc<Origin>>,
}

/// Where a term comes from.
#[derive(Debug)]
pub struct Origin {
    /// Where it was written.
    pub span: Span,
    /// Its free variables, each with its name.
    pub variables: Vec<(String, Var)>,
    /// Its free counters, each with its name.
    pub counters: Vec<(String, Counter)>,
    /// The variables of the ranges around it, each as `v = 3`.
    pub cases: Vec<String>,
}

impl From<Term> for Written {
    fn from(term: Term) -> Self {
        Self { term, origin: None }
    }
}

impl Measure {
    /// What statistics and messages call it.
    pub(crate) fn text(&self) -> String {
        match &self.cases[..] {
            [] => self.span.text().to_owned(),
            cases => format!("{} where {}", self.span.text(), cases.join(" and ")),
        }
    }
}

impl Formula {
    /// `!f`
    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// The conjunction of any number of formulas.
    pub fn all(mut formulas: Vec<Self>) -> Self {
        formulas.push(Self::Constant(true));
        Self::Connect(Connective::And, formulas)
    }

    /// A comparison that the user did not write.
    pub fn compare(left: Term, relation: Relation, right: Term) -> Self {
        Self::Compare(relation, Box::new([left.into(), right.into()]))
    }

    /// The measures anywhere in it that stand within no other.
    pub fn outermost_measures(&self) -> Vec<&Measure> {
        Part::Formula(self).outermost_measures()
    }

    /// The probabilities of sequences anywhere in it, also within measures.
    pub fn shown(&self) -> Vec<&Shows> {
        Part::Formula(self).shown()
    }

    /// Whether it has a range over sequences in it.
    pub(crate) fn ranges_over_sequences(&self) -> bool {
        Part::Formula(self).ranges_over_sequences()
    }

    /// Whether it has no measure, quantifier or aggregate in it.
    pub fn is_local(&self) -> bool {
        Part::Formula(self).is_local()
    }

    /// The most variables that are in scope anywhere in it.
    pub(crate) fn width(&self) -> usize {
        Part::Formula(self).width()
    }
}

impl Term {
    /// A whole constant.
    pub fn integer(value: i64) -> Self {
        Self::Constant(Rational::from(value).into())
    }

    /// `-p`
    pub fn negated(self) -> Self {
        Self::Combine(Operator::Multiply, vec![Self::integer(-1), self])
    }

    /// `p - q`
    pub fn minus(self, other: Self) -> Self {
        Self::Combine(Operator::Add, vec![self, other.negated()])
    }

    /// `p / q`
    pub fn over(self, divisor: Self) -> Self {
        Self::Apply(Function::Divide, vec![self, divisor])
    }

    /// `abs(p)`
    pub fn abs(self) -> Self {
        Self::Apply(Function::Abs, vec![self])
    }

    /// The measures anywhere in it that stand within no other, those of its conditions included.
    pub fn outermost_measures(&self) -> Vec<&Measure> {
        Part::Term(self).outermost_measures()
    }

    /// The probabilities of sequences anywhere in it, also within measures.
    pub fn shown(&self) -> Vec<&Shows> {
        Part::Term(self).shown()
    }

    /// Whether it has a range over sequences in it.
    pub(crate) fn ranges_over_sequences(&self) -> bool {
        Part::Term(self).ranges_over_sequences()
    }

    /// Whether it has no measure, quantifier or aggregate in it.
    pub fn is_local(&self) -> bool {
        Part::Term(self).is_local()
    }

    /// The most variables that are in scope anywhere in it.
    pub(crate) fn width(&self) -> usize {
        Part::Term(self).width()
    }
}

/// A formula or a term, for a walk that treats both alike.
#[derive(Clone, Copy)]
enum Part<'a> {
    Formula(&'a Formula),
    Term(&'a Term),
}

impl<'a> Part<'a> {
    /// The parts directly below it.
    fn operands(self) -> Vec<Self> {
        let formulas = |formulas: &'a [Formula]| formulas.iter().map(Self::Formula);
        let terms = |terms: &'a [Term]| terms.iter().map(Self::Term);
        let sides = |sides: &'a [Written]| sides.iter().map(|side| Self::Term(&side.term));
        match self {
            Self::Formula(formula) => match formula {
                Formula::Constant(_) | Formula::Atom(..) => Vec::new(),
                Formula::Not(only)
                | Formula::Quantify(_, _, only)
                | Formula::AnySequence(_, only) => vec![Self::Formula(only)],
                Formula::Connect(_, operands) => formulas(operands).collect(),
                Formula::IsNumber(term) => vec![Self::Term(term)],
                Formula::Compare(_, both) => sides(&both[..]).collect(),
                Formula::Within(all) => sides(&all[..]).collect(),
            },
            Self::Term(term) => match term {
                Term::Constant(_)
                | Term::NonFinite(_)
                | Term::Atom(..)
                | Term::Counter(_)
                | Term::Shows(_) => Vec::new(),
                Term::OverSequences(over) => vec![Self::Term(&over.term)],
                Term::OverValues(over) => vec![Self::Term(&over.term)],
                Term::Indicator(formula) => vec![Self::Formula(formula)],
                Term::Measure(measure) => {
                    formulas(&measure.operands).chain(sides(measure.reward.as_slice())).collect()
                }
                Term::Combine(_, operands) | Term::Apply(_, operands) => terms(operands).collect(),
                Term::Conditional(condition, branches) => {
                    [Self::Formula(condition)].into_iter().chain(terms(&branches[..])).collect()
                }
                Term::OverStates(over) => vec![Self::Formula(&over.filter), Self::Term(&over.term)],
            },
        }
    }

    fn outermost_measures(self) -> Vec<&'a Measure> {
        match self {
            Self::Term(Term::Measure(measure)) => vec![measure],
            _ => self.operands().into_iter().flat_map(Self::outermost_measures).collect(),
        }
    }

    fn shown(self) -> Vec<&'a Shows> {
        match self {
            Self::Term(Term::Shows(shows)) => vec![shows],
            _ => self.operands().into_iter().flat_map(Self::shown).collect(),
        }
    }

    fn ranges_over_sequences(self) -> bool {
        match self {
            Self::Formula(Formula::AnySequence(..)) | Self::Term(Term::OverSequences(_)) => true,
            _ => self.operands().into_iter().any(Self::ranges_over_sequences),
        }
    }

    fn is_local(self) -> bool {
        match self {
            Self::Formula(Formula::Quantify(..) | Formula::AnySequence(..))
            | Self::Term(Term::Shows(_) | Term::OverSequences(_))
            | Self::Term(Term::Measure(_) | Term::OverStates(_) | Term::OverValues(_)) => false,
            _ => self.operands().into_iter().all(Self::is_local),
        }
    }

    fn width(self) -> usize {
        let own = match self {
            Self::Formula(Formula::Atom(_, var) | Formula::Quantify(_, var, _))
            | Self::Term(Term::Atom(_, var)) => var + 1,
            Self::Term(Term::OverStates(over)) => over.var + 1,
            Self::Term(Term::Shows(shows)) => shows.start + 1,
            _ => 0,
        };
        self.operands().into_iter().map(Self::width).fold(own, usize::max)
    }
}
