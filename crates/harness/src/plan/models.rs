//! The models that a sweep names: of a family, in files, or as linear systems.

use std::path::{Path, PathBuf};

use hyperpctl::Error;
use hyperpctl_text::Source;

use crate::config::{Sweep, error_at, existing_file, resolve};
use crate::configuration::{Configuration, ModelSource};
use crate::families::Family;
use crate::row::Row;
use crate::systems;

/// A model for each size and seed of the `sweep`. If it lists no seeds, the `default_seed` is used.
pub(super) fn generated(
    source: &Source,
    sweep: &Sweep,
    family: Family,
    default_seed: u64,
) -> Result<Vec<Configuration>, Error> {
    let mut listed_seeds: Vec<Option<u64>> = sweep.seeds.iter().copied().map(Some).collect();
    if listed_seeds.is_empty() {
        listed_seeds.push(None);
    }

    let mut models = Vec::new();
    for written in &sweep.sizes {
        let size = *written.get_ref();
        if !family.sizes().contains(&size) {
            let message = format!("the sizes of {family} are {:?}", family.sizes());
            return Err(error_at(source, written, message));
        }

        for &listed_seed in &listed_seeds {
            let seed = listed_seed.unwrap_or(default_seed);
            let row = Row {
                family: family.to_string(),
                size: size.to_string(),
                seed: listed_seed,
                ..Row::default()
            };
            let model = ModelSource::Generated { family, size, seed };
            models.push(Configuration::new(model, row, Vec::new()));
        }
    }
    Ok(models)
}

/// Each of the files of the `sweep` with each of its settings of constants.
pub(super) fn from_files(source: &Source, sweep: &Sweep) -> Result<Vec<Configuration>, Error> {
    let no_constants = [String::new()];
    let settings = if sweep.constants.is_empty() { &no_constants } else { &sweep.constants[..] };

    let mut models = Vec::new();
    for written in &sweep.models {
        let path = existing_file(source, written)?;
        for constants in settings {
            models.push(from_file(&written.get_ref().to_string_lossy(), &path, constants));
        }
    }
    Ok(models)
}

/// The model at `path` with these `constants`, which the results call `name`.
pub(super) fn from_file(name: &str, path: &Path, constants: &str) -> Configuration {
    let model = ModelSource::File { path: path.to_owned(), constants: constants.to_owned() };
    let row = Row {
        family: name.to_owned(),
        size: constants.to_owned(),
        constants: constants.to_owned(),
        ..Row::default()
    };
    Configuration::new(model, row, with_companions(path))
}

/// The systems that the `sweep` names, and those in the folders that it names.
pub(super) fn linear_systems(source: &Source, sweep: &Sweep) -> Result<Vec<Configuration>, Error> {
    let mut models = Vec::new();
    for written in &sweep.systems {
        let path = resolve(source, written.get_ref());
        if !path.is_dir() {
            models.push(linear_system(written.get_ref(), existing_file(source, written)?));
            continue;
        }

        let matrices = systems::in_folder(&path)?;
        if matrices.is_empty() {
            return Err(error_at(source, written, "this folder holds no system `*.mtx`"));
        }
        for matrix in matrices {
            let name = written.get_ref().join(matrix.file_name().unwrap_or_default());
            models.push(linear_system(&name, matrix));
        }
    }
    Ok(models)
}

fn linear_system(name: &Path, matrix: PathBuf) -> Configuration {
    let row = Row {
        family: name.to_string_lossy().into_owned(),
        formula: "system".to_owned(),
        engine: "auto".to_owned(),
        disabled: "none".to_owned(),
        ..Row::default()
    };
    let mut files = vec![matrix.clone(), systems::right_side_of(&matrix)];
    // If the right side is missing, the checker says so in the row.
    files.retain(|file| file.is_file());
    Configuration::new(ModelSource::System(matrix), row, files)
}

/// A model's file, and the `.lab` and `.sta` files beside it.
fn with_companions(model: &Path) -> Vec<PathBuf> {
    let own_name = unpacked_name(model);
    let stem = match own_name.rsplit_once('.') {
        Some((stem, _extension)) => stem,
        None => &own_name,
    };

    let mut files = vec![model.to_owned()];
    if let Some(folder) = model.parent()
        && let Ok(entries) = std::fs::read_dir(folder)
    {
        for entry in entries.flatten() {
            let name = unpacked_name(&entry.path());
            if matches!(name.strip_prefix(stem), Some(".lab" | ".sta")) {
                files.push(entry.path());
            }
        }
    }
    files
}

/// The name of a file in lower case, without the extension of a compressor.
fn unpacked_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").trim_end_matches(".xz").to_owned()
}
