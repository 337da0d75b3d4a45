//! Puts questions to the engine, on the chains that schedulers induce.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use hyperpctl_engine::typed::Formula;
use hyperpctl_engine::{Assignments, Engine};
use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Choice, Choices, Copies, MarkovModel, Notice, State};
use hyperpctl_settings::{Reduction, Settings, Stats};
use hyperpctl_text::Error;

use crate::question::Method;

/// After so many chains, it is their number that takes the time, and not the one at hand. So from then
/// on, progress and the message at a limit tell of the search.
const SHOWN_ENGINES: usize = 20;

pub(crate) struct Chains<'a> {
    copies: &'a Copies,
    /// The chain in which each state takes its first choice.
    some_chain: Arc<MarkovModel>,
    method: Method,
    settings: Arc<Settings>,
    pub(crate) budget: &'a Budget,
    /// The same limits, for engines whose phases are not to be shown.
    quiet_budget: Budget,
    /// The engines so far, on all threads.
    engines: Arc<AtomicUsize>,
    pub(crate) report: Report,
    /// Why the latest formula that had no value had none.
    missing_value: Option<Error>,
}

/// What some work has cost, and what it warns of.
#[derive(Default)]
pub(crate) struct Report {
    pub(crate) stats: Stats,
    pub(crate) notices: Vec<Notice>,
}

impl Report {
    pub(crate) fn add(&mut self, Self { stats, notices }: Self) {
        for notice in notices {
            if !self.notices.contains(&notice) {
                self.notices.push(notice);
            }
        }
        self.stats.add(stats);
    }
}

impl<'a> Chains<'a> {
    pub(crate) fn new(
        copies: &'a Copies,
        method: Method,
        settings: &Settings,
        budget: &'a Budget,
    ) -> Self {
        Self {
            copies,
            some_chain: Arc::new(copies.induced(&first_choices(copies.choices()))),
            method,
            settings: Arc::new(settings.clone()),
            budget,
            quiet_budget: budget.part(Duration::MAX),
            engines: Arc::default(),
            report: Report::default(),
            missing_value: None,
        }
    }

    /// One for another thread, which has nothing to report yet.
    pub(crate) fn fork(&self) -> Self {
        Self {
            some_chain: self.some_chain.clone(),
            settings: self.settings.clone(),
            quiet_budget: self.quiet_budget.clone(),
            engines: self.engines.clone(),
            report: Report::default(),
            missing_value: None,
            ..*self
        }
    }

    pub(crate) fn join(&mut self, fork: Self) {
        self.report.add(fork.report);
        self.missing_value = fork.missing_value.or(self.missing_value.take());
    }

    pub(crate) fn choices(&self) -> &'a Choices {
        self.copies.choices()
    }

    pub(crate) fn uses_bounds(&self) -> bool {
        self.settings.uses(Reduction::SchedulerBounds)
    }

    /// An engine on the chain in which state i takes the choice `chosen[i]`.
    pub(crate) fn under(&self, chosen: &[Choice]) -> Engine {
        self.engine(Arc::new(self.copies.induced(chosen)))
    }

    /// An engine for what depends on no scheduler.
    pub(crate) fn under_any(&self) -> Engine {
        self.engine(self.some_chain.clone())
    }

    fn engine(&self, model: Arc<MarkovModel>) -> Engine {
        let mut engine = match self.method {
            Method::Enumerate => Engine::naive(model, Settings::clone(&self.settings)),
            Method::Search => Engine::tuned(model, Settings::clone(&self.settings)),
        };
        let is_shown = self.engines.fetch_add(1, Relaxed) < SHOWN_ENGINES;
        engine.begin_question(if is_shown {
            self.budget.clone()
        } else {
            self.quiet_budget.clone()
        });
        engine
    }

    /// The truth of a `formula` whose variables have these `states`. If it has none, the cause is kept.
    pub(crate) fn truth(
        &mut self,
        engine: &mut Engine,
        formula: &Formula,
        states: &[State],
    ) -> Result<Option<bool>, Error> {
        if let Some(truth) = engine.truth(formula, states)? {
            return Ok(Some(truth));
        }
        match engine.find(Assignments { fixed: states, open: 0, filter: formula }) {
            Ok(found) => Ok(Some(found.is_some())),
            Err(cause) if is_missing_value(&cause) => {
                self.missing_value = Some(cause);
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    pub(crate) fn take_missing_value(&mut self) -> Option<Error> {
        self.missing_value.take()
    }

    /// Takes over what an `engine` has to report.
    pub(crate) fn retire(&mut self, mut engine: Engine) {
        // There may be millions of engines, so their terms are not listed.
        let mut stats = engine.stats();
        stats.terms.clear();
        self.report.add(Report { stats, notices: engine.take_notices() });
    }
}

/// The first choice of each state.
pub(crate) fn first_choices(choices: &Choices) -> Vec<Choice> {
    (0..choices.states() as State).map(|state| choices.first(state)).collect()
}

/// Whether an engine's `error` is about a value that is not there, and not about the work.
pub(crate) fn is_missing_value(error: &Error) -> bool {
    error.is_missing_value() || matches!(error, Error::Limit(Limit::Precision(_)))
}
