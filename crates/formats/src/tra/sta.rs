//! PRISM's `.sta` files: the variables' values in each state.

use std::io::{self, Write};

use hyperpctl_limits::Budget;
use hyperpctl_model::MarkovModel;
use hyperpctl_text::{Error, Source};

use crate::common::annotations::{Annotations, VariableId};
use crate::common::lines::{Part, lines};
use crate::common::listing::states;
use crate::common::words::{Words, spelt};

/// Reads a header such as `(x,done)`, and then lines such as `0:(3,false)`.
pub(super) fn read(
    part: Part,
    states: usize,
    annotations: &mut Annotations,
    budget: &Budget,
) -> Result<(), Error> {
    let source = part.source;
    let mut lines = lines(part.text);
    let Some(header) = lines.next() else { return Ok(()) };
    let variables = declare_variables(source, header, annotations)?;

    for (step, line) in lines.enumerate() {
        budget.tick_unreported(step)?;
        let mut words = Words::new(source, line);
        let state = words.state(states)?;
        words.require(":")?;

        words.require("(")?;
        for (position, &variable) in variables.iter().enumerate() {
            if position > 0 {
                words.require(",")?;
            }
            let value = words.until(b",)");
            annotations
                .assign(variable, state, value)
                .map_err(|message| source.error_at(value, message))?;
        }
        words.require(")")?;
        words.finish()?;
    }
    Ok(())
}

fn declare_variables(
    source: &Source,
    header: &str,
    annotations: &mut Annotations,
) -> Result<Vec<VariableId>, Error> {
    let mut variables = Vec::new();
    let mut words = Words::new(source, header);
    words.require("(")?;
    while !words.take(")") {
        if !variables.is_empty() {
            words.require(",")?;
        }
        let start = words.rest();
        let name = words.name("a variable's name")?;
        if annotations.find_variable(&name).is_some() {
            return Err(source.error_at(words.since(start), "this variable is listed twice"));
        }
        variables.push(annotations.declare_variable(&name));
    }
    words.finish()?;
    Ok(variables)
}

pub(super) fn write(model: &MarkovModel, out: &mut dyn Write) -> io::Result<()> {
    let names: Vec<_> = model.values_of(0).map(|(name, _)| spelt(name)).collect();
    writeln!(out, "({})", names.join(","))?;

    for state in states(model) {
        let values: Vec<_> = model.values_of(state).map(|(_, value)| value.to_string()).collect();
        writeln!(out, "{state}:({})", values.join(","))?;
    }
    Ok(())
}
