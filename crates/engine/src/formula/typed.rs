//! Formulas and terms over one model, with names resolved and constants computed.

use std::sync::Arc;

use hyperpctl_logic::{Aggregate, Connective, Quantifier, Relation};
use hyperpctl_number::{Rational, Real};
pub use hyperpctl_quantity::Extreme;
use hyperpctl_quantity::{Form, NonFinite};
use hyperpctl_text::Span;

pub use crate::formula::operator::{Function, Operator};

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
    /// A quantifier over all states.
    Quantify(Quantifier, Var, Box<Formula>),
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
    /// Where it was written.
    pub span: Span,
    /// The variables of the ranges around it, each as `v = 3`.
    pub cases: Vec<String>,
}

/// An aggregate of a term over the states that a filter admits. It has no free variable.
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
        match self {
            Self::Constant(_) | Self::Atom(..) => Vec::new(),
            Self::Not(only) | Self::Quantify(_, _, only) => only.outermost_measures(),
            Self::Connect(_, operands) => {
                operands.iter().flat_map(Self::outermost_measures).collect()
            }
            Self::Compare(_, sides) => {
                sides.iter().flat_map(|side| side.term.outermost_measures()).collect()
            }
            Self::Within(sides) => {
                sides.iter().flat_map(|side| side.term.outermost_measures()).collect()
            }
        }
    }

    /// The most variables that are in scope anywhere in it.
    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Constant(_) => 0,
            Self::Atom(_, var) => var + 1,
            Self::Not(operand) => operand.width(),
            Self::Connect(_, operands) => largest(operands.iter().map(Self::width)),
            Self::Compare(_, sides) => largest(sides.iter().map(|side| side.term.width())),
            Self::Within(sides) => largest(sides.iter().map(|side| side.term.width())),
            Self::Quantify(_, var, body) => body.width().max(var + 1),
        }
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

    /// The outermost measures that its value is computed from.
    pub fn measures(&self) -> Vec<&Measure> {
        match self {
            Self::Constant(_) | Self::NonFinite(_) | Self::Atom(..) | Self::Indicator(_) => {
                Vec::new()
            }
            Self::Measure(measure) => vec![measure],
            Self::Combine(_, operands) | Self::Apply(_, operands) => {
                operands.iter().flat_map(Self::measures).collect()
            }
            Self::Conditional(_, branches) => branches.iter().flat_map(Self::measures).collect(),
            Self::OverStates(over) => over.term.measures(),
        }
    }

    /// The measures anywhere in it that stand within no other, those of its conditions included.
    pub fn outermost_measures(&self) -> Vec<&Measure> {
        match self {
            Self::Constant(_) | Self::NonFinite(_) | Self::Atom(..) => Vec::new(),
            Self::Indicator(formula) => formula.outermost_measures(),
            Self::Measure(measure) => vec![measure],
            Self::Combine(_, operands) | Self::Apply(_, operands) => {
                operands.iter().flat_map(Self::outermost_measures).collect()
            }
            Self::Conditional(condition, branches) => {
                let of_branches = branches.iter().flat_map(Self::outermost_measures);
                condition.outermost_measures().into_iter().chain(of_branches).collect()
            }
            Self::OverStates(over) => {
                [over.filter.outermost_measures(), over.term.outermost_measures()].concat()
            }
        }
    }

    /// The most variables that are in scope anywhere in it.
    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Constant(_) | Self::NonFinite(_) => 0,
            Self::Atom(_, var) => var + 1,
            Self::Indicator(formula) => formula.width(),
            Self::Measure(measure) => {
                let of_reward = measure.reward.iter().map(|reward| reward.term.width());
                largest(measure.operands.iter().map(Formula::width).chain(of_reward))
            }
            Self::Combine(_, operands) | Self::Apply(_, operands) => {
                largest(operands.iter().map(Self::width))
            }
            Self::Conditional(condition, branches) => {
                condition.width().max(largest(branches.iter().map(Self::width)))
            }
            Self::OverStates(over) => {
                largest([over.var + 1, over.filter.width(), over.term.width()])
            }
        }
    }
}

fn largest(widths: impl IntoIterator<Item = usize>) -> usize {
    widths.into_iter().max().unwrap_or(0)
}
