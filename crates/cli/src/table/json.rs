//! A table as one JSON object, with a line for each row.

use hyperpctl::{Limit, Model, Row, StateId, VariableValue};
use serde_json::json;

use super::layout::{Heading, Layout};
use crate::arguments::Eval;
use crate::bottleneck::Bottleneck;
use crate::output::Output;
use crate::row;
use crate::stats::RunStats;

pub(super) struct JsonLayout {
    has_variables: bool,
    /// What stands before the next row.
    separator: &'static str,
    /// The fields that tell of a limit, each after a comma.
    limit_fields: String,
}

impl JsonLayout {
    pub(super) fn new(arguments: &Eval) -> Self {
        Self { has_variables: arguments.variables, separator: "", limit_fields: String::new() }
    }
}

impl Layout for JsonLayout {
    fn begin(&mut self, heading: &Heading, output: &mut Output) {
        let variables = json!(heading.free_variables);
        output.write(format_args!(r#"{{"variables":{variables},"#));
        if !heading.over.is_empty() {
            output.write(format_args!(r#""over":{},"#, json!(heading.over)));
        }
        output.write(r#""rows":["#);
    }

    fn row(&mut self, row: &Row, model: &Model, output: &mut Output) {
        let mut object = row::json(row, model);
        if !row.over.is_empty() {
            object["over"] = json!(row.over);
        }
        if row.tied {
            object["tied"] = json!(true);
        }
        if self.has_variables {
            object["valuations"] =
                row.states.iter().map(|&state| valuation(state, model)).collect();
        }

        output.write(format_args!("{}\n{object}", self.separator));
        self.separator = ",";
    }

    fn stop(&mut self, limit: &Limit, bottleneck: Option<Bottleneck>) {
        let reason = json!(limit.to_string());
        self.limit_fields = format!(r#","reason":{reason},"limit":"{}""#, limit.name());
        if let Some(bottleneck) = bottleneck {
            self.limit_fields += &format!(r#","bottleneck":{}"#, bottleneck.json());
        }
    }

    fn end(&mut self, stats: Option<&RunStats>, output: &mut Output) {
        output.write("]");
        if let Some(stats) = stats {
            output.write(format_args!(r#","stats":{}"#, stats.json()));
        }
        output.line(format_args!("{}}}", self.limit_fields));
    }
}

/// An object with the value of each variable in `state`.
fn valuation(state: StateId, model: &Model) -> serde_json::Value {
    let mut object = json!({});
    for (variable, value) in model.valuation(state) {
        object[variable] = match value {
            VariableValue::Bool(truth) => json!(truth),
            VariableValue::Int(number) => json!(number),
            other => json!(other.to_string()),
        };
    }
    object
}
