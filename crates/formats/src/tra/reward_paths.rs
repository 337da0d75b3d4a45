//! Which files beside a `.tra` hold its rewards, as their names tell.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::rew::Rewarded;
use crate::common::file_name::{FileName, neighbours};

/// What a file's name has between the model's stem and its own ending. The two files of one
/// structure have the same tag, and structures are ordered by their tags.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tag {
    /// `die.srew`, `die.state.rew`
    None,
    /// `die2.srew`, as PRISM numbers the structures.
    Appended(usize),
    /// `die.2.srew`
    Numbered(usize),
    /// `die.flips.state.rew`
    Named(String),
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct RewardPath {
    pub(super) tag: Tag,
    pub(super) rewarded: Rewarded,
    /// Whether it is named as Storm's files are.
    pub(super) is_storms: bool,
    pub(super) path: PathBuf,
}

/// The reward files of the model at `path`, in order.
pub(super) fn beside(path: &Path) -> Vec<RewardPath> {
    let stem = FileName::of(path).stem;
    let neighbours: Vec<_> =
        neighbours(path).into_iter().map(|path| (FileName::of(&path), path)).collect();

    // With `die2.tra` in the folder, `die2.srew` belongs to that model and not to `die.tra`.
    let mut other_models = BTreeSet::new();
    for (name, _) in &neighbours {
        if matches!(name.extension.as_str(), "tra" | "pexp") && name.stem != stem {
            other_models.insert(name.stem.as_str());
        }
    }

    let mut found = Vec::new();
    for (name, path) in &neighbours {
        let is_storms = name.extension == "rew";
        if let Some((base, rewarded)) = split_ending(name)
            && !other_models.contains(base)
            && let Some(tag) = base.strip_prefix(&stem).and_then(|rest| tag(rest, is_storms))
            && path.is_file()
        {
            found.push(RewardPath { tag, rewarded, is_storms, path: path.clone() });
        }
    }
    found.sort();
    keep_unbroken_numbering(&mut found);
    found
}

/// The name without the ending of a reward file, and what that ending says.
fn split_ending(name: &FileName) -> Option<(&str, Rewarded)> {
    match name.extension.as_str() {
        "srew" => Some((&name.stem, Rewarded::States)),
        "trew" => Some((&name.stem, Rewarded::Transitions)),
        "rew" => {
            let (base, kind) = name.stem.rsplit_once('.')?;
            match kind.to_ascii_lowercase().as_str() {
                "state" => Some((base, Rewarded::States)),
                "trans" | "tra" => Some((base, Rewarded::Transitions)),
                _ => None,
            }
        }
        _ => None,
    }
}

fn tag(text: &str, may_be_name: bool) -> Option<Tag> {
    if text.is_empty() {
        return Some(Tag::None);
    }
    let Some(word) = text.strip_prefix('.') else {
        return number(text).map(Tag::Appended);
    };
    match number(word) {
        Some(number) => Some(Tag::Numbered(number)),
        None if may_be_name && !word.contains('.') => Some(Tag::Named(word.to_owned())),
        None => None,
    }
}

fn number(text: &str) -> Option<usize> {
    text.parse().ok().filter(|number: &usize| number.to_string() == text)
}

/// PRISM counts from 1 without a gap, so a lone `die15.srew` is none of the files of `die.tra`.
fn keep_unbroken_numbering(sorted: &mut Vec<RewardPath>) {
    let mut last = 0;
    sorted.retain(|file| {
        let Tag::Appended(number) = file.tag else { return true };
        if number == last + 1 {
            last = number;
        }
        number == last && number > 0
    });
}

/// Where to write a list of the structure at this `index`, of `count`, for the model at `path`.
///
/// The number follows a point. With PRISM's `die2.srew`, writing `die2.tra` next would destroy it.
pub(super) fn to_write(path: &Path, index: usize, count: usize, rewarded: Rewarded) -> PathBuf {
    let extension = match rewarded {
        Rewarded::States => "srew",
        Rewarded::Transitions => "trew",
    };
    match count {
        1 => path.with_extension(extension),
        _ => path.with_extension(format!("{}.{extension}", index + 1)),
    }
}
