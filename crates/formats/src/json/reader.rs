//! Reading the JSON format. Values are kept as their text, so numbers stay exact and errors have a
//! place.

use std::borrow::Cow;
use std::fmt;

use hyperpctl_model::{Builder, MarkovModel, Reward, RewardTable, State};
use hyperpctl_text::{Error, Source, did_you_mean};
use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::common::annotations::Annotations;
use crate::common::interner::Interner;
use crate::common::named_choices::NamedChoices;
use crate::common::structures::{Branch, NamedStructures, shares};

pub(crate) const VERSION: &str = "1";

/// What tells the kind of file. It is read first, since the keys of another kind would be refused.
#[derive(Deserialize)]
struct Signature<'a> {
    #[serde(borrow)]
    version: Option<&'a RawValue>,
    #[serde(rename = "jani-version")]
    jani_version: Option<IgnoredAny>,
    states: Option<IgnoredAny>,
    transitions: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File<'a> {
    #[serde(rename = "version")]
    _version: Option<IgnoredAny>,
    #[serde(default)]
    labels: Vec<String>,
    #[serde(borrow)]
    states: Vec<StateObject<'a>>,
    transitions: Vec<Transition<'a>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a state: an object with a `name`")]
struct StateObject<'a> {
    #[serde(borrow)]
    name: &'a RawValue,
    #[serde(default)]
    labels: Vec<String>,
    #[serde(default, deserialize_with = "entries")]
    vars: Vec<(String, &'a RawValue)>,
    rewards: Option<Box<Rewards<'a>>>,
}

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a transition: an object with `from`, `to` and `probability`"
)]
struct Transition<'a> {
    #[serde(borrow)]
    from: &'a RawValue,
    action: Option<&'a RawValue>,
    to: &'a RawValue,
    probability: &'a RawValue,
    rewards: Option<Box<Rewards<'a>>>,
}

/// The reward in each structure. It is boxed where it is used, since most files have none.
#[derive(Deserialize)]
#[serde(transparent)]
struct Rewards<'a> {
    #[serde(borrow, deserialize_with = "entries")]
    by_structure: Vec<(String, &'a RawValue)>,
}

/// An object's entries in their order, repeated keys included.
fn entries<'a, D: Deserializer<'a>>(object: D) -> Result<Vec<(String, &'a RawValue)>, D::Error> {
    struct Entries;

    impl<'a> Visitor<'a> for Entries {
        type Value = Vec<(String, &'a RawValue)>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object of names and their values")
        }

        fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Self::Value, M::Error> {
            let mut entries = Vec::new();
            while let Some(entry) = map.next_entry()? {
                entries.push(entry);
            }
            Ok(entries)
        }
    }

    object.deserialize_map(Entries)
}

pub(crate) fn read(source: &Source, mut builder: Builder) -> Result<MarkovModel, Error> {
    check_signature(source)?;
    let file: File = serde_json::from_str(source.text()).map_err(|error| locate(source, &error))?;

    let mut annotations = Annotations::default();
    for label in &file.labels {
        annotations.declare_label(label);
    }

    let mut names = Interner::default();
    let mut structures = NamedStructures::new(builder.reward_table());
    for object in &file.states {
        let state = declare_state(source, object.name, &mut names)?;
        annotate(source, object, state, &mut annotations)?;
        if let Some(rewards) = &object.rewards {
            rewards
                .record(source, &mut structures, |table, reward| table.add_to_state(state, reward));
        }
    }

    let branches = add_transitions(source, &file.transitions, &names, &mut builder)?;
    for ((branch, share), transition) in
        shares(&branches, &mut builder.palette).zip(&file.transitions)
    {
        if let Some(rewards) = &transition.rewards {
            rewards.record(source, &mut structures, |table, reward| {
                branch.add_reward(reward, &share, table)
            });
        }
    }

    let states = file.states.len();
    let written_name = |state: State| file.states[state as usize].name.get();
    let mut description = annotations.finish(states, |state, fault| {
        let name = written_name(state);
        source.error_at(name, format_args!("state {name} {fault}"))
    })?;
    description.names = Some(names.into_names());

    let mut model = builder.finish(states, description, |state, message| match state {
        Some(state) => source.error_at(written_name(state), message),
        None => source.error(message),
    })?;
    structures.add_to(&mut model);
    Ok(model)
}

/// Gives the `transitions` to `builder`. If any of them has a reward, the result lists them all.
fn add_transitions(
    source: &Source,
    transitions: &[Transition],
    names: &Interner,
    builder: &mut Builder,
) -> Result<Vec<Branch>, Error> {
    let has_transition_rewards = transitions.iter().any(|each| each.rewards.is_some());
    let mut branches = Vec::new();
    let mut choices = NamedChoices::default();
    for Transition { from, action, to, probability, .. } in transitions {
        let action = action.map(|action| text(source, action)).transpose()?;

        // An array goes to the builder as it stands, to be refused as an interval.
        let written = probability.get();
        let text =
            if written.starts_with('[') { written.into() } else { text(source, probability)? };
        let weight = builder
            .probability(&text)
            .map_err(|cause| source.error_at(written, format_args!("in state {from}, {cause}")))?;

        let from = choices.mention(find_state(source, from, names)?, action.as_deref(), builder);
        let to = find_state(source, to, names)?;
        builder.add_from(from, to, weight)?;
        if has_transition_rewards {
            branches.push(Branch { from, to, weight });
        }
    }
    Ok(branches)
}

impl Rewards<'_> {
    /// Reads each reward, and lets `add` add it to the table of its structure.
    fn record(
        &self,
        source: &Source,
        structures: &mut NamedStructures,
        add: impl Fn(&mut RewardTable, Reward),
    ) {
        for (name, value) in &self.by_structure {
            let structure = structures.declare(name);
            structures.builder(structure).record(|table| {
                let reward = table
                    .read(&text(source, value)?)
                    .map_err(|cause| source.error_at(value.get(), cause))?;
                add(table, reward);
                Ok(())
            });
        }
    }
}

/// Refuses any other kind of JSON by what it is, and not by its first unknown key.
fn check_signature(source: &Source) -> Result<(), Error> {
    const NOT_OURS: &str = "this JSON holds no model, which is an object with `states` and \
        `transitions`; a table of transitions can be read as CSV";
    if !source.text().trim_start().starts_with('{') {
        return Err(source.error(NOT_OURS));
    }

    // Only the first value counts here, since pandas can write one on each line.
    let mut values = serde_json::Deserializer::from_str(source.text());
    let signature = Signature::deserialize(&mut values).map_err(|error| locate(source, &error))?;
    if signature.jani_version.is_some() {
        return Err(source.error("this is a JANI model, and that format cannot be read"));
    }

    let version = signature.version.map(RawValue::get);
    let has_other_version = version.is_some_and(|version| version != VERSION);
    let may_be_later = has_other_version && version.is_some_and(|text| text.parse::<u32>().is_ok());
    if signature.states.is_none() && signature.transitions.is_none() && !may_be_later {
        return Err(source.error(NOT_OURS));
    }
    if let Some(version) = version.filter(|_| has_other_version) {
        let message =
            format!("version {version:.40} is unknown; this release reads version {VERSION}");
        return Err(source.error_at(version, message));
    }
    Ok(())
}

/// The parser's `error`, with its place shown as in every other message.
fn locate(source: &Source, error: &serde_json::Error) -> Error {
    let lines_before = source.text().split_inclusive('\n').take(error.line().saturating_sub(1));
    let line_start: usize = lines_before.map(str::len).sum();
    let offset = line_start + error.column().saturating_sub(1);

    let message = error.to_string();
    let cause = match message.rsplit_once(" at line ") {
        Some((cause, _place)) => cause,
        None => &message,
    };
    source.span(offset..offset).error(cause)
}

/// A string's content, or a number's digits.
fn text<'a>(source: &Source, value: &'a RawValue) -> Result<Cow<'a, str>, Error> {
    let written = value.get();
    if written.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
        return Ok(Cow::Borrowed(written));
    }
    if let Ok(without_escapes) = serde_json::from_str(written) {
        return Ok(Cow::Borrowed(without_escapes));
    }
    match serde_json::from_str(written) {
        Ok(unescaped) => Ok(Cow::Owned(unescaped)),
        Err(_) => Err(source.error_at(written, "expected a string or a number")),
    }
}

fn declare_state(
    source: &Source,
    written: &RawValue,
    names: &mut Interner,
) -> Result<State, Error> {
    let next = names.len();
    if names.intern(&text(source, written)?) != next {
        let message = format!("the state {written} is listed twice");
        return Err(source.error_at(written.get(), message));
    }
    Ok(next as State)
}

fn find_state(source: &Source, written: &RawValue, names: &Interner) -> Result<State, Error> {
    let name = text(source, written)?;
    if let Some(state) = names.find(&name) {
        return Ok(state as State);
    }
    let hint = did_you_mean(&name, names.names());
    Err(source.error_at(written.get(), format_args!("`{name:.60}` is not among the states{hint}")))
}

fn annotate(
    source: &Source,
    object: &StateObject,
    state: State,
    annotations: &mut Annotations,
) -> Result<(), Error> {
    for label in &object.labels {
        annotations.mark_by_name(label, state);
    }
    for (name, value) in &object.vars {
        let variable = annotations.declare_variable(name);
        annotations
            .assign(variable, state, value.get())
            .map_err(|message| source.error_at(value.get(), message))?;
    }
    Ok(())
}
