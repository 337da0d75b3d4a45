//! Measures configurations, with a process for each repetition. What several of them share is made
//! once: the model's file, the reference value, and the exported system.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;

use hyperpctl::Error;
use serde::Deserialize;
use serde_json::Value;
use tempfile::TempDir;

use crate::checker::Checker;
use crate::config::Config;
use crate::configuration::{Configuration, ModelSource};
use crate::convergence::ConvergencePoint;
use crate::estimate::{Estimate, REFERENCE_PRECISION};
use crate::journal::Journal;
use crate::row::Row;
use crate::run::{Run, refuse_interruption};
use crate::summary::summarise;
use crate::systems;

/// The checker, with the settings that all rows of an experiment share.
pub(crate) struct Runner<'a> {
    checker: &'a Checker,
    config: &'a Config,
    journal: &'a Journal,
    /// The arguments that limit time and memory.
    limits: Vec<OsString>,
    models: HashMap<ModelSource, PreparedModel>,
    /// The answers of the runs that give reference values.
    references: HashMap<Task, Value>,
    /// Only the latest is kept, as the files are large and the rows of a task follow each other.
    export: Option<Export>,
}

/// A model that is on disk.
#[derive(Clone, Default)]
struct PreparedModel {
    /// The arguments that name it.
    arguments: Vec<OsString>,
    /// Absent if the model could not be read.
    states: Option<u64>,
    transitions: Option<u64>,
}

/// A call of the checker, but for the solver and the limits. It decides which systems arise.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Task {
    command: &'static str,
    arguments: Vec<OsString>,
}

/// The linear systems of a task, as files.
struct Export {
    task: Task,
    folder: TempDir,
}

impl<'a> Runner<'a> {
    /// Generated models are kept in the `journal`.
    pub(crate) fn new(checker: &'a Checker, config: &'a Config, journal: &'a Journal) -> Self {
        let mut limits = vec!["--timeout".into(), config.timeout().to_string().into()];
        if let Some(megabytes) = config.memory_mb {
            limits.extend(["--memory-limit".into(), megabytes.to_string().into()]);
        }

        Self {
            checker,
            config,
            journal,
            limits,
            models: HashMap::new(),
            references: HashMap::new(),
            export: None,
        }
    }

    /// The row of a configuration. Repetitions end at the first that does not succeed.
    pub(crate) fn measure(&mut self, configuration: &Configuration) -> Result<Row, Error> {
        let model = self.prepared(&configuration.model)?;
        let task = Task::of(configuration, &model);
        let method = [&configuration.solver_arguments[..], &configuration.stopping_arguments];
        let arguments = [&task.arguments[..], &method.concat(), &self.limits].concat();

        let mut row = configuration.row.clone();
        row.states = model.states;
        row.transitions = model.transitions;

        let mut runs: Vec<Run> = Vec::new();
        while runs.len() < self.config.repetitions.get()
            && runs.iter().all(|run| run.status.is_success())
        {
            runs.push(Run::of(self.checker.call(task.command, &arguments)?, &row)?);
        }
        summarise(&runs, &mut row);

        // After a failure, the value would be the fallback's.
        if row.status.is_success()
            && let Some(estimate) = Estimate::in_answer(&runs[0].answer)
        {
            row.value = Some(estimate.certified.value);
            if self.config.true_error {
                row.true_error = estimate.true_error(self.reference(&task)?);
            }
        }
        Ok(row)
    }

    /// How the residual of the configuration's solver falls on the largest system of its question.
    /// There are no points if no system arises, or if the solver ends no iteration in time.
    pub(crate) fn trace(
        &mut self,
        configuration: &Configuration,
    ) -> Result<Vec<ConvergencePoint>, Error> {
        let Some(system) = self.largest_system(configuration)? else {
            return Ok(Vec::new());
        };

        let mut arguments = vec![system.into(), "--trace".into()];
        arguments.extend_from_slice(&configuration.solver_arguments);
        let answer = self.ask("solve", &arguments)?;

        let mut points = Vec::new();
        for point in answer["trace"].as_array().into_iter().flatten() {
            // A solver that has diverged has no finite residual, and JSON has no other.
            let Ok(ConvergencePoint { iterations, products, residual, .. }) =
                ConvergencePoint::deserialize(point)
            else {
                break;
            };
            let columns = ConvergencePoint::of(&configuration.row);
            points.push(ConvergencePoint { iterations, products, residual, ..columns });
        }
        Ok(points)
    }

    fn prepared(&mut self, model: &ModelSource) -> Result<PreparedModel, Error> {
        if !self.models.contains_key(model) {
            self.models.insert(model.clone(), self.prepare(model)?);
        }
        Ok(self.models[model].clone())
    }

    /// Writes the model into the journal if it is generated, and asks for its size.
    fn prepare(&self, model: &ModelSource) -> Result<PreparedModel, Error> {
        let mut arguments: Vec<OsString> = Vec::new();
        match model {
            ModelSource::Generated { family, size, seed } => {
                let name = format!("{family}-{size}-{seed}");
                arguments.push(self.journal.keep(&name, &family.model(*size, *seed))?.into());
            }
            ModelSource::File { path, constants } => {
                arguments.push(path.into());
                if !constants.is_empty() {
                    arguments.push(format!("--const={constants}").into());
                }
            }
            ModelSource::System(path) => {
                let arguments = vec![path.into()];
                return Ok(PreparedModel { arguments, ..PreparedModel::default() });
            }
        }

        let info = self.ask("info", &arguments)?;
        Ok(PreparedModel {
            arguments,
            states: info["states"].as_u64(),
            transitions: info["transitions"].as_u64(),
        })
    }

    /// The answer of the checker's own choice of solvers, at a far finer precision.
    fn reference(&mut self, task: &Task) -> Result<&Value, Error> {
        if !self.references.contains_key(task) {
            let mut arguments = task.arguments.clone();
            arguments.push(format!("--precision={REFERENCE_PRECISION:e}").into());
            self.references.insert(task.clone(), self.ask(task.command, &arguments)?);
        }
        Ok(&self.references[task])
    }

    fn largest_system(&mut self, configuration: &Configuration) -> Result<Option<PathBuf>, Error> {
        if let ModelSource::System(path) = &configuration.model {
            return Ok(Some(path.clone()));
        }

        let task = Task::of(configuration, &self.prepared(&configuration.model)?);
        let export = match self.export.take() {
            Some(export) if export.task == task => export,
            _ => self.export(task)?,
        };
        systems::largest_in(self.export.insert(export).folder.path())
    }

    fn export(&self, task: Task) -> Result<Export, Error> {
        let folder = tempfile::tempdir().map_err(|cause| {
            Error::input(format_args!("no folder for exported systems can be made: {cause}"))
        })?;

        let mut arguments = task.arguments.clone();
        arguments.extend(["--export-systems".into(), folder.path().into()]);
        self.ask(task.command, &arguments)?;
        Ok(Export { task, folder })
    }

    /// The answer of a call that is not timed, within the limits of one that is.
    fn ask(&self, command: &str, arguments: &[OsString]) -> Result<Value, Error> {
        let reply = self.checker.call(command, &[arguments, &self.limits].concat())?;
        refuse_interruption(&reply)?;
        Ok(reply.answer)
    }
}

impl Task {
    fn of(configuration: &Configuration, model: &PreparedModel) -> Self {
        let mut arguments = [&model.arguments[..], &configuration.question_arguments].concat();
        arguments.push("--stats".into());

        if matches!(configuration.model, ModelSource::System(_)) {
            return Self { command: "solve", arguments };
        }
        arguments.push("--brief".into());
        Self { command: "check", arguments }
    }
}
