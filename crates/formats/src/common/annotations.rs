//! The labels and variables of an explicit model, collected in any order.

use hyperpctl_model::{Description, Label, State, Type, Valuation, Value, Variable};
use hyperpctl_text::Error;

use super::interner::Interner;

/// A label, by the order of declaration.
#[derive(Clone, Copy)]
pub(crate) struct LabelId(usize);

/// A variable, by the order of declaration.
#[derive(Clone, Copy)]
pub(crate) struct VariableId(usize);

#[derive(Default)]
pub(crate) struct Annotations {
    labels: Vec<Label>,
    label_names: Interner,
    variables: Vec<Assignments>,
    variable_names: Interner,
    deadlock_label: Option<LabelId>,
}

impl Annotations {
    /// Declares a label, if it is new.
    pub(crate) fn declare_label(&mut self, name: &str) -> LabelId {
        let label = LabelId(self.label_names.intern(name));
        let new_label = || Label { name: name.to_owned(), states: Vec::new() };
        self.labels.resize_with(self.label_names.len(), new_label);
        label
    }

    pub(crate) fn find_label(&self, name: &str) -> Option<LabelId> {
        self.label_names.find(name).map(LabelId)
    }

    /// Gives `state` the label.
    pub(crate) fn mark(&mut self, label: LabelId, state: State) {
        self.labels[label.0].states.push(state);
    }

    /// Gives `state` the label of this name, which need not be declared.
    pub(crate) fn mark_by_name(&mut self, name: &str, state: State) {
        let label = self.declare_label(name);
        self.mark(label, state);
    }

    /// Has the label `deadlock`, if it is declared, mean what it does in PRISM and Storm: each state
    /// that needs a self-loop will get it.
    pub(crate) fn mark_deadlocks(&mut self) {
        self.deadlock_label = self.find_label("deadlock");
    }

    /// Declares a variable, if it is new.
    pub(crate) fn declare_variable(&mut self, name: &str) -> VariableId {
        let variable = VariableId(self.variable_names.intern(name));
        let unassigned =
            || Assignments { name: name.to_owned(), of_type: None, values: Vec::new() };
        self.variables.resize_with(self.variable_names.len(), unassigned);
        variable
    }

    pub(crate) fn find_variable(&self, name: &str) -> Option<VariableId> {
        self.variable_names.find(name).map(VariableId)
    }

    /// Gives the variable in `state` the value that `text` spells.
    pub(crate) fn assign(
        &mut self,
        variable: VariableId,
        state: State,
        text: &str,
    ) -> Result<(), String> {
        let assignments = &mut self.variables[variable.0];
        if let Ok(number) = text.parse() {
            assignments.add(state, Type::Int, number)
        } else if text.eq_ignore_ascii_case("true") {
            assignments.add(state, Type::Bool, 1)
        } else if text.eq_ignore_ascii_case("false") {
            assignments.add(state, Type::Bool, 0)
        } else {
            Err(format!(
                "a variable's value is `true`, `false` or an integer of 64 bits, not `{text:.40}`"
            ))
        }
    }

    /// Gives the variable an integer value in `state`.
    pub(crate) fn assign_integer(
        &mut self,
        variable: VariableId,
        state: State,
        value: i64,
    ) -> Result<(), String> {
        self.variables[variable.0].add(state, Type::Int, value)
    }

    /// The description of a model with these annotations. `fault` gets a state, and the end of a
    /// sentence that says what is wrong with it.
    pub(crate) fn finish(
        self,
        states: usize,
        fault: impl Fn(State, String) -> Error,
    ) -> Result<Description, Error> {
        let mut description = Description::default();
        description.labels = self.labels;
        description.deadlock_label = self.deadlock_label.map(|label| label.0);

        let mut columns = Vec::new();
        for mut assignments in self.variables {
            let column = assignments.column(states, &fault)?;
            description.variables.push(Variable::stored(assignments.name, column.of_type));
            columns.push(column);
        }
        description.valuation = Some(Box::new(Table { columns }));
        Ok(description)
    }
}

/// The values that the file has given one variable so far, with Booleans as 0 and 1.
struct Assignments {
    name: String,
    /// The first value decides the type.
    of_type: Option<Type>,
    values: Vec<(State, i64)>,
}

impl Assignments {
    fn add(&mut self, state: State, of_type: Type, value: i64) -> Result<(), String> {
        if *self.of_type.get_or_insert(of_type) != of_type {
            return Err(format!(
                "the variable `{}` is an integer in one state and a Boolean in another",
                self.name
            ));
        }
        self.values.push((state, value));
        Ok(())
    }

    /// The values by state, if each state has exactly one.
    fn column(
        &mut self,
        states: usize,
        fault: impl Fn(State, String) -> Error,
    ) -> Result<Column, Error> {
        let name = &self.name;
        self.values.sort_unstable();
        self.values.dedup();

        let mut values = Vec::with_capacity(self.values.len());
        for &(state, value) in &self.values {
            let next_state = values.len() as State;
            if state < next_state {
                return Err(fault(state, format!("has two values of the variable `{name}`")));
            }
            if state > next_state {
                break;
            }
            values.push(value);
        }

        if values.len() < states {
            let lack = format!("lacks the variable `{name}`, which every state must have");
            return Err(fault(values.len() as State, lack));
        }
        Ok(Column { of_type: self.of_type.unwrap_or(Type::Int), values })
    }
}

/// One variable's value in each state, with Booleans as 0 and 1.
struct Column {
    of_type: Type,
    values: Vec<i64>,
}

struct Table {
    columns: Vec<Column>,
}

impl Valuation for Table {
    fn value(&self, variable: usize, state: State) -> Result<Value, Error> {
        let column = &self.columns[variable];
        let value = column.values[state as usize];
        match column.of_type {
            Type::Bool => Ok(Value::Bool(value != 0)),
            Type::Int | Type::Rational => Ok(Value::Int(value)),
        }
    }
}
