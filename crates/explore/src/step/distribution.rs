//! The probabilities of a command's branches, held to the rules on probabilities.

use std::rc::Rc;

use hyperpctl_model::{Description, Rules, Weight, WeightTable};
use hyperpctl_number::{Rational, decimal_text};
use hyperpctl_text::Span;

use crate::fault::{Fault, warning};
use crate::program::Command;

/// Works out distributions, and remembers where they differ from the program's text.
pub(crate) struct Distributions<'a> {
    rules: Rules,
    /// The first command whose probabilities were divided by their sum.
    first_rescaled: Option<&'a Span>,
    /// The first probability in which an irrational number was rounded.
    first_rounded: Option<&'a Span>,
}

impl<'a> Distributions<'a> {
    pub(crate) fn new(rules: Rules) -> Self {
        Self { rules, first_rescaled: None, first_rounded: None }
    }

    /// The weights of the branches of `command` where the variables have these `values`.
    pub(crate) fn of(
        &mut self,
        command: &'a Command,
        values: &[i64],
        table: &mut WeightTable,
    ) -> Result<Rc<[Weight]>, Fault> {
        let mut probabilities = Vec::new();
        let mut sum = Rational::ZERO;
        for branch in &command.branches {
            let span = &branch.probability.span;
            let probability = branch.probability.rational(values, self.rules)?;
            if probability.value < Rational::ZERO {
                let shown = decimal_text(&probability.value);
                return Err(Fault::new(span, format!("this probability is negative: {shown:.40}")));
            }
            if probability.is_rounded {
                self.first_rounded.get_or_insert(span);
            }
            sum += &probability.value;
            probabilities.push(probability.value);
        }

        if !sum.is_one() {
            self.rules.check_sum(&sum).map_err(|wrong_sum| {
                Fault::new(&command.span, format!("this command's probabilities {wrong_sum}"))
            })?;
            self.first_rescaled.get_or_insert(&command.span);
        }
        Ok(probabilities.into_iter().map(|probability| table.intern(probability / &sum)).collect())
    }

    /// Records in `description` where the model differs from the program's text.
    pub(crate) fn report(&self, description: &mut Description) {
        if let Some(probability) = self.first_rounded {
            description.looks_rounded = true;
            let message = "this probability is irrational; in it, and in any like it, the results \
                           of `pow` and `log` were rounded to the nearest double";
            description.notices.push(warning(probability, message));
        }

        if let Some(command) = self.first_rescaled {
            description.looks_rounded = true;
            if !self.rules.normalise {
                let message = "this command's probabilities sum to nearly 1; they, and any like \
                               them, were divided by their sum";
                description.notices.push(warning(command, message));
            }
        }
    }
}
