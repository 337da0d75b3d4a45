//! Linear systems as Matrix Market files.

use std::io::{self, Write};
use std::path::Path;

use hyperpctl_solver_host::SparseRows;
use hyperpctl_text::{Error, make_folder, write_whole};

use crate::work::Work;

/// Writes x = Ax + b into `folder`: I - A as `system-N.mtx`, and b as `system-N-rhs.mtx`.
pub(super) fn export(
    matrix: &SparseRows,
    b: &[f64],
    folder: &Path,
    work: &mut Work,
) -> Result<(), Error> {
    let number = work.totals.exported_systems + 1;
    // A comment is one line, of at most 1,024 characters.
    let term = format!("{:.900}", work.term.replace(char::is_control, " "));

    make_folder(folder)?;
    write_whole(&folder.join(format!("system-{number}.mtx")), |out| {
        write_matrix(matrix, &term, out)
    })?;
    write_whole(&folder.join(format!("system-{number}-rhs.mtx")), |out| write_side(b, &term, out))?;
    work.totals.exported_systems = number;
    Ok(())
}

fn write_matrix(matrix: &SparseRows, term: &str, out: &mut dyn Write) -> io::Result<()> {
    let size = matrix.size();
    let off_diagonal = |row| matrix.row(row).filter(move |&(column, _)| column != row);
    let entries = size + (0..size).flat_map(off_diagonal).count();

    writeln!(out, "%%MatrixMarket matrix coordinate real general")?;
    writeln!(out, "% I - A of {term}")?;
    writeln!(out, "{size} {size} {entries}")?;
    for row in 0..size {
        let self_loop = matrix.row(row).find(|&(column, _)| column == row);
        let diagonal = 1.0 - self_loop.map_or(0.0, |(_, value)| value);
        writeln!(out, "{0} {0} {diagonal:e}", row + 1)?;
        for (column, value) in off_diagonal(row) {
            writeln!(out, "{} {} {:e}", row + 1, column + 1, -value)?;
        }
    }
    Ok(())
}

fn write_side(b: &[f64], term: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "%%MatrixMarket matrix array real general")?;
    writeln!(out, "% b of {term}")?;
    writeln!(out, "{} 1", b.len())?;
    for entry in b {
        writeln!(out, "{entry:e}")?;
    }
    Ok(())
}
