//! `max scheduler` and `min scheduler`: the search for a witness, against the best value so far.

use hyperpctl_engine::typed::{Formula, Term};
use hyperpctl_engine::{Accuracy, Estimate, Extended};
use hyperpctl_limits::Budget;
use hyperpctl_logic::{BestScheduler, Optimum, Relation};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_quantity::NonFinite;
use hyperpctl_text::Error;

use crate::decide::Scheduling;
use crate::prefix::SchedulerPrefix;
use crate::query::{NO_FRACTION, Row};
use crate::resolve::{Names, Resolver};
use crate::scheduler::Scheduler;
use crate::value::{NARROW, Value};

/// The precision of the bounds so far, on an optimum that is to be exact.
const COARSE: f64 = 1e-6;

/// The search for the optimum of a term over some schedulers.
pub(crate) struct Optimisation<'a> {
    front: SchedulerPrefix<'a>,
    optimum: Optimum,
    term: &'a Term,
    /// The relative width of the bounds on the optimum; absent if it is to be exact.
    precision: Option<f64>,
    names: &'a Names,
    budget: &'a Budget,
}

/// The best schedulers so far.
struct Incumbent {
    schedulers: Vec<Scheduler>,
    /// What others must beat to replace them. Unless the optimum is to be exact, that is a little better
    /// than their value, so that the search meets no tie with them.
    threshold: Term,
    /// The optimum, if no others do. It is absent if that is irrational and is to be exact.
    if_unbeaten: Option<Value>,
    /// Bounds on the optimum until then.
    so_far: Value,
}

impl<'a> Optimisation<'a> {
    pub(crate) fn new(
        best: &'a BestScheduler,
        term: &'a Term,
        precision: Option<f64>,
        names: &'a Names,
        budget: &'a Budget,
    ) -> Self {
        let front = SchedulerPrefix::of(&best.quantified);
        Self { front, optimum: best.optimum, term, precision, names, budget }
    }

    /// Reports the one row. At a limit that has the best schedulers so far, if there are any.
    pub(crate) fn run(
        &self,
        scheduling: &mut Scheduling,
        mut report: impl FnMut(Row),
    ) -> Result<(), Error> {
        let mut best = None;
        let result = self.improve(&mut best, scheduling);
        let (value, schedulers) = match (best, &result) {
            (None, Ok(())) => (Value::Undefined, Vec::new()),
            (Some(best), Ok(())) => {
                let value =
                    best.if_unbeaten.ok_or_else(|| self.front.body.span.error(NO_FRACTION))?;
                (value, best.schedulers)
            }
            (Some(best), Err(Error::Limit(_))) => (best.so_far, best.schedulers),
            (_, Err(_)) => return result,
        };
        report(Row { states: Vec::new(), over: Vec::new(), value, tied: false, schedulers });
        result
    }

    /// Replaces the `best` schedulers by better ones, until there are none.
    fn improve(
        &self,
        best: &mut Option<Incumbent>,
        scheduling: &mut Scheduling,
    ) -> Result<(), Error> {
        let is_number = Formula::IsNumber(Box::new(self.term.clone()));
        let (beats, unbeatable) = match self.optimum {
            Optimum::Min => (Relation::Less, NonFinite::NegativeInfinity),
            Optimum::Max => (Relation::Greater, NonFinite::Infinity),
        };
        // The search has no bounds on whether a term is `nan`, so it asks only once one has been met.
        let mut may_be_nan = false;
        loop {
            let wanted = match best {
                None => is_number.clone(),
                Some(Incumbent { threshold: Term::NonFinite(reached), .. })
                    if *reached == unbeatable =>
                {
                    return Ok(());
                }
                Some(best) => {
                    let is_better =
                        Formula::compare(self.term.clone(), beats, best.threshold.clone());
                    if may_be_nan {
                        Formula::all(vec![is_number.clone(), is_better])
                    } else {
                        is_better
                    }
                }
            };
            let schedulers = match scheduling.search(&self.front, &wanted, self.names, self.budget)
            {
                Ok(outcome) if outcome.schedulers.is_empty() => return Ok(()),
                Ok(outcome) => outcome.schedulers,
                Err(error) if error.is_missing_value() && !may_be_nan => {
                    may_be_nan = true;
                    continue;
                }
                Err(error) => return Err(error),
            };
            *best = Some(self.incumbent(schedulers, scheduling)?);
        }
    }

    /// Works out the value under some `schedulers`, which is not `nan`.
    fn incumbent(
        &self,
        schedulers: Vec<Scheduler>,
        scheduling: &mut Scheduling,
    ) -> Result<Incumbent, Error> {
        let precision = self.precision.unwrap_or(COARSE);
        let mut engine = scheduling.engine_under(&schedulers, &self.front, self.budget)?;
        let term = engine.prepare(self.term, 0);
        let accuracy = Accuracy { relative: precision / 4.0, absolute: NARROW / 4.0 };
        let estimate = engine.estimate(term, &[], accuracy)?;

        let mut so_far = Value::of_estimate(estimate.clone());
        let mut rounded = None;
        if let Extended::Finite(own) = estimate {
            so_far = Value::of_estimate(Extended::Finite(self.or_any_better(own)));
            rounded = self.precision.and_then(|precision| self.with_margin(own.bounds, precision));
        }
        let (threshold, if_unbeaten) = match rounded {
            Some((threshold, bounds)) => {
                (Term::Constant(threshold.into()), Some(Value::of_estimate(bounds.into())))
            }
            // An infinite value, or one beyond the doubles, is its own threshold too.
            None => {
                let exact = engine.exact(term, &[])?;
                let value = match self.precision {
                    Some(_) => Some(Value::of_estimate(estimate)),
                    None => Value::of_exact(exact.clone()),
                };
                match exact {
                    Extended::Finite(number) => (Term::Constant(number), value),
                    Extended::NonFinite(infinite) => (Term::NonFinite(infinite), value),
                }
            }
        };
        scheduling.stats.add(engine.stats());
        Ok(Incumbent { schedulers, threshold, if_unbeaten, so_far })
    }

    /// Bounds that hold a value and all better ones. Those are shown with `<` or `>`, so the value
    /// lies strictly within them.
    fn or_any_better(&self, Estimate { bounds, value }: Estimate) -> Estimate {
        let bounds = match self.optimum {
            Optimum::Min => Enclosure { lower: f64::NEG_INFINITY, upper: bounds.upper.next_up() },
            Optimum::Max => Enclosure { lower: bounds.lower.next_down(), upper: f64::INFINITY },
        };
        Estimate { bounds, value }
    }

    /// A threshold that is better than some `bounds` by half the `precision`, and those bounds widened
    /// up to it. `None` beyond the range of doubles.
    fn with_margin(&self, mut bounds: Enclosure, precision: f64) -> Option<(Rational, Enclosure)> {
        let size = bounds.abs().lower;
        let margin = if size > 0.0 { precision * size } else { NARROW } / 2.0;
        let threshold = match self.optimum {
            Optimum::Min => bounds.lower - margin,
            Optimum::Max => bounds.upper + margin,
        };
        bounds = bounds.hull(Enclosure::point(threshold));
        let threshold = Rational::try_from(threshold).ok()?;
        bounds.abs().upper.is_finite().then_some((threshold, bounds))
    }
}

/// The term whose `best` case is asked for. No variable may be free in it.
pub(crate) fn closed_term(best: &BestScheduler, names: &Names) -> Result<Term, Error> {
    let mut resolver = Resolver::closed(names);
    let body = resolver.enter_schedulers(&best.quantified)?;
    resolver.term(body)
}
