//! Reading files and streams within a budget.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use hyperpctl_limits::{Budget, Phase};

use crate::error::Error;

/// How many bytes are read between two looks at the budget.
const CHUNK: u64 = 1 << 24;

pub(crate) fn unreadable(name: &str, cause: &io::Error) -> Error {
    Error::in_file(name, format_args!("cannot be read: {cause}"))
}

pub(crate) fn read_file(path: &Path, budget: &Budget) -> Result<Vec<u8>, Error> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|cause| unreadable(&name, &cause))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());

    budget.enter(Phase::Reading);
    budget.reserve(size as f64, format_args!("reading {name}"))?;
    read_all(&name, file, size as usize, budget)
}

/// Reads in chunks, so that an endless stream runs into the budget.
pub(crate) fn read_all(
    name: &str,
    mut reader: impl Read,
    expected_size: usize,
    budget: &Budget,
) -> Result<Vec<u8>, Error> {
    // With one byte to spare, finding the end does not make the buffer grow.
    let mut bytes = Vec::with_capacity(expected_size + 1);
    loop {
        match reader.by_ref().take(CHUNK).read_to_end(&mut bytes) {
            Ok(0) => return Ok(bytes),
            Ok(_) => budget.report(bytes.len())?,
            Err(cause) => return Err(unreadable(name, &cause)),
        }
    }
}
