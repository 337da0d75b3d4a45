//! What the variables stand for, at some point of an evaluation.

use std::ops::{Index, IndexMut};

use hyperpctl_model::State;

use super::sets::DomainId;
use crate::formula::reason::{Fault, Reason};
use crate::formula::typed::Var;
use crate::plan::{NodeId, Plan};

/// A tree that splits a domain into cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TreeId(pub(crate) u32);

/// A cell of some tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CellId(pub(crate) u32);

impl CellId {
    /// The cell that holds the whole domain.
    pub(crate) const ROOT: Self = Self(0);
}

/// Some classes of sequences. Within one question, no others have the same number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct GroupingId(pub(crate) u32);

#[derive(Clone, Copy)]
pub(crate) enum Binding {
    /// One state; for a counter, the index of its value.
    State(State),
    /// One state of a domain, whose other states will follow. A product is built for them all.
    Member(State, DomainId),
    /// Any state of a cell. Only bounds can be evaluated so.
    Cell(TreeId, CellId),
    /// Any value of a counter. That too is only for bounds.
    AnyValue,
    /// For the variable of a loop over sequences, the index of a representative.
    Sequence(GroupingId, u32),
}

/// A binding for each variable of the plan.
///
/// A quantifier never binds a variable that is in scope around it. So it overwrites its variable's
/// binding, and need not put the old one back.
pub(crate) struct Bindings {
    by_variable: Vec<Binding>,
    /// Whether the variables are going through the tuples of a built product, which may be very few
    /// among all combinations of their domains.
    pub(crate) are_sparse: bool,
}

impl Bindings {
    /// Room for so many variables, none of which is in scope yet.
    pub(crate) fn new(width: usize) -> Self {
        Self { by_variable: vec![Binding::State(0); width], are_sparse: false }
    }

    /// Makes room for so many variables, and binds the first to the `states`. One that has its state
    /// already keeps its domain.
    pub(crate) fn move_to(&mut self, states: &[State], width: usize) {
        let width = width.max(states.len()).max(self.by_variable.len());
        self.by_variable.resize(width, Binding::State(0));
        for (binding, &state) in self.by_variable.iter_mut().zip(states) {
            if !matches!(*binding, Binding::Member(own, _) if own == state) {
                *binding = Binding::State(state);
            }
        }
    }

    /// The same bindings, for a variable that is about to go through a whole domain.
    pub(crate) fn for_all_states(&self) -> Self {
        Self { by_variable: self.by_variable.clone(), are_sparse: false }
    }

    /// The state of a variable that is not bound to a cell.
    #[inline]
    pub(crate) fn state(&self, var: Var) -> State {
        match self.by_variable[var] {
            Binding::State(state) | Binding::Member(state, _) => state,
            Binding::Cell(..) | Binding::AnyValue => {
                unreachable!("only bounds are evaluated over a cell")
            }
            Binding::Sequence(..) => unreachable!("a sequence is no state"),
        }
    }

    /// The states of the first so many variables.
    pub(crate) fn states(&self, variables: usize) -> Vec<State> {
        (0..variables).map(|var| self.state(var)).collect()
    }

    /// The reason that a `term` has this `fault` here.
    pub(crate) fn unfit(&self, fault: Fault, term: NodeId, plan: &Plan) -> Reason {
        let state_of = |var| plan[term].free.contains(&var).then(|| self.state(var));
        Reason::unfit(fault, plan.origin(term), state_of)
    }

    /// Whether each of the `variables` stands for a single state, value or sequence.
    #[inline]
    pub(crate) fn are_states(&self, variables: &[Var]) -> bool {
        variables
            .iter()
            .all(|&var| !matches!(self.by_variable[var], Binding::Cell(..) | Binding::AnyValue))
    }
}

impl Index<Var> for Bindings {
    type Output = Binding;

    #[inline]
    fn index(&self, var: Var) -> &Binding {
        &self.by_variable[var]
    }
}

impl IndexMut<Var> for Bindings {
    #[inline]
    fn index_mut(&mut self, var: Var) -> &mut Binding {
        &mut self.by_variable[var]
    }
}
