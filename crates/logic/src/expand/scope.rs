//! What the bound names mean at one place of a formula that is being expanded.

use crate::tree::{Name, Range};

/// A state variable, which may have been renamed.
struct StateBinding {
    written: String,
    expanded: String,
}

/// A name that an `all`, a `sum` or one of their kin binds.
struct ValueBinding {
    written: String,
    meaning: Meaning,
}

#[derive(Clone)]
enum Meaning {
    /// One of the names in `all l in {a, b}`.
    Choice(Name),
    /// The variable of a range, by its name after the expansion.
    Ranged(String),
    /// The same for a range over sequences.
    Sequence(String),
}

/// The bindings around one place. Later ones shadow earlier ones.
#[derive(Default)]
pub(crate) struct Scope {
    states: Vec<StateBinding>,
    values: Vec<ValueBinding>,
}

impl Scope {
    /// The scope of a definition's body, which sees its parameters and nothing else.
    pub(crate) fn of_call(parameters: &[Name], arguments: Vec<Name>) -> Self {
        let mut scope = Self::default();
        for (parameter, argument) in parameters.iter().zip(arguments) {
            scope
                .states
                .push(StateBinding { written: parameter.text.clone(), expanded: argument.text });
        }
        scope
    }

    /// What the state variable `name` is called after the expansion, if it is bound.
    pub(crate) fn state(&self, name: &Name) -> Option<Name> {
        let binding = self.states.iter().rfind(|binding| binding.written == name.text)?;
        Some(Name { text: binding.expanded.clone(), ..name.clone() })
    }

    /// Binds a state variable, and gives its name after the expansion. Primes are added to it while
    /// it would capture another variable.
    pub(crate) fn push_state(&mut self, name: &Name) -> Name {
        let would_capture = |text: &str| {
            self.states.iter().any(|other| other.expanded == text && other.written != name.text)
        };
        let mut text = name.text.clone();
        while would_capture(&text) {
            text.push('\'');
        }

        self.states.push(StateBinding { written: name.text.clone(), expanded: text.clone() });
        Name { text, ..name.clone() }
    }

    pub(crate) fn pop_state(&mut self) {
        self.states.pop();
    }

    fn meaning(&self, name: &Name) -> Option<&Meaning> {
        let binding = self.values.iter().rfind(|binding| binding.written == name.text)?;
        Some(&binding.meaning)
    }

    /// The choice that `name` stands for, or else `name` itself.
    pub(crate) fn choice(&self, name: &Name) -> Name {
        match self.meaning(name) {
            Some(Meaning::Choice(choice)) => choice.clone(),
            _ => name.clone(),
        }
    }

    /// The [`Self::choice`] for each of some `names`.
    pub(crate) fn choices(&self, names: &[Name]) -> Vec<Name> {
        names.iter().map(|name| self.choice(name)).collect()
    }

    /// What `name` is called after the expansion, if it is the variable of a range.
    pub(crate) fn ranged(&self, name: &Name) -> Option<Name> {
        match self.meaning(name)? {
            Meaning::Ranged(expanded) => Some(Name { text: expanded.clone(), ..name.clone() }),
            Meaning::Choice(_) | Meaning::Sequence(_) => None,
        }
    }

    /// What `name` is called after the expansion, if it stands for a sequence of observations.
    pub(crate) fn sequence(&self, name: &Name) -> Option<Name> {
        match self.meaning(name)? {
            Meaning::Sequence(expanded) => Some(Name { text: expanded.clone(), ..name.clone() }),
            Meaning::Choice(_) | Meaning::Ranged(_) => None,
        }
    }

    /// Lets `name` stand for `choice`, which may itself be bound further out.
    pub(crate) fn push_choice(&mut self, name: &Name, choice: &Name) {
        let meaning = match self.meaning(choice) {
            Some(outer) => outer.clone(),
            None => Meaning::Choice(choice.clone()),
        };
        self.values.push(ValueBinding { written: name.text.clone(), meaning });
    }

    /// Binds the variable of a `range`, which is called `expanded` after the expansion.
    pub(crate) fn push_ranged(&mut self, name: &Name, range: &Range, expanded: &str) {
        let meaning = match range {
            Range::Sequences(_) => Meaning::Sequence(expanded.to_owned()),
            _ => Meaning::Ranged(expanded.to_owned()),
        };
        self.values.push(ValueBinding { written: name.text.clone(), meaning });
    }

    /// Ends the scope of the last choice or variable of a range.
    pub(crate) fn pop_value(&mut self) {
        self.values.pop();
    }
}
