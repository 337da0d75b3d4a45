//! Why a formula or term has no value at some assignment.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use hyperpctl_model::State;
use hyperpctl_number::Rational;

use crate::formula::typed::{Atom, Counter, Origin, Var};

/// A reason is cheap to make and to pass on. Most are dropped, because the rest of the property
/// decides; only one that reaches the top is put into words.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reason {
    /// A PRISM formula or label has no value in this state, as when it divides by zero.
    Atom(Atom, State),
    /// From this state of a measure's space, a run can meet an operand without a value.
    Operand(UndefinedId, usize),
    /// Exact arithmetic reached the limit that this text names.
    Precision(Arc<String>),
    /// A term has a value that will not do where it stands.
    Unfit(Arc<Unfit>),
}

#[derive(Debug)]
pub(crate) struct Unfit {
    pub(crate) fault: Fault,
    pub(crate) origin: Option<Arc<Origin>>,
    /// The name and the state of each variable that the term depends on.
    pub(crate) states: Vec<(String, State)>,
    /// The name and the value of each such counter.
    pub(crate) values: Vec<(String, Rational)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fault {
    /// It is compared, and is `nan`.
    NotANumber,
    /// It is a reward, and is no rational number.
    NotRational,
}

/// Reasons are compared only as parts of ground terms, where any that are alike may stand for each other.
impl PartialEq for Unfit {
    fn eq(&self, other: &Self) -> bool {
        self.fault == other.fault
    }
}

impl Eq for Unfit {}

impl Hash for Unfit {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.fault.hash(hasher);
    }
}

/// The states in which one measure has no value, as the store numbers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UndefinedId(pub(crate) u32);

impl Reason {
    /// The `fault` of a term from this `origin`, where `state_of` gives the states of its variables.
    pub(crate) fn unfit(
        fault: Fault,
        origin: Option<&Arc<Origin>>,
        state_of: impl Fn(Var) -> Option<State>,
    ) -> Self {
        let variables = origin.iter().flat_map(|origin| &origin.variables);
        let states =
            variables.filter_map(|(name, var)| Some((name.clone(), state_of(*var)?))).collect();
        let value = |(name, counter): &(String, Counter)| {
            Some((name.clone(), counter.values[state_of(counter.var)? as usize].clone()))
        };
        let values = origin.iter().flat_map(|origin| &origin.counters).filter_map(value).collect();
        Self::Unfit(Arc::new(Unfit { fault, origin: origin.cloned(), states, values }))
    }

    pub(crate) fn precision(cause: String) -> Self {
        Self::Precision(Arc::new(cause))
    }
}
