//! The reward structures in the files beside a `.tra`. Loading opens each file and reads its name;
//! the rest is read when the structure is used.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use hyperpctl_limits::Budget;
use hyperpctl_model::{
    Chain, Choices, Notice, RewardColumn, RewardPart, RewardSource, RewardStructure, RewardTable,
};
use hyperpctl_text::{Error, Source};

use super::rew::{self, Context, Layout};
use super::reward_paths::{RewardPath, Tag};
use super::transitions::Dialect;
use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::lines::{Part, has_content};
use crate::common::structures::{are_repeated, repeated_name};

/// The comment with the structure's name is first looked for in this many bytes.
const START_BYTES: u64 = 4096;

/// The structures in the files at `paths`, for a model that has these `choices`.
pub(super) fn structures(
    paths: Vec<RewardPath>,
    context: Context,
    choices: Option<&Arc<Choices>>,
    budget: &Budget,
) -> Vec<RewardStructure> {
    let context = Arc::new(context);
    let mut sets: Vec<FileSet> = Vec::new();
    for found in paths {
        let list = List::open(&found, context.dialect);
        let name = match &found.tag {
            Tag::Named(name) => Some(name.clone()),
            _ => list.structure_name(budget),
        };
        match sets.last_mut() {
            Some(set) if set.takes(&found.tag, name.as_deref()) => {
                set.name = set.name.take().or(name);
                set.lists.push(list);
            }
            _ => sets.push(FileSet {
                tag: found.tag,
                name,
                lists: vec![list],
                choices: choices.cloned(),
                context: context.clone(),
            }),
        }
    }

    let are_repeated = are_repeated(sets.iter().map(|set| set.name.as_deref()));
    let mut structures = Vec::new();
    for (set, is_repeated) in sets.into_iter().zip(are_repeated) {
        let name = set.name.clone();
        structures.push(match &name {
            Some(repeated) if is_repeated => {
                let fault = Error::in_file(&set.lists[0].path, repeated_name(repeated));
                RewardStructure::faulty(name, fault)
            }
            _ => RewardStructure::new(name, set),
        });
    }
    structures
}

/// The files of one structure.
struct FileSet {
    tag: Tag,
    name: Option<String>,
    /// Those of states come first.
    lists: Vec<List>,
    /// Those of the model, which the lists refer to.
    choices: Option<Arc<Choices>>,
    context: Arc<Context>,
}

impl FileSet {
    /// Whether a file with this `tag`, whose structure has this `name`, belongs here.
    fn takes(&self, tag: &Tag, name: Option<&str>) -> bool {
        let names_differ = self.name.is_some() && name.is_some() && self.name.as_deref() != name;
        self.tag == *tag && !names_differ
    }

    fn refuse_rivals(&self) -> Result<(), Error> {
        for pair in self.lists.windows(2) {
            if pair[0].layout.rewarded == pair[1].layout.rewarded {
                let message = format!("{} gives the same rewards; remove one", pair[1].path);
                return Err(Error::in_file(&pair[0].path, message));
            }
        }
        Ok(())
    }

    /// Reads the lists, and lets `tabulate` make a column of them.
    fn read(
        &self,
        matrix: ChoiceMatrix,
        budget: &Budget,
        tabulate: impl FnOnce(&RewardTable) -> Result<RewardColumn, Error>,
    ) -> Result<RewardColumn, Error> {
        self.refuse_rivals()?;

        let mut table = self.context.empty.clone();
        let mut warnings = Vec::new();
        for list in &self.lists {
            let source = list.read(u64::MAX, budget)?;
            rew::read(
                Part::whole(&source),
                list.layout,
                &self.context,
                matrix,
                &mut table,
                budget,
            )?;
            warnings.extend(source.warning().map(|warning| Notice::Warning(warning.to_owned())));
        }

        let mut column = tabulate(&table)?;
        column.notices.extend(warnings);
        Ok(column)
    }
}

impl RewardSource for FileSet {
    fn column(
        &self,
        part: RewardPart,
        chain: &Chain,
        budget: &Budget,
    ) -> Result<RewardColumn, Error> {
        let matrix = ChoiceMatrix::new(chain, self.choices.as_deref());
        self.read(matrix, budget, |table| table.column(part, chain, budget))
    }

    fn choice_column(&self, choices: &Choices, budget: &Budget) -> Result<RewardColumn, Error> {
        let matrix = ChoiceMatrix::new(choices.mixed(), Some(choices));
        self.read(matrix, budget, |table| table.choice_column(choices, budget))
    }
}

/// One file. It is kept open, so that it outlasts being removed or replaced.
struct List {
    path: String,
    layout: Layout,
    file: io::Result<OpenFile>,
}

struct OpenFile {
    file: Mutex<File>,
    when_opened: Stamp,
}

/// What shows that a file was written to.
#[derive(PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
}

impl List {
    fn open(found: &RewardPath, dialect: Dialect) -> Self {
        let layout = Layout {
            rewarded: found.rewarded,
            may_lack_counts: found.is_storms || dialect.is_storms,
        };
        Self { path: found.path.display().to_string(), layout, file: OpenFile::open(&found.path) }
    }

    /// A file that cannot be read has no name. Using its structure tells why.
    fn structure_name(&self, budget: &Budget) -> Option<String> {
        let source = match self.read(START_BYTES, budget) {
            Ok(start) if start.warning().is_none() && has_content(start.text()) => start,
            // The start is no text by itself if the file is packed, or if it ends within a letter.
            _ => self.read(u64::MAX, budget).ok()?,
        };
        rew::structure_name(source.text())
    }

    /// The text of the first `limit` bytes.
    fn read(&self, limit: u64, budget: &Budget) -> Result<Source, Error> {
        let unreadable =
            |cause: &io::Error| Error::in_file(&self.path, format_args!("cannot be read: {cause}"));
        let file = self.file.as_ref().map_err(unreadable)?;

        let length = file.when_opened.length.min(limit);
        budget.reserve(length as f64, format_args!("reading {}", self.path))?;
        let bytes = file.read(length).map_err(|cause| unreadable(&cause))?;
        Source::decode(&self.path, bytes, budget)
    }
}

impl OpenFile {
    fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        Ok(Self { when_opened: Stamp::of(&file)?, file: Mutex::new(file) })
    }

    fn read(&self, length: u64) -> io::Result<Vec<u8>> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        if Stamp::of(&file)? != self.when_opened {
            return Err(io::Error::other("it has changed since the model was loaded"));
        }

        let mut bytes = vec![0; length as usize];
        file.rewind()?;
        file.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

impl Stamp {
    fn of(file: &File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        Ok(Self { length: metadata.len(), modified: metadata.modified().ok() })
    }
}
