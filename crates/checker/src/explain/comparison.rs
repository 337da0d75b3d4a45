//! The end of an explanation: an atom or a comparison, with the values in it.

use hyperpctl_engine::typed::{Extreme, Formula, Operator, Term};
use hyperpctl_engine::{Accuracy, Assignments, Extended};
use hyperpctl_limits::Limit;
use hyperpctl_logic::{Aggregate, Expr, Fold, Kind, Language, Relation};
use hyperpctl_model::Notice;
use hyperpctl_number::Rational;
use hyperpctl_text::Error;

use super::explanation::{Explainer, MAX_LINES, Place};
use super::shortfall::shortfall;
use super::syntax::{has_measure, is_literal, measured_parts, shown};
use crate::resolve::{Case, Typed};
use crate::value::{Decimal, NARROW, Value};

/// With so few states and steps, fractions cost next to nothing.
const SMALL_SPACE: usize = 500;
const SMALL_BOUND: u64 = 200;
/// Bounds this close to 0 are all that doubles give.
const TINY: f64 = 1e-270;
const MAX_FRACTION_CHARS: usize = 30;
/// Sides that differ by less than the reciprocal of this may look alike as decimals.
const LOOK_ALIKE: u32 = 100_000;
/// A comparison that fails by less than the reciprocal of this may fail only by rounding.
const ROUNDING: u32 = 1_000_000;

impl Explainer<'_> {
    /// Says that an atom or a comparison has this `truth`, and shows its sides and measures.
    pub(super) fn show_comparison(
        &mut self,
        expr: &Expr,
        truth: bool,
        place: &Place,
    ) -> Result<(), Error> {
        let verb = if truth { "holds" } else { "fails" };
        self.say(place, &format!("{verb}: {}", shown(expr)));
        let formula = self.resolver(place, &[]).formula(expr)?;
        if !truth {
            self.warn_of_rounding(expr, &formula, place)?;
        }

        let details = place.indented();
        let mut texts_shown = Vec::new();
        for part in expr.operands().into_iter().chain(measured_parts(expr)).take(MAX_LINES) {
            let text = shown(part);
            if is_literal(part) || texts_shown.contains(&text) {
                continue;
            }
            let Typed::Term(term) = self.resolver(place, &[]).typed(part)? else {
                continue;
            };
            let value = self.value(term, place)?;
            if value != text {
                // Without parentheses, the `=` would read as part of the last branch.
                let line = match part.kind {
                    Kind::Conditional(_) => format!("({text}) = {value}"),
                    _ => format!("{text} = {value}"),
                };
                self.say(&details, &line);
                texts_shown.push(text);
                self.show_extreme_case(part, &details)?;
                self.show_extreme_states(part, &details)?;
            }
        }

        if let Formula::Compare(_, sides) = formula {
            self.show_small_difference(sides.map(|side| side.term), &details)?;
        }
        Ok(())
    }

    /// If `expr` is a `max` or a `min` over a range, names the first value that attains it.
    fn show_extreme_case(&mut self, expr: &Expr, place: &Place) -> Result<(), Error> {
        let (beats, body) = match &expr.kind {
            Kind::Ranged(Fold::Max, .., body) => (Relation::Greater, body),
            Kind::Ranged(Fold::Min, .., body) => (Relation::Less, body),
            _ => return Ok(()),
        };
        let mut best: Option<(Case, Term)> = None;
        for case in self.telling_cases(expr, place)? {
            let term = self.resolver(&place.in_case(case.clone()), &[]).term(body)?;
            if let Some((_, best_term)) = &best {
                let is_better = Formula::compare(term.clone(), beats, best_term.clone());
                match self.engine.truth(&is_better, &place.states)? {
                    Some(true) => {}
                    Some(false) => continue,
                    None => return Ok(()),
                }
            }
            best = Some((case, term));
        }
        if let Some((case, _)) = best {
            self.say(&place.indented(), &format!("at {case}"));
        }
        Ok(())
    }

    /// If `expr` is a `max` or a `min` over states, names states that attain it.
    fn show_extreme_states(&mut self, mut expr: &Expr, place: &Place) -> Result<(), Error> {
        let Kind::OverStates(outermost) = &expr.kind else {
            return Ok(());
        };
        let which = match outermost.aggregate {
            _ if outermost.variable.language == Language::Prism => return Ok(()),
            Aggregate::Max => Extreme::Max,
            Aggregate::Min => Extreme::Min,
            _ => return Ok(()),
        };

        let mut term = self.resolver(place, &[]).term(expr)?;
        let is_number = Formula::IsNumber(Box::new(term.clone()));
        if self.engine.truth(&is_number, &place.states)? != Some(true) {
            return Ok(());
        }

        // `max s, t` is one `max` within another, in the text as in its typed form.
        let mut variables = Vec::new();
        let mut filters = Vec::new();
        while let Kind::OverStates(parts) = &expr.kind
            && parts.aggregate == outermost.aggregate
            && let Term::OverStates(over) = term.clone()
        {
            variables.push(parts.variable.text.as_str());
            filters.push(over.filter);
            expr = &parts.term;
            term = over.term;
        }

        let filter = Formula::all(filters);
        let among = Assignments { fixed: &place.states, open: variables.len(), filter: &filter };
        if let Some(states) = self.engine.extreme(among, &term, which)? {
            for (variable, &state) in variables.iter().zip(&states[place.states.len()..]) {
                let state = self.model.describe(self.original(state));
                self.say(&place.indented(), &format!("at {variable} = {state}"));
            }
        }
        Ok(())
    }

    /// Shows the difference of two sides that are not equal, if their decimals may not.
    fn show_small_difference(&mut self, sides: [Term; 2], place: &Place) -> Result<(), Error> {
        let [left, right] = sides.clone();
        let difference = left.clone().minus(right.clone());
        let is_small = is_small_beside(difference.clone().abs(), &sides, LOOK_ALIKE);
        let compared = |relation| Formula::compare(left.clone(), relation, right.clone());
        if self.engine.truth(&is_small, &place.states)? != Some(true)
            || self.engine.truth(&compared(Relation::Unequal), &place.states)? != Some(true)
        {
            return Ok(());
        }

        // Beyond the range of doubles the digits take exact work, which with a far bound is too long.
        let absolute = if has_small_bounds(&difference) { 0.0 } else { NARROW };
        let line = match self.decimal(difference, absolute, place)? {
            Value::Between { lower, upper, .. } if lower <= 0.0 && 0.0 <= upper => {
                let is_less =
                    self.engine.truth(&compared(Relation::Less), &place.states)? == Some(true);
                let order = if is_less { "less" } else { "greater" };
                format!("the left side is {order} than the right, by too little to show")
            }
            difference => format!("the left side minus the right = {difference}"),
        };
        self.say(place, &line);
        Ok(())
    }

    /// Warns if a comparison fails so narrowly that the model's rounded numbers may be the cause.
    fn warn_of_rounding(
        &mut self,
        expr: &Expr,
        formula: &Formula,
        place: &Place,
    ) -> Result<(), Error> {
        let has_rounded_probability = self.model.0.looks_rounded() && has_measure(expr);
        if !has_rounded_probability && !self.engine.has_rounded_atoms() {
            return Ok(());
        }
        let (Some(shortfall), Some(side)) = (shortfall(formula), sides_that_give_the_size(formula))
        else {
            return Ok(());
        };
        if self.engine.truth(&is_small_beside(shortfall, &side, ROUNDING), &place.states)?
            == Some(true)
        {
            self.explanation.notices.push(Notice::Warning(format!(
                "`{}` fails by less than a millionth of its size, and the model's numbers look rounded, \
                 so the verdict may rest on rounded numbers; fractions in the model would settle it",
                shown(expr)
            )));
        }
        Ok(())
    }

    /// A decimal, and with it the fraction where that is cheap and short.
    fn value(&mut self, term: Term, place: &Place) -> Result<String, Error> {
        let absolute = if has_small_bounds(&term) { f64::MIN_POSITIVE } else { TINY };
        let decimal = self.decimal(term.clone(), absolute, place)?.to_string();
        let is_cheap = term.outermost_measures().is_empty()
            || (has_small_bounds(&term) && self.engine.largest_space() <= SMALL_SPACE);
        if !is_cheap {
            return Ok(decimal);
        }

        let prepared = self.engine.prepare(&term, place.states.len());
        let Extended::Finite(value) = self.engine.exact(prepared, &place.states)? else {
            return Ok(decimal);
        };
        let Some(value) = value.as_rational() else {
            return Ok(decimal);
        };
        let fraction = value.to_string();
        let nearest = Decimal(value.to_f64().value()).to_string();
        Ok(if fraction.len() > MAX_FRACTION_CHARS {
            decimal
        } else if fraction == nearest {
            fraction
        } else {
            format!("{fraction} ({nearest})")
        })
    }

    /// The value to the explanation's precision, unless its bounds are within this `absolute` width.
    fn decimal(&mut self, term: Term, absolute: f64, place: &Place) -> Result<Value, Error> {
        let prepared = self.engine.prepare(&term, place.states.len());
        let mut estimate = |absolute| {
            self.engine.estimate(
                prepared,
                &place.states,
                Accuracy { relative: self.precision, absolute },
            )
        };
        Ok(Value::of_estimate(match estimate(absolute) {
            // Of a value whose fraction is too long, it can still be said that it is tiny.
            Err(Error::Limit(Limit::Precision(_))) => estimate(NARROW)?,
            other => other?,
        }))
    }
}

fn has_small_bounds(term: &Term) -> bool {
    term.outermost_measures()
        .iter()
        .all(|measure| measure.form.horizon().is_none_or(|last| last <= SMALL_BOUND))
}

/// The two sides of a comparison, or the term that is to be within bounds.
fn sides_that_give_the_size(formula: &Formula) -> Option<Vec<Term>> {
    let sides = match formula {
        Formula::Compare(_, sides) => &sides[..],
        Formula::Within(terms) => &terms[..1],
        _ => return None,
    };
    Some(sides.iter().map(|side| side.term.clone()).collect())
}

/// The formula that says that `factor` times `distance` is less than the size of the largest side.
fn is_small_beside(distance: Term, sides: &[Term], factor: u32) -> Formula {
    let factor = Term::Constant(Rational::from(factor).into());
    let magnified = Term::Combine(Operator::Multiply, vec![factor, distance]);
    let size = Term::Combine(Operator::Max, sides.iter().map(|side| side.clone().abs()).collect());
    Formula::compare(magnified, Relation::Less, size)
}
