//! What an engine asks of the algorithm behind it.

use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::Letter;
use hyperpctl_text::Error;

use crate::compare::ground::Ground;
use crate::compare::open_ties::OpenTies;
use crate::context::Context;
use crate::formula::truth::Found;
use crate::formula::typed::{Extreme, Formula, Term};

/// A set of assignments. An assignment lists a state for each variable in scope.
#[derive(Clone, Copy)]
pub struct Assignments<'a> {
    /// The states of the first variables.
    pub fixed: &'a [State],
    /// The number of variables after those, which may take any state.
    pub open: usize,
    /// What an assignment must satisfy.
    pub filter: &'a Formula,
}

impl Assignments<'_> {
    /// The number of variables in scope.
    pub(crate) fn variables(&self) -> usize {
        self.fixed.len() + self.open
    }
}

/// A term that an engine has got ready, for the current question.
#[derive(Clone, Copy)]
pub struct PreparedTerm(pub(crate) usize);

pub(crate) trait Algorithm: Send {
    /// Forgets all that was set up for the last question, but for what only spares work.
    fn begin_question(&mut self);

    /// Between two questions, forgets also what only spares work. No stored quantity is on its products.
    fn forget(&mut self) {}

    /// One of the assignments.
    fn find(
        &mut self,
        among: Assignments,
        context: &mut Context,
    ) -> Result<Found<Vec<State>>, Error>;

    /// Gets ready to give the assignments one by one, in the states' order.
    fn begin_listing(&mut self, among: Assignments, context: &mut Context) -> Result<(), Error>;

    /// The next assignment at which the filter is not false.
    fn next_listed(&mut self, context: &mut Context) -> Result<Found<Vec<State>>, Error>;

    /// An assignment at which the term is least or greatest; `nan` does not count. With `ties`, it may
    /// leave some open, and records them there.
    fn extreme(
        &mut self,
        among: Assignments,
        term: &Term,
        which: Extreme,
        ties: Option<&mut OpenTies>,
        context: &mut Context,
    ) -> Result<Found<Vec<State>>, Error>;

    /// Gets ready a term in whose scope are this many variables.
    fn prepare(&mut self, term: &Term, variables: usize) -> PreparedTerm;

    /// Certified bounds on a term at an assignment.
    fn enclosure(
        &mut self,
        term: PreparedTerm,
        states: &[State],
        context: &mut Context,
    ) -> Result<Enclosure, Error>;

    /// Whether a ground term takes no quantity that the bounds on it did without.
    fn grounds_cheaply(&self) -> bool {
        true
    }

    /// A term at an assignment, for when its bounds are not enough.
    fn ground(
        &mut self,
        term: PreparedTerm,
        states: &[State],
        context: &mut Context,
    ) -> Result<Ground, Error>;

    /// The same value from measures on common products, if that differs and is to be had.
    fn aligned_ground(
        &mut self,
        _term: PreparedTerm,
        _states: &[State],
        _context: &mut Context,
    ) -> Result<Option<Ground>, Error> {
        Ok(None)
    }

    /// As [`crate::Engine::telling_sequences`]. An algorithm that takes no range over them has none.
    fn telling_sequences(
        &mut self,
        _term: PreparedTerm,
        _states: &[State],
        _context: &mut Context,
    ) -> Result<Vec<Vec<Letter>>, Error> {
        Ok(Vec::new())
    }
}
