//! Reading the JSON format. Values are kept as their text, so numbers stay exact and errors have a
//! place.

use std::borrow::Cow;
use std::fmt;

use hyperpctl_model::{
    Builder, MarkovModel, Origin, Reward, RewardTable, State, Weight, WeightTable,
};
use hyperpctl_text::{Error, Source, did_you_mean};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::common::annotations::Annotations;
use crate::common::named_choices::NamedChoices;
use crate::common::structures::NamedStructures;

pub(crate) const VERSION: &str = "1";

/// What tells the kind of file. It is read first, since the keys of another kind would be refused.
#[derive(Deserialize)]
#[serde(expecting = "a model: an object with `states` and `transitions`")]
struct Signature<'a> {
    #[serde(borrow)]
    version: Option<&'a RawValue>,
    #[serde(rename = "jani-version")]
    jani_version: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File<'a> {
    #[serde(rename = "version")]
    _version: Option<IgnoredAny>,
    #[serde(default)]
    labels: Vec<String>,
    #[serde(borrow)]
    states: Vec<StateEntry<'a>>,
    transitions: Vec<Transition<'a>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a state: an object with a `name`")]
struct StateEntry<'a> {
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
    let file: File = parse(source)?;

    let mut annotations = Annotations::default();
    for label in &file.labels {
        annotations.declare_label(label);
    }

    let mut names = StateNames::default();
    let mut structures = NamedStructures::new(builder.reward_table());
    for entry in &file.states {
        let state = names.declare(source, entry.name)?;
        annotate(source, entry, state, &mut annotations)?;
        if let Some(rewards) = &entry.rewards {
            rewards
                .record(source, &mut structures, |table, reward| table.add_to_state(state, reward));
        }
    }

    let branches = add_transitions(source, &file.transitions, &names, &mut builder)?;
    record_transition_rewards(source, &branches, &mut builder.palette, &mut structures);

    let states = file.states.len();
    let written_name = |state: State| file.states[state as usize].name.get();
    let mut description = annotations.finish(states, |state, fault| {
        let name = written_name(state);
        source.error_at(name, format_args!("state {name} {fault}"))
    })?;
    description.names = Some(names.in_order);

    let mut model = builder.finish(states, description, |state, message| match state {
        Some(state) => source.error_at(written_name(state), message),
        None => source.error(message),
    })?;
    structures.add_to(&mut model);
    Ok(model)
}

/// Gives the `transitions` to `builder`. If any of them has a reward, the result lists them all.
fn add_transitions<'a>(
    source: &Source,
    transitions: &'a [Transition<'a>],
    names: &StateNames,
    builder: &mut Builder,
) -> Result<Vec<Branch<'a>>, Error> {
    let has_transition_rewards = transitions.iter().any(|each| each.rewards.is_some());
    let mut branches = Vec::new();
    let mut choices = NamedChoices::default();
    for Transition { from, action, to, probability, rewards } in transitions {
        let action = action.map(|action| text(source, action)).transpose()?;

        // An array goes to the builder as it stands, to be refused as an interval.
        let written = probability.get();
        let text =
            if written.starts_with('[') { written.into() } else { text(source, probability)? };
        let weight = builder
            .probability(&text)
            .map_err(|cause| source.error_at(written, format_args!("in state {from}, {cause}")))?;

        let from = choices.mention(names.find(source, from)?, action.as_deref(), builder);
        let to = names.find(source, to)?;
        builder.add_from(from, to, weight)?;
        if has_transition_rewards {
            branches.push(Branch { from, to, weight, rewards: rewards.as_deref() });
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
            structures.draft(structure).record(|table| {
                let reward = table
                    .read(&text(source, value)?)
                    .map_err(|cause| source.error_at(value.get(), cause))?;
                add(table, reward);
                Ok(())
            });
        }
    }
}

/// An entry of `transitions`, as it was read.
struct Branch<'a> {
    from: Origin,
    to: State,
    weight: Weight,
    rewards: Option<&'a Rewards<'a>>,
}

/// The branches from one choice to one state become one transition. So the reward of each counts with
/// its share of that transition's probability.
fn record_transition_rewards(
    source: &Source,
    branches: &[Branch],
    weights: &mut WeightTable,
    structures: &mut NamedStructures,
) {
    let mut totals = FxHashMap::default();
    for branch in branches {
        let total = totals.entry((branch.from, branch.to)).or_insert(Weight::ZERO);
        *total = weights.sum(*total, branch.weight);
    }

    for &Branch { from, to, weight, rewards } in branches {
        let Some(rewards) = rewards else { continue };
        let total = totals[&(from, to)];
        rewards.record(source, structures, |table, mut reward| {
            if weight != total {
                reward = table.scaled(reward, &(weights.value(weight) / weights.value(total)));
            }
            table.add_to_transition(from, to, reward);
        });
    }
}

fn check_signature(source: &Source) -> Result<(), Error> {
    let signature: Signature = parse(source)?;
    if signature.jani_version.is_some() {
        return Err(source.error("this is a JANI model, and that format cannot be read"));
    }

    if let Some(version) = signature.version.map(RawValue::get)
        && version != VERSION
    {
        let message =
            format!("version {version:.40} is unknown; this release reads version {VERSION}");
        return Err(source.error_at(version, message));
    }
    Ok(())
}

fn parse<'a, T: Deserialize<'a>>(source: &'a Source) -> Result<T, Error> {
    serde_json::from_str(source.text()).map_err(|error| locate(source, &error))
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

#[derive(Default)]
struct StateNames<'a> {
    in_order: Vec<String>,
    states: FxHashMap<Cow<'a, str>, State>,
}

impl<'a> StateNames<'a> {
    fn declare(&mut self, source: &Source, written: &'a RawValue) -> Result<State, Error> {
        let name = text(source, written)?;
        let state = self.in_order.len() as State;
        self.in_order.push(name.to_string());
        if self.states.insert(name, state).is_some() {
            let message = format!("the state {written} is listed twice");
            return Err(source.error_at(written.get(), message));
        }
        Ok(state)
    }

    fn find(&self, source: &Source, written: &RawValue) -> Result<State, Error> {
        let name = text(source, written)?;
        if let Some(&state) = self.states.get(&*name) {
            return Ok(state);
        }
        let hint = did_you_mean(&name, self.in_order.iter().map(String::as_str));
        let message = format!("`{name:.60}` is not among the states{hint}");
        Err(source.error_at(written.get(), message))
    }
}

fn annotate(
    source: &Source,
    entry: &StateEntry,
    state: State,
    annotations: &mut Annotations,
) -> Result<(), Error> {
    for label in &entry.labels {
        annotations.mark_by_name(label, state);
    }
    for (name, value) in &entry.vars {
        let variable = annotations.declare_variable(name);
        annotations
            .assign(variable, state, value.get())
            .map_err(|message| source.error_at(value.get(), message))?;
    }
    Ok(())
}
