//! The interface of this crate: one model, one algorithm, and the questions that can be put to them.

use std::sync::Arc;

use hyperpctl_limits::Budget;
use hyperpctl_model::{MarkovModel, Notice, State};
use hyperpctl_number::Real;
use hyperpctl_quantity::Letter;
use hyperpctl_settings::{Reduction, Settings, SolverFailure, Stats};
use hyperpctl_text::Error;

use crate::algorithm::{Algorithm, Assignments, PreparedTerm};
use crate::compare::open_ties::{OpenTies, beats, is_quick_to_solve};
use crate::compare::tie::TieCache;
use crate::compare::value::{Accuracy, Estimate, Evaluation, Extended};
use crate::context::Context;
use crate::formula::truth::Found;
use crate::formula::typed::{Extreme, Formula, Term};
use crate::naive::Sharing;
use crate::tuned::Tuned;

/// If more than this share of the memory is in use, what earlier questions computed is dropped.
const MAX_SHARE_FOR_KEEPING: f64 = 0.5;

/// Evaluates formulas and terms on one model.
///
/// The calls from one [`Self::begin_question`] to the next make a question. What one question has
/// computed spares later ones work, but changes none of their answers: no witness, and no digit.
///
/// A call fails at a limit, or if what it asks for has no value. The next question is not affected.
pub struct Engine {
    context: Context,
    algorithm: Box<dyn Algorithm>,
}

impl Engine {
    /// The paper's algorithm, on the full self-composition.
    pub fn naive(model: Arc<MarkovModel>, mut settings: Settings) -> Self {
        // These act in code that both algorithms share.
        settings.disabled.extend([
            Reduction::LinearTies,
            Reduction::LumpTerms,
            Reduction::MarkovProperty,
        ]);
        let context = Context::new(model, settings);
        Self { algorithm: Box::new(Sharing::new(&context)), context }
    }

    /// The algorithm that evaluates each subformula over its own variables, with the reductions.
    pub fn tuned(model: Arc<MarkovModel>, settings: Settings) -> Self {
        let context = Context::new(model, settings);
        Self { algorithm: Box::new(Tuned::new(&context)), context }
    }

    /// Starts a question, which must keep within the `budget`.
    pub fn begin_question(&mut self, budget: Budget) {
        self.context.budget = budget;
        self.context.store.begin_question();
        self.context.ties = TieCache::default();
        self.context.observed.clear();
        self.algorithm.begin_question();
        if self.context.store.has_shelved()
            && self.context.budget.used_share() > MAX_SHARE_FOR_KEEPING
        {
            self.context.store.forget_shelved();
            self.algorithm.forget();
        }
    }

    /// Goes on with the current question within another `budget`, and leaves the comparisons and
    /// searches that this takes out of the statistics.
    pub fn aside<T>(&mut self, budget: Budget, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.context.stats().clone();
        let outer_budget = std::mem::replace(&mut self.context.budget, budget);
        let result = work(self);
        self.context.budget = outer_budget;

        // What became of the linear systems is no cost, but something that the user must be told.
        let stats = self.context.stats();
        let after = std::mem::replace(stats, before);
        stats.solver_failures = after.solver_failures;
        stats.first_solver_failure = after.first_solver_failure;
        stats.exported_systems = after.exported_systems;
        result
    }

    /// The truth of a formula at an assignment; `None` if it has none.
    pub fn truth(&mut self, formula: &Formula, states: &[State]) -> Result<Option<bool>, Error> {
        let among = Assignments { fixed: states, open: 0, filter: formula };
        Ok(self.algorithm.find(among, &mut self.context)?.into_truth().known())
    }

    /// One of the assignments, if there is any.
    pub fn find(&mut self, among: Assignments) -> Result<Option<Vec<State>>, Error> {
        self.context.budget.check()?;
        let found = self.algorithm.find(among, &mut self.context)?;
        self.decided(found)
    }

    /// Gets ready for [`Self::next_listed`] to give the assignments in the states' order.
    pub fn begin_listing(&mut self, among: Assignments) -> Result<(), Error> {
        self.algorithm.begin_listing(among, &mut self.context)
    }

    /// The next assignment of the listing, if there is one.
    pub fn next_listed(&mut self) -> Result<Option<Vec<State>>, Error> {
        self.context.budget.check()?;
        let found = self.algorithm.next_listed(&mut self.context)?;
        self.decided(found)
    }

    /// The states for the variable after the `fixed` ones that satisfy a `filter`. It is a listing.
    pub fn admitted(&mut self, filter: &Formula, fixed: &[State]) -> Result<Vec<State>, Error> {
        self.begin_listing(Assignments { fixed, open: 1, filter })?;
        let mut states = Vec::new();
        while let Some(assignment) = self.next_listed()? {
            states.push(assignment[fixed.len()]);
        }
        Ok(states)
    }

    /// An assignment at which the term is least or greatest; `nan` does not count.
    pub fn extreme(
        &mut self,
        among: Assignments,
        term: &Term,
        which: Extreme,
    ) -> Result<Option<Vec<State>>, Error> {
        self.extreme_but_for_ties(among, term, which, None)
    }

    /// As [`Self::extreme`]. With `ties`, those that would be dear to settle are left open there.
    pub fn extreme_but_for_ties(
        &mut self,
        among: Assignments,
        term: &Term,
        which: Extreme,
        ties: Option<&mut OpenTies>,
    ) -> Result<Option<Vec<State>>, Error> {
        self.context.budget.check()?;
        let ties = ties.filter(|_| !is_quick_to_solve(term, &self.context));
        let found = self.algorithm.extreme(among, term, which, ties, &mut self.context)?;
        self.decided(found)
    }

    /// Whether a `candidate` term beats the `best` so far, at an assignment where neither is `nan`.
    /// With `ties`, it does not if that is left open there.
    pub fn beats(
        &mut self,
        [candidate, best]: [&Term; 2],
        states: &[State],
        which: Extreme,
        ties: Option<&mut OpenTies>,
    ) -> Result<bool, Error> {
        if let Some(ties) = ties
            && ![candidate, best].iter().all(|term| is_quick_to_solve(term, &self.context))
        {
            let terms = [candidate, best].map(|term| self.prepare(term, states.len()));
            let Self { algorithm, context } = self;
            if let Some(truth) = ties.is_better_term(terms, states, algorithm.as_mut(), context)? {
                return Ok(truth);
            }
        }
        let filter = Formula::compare(candidate.clone(), beats(which), best.clone());
        Ok(self.find(Assignments { fixed: states, open: 0, filter: &filter })?.is_some())
    }

    /// Here, at the top, nothing is left that could decide in place of what is open.
    fn decided(&self, found: Found<Vec<State>>) -> Result<Option<Vec<State>>, Error> {
        match found {
            Found::Nothing => Ok(None),
            Found::Open(reason) => Err(self.context.error(reason)),
            Found::Witness(states) => Ok(Some(states)),
        }
    }

    /// Gets ready a term in whose scope are this many variables.
    pub fn prepare(&mut self, term: &Term, variables: usize) -> PreparedTerm {
        self.algorithm.prepare(term, variables)
    }

    /// The value of a term at an assignment, within certified bounds.
    pub fn estimate(
        &mut self,
        term: PreparedTerm,
        states: &[State],
        accuracy: Accuracy,
    ) -> Result<Extended<Estimate>, Error> {
        self.evaluation(term, states).estimate(accuracy)
    }

    /// The exact value of a term at an assignment.
    pub fn exact(&mut self, term: PreparedTerm, states: &[State]) -> Result<Extended<Real>, Error> {
        self.evaluation(term, states).exact()
    }

    /// For the indicator of a [`Formula::AnySequence`], a sequence for which its body holds at an
    /// assignment. For a `max` or a `min` over sequences, some among which it is attained there.
    pub fn telling_sequences(
        &mut self,
        term: &Term,
        states: &[State],
    ) -> Result<Vec<Vec<Letter>>, Error> {
        let term = self.prepare(term, states.len());
        self.algorithm.telling_sequences(term, states, &mut self.context)
    }

    fn evaluation<'a>(&'a mut self, term: PreparedTerm, states: &'a [State]) -> Evaluation<'a> {
        Evaluation { term, states, algorithm: self.algorithm.as_mut(), context: &mut self.context }
    }

    /// The most states that any probability of the current question is computed on.
    pub fn largest_space(&self) -> usize {
        self.context.store.largest_space()
    }

    /// Whether the values of a formula or a reward structure that has been used look rounded.
    pub fn has_rounded_atoms(&self) -> bool {
        self.context.atoms.has_rounded
    }

    /// What all questions so far have cost.
    pub fn stats(&self) -> Stats {
        let log = &self.context.store.log;
        let mut stats = log.totals.clone();
        stats.terms.clone_from(&log.terms);
        stats
    }

    /// The first system on which the chosen solver gave no usable answer.
    pub fn first_solver_failure(&self) -> Option<&SolverFailure> {
        self.context.store.log.totals.first_solver_failure.as_ref()
    }

    /// The warnings about the model since the last call, such as that a formula was rounded.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.context.atoms.notices)
    }
}
