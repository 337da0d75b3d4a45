//! Label files: PRISM's, which number the labels, and Storm's, which name them.

use std::io::{self, Write};

use hyperpctl_limits::Budget;
use hyperpctl_model::MarkovModel;
use hyperpctl_text::{Error, Source, quote};
use rustc_hash::FxHashMap;

use crate::common::annotations::{Annotations, LabelId};
use crate::common::lines::{Part, is_comment, lines_with_comments};
use crate::common::listing::labels_by_state;
use crate::common::words::{Number, Words};

/// How the line of a state refers to the declared labels.
enum References {
    /// As in Storm's `3 init done`.
    ByName,
    /// As in PRISM's `3: 0 2`.
    ByNumber(FxHashMap<usize, LabelId>),
}

pub(super) fn read(
    part: Part,
    states: usize,
    annotations: &mut Annotations,
    budget: &Budget,
) -> Result<(), Error> {
    let source = part.source;
    let mut lines = lines_with_comments(part.text);

    let mut opening_comments = lines.clone().take_while(|line| line.starts_with('#'));
    let references = match opening_comments.find(|line| line.eq_ignore_ascii_case("#DECLARATION")) {
        Some(start) => declare_names(source, start, &mut lines, annotations)?,
        None => {
            let line = lines.find(|line| !is_comment(line)).unwrap_or("");
            declare_numbers(source, line, annotations)?
        }
    };

    for (step, line) in lines.filter(|line| !is_comment(line)).enumerate() {
        budget.tick_unreported(step)?;
        let mut words = Words::new(source, line);
        let state = words.state(states)?;
        words.take(":");
        while !words.is_done() {
            let label = reference(source, &mut words, &references, annotations)?;
            annotations.mark(label, state);
        }
    }
    Ok(())
}

/// Reads the names up to `#END`; `start` is the line that says `#DECLARATION`.
fn declare_names<'a>(
    source: &'a Source,
    start: &str,
    lines: &mut impl Iterator<Item = &'a str>,
    annotations: &mut Annotations,
) -> Result<References, Error> {
    for line in lines {
        if line.eq_ignore_ascii_case("#END") {
            return Ok(References::ByName);
        }
        let mut words = Words::new(source, line);
        while !words.is_done() {
            annotations.declare_label(&words.label()?);
        }
    }
    Err(source.error_at(start, "this declaration has no `#END`"))
}

/// Reads a line such as `0="init" 1="done"`.
fn declare_numbers(
    source: &Source,
    line: &str,
    annotations: &mut Annotations,
) -> Result<References, Error> {
    let mut labels = FxHashMap::default();
    let mut words = Words::new(source, line);
    while !words.is_done() {
        let Number { value, digits } = words.number("a declaration such as `0=\"init\"`")?;
        words.require("=")?;
        let label = annotations.declare_label(&words.name("a label in quotes")?);
        if labels.insert(value, label).is_some() {
            return Err(source.error_at(digits, "two labels have this number"));
        }
    }
    Ok(References::ByNumber(labels))
}

/// Reads the name or the number of a declared label.
fn reference(
    source: &Source,
    words: &mut Words,
    references: &References,
    annotations: &Annotations,
) -> Result<LabelId, Error> {
    let start = words.rest();
    let label = match references {
        References::ByName => annotations.find_label(&words.label()?),
        References::ByNumber(labels) => {
            labels.get(&words.number("a label's number")?.value).copied()
        }
    };
    label.ok_or_else(|| {
        let written = words.since(start);
        source.error_at(written, format_args!("the label {written:.60} is not declared"))
    })
}

pub(super) fn write(model: &MarkovModel, out: &mut dyn Write) -> io::Result<()> {
    let mut declarations = Vec::new();
    for (number, label) in model.labels().iter().enumerate() {
        declarations.push(format!("{number}={}", quote(&label.name)));
    }
    writeln!(out, "{}", declarations.join(" "))?;

    for (state, labels) in labels_by_state(model).iter().enumerate() {
        if labels.is_empty() {
            continue;
        }
        write!(out, "{state}:")?;
        for label in labels {
            write!(out, " {label}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}
