//! Transition lists: PRISM's `.tra` in both layouts, and Storm's `.tra`.

use std::io::{self, Write};

use hyperpctl_model::{Builder, MAX_STATES, MarkovModel, Origin, State};
use hyperpctl_text::{Error, Source};
use rustc_hash::FxHashMap;

use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::lines::{Part, lines};
use crate::common::listing::{probability_texts, write_counts, write_entry};
use crate::common::model_type::ModelType;
use crate::common::words::Words;

/// What a transition list tells beside its transitions.
pub(super) struct Transitions<'a> {
    part: Part<'a>,
    pub(super) states: usize,
    /// The states that lines such as `- 3 -` name.
    pub(super) initial_states: Vec<State>,
    pub(super) dialect: Dialect,
}

/// How a transition list is written, which holds for the files that come with it too.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    /// Whether the header names the model's type, as Storm's does, in place of counts.
    pub(super) is_storms: bool,
    pub(super) model_type: ModelType,
}

impl<'a> Transitions<'a> {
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
    /// PRISM gives these, and Storm does not.
    counts: Option<Counts>,
    /// The lines of an MDP name a choice.
    model_type: ModelType,
}

#[derive(Clone, Copy)]
struct Counts {
    states: usize,
    transitions: usize,
}

impl Header {
    /// Reads Storm's `dtmc` or `mdp`, or PRISM's `states [choices] transitions`.
    fn read(source: &Source, line: &str) -> Result<Self, Error> {
        let mut words = Words::new(source, line);
        if line.starts_with(char::is_alphabetic) {
            let model_type = ModelType::read(source, words.until(b"#"))?;
            words.finish()?;
            return Ok(Self { counts: None, model_type });
        }

        let states = words.state_count()?;
        let mut transitions = words.number("the number of transitions")?.value;
        let mut model_type = ModelType::Dtmc;
        if !words.is_done() {
            // There is a third number, so the second counted choices.
            let what = "the end of the header, which gives the numbers of states and transitions";
            transitions = words.number(what)?.value;
            model_type = ModelType::Mdp;
        }
        words.finish()?;
        Ok(Self { counts: Some(Counts { states, transitions }), model_type })
    }
}

/// Adds the transitions in `part` to `builder`.
pub(super) fn read<'a>(part: Part<'a>, builder: &mut Builder) -> Result<Transitions<'a>, Error> {
    let source = part.source;
    let mut lines = lines(part.text);
    let Some(first_line) = lines.next() else {
        return Err(source.error("the file holds no transitions"));
    };
    let Header { counts, model_type } = Header::read(source, first_line)?;
    let is_storms = counts.is_none();
    if is_storms {
        builder.expect_storm_digits();
    }

    let mut reader = Reader {
        source,
        builder,
        model_type,
        state_limit: counts.map_or(MAX_STATES, |declared| declared.states),
        seen: Counts { states: 0, transitions: 0 },
        initial_states: Vec::new(),
        rows_seen: FxHashMap::default(),
    };
    for line in lines {
        reader.line(line)?;
    }

    let Reader { seen, initial_states, .. } = reader;
    let declared = counts.unwrap_or(seen);
    if declared.transitions != seen.transitions {
        let message = format!(
            "the header declares {} transitions, but the file has {}",
            declared.transitions, seen.transitions
        );
        return Err(source.error_at(first_line, message));
    }
    let dialect = Dialect { is_storms, model_type };
    Ok(Transitions { part, states: declared.states, initial_states, dialect })
}

/// Reads the lines after the header.
struct Reader<'a> {
    source: &'a Source,
    builder: &'a mut Builder,
    model_type: ModelType,
    /// Every state's number is below this.
    state_limit: usize,
    /// The states up to the highest that was named, and the transitions so far.
    seen: Counts,
    initial_states: Vec<State>,
    /// In the `rows` layout of an MDP, how many lines each state has had.
    rows_seen: FxHashMap<State, u32>,
}

impl Reader<'_> {
    #[inline]
    fn line(&mut self, line: &str) -> Result<(), Error> {
        let mut words = Words::new(self.source, line);
        if matches!(line.as_bytes(), [b'-', b' ' | b'\t', ..]) {
            return self.initial_state(words);
        }

        let state = words.state(self.state_limit)?;
        if words.is_done() {
            return Ok(());
        }
        let from = if words.starts_with_pair() {
            self.row(state, &mut words)?
        } else {
            self.transition(state, &mut words)?
        };

        if let Some(name) = words.final_action()
            && self.model_type == ModelType::Mdp
        {
            let action = self.builder.action(name);
            self.builder.name_choice(from, action);
        }
        words.finish()
    }

    /// Reads `[choice] target probability`, and gives the choice.
    #[inline]
    fn transition(&mut self, state: State, words: &mut Words) -> Result<Origin, Error> {
        let from = words.origin(state, self.model_type)?;
        let to = words.state(self.state_limit)?;
        if words.is_done() {
            return Err(words.expected("a probability"));
        }
        self.add(from, to, words.until(b"#"))?;
        Ok(from)
    }

    /// Reads `probability:target[:action] …`, the `rows` layout, and gives the choice. There, each
    /// choice has a line.
    fn row(&mut self, state: State, words: &mut Words) -> Result<Origin, Error> {
        let mut from = Origin::first_of(state);
        if self.model_type == ModelType::Mdp {
            let seen = self.rows_seen.entry(state).or_default();
            from.choice = *seen;
            *seen += 1;
        }

        while words.starts_with_pair() {
            let (probability, to) = words.pair(self.state_limit)?;
            self.add(from, to, probability)?;
        }
        Ok(from)
    }

    /// Reads `- [-] state -`: a transition with a dash for all but its target. The header does not
    /// count it.
    fn initial_state(&mut self, mut words: Words) -> Result<(), Error> {
        words.require("-")?;
        if self.model_type == ModelType::Mdp {
            words.take("-");
        }

        let state = words.state(self.state_limit)?;
        words.require("-")?;
        self.seen.states = self.seen.states.max(state as usize + 1);
        self.initial_states.push(state);
        words.finish()
    }

    #[inline]
    fn add(&mut self, from: Origin, to: State, probability: &str) -> Result<(), Error> {
        let state = from.state;
        let weight = self.builder.probability(probability).map_err(|cause| {
            self.source.error_at(probability, format_args!("in state {state}, {cause}"))
        })?;
        self.seen.transitions += 1;
        self.seen.states = self.seen.states.max(state.max(to) as usize + 1);
        Ok(self.builder.add_from(from, to, weight)?)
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
