//! Drawings for Graphviz.

use std::io::{self, Write};

use hyperpctl_model::{MarkovModel, State};

use crate::common::choice_matrix::{ChoiceMatrix, Row};
use crate::common::listed_rewards::ListedRewards;
use crate::common::listing::{labels_by_state, probability_texts, states};

const VALUES_PER_LINE: usize = 4;

/// Draws the ascending `states`, and highlights each of `marks` with its note. A state with
/// transitions to others that are not drawn is dashed. A choice with a name is a point, from which
/// its transitions start.
pub fn draw(
    model: &MarkovModel,
    states: &[State],
    marks: &[(State, String)],
    out: &mut dyn Write,
) -> io::Result<()> {
    draw_with_rewards(model, states, marks, &[], out)
}

/// Draws all of `model`.
pub(crate) fn write(
    model: &MarkovModel,
    rewards: &[ListedRewards],
    out: &mut dyn Write,
) -> io::Result<()> {
    let states: Vec<State> = states(model).collect();
    draw_with_rewards(model, &states, &[], rewards, out)
}

fn draw_with_rewards(
    model: &MarkovModel,
    states: &[State],
    marks: &[(State, String)],
    rewards: &[ListedRewards],
    out: &mut dyn Write,
) -> io::Result<()> {
    let chain = model.chain();
    let is_drawn = |state: &State| states.binary_search(state).is_ok();

    writeln!(out, "digraph chain {{")?;
    writeln!(out, "  rankdir=LR;")?;
    writeln!(out, "  node [shape=box, style=rounded, fontname=Helvetica];")?;
    writeln!(out, "  edge [fontname=Helvetica, fontsize=11];")?;

    let labels_by_state = labels_by_state(model);
    for &state in states {
        let own_marks = marks.iter().filter(|(marked, _)| *marked == state);
        let notes: Vec<&str> = own_marks.map(|(_, note)| note.as_str()).collect();
        let caption = caption(model, state, &notes, &labels_by_state[state as usize], rewards);

        let mut style = String::from("rounded");
        let mut highlight = "";
        if !notes.is_empty() {
            style.push_str(",filled");
            highlight = ", fillcolor=\"#ffd966\", penwidth=2";
        }
        if !chain.successors(state).iter().all(is_drawn) {
            style.push_str(",dashed");
        }
        writeln!(out, "  {state} [label=\"{caption}\", style=\"{style}\"{highlight}];")?;
    }

    let matrix = ChoiceMatrix::of(model);
    let probabilities = probability_texts(matrix);
    for &state in states {
        for (row, name) in matrix.named_rows_of(state) {
            let from = match name {
                Some(name) => draw_choice(row, name, rewards, out)?,
                None => state.to_string(),
            };
            for (to, weight) in row.transitions().filter(|(to, _)| is_drawn(to)) {
                writeln!(out, "  {from} -> {to} [label=\"{}\"];", probabilities[weight.index()])?;
            }
        }
    }
    writeln!(out, "}}")
}

/// Draws the point of a choice and the line to it from its state, and gives the point's identifier.
fn draw_choice(
    row: Row,
    name: String,
    rewards: &[ListedRewards],
    out: &mut dyn Write,
) -> io::Result<String> {
    let mut lines = vec![name];
    for ListedRewards { key, of_choices, .. } in rewards {
        if !of_choices.is_zero(row.index) {
            lines.push(format!("{key}: {}", of_choices.text(row.index)));
        }
    }

    let point = format!("c{}", row.index);
    let label = label(&lines);
    writeln!(out, "  {point} [shape=point, style=solid];")?;
    writeln!(out, "  {} -> {point} [label=\"{label}\", arrowhead=none];", row.origin.state)?;
    Ok(point)
}

/// The text in the box of `state`: its notes, its name, its labels, its values and its rewards.
fn caption(
    model: &MarkovModel,
    state: State,
    notes: &[&str],
    labels: &[usize],
    rewards: &[ListedRewards],
) -> String {
    let labels: Vec<&str> = labels.iter().map(|&label| &*model.labels()[label].name).collect();
    let values: Vec<String> =
        model.values_of(state).map(|(name, value)| format!("{name}={value}")).collect();

    let mut lines = vec![notes.join(", "), model.state_name(state).into_owned(), labels.join(", ")];
    for values in values.chunks(VALUES_PER_LINE) {
        lines.push(values.join(" "));
    }
    // The reward of a choice that has a point of its own is shown there.
    let unnamed = ChoiceMatrix::of(model).named_rows_of(state).find(|(_, name)| name.is_none());
    for ListedRewards { key, of_states, of_choices, .. } in rewards {
        if !of_states.is_zero(state) {
            lines.push(format!("{key}: {}", of_states.text(state)));
        }
        if let Some((row, _)) = &unnamed
            && !of_choices.is_zero(row.index)
        {
            lines.push(format!("{key} on leaving: {}", of_choices.text(row.index)));
        }
    }
    lines.retain(|line| !line.is_empty());
    label(&lines)
}

/// These `lines`, for a quoted DOT string.
fn label(lines: &[String]) -> String {
    let lines: Vec<String> = lines.iter().map(|line| escaped(line)).collect();
    lines.join("\\n")
}

/// Text for a quoted DOT string. Graphviz would read a backslash as an escape and `&` as an entity.
fn escaped(text: &str) -> String {
    let visible = text.replace(char::is_control, " ");
    visible.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
