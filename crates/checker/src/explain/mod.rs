//! Why a verdict is what it is: the states that matter, the comparison that decides, and its values.

mod choices;
mod comparison;
mod explanation;
mod reasons;
mod shortfall;
mod starts;
mod syntax;
mod vacuity;

pub use explanation::Explanation;
use hyperpctl_engine::Engine;
use hyperpctl_logic::Vocabulary;

use hyperpctl_text::Error;

use self::explanation::{Explainer, Place};
use self::syntax::shown;
use crate::model::Model;
use crate::outcome::{Outcome, Verdict};
use crate::prefix::{Prefix, SchedulerPrefix};
use crate::resolve::Names;

/// Explains the `outcome` of a property, whose expanded formula starts with this `front`. Numbers are
/// shown to the relative `precision`.
pub(crate) fn explain(
    front: &SchedulerPrefix,
    outcome: &Outcome,
    model: &Model,
    names: &Names,
    engine: &mut Engine,
    precision: f64,
) -> Explanation {
    let holds = match outcome.verdict {
        Verdict::True => true,
        Verdict::False => false,
        Verdict::Unknown(_) => return Explanation::default(),
    };
    let mut explainer = Explainer {
        model,
        names,
        front,
        engine,
        has_open_scheduler: names.has_choices() && outcome.schedulers.len() < front.names.len(),
        precision,
        explanation: Explanation::default(),
    };

    // The choices are kept apart at first, so that they leave the reasons all their lines.
    let mut choices = Vec::new();
    let result = match explainer.show_choices(outcome) {
        Ok(()) => {
            choices = std::mem::take(&mut explainer.explanation.lines);
            explainer.explain_body(outcome, holds)
        }
        Err(error) => Err(error),
    };

    let mut explanation = explainer.explanation;
    explanation.lines.splice(..0, choices);
    match result {
        Ok(()) => explanation,
        Err(error) => explanation.cut_short(error),
    }
}

impl Explainer<'_> {
    /// Explains what follows the schedulers of the `outcome`, in a property that `holds` or not.
    fn explain_body(&mut self, outcome: &Outcome, holds: bool) -> Result<(), Error> {
        let top = Place::default();
        let formula = self.front.body;
        if !outcome.witness.is_empty() {
            let prefix = Prefix::of(formula);
            let witness = self.witness_in_copies(outcome, &prefix)?;
            let place = self.show_states(&top, &prefix.variables, witness);
            return self.give_reason(prefix.body, holds, &place);
        }

        if holds {
            return self.warn_of_vacuity(formula, &[], &[]);
        }
        if !self.has_open_scheduler {
            return self.give_reason(formula, false, &top);
        }

        // The first quantifier without a witness is an `exists` that fails.
        let first = outcome.schedulers.len();
        let mut line = format!("there is no scheduler {} with ", self.front.names[first]);
        for (quantifier, name) in
            self.front.quantifiers.iter().zip(&self.front.names).skip(first + 1)
        {
            line += &format!("{quantifier} scheduler {name}. ");
        }
        self.say(&top, &(line + &shown(formula)));
        Ok(())
    }
}
