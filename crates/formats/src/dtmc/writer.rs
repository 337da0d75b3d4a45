//! Writing the explicit `.dtmc` format.

use std::io::{self, Write};

use hyperpctl_model::{MarkovModel, State};

use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::listed_rewards::ListedRewards;
use crate::common::listing::{labels_by_state, probability_texts, states};
use crate::common::words::spelt;

pub(crate) fn write(
    model: &MarkovModel,
    rewards: &[ListedRewards],
    out: &mut dyn Write,
) -> io::Result<()> {
    write_states(model, out)?;

    let matrix = ChoiceMatrix::of(model);
    let probabilities = probability_texts(matrix);
    for (row, choice) in matrix.all_named_rows() {
        let source = source(model, row.origin.state, choice.as_deref());
        for (to, weight) in row.transitions() {
            writeln!(out, "{source} -> {} {}", name(model, to), probabilities[weight.index()])?;
        }
    }

    for structure in rewards {
        write_rewards(model, structure, out)?;
    }
    Ok(())
}

fn write_states(model: &MarkovModel, out: &mut dyn Write) -> io::Result<()> {
    let labels: Vec<_> = model.labels().iter().map(|label| spelt(&label.name)).collect();
    if !labels.is_empty() {
        writeln!(out, "labels {}", labels.join(" "))?;
    }

    let labels_by_state = labels_by_state(model);
    for state in states(model) {
        write!(out, "state {}", name(model, state))?;
        for &label in &labels_by_state[state as usize] {
            write!(out, " {}", labels[label])?;
        }
        for (variable, value) in model.values_of(state) {
            write!(out, " {}={value}", spelt(variable))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn write_rewards(
    model: &MarkovModel,
    rewards: &ListedRewards,
    out: &mut dyn Write,
) -> io::Result<()> {
    let ListedRewards { key, of_states, of_choices, .. } = rewards;
    let key = spelt(key);
    if of_states.nonzero().chain(of_choices.nonzero()).next().is_none() {
        // A structure exists by being mentioned.
        writeln!(out, "reward {key} {} 0", name(model, 0))?;
    }

    for (state, reward) in of_states.nonzero() {
        writeln!(out, "reward {key} {} {reward}", name(model, state))?;
    }
    for (row, choice) in ChoiceMatrix::of(model).all_named_rows() {
        if of_choices.is_zero(row.index) {
            continue;
        }
        let source = source(model, row.origin.state, choice.as_deref());
        let reward = of_choices.text(row.index);
        for (to, _) in row.transitions() {
            writeln!(out, "reward {key} {source} -> {} {reward}", name(model, to))?;
        }
    }
    Ok(())
}

fn name(model: &MarkovModel, state: State) -> String {
    spelt(&model.state_name(state)).into_owned()
}

/// What stands before the arrow of a transition: `s0`, or `s0 [left]`.
fn source(model: &MarkovModel, state: State, choice: Option<&str>) -> String {
    match choice {
        Some(choice) => format!("{} [{}]", name(model, state), spelt(choice)),
        None => name(model, state),
    }
}
