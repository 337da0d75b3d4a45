//! Writes a model in the format that a path's extension names.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use hyperpctl_limits::Budget;
use hyperpctl_model::{MarkovModel, Notice};
use hyperpctl_text::{Error, write_whole};

use crate::choice_matrix::ChoiceMatrix;
use crate::file_name::companion;
use crate::listed_rewards::{self, ListedRewards};
use crate::listing::has_stored_variables;
use crate::losses::losses;
use crate::output::{Output, extension_of};
use crate::rew::Rewarded;
use crate::{dot, drn_writer, dtmc_writer, json_writer, lab, rew, reward_paths, sta, table, tra};

/// Each structure has two files, and all files are open at once while they are drafted.
const MAX_STRUCTURES_BESIDE: usize = 200;

/// Refuses a `path` whose extension names no format that [`save`] writes.
pub fn validate_output(path: &Path) -> Result<(), Error> {
    Output::of(path)?;
    Ok(())
}

/// Writes `model` as `.dtmc` or `.mdp`, `.json`, `.tra` (with `.lab`, `.sta`, `.srew` and `.trew`),
/// `.drn`, `.csv`, `.tsv` or `.dot`, and tells what that format cannot hold.
pub fn save(model: &MarkovModel, path: &Path, budget: &Budget) -> Result<Vec<Notice>, Error> {
    let output = Output::of(path)?;
    if output == Output::Tra && model.reward_structures().len() > MAX_STRUCTURES_BESIDE {
        let message = "this passes the limit of 200 reward structures beside a .tra file";
        return Err(Error::in_file(path.display(), message));
    }

    let mut notices = Vec::new();
    let rewards = match output {
        Output::Table { .. } => Vec::new(),
        _ => listed_rewards::list(model, &mut notices, budget)?,
    };
    if let Err(error) = write(model, &rewards, output, path, budget) {
        // A limit arrives here as a failure to write, but it is not the file's fault.
        budget.check()?;
        return Err(error);
    }

    let extension = extension_of(path);
    let warning = |loss| Notice::Warning(format!("a .{extension} file does not hold {loss}"));
    notices.extend(losses(model, output).into_iter().map(warning));
    Ok(notices)
}

fn write(
    model: &MarkovModel,
    rewards: &[ListedRewards],
    output: Output,
    path: &Path,
    budget: &Budget,
) -> Result<(), Error> {
    match output {
        Output::Dtmc => write_within(path, budget, |out| dtmc_writer::write(model, rewards, out)),
        Output::Json => write_within(path, budget, |out| json_writer::write(model, rewards, out)),
        Output::Tra => write_with_companions(model, rewards, path, budget),
        Output::Drn => write_within(path, budget, |out| drn_writer::write(model, rewards, out)),
        Output::Table { delimiter } => {
            write_within(path, budget, |out| table::write(model, delimiter, out))
        }
        Output::Dot => write_within(path, budget, |out| dot::write(model, rewards, out)),
    }
}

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
fn write_with_companions(
    model: &MarkovModel,
    rewards: &[ListedRewards],
    path: &Path,
    budget: &Budget,
) -> Result<(), Error> {
    let mut files = vec![Planned::new(path.to_owned(), |out| tra::write(model, out))];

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

/// Writes the file whole, unless a limit is reached first.
fn write_within(
    path: &Path,
    budget: &Budget,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    write_whole(path, |out| {
        // Behind a buffer, the budget is asked once for many small writes.
        let mut buffered = BufWriter::new(Limited { out, budget });
        fill(&mut buffered)?;
        buffered.flush()
    })
}

/// A writer that fails once a limit is reached.
struct Limited<'a> {
    out: &'a mut dyn Write,
    budget: &'a Budget,
}

impl Write for Limited<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.budget.check().map_err(io::Error::other)?;
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
