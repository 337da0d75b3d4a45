//! The paper's algorithm: label every state of the full self-composition with every subformula.
//! It is the baseline of the benchmarks and the second opinion of the tests, so it is kept plain.

mod composition;
mod sharing;
mod tabulated;

use std::vec;

use hyperpctl_model::State;
use hyperpctl_number::{Enclosure, Real};
use hyperpctl_quantity::NonFinite;
use hyperpctl_text::Error;

use self::composition::Composition;
pub(crate) use self::sharing::Sharing;
use self::tabulated::Tabulated;
use crate::algorithm::{Algorithm, Assignments, PreparedTerm};
use crate::compare::ground::Ground;
use crate::compare::open_ties::OpenTies;
use crate::compare::value::{Evaluation, Extended};
use crate::context::Context;
use crate::formula::truth::{Found, Truth};
use crate::formula::typed::{Extreme, Term};

const NOT_A_NUMBER: Extended<Real> = Extended::NonFinite(NonFinite::NotANumber);

#[derive(Default)]
struct Naive {
    prepared: Vec<Prepared>,
    listing: Option<Listing>,
}

struct Prepared {
    term: Term,
    /// The number of copies of the model that it needs.
    copies: usize,
    /// Made when the term is first evaluated.
    tabulated: Option<(Composition, Tabulated)>,
}

/// The tuples that have yet to be listed, each with the truth of the filter there.
struct Listing {
    composition: Composition,
    variables: usize,
    tuples: vec::IntoIter<(usize, Truth)>,
}

impl Listing {
    fn new(among: Assignments, context: &mut Context) -> Result<Self, Error> {
        let variables = among.variables();
        let composition = Composition::new(among.filter.width().max(variables), context)?;
        let truths = composition.label(among.filter, context)?;

        // The assignments are evenly spaced tuples, in which the filter's own variables are at state 0.
        let first = composition.numbering.number(among.fixed);
        let spacing = if variables == 0 { 1 } else { composition.numbering.stride(variables - 1) };
        let count = context.states().pow(among.open as u32);
        let assignments = truths.into_iter().enumerate().skip(first).step_by(spacing).take(count);
        let tuples: Vec<_> = assignments.filter(|(_, truth)| !truth.is_false()).collect();
        Ok(Self { composition, variables, tuples: tuples.into_iter() })
    }

    fn next(&mut self) -> Found<Vec<State>> {
        let Some((tuple, truth)) = self.tuples.next() else {
            return Found::Nothing;
        };
        let states =
            (0..self.variables).map(|var| self.composition.numbering.component(tuple, var));
        Found::of(truth, states.collect())
    }
}

impl Prepared {
    fn tabulated(&mut self, context: &mut Context) -> Result<&(Composition, Tabulated), Error> {
        match &mut self.tabulated {
            Some(tabulated) => Ok(tabulated),
            empty => {
                let composition = Composition::new(self.copies, context)?;
                let tabulated = composition.tabulate(&self.term, context)?;
                Ok(empty.insert((composition, tabulated)))
            }
        }
    }
}

impl Algorithm for Naive {
    fn begin_question(&mut self) {
        *self = Self::default();
    }

    fn find(
        &mut self,
        among: Assignments,
        context: &mut Context,
    ) -> Result<Found<Vec<State>>, Error> {
        let mut listing = Listing::new(among, context)?;
        let mut found = Found::Nothing;
        while !found.is_witness() && listing.tuples.len() > 0 {
            found.add(listing.next());
        }
        Ok(found)
    }

    fn begin_listing(&mut self, among: Assignments, context: &mut Context) -> Result<(), Error> {
        self.listing = Some(Listing::new(among, context)?);
        Ok(())
    }

    fn next_listed(&mut self, _: &mut Context) -> Result<Found<Vec<State>>, Error> {
        Ok(self.listing.as_mut().map_or(Found::Nothing, Listing::next))
    }

    fn extreme(
        &mut self,
        among: Assignments,
        term: &Term,
        which: Extreme,
        _: Option<&mut OpenTies>,
        context: &mut Context,
    ) -> Result<Found<Vec<State>>, Error> {
        let term = self.prepare(term, among.variables());
        let mut listing = Listing::new(among, context)?;
        let mut best = Found::Nothing;
        let mut best_value = NOT_A_NUMBER;
        loop {
            context.budget.check()?;
            let states = match listing.next() {
                Found::Nothing => return Ok(best),
                Found::Open(reason) => return Ok(Found::Open(reason)),
                Found::Witness(states) => states,
            };
            let value = Evaluation { term, states: &states, algorithm: self, context }.exact()?;
            let is_better = match which {
                _ if value == NOT_A_NUMBER => false,
                _ if best_value == NOT_A_NUMBER => true,
                Extreme::Min => value.compare(&best_value)?.is_lt(),
                Extreme::Max => value.compare(&best_value)?.is_gt(),
            };
            if is_better {
                best = Found::Witness(states);
                best_value = value;
            }
        }
    }

    fn prepare(&mut self, term: &Term, variables: usize) -> PreparedTerm {
        self.prepared.push(Prepared {
            term: term.clone(),
            copies: term.width().max(variables),
            tabulated: None,
        });
        PreparedTerm(self.prepared.len() - 1)
    }

    fn enclosure(
        &mut self,
        term: PreparedTerm,
        states: &[State],
        context: &mut Context,
    ) -> Result<Enclosure, Error> {
        let (composition, term) = self.prepared[term.0].tabulated(context)?;
        term.enclose(composition.tuple(composition.numbering.number(states)), context)
    }

    fn ground(
        &mut self,
        term: PreparedTerm,
        states: &[State],
        context: &mut Context,
    ) -> Result<Ground, Error> {
        let (composition, term) = self.prepared[term.0].tabulated(context)?;
        term.ground(composition.tuple(composition.numbering.number(states)), context)
    }
}
