//! Transition lists: PRISM's `.tra` in both layouts, and Storm's `.tra`.

use std::io::{self, Write};

use hyperpctl_limits::Budget;
use hyperpctl_model::{Builder, MAX_STATES, MarkovModel, Origin, RewardTable, State};
use hyperpctl_text::{Error, Source};
use rustc_hash::FxHashMap;

use super::parallel::Parallel;
use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::lines::{Part, lines};
use crate::common::listing::{probability_texts, write_counts, write_entry};
use crate::common::model_type::ModelType;
use crate::common::words::{Listed, Words};

/// What a transition list tells beside its transitions.
pub(super) struct Transitions<'a> {
    part: Part<'a>,
    pub(super) states: usize,
    /// The states that lines such as `- 3 -` name.
    pub(super) initial_states: Vec<State>,
    pub(super) dialect: Dialect,
    /// Whether it is a chain with actions in which a source and a target may recur.
    may_be_parallel: bool,
}

/// How a transition list is written, which holds for the files that come with it too.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    /// Whether the header names the model's type, as Storm's does, in place of counts.
    pub(super) is_storms: bool,
    pub(super) model_type: ModelType,
}

impl<'a> Transitions<'a> {
    /// Those that share a source and a target. Only rewards tell them apart, so they are read anew
    /// for a model that has some. `empty` reads numbers as the model's builder did.
    pub(super) fn parallel(&self, empty: &RewardTable, budget: &Budget) -> Result<Parallel, Error> {
        let mut all = Vec::new();
        if self.may_be_parallel {
            for_each(self.part, self.states, self.dialect.model_type, |listed| {
                all.push(listed);
                Ok(budget.tick_unreported(all.len())?)
            })?;
        }
        Ok(Parallel::among(all, empty.clone()))
    }

    /// The first line with a transition from `origin`, or else from its state, or else the header.
    pub(super) fn line_of(&self, origin: Option<Origin>) -> &'a str {
        let mut lines = lines(self.part.text);
        let header = lines.next().unwrap_or(self.part.text);
        let Some(origin) = origin else { return header };

        let mut first_of_state = None;
        let mut rows = 0;
        for line in lines {
            let mut words = Words::new(self.part.source, line);
            if words.state(self.states) != Ok(origin.state) {
                continue;
            }
            first_of_state.get_or_insert(line);
            if self.dialect.model_type == ModelType::Dtmc {
                break;
            }

            let is_row = words.starts_with_pair();
            let choice = if is_row { Ok(rows) } else { words.choice() };
            if choice == Ok(origin.choice) {
                return line;
            }
            rows += u32::from(is_row);
        }
        first_of_state.unwrap_or(header)
    }
}

/// What the first line says.
struct Header {
    /// PRISM gives this count, and Storm does not.
    states: Option<usize>,
    /// PRISM gives this one too, but for some adversaries.
    transitions: Option<usize>,
    /// The lines of an MDP name a choice.
    model_type: ModelType,
}

impl Header {
    /// Reads Storm's `dtmc` or `mdp`, or PRISM's `states [choices] transitions`, before the `next` lines.
    fn read<'a>(
        source: &Source,
        line: &str,
        mut next: impl Iterator<Item = &'a str>,
    ) -> Result<Self, Error> {
        let mut words = Words::new(source, line);
        if line.starts_with(char::is_alphabetic) {
            let model_type = ModelType::read(source, words.until(b"#"))?;
            words.finish()?;
            return Ok(Self { states: None, transitions: None, model_type });
        }

        let states = Some(words.state_count()?);
        let count = |words: &mut Words, what| {
            if words.take("?") {
                Ok(None)
            } else {
                words.number(what).map(|count| Some(count.value))
            }
        };
        let mut transitions = count(&mut words, "the number of transitions")?;
        let has_third_count = !words.is_done();
        if has_third_count {
            let what = "the end of the header, which gives the numbers of states and transitions";
            transitions = count(&mut words, what)?;
        }
        if words.clone().number("a count").is_ok() {
            let message = "this header counts observations too, so the model is a POMDP; only a DTMC or an MDP can be checked";
            return Err(source.error_at(line, message));
        }
        words.finish()?;

        // An adversary that PRISM exports as an MDP may have the header of a chain.
        let is_mdp =
            has_third_count || next.find(|line| !line.starts_with('-')).is_some_and(names_choice);
        let model_type = if is_mdp { ModelType::Mdp } else { ModelType::Dtmc };
        Ok(Self { states, transitions, model_type })
    }
}

/// Whether `line` starts as `state choice target probability` does.
fn names_choice(line: &str) -> bool {
    let mut words = line.split_ascii_whitespace();
    words.by_ref().take(3).all(|word| word.parse::<u32>().is_ok())
        && words
            .next()
            .is_some_and(|word| word.starts_with(|c: char| c.is_ascii_digit() || c == '.'))
}

/// Adds the transitions in `part` to `builder`.
pub(super) fn read<'a>(part: Part<'a>, builder: &mut Builder) -> Result<Transitions<'a>, Error> {
    let source = part.source;
    let mut lines = lines(part.text);
    let Some(first_line) = lines.next() else {
        return Err(source.error("the file holds no transitions"));
    };
    let Header { states, transitions, model_type } = Header::read(source, first_line, lines)?;
    let dialect = Dialect { is_storms: states.is_none(), model_type };
    if dialect.is_storms {
        builder.expect_storm_digits();
    }

    let mut count = 0;
    let mut highest = None;
    let mut previous = None;
    let mut is_ascending = true;
    let mut has_actions = false;
    let initial_states = for_each(part, states.unwrap_or(MAX_STATES), model_type, |listed| {
        let Listed { from, to, number, action } = listed;
        let weight = builder.probability(number).map_err(|cause| {
            source.error_at(number, format_args!("in state {}, {cause}", from.state))
        })?;
        builder.add_from(from, to, weight)?;
        match (action, model_type) {
            (Some(name), ModelType::Mdp) => {
                let action = builder.action(name);
                builder.name_choice(from, action);
            }
            (Some(_), ModelType::Dtmc) => has_actions = true,
            (None, _) => {}
        }

        count += 1;
        highest = highest.max(Some(from.state.max(to)));
        is_ascending &= previous.replace((from.state, to)) < Some((from.state, to));
        Ok(())
    })?;

    if let Some(declared) = transitions.filter(|&declared| declared != count) {
        let message =
            format!("the header declares {declared} transitions, but the file has {count}");
        return Err(source.error_at(first_line, message));
    }
    let highest = highest.max(initial_states.iter().copied().max());
    let states = states.unwrap_or(highest.map_or(0, |highest| highest as usize + 1));
    let may_be_parallel = has_actions && !is_ascending;
    Ok(Transitions { part, states, initial_states, dialect, may_be_parallel })
}

/// Reports each transition below the header of `part`, and gives the initial states that it names.
fn for_each<'a>(
    part: Part<'a>,
    states: usize,
    model_type: ModelType,
    mut report: impl FnMut(Listed<'a>) -> Result<(), Error>,
) -> Result<Vec<State>, Error> {
    let mut initial_states = Vec::new();
    let mut rows = RowCounts::default();
    for line in lines(part.text).skip(1) {
        let mut words = Words::new(part.source, line);
        if matches!(line.as_bytes(), [b'-', b' ' | b'\t', ..]) {
            initial_states.push(initial_state(words, states, model_type)?);
            continue;
        }

        let state = words.state(states)?;
        if words.starts_with_pair() {
            let from = match model_type {
                ModelType::Dtmc => Origin::first_of(state),
                ModelType::Mdp => rows.next_choice(state),
            };
            while words.starts_with_pair() {
                let mut listed = words.pair(from, states)?;
                // In an MDP, the action ends the line.
                if model_type == ModelType::Mdp {
                    listed.action = None;
                }
                if !words.starts_with_pair() {
                    listed.action = words.final_action().or(listed.action);
                }
                report(listed)?;
            }
        } else if !words.is_done() {
            report(words.transition(state, states, model_type, "a probability")?)?;
        }
        words.finish()?;
    }
    Ok(initial_states)
}

/// Reads `- [-] state -`: a transition with a dash for all but its target. The header does not count it.
fn initial_state(mut words: Words, states: usize, model_type: ModelType) -> Result<State, Error> {
    words.require("-")?;
    if model_type == ModelType::Mdp {
        words.take("-");
    }
    let state = words.state(states)?;
    words.require("-")?;
    words.finish()?;
    Ok(state)
}

/// How many lines each state has had in the `rows` layout, where each choice has a line.
#[derive(Default)]
pub(super) struct RowCounts(pub(super) FxHashMap<State, u32>);

impl RowCounts {
    /// The choice that the next line of `state` is for.
    pub(super) fn next_choice(&mut self, state: State) -> Origin {
        let count = self.0.entry(state).or_default();
        *count += 1;
        Origin { state, choice: *count - 1 }
    }
}

pub(super) fn write(model: &MarkovModel, out: &mut dyn Write) -> io::Result<()> {
    let matrix = ChoiceMatrix::of(model);
    let probabilities = probability_texts(matrix);

    write_counts(matrix, matrix.rows.transitions(), out)?;
    for row in matrix.all_rows() {
        for (to, weight) in row.transitions() {
            write_entry(matrix, row, to, &probabilities[weight.index()], out)?;
        }
    }
    Ok(())
}
