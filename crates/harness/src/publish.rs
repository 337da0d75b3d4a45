//! The files in the results folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use hyperpctl::Error;
use hyperpctl_text::{Source, make_folder, write_whole};

use crate::journal::Entry;
use crate::naming::Question;
use crate::plot::{Results, Versus};
use crate::row::{Row, Status};
use crate::setup::Setup;
use crate::tables::Table;
use crate::{convergence, machine, plot, records};

/// What a table of results shows.
#[derive(Debug)]
#[non_exhaustive]
pub struct Published {
    /// The table, for a terminal.
    pub table: String,
    /// The questions that got different verdicts.
    pub disagreements: Vec<String>,
    /// The rows whose input the checker refused.
    pub errors: Vec<String>,
}

/// Writes all files of the experiment `name`.
pub(crate) fn publish(
    name: &str,
    config: &Source,
    fingerprint: &str,
    setup: &Setup,
    entries: &[Entry],
) -> Result<Published, Error> {
    make_folder(&setup.results)?;
    let csv = setup.results.join(format!("{name}.csv"));
    let rows: Vec<Row> = entries.iter().map(|entry| entry.row.clone()).collect();
    records::write(&csv, &rows)?;

    let machines: BTreeSet<_> = entries.iter().map(|entry| &entry.machine).collect();
    let provenance = serde_json::json!({
        "version": 1,
        "hyperpctl": env!("CARGO_PKG_VERSION"),
        "commit": machine::commit(&setup.checker),
        "fingerprint": fingerprint,
        "machines": machines,
        "added_solvers": setup.solvers,
        "config": config.text(),
    });
    write_whole(&csv.with_extension("meta.json"), |out| writeln!(out, "{provenance:#}"))?;

    report(&csv)
}

/// Writes the Markdown table, the LaTeX table and the plots beside a CSV file of results.
pub fn report(csv: &Path) -> Result<Published, Error> {
    let rows: Vec<Row> = records::read(csv)?;
    let residuals = convergence::read_beside(csv)?;

    let table = Table::of(&rows);
    write_beside(csv, ".md", &table.markdown())?;
    write_beside(csv, ".tex", &table.latex())?;

    let results = Results::of(&rows);
    write_beside(csv, ".svg", &plot::times(&results)?)?;
    write_beside(csv, "-cactus.svg", &plot::cactus(&results)?)?;
    if let Some(versus) = Versus::default_pair(&results) {
        write_beside(csv, "-profile.svg", &plot::profile(&results)?)?;
        write_versus(csv, &versus)?;
    }
    if !residuals.is_empty() {
        write_beside(csv, "-convergence.svg", &plot::convergence(&residuals)?)?;
    }

    Ok(Published {
        table: table.plain(),
        disagreements: disagreements(&rows),
        errors: errors(&rows),
    })
}

/// Writes the plot of method `a` against method `b` beside a CSV file of results, and gives its path.
/// The methods are named as in the legends.
pub fn plot_versus(csv: &Path, a: &str, b: &str) -> Result<PathBuf, Error> {
    let rows: Vec<Row> = records::read(csv)?;
    let results = Results::of(&rows);
    let versus =
        Versus::named(&results, a, b).map_err(|cause| Error::in_file(csv.display(), cause))?;
    write_versus(csv, &versus)
}

fn write_versus(csv: &Path, versus: &Versus) -> Result<PathBuf, Error> {
    write_beside(csv, &format!("-{}.svg", versus.file_name()), &versus.svg()?)
}

/// Writes the file that has `ending` in place of the extension of `csv`.
fn write_beside(csv: &Path, ending: &str, text: &str) -> Result<PathBuf, Error> {
    let mut name = csv.file_stem().unwrap_or_default().to_owned();
    name.push(ending);

    let path = csv.with_file_name(name);
    write_whole(&path, |out| out.write_all(text.as_bytes()))?;
    Ok(path)
}

fn errors(rows: &[Row]) -> Vec<String> {
    let refused = rows.iter().filter(|row| row.status == Status::Error);
    refused.map(|row| format!("{}: {}", row.description(), row.detail)).collect()
}

fn disagreements(rows: &[Row]) -> Vec<String> {
    let mut answers = BTreeMap::<Question, Vec<&Row>>::new();
    for row in rows {
        answers.entry(Question::of(row)).or_default().push(row);
    }

    let mut disagreements = Vec::new();
    for rows in answers.values() {
        // A row whose repetitions disagree has both words in its verdict.
        let saying = |verdict: &str| rows.iter().find(|row| row.verdict.contains(verdict));
        if let Some(holds) = saying("true")
            && let Some(fails) = saying("false")
        {
            let holds = holds.description();
            let fails = fails.description();
            disagreements.push(format!("true for {holds}, but false for {fails}"));
        }
    }
    disagreements
}
