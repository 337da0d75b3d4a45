//! Reading the explicit `.dtmc` format.

use hyperpctl_limits::Budget;
use hyperpctl_model::{Action, Builder, MarkovModel, Origin, Reward, RewardTable, State};
use hyperpctl_text::{Error, Source};

use crate::common::annotations::Annotations;
use crate::common::choice_lines::ChoiceLines;
use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::interner::Interner;
use crate::common::lines::lines;
use crate::common::named_choices::NamedChoices;
use crate::common::structures::{NamedStructures, StructureId, missing_transition, read_reward};
use crate::common::words::Words;

pub(crate) fn read(
    source: &Source,
    builder: Builder,
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    let mut reader = Reader {
        source,
        structures: NamedStructures::new(builder.reward_table()),
        rewarded_transitions: Vec::new(),
        builder,
        annotations: Annotations::default(),
        names: Interner::default(),
        first_mentions: Vec::new(),
        choices: NamedChoices::default(),
        choice_lines: ChoiceLines::default(),
    };
    for (step, line) in lines(source.text()).enumerate() {
        budget.tick_unreported(step)?;
        reader.line(line)?;
    }
    reader.finish()
}

/// A transition that `line` gives a reward to. Whether it exists is known only at the end.
struct RewardedTransition<'a> {
    structure: StructureId,
    from: State,
    /// Without one, the reward is earned under every choice that has the transition.
    action: Option<Action>,
    to: State,
    reward: Reward,
    line: &'a str,
}

impl RewardedTransition<'_> {
    /// Adds the reward to `table`, and tells whether the model has the transition.
    fn add_to(
        &self,
        table: &mut RewardTable,
        matrix: ChoiceMatrix,
        choices: &NamedChoices,
    ) -> bool {
        let mut exists = false;
        let mut add = |origin| {
            if matrix.has_transition(origin, self.to) {
                table.add_to_transition(origin, self.to, self.reward);
                exists = true;
            }
        };

        if let Some(action) = self.action {
            if let Some(origin) = choices.find(self.from, action) {
                add(origin);
            }
        } else {
            for row in matrix.rows_of(self.from) {
                add(row.origin);
            }
        }
        exists
    }
}

struct Reader<'a> {
    source: &'a Source,
    builder: Builder,
    annotations: Annotations,
    structures: NamedStructures,
    rewarded_transitions: Vec<RewardedTransition<'a>>,
    names: Interner,
    /// For each state, the line that first mentions it.
    first_mentions: Vec<&'a str>,
    choices: NamedChoices,
    choice_lines: ChoiceLines<'a>,
}

impl<'a> Reader<'a> {
    fn line(&mut self, line: &'a str) -> Result<(), Error> {
        let mut words = Words::new(self.source, line);
        let first = words.name("`state`, `labels`, `reward` or a state's name")?;

        // The arrow is looked for first, so that a state may be called `state` or `reward`.
        let action = words.action_and_arrow()?;
        if action.is_some() || words.take_arrow() {
            let state = self.mention(&first, line);
            let from = self.choices.mention(state, action.as_deref(), &mut self.builder);
            self.transition(line, from, words)
        } else if first.eq_ignore_ascii_case("state") {
            let state = self.mention(&words.name("the state's name")?, line);
            self.annotate(state, words)
        } else if first.eq_ignore_ascii_case("labels") {
            while !words.is_done() {
                self.annotations.declare_label(&words.name("a label")?);
            }
            Ok(())
        } else if first.eq_ignore_ascii_case("reward") {
            self.reward(line, words)
        } else {
            Err(words
                .expected("`->`, since the line does not start with `state`, `labels` or `reward`"))
        }
    }

    /// The state of this name, which is new if the name is.
    fn mention(&mut self, name: &str, line: &'a str) -> State {
        let state = self.names.intern(name);
        self.first_mentions.resize(self.names.len(), line);
        state as State
    }

    /// Reads `target probability`, which follows the arrow.
    fn transition(
        &mut self,
        line: &'a str,
        from: Origin,
        mut words: Words<'a>,
    ) -> Result<(), Error> {
        let to = self.mention(&words.name("the target's name")?, line);
        self.choice_lines.note(from, line);

        let probability = last_number(line, words, "a blank and a probability")?;
        let weight = self.builder.probability(probability).map_err(|cause| {
            let name = self.names.names()[from.state as usize];
            self.source.error_at(probability, format_args!("in state {name}, {cause}"))
        })?;
        Ok(self.builder.add_from(from, to, weight)?)
    }

    /// Reads what follows the word `reward`: `time s0 2`, `time s0 -> s1 2` or `time s0 [go] -> s1 2`.
    fn reward(&mut self, line: &'a str, mut words: Words<'a>) -> Result<(), Error> {
        let structure = self.structures.declare(&words.name("the reward structure's name")?);
        let from = self.mention(&words.name("a state's name")?, line);
        // Any other bracket starts an interval, which is a fault of this structure alone.
        let mut action = None;
        let mut ahead = words.clone();
        if let Ok(Some(name)) = ahead.action_and_arrow() {
            action = Some(self.builder.action(&name));
            words = ahead;
        }

        let mut to = None;
        if action.is_some() || words.take_arrow() {
            to = Some(self.mention(&words.name("the target's name")?, line));
        }
        let expected = "a blank and a reward, as in `reward time s0 2` or `reward time s0 -> s1 2`";
        let written = last_number(line, words, expected)?;

        self.structures.builder(structure).record(|table| {
            let reward = read_reward(self.source, written, table)?;
            match to {
                None => table.add_to_state(from, reward),
                Some(_) if reward == Reward::ZERO => {}
                Some(to) => {
                    let rewarded = RewardedTransition { structure, from, action, to, reward, line };
                    self.rewarded_transitions.push(rewarded);
                }
            }
            Ok(())
        });
        Ok(())
    }

    /// Reads the labels and the values of `state`.
    fn annotate(&mut self, state: State, mut words: Words) -> Result<(), Error> {
        while !words.is_done() {
            let name = words.name("a label or `variable=value`")?;
            if words.take("=") {
                let variable = self.annotations.declare_variable(&name);
                let value = words.until(b"#/");
                self.annotations
                    .assign(variable, state, value)
                    .map_err(|message| self.source.error_at(value, message))?;
            } else {
                self.annotations.mark_by_name(&name, state);
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<MarkovModel, Error> {
        let Self { source, builder, annotations, mut structures, names, .. } = self;
        let states = names.len();

        let mut description = annotations.finish(states, |state, fault| {
            let message = format!("state {} {fault}", names.names()[state as usize]);
            source.error_at(self.first_mentions[state as usize], message)
        })?;
        description.names = Some(names.into_names());

        let fault = self.choice_lines.fault_in(source);
        let mut model = builder.finish_by_choice(states, description, fault)?;

        for rewarded in self.rewarded_transitions {
            structures.builder(rewarded.structure).record(|table| {
                let exists = rewarded.add_to(table, ChoiceMatrix::of(&model), &self.choices);
                if exists { Ok(()) } else { Err(missing_transition(source, rewarded.line)) }
            });
        }
        structures.add_to(&mut model);
        Ok(model)
    }
}

/// The text of the number that ends `line`, of which `words` are the rest.
fn last_number<'a>(line: &str, mut words: Words<'a>, expected: &str) -> Result<&'a str, Error> {
    // `0 -> 1.0` lacks a part; it is not the target 1 with the probability .0.
    let read_so_far = &line[..line.len() - words.rest().len()];
    if words.is_done() || !read_so_far.ends_with([' ', '\t']) {
        return Err(words.expected(expected));
    }
    Ok(words.remainder())
}
