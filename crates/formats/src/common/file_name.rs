//! What the name of a file tells, and the files that belong with it.

use std::fs;
use std::path::{Path, PathBuf};

use hyperpctl_text::Error;

/// The endings that packing adds to a name. One that ends in another comes before it.
const PACKINGS: [&str; 7] = [".tar.gz", ".tar.xz", ".tgz", ".txz", ".tar", ".gz", ".xz"];

/// The parts of a name such as `die.TRA.gz`.
pub(crate) struct FileName {
    /// `die`
    pub(crate) stem: String,
    /// `tra`: in lower case, and without its point.
    pub(crate) extension: String,
    /// `.gz`, or nothing.
    packing: &'static str,
}

impl FileName {
    pub(crate) fn of(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let lower_case = name.to_ascii_lowercase();
        let packing = PACKINGS.into_iter().find(|end| lower_case.ends_with(end)).unwrap_or("");

        let unpacked = &name[..name.len() - packing.len()];
        let (stem, extension) = unpacked.rsplit_once('.').unwrap_or((unpacked, ""));
        Self { stem: stem.to_owned(), extension: extension.to_ascii_lowercase(), packing }
    }
}

/// The file beside `path` with its stem and this extension, in any case, packed or not.
pub(crate) fn companion(path: &Path, extension: &str) -> Result<Option<PathBuf>, Error> {
    let FileName { stem, packing, .. } = FileName::of(path);
    let packed_alike = path.with_file_name(format!("{stem}.{extension}{packing}"));
    if packed_alike.exists() {
        return Ok(Some(packed_alike));
    }

    let mut candidates = neighbours(path);
    candidates.retain(|neighbour| {
        let name = FileName::of(neighbour);
        name.stem == stem && name.extension == extension
    });
    candidates.sort();

    if let [first, second, ..] = &candidates[..] {
        let message = format!(
            "both {} and {} stand beside it; remove one",
            first.display(),
            second.display()
        );
        return Err(Error::in_file(path.display(), message));
    }
    Ok(candidates.pop())
}

/// The files in the folder of `path`, as far as it can be listed.
pub(crate) fn neighbours(path: &Path) -> Vec<PathBuf> {
    let folder = match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    let Ok(entries) = fs::read_dir(folder) else { return Vec::new() };
    entries.flatten().map(|entry| path.with_file_name(entry.file_name())).collect()
}
