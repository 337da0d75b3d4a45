//! The values of the variables, which Storm writes as a comment below each state: `//[!done & x=3]`.
//!
//! Some releases leave out the name of a Boolean that is true, as in `//[ & x=3]`. Its position then
//! tells which it is, provided that it is false in some state.

use std::io::{self, Write};

use hyperpctl_model::{Description, MarkovModel, Notice, State, Value};
use hyperpctl_text::{Error, Source};
use rustc_hash::FxHashMap;

use crate::common::annotations::{Annotations, VariableId};
use crate::common::words::{Words, spelt};

#[derive(Default)]
pub(super) struct Valuations {
    values: Annotations,
    /// The variable that was named at each position of a comment.
    by_position: FxHashMap<usize, VariableId>,
    /// The states and positions at which a comment has nothing.
    unnamed_truths: Vec<(State, usize)>,
    /// The first fault. It is no error, since a comment may say anything.
    fault: Option<Error>,
}

impl Valuations {
    /// Reads a `comment` that stands below the line of `state`, if it is in brackets.
    pub(super) fn read(&mut self, source: &Source, comment: &str, state: State) {
        let mut words = Words::new(source, comment);
        if self.fault.is_none() && words.take("//") && words.take("[") {
            self.fault = self.read_values(source, words, state).err();
        }
    }

    fn read_values(
        &mut self,
        source: &Source,
        mut words: Words,
        state: State,
    ) -> Result<(), Error> {
        for position in 0.. {
            if words.rest().starts_with(['&', ']']) {
                self.unnamed_truths.push((state, position));
            } else {
                let truth = if words.take("!") { "false" } else { "true" };
                let variable = self.values.declare_variable(&words.name("a variable's name")?);
                self.by_position.insert(position, variable);
                let value = if words.take("=") { words.until(b"&,]") } else { truth };
                self.values
                    .assign(variable, state, value)
                    .map_err(|message| source.error_at(value, message))?;
            }
            if !words.take("&") && !words.take(",") {
                break;
            }
        }
        words.require("]")
    }

    /// The variables and their values.
    fn finish(mut self, states: usize) -> Result<Description, Error> {
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        for (state, position) in self.unnamed_truths {
            if let Some(&variable) = self.by_position.get(&position) {
                self.values.assign(variable, state, "true").map_err(Error::input)?;
            }
        }
        self.values
            .finish(states, |state, fault| Error::input(format_args!("state {state} {fault}")))
    }

    /// Adds the variables to `description`, if each has a value in each of the `states`.
    pub(super) fn describe(self, states: usize, description: &mut Description) {
        match self.finish(states) {
            Ok(Description { variables, valuation, .. }) => {
                // Storm itself does not read them, so a property file may use their names otherwise.
                let is_label =
                    |name: &String| description.labels.iter().any(|label| label.name == *name);
                let names = variables.iter().map(|variable| variable.name.clone());
                description.implicit_names = names.filter(|name| !is_label(name)).collect();
                description.variables = variables;
                description.valuation = valuation;
            }
            Err(fault) => description.notices.push(Notice::Note(format!(
                "the variables in the comments were not read: {fault}"
            ))),
        }
    }
}

/// Writes the comment for `state`, if the model has variables.
pub(super) fn write(model: &MarkovModel, state: State, out: &mut dyn Write) -> io::Result<()> {
    let mut values = Vec::new();
    for (name, value) in model.values_of(state) {
        let name = spelt(name);
        values.push(match value {
            Value::Bool(true) => name.into_owned(),
            Value::Bool(false) => format!("!{name}"),
            number => format!("{name}={number}"),
        });
    }
    if values.is_empty() { Ok(()) } else { writeln!(out, "//[{}]", values.join("\t& ")) }
}
