//! A table as CSV. Users' names are kept from running in a spreadsheet; numbers stay numbers.

use hyperpctl::{Model, Row, Value};
use hyperpctl_text::spreadsheet_text;

use super::layout::{Heading, Layout};
use crate::arguments::Eval;
use crate::output::Output;
use crate::stats::RunStats;
use crate::terminal;

pub(super) struct CsvLayout {
    /// Whether there are the columns `lower` and `upper`.
    has_bounds: bool,
    /// Whether columns such as `s.x` follow all others.
    has_variables: bool,
}

impl CsvLayout {
    pub(super) fn new(arguments: &Eval) -> Self {
        Self { has_bounds: !arguments.exact, has_variables: arguments.variables }
    }
}

impl Layout for CsvLayout {
    fn begin(&mut self, heading: &Heading, output: &mut Output) {
        let mut cells: Vec<String> = heading.keys().map(|name| text(name)).collect();
        cells.push("value".to_owned());
        if self.has_bounds {
            cells.extend(["lower".to_owned(), "upper".to_owned()]);
        }

        if self.has_variables {
            for state in &heading.free_variables {
                for variable in &heading.model_variables {
                    cells.push(text(&format!("{state}.{variable}")));
                }
            }
        }
        write_record(&cells, output);
    }

    fn row(&mut self, row: &Row, model: &Model, output: &mut Output) {
        let mut cells = Vec::new();
        for &state in &row.states {
            cells.push(text(&model.state_name(state)));
        }
        cells.extend_from_slice(&row.over);

        if let Value::Between { lower, value, upper } = row.value {
            // `Debug` gives the shortest digits that read back as the same double.
            cells.extend([value, lower, upper].map(|number| format!("{number:?}")));
        } else {
            cells.push(row.value.to_string());
            if self.has_bounds {
                cells.extend([String::new(), String::new()]);
            }
        }

        if self.has_variables {
            for &state in &row.states {
                cells.extend(model.valuation(state).map(|(_, value)| value.to_string()));
            }
        }
        write_record(&cells, output);
    }

    /// CSV has no place for statistics, so they go to standard error.
    fn end(&mut self, stats: Option<&RunStats>, _: &mut Output) {
        if let Some(stats) = stats {
            terminal::say(stats.text().trim());
        }
    }
}

fn text(name: &str) -> String {
    spreadsheet_text(name).into_owned()
}

fn write_record(cells: &[String], output: &mut Output) {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    writer.write_record(cells).expect("memory takes any write");
    let line = writer.into_inner().expect("memory takes any write");
    output.write(String::from_utf8_lossy(&line));
}
