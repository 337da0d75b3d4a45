//! What an observer sees in each state.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use hyperpctl_engine::typed::{Atom, Observer};
use hyperpctl_limits::Budget;
use hyperpctl_logic::Observations;
use hyperpctl_model::{MarkovModel, State, Value};
use hyperpctl_number::Rational;
use hyperpctl_quantity::Letter;
use hyperpctl_text::Error;

/// The observers that ranges have asked for.
#[derive(Default)]
pub(super) struct Observers(Mutex<Vec<Arc<Observer>>>);

impl Observers {
    /// The observer of some `observations`, whose names are these `atoms`. It is an error if one of them
    /// has no value in some state.
    pub(super) fn get(
        &self,
        observations: &Observations,
        atoms: Vec<Atom>,
        model: &MarkovModel,
        budget: &Budget,
    ) -> Result<Arc<Observer>, Error> {
        let has_clock = observations.has_clock;
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(same) =
            known.iter().find(|own| own.atoms == atoms && own.has_clock == has_clock)
        {
            return Ok(same.clone());
        }

        let (letter_of, letters) = alphabet(&atoms, model, budget)?;
        let mut any_length = observations.clone();
        any_length.length = None;
        let text = any_length.to_string();
        let observer = Arc::new(Observer { atoms, has_clock, letter_of, letters, text });
        known.push(observer.clone());
        Ok(observer)
    }
}

/// The letter of each state, and the text of each letter.
pub(super) fn alphabet(
    atoms: &[Atom],
    model: &MarkovModel,
    budget: &Budget,
) -> Result<(Vec<Letter>, Vec<String>), Error> {
    let mut by_appearance: HashMap<Vec<Value>, usize> = HashMap::new();
    let mut appearances = Vec::with_capacity(model.chain().states());
    let mut observation = Vec::new();
    for state in 0..model.chain().states() {
        budget.tick_unreported(state)?;
        observation.clear();
        for &atom in atoms {
            observation.push(value(atom, state as State, model)?);
        }
        let next = by_appearance.len();
        appearances.push(match by_appearance.get(&observation) {
            Some(&known) => known,
            None => *by_appearance.entry(observation.clone()).or_insert(next),
        });
    }

    let mut ascending = Vec::from_iter(by_appearance);
    ascending.sort_by_cached_key(|(values, _)| Vec::from_iter(values.iter().map(Value::as_number)));
    let mut letters = vec![Letter(0); ascending.len()];
    for (index, (_, appearance)) in ascending.iter().enumerate() {
        letters[*appearance] = Letter(index as u32);
    }
    let letter_of = appearances.into_iter().map(|appearance| letters[appearance]).collect();
    Ok((letter_of, ascending.iter().map(|(values, _)| text_of(values)).collect()))
}

/// The value of a label or a variable. A whole number is always a [`Value::Int`] if it fits one.
fn value(atom: Atom, state: State, model: &MarkovModel) -> Result<Value, Error> {
    let value = match atom {
        Atom::Label(label) => Value::Bool(model.has_label(label as usize, state)?),
        Atom::Variable(variable) => model.value(variable as usize, state)?,
        _ => unreachable!("an observer sees labels and variables"),
    };
    let as_integer = |number: &Rational| i64::try_from(number.numerator()).ok();
    Ok(match &value {
        Value::Rational(number) if number.is_int() => {
            as_integer(number).map_or(value.clone(), Value::Int)
        }
        _ => value,
    })
}

/// One value, or several in parentheses. It has no blank, since those part the letters of a sequence.
fn text_of(values: &[Value]) -> String {
    let texts: Vec<String> = values.iter().map(Value::to_string).collect();
    if let [only] = &texts[..] { only.clone() } else { format!("({})", texts.join(",")) }
}
