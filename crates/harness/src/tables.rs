//! Rows as tables for a terminal, for Markdown and for LaTeX.

use crate::latex;
use crate::naming::{Question, constants, grouped, one_line, solver_names, varies};
use crate::row::{Row, Status, three_digits};

/// The characters in a line of a page that is turned on its side.
const LANDSCAPE_WIDTH: usize = 130;
/// A column is not padded beyond this many characters.
const MAX_WIDTH: usize = 200;

#[derive(Clone, Copy)]
enum Alignment {
    Left,
    Right,
}

struct Column {
    alignment: Alignment,
    /// The title first.
    cells: Vec<String>,
    /// Whether LaTeX leaves it out, since a page is narrow.
    is_detail: bool,
}

impl Column {
    fn new(title: &str, alignment: Alignment, values: impl Iterator<Item = String>) -> Self {
        let mut cells = vec![title.to_owned()];
        cells.extend(values.map(|value| one_line(&value)));
        Self { alignment, cells, is_detail: false }
    }

    fn text(title: &str, rows: &[Row], cell: fn(&Row) -> String) -> Self {
        Self::new(title, Alignment::Left, rows.iter().map(cell))
    }

    fn number(title: &str, rows: &[Row], cell: fn(&Row) -> String) -> Self {
        Self::new(title, Alignment::Right, rows.iter().map(cell))
    }

    fn detail(self) -> Self {
        Self { is_detail: true, ..self }
    }

    fn varies(&self) -> bool {
        varies(self.cells[1..].iter())
    }

    fn is_filled(&self) -> bool {
        self.cells[1..].iter().any(|cell| !cell.is_empty())
    }
}

/// The columns that say what was asked.
fn question_columns(rows: &[Row]) -> Vec<Column> {
    let mut columns = vec![Column::text("family", rows, |row| row.family.clone())];

    let constants = Column::text("constants", rows, |row| constants(row).to_owned());
    if constants.is_filled() {
        columns.push(constants);
    }
    if only_size_tells_apart(rows) {
        columns.push(Column::text("size", rows, |row| row.size.clone()));
    }
    if varies(rows.iter().filter_map(|row| row.seed)) {
        columns.push(Column::number("seed", rows, |row| optional(row.seed)));
    }
    columns.push(Column::number("states", rows, |row| optional(row.states)));

    let formulas = [
        Column::text("formula", rows, |row| row.formula.clone()),
        Column::number("quantifiers", rows, |row| row.quantifiers.to_string()),
    ];
    columns.extend(formulas.into_iter().filter(Column::varies));
    columns
}

/// Whether two sizes of a family have as many states, or both have none that is known.
fn only_size_tells_apart(rows: &[Row]) -> bool {
    let alike = grouped(rows, |row| (Question { size: "", ..Question::of(row) }, row.states));
    alike.iter().any(|rows| varies(rows.iter().map(|row| &row.size)))
}

/// The columns in which the methods differ.
fn method_columns(rows: &[Row]) -> Vec<Column> {
    let mut columns = vec![
        Column::text("engine", rows, |row| row.engine.clone()),
        Column::new("solver", Alignment::Left, solver_names(rows).into_iter()),
        Column::text("disabled", rows, |row| row.disabled.clone()),
        Column::number("threads", rows, |row| row.threads.to_string()),
        Column::text("forced", rows, |row| row.forced_product.clone()),
        Column::number("precision", rows, |row| {
            optional(row.precision.map(|it| format!("{it:e}")))
        }),
        Column::number("cap", rows, |row| optional(row.max_iterations)),
    ];
    columns.retain(Column::varies);
    columns
}

/// The columns that say how the rows ended, and what they took.
fn outcome_columns(rows: &[Row]) -> Vec<Column> {
    let mut columns = vec![
        Column::text("verdict", rows, |row| row.verdict.clone()),
        Column::number("seconds", rows, Row::time_or_outcome),
    ];
    let iterations = Column::number("iterations", rows, |row| optional(row.iterations));
    let memory = Column::number("MB", rows, |row| optional(row.peak_mb.map(f64::round)));

    if !counts_solver_work(rows) {
        columns.extend([iterations, memory]);
        return columns;
    }

    let work = [
        Column::number("solver s", rows, solver_seconds),
        Column::number("build s", rows, |row| optional(row.build_seconds.map(three_digits)))
            .detail(),
        Column::number("certify s", rows, |row| optional(row.certify_seconds.map(three_digits)))
            .detail(),
        Column::number("unknowns", rows, |row| optional(row.unknowns)),
        Column::text("product", rows, |row| row.product.clone()).detail(),
        iterations,
        Column::number("matvecs", rows, |row| optional(row.matvecs)).detail(),
        Column::number("true error", rows, |row| {
            optional(row.true_error.map(|it| format!("{it:.1e}")))
        }),
        memory.detail(),
    ];
    columns.extend(work.into_iter().filter(Column::is_filled));
    columns
}

/// Whether the file tells the named solver's work from the rest, which one of version 0.1.0 does not.
fn counts_solver_work(rows: &[Row]) -> bool {
    rows.iter().any(|row| {
        row.solver_calls.is_some() || row.true_error.is_some() || row.status == Status::SolverUnused
    })
}

/// The time in the solver, if it gave the answer.
fn solver_seconds(row: &Row) -> String {
    match row.status {
        Status::Ok if row.solver_calls != Some(0) => optional(row.solve_seconds.map(three_digits)),
        Status::SolverUnused => row.outcome(),
        _ => String::new(),
    }
}

fn optional(value: Option<impl ToString>) -> String {
    match value {
        Some(value) => value.to_string(),
        None => String::new(),
    }
}

/// The texts of a table.
pub(crate) struct Table {
    columns: Vec<Column>,
    /// The number of rows, and one for the titles.
    height: usize,
    counts_solver_work: bool,
}

impl Table {
    pub(crate) fn of(rows: &[Row]) -> Self {
        let mut columns = question_columns(rows);
        columns.extend(method_columns(rows));
        columns.extend(outcome_columns(rows));
        Self { columns, height: rows.len() + 1, counts_solver_work: counts_solver_work(rows) }
    }

    pub(crate) fn plain(&self) -> String {
        let lines = self.lines(str::to_owned, "  ");
        lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
    }

    pub(crate) fn markdown(&self) -> String {
        let mut rules = Vec::new();
        for column in &self.columns {
            rules.push(match column.alignment {
                Alignment::Left => "---",
                Alignment::Right => "--:",
            });
        }

        let mut lines = self.lines(escape_markdown, " | ");
        lines.insert(1, rules.join(" | "));
        lines.iter().map(|line| format!("| {line} |\n")).collect()
    }

    pub(crate) fn latex(&self) -> String {
        let columns: Vec<&Column> =
            self.columns.iter().filter(|column| !column.is_detail).collect();
        let mut letters = String::new();
        for column in &columns {
            letters.push(match column.alignment {
                Alignment::Left => 'l',
                Alignment::Right => 'r',
            });
        }

        if self.stays_a_bare_tabular() {
            let lines = self.lines(latex::escape, " & ");
            let tabular = latex::tabular(&letters, &lines[0], &lines[1..]);
            return format!("% Needs \\usepackage{{booktabs}}.\n{tabular}");
        }

        let mut lines = Vec::new();
        for index in 0..self.height {
            lines.push(
                columns.iter().map(|column| column.cells[index].as_str()).collect::<Vec<_>>(),
            );
        }
        latex::fitted_table(&letters, &lines[0], &lines[1..])
    }

    /// Papers have set their own frame around the `tabular` that a file of version 0.1.0 gives. So
    /// such a file keeps giving just that, unless it fits on no page or would fail to compile.
    fn stays_a_bare_tabular(&self) -> bool {
        let plain = self.plain();
        let fits = self.height <= latex::LINES_PER_PAGE
            && plain.lines().all(|line| line.len() <= LANDSCAPE_WIDTH);
        !self.counts_solver_work && fits && plain.is_ascii()
    }

    /// The lines, with each cell escaped and the columns aligned.
    fn lines(&self, escape: fn(&str) -> String, separator: &str) -> Vec<String> {
        let mut lines = vec![Vec::new(); self.height];
        for column in &self.columns {
            let cells: Vec<String> = column.cells.iter().map(|cell| escape(cell)).collect();
            let widest = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
            let width = widest.min(MAX_WIDTH);

            for (line, cell) in lines.iter_mut().zip(cells) {
                line.push(match column.alignment {
                    Alignment::Left => format!("{cell:width$}"),
                    Alignment::Right => format!("{cell:>width$}"),
                });
            }
        }
        lines.iter().map(|cells| cells.join(separator)).collect()
    }
}

fn escape_markdown(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if "\\`*_[]<>|&~$".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}
