//! A table as aligned text, for people.

use hyperpctl::{Model, Row, StateId};

use super::layout::{Heading, Layout};
use crate::arguments::Eval;
use crate::output::Output;
use crate::stats::RunStats;
use crate::terminal::visible;

/// Lines are written in batches of this many, and the columns widen as each batch needs.
const ALIGNED_LINES: usize = 1000;
/// A longer cell does not widen its column further.
const MAX_WIDTH: usize = 1000;

pub(super) struct TextLayout {
    /// The one row of an extreme has room for the states' labels.
    shows_labels: bool,
    /// The lines that wait for the widths to be known.
    waiting: Vec<Line>,
    /// The width of each column of keys.
    widths: Vec<usize>,
}

struct Line {
    /// Its states, and the values of the ranges.
    keys: Vec<String>,
    value: String,
}

impl TextLayout {
    pub(super) fn new(arguments: &Eval) -> Self {
        Self {
            shows_labels: arguments.extreme().is_some(),
            waiting: Vec::new(),
            widths: Vec::new(),
        }
    }

    /// A state with its variables, as in `3 (x=1, done=false)`. A number alone would pass for the
    /// value of a variable.
    fn describe(&self, state: StateId, model: &Model) -> String {
        if self.shows_labels {
            return model.describe(state);
        }

        let name = model.state_name(state);
        let values: Vec<String> =
            model.valuation(state).map(|(variable, value)| format!("{variable}={value}")).collect();
        if values.is_empty() { name } else { format!("{name} ({})", values.join(", ")) }
    }

    fn write_waiting(&mut self, output: &mut Output) {
        for line in &self.waiting {
            for (width, key) in self.widths.iter_mut().zip(&line.keys) {
                let needed = key.chars().count().min(MAX_WIDTH);
                *width = needed.max(*width);
            }
        }

        for line in self.waiting.drain(..) {
            for (key, width) in line.keys.iter().zip(&self.widths) {
                output.write(format_args!("{key:width$}  "));
            }
            output.line(line.value);
        }
    }
}

impl Layout for TextLayout {
    fn begin(&mut self, heading: &Heading, _: &mut Output) {
        let keys: Vec<String> = heading.keys().map(|name| cell(name)).collect();
        self.widths = vec![0; keys.len()];
        self.waiting.push(Line { keys, value: "value".to_owned() });
    }

    fn row(&mut self, row: &Row, model: &Model, output: &mut Output) {
        let described = row.states.iter().map(|&state| cell(&self.describe(state, model)));
        let keys = described.chain(row.over.iter().cloned()).collect();
        self.waiting.push(Line { keys, value: row.value.to_string() });

        if self.waiting.len() == ALIGNED_LINES {
            self.write_waiting(output);
        }
    }

    fn end(&mut self, stats: Option<&RunStats>, output: &mut Output) {
        self.write_waiting(output);
        if let Some(stats) = stats {
            output.write(stats.text());
        }
    }
}

/// Users' text, kept to its line.
fn cell(text: &str) -> String {
    visible(text).replace('\n', " ")
}
