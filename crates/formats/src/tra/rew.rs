//! One list of state or transition rewards: PRISM's `.srew` and `.trew`, and Storm's `.rew`.

use std::io::{self, Write};

use hyperpctl_limits::Budget;
use hyperpctl_model::{Origin, Reward, RewardTable, State};
use hyperpctl_text::{Error, Source, is_quote, quote, unquote};
use rustc_hash::FxHashMap;

use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::lines::{Part, is_comment, lines, lines_with_comments};
use crate::common::listed_rewards::ListedRewards;
use crate::common::listing::{write_counts, write_entry};
use crate::common::model_type::ModelType;
use crate::common::structures::{missing_transition, read_reward};
use crate::common::words::{Number, Words};

/// What a list gives rewards to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rewarded {
    States,
    Transitions,
}

/// How a list is written.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) rewarded: Rewarded,
    /// That of the `.tra`. The transitions of an MDP name a choice.
    pub(super) model_type: ModelType,
    /// Whether it may start without PRISM's counts, as Storm's lists do.
    pub(super) may_lack_counts: bool,
}

/// The comment `# Reward structure "name"` before the content of `text`, from after those words.
fn heading(text: &str) -> Option<&str> {
    const TITLE: &str = "reward structure";
    let mut comments = lines_with_comments(text).take_while(|line| is_comment(line));
    comments.find_map(|comment| {
        let (title, rest) =
            comment.strip_prefix('#')?.trim_ascii().split_at_checked(TITLE.len())?;
        if title.eq_ignore_ascii_case(TITLE) { Some(rest) } else { None }
    })
}

/// The name that the comments at the start of `text` give its structure.
pub(super) fn structure_name(text: &str) -> Option<String> {
    let heading = heading(text)?;
    let (name, _length) = unquote(&heading[heading.find(is_quote)?..])?;
    if name.is_empty() { None } else { Some(name.to_string()) }
}

/// Adds the rewards in `part` to `table`.
pub(super) fn read(
    part: Part,
    layout: Layout,
    matrix: ChoiceMatrix,
    table: &mut RewardTable,
    budget: &Budget,
) -> Result<(), Error> {
    let source = part.source;
    let mut lines = lines(part.text).peekable();
    lines.next_if(|line| line.eq_ignore_ascii_case("dtmc") || line.eq_ignore_ascii_case("mdp"));

    // The counts start with the number of states, which is no state's number.
    let starts_with_counts =
        |line: &&str| Words::new(source, line).state_count() == Ok(matrix.states());
    let needs_counts = !layout.may_lack_counts || heading(part.text).is_some();
    let declared = match lines.next_if(|line| needs_counts || starts_with_counts(line)) {
        Some(line) => Some(read_counts(source, line, matrix)?),
        None if needs_counts => return Err(source.error("the file holds no rewards")),
        None => None,
    };

    let mut reader = Reader {
        source,
        layout,
        matrix,
        table,
        entries: Vec::new(),
        rows_seen: FxHashMap::default(),
    };
    for (step, line) in lines.enumerate() {
        budget.tick_unreported(step)?;
        reader.line(line)?;
    }

    let found = reader.entries.len();
    if let Some(Number { value, digits }) = declared
        && value != found
    {
        let message = format!("the header declares {digits:.40} rewards, but there are {found}");
        return Err(source.error_at(digits, message));
    }
    reader.require_all_rows()?;
    reader.finish()
}

/// Reads `states [choices] rewards`, and gives the last of these.
fn read_counts<'a>(
    source: &'a Source,
    line: &'a str,
    matrix: ChoiceMatrix,
) -> Result<Number<'a>, Error> {
    let mut words = Words::new(source, line);
    let Number { value, digits } = words.number("the number of states")?;
    if value != matrix.states() {
        let states = matrix.states();
        let message =
            format!("these rewards are for {digits:.40} states, but the model has {states}");
        return Err(source.error_at(digits, message));
    }

    let mut rewards = words.number("the number of rewards")?;
    if !words.is_done() {
        rewards = words.number("the end of the header")?;
    }
    words.finish()?;
    Ok(rewards)
}

struct Entry<'a> {
    from: Origin,
    /// A state's own reward has none.
    to: Option<State>,
    reward: Reward,
    written: &'a str,
}

/// Reads the lines after the counts.
struct Reader<'a> {
    source: &'a Source,
    layout: Layout,
    matrix: ChoiceMatrix<'a>,
    table: &'a mut RewardTable,
    entries: Vec<Entry<'a>>,
    /// In the `rows` layout, how many lines each state with several choices has had.
    rows_seen: FxHashMap<State, u32>,
}

impl<'a> Reader<'a> {
    fn line(&mut self, line: &'a str) -> Result<(), Error> {
        let mut words = Words::new(self.source, line);
        let state = words.state(self.matrix.states())?;
        if self.layout.rewarded == Rewarded::States {
            self.add(line, Origin::first_of(state), None, number(&mut words)?)?;
            return words.finish();
        }

        if words.is_done() || words.starts_with_pair() {
            self.row(line, state, &mut words)?;
        } else {
            self.transition(line, state, &mut words)?;
        }
        words.final_action();
        words.finish()
    }

    /// Reads `[choice] target reward`.
    fn transition(&mut self, line: &str, state: State, words: &mut Words<'a>) -> Result<(), Error> {
        let from = words.origin(state, self.layout.model_type)?;
        let to = words.state(self.matrix.states())?;
        self.add(line, from, Some(to), number(words)?)
    }

    /// Reads `reward:target[:action] …`, the `rows` layout. There, each choice has a line.
    fn row(&mut self, line: &str, state: State, words: &mut Words<'a>) -> Result<(), Error> {
        let mut from = Origin::first_of(state);
        if self.matrix.rows_of(state).len() > 1 {
            let seen = self.rows_seen.entry(state).or_default();
            from.choice = *seen;
            *seen += 1;
        }

        while words.starts_with_pair() {
            let (written, to) = words.pair(self.matrix.states())?;
            self.add(line, from, Some(to), written)?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        line: &str,
        from: Origin,
        to: Option<State>,
        written: &'a str,
    ) -> Result<(), Error> {
        let reward = read_reward(self.source, written, self.table)?;
        if let Some(to) = to
            && reward != Reward::ZERO
            && !self.matrix.has_transition(from, to)
        {
            return Err(missing_transition(self.source, line));
        }
        self.entries.push(Entry { from, to, reward, written });
        Ok(())
    }

    /// Only its place tells which choice a line of the `rows` layout is for, so none may be missing.
    fn require_all_rows(&self) -> Result<(), Error> {
        for (&state, &seen) in &self.rows_seen {
            let choices = self.matrix.rows_of(state).len();
            if seen as usize != choices {
                let message = format!(
                    "state {state} has {choices} choices, and needs a line for each, not {seen}"
                );
                return Err(self.source.error(message));
            }
        }
        Ok(())
    }

    /// A transition that the `.tra` lists twice, with two actions, may be listed twice here. Then
    /// its rewards must not add up, and if they differ, nothing tells how likely each is.
    fn finish(mut self) -> Result<(), Error> {
        self.entries.sort_by_key(|entry| (entry.from, entry.to));
        for repeats in self.entries.chunk_by(|a, b| a.from == b.from && a.to == b.to) {
            let Entry { from, to, reward, written } = repeats[0];
            if let Some(other) = repeats.iter().find(|other| other.reward != reward) {
                let message = format!("an earlier line gives the reward {written:.40} instead");
                return Err(self.source.error_at(other.written, message));
            }
            match to {
                Some(to) => self.table.add_to_transition(from, to, reward),
                None => self.table.add_to_state(from.state, reward),
            }
        }
        Ok(())
    }
}

fn number<'a>(words: &mut Words<'a>) -> Result<&'a str, Error> {
    if words.is_done() { Err(words.expected("a reward")) } else { Ok(words.until(b"#")) }
}

/// Writes one of the two lists of `rewards` as PRISM does.
pub(super) fn write(
    rewards: &ListedRewards,
    rewarded: Rewarded,
    matrix: ChoiceMatrix,
    out: &mut dyn Write,
) -> io::Result<()> {
    match &rewards.name {
        Some(name) => writeln!(out, "# Reward structure {}", quote(name))?,
        None => writeln!(out, "# Reward structure")?,
    }

    match rewarded {
        Rewarded::States => {
            let count = rewards.of_states.nonzero().count();
            writeln!(out, "# State rewards\n{} {count}", matrix.states())?;
            for (state, reward) in rewards.of_states.nonzero() {
                writeln!(out, "{state} {reward}")?;
            }
        }
        Rewarded::Transitions => {
            let amounts = &rewards.of_choices;
            let rows = || matrix.all_rows().filter(|row| !amounts.is_zero(row.index));
            writeln!(out, "# Transition rewards")?;
            write_counts(matrix, rows().map(|row| row.transitions().len()).sum(), out)?;
            for row in rows() {
                for (to, _) in row.transitions() {
                    write_entry(matrix, row, to, amounts.text(row.index), out)?;
                }
            }
        }
    }
    Ok(())
}
