//! Writing a file within the limits of time and memory.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use hyperpctl_limits::Budget;
use hyperpctl_text::{Error, write_whole};

/// Writes the file whole, unless a limit is reached first.
pub(crate) fn write_within(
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
