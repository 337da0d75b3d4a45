//! The value that a check computed, and its error as a much tighter one shows it.

use serde::Deserialize;
use serde_json::Value;

use crate::statistics::CertifiedValue;

/// The precision that is asked of a reference value.
pub(crate) const REFERENCE_PRECISION: f64 = 1e-13;
/// A reference with bounds this close, relative to its size, is about as good as a double can be
/// certified, and serves for any value.
const TIGHT: f64 = 1e-11;
/// A looser one serves only for values whose bounds are this many times as far apart.
const MUCH_TIGHTER: f64 = 100.0;

/// Where an answer of the checker has a value, as JSON pointers.
const NUMERIC_RESULT: &str = "/results/0/rows/0";
const FIRST_VALUE: &str = "/stats/first_value";

pub(crate) struct Estimate {
    pub(crate) certified: CertifiedValue,
    /// Where the answer has it.
    pointer: &'static str,
}

impl Estimate {
    /// The value of a numeric question, or else the first that the check had to compute.
    pub(crate) fn in_answer(answer: &Value) -> Option<Self> {
        let is_numeric = answer.pointer(NUMERIC_RESULT).is_some();
        Self::at(if is_numeric { NUMERIC_RESULT } else { FIRST_VALUE }, answer)
    }

    /// Its distance from the same value in the answer of a `reference` run, if that is tight enough
    /// to tell.
    pub(crate) fn true_error(&self, reference: &Value) -> Option<f64> {
        let reference = Self::at(self.pointer, reference)?;
        let error = (self.certified.value - reference.certified.value).abs();
        let is_tight = reference.width() <= TIGHT * reference.certified.value.abs();
        let is_much_tighter = reference.width() * MUCH_TIGHTER <= self.width();

        (is_tight || is_much_tighter).then_some(error)
    }

    fn at(pointer: &'static str, answer: &Value) -> Option<Self> {
        let certified = CertifiedValue::deserialize(answer.pointer(pointer)?).ok()?;
        Some(Self { certified, pointer })
    }

    fn width(&self) -> f64 {
        self.certified.upper - self.certified.lower
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn answer(value: f64, radius: f64) -> Value {
        let bounded = json!({"value": value, "lower": value - radius, "upper": value + radius});
        json!({"stats": {"first_value": bounded}})
    }

    #[test]
    fn only_a_much_tighter_reference_gives_an_error() {
        let estimate = Estimate::in_answer(&answer(0.5, 0.25)).unwrap();

        assert_eq!(estimate.true_error(&answer(0.375, 1e-3)), Some(0.125));
        assert_eq!(estimate.true_error(&answer(0.375, 0.1)), None);
        assert_eq!(estimate.true_error(&Value::Null), None);
    }
}
