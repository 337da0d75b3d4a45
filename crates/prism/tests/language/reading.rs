//! Reading a program, and showing what came of it.

use hyperpctl_limits::Budget;
use hyperpctl_model::{MarkovModel, Rules, State};
use hyperpctl_text::{Error, Source};

pub(crate) fn read_with(
    text: &str,
    constants: &[(&str, &str)],
    rules: Rules,
) -> Result<MarkovModel, Error> {
    let constants: Vec<_> =
        constants.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())).collect();
    hyperpctl_prism::read(&Source::new("m.pm", text), &constants, rules, 1, &Budget::default())
}

#[track_caller]
pub(crate) fn read(text: &str) -> MarkovModel {
    read_with(text, &[], Rules::default()).unwrap()
}

/// The message with which `text` is refused.
#[track_caller]
pub(crate) fn refusal(text: &str) -> String {
    read_with(text, &[], Rules::default()).unwrap_err().to_string()
}

#[track_caller]
pub(crate) fn assert_says(message: &str, part: &str) {
    assert!(message.contains(part), "{message:?} lacks {part:?}");
}

pub(crate) fn notices(model: &MarkovModel) -> String {
    model.notices().iter().map(|notice| format!("{notice}\n")).collect()
}

/// The values of the variables in `state`, with commas between them.
pub(crate) fn valuation(model: &MarkovModel, state: State) -> String {
    let values: Vec<_> = model.values_of(state).map(|(_, value)| value.to_string()).collect();
    values.join(",")
}

/// The distribution after the first state, as `values:probability` for each successor.
pub(crate) fn first_step(model: &MarkovModel) -> String {
    let chain = model.chain();
    let mut row = Vec::new();
    for (to, weight) in chain.row(0) {
        row.push(format!("{}:{}", valuation(model, to), chain.exact(weight)));
    }
    row.sort();
    row.join(" ")
}
