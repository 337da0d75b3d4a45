//! Reading an edge list: one transition to a record, under a header such as `from,to,probability`.

use hyperpctl_limits::Budget;
use hyperpctl_model::{Builder, Description, MarkovModel, Notice, State};
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::cell;
use super::sheet::{Record, Sheet};
use crate::common::named_choices::NamedChoices;
use crate::options::ReadOptions;

// The headings of each column, as `simplified` gives them. Of several, the first one here counts.
const SOURCE: &[&str] = &["from", "fromstate", "source", "sourcestate", "src", "state", "var1"];
const TARGET: &[&str] =
    &["to", "tostate", "target", "targetstate", "destination", "dst", "next", "nextstate", "var2"];
const PROBABILITY: &[&str] = &[
    "probability",
    "prob",
    "p",
    "proportion",
    "weight",
    "count",
    "frequency",
    "freq",
    "n",
    "value",
];
const ACTION: &[&str] = &["action"];

/// Where the parts of a transition stand in a record.
pub(super) struct Columns<'a> {
    header: Record<'a>,
    source: usize,
    target: usize,
    probability: usize,
    action: Option<usize>,
}

impl<'a> Columns<'a> {
    /// The columns of `sheet`, if it starts with the header of an edge list.
    pub(super) fn of(sheet: &Sheet<'a>) -> Option<Self> {
        let header = sheet.filled_records().next()?.ok()?;
        let headings: Vec<String> = header.cells().map(simplified).collect();
        Some(Self {
            source: find(&headings, SOURCE)?,
            target: find(&headings, TARGET)?,
            probability: find(&headings, PROBABILITY)?,
            action: find(&headings, ACTION),
            header,
        })
    }

    /// A warning, if there are other columns. It is an error if one has the heading of one of these.
    fn check_others(&self) -> Result<Option<Notice>, Error> {
        let mut read = vec![self.source, self.target, self.probability];
        read.extend(self.action);

        let mut unread = Vec::new();
        for (column, heading) in self.header.cells().enumerate() {
            // A column without a heading is the index that pandas and R put in front.
            if heading.is_empty() || read.contains(&column) {
                continue;
            }
            if read.iter().any(|&other| simplified(self.header.cell(other)) == simplified(heading))
            {
                let message = format!("two columns are `{heading}`");
                return Err(self.header.error_at(column, message));
            }
            unread.push(format!("`{heading}`"));
        }

        if unread.is_empty() {
            return Ok(None);
        }
        Ok(Some(Notice::Warning(format!("these columns were not read: {}", unread.join(", ")))))
    }
}

/// The letters and digits of `heading` in lower case, so that `From state` is `fromstate`.
fn simplified(heading: &str) -> String {
    heading.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

/// The column that has the first of the `wanted` headings that any has.
fn find(headings: &[String], wanted: &[&str]) -> Option<usize> {
    wanted.iter().find_map(|wanted| headings.iter().position(|heading| heading == wanted))
}

/// The states, numbered in the order in which they are mentioned.
#[derive(Default)]
struct States {
    numbers: FxHashMap<String, State>,
    names: Vec<String>,
}

impl States {
    /// The state that `record` names in this column, which is new if the name is.
    fn mention(&mut self, record: &Record, column: usize) -> Result<State, Error> {
        let name = record.name(column)?;
        if let Some(&state) = self.numbers.get(&*name) {
            return Ok(state);
        }

        let state = self.names.len() as State;
        self.numbers.insert(name.to_string(), state);
        self.names.push(name.into_owned());
        Ok(state)
    }
}

pub(super) fn read(
    sheet: &Sheet,
    columns: &Columns,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    options.refuse_transpose(sheet.source)?;
    let warning = columns.check_others()?;

    // The sources are numbered first, so that a list that was written keeps its order of states.
    let mut states = States::default();
    let mut first_lines = Vec::new();
    for (step, record) in sheet.filled_records().skip(1).enumerate() {
        budget.tick_unreported(step)?;
        let record = record?;
        record.require_width(columns.header.extent(), "the header has that many")?;
        let is_new = states.mention(&record, columns.source)? as usize == first_lines.len();
        if is_new {
            first_lines.push(record.line());
        }
    }

    let mut builder = Builder::with_rules(options.rules(), budget);
    let mut choices = NamedChoices::default();
    let mut later_choice_lines = FxHashMap::default();
    for record in sheet.filled_records().skip(1) {
        let record = record?;
        let source = states.mention(&record, columns.source)?;
        let target = states.mention(&record, columns.target)?;
        let weight =
            record.probability(columns.probability, options, |text| builder.probability(text))?;

        let action = columns.action.map(|column| record.cell(column));
        let action = action.filter(|cell| !cell.is_empty()).map(cell::name);
        let origin = choices.mention(source, action.as_deref(), &mut builder);
        if origin.choice > 0 {
            later_choice_lines.entry(origin).or_insert(record.line());
        }
        builder.add_from(origin, target, weight)?;
    }

    let count = states.names.len();
    let mut description = Description::default();
    description.names = Some(states.names);
    description.notices.extend(warning);
    builder.finish_by_choice(count, description, |origin, message| {
        let line = origin.and_then(|origin| match origin.choice {
            0 => first_lines.get(origin.state as usize),
            _ => later_choice_lines.get(&origin),
        });
        match line {
            Some(line) => sheet.source.error_at(line, message),
            None => sheet.source.error(message),
        }
    })
}
