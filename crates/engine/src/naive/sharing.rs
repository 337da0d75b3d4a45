//! The naive algorithm, but for requests that range over sequences.
//!
//! Where those are few they have been written out, and it takes them like any other term. For the rest
//! there is no naive algorithm, so the tuned one answers.

use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::Letter;
use hyperpctl_text::Error;

use super::Naive;
use crate::algorithm::{Algorithm, Assignments, PreparedTerm};
use crate::compare::ground::Ground;
use crate::compare::open_ties::OpenTies;
use crate::context::Context;
use crate::formula::truth::Found;
use crate::formula::typed::{Extreme, Term};
use crate::tuned::Tuned;

pub(crate) struct Sharing {
    naive: Naive,
    tuned: Tuned,
    /// For each prepared term, whether it is shared, and what its algorithm calls it.
    prepared: Vec<(bool, PreparedTerm)>,
    is_listing_shared: bool,
}

impl Sharing {
    pub(crate) fn new(context: &Context) -> Self {
        Self {
            naive: Naive::default(),
            tuned: Tuned::new(context),
            prepared: Vec::new(),
            is_listing_shared: false,
        }
    }

    fn algorithm(&mut self, is_shared: bool) -> &mut dyn Algorithm {
        if is_shared { &mut self.tuned } else { &mut self.naive }
    }
}

impl Algorithm for Sharing {
    fn begin_question(&mut self) {
        self.naive.begin_question();
        self.tuned.begin_question();
        self.prepared.clear();
    }

    fn forget(&mut self) {
        self.tuned.forget();
    }

    fn find(
        &mut self,
        among: Assignments,
        context: &mut Context,
    ) -> Result<Found<Vec<State>>, Error> {
        self.algorithm(among.filter.ranges_over_sequences()).find(among, context)
    }

    fn begin_listing(&mut self, among: Assignments, context: &mut Context) -> Result<(), Error> {
        self.is_listing_shared = among.filter.ranges_over_sequences();
        self.algorithm(self.is_listing_shared).begin_listing(among, context)
    }

    fn next_listed(&mut self, context: &mut Context) -> Result<Found<Vec<State>>, Error> {
        self.algorithm(self.is_listing_shared).next_listed(context)
    }

    fn extreme(
        &mut self,
        among: Assignments,
        term: &Term,
        which: Extreme,
        ties: Option<&mut OpenTies>,
        context: &mut Context,
    ) -> Result<Found<Vec<State>>, Error> {
        let is_shared = among.filter.ranges_over_sequences() || term.ranges_over_sequences();
        self.algorithm(is_shared).extreme(among, term, which, ties, context)
    }

    fn prepare(&mut self, term: &Term, variables: usize) -> PreparedTerm {
        let is_shared = term.ranges_over_sequences();
        let own = self.algorithm(is_shared).prepare(term, variables);
        self.prepared.push((is_shared, own));
        PreparedTerm(self.prepared.len() - 1)
    }

    fn enclosure(
        &mut self,
        term: PreparedTerm,
        states: &[State],
        context: &mut Context,
    ) -> Result<Enclosure, Error> {
        let (is_shared, own) = self.prepared[term.0];
        self.algorithm(is_shared).enclosure(own, states, context)
    }

    fn ground(
        &mut self,
        term: PreparedTerm,
        states: &[State],
        context: &mut Context,
    ) -> Result<Ground, Error> {
        let (is_shared, own) = self.prepared[term.0];
        self.algorithm(is_shared).ground(own, states, context)
    }

    fn telling_sequences(
        &mut self,
        term: PreparedTerm,
        states: &[State],
        context: &mut Context,
    ) -> Result<Vec<Vec<Letter>>, Error> {
        let (is_shared, own) = self.prepared[term.0];
        self.algorithm(is_shared).telling_sequences(own, states, context)
    }
}
