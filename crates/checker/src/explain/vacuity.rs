//! Warns of a property that holds only because nothing meets a guard.

use hyperpctl_engine::Assignments;
use hyperpctl_engine::typed::Formula;
use hyperpctl_logic::{Connective, Expr, Fold, Kind, Quantifier, Range};
use hyperpctl_model::Notice;
use hyperpctl_text::Error;

use super::explanation::{Explainer, Place};
use super::syntax::{has_measure, shown};

/// Of a chain of guards, a warning shows this many.
const MAX_GUARDS_SHOWN: usize = 3;

impl Explainer<'_> {
    /// Warns of each guard in the true formula `expr` that no assignment of the `variables` in scope
    /// satisfies, together with the `premises` around it.
    pub(super) fn warn_of_vacuity(
        &mut self,
        expr: &Expr,
        variables: &[&str],
        premises: &[Formula],
    ) -> Result<(), Error> {
        match &expr.kind {
            Kind::Quantify(parts) if parts.quantifier == Quantifier::Forall => {
                let variables = [variables, &[&parts.variable.text]].concat();
                self.warn_of_vacuity(&parts.body, &variables, premises)?;
            }
            // A guard that speaks of the range's variable may well leave some of its values out.
            Kind::Ranged(Fold::All, variable, range, body)
                if !matches!(**range, Range::Sequences(_)) =>
            {
                let cases =
                    self.resolver(&Place::default(), variables).cases_of(variable, range)?;
                if cases.is_empty() {
                    self.explanation.notices.push(Notice::Warning(format!(
                        "the range of `{variable}` is empty, so `{}` holds vacuously",
                        shown(body)
                    )));
                }
            }
            Kind::Connect(Connective::And, operands) => {
                for operand in operands {
                    self.warn_of_vacuity(operand, variables, premises)?;
                }
            }
            Kind::Connect(Connective::Implies, operands) => {
                self.warn_of_unmet_guards(operands, variables, premises)?
            }
            _ => {}
        }
        Ok(())
    }

    /// The same for an implication, whose `operands` are its guards and then its conclusion.
    fn warn_of_unmet_guards(
        &mut self,
        operands: &[Expr],
        variables: &[&str],
        premises: &[Formula],
    ) -> Result<(), Error> {
        let (conclusion, guards) = operands.split_last().expect("a connective has operands");
        // The engine's chain has one of the schedulers, and another may well meet such a guard.
        if self.has_open_scheduler && guards.iter().any(has_measure) {
            return Ok(());
        }

        let mut premises = premises.to_vec();
        for guard in guards {
            premises.push(self.resolver(&Place::default(), variables).formula(guard)?);
        }
        let filter = Formula::all(premises.clone());
        let meeting_all = Assignments { fixed: &[], open: variables.len(), filter: &filter };
        if self.engine.find(meeting_all)?.is_some() {
            return self.warn_of_vacuity(conclusion, variables, &premises);
        }

        let guards: Vec<String> = guards.iter().take(MAX_GUARDS_SHOWN).map(shown).collect();
        self.explanation.notices.push(Notice::Warning(format!(
            "no states match the guard `{}`, so what it guards holds vacuously",
            guards.join(" -> ")
        )));
        Ok(())
    }
}
