//! One value of a range.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use hyperpctl_engine::typed::Observer;
use hyperpctl_model::Constant;
use hyperpctl_quantity::Letter;

use crate::value::Decimal;

/// The variable of a range with one of its values.
#[derive(Clone)]
pub(crate) struct Case {
    pub(super) variable: String,
    pub(super) value: CaseValue,
}

#[derive(Clone)]
pub(super) enum CaseValue {
    Constant(Constant),
    Sequence(Arc<Observer>, Arc<[Letter]>),
}

impl Case {
    /// The `variable` with a sequence that an `observer` may see.
    pub(crate) fn of_sequence(
        variable: &str,
        observer: Arc<Observer>,
        letters: Vec<Letter>,
    ) -> Self {
        Self { variable: variable.to_owned(), value: CaseValue::Sequence(observer, letters.into()) }
    }

    /// The order of two values of one range. Truths come before numbers.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        let (CaseValue::Constant(own), CaseValue::Constant(other)) = (&self.value, &other.value)
        else {
            // Sequences are listed in their order.
            return Ordering::Equal;
        };
        match (own, other) {
            (Constant::Bool(own), Constant::Bool(other)) => own.cmp(other),
            (Constant::Bool(_), Constant::Number(_)) => Ordering::Less,
            (Constant::Number(_), Constant::Bool(_)) => Ordering::Greater,
            // Numbers that no precision tells apart may stand in either order.
            (Constant::Number(own), Constant::Number(other)) => {
                own.compare(other).unwrap_or(Ordering::Equal)
            }
        }
    }

    /// The value. A number is a fraction, or else `≈` and a decimal near it.
    pub(crate) fn value_text(&self) -> String {
        match &self.value {
            CaseValue::Constant(Constant::Bool(truth)) => truth.to_string(),
            CaseValue::Constant(Constant::Number(number)) => match number.as_rational() {
                Some(fraction) => fraction.to_string(),
                None => format!("≈ {}", Decimal(number.enclosure().lower)),
            },
            CaseValue::Sequence(observer, letters) => observer.spell(letters),
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.value_text();
        let relation = if value.starts_with('≈') { "" } else { "= " };
        write!(f, "{} {relation}{value}", self.variable)
    }
}
