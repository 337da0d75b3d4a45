//! Reading an edge list: one transition to a record, under a header such as `from,to,probability`.

use hyperpctl_limits::Budget;
use hyperpctl_model::{Builder, Description, MarkovModel, State};
use hyperpctl_text::Error;

use super::bounds::note_on;
use super::cell::{self, is_number};
use super::headings::Columns;
use super::names::{States, names_in};
use super::record::Record;
use super::sheet::Sheet;
use crate::common::choice_lines::ChoiceLines;
use crate::common::interner::Interner;
use crate::common::named_choices::NamedChoices;
use crate::common::structures::{Branch, StructureBuilder, shares};
use crate::matrix::warning_of_totals;
use crate::options::ReadOptions;

/// The name of the structure in the column of rewards.
const REWARD: &str = "reward";

pub(super) fn read(
    sheet: &Sheet,
    columns: &Columns,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    options.refuse_transpose(sheet.source)?;
    let mut description = Description::default();
    description.notices = columns.notices()?;
    let records = || {
        sheet.below(&columns.header).filled_records().map(|record| {
            let mut record = record?;
            record.skip(columns.unheaded);
            Ok::<_, Error>(record)
        })
    };

    let ends = Ends::of(records(), columns, budget)?;
    description.notices.extend(note_on(columns.titles.iter().chain(&ends.notes)));
    let (states, of_sources, of_targets) = ends.states();

    let mut builder = Builder::new(options.rules(), budget);
    let mut choices = NamedChoices::default();
    let mut lines = ChoiceLines::default();
    let mut rewards = StructureBuilder::new(&builder.reward_table());
    let mut branches = Vec::new();
    let mut amounts = Vec::new();
    for (record, &[source, target]) in records().zip(&ends.of_transitions) {
        let record = record?;
        let weight =
            record.probability(columns.probability, options, |text| builder.probability(text))?;

        let action = columns.action.map(|column| record.cell(column));
        let action = action.filter(|cell| !cell.is_empty()).map(cell::name);
        let from = choices.mention(of_sources[source as usize], action.as_deref(), &mut builder);
        let to = of_targets[target as usize];
        lines.note(from, record.line());
        builder.add_from(from, to, weight)?;

        if let Some(column) = columns.reward {
            branches.push(Branch { from, to, weight });
            rewards.record(|table| {
                let reward = table.read(&record.large_number(column)?);
                amounts.push(reward.map_err(|cause| record.error_at(column, cause))?);
                Ok(())
            });
        }
    }

    if columns.reward.is_some() {
        rewards.record(|table| {
            for ((branch, share), amount) in shares(&branches, &mut builder.palette).zip(amounts) {
                branch.add_reward(amount, &share, table);
            }
            Ok(())
        });
        description.reward_structures.push(rewards.finish(Some(REWARD.to_owned())));
    }

    let count = states.len();
    states.describe(&mut description);
    if options.normalise {
        description.notices.extend(warning_of_totals(&description));
    }
    builder.finish_by_choice(count, description, lines.fault_in(sheet.source))
}

/// The cells that name the two ends of each transition.
#[derive(Default)]
struct Ends<'a> {
    sources: Interner,
    targets: Interner,
    /// For each transition, its number among those sources and among those targets.
    of_transitions: Vec<[u32; 2]>,
    /// The lines below the last transition.
    notes: Vec<Record<'a>>,
}

impl<'a> Ends<'a> {
    fn of(
        records: impl Iterator<Item = Result<Record<'a>, Error>>,
        columns: &Columns,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let mut ends = Self::default();
        for (step, record) in records.enumerate() {
            budget.tick_unreported(step)?;
            let record = record?;
            if step > 0 && !ends.belongs(&record, columns) {
                ends.notes.push(record);
                continue;
            }
            // What looked like notes stands within the table, and so must be transitions.
            for record in std::mem::take(&mut ends.notes).iter().chain([&record]) {
                ends.add(record, columns)?;
            }
        }

        if let Some(title) = columns.titles.iter().find(|title| ends.is_edge_above(title, columns))
        {
            return Err(title.error_at(0, "this transition stands above the header"));
        }
        Ok(ends)
    }

    /// Whether `record` has the form of a transition, names a state, or holds only numbers.
    fn belongs(&self, record: &Record, columns: &Columns) -> bool {
        let ends = [record.cell(columns.source), record.cell(columns.target)];
        let is_whole = !ends.contains(&"") && is_number(record.cell(columns.probability));
        // A name in quotes may start as a comment does.
        let is_comment = || record.line().starts_with(['#', '/']) && record.is_comment();
        (is_whole || self.is_state(ends[1])) && !is_comment()
            || self.is_state(ends[0])
            || !record.has_text()
    }

    fn is_edge_above(&self, title: &Record, columns: &Columns) -> bool {
        self.is_state(title.cell(columns.source)) && is_number(title.cell(columns.probability))
    }

    fn is_state(&self, cell: &str) -> bool {
        self.sources.find(cell).or(self.targets.find(cell)).is_some()
    }

    fn add(&mut self, record: &Record, columns: &Columns) -> Result<(), Error> {
        record.require_width(columns.header.extent(), "the header has that many")?;
        let source = self.sources.intern(record.state_cell(columns.source)?);
        let target = self.targets.intern(record.state_cell(columns.target)?);
        self.of_transitions.push([source as u32, target as u32]);
        Ok(())
    }

    /// The states, with that of each source and that of each target. The sources are numbered first,
    /// so that a list that was written keeps its order of states.
    fn states(&self) -> (States, Vec<State>, Vec<State>) {
        let sources = self.sources.names();
        let targets = self.targets.names();
        let [source_names, target_names] = names_in([&sources, &targets]);

        let mut states = States::default();
        let of_sources = states.mention(&source_names, &sources);
        let of_targets = states.mention(&target_names, &targets);
        (states, of_sources, of_targets)
    }
}
