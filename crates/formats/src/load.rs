//! From a path or a text to a model.

use std::path::Path;

use hyperpctl_limits::{Budget, Phase};
use hyperpctl_model::{Builder, MarkovModel, Notice};
use hyperpctl_text::{Error, Source};

use crate::common::file_name::FileName;
use crate::detect::detect;
use crate::format::Format;
use crate::options::ReadOptions;
use crate::tra::Companions;
use crate::{drn, dtmc, json, table, tra};

/// Reads the model at `path`; for a `.tra` file, with the `.lab`, the `.sta` and the reward files
/// beside it.
pub fn load(path: &Path, options: &ReadOptions, budget: &Budget) -> Result<MarkovModel, Error> {
    if options.format.is_none() && FileName::of(path).extension == "umb" && path.exists() {
        let message = "this is a UMB model, and that format cannot be read";
        return Err(Error::in_file(path.display(), message));
    }

    let source = Source::read(path, budget)?;
    let format = format_of(&source, options)?;
    let companions = match format {
        Format::Tra => Companions::beside(path, budget)?,
        _ => Companions::default(),
    };
    parse(&source, format, &companions, options, budget)
}

/// Reads a model that is all in one text.
pub fn read(source: &Source, options: &ReadOptions, budget: &Budget) -> Result<MarkovModel, Error> {
    parse(source, format_of(source, options)?, &Companions::default(), options, budget)
}

/// The format to read `source` in, which must suit the other options.
fn format_of(source: &Source, options: &ReadOptions) -> Result<Format, Error> {
    let format = match options.format {
        Some(format) => format,
        None => detect(source, options.wording)?,
    };

    if format != Format::Prism {
        options.refuse_constants()?;
    }
    if format != Format::Csv {
        options.refuse_transpose(source)?;
    }
    Ok(format)
}

fn parse(
    source: &Source,
    format: Format,
    companions: &Companions,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    budget.enter(Phase::Parsing);
    let rules = options.rules();
    let builder = Builder::new(rules, budget);
    let mut model = match format {
        Format::Dtmc => dtmc::read(source, builder, budget)?,
        Format::Json => json::read(source, builder)?,
        Format::Tra => tra::read(source, companions, builder, budget)?,
        Format::Drn => drn::read(source, builder)?,
        Format::Csv => table::read(source, options, budget)?,
        Format::Prism => {
            hyperpctl_prism::read(source, &options.constants, rules, options.threads, budget)?
        }
    };

    for file in companions.files().chain([source]) {
        if let Some(warning) = file.warning() {
            model.notice(Notice::Warning(warning.to_owned()));
        }
    }
    Ok(model)
}
