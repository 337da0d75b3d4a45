//! Reading Storm's direct encoding.

use hyperpctl_model::{Builder, MarkovModel, Origin, State, Weight};
use hyperpctl_text::{Error, Source};
use rustc_hash::FxHashMap;

use super::rewards::{Lists, Owner};
use super::valuations::Valuations;
use crate::common::annotations::Annotations;
use crate::common::choice_lines::ChoiceLines;
use crate::common::lines::{is_comment, lines_with_comments};
use crate::common::model_type::ModelType;
use crate::common::words::Words;

/// What Storm calls a choice without an action, if others have one.
const NO_ACTION: &str = "__NOLABEL__";

/// What comes before `@model`.
struct Header<'a> {
    model_type: ModelType,
    states: usize,
    /// The number of choices, as it is written.
    choices: Option<&'a str>,
    /// Whether the values are rationals, which Storm prints in full.
    is_exact: bool,
    /// The values that `$name` stands for.
    placeholders: FxHashMap<&'a str, &'a str>,
    reward_names: Vec<&'a str>,
}

impl<'a> Header<'a> {
    /// Reads sections up to `@model`. The value of one follows on its own line or on the next ones.
    fn read(source: &'a Source, lines: &mut impl Iterator<Item = &'a str>) -> Result<Self, Error> {
        let mut model_type = None;
        let mut states = None;
        let mut choices = None;
        let mut is_exact = false;
        let mut placeholders = FxHashMap::default();
        let mut reward_names = Vec::new();

        let mut section = String::new();
        while section != "model" {
            let line = lines.next().ok_or_else(|| source.error("the file ends before `@model`"))?;
            let mut words = Words::new(source, line);
            if words.take("@") {
                section = words.name("a section's name")?.to_ascii_lowercase();
                words.take(":");
            }
            if words.is_done() {
                continue;
            }

            match section.as_str() {
                "type" => model_type = Some(ModelType::read(source, words.remainder())?),
                "value_type" => is_exact = words.remainder().eq_ignore_ascii_case("rational"),
                "nr_states" => states = Some(words.state_count()?),
                "placeholders" => {
                    let name = words.until(b":");
                    words.require(":")?;
                    placeholders.insert(name, words.remainder());
                }
                "reward_models" => reward_names.extend(words.remainder().split_ascii_whitespace()),
                "nr_choices" => choices = Some(words.remainder()),
                "parameters" => {
                    let message = "this model has parameters; give them values in Storm first";
                    return Err(source.error_at(line, message));
                }
                _ => {
                    let message = "expected a section of the header, such as `@type: DTMC`";
                    return Err(source.error_at(line, message));
                }
            }
        }

        match (model_type, states) {
            (Some(model_type), Some(states)) => {
                Ok(Self { model_type, states, choices, is_exact, placeholders, reward_names })
            }
            _ => Err(source.error("the header needs both `@type` and `@nr_states`")),
        }
    }
}

pub(crate) fn read(source: &Source, mut builder: Builder) -> Result<MarkovModel, Error> {
    let mut lines = lines_with_comments(source.text());
    let header = Header::read(source, &mut lines)?;
    if !header.is_exact {
        builder.expect_storm_digits();
    }

    let mut reader = Reader {
        source,
        rewards: Lists::new(source, header.reward_names.clone(), builder.reward_table()),
        header,
        builder,
        annotations: Annotations::default(),
        valuations: Valuations::default(),
        choice_lines: ChoiceLines::default(),
        states: 0,
        later_choices: 0,
        last_choice: None,
    };
    for line in lines {
        reader.line(line)?;
    }
    reader.finish()
}

/// Reads the lines after `@model`.
struct Reader<'a> {
    source: &'a Source,
    header: Header<'a>,
    builder: Builder,
    annotations: Annotations,
    rewards: Lists<'a>,
    valuations: Valuations,
    choice_lines: ChoiceLines<'a>,
    /// The number of states so far.
    states: usize,
    /// The number of their choices that are not a state's first.
    later_choices: usize,
    /// The number of the last choice that the last of those states has begun.
    last_choice: Option<u32>,
}

impl<'a> Reader<'a> {
    fn line(&mut self, line: &'a str) -> Result<(), Error> {
        let mut words = Words::new(self.source, line);
        if is_comment(line) {
            if let Ok(state) = self.current_state(line) {
                self.valuations.read(self.source, line, state);
            }
            return Ok(());
        }
        if !line.starts_with(char::is_alphabetic) {
            return self.transition(line, words);
        }

        let keyword = words.word();
        if keyword.eq_ignore_ascii_case("state") {
            self.state(line, words)
        } else if keyword.eq_ignore_ascii_case("action") {
            self.action(line, words)
        } else {
            Err(self.misplaced(line))
        }
    }

    /// Reads `number [rewards] labels`, which follows the word `state`.
    fn state(&mut self, line: &'a str, mut words: Words<'a>) -> Result<(), Error> {
        let state = words.state(self.header.states)?;
        let expected = self.states;
        if state as usize != expected {
            let message = format!("expected state {expected}: the states come in order");
            return Err(self.source.error_at(line, message));
        }
        self.states += 1;
        self.choice_lines.note(Origin::first_of(state), line);
        self.last_choice = None;

        if words.take("[") {
            let Some((rewards, rest)) = words.rest().split_once(']') else {
                return Err(words.expected("rewards and then `]`"));
            };
            self.rewards.read(rewards, Owner::State(state), &self.header.placeholders);
            words = Words::new(self.source, rest.trim_ascii_start());
        }
        while !words.is_done() {
            self.annotations.mark_by_name(&words.label()?, state);
        }
        Ok(())
    }

    /// Reads `name [rewards]`, which follows the word `action`.
    fn action(&mut self, line: &'a str, mut words: Words) -> Result<(), Error> {
        let origin = self.begin_choice(line)?;
        let text = words.remainder();
        let Some((name, rest)) = text.split_once('[') else {
            self.name_choice(origin, text);
            return Ok(());
        };

        self.name_choice(origin, name.trim_ascii_end());
        match rest.split_once(']') {
            Some((rewards, _)) => {
                self.rewards.read(rewards, Owner::Action(origin), &self.header.placeholders);
            }
            None => self.rewards.fail(rest, "expected rewards and then `]`"),
        }
        Ok(())
    }

    fn begin_choice(&mut self, line: &'a str) -> Result<Origin, Error> {
        let state = self.current_state(line)?;
        let origin = Origin { state, choice: self.last_choice.map_or(0, |last| last + 1) };
        self.last_choice = Some(origin.choice);
        if origin.choice == 0 {
            return Ok(origin);
        }

        if self.header.model_type == ModelType::Dtmc {
            let message = format!("state {state} has a second choice; that needs `@type: MDP`");
            return Err(self.source.error_at(line, message));
        }
        self.later_choices += 1;
        self.choice_lines.note(origin, line);
        // This is no transition, but it lets the builder see a choice that gets none.
        self.builder.add_from(origin, state, Weight::ZERO)?;
        Ok(origin)
    }

    /// Storm writes a choice's number where the model has no actions.
    fn name_choice(&mut self, origin: Origin, name: &str) {
        let is_action = !name.is_empty() && name != NO_ACTION && name.parse() != Ok(origin.choice);
        if is_action && self.header.model_type == ModelType::Mdp {
            let action = self.builder.action(name);
            self.builder.name_choice(origin, action);
        }
    }

    /// Reads `target : probability`.
    fn transition(&mut self, line: &str, mut words: Words) -> Result<(), Error> {
        let from = self.current_state(line)?;
        let to = words.state(self.header.states)?;
        words.require(":")?;

        let written = words.remainder();
        let probability = self.header.placeholders.get(written).copied().unwrap_or(written);
        let weight = self.builder.probability(probability).map_err(|cause| {
            self.source.error_at(written, format_args!("in state {from}, {cause}"))
        })?;
        let origin = Origin { state: from, choice: self.last_choice.unwrap_or(0) };
        Ok(self.builder.add_from(origin, to, weight)?)
    }

    /// The state that `line` belongs to.
    fn current_state(&self, line: &str) -> Result<State, Error> {
        match self.states {
            0 => Err(self.misplaced(line)),
            begun => Ok(begun as State - 1),
        }
    }

    fn misplaced(&self, line: &str) -> Error {
        let message = "expected `state`, or after it `action` or `target : probability`";
        self.source.error_at(line, message)
    }

    /// A file that is cut off within its last state may lack nothing but a choice.
    fn check_choice_count(&self) -> Result<(), Error> {
        let found = self.states + self.later_choices;
        let is_mdp = self.later_choices > 0;
        match self.header.choices {
            Some(declared) if is_mdp && declared.parse() != Ok(found) => {
                let message =
                    format!("the header declares {declared:.40} choices, but the file has {found}");
                Err(self.source.error_at(declared, message))
            }
            _ => Ok(()),
        }
    }

    fn finish(mut self) -> Result<MarkovModel, Error> {
        let source = self.source;
        let states = self.header.states;
        let found = self.states;
        if found != states {
            let message = format!("the header declares {states} states, but the file has {found}");
            return Err(source.error(message));
        }

        self.check_choice_count()?;

        self.annotations.mark_deadlocks();
        let mut description = self.annotations.finish(states, |_, fault| source.error(fault))?;
        description.reward_structures = self.rewards.finish();
        description.has_unordered_rewards = is_exported(source);
        self.valuations.describe(states, &mut description);
        self.builder.finish_by_choice(states, description, self.choice_lines.fault_in(source))
    }
}

/// Whether the first line says that PRISM or Storm wrote the file. Neither keeps the order of the
/// reward structures.
fn is_exported(source: &Source) -> bool {
    let first_line = lines_with_comments(source.text()).next().unwrap_or("").to_ascii_lowercase();
    let words: Vec<&str> = first_line.trim_start_matches('/').split_ascii_whitespace().collect();
    matches!(words[..], ["exported", "by", "prism" | "storm", ..])
}
