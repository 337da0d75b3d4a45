//! The files that `check` makes of its witnesses: `--dot` and `--induced`.

use std::path::Path;

use hyperpctl::{Budget, Checker, Error, Scheduler, StateId};

use crate::terminal;

/// What the result of one property names. It may be nothing.
pub(crate) struct Witness {
    /// Each with its variable.
    pub(crate) states: Vec<(String, StateId)>,
    pub(crate) schedulers: Vec<Scheduler>,
}

/// Saves the chain that the schedulers of the first witness with any induce.
pub(crate) fn save_induced(
    witnesses: &[Witness],
    checker: &Checker,
    path: &Path,
    budget: &Budget,
) -> Result<(), Error> {
    let file = path.display();
    let mut candidates = (1..).zip(witnesses).filter(|(_, witness)| !witness.schedulers.is_empty());
    let Some((number, first)) = candidates.next() else {
        terminal::warn(format_args!("no scheduler is a witness, so {file} was not written"));
        return Ok(());
    };

    if let Err(limit) = budget.check() {
        terminal::warn(format_args!("a limit was reached, so {file} was not written"));
        return Err(limit.into());
    }
    terminal::tell(&checker.induced(&first.schedulers)?.save_with(path, budget)?);
    if candidates.next().is_some() {
        terminal::warn(format_args!(
            "several properties have schedulers; {file} has the chain of property {number}"
        ));
    }
    Ok(())
}

/// Draws what the states of the witnesses reach.
pub(crate) fn draw(witnesses: &[Witness], checker: &Checker, path: &Path) -> Result<(), Error> {
    let mut marks = Vec::new();
    for (number, witness) in (1..).zip(witnesses) {
        for (variable, state) in &witness.states {
            if witnesses.len() == 1 {
                marks.push((variable.clone(), *state));
            } else {
                marks.push((format!("{variable} of property {number}"), *state));
            }
        }
    }
    if marks.is_empty() {
        terminal::warn(format_args!("there is no witness, so {} was not written", path.display()));
        return Ok(());
    }

    // Only if all runs have one scheduler can the other choices be left out.
    let drawn = match witnesses {
        [only] if only.schedulers.len() == 1 => checker.induced(&only.schedulers)?,
        _ => checker.model().clone(),
    };
    if let Some(notice) = drawn.draw(&marks, path)? {
        terminal::tell(&[notice]);
    }
    Ok(())
}
