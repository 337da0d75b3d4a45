//! Formulas of linear temporal logic, and the limit on their size.

use hyperpctl_text::Error;

use crate::kinds::until::Window;

/// The truth of a state formula in each state of a space; `None` where it has none.
pub type Operand = Vec<Option<bool>>;

/// A formula about a run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ltl {
    /// `true` or `false`.
    Constant(bool),
    /// The [`Operand`] at this index holds in the run's first state.
    Operand(usize),
    /// `!f`
    Not(Box<Ltl>),
    /// `f & g & …`
    And(Vec<Ltl>),
    /// `f | g | …`
    Or(Vec<Ltl>),
    /// `f <-> g <-> …`
    Iff(Vec<Ltl>),
    /// The second holds from some step of the window on, and the first from each step before it.
    Until(Box<[Ltl; 2]>, Window),
}

impl Ltl {
    /// The formulas directly below it.
    pub fn subformulas(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Operand(_) => &[],
            Self::Not(operand) => std::slice::from_ref(operand),
            Self::And(operands) | Self::Or(operands) | Self::Iff(operands) => operands,
            Self::Until(sides, _) => &sides[..],
        }
    }

    /// The formula with a `new_index` for each operand, which is asked in the order written.
    pub fn renumbered(&self, new_index: &mut impl FnMut(usize) -> usize) -> Self {
        let mut each = |operands: &[Self]| {
            operands.iter().map(|operand| operand.renumbered(new_index)).collect()
        };
        match self {
            Self::Constant(truth) => Self::Constant(*truth),
            Self::And(operands) => Self::And(each(operands)),
            Self::Or(operands) => Self::Or(each(operands)),
            Self::Iff(operands) => Self::Iff(each(operands)),
            Self::Operand(index) => Self::Operand(new_index(*index)),
            Self::Not(operand) => Self::Not(Box::new(operand.renumbered(new_index))),
            Self::Until(sides, window) => Self::Until(
                Box::new(sides.each_ref().map(|side| side.renumbered(new_index))),
                *window,
            ),
        }
    }
}

/// The error for a `term` whose formula passes this `limit`.
pub(super) fn too_large(term: &str, limit: &str) -> Error {
    Error::input(format_args!(
        "the path formula of `{term:.200}` passes the LTL size limit of {limit}; \
         smaller step bounds, or fewer temporal operators, make it smaller"
    ))
}
