//! Calls the `hyperpctl` program, so that nothing that happens there harms the sweep.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use hyperpctl::Error;
use serde_json::Value;

/// A checker that outlives its own time limit by this much is killed.
const GRACE: Duration = Duration::from_secs(5);
const POLLING_INTERVAL: Duration = Duration::from_millis(5);

/// The `hyperpctl` program.
pub(crate) struct Checker {
    program: PathBuf,
    /// How long a call may take before it is killed.
    patience: Duration,
}

/// What a call left behind.
pub(crate) struct Reply {
    /// Absent if the process had to be killed.
    pub(crate) exit: Option<ExitStatus>,
    /// The JSON that it printed; null if there is none.
    pub(crate) answer: Value,
    /// The message with which it gave up, to pass on to the user; empty if there is none.
    pub(crate) complaint: String,
}

impl Reply {
    /// The exit status, unless a signal ended the process.
    pub(crate) fn code(&self) -> Option<i32> {
        self.exit?.code()
    }
}

impl Checker {
    /// The `program`, for calls with a time limit of `timeout` seconds.
    pub(crate) fn new(program: &Path, timeout: f64) -> Result<Self, Error> {
        if !program.is_file() {
            return Err(Error::in_file(
                program.display(),
                "the checker is not here; `cargo build --release` builds it, or name it with --checker",
            ));
        }

        // Starting from `.`, a bare name is not looked for on the search path.
        let program = Path::new(".").join(program);
        Ok(Self { program, patience: Duration::from_secs_f64(timeout) + GRACE })
    }

    /// Runs `hyperpctl COMMAND --json ARGUMENTS` to its end.
    pub(crate) fn call(&self, command: &str, arguments: &[OsString]) -> Result<Reply, Error> {
        self.run(command, arguments).map_err(|cause| {
            Error::in_file(self.program.display(), format_args!("cannot be run: {cause}"))
        })
    }

    fn run(&self, command: &str, arguments: &[OsString]) -> io::Result<Reply> {
        // Unlike a pipe, a file never blocks a process whose output nobody is reading.
        let output = tempfile::tempfile()?;
        let errors = tempfile::tempfile()?;
        let child = Command::new(&self.program)
            .args([command, "--json"])
            .args(arguments)
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(errors.try_clone()?)
            .spawn()?;

        let exit = self.wait_or_kill(child)?;
        let errors = contents(errors)?;
        Ok(Reply {
            exit,
            answer: answer_in(&contents(output)?).unwrap_or_default(),
            complaint: complaint_in(&errors).unwrap_or_default().to_owned(),
        })
    }

    fn wait_or_kill(&self, mut child: Child) -> io::Result<Option<ExitStatus>> {
        let start = Instant::now();
        loop {
            if let Some(exit) = child.try_wait()? {
                return Ok(Some(exit));
            }
            if start.elapsed() >= self.patience {
                child.kill()?;
                child.wait()?;
                return Ok(None);
            }
            std::thread::sleep(POLLING_INTERVAL);
        }
    }
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// The JSON object that ends the output. Whatever a plugin printed before it is passed over.
fn answer_in(output: &str) -> Option<Value> {
    let line = output.lines().last()?;
    let start = line.find("{\"")?;
    serde_json::from_str(&line[start..]).ok()
}

fn complaint_in(errors: &str) -> Option<&str> {
    let line_after = |prefix| errors.lines().find_map(|line| line.strip_prefix(prefix));
    line_after("error: ").or_else(|| line_after("stopped: "))
}
