//! A long `sum`, `max` or `min` as a loop over one term, where writing it out would cost more than its values.
//!
//! The variable of a loop is a *counter*, and no constant. It may stand in arithmetic, and in a measure
//! of one run that has no other in it: in its operands, its reward, and its bound `<=k` or `=k`. The body
//! is resolved on trial. At any other use of the counter, and at any fault, the range is written out
//! after all. So a loop changes no message, and admits nothing that was refused.

use std::sync::Arc;

use hyperpctl_engine::typed::{Counter, Measure, OverValues, Term};
use hyperpctl_logic::{Expr, Fold, Horizon, Kind, Name, Path, Relation};
use hyperpctl_model::Constant;
use hyperpctl_number::Rational;
use hyperpctl_text::{Error, Span};

use super::case::{Case, CaseValue};
use super::ranges::aggregate_of;
use super::resolver::{Mark, Resolver};

/// With more counters in one measure, the engine could not number their values.
const MAX_COUNTERS: usize = 3;

/// A loop around the place that is being resolved.
#[derive(Clone)]
pub(super) struct Loop {
    pub(super) variable: String,
    pub(super) counter: Counter,
}

impl Resolver<'_> {
    /// The aggregate of a `body` over the `cases` of a `variable` as a loop, if it should be one and can.
    pub(super) fn as_loop(
        &mut self,
        how: Fold,
        variable: &Name,
        cases: &[Case],
        body: &Expr,
    ) -> Result<Option<Term>, Error> {
        let is_long = self.names.looped_values.is_some_and(|least| cases.len() >= least.max(1));
        if !is_long || self.is_unevaluated {
            return Ok(None);
        }
        let Some(values) = cases.iter().map(rational_value).collect() else {
            return Ok(None);
        };

        let counter = Counter { var: self.scope.len(), values };
        let trial = self.begin_trial();
        let measures_before = self.looped_measures;
        // No state variable can have the empty name.
        self.scope.push(String::new());
        self.loops.push(Loop { variable: variable.text.clone(), counter: counter.clone() });
        match self.term(body) {
            Ok(term) if self.looped_measures > measures_before => {
                self.scope.pop();
                self.loops.pop();
                let aggregate = aggregate_of(how);
                Ok(Some(Term::OverValues(Box::new(OverValues { aggregate, counter, term }))))
            }
            Err(limit @ Error::Limit(_)) => Err(limit),
            _ => {
                self.take_back(trial);
                Ok(None)
            }
        }
    }

    /// The loops whose counters have been mentioned since `start`.
    pub(super) fn loops_since(&self, start: Mark) -> impl Iterator<Item = &Loop> {
        self.loops.iter().filter(move |own| self.is_mentioned_since(own.counter.var, start))
    }

    /// Refuses a `measure` with counters, unless the engine can take it so.
    pub(super) fn allow_counters(&mut self, measure: &Measure) -> Result<(), Error> {
        let is_simple = measure.free.len() == 1
            && measure.counters.len() <= MAX_COUNTERS
            && measure.operands.iter().all(|operand| operand.is_local())
            && measure.reward.iter().all(|reward| reward.term.is_local());
        self.looped_measures += 1;
        if is_simple { Ok(()) } else { Err(not_in_a_loop(&measure.span)) }
    }

    /// The measure `expr`, if its step bound has a counter in it.
    pub(super) fn measure_with_looped_bound(&mut self, expr: &Expr) -> Result<Option<Term>, Error> {
        if self.loops.is_empty() || self.is_unevaluated {
            return Ok(None);
        }
        let mut longest = expr.clone();
        let Some(bound) = deadline(&mut longest) else {
            return Ok(None);
        };
        let trial = self.begin_trial();
        let start = self.mark();
        self.term(bound)?;
        let loops: Vec<Loop> = self.loops_since(start).cloned().collect();
        self.take_back(trial);
        let [only] = &loops[..] else {
            return Ok(None);
        };

        let steps = self.step_for_each_value(only, bound)?;
        let largest = steps.iter().copied().max().unwrap_or(0);
        bound.kind = Kind::Number(largest.into());
        let Term::Measure(mut measure) = self.measure(&longest)? else {
            return Err(not_in_a_loop(&expr.span));
        };
        // With the bound 0, its form would not tell `<=k` from `=k`.
        if largest == 0 || measure.form.as_deadline().is_none() {
            return Err(not_in_a_loop(&expr.span));
        }
        self.allow_counters(&measure)?;
        measure.steps = Some((only.counter.var, steps));
        self.mention_variable_of_range(only.counter.var);
        Ok(Some(Term::Measure(measure)))
    }

    fn step_for_each_value(&mut self, own: &Loop, bound: &Expr) -> Result<Arc<[u64]>, Error> {
        let mut steps = Vec::new();
        for (count, value) in own.counter.values.iter().enumerate() {
            self.names.budget.tick_unreported(count)?;
            let trial = self.begin_trial();
            let value = CaseValue::Constant(Constant::Number(value.clone().into()));
            self.cases.push(Case { variable: own.variable.clone(), value });
            steps.push(self.step(bound)?);
            self.take_back(trial);
        }
        Ok(steps.into())
    }
}

/// The error that ends the trial of a loop. Nobody sees it.
fn not_in_a_loop(span: &Span) -> Error {
    span.error("this cannot depend on the counter of a loop")
}

fn rational_value(case: &Case) -> Option<Rational> {
    match &case.value {
        CaseValue::Constant(Constant::Number(value)) => value.as_rational().cloned(),
        _ => None,
    }
}

/// The k of a measure whose outermost operator has the bound `<=k` or `=k`.
fn deadline(measure: &mut Expr) -> Option<&mut Expr> {
    match &mut measure.kind {
        Kind::Probability(path) => match path.as_mut() {
            Path::Eventually(Some(steps), _)
            | Path::Globally(Some(steps), _)
            | Path::Until(_, Some(steps), _)
            | Path::WeakUntil(_, Some(steps), _)
            | Path::Release(_, Some(steps), _) => {
                let is_deadline = steps.first.is_none()
                    && matches!(steps.relation, Relation::AtMost | Relation::Equal);
                is_deadline.then_some(&mut steps.last)
            }
            _ => None,
        },
        Kind::Reward(_, horizon) => match horizon.as_mut() {
            Horizon::Cumulative(steps) | Horizon::Instant(steps) => Some(steps),
            _ => None,
        },
        _ => None,
    }
}
