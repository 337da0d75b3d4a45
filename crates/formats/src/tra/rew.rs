//! One list of state or transition rewards: PRISM's `.srew` and `.trew`, and Storm's `.rew`.

use std::io::{self, Write};

use hyperpctl_limits::Budget;
use hyperpctl_model::{Origin, Reward, RewardTable};
use hyperpctl_text::{Error, Source, is_quote, quote, unquote};

use super::parallel::{Parallel, Transition, expected_rewards};
use super::transitions::{Dialect, RowCounts};
use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::lines::{Part, is_comment, lines, lines_with_comments};
use crate::common::listed_rewards::ListedRewards;
use crate::common::listing::{write_counts, write_entry};
use crate::common::structures::{missing_transition, read_reward};
use crate::common::words::{Listed, Number, Words};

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
    /// Whether it may start without PRISM's counts, as Storm's lists do.
    pub(super) may_lack_counts: bool,
}

/// What the reward lists of one model need of its `.tra`.
pub(super) struct Context {
    pub(super) dialect: Dialect,
    pub(super) parallel: Parallel,
    /// The table that each structure starts from.
    pub(super) empty: RewardTable,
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
    context: &Context,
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

    let mut reader =
        Reader { source, context, matrix, table, lines: Vec::new(), rows: RowCounts::default() };
    for (step, line) in lines.enumerate() {
        budget.tick_unreported(step)?;
        reader.line(line, layout.rewarded)?;
    }

    let found = reader.lines.len();
    if let Some(Number { value, digits }) = declared
        && value != found
    {
        let message = format!("the header declares {digits:.40} rewards, but there are {found}");
        return Err(source.error_at(digits, message));
    }
    reader.require_all_rows()?;
    reader.finish(layout.rewarded, budget)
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

/// Reads the lines after the counts.
struct Reader<'a> {
    source: &'a Source,
    context: &'a Context,
    matrix: ChoiceMatrix<'a>,
    table: &'a mut RewardTable,
    /// Each reward with what it is for. That of a state is listed as a transition to itself.
    lines: Vec<(Listed<'a>, Reward)>,
    /// Those of the states with several choices.
    rows: RowCounts,
}

impl<'a> Reader<'a> {
    fn line(&mut self, line: &'a str, rewarded: Rewarded) -> Result<(), Error> {
        let states = self.matrix.states();
        let mut words = Words::new(self.source, line);
        let state = words.state(states)?;
        let mut from = Origin::first_of(state);
        if rewarded == Rewarded::States {
            let number = words.amount("a reward")?;
            let reward = read_reward(self.source, number, self.table)?;
            self.lines.push((Listed { from, to: state, number, action: None }, reward));
        } else if words.is_done() || words.starts_with_pair() {
            if self.matrix.rows_of(state).len() > 1 {
                from = self.rows.next_choice(state);
            }
            while words.starts_with_pair() {
                self.add_transition(line, words.pair(from, states)?)?;
            }
            words.final_action();
        } else {
            let model_type = self.context.dialect.model_type;
            self.add_transition(line, words.transition(state, states, model_type, "a reward")?)?;
        }
        words.finish()
    }

    fn add_transition(&mut self, line: &str, listed: Listed<'a>) -> Result<(), Error> {
        let reward = read_reward(self.source, listed.number, self.table)?;
        if reward != Reward::ZERO && !self.matrix.has_transition(listed.from, listed.to) {
            return Err(missing_transition(self.source, line));
        }
        self.lines.push((listed, reward));
        Ok(())
    }

    /// Only its position tells which choice a line of the `rows` layout is for, so none may be missing.
    fn require_all_rows(&self) -> Result<(), Error> {
        for (&state, &seen) in &self.rows.0 {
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

    fn finish(mut self, rewarded: Rewarded, budget: &Budget) -> Result<(), Error> {
        let ends = |(listed, _): &(Listed, Reward)| (listed.from, listed.to);
        let mut lines = std::mem::take(&mut self.lines);
        lines.sort_by_key(ends);
        for repeats in lines.chunk_by(|one, other| ends(one) == ends(other)) {
            let (from, to) = ends(&repeats[0]);
            if rewarded == Rewarded::States {
                let reward = self.common_reward(repeats)?;
                self.table.add_to_state(from.state, reward);
                continue;
            }
            let reward = match self.context.parallel.between(from.state, to) {
                Some(transitions) => self.expected_reward(transitions, repeats, budget)?,
                None => self.common_reward(repeats)?,
            };
            self.table.add_to_transition(from, to, reward);
        }
        Ok(())
    }

    /// The reward of one state or transition, on which all its `lines` must agree.
    fn common_reward(&self, lines: &[(Listed, Reward)]) -> Result<Reward, Error> {
        let (first, reward) = lines[0];
        let Some((other, _)) = lines.iter().find(|&&(_, other)| other != reward) else {
            return Ok(reward);
        };
        let message = format!("an earlier line gives the reward {:.40} instead", first.number);
        Err(self.source.error_at(other.number, message))
    }

    /// The mean reward of parallel `transitions`, if their `lines` settle it.
    fn expected_reward(
        &mut self,
        transitions: &[Transition],
        lines: &[(Listed, Reward)],
        budget: &Budget,
    ) -> Result<Reward, Error> {
        let rewards: Vec<_> = lines
            .iter()
            .map(|&(listed, reward)| (self.table.value(reward), listed.action))
            .collect();
        let complaint = match expected_rewards(transitions, &rewards, budget)? {
            Some((least, greatest)) if least == greatest => return Ok(self.table.intern(least)),
            Some(_) => {
                "it is ambiguous which of them this reward is for; give each a line, also for 0"
            }
            None => "these rewards do not fit them; give each one line, in the same order",
        };
        let (Listed { from, to, number, .. }, _) = lines[0];
        let message = format!(
            "{} transitions with different actions lead from state {} to state {to}, and {complaint}",
            transitions.len(),
            from.state
        );
        Err(self.source.error_at(number, message))
    }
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
