//! The search for an extreme need not settle a tie between two rows.
//!
//! Either row will do, if its bounds are widened to hold the other's too. So a tie gets what structure
//! tells, and one more solve. If it is still open, the candidate is passed over, and its upper bound is
//! kept as the *ceiling*. The extreme is then between the value of the best row and that ceiling.

use hyperpctl_logic::Relation;
use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;

use super::extended::{self, Comparison};
use super::ground::Ground;
use super::tie::settle;
use super::value::Accuracy;
use crate::algorithm::{Algorithm, PreparedTerm};
use crate::context::Context;
use crate::formula::bounds;
use crate::formula::typed::{Extreme, Term};

/// The shares of the asked width that go to the gap below the ceiling, and to the best row's own bounds.
const SHARE_OF_CEILING: f64 = 0.5;
const SHARE_OF_BEST: f64 = 0.4;
/// Up to this step bound, fractions on a small model are short.
const SHORT_BOUND: u64 = 200;

/// The ties that the search for one extreme has left open.
#[derive(Clone, Copy)]
pub struct OpenTies {
    which: Extreme,
    /// The width that the bounds on the best row may have in the end.
    accuracy: Accuracy,
    /// For a least value it is negated, as are all bounds in here.
    ceiling: f64,
}

/// The relation in which a better value stands to a worse one.
pub(crate) fn beats(which: Extreme) -> Relation {
    match which {
        Extreme::Min => Relation::Less,
        Extreme::Max => Relation::Greater,
    }
}

/// Whether exact values for a `term` cost next to nothing, so that all its ties may as well be settled.
pub(crate) fn is_quick_to_solve(term: &Term, context: &Context) -> bool {
    let thresholds = context.thresholds();
    let states = context.states();
    term.outermost_measures().iter().all(|measure| {
        let tuples = (states as f64).powi(measure.free.len() as i32);
        states <= thresholds.eliminated_unknowns
            && tuples <= thresholds.small_unknowns as f64
            && measure.form.horizon().is_none_or(|last| last <= SHORT_BOUND)
    })
}

impl OpenTies {
    /// None yet, in the search for an extreme that is to have this `accuracy`.
    pub fn new(which: Extreme, accuracy: Accuracy) -> Self {
        Self { which, accuracy, ceiling: f64::NEG_INFINITY }
    }

    /// The accuracy that the best row's own value needs, so that there is room to [widen](Self::widened) it.
    pub fn accuracy_of_best(&self) -> Accuracy {
        self.accuracy.times(if self.ceiling.is_finite() { SHARE_OF_BEST } else { 1.0 })
    }

    /// Bounds that hold the extreme as well as these on the `best` row, if that may still be in a tie.
    pub fn widened(&self, best: Enclosure) -> Option<Enclosure> {
        let best = self.oriented(best);
        let is_tied = self.ceiling > best.lower;
        is_tied.then(|| self.oriented(best.hull(Enclosure::point(self.ceiling))))
    }

    fn beats(&self) -> Relation {
        beats(self.which)
    }

    fn oriented(&self, bounds: Enclosure) -> Enclosure {
        match self.which {
            Extreme::Min => -bounds,
            Extreme::Max => bounds,
        }
    }

    /// Passes over a `candidate` within these bounds, if it cannot be much better than the `best` row.
    /// Tells whether it did.
    pub(crate) fn pass_over(&mut self, candidate: Enclosure, best: Enclosure) -> bool {
        let least = self.oriented(best).lower;
        let most = self.oriented(candidate).upper;
        let gap = self.accuracy.times(SHARE_OF_CEILING);
        let is_near = gap.is_met_by(Enclosure { lower: least, upper: most.max(least) });
        if is_near {
            self.ceiling = self.ceiling.max(most);
        }
        is_near
    }

    /// As [`Self::pass_over`], but only once the `best` row has an open tie. More work on others could
    /// not show that it is the best.
    pub(crate) fn pass_over_at_once(&mut self, candidate: Enclosure, best: Enclosure) -> bool {
        self.ceiling > self.oriented(best).lower && self.pass_over(candidate, best)
    }

    /// As [`Self::is_better`], for two prepared terms at one assignment.
    pub(crate) fn is_better_term(
        &mut self,
        [candidate, best]: [PreparedTerm; 2],
        states: &[State],
        algorithm: &mut dyn Algorithm,
        context: &mut Context,
    ) -> Result<Option<bool>, Error> {
        let of_candidate = algorithm.enclosure(candidate, states, context)?;
        let of_best = algorithm.enclosure(best, states, context)?;
        if let Some(truth) = bounds::compare(of_candidate, self.beats(), of_best).known() {
            return Ok(Some(truth));
        }
        if !algorithm.grounds_cheaply() {
            return Ok(self.pass_over(of_candidate, of_best).then_some(false));
        }
        if self.pass_over_at_once(of_candidate, of_best) {
            return Ok(Some(false));
        }
        let candidate = algorithm.ground(candidate, states, context)?;
        let best = algorithm.ground(best, states, context)?;
        self.is_better(candidate, best, context)
    }

    /// Whether a `candidate` is to take the place of the `best` row. `None` if their bounds stay too
    /// wide, so that the comparison must be settled in full.
    pub(crate) fn is_better(
        &mut self,
        candidate: Ground,
        best: Ground,
        context: &mut Context,
    ) -> Result<Option<bool>, Error> {
        let relation = self.beats();
        let difference = match extended::comparison([candidate.clone(), best.clone()], relation) {
            Comparison::Decided(truth) => return Ok(truth.known()),
            Comparison::NotANumber(_) => return Ok(None),
            Comparison::Difference(difference) => difference,
        };
        if let Some(truth) = settle::by_structure_alone(difference.clone(), relation, context)?
            && let Some(truth) = truth.known()
        {
            return Ok(Some(truth));
        }

        let Context { store, budget, .. } = context;
        loop {
            let has_refined = difference.refine(store, budget)?;
            let of_candidate = candidate.enclosure(store, budget)?;
            let of_best = best.enclosure(store, budget)?;
            if let Some(truth) = bounds::compare(of_candidate, relation, of_best).known() {
                return Ok(Some(truth));
            }
            if self.pass_over(of_candidate, of_best) {
                return Ok(Some(false));
            }
            if !has_refined {
                return Ok(None);
            }
        }
    }
}
