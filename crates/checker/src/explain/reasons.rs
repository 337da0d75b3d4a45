//! Follows a truth value down through connectives and quantifiers, to the comparisons that cause it.

use hyperpctl_engine::Assignments;
use hyperpctl_engine::typed::{Extreme, Formula, Operator, Term};
use hyperpctl_logic::{Connective, Expr, Fold, Kind, Quantifier};
use hyperpctl_text::Error;

use super::explanation::{Explainer, MAX_LINES, Place};
use super::shortfall::shortfall;
use super::syntax::{conjuncts, has_measure, shown};
use crate::prefix::Prefix;

impl Explainer<'_> {
    /// Tells why `expr` has this `truth` at a place.
    pub(super) fn give_reason<'e>(
        &mut self,
        expr: &'e Expr,
        truth: bool,
        place: &Place<'e>,
    ) -> Result<(), Error> {
        if self.explanation.lines.len() >= MAX_LINES {
            return Ok(());
        }
        match (&expr.kind, truth) {
            (Kind::Not(operand), _) => self.give_reason(operand, !truth, place),
            (Kind::Quantify(..), _) => self.quantified(expr, truth, place),
            (Kind::Ranged(Fold::All, ..), true) => {
                self.say(place, &format!("holds: {}", shown(expr)));
                Ok(())
            }
            (Kind::Ranged(Fold::Any, variable, _, body), false) => {
                self.say(place, &format!("there is no {variable} with {}", shown(body)));
                Ok(())
            }
            (Kind::Ranged(.., body), _) => self.first_case_with(truth, expr, body, place),
            (Kind::Conditional(operands), _) => {
                let [condition, if_true, if_false] = &**operands;
                match self.truth(condition, place)? {
                    Some(true) => self.each([condition, if_true], place),
                    _ => self.each([condition, if_false], place),
                }
            }

            // One operand is enough to cause these.
            (Kind::Connect(Connective::And, operands), false) => {
                self.first_with_its_truth(operands.iter().map(|operand| (operand, false)), place)
            }
            (Kind::Connect(Connective::Or, operands), true) => {
                self.first_with_its_truth(operands.iter().map(|operand| (operand, true)), place)
            }
            (Kind::Connect(Connective::Implies, operands), true) => {
                let (conclusion, premises) =
                    operands.split_last().expect("a connective has operands");
                let causes =
                    premises.iter().map(|premise| (premise, false)).chain([(conclusion, true)]);
                self.first_with_its_truth(causes, place)
            }

            // For these, all operands matter.
            (Kind::Connect(Connective::Implies, operands), false) => {
                self.each(operands.last(), place)
            }
            (Kind::Connect(Connective::Iff, operands), _) => self.each(operands, place),
            (Kind::Connect(_, operands), _) => {
                // The states' labels and variables, which are shown, explain the plain operands.
                let is_telling = |operand: &&Expr| {
                    has_measure(operand)
                        || matches!(operand.kind, Kind::Quantify(_) | Kind::Ranged(..))
                };
                let telling: Vec<&Expr> = operands.iter().filter(is_telling).collect();
                if telling.is_empty() {
                    self.each(operands, place)
                } else {
                    self.each(telling, place)
                }
            }

            _ => self.show_comparison(expr, truth, place),
        }
    }

    /// Gives the reason of the first operand that has the truth that is listed with it.
    fn first_with_its_truth<'e>(
        &mut self,
        causes: impl Iterator<Item = (&'e Expr, bool)>,
        place: &Place<'e>,
    ) -> Result<(), Error> {
        for (operand, truth) in causes {
            if self.truth(operand, place)? == Some(truth) {
                return self.give_reason(operand, truth, place);
            }
        }
        Ok(())
    }

    /// Names the first value of a range at which its `body` has this `truth`, and gives the reason.
    fn first_case_with<'e>(
        &mut self,
        truth: bool,
        ranged: &Expr,
        body: &'e Expr,
        place: &Place<'e>,
    ) -> Result<(), Error> {
        for case in self.telling_cases(ranged, place)? {
            let inner = place.in_case(case.clone());
            if self.truth(body, &inner)? == Some(truth) {
                self.say(place, &case.to_string());
                return self.give_reason(body, truth, &inner);
            }
        }
        Ok(())
    }

    fn each<'e>(
        &mut self,
        operands: impl IntoIterator<Item = &'e Expr>,
        place: &Place<'e>,
    ) -> Result<(), Error> {
        for operand in operands.into_iter().take(MAX_LINES) {
            if let Some(truth) = self.truth(operand, place)? {
                self.give_reason(operand, truth, place)?;
            }
        }
        Ok(())
    }

    fn quantified<'e>(
        &mut self,
        expr: &'e Expr,
        truth: bool,
        place: &Place<'e>,
    ) -> Result<(), Error> {
        let prefix = Prefix::of(expr);
        let Prefix { quantifier, ref variables, body, .. } = prefix;
        let list = variables.join(", ");
        match (quantifier, truth) {
            (Some(Quantifier::Forall), true) => {
                self.say(place, &format!("holds for all {list}: {}", shown(body)))
            }
            (Some(Quantifier::Exists), false) => {
                self.say(place, &format!("there is no {list} with {}", shown(body)));
                self.nearest_miss(&prefix, place)?;
            }
            // Here one assignment gives the body the truth of the whole.
            _ => {
                let mut resolver = self.resolver(place, variables);
                let formula = resolver.formula(body)?;
                let filter = if truth { formula } else { formula.negated() };
                let filter = resolver.in_copies(&prefix, filter)?;
                let among =
                    Assignments { fixed: &place.states, open: variables.len(), filter: &filter };
                if let Some(states) = self.engine.find(among)? {
                    let inner = self.show_states(place, variables, states);
                    self.give_reason(body, truth, &inner)?;
                }
            }
        }
        Ok(())
    }

    /// Shows the assignment at which the comparisons in the false body of a `prefix` fall least short, among those
    /// that meet its other conjuncts. If it has measures, only their comparisons count.
    fn nearest_miss<'e>(&mut self, prefix: &Prefix<'e>, place: &Place<'e>) -> Result<(), Error> {
        let Prefix { ref variables, body, .. } = *prefix;
        let every_comparison_counts = !has_measure(body);
        let mut guards = Vec::new();
        let mut shortfalls = Vec::new();
        for conjunct in conjuncts(body) {
            let formula = self.resolver(place, variables).formula(conjunct)?;
            match shortfall(&formula) {
                Some(term) if every_comparison_counts || has_measure(conjunct) => {
                    shortfalls.push(term)
                }
                _ => guards.push(formula),
            }
        }
        if shortfalls.is_empty() {
            return Ok(());
        }

        let total = Term::Combine(Operator::Add, shortfalls);
        let filter = self.resolver(place, variables).in_copies(prefix, Formula::all(guards))?;
        let among = Assignments { fixed: &place.states, open: variables.len(), filter: &filter };
        let Some(states) = self.engine.extreme(among, &total, Extreme::Min)? else {
            self.say(place, "none meets its guards");
            return Ok(());
        };
        self.say(place, "the nearest miss:");
        let inner = self.show_states(&place.indented(), variables, states);
        self.give_reason(body, false, &inner)
    }
}
