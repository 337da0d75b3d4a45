//! Writes a model in the format that a path's extension names.

use std::path::Path;

use hyperpctl_limits::Budget;
use hyperpctl_model::{MarkovModel, Notice};
use hyperpctl_text::Error;

use crate::common::limited::write_within;
use crate::common::listed_rewards::{self, ListedRewards};
use crate::losses::losses;
use crate::output::{Output, extension_of};
use crate::{dot, drn, dtmc, json, table, tra};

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
        Output::Dtmc => write_within(path, budget, |out| dtmc::write(model, rewards, out)),
        Output::Json => write_within(path, budget, |out| json::write(model, rewards, out)),
        Output::Tra => tra::write(model, rewards, path, budget),
        Output::Drn => write_within(path, budget, |out| drn::write(model, rewards, out)),
        Output::Table { delimiter } => {
            write_within(path, budget, |out| table::write(model, delimiter, out))
        }
        Output::Dot => write_within(path, budget, |out| dot::write(model, rewards, out)),
    }
}
