//! The front door: one model, one set of definitions, and what has been computed for them.

use std::marker::PhantomData;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hyperpctl_engine::Engine;
use hyperpctl_limits::{Budget, Phase};
use hyperpctl_logic::{Expr, Vocabulary};
use hyperpctl_model::{Copies, Notice};
use hyperpctl_settings::Stats;
use hyperpctl_text::Error;
use rayon::ThreadPool;

use crate::best_scheduler::Optimisation;
use crate::decide::{self, Scheduling};
use crate::explain::{Explanation, explain};
use crate::model::Model;
use crate::options::Options;
use crate::outcome::{Outcome, Verdict};
use crate::prefix::SchedulerPrefix;
use crate::properties::{Properties, Property};
use crate::query::{Query, Row};
use crate::reading;
use crate::resolve::{Names, Typed, define_names};
use crate::scheduler::{Scheduler, chosen_by};
use crate::system::warning_of;

/// Room for recursion over the deepest formula. Only the pages that are touched take memory.
const STACK_BYTES: usize = 256 << 20;
/// An explanation may take this long, and three times as long as the check did.
const EXPLANATION_TIME: Duration = Duration::from_secs(2);

/// Checks properties of one model.
///
/// What it computes for one property spares the next work, but changes nothing in its outcome or
/// its explanation. A call that ends at a limit leaves it fit for more:
///
/// ```
/// use std::time::Duration;
/// use hyperpctl::{Budget, Checker, Model, Options, Properties, Property, Verdict};
///
/// let model = Model::parse("state won win\n start -> won 1/2\n start -> start 1/2")?;
/// let mut checker = Checker::owning(model, Properties::default(), Options::default())?;
/// let property = Property::parse("forall s. P(F win(s)) = 1")?;
///
/// checker.set_budget(Budget::new(Some(Duration::ZERO), None));
/// assert!(matches!(checker.check(&property)?.verdict, Verdict::Unknown(_)));
///
/// checker.set_budget(Budget::new(Some(Duration::from_secs(60)), None));
/// assert_eq!(checker.check(&property)?.verdict, Verdict::True);
/// # Ok::<(), hyperpctl::Error>(())
/// ```
pub struct Checker<'a> {
    model: Model,
    names: Names,
    engine: Engine,
    scheduling: Scheduling,
    pool: ThreadPool,
    precision: f64,
    budget: Budget,
    /// The time that the last check took.
    last_check: Duration,
    /// What the texts of the questions so far gave to tell.
    notices: Vec<Notice>,
    /// One warning of a solver's failure is enough.
    has_told_of_failure: bool,
    /// Nothing is borrowed, but programs name this lifetime.
    lifetime: PhantomData<&'a Model>,
}

impl Checker<'static> {
    /// As [`Checker::new`], but the checker keeps the model, and so may outlive its maker.
    pub fn owning(model: Model, properties: Properties, options: Options) -> Result<Self, Error> {
        options.budget.enter(Phase::Planning);
        let pool = options.pool()?;
        let mut names = stacker::grow(STACK_BYTES, || {
            define_names(model.0.clone(), properties.file, options.budget.clone(), options.wording)
        })?;
        names.looped_values = options.looped_values().filter(|_| !names.has_choices());
        names.listed_letters = options.listed_letters();
        Ok(Self {
            engine: options.engine_on(model.0.clone()),
            scheduling: Scheduling::new(model.clone(), options.clone()),
            model,
            names,
            pool,
            precision: options.precision,
            budget: options.budget,
            last_check: Duration::ZERO,
            notices: Vec::new(),
            has_told_of_failure: false,
            lifetime: PhantomData,
        })
    }
}

impl<'a> Checker<'a> {
    /// A checker whose formulas may use the constants and definitions of `properties`.
    pub fn new(
        model: &'a Model,
        properties: &'a Properties,
        options: Options,
    ) -> Result<Self, Error> {
        Checker::owning(
            model.clone(),
            stacker::grow(STACK_BYTES, || properties.definitions()),
            options,
        )
    }

    /// The model that it checks.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Sets the limits for the calls from now on. A budget's clock starts when it is made, so a call
    /// that is to have its own time gets a new one.
    pub fn set_budget(&mut self, budget: Budget) {
        self.names.budget = budget.clone();
        self.budget = budget;
    }

    /// Finds the faults of a property, such as an unknown label, without checking it.
    pub fn validate(&mut self, property: &Property) -> Result<(), Error> {
        self.query_of(property)?;
        Ok(())
    }

    /// The query for the values of a numeric property, or `None` for one that has a verdict. Like
    /// [`Self::validate`], it finds the property's faults.
    ///
    /// A property of PRISM's has a row for each initial state. A filter, or a term in our language,
    /// has one row without states.
    ///
    /// ```
    /// use hyperpctl::{Checker, Model, Options, Properties, Property, Value};
    ///
    /// let model = Model::parse("state a init\n state b goal\n a -> b 1/3\n a -> c 2/3")?;
    /// let mut checker = Checker::owning(model, Properties::default(), Options::default())?;
    /// let property = Property::parse(r#"P=? [ F "goal" ]"#)?;
    ///
    /// let mut query = checker.query_of(&property)?.expect("it asks for a number");
    /// query.exact = true;
    /// let mut values = Vec::new();
    /// checker.eval(&query, |row| values.push(row.value))?;
    /// assert_eq!(values, [Value::Exact("1/3".into())]);
    /// # Ok::<(), hyperpctl::Error>(())
    /// ```
    pub fn query_of(&mut self, property: &Property) -> Result<Option<Query>, Error> {
        run(&self.pool, || {
            let reading = reading::fitting(&property.statement, &self.names);
            Ok(match reading::typed(reading, &self.names)? {
                Typed::Formula(_) => None,
                Typed::Term(_) => Some(Query::of_reading(reading, &property.statement.warnings)),
            })
        })
    }

    /// Decides a property. Reaching a limit is no error, but the verdict [`Verdict::Unknown`].
    ///
    /// A property of PRISM's holds if it does in every initial state. A numeric property has no
    /// verdict, and is an error here; see [`Self::query_of`].
    pub fn check(&mut self, property: &Property) -> Result<Outcome, Error> {
        self.check_with(property, |_| {})
    }

    /// As [`Self::check`]. Under scheduler quantifiers the verdict is known before the states of its
    /// witness are, and `on_verdict` gets the outcome so far. If a limit strikes after that, the
    /// verdict stands without those states.
    pub fn check_with(
        &mut self,
        property: &Property,
        on_verdict: impl FnOnce(&Outcome) + Send,
    ) -> Result<Outcome, Error> {
        self.warn(&property.statement.warnings);
        let start = Instant::now();
        self.engine.begin_question(self.budget.clone());
        let outcome = run(&self.pool, || {
            let formula = claim(property, &self.names, &mut self.engine)?;
            let front = SchedulerPrefix::of(&formula);
            if !is_searched(&front, &self.names) {
                let mut outcome =
                    decide::on_chain(&front, &self.model, &self.names, &mut self.engine)?;
                outcome.schedulers = decide::trivial_schedulers(&front, &outcome.verdict);
                return Ok(outcome);
            }

            let mut outcome = self.scheduling.decide(&formula, &self.names, &self.budget)?;
            on_verdict(&outcome);
            match self.scheduling.add_witness_states(
                &mut outcome,
                &front,
                &self.names,
                &self.budget,
            ) {
                Err(Error::Limit(limit)) => self.notices.push(Notice::Warning(format!(
                    "the witness has its schedulers, but no states: {limit}"
                ))),
                other => other?,
            }
            Ok(outcome)
        });
        self.last_check = start.elapsed();
        match outcome {
            Err(Error::Limit(limit)) => Ok(limit.into()),
            other => other,
        }
    }

    /// Says why `outcome`, which [`Self::check`] just gave for this property, is what it is. It may
    /// need values that the verdict did not; if those take long or fail, it is cut short with a note.
    pub fn explain(
        &mut self,
        property: &Property,
        outcome: &Outcome,
    ) -> Result<Explanation, Error> {
        let budget = self.budget.part(EXPLANATION_TIME + 3 * self.last_check);
        run(&self.pool, || {
            let formula =
                self.names.expand(&reading::fitting(&property.statement, &self.names).claim())?;
            let front = SchedulerPrefix::of(&formula);
            let tell = |engine: &mut Engine| {
                explain(&front, outcome, &self.model, &self.names, engine, self.precision)
            };
            if !is_searched(&front, &self.names) || matches!(outcome.verdict, Verdict::Unknown(_)) {
                return Ok(self.engine.aside(budget, tell));
            }

            Ok(match self.scheduling.engine_under(&outcome.schedulers, &front, &budget) {
                Ok(mut engine) => tell(&mut engine),
                Err(error) => Explanation::default().cut_short(error),
            })
        })
    }

    /// The chain that is left of the model once the `schedulers` of an [`Outcome`] have made their
    /// choices. With several, it has a copy of the states for each. Without any, it is the model.
    ///
    /// Each copy has its scheduler's name as a label. If that name is taken, [`Model::save`] tells
    /// which it has instead.
    pub fn induced(&self, schedulers: &[Scheduler]) -> Result<Model, Error> {
        if schedulers.is_empty() || !self.names.has_choices() {
            return Ok(self.model.clone());
        }
        let copies = Copies::new(self.model.0.clone(), schedulers.len(), &self.budget)?;
        let names: Vec<String> =
            schedulers.iter().map(|scheduler| scheduler.name.clone()).collect();
        Ok(Model(Arc::new(copies.induced_alone(&chosen_by(schedulers, &copies), &names))))
    }

    /// The free variables of a query: its subject's by first appearance, then its filter's.
    pub fn variables(&mut self, query: &Query) -> Result<Vec<String>, Error> {
        run(&self.pool, || Ok(query.resolve(&self.names)?.variables))
    }

    /// Reports the rows of a query in the states' order. After [`Error::Limit`], those reported stand.
    pub fn eval(&mut self, query: &Query, mut report: impl FnMut(Row) + Send) -> Result<(), Error> {
        self.warn(&query.warnings);
        self.engine.begin_question(self.budget.clone());
        run(&self.pool, || {
            let resolved = query.resolve(&self.names)?;
            if let Some((best, term)) = &resolved.best {
                let precision = (!query.exact).then_some(self.precision);
                let optimisation =
                    Optimisation::new(best, term, precision, &self.names, &self.budget);
                return optimisation.run(&mut self.scheduling, report);
            }
            if let Some(initial) = &resolved.initial {
                reading::require_initial_state(initial, &self.names, &mut self.engine)?;
            }
            query.run(&resolved, &mut self.engine, self.precision, |row| {
                if row.tied {
                    self.notices.push(Notice::Note(query.note_of_tie()));
                }
                report(row);
            })
        })
    }

    /// What the work so far has cost.
    pub fn stats(&mut self) -> Stats {
        let mut stats = self.engine.stats();
        stats.add(self.scheduling.stats.clone());
        stats
    }

    /// The warnings since the last call, such as that the solver failed.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        let mut notices = std::mem::take(&mut self.notices);
        notices.extend(self.engine.take_notices());
        notices.append(&mut self.scheduling.notices);

        let under_schedulers = self.scheduling.stats.first_solver_failure.as_ref();
        if !self.has_told_of_failure
            && let Some(failure) = self.engine.first_solver_failure().or(under_schedulers)
        {
            notices.push(warning_of(failure));
            self.has_told_of_failure = true;
        }
        notices
    }

    fn warn(&mut self, warnings: &[String]) {
        self.notices.extend(warnings.iter().cloned().map(Notice::Warning));
    }
}

/// Does `work` on the checker's threads, with a deep stack.
fn run<T: Send>(pool: &ThreadPool, work: impl FnOnce() -> T + Send) -> T {
    pool.install(|| stacker::grow(STACK_BYTES, work))
}

/// What a property claims, expanded.
fn claim(property: &Property, names: &Names, engine: &mut Engine) -> Result<Expr, Error> {
    let reading = reading::fitting(&property.statement, names);
    if let Some(initial) = &reading.initial {
        reading::require_initial_state(initial, names, engine)?;
    }
    names.expand(&reading.claim())
}

/// Whether a property with this `front` has schedulers to search through.
fn is_searched(front: &SchedulerPrefix, names: &Names) -> bool {
    names.has_choices() && !front.names.is_empty()
}
