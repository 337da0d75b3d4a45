//! Writing the JSON format.

use std::io::{self, Write};

use hyperpctl_model::{MarkovModel, State};

use super::reader::VERSION;
use crate::common::choice_matrix::{ChoiceMatrix, Row};
use crate::common::listed_rewards::ListedRewards;
use crate::common::listing::{labels_by_state, probability_texts, states};

pub(crate) fn write(
    model: &MarkovModel,
    rewards: &[ListedRewards],
    out: &mut dyn Write,
) -> io::Result<()> {
    let labels: Vec<String> = model.labels().iter().map(|label| string(&label.name)).collect();
    let names: Vec<String> = states(model).map(|state| string(&model.state_name(state))).collect();

    writeln!(out, r#"{{"version": {VERSION},"#)?;
    writeln!(out, r#" "labels": [{}],"#, labels.join(", "))?;
    write!(out, r#" "states": ["#)?;
    for (state, own_labels) in labels_by_state(model).iter().enumerate() {
        let own_labels: Vec<&str> = own_labels.iter().map(|&label| &*labels[label]).collect();
        let mut values = Vec::new();
        for (name, value) in model.values_of(state as State) {
            values.push(format!("{}: {value}", string(name)));
        }

        begin_item(state, out)?;
        write!(
            out,
            r#"{{"name": {}, "labels": [{}], "vars": {{{}}}{}}}"#,
            names[state],
            own_labels.join(", "),
            values.join(", "),
            state_rewards(rewards, state as State)
        )?;
    }
    writeln!(out, "],")?;

    write_transitions(ChoiceMatrix::of(model), &names, rewards, out)
}

/// Writes the last field of the model. The states have these `names`, as JSON strings.
fn write_transitions(
    matrix: ChoiceMatrix,
    names: &[String],
    rewards: &[ListedRewards],
    out: &mut dyn Write,
) -> io::Result<()> {
    let probabilities = probability_texts(matrix);
    write!(out, r#" "transitions": ["#)?;

    let mut written = 0;
    for (row, choice) in matrix.all_named_rows() {
        let from = &names[row.origin.state as usize];
        let action = match choice {
            Some(choice) => format!(r#", "action": {}"#, string(&choice)),
            None => String::new(),
        };
        let rewards = transition_rewards(rewards, row);

        for (to, weight) in row.transitions() {
            begin_item(written, out)?;
            write!(
                out,
                r#"{{"from": {from}{action}, "to": {}, "probability": "{}"{rewards}}}"#,
                names[to as usize],
                probabilities[weight.index()],
            )?;
            written += 1;
        }
    }
    writeln!(out, "]}}")
}

/// The first state lists every structure, which keeps their order and those without any reward.
fn state_rewards(rewards: &[ListedRewards], state: State) -> String {
    let listed = rewards.iter().filter(|each| state == 0 || !each.of_states.is_zero(state));
    rewards_field(listed.map(|each| (each.key.as_str(), each.of_states.text(state))))
}

fn transition_rewards(rewards: &[ListedRewards], row: Row) -> String {
    let listed = rewards.iter().filter(|each| !each.of_choices.is_zero(row.index));
    rewards_field(listed.map(|each| (each.key.as_str(), each.of_choices.text(row.index))))
}

/// The last field of an object, with these structures and their rewards; without any, nothing.
fn rewards_field<'a>(entries: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let entries: Vec<String> =
        entries.map(|(name, reward)| format!(r#"{}: "{reward}""#, string(name))).collect();
    if entries.is_empty() {
        return String::new();
    }
    format!(r#", "rewards": {{{}}}"#, entries.join(", "))
}

/// Starts the line of the item at this index of an array.
fn begin_item(index: usize, out: &mut dyn Write) -> io::Result<()> {
    let separator = if index == 0 { "" } else { "," };
    write!(out, "{separator}\n  ")
}

/// A JSON string in which reading changes no character, as it would a no-break space.
fn string(text: &str) -> String {
    let mut string = String::new();
    for c in serde_json::Value::from(text).to_string().chars() {
        if c.is_ascii() || c.is_alphanumeric() {
            string.push(c);
            continue;
        }
        for unit in c.encode_utf16(&mut [0; 2]) {
            string.push_str(&format!("\\u{unit:04x}"));
        }
    }
    string
}
