//! An explanation, and what it is written with.

use hyperpctl_engine::Engine;
use hyperpctl_engine::typed::{Formula, Term};
use hyperpctl_limits::Limit;
use hyperpctl_logic::{Expr, Kind, Range};
use hyperpctl_model::{Notice, State};
use hyperpctl_text::Error;

use crate::model::{Model, StateId};
use crate::outcome::Outcome;
use crate::prefix::SchedulerPrefix;
use crate::resolve::{Case, Names, Resolver, Typed};

/// No reason is begun after this many lines.
pub(super) const MAX_LINES: usize = 60;

/// The reasons for a verdict, for people.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// Lines of text, indented to show what follows from what.
    pub lines: Vec<String>,
    /// The states that the lines name, each with its variable.
    pub states: Vec<(String, StateId)>,
    /// Warnings, such as that the property holds vacuously.
    pub notices: Vec<Notice>,
    /// If the lines show the choices of schedulers, some of the states that the runs in question
    /// start in, each with its variable.
    pub starts: Vec<(String, StateId)>,
}

impl Explanation {
    /// The states to mark with [`Model::draw`]: those that the lines are about, or else the witness
    /// of the `outcome`.
    pub fn states_to_draw<'a>(&'a self, outcome: &'a Outcome) -> &'a [(String, StateId)] {
        if !self.states.is_empty() {
            &self.states
        } else if !self.starts.is_empty() {
            &self.starts
        } else {
            &outcome.witness
        }
    }

    /// With a note that an `error` has ended it.
    pub(crate) fn cut_short(mut self, error: Error) -> Self {
        let cause = match error {
            Error::Limit(Limit::Time(_)) => "it would take long".to_owned(),
            other => other.to_string(),
        };
        self.notices.push(Notice::Note(format!("the explanation is cut short: {cause}")));
        self
    }
}

pub(super) struct Explainer<'a> {
    pub(super) model: &'a Model,
    pub(super) names: &'a Names,
    /// The scheduler quantifiers of the property.
    pub(super) front: &'a SchedulerPrefix<'a>,
    /// Under scheduler quantifiers, its chain has a copy of the model for each.
    pub(super) engine: &'a mut Engine,
    /// Whether one of those copies has a scheduler that is no witness, but just any.
    pub(super) has_open_scheduler: bool,
    /// The relative width of the bounds behind a decimal.
    pub(super) precision: f64,
    pub(super) explanation: Explanation,
}

/// A place within a property, where each variable in scope has its state or its value.
#[derive(Clone, Default)]
pub(super) struct Place<'e> {
    pub(super) variables: Vec<&'e str>,
    pub(super) states: Vec<State>,
    pub(super) cases: Vec<Case>,
    /// How far its lines are indented.
    pub(super) depth: usize,
}

impl Place<'_> {
    pub(super) fn indented(&self) -> Self {
        Self { depth: self.depth + 1, ..self.clone() }
    }

    /// The place inside a range, at one of its values.
    pub(super) fn in_case(&self, case: Case) -> Self {
        let mut inner = self.clone();
        inner.cases.push(case);
        inner
    }
}

impl<'a> Explainer<'a> {
    pub(super) fn say(&mut self, place: &Place, line: &str) {
        self.explanation.lines.push(format!("{}{line}", "  ".repeat(place.depth)));
    }

    /// Shows the states of `more` variables, and gives the place at which they have them. `states`
    /// is the whole assignment there.
    pub(super) fn show_states<'e>(
        &mut self,
        outer: &Place<'e>,
        more: &[&'e str],
        states: Vec<State>,
    ) -> Place<'e> {
        for (&variable, &state) in more.iter().zip(&states[outer.states.len()..]) {
            let original = self.original(state);
            let mut line = format!("{variable} = {}", self.model.describe(original));
            if self.model.0.choices().is_some() && self.front.names.len() > 1 {
                line +=
                    &format!(", under {}", self.front.names[state as usize / self.model.states()]);
            }
            self.say(outer, &line);
            self.explanation.states.push((variable.to_owned(), original));
        }
        Place { variables: [&outer.variables, more].concat(), states, ..outer.clone() }
    }

    /// The state of the model that a `state` of the engine's chain is a copy of.
    pub(super) fn original(&self, state: State) -> StateId {
        StateId(state % self.model.states() as State)
    }

    /// A resolver for a place, with `more` variables in scope.
    pub(super) fn resolver(&self, place: &Place, more: &[&str]) -> Resolver<'a> {
        let scope = place.variables.iter().chain(more);
        Resolver::new(self.names, scope).under(self.front).in_cases(&place.cases)
    }

    /// The values of the range of a `ranged` expression. Of sequences they are only those that may decide
    /// an `all` or an `any`, or attain an extreme.
    pub(super) fn telling_cases(
        &mut self,
        ranged: &Expr,
        place: &Place,
    ) -> Result<Vec<Case>, Error> {
        let Kind::Ranged(how, variable, range, body) = &ranged.kind else {
            unreachable!("the expression has a range");
        };
        let mut resolver = self.resolver(place, &[]);
        let Range::Sequences(seen) = &**range else {
            return resolver.cases_of(variable, range);
        };
        let term = match resolver.over_sequences(*how, variable, seen, body)? {
            None => return resolver.cases_of(variable, range),
            Some(Typed::Term(term)) => term,
            Some(Typed::Formula(Formula::Not(any))) => Term::Indicator(any),
            Some(Typed::Formula(any)) => Term::Indicator(Box::new(any)),
        };

        let observer = self.names.observer(seen)?;
        let case = |letters| Case::of_sequence(&variable.text, observer.clone(), letters);
        Ok(self.engine.telling_sequences(&term, &place.states)?.into_iter().map(case).collect())
    }

    /// The truth of a formula at a place; `None` if it has none.
    pub(super) fn truth(&mut self, expr: &Expr, place: &Place) -> Result<Option<bool>, Error> {
        let formula = self.resolver(place, &[]).formula(expr)?;
        self.engine.truth(&formula, &place.states)
    }
}
