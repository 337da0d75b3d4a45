//! Questions for values: a term or formula at each assignment of its free variables.

mod over;
mod rows;

use hyperpctl_engine::typed::{Extreme, Formula, Term};
use hyperpctl_engine::{Accuracy, Engine, Extended, OpenTies, PreparedTerm};
use hyperpctl_logic::{
    BestScheduler, Expr, Kind, Over, Reading, STATE, Statement, Vocabulary, parse,
};
use hyperpctl_model::State;
use hyperpctl_text::{Error, Source, Wording};

use self::rows::Variant;
use crate::best_scheduler::closed_term;
use crate::model::StateId;
use crate::reading::initial_states;
use crate::resolve::{Case, Names, Resolver, Typed, free_variables};
use crate::scheduler::Scheduler;
use crate::value::{NARROW, Value};

pub(crate) const NO_FRACTION: &str =
    "this value is irrational, or not known to be rational, so it has no exact fraction";

/// A term or formula to evaluate.
///
/// ```
/// use hyperpctl::{Checker, Extreme, Model, Options, Properties, Query, Value};
///
/// let model = Model::parse("state a init\n state b init\n state y yes
///     a -> y 3/4\n a -> n 1/4\n b -> y 1/4\n b -> n 3/4")?;
/// let mut query = Query::parse("P(F yes(s)) / P(F yes(t))", Some("init(s) & init(t)"))?;
/// query.extreme = Some(Extreme::Max);
/// query.exact = true;
///
/// let mut checker = Checker::owning(model, Properties::default(), Options::default())?;
/// let mut values = Vec::new();
/// checker.eval(&query, |row| values.push(row.value))?;
/// assert_eq!(values, [Value::Exact("3".into())]);
/// # Ok::<(), hyperpctl::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    form: Form,
    /// The form in PRISM's language, for a model that the first one does not fit.
    second_form: Option<Form>,
    /// The ranges whose values each get a row.
    over: Vec<Over>,
    pub(crate) warnings: Vec<String>,
    wording: Wording,
    /// Whether numbers are given as fractions.
    pub exact: bool,
    /// Asks for one row that attains this extreme, in place of all. Unless the numbers are exact, it
    /// may only be [tied](Row::tied) for it.
    pub extreme: Option<Extreme>,
}

/// What the text of a query says in one language.
#[derive(Clone, Debug)]
struct Form {
    subject: Expr,
    rows: Rows,
}

/// The assignments that get a row.
#[derive(Clone, Debug)]
enum Rows {
    /// Those of the free variables that satisfy the filter, if there is one.
    Free(Option<Expr>),
    /// For a property of PRISM's, the initial states, which this formula picks.
    Initial(Expr),
    /// For a property of PRISM's, the states that satisfy this filter.
    Chosen(Expr),
}

impl Form {
    fn of(reading: &Reading) -> Self {
        let rows = match &reading.initial {
            Some(initial) => Rows::Initial(initial.clone()),
            None => Rows::Free(None),
        };
        Self { subject: reading.expr.clone(), rows }
    }

    /// The form of a `reading` with a `filter`, which is in the same language.
    fn filtered(reading: &Reading, filter: Option<&Source>) -> Result<Self, Error> {
        let rows = match filter {
            None => return Ok(Self::of(reading)),
            Some(filter) if reading.initial.is_some() => {
                Rows::Chosen(Statement::parse_prism(filter)?.reading.expr)
            }
            Some(filter) => Rows::Free(Some(parse(filter)?)),
        };
        Ok(Self { subject: reading.expr.clone(), rows })
    }
}

/// One assignment with its value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// A state for each of [`crate::Checker::variables`].
    pub states: Vec<StateId>,
    /// A value for each of [`Query::over_variables`], such as `3`, `1/2` or `true`.
    pub over: Vec<String>,
    /// The value there.
    pub value: Value,
    /// Whether this row of an extreme is in a tie that was left open. Its bounds then hold both its
    /// own value and the extreme.
    pub tied: bool,
    /// For a `max scheduler` or a `min scheduler` on an MDP, schedulers under which the term has this value,
    /// or one within its bounds. Otherwise empty.
    pub schedulers: Vec<Scheduler>,
}

/// A query on one model.
pub(crate) struct Resolved {
    pub(crate) variables: Vec<String>,
    /// The formula that picks the initial states, if the rows are theirs.
    pub(crate) initial: Option<Expr>,
    /// Present if it asks for the optimum over the schedulers of an MDP, with the term of that. It then
    /// has no variants.
    pub(crate) best: Option<(Box<BestScheduler>, Term)>,
    variants: Vec<Variant>,
    is_formula: bool,
}

impl Query {
    /// Parses a term or formula, and a formula that selects the assignments.
    ///
    /// A property of PRISM's has a row for each initial state. With a `filter`, which is then in
    /// PRISM's language too, it has one for each state that satisfies that.
    pub fn parse(subject: &str, filter: Option<&str>) -> Result<Self, Error> {
        Self::parse_with(subject, filter, Wording::default())
    }

    /// As [`Self::parse`], with errors worded for this reader.
    pub fn parse_with(
        subject: &str,
        filter: Option<&str>,
        wording: Wording,
    ) -> Result<Self, Error> {
        let statement = Statement::parse(&Source::new("formula", subject))?;
        let filter = filter.map(|text| Source::new(wording.choose("filter", "--where"), text));
        let form = Form::filtered(&statement.reading, filter.as_ref())?;
        let second_form = match &statement.second_reading {
            Some(reading) => Form::filtered(reading, filter.as_ref()).ok(),
            None => None,
        };
        Ok(Self {
            form,
            second_form,
            over: Vec::new(),
            warnings: statement.warnings,
            wording,
            exact: false,
            extreme: None,
        })
    }

    /// Adds a range, written `v in RANGE`. Each of its values then gets a row, in ascending order. The
    /// subject, the filter and later ranges may use `v`.
    ///
    /// ```
    /// use hyperpctl::{Checker, Model, Options, Properties, Query};
    ///
    /// let model = Model::parse("state a init x=0\n state b x=1\n a -> a 1/2\n a -> b 1/2")?;
    /// let mut query = Query::parse("P(F=k x(s) = 1)", Some("init(s)"))?;
    /// query.add_range("k in [1..2]")?;
    /// query.exact = true;
    ///
    /// let mut checker = Checker::owning(model, Properties::default(), Options::default())?;
    /// let mut rows = Vec::new();
    /// checker.eval(&query, |row| rows.push(format!("{}: {}", row.over[0], row.value)))?;
    /// assert_eq!(rows, ["1: 1/2", "2: 3/4"]);
    /// # Ok::<(), hyperpctl::Error>(())
    /// ```
    pub fn add_range(&mut self, text: &str) -> Result<(), Error> {
        let range = Over::parse(&Source::new(self.wording.choose("range", "--over"), text))?;
        let variable = range.variable();
        if self.over_variables().contains(&variable.text) {
            return Err(variable.span.error(format_args!("`{variable}` has a range already")));
        }
        self.over.push(range);
        Ok(())
    }

    /// The variables of its ranges, in the order in which those were added.
    pub fn over_variables(&self) -> Vec<String> {
        self.over.iter().map(|range| range.variable().text.clone()).collect()
    }

    /// The query for the values of a numeric property, whose text gave these `warnings`.
    pub(crate) fn of_reading(reading: &Reading, warnings: &[String]) -> Self {
        Self {
            form: Form::of(reading),
            second_form: None,
            over: Vec::new(),
            warnings: warnings.to_vec(),
            wording: Wording::default(),
            exact: false,
            extreme: None,
        }
    }

    pub(crate) fn resolve(&self, names: &Names) -> Result<Resolved, Error> {
        match (self.resolve_form(&self.form, names), &self.second_form) {
            (Err(Error::Input(_)), Some(second)) => self.resolve_form(second, names),
            (resolved, _) => resolved,
        }
    }

    fn resolve_form(&self, form: &Form, names: &Names) -> Result<Resolved, Error> {
        let mut written = vec![over::within(&self.over, &form.subject)];
        if let Rows::Free(Some(filter)) | Rows::Chosen(filter) = &form.rows {
            written.push(over::within(&self.over, filter));
        }
        let expanded: Vec<Expr> =
            written.iter().map(|expr| names.expand(expr)).collect::<Result<_, _>>()?;
        if let [Expr { kind: Kind::BestScheduler(best), .. }] = &expanded[..] {
            return Ok(Resolved {
                variables: Vec::new(),
                initial: None,
                best: Some((best.clone(), closed_term(best, names)?)),
                variants: Vec::new(),
                is_formula: false,
            });
        }
        let variables = match form.rows {
            Rows::Free(_) => free_variables(&Vec::from_iter(&written), &expanded, names),
            Rows::Initial(_) | Rows::Chosen(_) => vec![STATE.to_owned()],
        };
        let initial = match &form.rows {
            Rows::Initial(initial) => Some(initial.clone()),
            Rows::Free(_) | Rows::Chosen(_) => None,
        };

        let ranges = self.over.len();
        let mut variants = Vec::new();
        let mut is_formula = false;
        for cases in over::combinations(ranges, &expanded[0], names)? {
            names.budget.check()?;
            let resolver = match form.rows {
                Rows::Free(_) => Resolver::new(names, &variables),
                Rows::Initial(_) | Rows::Chosen(_) => Resolver::of_prism_run(names),
            };
            let mut resolver = resolver.in_cases(&cases);

            let subject =
                without_schedulers(over::inside(ranges, &expanded[0]), &mut resolver, names)?;
            let filter = match (&initial, expanded.get(1)) {
                (Some(initial), _) => initial_states(initial, names)?,
                (None, Some(filter)) => {
                    let filter =
                        without_schedulers(over::inside(ranges, filter), &mut resolver, names)?;
                    resolver.formula(filter)?
                }
                (None, None) => Formula::Constant(true),
            };
            // A filter may leave out a value at which the subject means nothing, as a step bound of -1.
            if ranges > 0 && matches!(filter, Formula::Constant(false)) {
                continue;
            }
            let subject = match resolver.subject(subject)? {
                Typed::Term(term) => term,
                Typed::Formula(formula) => {
                    is_formula = true;
                    Term::Indicator(Box::new(formula))
                }
            };
            variants.push(Variant {
                over: cases.iter().map(Case::value_text).collect(),
                subject,
                filter,
            });
        }
        if self.extreme.is_some() && is_formula {
            let extremes =
                self.wording.choose("a least or greatest value needs", "--min and --max need");
            return Err(form
                .subject
                .span
                .error(format_args!("{extremes} a number, and this is true or false")));
        }
        Ok(Resolved { variables, initial, best: None, variants, is_formula })
    }

    /// Reports the rows, with numbers to this relative `precision` unless they are to be exact.
    pub(crate) fn run(
        &self,
        resolved: &Resolved,
        engine: &mut Engine,
        precision: f64,
        mut report: impl FnMut(Row),
    ) -> Result<(), Error> {
        let variants = &resolved.variants;
        let variables = resolved.variables.len();
        let subjects: Vec<PreparedTerm> =
            variants.iter().map(|variant| engine.prepare(&variant.subject, variables)).collect();
        let accuracy = Accuracy { relative: precision, absolute: NARROW };
        let row = |states: &[State], variant: usize, value| Row {
            states: states.iter().copied().map(StateId).collect(),
            over: variants[variant].over.clone(),
            value,
            tied: false,
            schedulers: Vec::new(),
        };

        let Some(which) = self.extreme else {
            return rows::each(variants, variables, engine, |engine, states, variant| {
                let subject = subjects[variant];
                let value = if resolved.is_formula {
                    Value::Bool(rows::holds(subject, states, engine)?)
                } else if self.exact {
                    self.fraction(engine, subject, states)?
                } else {
                    Value::of_estimate(engine.estimate(subject, states, accuracy)?)
                };
                report(row(states, variant, value));
                Ok(())
            });
        };

        let mut ties = (!self.exact).then(|| OpenTies::new(which, accuracy));
        let Some((states, variant)) =
            rows::extreme(variants, variables, which, ties.as_mut(), engine)?
        else {
            return Ok(());
        };
        let Some(ties) = ties else {
            report(row(&states, variant, self.fraction(engine, subjects[variant], &states)?));
            return Ok(());
        };
        let mut estimate = engine.estimate(subjects[variant], &states, ties.accuracy_of_best())?;
        let mut tied = false;
        if let Extended::Finite(estimate) = &mut estimate
            && let Some(widened) = ties.widened(estimate.bounds)
        {
            estimate.bounds = widened;
            tied = true;
        }
        report(Row { tied, ..row(&states, variant, Value::of_estimate(estimate)) });
        Ok(())
    }

    /// What the user is told of a row that is [tied](Row::tied).
    pub(crate) fn note_of_tie(&self) -> String {
        format!(
            "several rows are tied for the extreme, or nearly so; this is one of them, and its \
             bounds hold the extreme too; {} would settle the tie",
            self.wording.choose("exact values", "--exact")
        )
    }

    fn fraction(
        &self,
        engine: &mut Engine,
        subject: PreparedTerm,
        states: &[State],
    ) -> Result<Value, Error> {
        Value::of_exact(engine.exact(subject, states)?)
            .ok_or_else(|| self.form.subject.span.error(NO_FRACTION))
    }
}

/// What follows the scheduler quantifiers in front of `expr`. A query may have them only on a chain,
/// where they are trivial.
fn without_schedulers<'e>(
    expr: &'e Expr,
    resolver: &mut Resolver,
    names: &Names,
) -> Result<&'e Expr, Error> {
    if matches!(expr.kind, Kind::QuantifyScheduler(..)) && names.has_choices() {
        return Err(expr.span.error(
            "on an MDP, a property with a scheduler quantifier is checked, and has no values to list; \
             for values, use `max scheduler`, `min scheduler`, `Pmin`, `Pmax`, `Rmin` or `Rmax`",
        ));
    }
    resolver.enter_schedulers(expr)
}
