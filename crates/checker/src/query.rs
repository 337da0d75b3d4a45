//! Questions for values: a term or formula at each assignment of its free variables.

use hyperpctl_engine::typed::{Extreme, Formula, Term};
use hyperpctl_engine::{Accuracy, Assignments, Engine, Extended, PreparedTerm};
use hyperpctl_logic::{Expr, Kind, Reading, STATE, Statement, Vocabulary, parse};
use hyperpctl_model::State;
use hyperpctl_number::Rational;
use hyperpctl_text::{Error, Source, Wording};

use crate::model::StateId;
use crate::reading::initial_states;
use crate::resolve::{Names, Resolver, Typed, free_variables};
use crate::value::{NARROW, Value};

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
    pub(crate) warnings: Vec<String>,
    wording: Wording,
    /// Whether numbers are given as fractions.
    pub exact: bool,
    /// Asks for one row that attains this extreme, in place of all.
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
    /// The value there.
    pub value: Value,
}

/// A query on one model.
pub(crate) struct Resolved {
    pub(crate) variables: Vec<String>,
    /// The formula that picks the initial states, if the rows are theirs.
    pub(crate) initial: Option<Expr>,
    /// A formula is given as its indicator.
    subject: Term,
    is_formula: bool,
    filter: Formula,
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
            warnings: statement.warnings,
            wording,
            exact: false,
            extreme: None,
        })
    }

    /// The query for the values of a numeric property, whose text gave these `warnings`.
    pub(crate) fn of_reading(reading: &Reading, warnings: &[String]) -> Self {
        Self {
            form: Form::of(reading),
            second_form: None,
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
        let mut written = vec![&form.subject];
        if let Rows::Free(Some(filter)) | Rows::Chosen(filter) = &form.rows {
            written.push(filter);
        }
        let expanded: Vec<Expr> =
            written.iter().map(|expr| names.expand(expr)).collect::<Result<_, _>>()?;
        let (variables, mut resolver) = match form.rows {
            Rows::Free(_) => {
                let variables = free_variables(&written, &expanded, names);
                let resolver = Resolver::new(names, &variables);
                (variables, resolver)
            }
            Rows::Initial(_) | Rows::Chosen(_) => {
                (vec![STATE.to_owned()], Resolver::of_prism_run(names))
            }
        };

        let subject = without_schedulers(&expanded[0], &mut resolver, names)?;
        let (subject, is_formula) = match resolver.subject(subject)? {
            Typed::Term(term) => (term, false),
            Typed::Formula(formula) => (Term::Indicator(Box::new(formula)), true),
        };
        let (filter, initial) = match (&form.rows, expanded.get(1)) {
            (Rows::Initial(initial), _) => (initial_states(initial, names)?, Some(initial.clone())),
            (_, Some(filter)) => {
                let filter = without_schedulers(filter, &mut resolver, names)?;
                (resolver.formula(filter)?, None)
            }
            (_, None) => (Formula::Constant(true), None),
        };
        if self.extreme.is_some() && is_formula {
            let extremes =
                self.wording.choose("a least or greatest value needs", "--min and --max need");
            return Err(form
                .subject
                .span
                .error(format_args!("{extremes} a number, and this is true or false")));
        }
        Ok(Resolved { variables, initial, subject, is_formula, filter })
    }

    /// Reports the rows, with numbers to this relative `precision` unless they are to be exact.
    pub(crate) fn run(
        &self,
        resolved: &Resolved,
        engine: &mut Engine,
        precision: f64,
        mut report: impl FnMut(Row),
    ) -> Result<(), Error> {
        let among =
            Assignments { fixed: &[], open: resolved.variables.len(), filter: &resolved.filter };
        let subject = engine.prepare(&resolved.subject, among.open);
        let mut report_row = |engine: &mut Engine, states: Vec<State>| {
            let value = if resolved.is_formula {
                Value::Bool(
                    engine.exact(subject, &states)? == Extended::Finite(Rational::ONE.into()),
                )
            } else if self.exact {
                self.fraction(engine, subject, &states)?
            } else {
                let accuracy = Accuracy { relative: precision, absolute: NARROW };
                Value::of_estimate(engine.estimate(subject, &states, accuracy)?)
            };
            report(Row { states: states.into_iter().map(StateId).collect(), value });
            Ok::<(), Error>(())
        };

        if let Some(which) = self.extreme {
            if let Some(states) = engine.extreme(among, &resolved.subject, which)? {
                report_row(engine, states)?;
            }
        } else {
            engine.begin_listing(among)?;
            while let Some(states) = engine.next_listed()? {
                report_row(engine, states)?;
            }
        }
        Ok(())
    }

    fn fraction(
        &self,
        engine: &mut Engine,
        subject: PreparedTerm,
        states: &[State],
    ) -> Result<Value, Error> {
        Value::of_exact(engine.exact(subject, states)?).ok_or_else(|| {
            self.form.subject.span.error("this value is irrational, or not known to be rational, so it has no exact fraction")
        })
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
             for values, use `Pmin`, `Pmax`, `Rmin` or `Rmax`",
        ));
    }
    resolver.enter_schedulers(expr)
}
