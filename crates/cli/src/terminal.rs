//! Standard error: warnings, errors and the progress line.

use std::fmt::Display;
use std::io::Write;
use std::sync::OnceLock;

use anstyle::{AnsiColor, Style};
use hyperpctl::{Error, Notice, Phase, Progress};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::status::Status;

pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(crate) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();

static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

/// Users' text, without the characters that would steer a terminal.
pub(crate) fn visible(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// The words of `text`, with one blank between each two.
pub(crate) fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Takes the progress line away while `write` writes to the terminal.
pub(crate) fn beside_progress<T>(write: impl FnOnce() -> T) -> T {
    match PROGRESS.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// The `subject` comes last, so that a narrow terminal cuts off only that.
pub(crate) fn show_progress(progress: Progress, subject: &str) {
    let bar = PROGRESS.get_or_init(|| {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
        ProgressBar::new_spinner().with_style(style.expect("the template is valid"))
    });

    let phase = progress.phase;
    let subject = visible(subject);
    if let Some(share) = share_ruled_out(progress) {
        bar.set_message(format!("{phase}: {share}{subject}"));
    } else if progress.unit.is_empty() {
        bar.set_message(format!("{phase}{subject}"));
    } else {
        let count = HumanCount(progress.count);
        bar.set_message(format!("{phase}: {count} {}{subject}", progress.unit));
    }
    bar.tick();
}

/// How far a search through schedulers has come, if that is the `progress`.
pub(crate) fn share_ruled_out(progress: Progress) -> Option<String> {
    let percent = progress.count as f64 / 1e4;
    (progress.kind == Phase::SchedulerSearch).then(|| format!("{percent:.4}% ruled out"))
}

pub(crate) fn end_progress() {
    if let Some(bar) = PROGRESS.get() {
        bar.finish_and_clear();
    }
}

/// Writes a line. If standard error is closed, there is nowhere to say so.
fn write_line(style: Style, prefix: &str, message: impl Display) {
    let message = visible(&message.to_string());
    _ = beside_progress(|| writeln!(anstream::stderr(), "{style}{prefix}{style:#}{message}"));
}

pub(crate) fn say(message: impl Display) {
    write_line(Style::new(), "", message);
}

pub(crate) fn warn(message: impl Display) {
    write_line(DOUBTFUL, "warning: ", message);
}

pub(crate) fn tell(notices: &[Notice]) {
    for notice in notices {
        match notice {
            Notice::Warning(text) => warn(text),
            other => say(other),
        }
    }
}

/// Reports an error, and gives the status that goes with it.
pub(crate) fn fail(error: &Error) -> Status {
    match error {
        Error::Limit(_) => {
            write_line(DOUBTFUL, "stopped: ", error);
            Status::Undecided
        }
        _ => {
            write_line(BAD, "error: ", error);
            Status::BadInput
        }
    }
}
