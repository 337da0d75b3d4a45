//! Whether a candidate beats the best row so far, in a search that leaves [ties open](OpenTies).

use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;

use super::{Evaluator, EvaluatorState};
use crate::compare::open_ties::{OpenTies, beats};
use crate::domains::Bindings;
use crate::formula::bounds;
use crate::formula::truth::{Truth, TruthByBounds};
use crate::plan::{Contest, Node};

/// What a search for an extreme keeps from one contest to the next.
pub(in crate::tuned) struct Contests {
    pub(in crate::tuned) ties: OpenTies,
    /// Whether a candidate has won a tie against the present best row. The search goes back to it to
    /// read off its states, and must find it again, so from then on none is passed over.
    has_winner: bool,
    /// Bounds on the present best row, once they have been needed.
    best: Option<Enclosure>,
}

impl Contests {
    /// The contests against a new best row, after those that have left these `ties` open.
    pub(in crate::tuned) fn after(ties: OpenTies) -> Self {
        Self { ties, has_winner: false, best: None }
    }
}

impl Evaluator<'_> {
    /// The truth of a `contest` as far as bounds show it. It counts as false where it is passed over.
    pub(super) fn bound_contest(
        &mut self,
        contest: &Contest,
        bindings: &mut Bindings,
    ) -> Result<TruthByBounds, Error> {
        // Most candidates are far from the best row, which so need not be looked up for each.
        if let Some(best) = self.state.contests().best {
            let candidate = self.enclose(contest.candidate, bindings)?;
            let truth = bounds::compare(candidate, beats(contest.which), best);
            if truth.known().is_some() {
                return Ok(truth);
            }
        }
        let truth = self.bound(contest.comparison, bindings)?;
        if truth.known().is_some() || self.state.contests().has_winner {
            return Ok(truth);
        }
        let candidate = self.enclose(contest.candidate, bindings)?;
        let best = self.enclose(contest.best, bindings)?;
        self.state.contests().best = Some(best);
        let is_passed_over = self.state.contests().ties.pass_over_at_once(candidate, best);
        Ok(if is_passed_over { Truth::False } else { truth })
    }

    pub(super) fn decide_contest(
        &mut self,
        contest: &Contest,
        bindings: &mut Bindings,
    ) -> Result<Truth, Error> {
        if let Some(truth) = self.bound_contest(contest, bindings)?.known() {
            return Ok(truth.into());
        }
        let truth = match self.decide_cheaply(contest, bindings)? {
            Some(truth) => truth.into(),
            None => self.truth(contest.comparison, bindings)?,
        };
        self.state.contests().has_winner |= truth.is_true();
        Ok(truth)
    }

    /// `None` if the comparison is to be settled like any other.
    fn decide_cheaply(
        &mut self,
        contest: &Contest,
        bindings: &mut Bindings,
    ) -> Result<Option<bool>, Error> {
        if self.state.contests().has_winner {
            return Ok(None);
        }
        if !self.cache.has_races() {
            let candidate = self.ground(contest.candidate, bindings)?;
            let best = self.ground(contest.best, bindings)?;
            return self.state.contests().ties.is_better(candidate, best, self.context);
        }

        // A race is made ground by its product, which would cost far more than its bounds did.
        if let Node::Compare(term, _) = self.plan[contest.comparison].node
            && self.measures().without_equal_races(term, bindings)?.is_some()
        {
            return Ok(None);
        }
        let candidate = self.enclose(contest.candidate, bindings)?;
        let best = self.enclose(contest.best, bindings)?;
        Ok(self.state.contests().ties.pass_over(candidate, best).then_some(false))
    }
}

impl EvaluatorState {
    fn contests(&mut self) -> &mut Contests {
        self.contests.as_mut().expect("a contest is evaluated only in the search that it is for")
    }
}
