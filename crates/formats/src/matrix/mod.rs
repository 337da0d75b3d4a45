//! A chain that a program gives as a matrix, without a file.

mod square;

use std::borrow::Cow;

use hyperpctl_limits::Budget;
use hyperpctl_model::{Description, MAX_STATES, MarkovModel, State, TOO_MANY_STATES};
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use crate::common::annotations::Annotations;
use crate::options::ReadOptions;

pub(crate) use square::SquareBuilder;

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
/// No method here fails: faults are reported when a model is built from the matrix.
#[derive(Clone, Debug)]
pub struct Matrix {
    states: usize,
    entries: Vec<PlacedEntry>,
    labels: Vec<Named<usize>>,
    variables: Vec<Named<i64>>,
    state_names: Option<Vec<String>>,
}

#[derive(Clone, Debug)]
struct PlacedEntry {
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
        self.entries.push(PlacedEntry { row: source, column: target, probability });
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

    /// The state with this number, if there is one.
    fn state(&self, number: usize) -> Result<State, String> {
        if number < self.states {
            return Ok(number as State);
        }
        let states = self.states;
        Err(format!(
            "state {number} is out of range: the model has {states} states, numbered from 0"
        ))
    }

    /// The labels and the variables.
    fn description(&self) -> Result<Description, Error> {
        let mut annotations = Annotations::default();
        for Named { name, items: states } in &self.labels {
            let label = annotations.declare_label(name);
            let fault = |cause| Error::input(format_args!("in the label `{name}`, {cause}"));
            for &number in states {
                annotations.mark(label, self.state(number).map_err(fault)?);
            }
        }

        for Named { name, items: values } in &self.variables {
            self.require_one_each(values.len(), &format!("values of the variable `{name}`"))?;
            let variable = annotations.declare_variable(name);
            for (state, &value) in values.iter().enumerate() {
                annotations
                    .assign_integer(variable, state as State, value)
                    .map_err(Error::input)?;
            }
        }

        annotations
            .finish(self.states, |state, fault| Error::input(format_args!("state {state} {fault}")))
    }

    fn validate_state_names(&self) -> Result<(), Error> {
        let Some(names) = &self.state_names else { return Ok(()) };
        self.require_one_each(names.len(), "names")?;

        let mut states = FxHashMap::default();
        for (state, name) in names.iter().enumerate() {
            if let Some(earlier) = states.insert(name, state) {
                let message = format!("states {earlier} and {state} are both named `{name}`");
                return Err(Error::input(message));
            }
        }
        Ok(())
    }

    /// Fails unless the `count` of some `things` is that of the states.
    fn require_one_each(&self, count: usize, things: &str) -> Result<(), Error> {
        if count == self.states {
            return Ok(());
        }
        Err(Error::input(format_args!("there are {} states, but {count} {things}", self.states)))
    }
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
    matrix.validate_state_names()?;
    let mut description = matrix.description()?;

    let mut builder = SquareBuilder::new(matrix.states, options, budget)?;
    for PlacedEntry { row, column, probability } in &matrix.entries {
        let fault = |cause| Error::input(format_args!("row {row}, column {column}: {cause}"));
        let row = matrix.state(*row).map_err(fault)?;
        let column = matrix.state(*column).map_err(fault)?;
        let weight = builder.probability(&probability.text()).map_err(fault)?;
        builder.add(row, column, weight)?;
    }

    description.names = matrix.state_names;
    let line = if options.transpose { "column" } else { "row" };
    builder.finish(description, |state, message| match state {
        Some(state) => Error::input(format_args!("{line} {state}: {message}")),
        None => Error::input(message),
    })
}
