//! A chain that a program gives as a matrix, without a file.

mod entries;

use std::borrow::Cow;

use hyperpctl_limits::Budget;
use hyperpctl_model::{Description, MAX_STATES, MarkovModel, State, TOO_MANY_STATES};
use hyperpctl_text::Error;

use crate::common::annotations::Annotations;
use crate::common::interner::Interner;
use crate::options::ReadOptions;

pub(crate) use entries::{Entries, Placement, Totals, is_about_one, is_total, warning_of_totals};

/// A probability in a [`Matrix`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Entry {
    /// A double, which counts as the shortest decimal that prints it. So `0.1` is 1/10, and
    /// `1.0 / 3.0` is 1/3 by the rule for printed doubles.
    Float(f64),
    /// A decimal or a fraction, such as `"0.25"` or `"1/3"`.
    Text(String),
}

impl Entry {
    /// The entry as a file would have it.
    fn text(&self) -> Cow<'_, str> {
        match self {
            // `Debug` gives the shortest digits that read back as the same double.
            Self::Float(number) => format!("{number:?}").into(),
            Self::Text(text) => text.trim().into(),
        }
    }
}

impl From<f64> for Entry {
    fn from(number: f64) -> Self {
        Self::Float(number)
    }
}

impl From<String> for Entry {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Entry {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// The transition matrix of a chain, with its labels and variables. States are numbered from 0.
///
/// A last row and a last column that hold the totals of all others are left out, unless the matrix
/// is stochastic as it stands.
///
/// No method here fails: faults are reported when a model is built from the matrix.
#[derive(Clone, Debug)]
pub struct Matrix {
    states: usize,
    entries: Vec<Triplet>,
    labels: Vec<Named<usize>>,
    variables: Vec<Named<i64>>,
    state_names: Option<Vec<String>>,
}

#[derive(Clone, Debug)]
struct Triplet {
    row: usize,
    column: usize,
    probability: Entry,
}

/// A label with its states, or a variable with its values.
#[derive(Clone, Debug)]
struct Named<T> {
    name: String,
    items: Vec<T>,
}

impl Matrix {
    /// A matrix of zeros, with a row and a column for each of the `states`.
    pub fn new(states: usize) -> Self {
        Self {
            states,
            entries: Vec::new(),
            labels: Vec::new(),
            variables: Vec::new(),
            state_names: None,
        }
    }

    /// Adds `probability` to the entry in the row `source` and the column `target`.
    pub fn add(&mut self, source: usize, target: usize, probability: impl Into<Entry>) {
        let probability = probability.into();
        self.entries.push(Triplet { row: source, column: target, probability });
    }

    /// Declares a label, and gives it to the `states`.
    pub fn label(&mut self, name: &str, states: Vec<usize>) {
        self.labels.push(Named { name: name.to_owned(), items: states });
    }

    /// Declares an integer variable, with a value for each state.
    pub fn variable(&mut self, name: &str, values: Vec<i64>) {
        self.variables.push(Named { name: name.to_owned(), items: values });
    }

    /// Gives each state a name in place of its number.
    pub fn state_names(&mut self, names: Vec<String>) {
        self.state_names = Some(names);
    }

    /// The labels, the variables and the names of the first `states`. Any other row holds totals.
    fn description(&self, states: usize) -> Result<Description, Error> {
        let mut annotations = Annotations::default();
        for Named { name, items: members } in &self.labels {
            let label = annotations.declare_label(name);
            let fault = |cause| Error::input(format_args!("in the label `{name}`, {cause}"));
            for &number in members {
                annotations.mark(label, state(number, states).map_err(fault)? as State);
            }
        }

        for Named { name, items: values } in &self.variables {
            let values =
                self.one_each(values, states, &format!("values of the variable `{name}`"))?;
            let variable = annotations.declare_variable(name);
            for (state, &value) in values.iter().enumerate() {
                annotations
                    .assign_integer(variable, state as State, value)
                    .map_err(Error::input)?;
            }
        }

        let mut description = annotations
            .finish(states, |state, fault| Error::input(format_args!("state {state} {fault}")))?;
        if let Some(names) = &self.state_names {
            description.names = Some(distinct(self.one_each(names, states, "names")?)?);
        }
        Ok(description)
    }

    /// Those of the `items` that belong to the `states`. There must be one for each state or each row.
    fn one_each<'a, T>(
        &self,
        items: &'a [T],
        states: usize,
        things: &str,
    ) -> Result<&'a [T], Error> {
        let count = items.len();
        if count == states || count == self.states {
            return Ok(&items[..states]);
        }
        Err(Error::input(format_args!("there are {states} states, but {count} {things}")))
    }
}

/// `number`, if it is that of one of the `states`.
fn state(number: usize, states: usize) -> Result<usize, String> {
    if number < states {
        return Ok(number);
    }
    Err(format!("state {number} is out of range: the model has {states} states, numbered from 0"))
}

fn distinct(names: &[String]) -> Result<Vec<String>, Error> {
    let mut seen = Interner::default();
    for (state, name) in names.iter().enumerate() {
        let first = seen.intern(name);
        if first != state {
            return Err(Error::input(format_args!(
                "states {first} and {state} are both named `{name}`"
            )));
        }
    }
    Ok(seen.into_names())
}

/// The chain that `matrix` stands for, by the rules for a file.
pub fn read_matrix(
    matrix: Matrix,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    options.refuse_constants()?;
    if matrix.states > MAX_STATES {
        return Err(Error::input(TOO_MANY_STATES));
    }

    let mut entries = Entries::new(matrix.states, matrix.states, options, budget)?;
    for (step, Triplet { row, column, probability }) in matrix.entries.iter().enumerate() {
        budget.tick_unreported(step)?;
        let fault = |cause| Error::input(format_args!("row {row}, column {column}: {cause}"));
        let row = state(*row, matrix.states).map_err(fault)?;
        let column = state(*column, matrix.states).map_err(fault)?;
        let weight = entries.probability(&probability.text()).map_err(fault)?;
        entries.add(row, column, weight);
    }

    let note = entries.drop_totals(entries.totals());
    let mut description = matrix.description(entries.rows())?;
    description.notices.extend(note);
    if options.normalise {
        description.notices.extend(warning_of_totals(&description));
    }

    let line = if options.transpose { "column" } else { "row" };
    let placement = Placement::in_order(entries.rows());
    entries.finish(&placement, description, |state, message| match state {
        Some(state) => Error::input(format_args!("{line} {state}: {message}")),
        None => Error::input(message),
    })
}
