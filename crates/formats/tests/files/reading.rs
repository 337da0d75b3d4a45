//! Reading files from a folder, and showing what came of it.

use std::fs;

use hyperpctl_formats::{ReadOptions, load};
use hyperpctl_limits::Budget;
use hyperpctl_model::MarkovModel;
use hyperpctl_text::Error;

/// The name and text of each file in a folder. The first is the model.
pub(crate) type Files<'a> = &'a [(&'a str, &'a str)];

/// Reads `files` after saving each as `encode` says.
pub(crate) fn read_saved(
    files: Files,
    encode: fn(&str) -> Vec<u8>,
    options: &ReadOptions,
) -> Result<MarkovModel, Error> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), encode(text)).unwrap();
    }
    let (model, _) = files[0];
    load(&folder.path().join(model), options, &Budget::default())
}

pub(crate) fn read_with(files: Files, options: &ReadOptions) -> Result<MarkovModel, Error> {
    read_saved(files, |text| text.into(), options)
}

#[track_caller]
pub(crate) fn read(files: Files) -> MarkovModel {
    read_with(files, &ReadOptions::default()).unwrap()
}

/// Each transition, as `from>to:probability`.
pub(crate) fn transitions(model: &MarkovModel) -> String {
    let chain = model.chain();
    let mut entries = Vec::new();
    for (from, to, weight) in chain.entries() {
        entries.push(format!("{from}>{to}:{}", chain.exact(weight)));
    }
    entries.join(" ")
}

/// Each label, as `name[states]`.
pub(crate) fn labels(model: &MarkovModel) -> String {
    let labels: Vec<_> =
        model.labels().iter().map(|label| format!("{}{:?}", label.name, label.states)).collect();
    labels.join(" ")
}

/// Each state's variables, as `name=value`.
pub(crate) fn values(model: &MarkovModel) -> String {
    let mut values = Vec::new();
    for state in 0..model.chain().states() {
        for (name, value) in model.values_of(state as u32) {
            values.push(format!("{name}={value}"));
        }
    }
    values.join(" ")
}
