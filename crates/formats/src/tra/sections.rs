//! The sections of PRISM's one-file export, which start at comments such as `# Labels`.

use hyperpctl_text::{Error, Source};

use super::rew::Rewarded;
use crate::common::lines::{has_content, lines};
use crate::common::words::Words;

/// The parts of a file. Without headings, all of it is transitions.
pub(super) struct Sections<'a> {
    /// The model's type, as in the heading `# Transitions (DTMC)`.
    pub(super) model_type: Option<&'a str>,
    pub(super) transitions: &'a str,
    pub(super) labels: &'a str,
    pub(super) states: &'a str,
    pub(super) rewards: Vec<RewardSection<'a>>,
}

/// One list of rewards.
pub(super) struct RewardSection<'a> {
    pub(super) title: &'a str,
    pub(super) rewarded: Rewarded,
    /// It starts with the heading that names the structure, if there is one.
    pub(super) text: &'a str,
}

#[derive(Clone, Copy, PartialEq)]
enum Topic {
    Transitions,
    Labels,
    States,
    RewardStructure,
    Rewards(Rewarded),
}

struct Heading<'a> {
    /// The offset of its `#` in the file.
    start: usize,
    title: &'a str,
    topic: Topic,
}

impl<'a> Sections<'a> {
    pub(super) fn of(source: &'a Source) -> Result<Self, Error> {
        let text = source.text();
        let headings = headings(source);
        let start_of = |index: usize| headings.get(index).map_or(text.len(), |next| next.start);

        let transitions = &text[..start_of(0)];
        let mut sections =
            Self { model_type: None, transitions, labels: "", states: "", rewards: Vec::new() };
        for (index, heading) in headings.iter().enumerate() {
            let (section, name) = match heading.topic {
                Topic::Transitions => {
                    sections.model_type = heading.title.split(['(', ')']).nth(1).map(str::trim);
                    (&mut sections.transitions, "transitions")
                }
                Topic::Labels => (&mut sections.labels, "labels"),
                Topic::States => (&mut sections.states, "states"),
                Topic::RewardStructure => continue,
                Topic::Rewards(rewarded) => {
                    let start = match headings[..index].last() {
                        Some(before) if before.topic == Topic::RewardStructure => before.start,
                        _ => heading.start,
                    };
                    let text = &text[start..start_of(index + 1)];
                    if has_content(text) {
                        sections.rewards.push(RewardSection {
                            title: heading.title,
                            rewarded,
                            text,
                        });
                    }
                    continue;
                }
            };
            if has_content(section) {
                let message = format!("the file has {name} already");
                return Err(source.error_at(heading.title, message));
            }
            *section = &text[heading.start..start_of(index + 1)];
        }
        Ok(sections)
    }
}

/// The comments that divide the file.
fn headings(source: &Source) -> Vec<Heading<'_>> {
    let text = source.text();
    let hashes = memchr::memchr_iter(b'#', text.as_bytes());
    let mut headings: Vec<Heading> = hashes.filter_map(|start| heading_at(text, start)).collect();
    if headings.iter().any(|heading| heading.topic == Topic::Transitions) {
        return headings;
    }

    // The transitions have no heading here, so a `# states` among them may be a mere comment. They
    // end at the first heading that comes after some content, and before what is no transition.
    let mut has_begun = false;
    let mut previous_start = 0;
    for (index, heading) in headings.iter().enumerate() {
        has_begun |= has_content(&text[previous_start..heading.start]);
        previous_start = heading.start;

        let end = headings.get(index + 1).map_or(text.len(), |next| next.start);
        if has_begun && starts_section(source, &text[heading.start..end]) {
            // The heading that names a reward structure has no content of its own.
            let is_named = index > 0
                && headings[index - 1].topic == Topic::RewardStructure
                && !has_content(&text[headings[index - 1].start..heading.start]);
            return headings.split_off(index - usize::from(is_named));
        }
    }
    Vec::new()
}

/// The heading that the `#` at `start` begins, if it begins one.
fn heading_at(text: &str, start: usize) -> Option<Heading<'_>> {
    let before = text[..start].trim_end_matches([' ', '\t']);
    if !before.is_empty() && !before.ends_with('\n') {
        return None;
    }

    let title = text[start + 1..].split('\n').next()?.trim_ascii();
    let without_details = title.split(['(', '"']).next()?.to_ascii_lowercase();
    let words: Vec<&str> = without_details.split_ascii_whitespace().collect();
    let topic = match words[..] {
        ["transitions"] => Topic::Transitions,
        ["labels"] => Topic::Labels,
        ["states"] => Topic::States,
        ["reward", "structure"] => Topic::RewardStructure,
        ["state", "rewards"] => Topic::Rewards(Rewarded::States),
        ["transition", "rewards"] => Topic::Rewards(Rewarded::Transitions),
        _ => return None,
    };
    Some(Heading { start, title, topic })
}

/// Whether `text` starts as states do, with `(x,y)`, as labels do, with `0="init"`, or as rewards
/// do, with two counts.
fn starts_section(source: &Source, text: &str) -> bool {
    let Some(line) = lines(text).next() else { return false };
    let mut words = Words::new(source, line);
    if words.take("(") {
        return true;
    }
    if words.number("a number").is_err() {
        return false;
    }
    words.take("=") || (words.number("a number").is_ok() && words.is_done())
}
