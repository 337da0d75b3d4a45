//! What has become worse from one file of results to another.

use std::fmt;
use std::path::Path;

use hyperpctl::Error;

use crate::naming::{Question, build, one_line};
use crate::records;
use crate::row::{Row, Status, three_digits};

/// Times that differ by fewer seconds than this count as equal, since starting threads varies as much.
const LEAST_DIFFERENCE: f64 = 1e-3;

/// An error is worth a word if it has grown by this factor, and is more than rounding.
const LESS_ACCURATE: f64 = 100.0;
const ROUNDING_ERROR: f64 = 1e-12;

/// How the rows of a new file differ from the same rows of an old one. It prints as a report.
#[derive(Debug)]
pub struct Comparison {
    findings: Vec<Finding>,
    /// The number of rows that are in both files.
    shared: usize,
}

#[derive(Debug)]
struct Finding {
    change: Change,
    /// The row, and its figures.
    text: String,
}

/// In the order of the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Verdict,
    Unfinished,
    Slower,
    LessAccurate,
    Unused,
    Faster,
    Finished,
    Removed,
    Added,
}

impl Change {
    fn name(self) -> &'static str {
        match self {
            Self::Verdict => "verdict changed",
            Self::Unfinished => "no longer finishes",
            Self::Slower => "slower",
            Self::LessAccurate => "less accurate",
            Self::Unused => "no longer calls its solver",
            Self::Faster => "faster",
            Self::Finished => "newly finishes",
            Self::Removed => "only in the old file",
            Self::Added => "only in the new file",
        }
    }

    fn is_regression(self) -> bool {
        matches!(self, Self::Verdict | Self::Unfinished | Self::Slower)
    }
}

impl Comparison {
    /// Compares two CSV files of results. A row is slower if even its fastest new run takes longer
    /// than its slowest old one, by more than `margin_percent` and more than a millisecond.
    pub fn of(old_csv: &Path, new_csv: &Path, margin_percent: f64) -> Result<Self, Error> {
        if !(margin_percent.is_finite() && margin_percent >= 0.0) {
            return Err(Error::input(format_args!(
                "the margin must be a percentage of at least 0, not {margin_percent}"
            )));
        }
        let old: Vec<Row> = records::read(old_csv)?;
        let new: Vec<Row> = records::read(new_csv)?;

        let mut comparison = Self { findings: Vec::new(), shared: 0 };
        for Pair { old, new } in pairs(&old, &new) {
            match (old, new) {
                (Some(old), Some(new)) => {
                    comparison.shared += 1;
                    comparison.findings.extend(difference(old, new, 1.0 + margin_percent / 100.0));
                    comparison.findings.extend(caveat(old, new));
                }
                (Some(row), None) => comparison.findings.push(Finding::lone(Change::Removed, row)),
                (None, Some(row)) => comparison.findings.push(Finding::lone(Change::Added, row)),
                (None, None) => {}
            }
        }

        if comparison.shared == 0 {
            return Err(Error::input(format_args!(
                "{} and {} have no row in common: they differ in their questions, methods or threads",
                old_csv.display(),
                new_csv.display()
            )));
        }
        comparison.findings.sort_by_key(|finding| finding.change);
        Ok(comparison)
    }

    /// Whether some row is slower, has stopped finishing or has another verdict.
    pub fn has_regressions(&self) -> bool {
        self.findings.iter().any(|finding| finding.change.is_regression())
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for finding in &self.findings {
            writeln!(out, "{}: {}", finding.change.name(), one_line(&finding.text))?;
        }
        let worse = self.findings.iter().filter(|finding| finding.change.is_regression()).count();
        write!(out, "{worse} of {} shared row(s) got worse", self.shared)
    }
}

impl Finding {
    fn lone(change: Change, row: &Row) -> Self {
        Self { change, text: row.description() }
    }
}

/// A configuration in the two files.
struct Pair<'a> {
    old: Option<&'a Row>,
    new: Option<&'a Row>,
}

/// The columns that make two rows the same. The solver's build is not among them, since a new build
/// is the usual reason to compare.
fn configuration(row: &Row) -> impl PartialEq {
    let solver = (&row.solver, &row.solver_options, row.precision, row.max_iterations);
    (Question::of(row), solver, &row.engine, &row.disabled, row.threads, &row.forced_product)
}

fn pairs<'a>(old: &'a [Row], new: &'a [Row]) -> Vec<Pair<'a>> {
    let mut pairs: Vec<Pair> = old.iter().map(|row| Pair { old: Some(row), new: None }).collect();
    let mut unpaired: Vec<&Row> = new.iter().collect();

    // Where a file has several builds of one solver, the surest sign of being the same goes first.
    let signs: [fn(&Row, &Row) -> bool; 3] = [
        |old, new| build(old) == build(new),
        |old, new| old.solver_origin == new.solver_origin,
        |_, _| true,
    ];
    for is_same_solver in signs {
        for (old, pair) in old.iter().zip(&mut pairs) {
            let is_same =
                |new: &&Row| configuration(old) == configuration(new) && is_same_solver(old, new);
            if pair.new.is_none()
                && let Some(index) = unpaired.iter().position(is_same)
            {
                pair.new = Some(unpaired.remove(index));
            }
        }
    }

    pairs.extend(unpaired.into_iter().map(|row| Pair { old: None, new: Some(row) }));
    pairs
}

/// The times of a row that finished.
#[derive(Clone, Copy)]
struct Spread {
    least: f64,
    median: f64,
    most: f64,
}

impl Spread {
    fn of(row: &Row) -> Option<Self> {
        let median = row.time()?;
        let least = row.seconds_min.unwrap_or(median);
        Some(Self { least, median, most: row.seconds_max.unwrap_or(median) })
    }

    fn is_slower_than(self, other: Self, factor: f64) -> bool {
        self.least > other.most * factor && self.least > other.most + LEAST_DIFFERENCE
    }
}

fn difference(old: &Row, new: &Row, factor: f64) -> Option<Finding> {
    let finding = |change, figures: String| {
        Some(Finding { change, text: format!("{}: {figures}", new.description()) })
    };

    let is_decided = |row: &Row| row.verdict.contains("true") || row.verdict.contains("false");
    if is_decided(old) && is_decided(new) && old.verdict != new.verdict {
        return finding(Change::Verdict, format!("{} -> {}", old.verdict, new.verdict));
    }

    let times = format!("{} -> {}", time_in_words(old), time_in_words(new));
    match (Spread::of(old), Spread::of(new)) {
        (Some(_), None) => finding(Change::Unfinished, times),
        (None, Some(_)) => finding(Change::Finished, times),
        (Some(before), Some(after)) if after.is_slower_than(before, factor) => {
            finding(Change::Slower, format!("{times}, {:.2}x", after.median / before.median))
        }
        (Some(before), Some(after)) if before.is_slower_than(after, factor) => {
            finding(Change::Faster, format!("{times}, {:.2}x", before.median / after.median))
        }
        _ => None,
    }
}

/// What makes the new time of a row mean something else than the old.
fn caveat(old: &Row, new: &Row) -> Option<Finding> {
    if old.status == Status::Ok && new.status == Status::SolverUnused {
        return Some(Finding::lone(Change::Unused, new));
    }
    let before = old.true_error?;
    let after = new.true_error?;
    if after <= ROUNDING_ERROR.max(LESS_ACCURATE * before) {
        return None;
    }
    let text = format!("{}: true error {before:.1e} -> {after:.1e}", new.description());
    Some(Finding { change: Change::LessAccurate, text })
}

/// As in `1.20 s (1.10 to 1.25)`, or else why there is no time.
fn time_in_words(row: &Row) -> String {
    match Spread::of(row) {
        Some(Spread { least, median, most }) => {
            format!(
                "{} s ({} to {})",
                three_digits(median),
                three_digits(least),
                three_digits(most)
            )
        }
        None => row.outcome(),
    }
}
