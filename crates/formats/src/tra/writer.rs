//! Writing a model as PRISM exports it: the `.tra`, and the files that go with it.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use hyperpctl_limits::Budget;
use hyperpctl_model::MarkovModel;
use hyperpctl_text::Error;

use super::rew::Rewarded;
use super::{lab, rew, reward_paths, sta, transitions};
use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::file_name::companion;
use crate::common::limited::write_within;
use crate::common::listed_rewards::ListedRewards;
use crate::common::listing::has_stored_variables;

/// Writes the content of a file.
type Fill<'a> = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + 'a>;

/// What to write to one file of a set.
struct Planned<'a> {
    path: PathBuf,
    fill: Fill<'a>,
}

impl<'a> Planned<'a> {
    fn new(path: PathBuf, fill: impl Fn(&mut dyn Write) -> io::Result<()> + 'a) -> Self {
        Self { path, fill: Box::new(fill) }
    }
}

/// Writes the `.tra` and the files that go with it. Any that stand there already would be read with
/// the new model. So a `.sta` is replaced even by an empty one, and other reward files are removed.
pub(crate) fn write(
    model: &MarkovModel,
    rewards: &[ListedRewards],
    path: &Path,
    budget: &Budget,
) -> Result<(), Error> {
    let mut files = vec![Planned::new(path.to_owned(), |out| transitions::write(model, out))];

    let lab_path = companion(path, "lab")?.unwrap_or_else(|| path.with_extension("lab"));
    files.push(Planned::new(lab_path, |out| lab::write(model, out)));

    let mut sta_path = companion(path, "sta")?;
    if sta_path.is_none() && has_stored_variables(model) {
        sta_path = Some(path.with_extension("sta"));
    }
    if let Some(sta_path) = sta_path {
        files.push(Planned::new(sta_path, |out| sta::write(model, out)));
    }

    for (index, structure) in rewards.iter().enumerate() {
        for rewarded in [Rewarded::States, Rewarded::Transitions] {
            let path = reward_paths::to_write(path, index, rewards.len(), rewarded);
            files.push(Planned::new(path, move |out| {
                rew::write(structure, rewarded, ChoiceMatrix::of(model), out)
            }));
        }
    }

    let mut stale: Vec<PathBuf> =
        reward_paths::beside(path).into_iter().map(|found| found.path).collect();
    stale.retain(|old| files.iter().all(|file| file.path != *old));
    replace_together(&files, &stale, budget)
}

/// Writes `files` and removes the `stale` ones. The calls are nested so that all the files are
/// drafted before any is replaced or removed.
fn replace_together(files: &[Planned], stale: &[PathBuf], budget: &Budget) -> Result<(), Error> {
    let Some((file, others)) = files.split_first() else {
        for path in stale {
            fs::remove_file(path).map_err(|cause| {
                Error::in_file(path.display(), format_args!("cannot be removed: {cause}"))
            })?;
        }
        return Ok(());
    };

    write_within(&file.path, budget, |out| {
        (file.fill)(out)?;
        out.flush()?;
        replace_together(others, stale, budget).map_err(io::Error::other)
    })
}
