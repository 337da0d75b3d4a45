//! The names that formulas may use: the model's, and those that a property file defines.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use hyperpctl_engine::typed::{Atom, Observer};
use hyperpctl_limits::Budget;
use hyperpctl_logic::{Expander, Expr, Language, Name, Observations, PropertyFile, Vocabulary};
use hyperpctl_model::{Constant, MarkovModel, RewardPart, State, Type, Value};
use hyperpctl_number::Rational;
use hyperpctl_quantity::Letter;
use hyperpctl_text::{Error, Span, did_you_mean, quote};

use super::observers::{Observers, alphabet};

pub(crate) struct Names {
    model: Arc<MarkovModel>,
    pub(super) file: PropertyFile,
    labels: HashMap<String, TypedAtom>,
    variables: HashMap<String, TypedAtom>,
    /// The value of each constant, or the error for using one that was given none. It is `None` for
    /// one of the file's that is yet to be computed.
    pub(super) constants: HashMap<String, Option<Result<Constant, Error>>>,
    /// For each variable, the values that it takes, once a range has asked for them.
    values: Vec<OnceLock<Vec<Constant>>>,
    observers: Observers,
    /// The limits within which ranges are written out.
    pub(crate) budget: Budget,
    /// From so many values on, a range may be a loop; absent if none may.
    pub(crate) looped_values: Option<usize>,
    /// A range over sequences is written out if they have no more letters than these, in all.
    pub(crate) listed_letters: usize,
}

#[derive(Clone, Copy)]
pub(super) struct TypedAtom {
    pub(super) atom: Atom,
    pub(super) is_boolean: bool,
}

impl Vocabulary for Names {
    fn has_atom(&self, name: &str) -> bool {
        self.labels.contains_key(name) || self.variables.contains_key(name)
    }

    fn has_constant(&self, name: &str) -> bool {
        self.constants.contains_key(name)
    }

    fn has_reward(&self, name: &str) -> bool {
        self.named_structure(name).is_some()
    }

    fn require_first_reward(&self, span: &Span) -> Result<(), Error> {
        if !self.model.has_unordered_rewards() {
            return Ok(());
        }
        let mut listed = Vec::new();
        for (structure, number) in self.model.reward_structures().iter().zip(1..) {
            listed.push(structure.name.as_deref().map_or(number.to_string(), quote));
        }
        Err(span.error(format_args!(
            "the model's file does not keep the order of its reward structures, so an `R` must name \
             one, as in `R{{{}}}`; they are {}",
            listed[0],
            listed.join(", ")
        )))
    }

    fn has_label(&self, name: &str) -> bool {
        self.labels.contains_key(name)
    }

    fn has_choices(&self) -> bool {
        self.model.choices().is_some()
    }

    fn only_value(&self, name: &Name) -> Option<Rational> {
        match self.values_of(name) {
            Ok([Constant::Number(value)]) => value.as_rational().cloned(),
            _ => None,
        }
    }

    fn unquoted_names(&self) -> Vec<&str> {
        self.variables.keys().chain(self.constants.keys()).map(String::as_str).collect()
    }
}

impl Names {
    /// The names of a model and a file, whose constants have no values yet.
    pub(super) fn declared(
        model: Arc<MarkovModel>,
        file: PropertyFile,
        budget: Budget,
    ) -> Result<Self, Error> {
        let mut labels = HashMap::new();
        for (label, index) in model.labels().iter().zip(0..) {
            labels.insert(
                label.name.clone(),
                TypedAtom { atom: Atom::Label(index), is_boolean: true },
            );
        }
        let mut variables = HashMap::new();
        for (variable, index) in model.variables().iter().zip(0..) {
            let is_boolean = variable.of_type == Type::Bool;
            variables.insert(
                variable.name.clone(),
                TypedAtom { atom: Atom::Variable(index), is_boolean },
            );
        }
        let mut constants = HashMap::new();
        for (name, value) in model.constants() {
            constants.insert(name.clone(), Some(Ok(value.clone())));
        }

        for name in file.names() {
            let text = &name.text;
            if model.is_implicit_name(text) {
                labels.remove(text);
                variables.remove(text);
            }
            // In PRISM's language a label stands in quotes, so its name is free.
            if labels.contains_key(text) && name.language != Language::Prism
                || variables.contains_key(text)
                || constants.contains_key(text)
            {
                return Err(name
                    .span
                    .error(format_args!("the model has the name `{text}` already")));
            }
        }
        for constant in &file.constants {
            constants.insert(constant.name.text.clone(), None);
        }
        let values = vec![OnceLock::new(); model.variables().len()];
        Ok(Self {
            model,
            file,
            labels,
            variables,
            constants,
            values,
            observers: Observers::default(),
            budget,
            looped_values: None,
            listed_letters: 0,
        })
    }

    /// The expression with each `let`, `all` and `any` replaced by what it stands for.
    pub(crate) fn expand(&self, expr: &Expr) -> Result<Expr, Error> {
        Expander::new(&self.file.definitions, self).expand(expr)
    }

    pub(super) fn is_definition(&self, name: &str) -> bool {
        self.definition_names().any(|defined| defined == name)
    }

    /// Whether a constant, a label or a variable has this name.
    pub(super) fn is_known(&self, name: &str) -> bool {
        self.has_constant(name) || self.has_atom(name)
    }

    fn definition_names(&self) -> impl Iterator<Item = &str> {
        self.file.definitions.iter().map(|definition| definition.name.text.as_str())
    }

    /// The label or variable. If both have the name, quotes mean the label.
    pub(super) fn atom(&self, name: &Name) -> Result<TypedAtom, Error> {
        let text = name.text.as_str();
        let label = self.labels.get(text);
        let variable = self.variables.get(text);
        let found = if name.quoted { label.or(variable) } else { variable.or(label) };
        if let Some(&atom) = found {
            return Ok(atom);
        }

        if self.has_constant(text) {
            return Err(name
                .span
                .error(format_args!("`{name}` is a constant, and takes no state variable")));
        }
        if self.has_reward(text) {
            return Err(name.span.error(format_args!(
                "`{name}` is a reward structure, and stands only in the braces of an `R`, \
                 as in `R{{{name}(s)}}(C<=10)`"
            )));
        }
        let labels = self.model.labels().iter().map(|label| label.name.as_str());
        let variables = self.model.variables().iter().map(|variable| variable.name.as_str());
        let hint = match self.model.state_named(text) {
            Some(_) => format!("; for the state of that name, write `@{name}(s)`"),
            None => did_you_mean(text, labels.chain(variables).chain(self.definition_names())),
        };
        Err(name.span.error(format_args!("the model has no label or variable `{text:.80}`{hint}")))
    }

    /// What a name means in the braces of an `R`, where a reward structure stands for this `part` of it.
    pub(super) fn atom_in_reward(&self, name: &Name, part: RewardPart) -> Result<TypedAtom, Error> {
        let text = name.text.as_str();
        let of_structure = |index| TypedAtom { atom: reward_atom(index, part), is_boolean: false };
        let is_variable_first = !name.quoted && self.variables.contains_key(text);
        if !is_variable_first && let Some(structure) = self.named_structure(text) {
            return Ok(of_structure(structure));
        }
        if text.bytes().all(|byte| byte.is_ascii_digit()) && !text.is_empty() {
            return Ok(of_structure(self.numbered_structure(text, &name.span)?));
        }
        if self.is_known(text) {
            return self.atom(name);
        }

        let structures = self.model.reward_structures().iter();
        let structures = structures.filter_map(|structure| structure.name.as_deref());
        let variables = self.model.variables().iter().map(|variable| variable.name.as_str());
        let labels = self.model.labels().iter().map(|label| label.name.as_str());
        let hint = did_you_mean(text, structures.chain(variables).chain(labels));
        Err(name.span.error(format_args!(
            "the model has no reward structure, variable or label `{text:.80}`{hint}"
        )))
    }

    fn named_structure(&self, name: &str) -> Option<usize> {
        let mut structures = self.model.reward_structures().iter();
        structures.position(|structure| structure.name.as_deref() == Some(name))
    }

    /// The index of the reward structure whose number, from 1, has these `digits`.
    pub(super) fn numbered_structure(&self, digits: &str, span: &Span) -> Result<usize, Error> {
        let count = self.model.reward_structures().len();
        match digits.parse::<usize>() {
            Ok(number) if (1..=count).contains(&number) => Ok(number - 1),
            _ if count == 0 => Err(span.error("the model has no reward structure")),
            _ => Err(span.error(format_args!(
                "there is no reward structure {digits:.40}; the model's are numbered from 1 to {count}"
            ))),
        }
    }

    pub(super) fn state(&self, name: &Name) -> Result<State, Error> {
        if let Some(state) = self.model.state_named(&name.text) {
            return Ok(state);
        }
        let hint = match self.model.given_state_names().next() {
            Some(_) => did_you_mean(&name.text, self.model.given_state_names()),
            None => format!("; its {} states are numbered from 0", self.model.chain().states()),
        };
        Err(name.span.error(format_args!("the model has no state `{:.80}`{hint}", name.text)))
    }

    /// The values that a variable or a formula of the model takes in some state, in ascending order.
    pub(super) fn values_of(&self, name: &Name) -> Result<&[Constant], Error> {
        let Some(&TypedAtom { atom: Atom::Variable(variable), .. }) =
            self.variables.get(&name.text)
        else {
            let known = self.model.variables().iter().map(|variable| variable.name.as_str());
            return Err(name.span.error(format_args!(
                "`values` takes a variable or a formula of the model, and `{name}` is none{}",
                did_you_mean(&name.text, known)
            )));
        };
        let variable = variable as usize;
        if let Some(values) = self.values[variable].get() {
            return Ok(values);
        }

        let mut taken = HashSet::new();
        for state in 0..self.model.chain().states() {
            self.budget.tick_unreported(state)?;
            taken.extend(self.model.value(variable, state as State).ok());
        }
        Ok(self.values[variable].get_or_init(|| ascending(taken)))
    }

    pub(crate) fn observer(&self, observations: &Observations) -> Result<Arc<Observer>, Error> {
        let atoms = self.observed_atoms(&observations.names)?;
        self.observers.get(observations, atoms, &self.model, &self.budget)
    }

    /// What somebody who sees these `names` sees in each state.
    pub(crate) fn letters(&self, names: &[Name]) -> Result<Vec<Letter>, Error> {
        let (letter_of, _) = alphabet(&self.observed_atoms(names)?, &self.model, &self.budget)?;
        Ok(letter_of)
    }

    pub(super) fn observed_atoms(&self, names: &[Name]) -> Result<Vec<Atom>, Error> {
        let mut atoms = Vec::new();
        for name in names {
            if !self.has_atom(&name.text) {
                let known = self.labels.keys().chain(self.variables.keys()).map(String::as_str);
                return Err(name.span.error(format_args!(
                    "only labels, variables and formulas of the model can be seen, and `{:.80}` is none{}",
                    name.text,
                    did_you_mean(&name.text, BTreeSet::from_iter(known))
                )));
            }
            atoms.push(self.atom(name)?.atom);
        }
        Ok(atoms)
    }

    pub(super) fn constant(&self, name: &Name) -> Result<&Constant, Error> {
        let text = name.text.as_str();
        if let Some(value) = self.constants.get(text) {
            let value = value.as_ref().expect("a constant is computed before what uses it");
            return value.as_ref().map_err(Error::clone);
        }
        // PRISM writes a formula out, so one that reads no variable is as good as a constant.
        if name.language == Language::Prism
            && let Ok([only]) = self.values_of(name)
        {
            return Ok(only);
        }

        if text == "inf" && !self.has_atom(text) {
            return Err(name.span.error(
                "there is no constant `inf`; `R{r}(F f)` is finite exactly where `P(F f) = 1`",
            ));
        }
        if self.has_atom(text) || self.has_reward(text) {
            let advice = format!("write `{name}(s)` with a state variable");
            return Err(name.span.error(format_args!("`{name}` depends on the state; {advice}")));
        }
        let of_model = self.model.constants().iter().map(|(name, _)| name.as_str());
        let of_file = self.file.names().map(|name| name.text.as_str());
        let hint = did_you_mean(text, of_model.chain(of_file));
        Err(name.span.error(format_args!("there is no constant `{text:.80}`{hint}")))
    }
}

/// The atom for this `part` of the reward structure at `index`.
pub(super) fn reward_atom(index: usize, part: RewardPart) -> Atom {
    match part {
        RewardPart::State => Atom::StateReward(index as u32),
        _ => Atom::Reward(index as u32),
    }
}

fn ascending(values: HashSet<Value>) -> Vec<Constant> {
    let mut truths = BTreeSet::new();
    let mut numbers = BTreeSet::new();
    for value in values {
        match value {
            Value::Bool(truth) => truths.insert(truth),
            Value::Int(number) => numbers.insert(Rational::from(number)),
            Value::Rational(number) => numbers.insert(number),
        };
    }
    let numbers = numbers.into_iter().map(|number| Constant::Number(number.into()));
    truths.into_iter().map(Constant::Bool).chain(numbers).collect()
}
