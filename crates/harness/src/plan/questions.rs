//! What a sweep asks about each model.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use hyperpctl::{Budget, Error, Reduction};
use hyperpctl_logic::{Document, Statement};
use hyperpctl_text::Source;
use toml::Spanned;

use crate::config::{Sweep, error_at, existing_file};
use crate::configuration::{Choice, Configuration, ModelSource};
use crate::formulas::count_quantifiers;

/// A formula, or a whole property file.
pub(super) struct Question {
    name: String,
    /// For a file, the most that one of its properties has.
    quantifiers: usize,
    argument: OsString,
    file: Option<PathBuf>,
    /// What is switched off as a part of the question, whatever the sweep says.
    disabled: &'static [Reduction],
}

impl Question {
    fn formula(name: &str, text: &str) -> Result<Self, Error> {
        let statement = Statement::parse(&Source::new(name, text))?;
        Ok(Self {
            name: name.to_owned(),
            quantifiers: count_quantifiers(&statement.reading.expr),
            argument: format!("--formula={text}").into(),
            file: None,
            disabled: &[],
        })
    }

    pub(super) fn property_file(name: &str, path: &Path) -> Result<Self, Error> {
        let statements = Document::parse(&Source::read(path, &Budget::default())?)?.statements;
        let counts = statements.iter().map(|statement| count_quantifiers(&statement.reading.expr));

        Ok(Self {
            name: name.to_owned(),
            quantifiers: counts.max().unwrap_or(0),
            argument: path.into(),
            file: Some(path.to_owned()),
            disabled: &[],
        })
    }
}

impl Choice for Question {
    fn apply(&self, configuration: &mut Configuration) {
        configuration.row.formula.clone_from(&self.name);
        configuration.row.quantifiers = self.quantifiers;
        configuration.question_arguments.push(self.argument.clone());
        configuration.files.extend(self.file.clone());
        for reduction in self.disabled {
            configuration.disable(reduction.name());
        }
    }
}

/// The questions that `sweep` lists, or else the property of the model's own family.
pub(super) fn of(
    source: &Source,
    sweep: &Spanned<Sweep>,
    model: &ModelSource,
) -> Result<Vec<Question>, Error> {
    let questions = listed(source, sweep)?;
    if !questions.is_empty() {
        return Ok(questions);
    }

    match *model {
        ModelSource::Generated { family, size, seed } => {
            let own = Question::formula("own", &family.property(size, seed));
            Ok(vec![own.map_err(|error| error_at(source, sweep, error))?])
        }
        ModelSource::File { .. } | ModelSource::System(_) => {
            let rule = "`models` need `formulas`, `properties` or `formula_families`";
            Err(error_at(source, sweep, rule))
        }
    }
}

/// The questions that `sweep` lists.
pub(super) fn listed(source: &Source, sweep: &Spanned<Sweep>) -> Result<Vec<Question>, Error> {
    let lists = sweep.get_ref();
    if lists.formula_families.is_empty() != lists.quantifiers.is_empty() {
        return Err(error_at(source, sweep, "`formula_families` and `quantifiers` go together"));
    }

    let mut questions = Vec::new();
    for family in &lists.formula_families {
        for count in &lists.quantifiers {
            let question =
                Question::formula(&family.to_string(), &family.formula(count.get().into()));
            let question = question.map_err(|error| error_at(source, sweep, error))?;
            questions.push(Question { disabled: family.disabled_reductions(), ..question });
        }
    }
    for (name, text) in &lists.formulas {
        let question = Question::formula(name, text.get_ref());
        questions.push(question.map_err(|error| error_at(source, text, error))?);
    }
    for written in &lists.properties {
        let name = written.get_ref().to_string_lossy();
        questions.push(Question::property_file(&name, &existing_file(source, written)?)?);
    }
    Ok(questions)
}
