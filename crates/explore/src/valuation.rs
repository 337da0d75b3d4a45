//! The values of a program's variables and formulas in its reachable states, computed on demand.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use hyperpctl_model::{Notice, Rules, State, Type, Valuation, Value};
use hyperpctl_text::Error;

use crate::fault::{Fault, warning};
use crate::layout::Layout;
use crate::program::Named;
use crate::search::state_set::StateList;
use crate::term::evaluate::Mode;
use crate::term::memo::Memo;
use crate::term::{Term, VariableId};

/// The model's variables are those of the layout and, after them, the formulas.
pub(crate) struct Values {
    layout: Arc<Layout>,
    states: Arc<StateList>,
    formulas: Vec<Formula>,
    /// The conditions of the program's own labels, by their indices in the model.
    labels: BTreeMap<usize, Term>,
    rules: Rules,
}

struct Formula {
    name: String,
    term: Term,
    /// Whether an irrational number was rounded in a value so far.
    was_rounded: AtomicBool,
    /// Irrational arithmetic is slow, so from then on its values are remembered.
    memo: Mutex<Memo<Value>>,
}

impl Values {
    pub(crate) fn new(
        layout: Arc<Layout>,
        states: Arc<StateList>,
        formulas: Vec<Named>,
        labels: BTreeMap<usize, Term>,
        rules: Rules,
    ) -> Self {
        let prepare = |Named { name, term }| {
            let memo = Mutex::new(Memo::new(&term.variables, &layout));
            Formula { name, term, was_rounded: AtomicBool::new(false), memo }
        };
        let formulas = formulas.into_iter().map(prepare).collect();
        Self { layout, states, formulas, labels, rules }
    }

    /// The formula that the model's variable at this index is, if it is one.
    fn formula(&self, variable: usize) -> Option<&Formula> {
        self.formulas.get(variable.checked_sub(self.layout.variables().len())?)
    }

    fn compute(&self, formula: &Formula, state: &[u64]) -> Result<Value, Fault> {
        let term = &formula.term;
        let values = self.layout.unpack(state);
        match term.of_type {
            Type::Bool => Ok(Value::Bool(term.word(&values, Mode::Exact)? == 1)),
            Type::Int => Ok(Value::Int(term.word(&values, Mode::Exact)?)),
            Type::Rational => {
                let number = term.rational(&values, self.rules)?;
                if number.is_rounded {
                    formula.was_rounded.store(true, Ordering::Relaxed);
                }
                Ok(Value::Rational(number.value))
            }
        }
    }
}

impl Valuation for Values {
    fn value(&self, variable: usize, state: State) -> Result<Value, Error> {
        let state = self.states.get(state);
        let Some(formula) = self.formula(variable) else {
            return Ok(self.layout.value(VariableId(variable), state));
        };

        let value = if formula.was_rounded.load(Ordering::Relaxed) {
            let mut memo = formula.memo.lock().unwrap_or_else(PoisonError::into_inner);
            memo.get(state, || self.compute(formula, state))
        } else {
            self.compute(formula, state)
        };
        value.map_err(|fault| self.layout.error(fault, state))
    }

    fn explain_gap(&self, label: usize, state: State) -> Option<Error> {
        let state = self.states.get(state);
        let fault = self.labels.get(&label)?.word(&self.layout.unpack(state), Mode::Exact).err()?;
        Some(self.layout.error(fault, state))
    }

    fn rounding_warning(&self, variable: usize) -> Option<Notice> {
        let formula = self.formula(variable)?;
        if !formula.was_rounded.load(Ordering::Relaxed) {
            return None;
        }
        let message = format!(
            "the formula `{}` is irrational in some states; there, the results of `pow` and `log` \
             were rounded to the nearest double",
            formula.name
        );
        Some(warning(&formula.term.span, message))
    }
}
