//! A model's labels and transitions, in the form in which the writers list them.

use std::io::{self, Write};

use hyperpctl_model::{MarkovModel, Origin, State};
use hyperpctl_number::decimal_text;

use crate::common::choice_matrix::{ChoiceMatrix, Row};

pub(crate) fn states(model: &MarkovModel) -> std::ops::Range<State> {
    0..model.chain().states() as State
}

/// For each state, the indices of its labels.
pub(crate) fn labels_by_state(model: &MarkovModel) -> Vec<Vec<usize>> {
    let mut labels_by_state = vec![Vec::new(); model.chain().states()];
    for (index, label) in model.labels().iter().enumerate() {
        for &state in &label.states {
            labels_by_state[state as usize].push(index);
        }
    }
    labels_by_state
}

/// The text of each probability, by the index of its weight. None is a decimal that is long enough
/// to be taken for a double printed in full.
pub(crate) fn probability_texts(matrix: ChoiceMatrix) -> Vec<String> {
    matrix.rows.probabilities().iter().map(decimal_text).collect()
}

/// Whether the states have variables of their own, and not only formulas.
pub(crate) fn has_stored_variables(model: &MarkovModel) -> bool {
    model.variables().iter().any(|variable| !variable.derived)
}

/// Writes `states [choices] entries`, which starts PRISM's lists of transitions and of their rewards.
pub(crate) fn write_counts(
    matrix: ChoiceMatrix,
    entries: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    if matrix.is_mdp() {
        writeln!(out, "{} {} {entries}", matrix.states(), matrix.row_count())
    } else {
        writeln!(out, "{} {entries}", matrix.states())
    }
}

/// Writes `source [choice] target number [action]`, a line of those lists.
pub(crate) fn write_entry(
    matrix: ChoiceMatrix,
    row: Row,
    to: State,
    number: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Origin { state, choice } = row.origin;
    if !matrix.is_mdp() {
        return writeln!(out, "{state} {to} {number}");
    }
    match row.plain_action() {
        Some(action) => writeln!(out, "{state} {choice} {to} {number} {action}"),
        None => writeln!(out, "{state} {choice} {to} {number}"),
    }
}
