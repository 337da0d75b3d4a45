//! One value of a range.

use std::cmp::Ordering;
use std::fmt;

use hyperpctl_model::Constant;

use crate::value::Decimal;

/// The variable of a range with one of its values.
#[derive(Clone)]
pub(crate) struct Case {
    pub(super) variable: String,
    pub(super) value: Constant,
}

impl Case {
    /// The order of two values. Truths come before numbers.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        match (&self.value, &other.value) {
            (Constant::Bool(own), Constant::Bool(other)) => own.cmp(other),
            (Constant::Bool(_), Constant::Number(_)) => Ordering::Less,
            (Constant::Number(_), Constant::Bool(_)) => Ordering::Greater,
            // Numbers that no precision tells apart may stand in either order.
            (Constant::Number(own), Constant::Number(other)) => {
                own.compare(other).unwrap_or(Ordering::Equal)
            }
        }
    }

    /// The value, as a fraction or else as `≈` and a decimal near it.
    pub(crate) fn value_text(&self) -> String {
        match &self.value {
            Constant::Bool(truth) => truth.to_string(),
            Constant::Number(number) => match number.as_rational() {
                Some(fraction) => fraction.to_string(),
                None => format!("≈ {}", Decimal(number.enclosure().lower)),
            },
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
