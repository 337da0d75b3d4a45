//! Ranges over the sequences that an observer sees, and their probabilities.
//!
//! The engine goes through such a range itself. It is written out only for the naive engine, where it is
//! short, and where its variable stands within another measure.

use std::sync::Arc;

use hyperpctl_engine::typed::{
    Formula, Observer, OverSequences, Sequence, Sequences, Shows, Term, Var,
};
use hyperpctl_logic::{Expr, Fold, Kind, Name, Observations, Relation};
use hyperpctl_quantity::Letter;
use hyperpctl_text::{Error, Span};

use super::case::CaseValue;
use super::fold;
use super::ranges::{MAX_VALUES, TOO_MANY_VALUES, aggregate_of};
use super::resolver::{Mark, Resolver, Typed};

const LENGTH_RANGE: &str = "the length of a sequence must be a whole number from 1 to 2^64 - 1";
/// Written out, the sequences of a range may have so many letters in all.
const MAX_LETTERS: f64 = 1e8;

/// A range over sequences around the place that is being resolved.
pub(super) struct SequenceVariable {
    name: String,
    pub(super) var: Var,
    observer: Arc<Observer>,
    /// Whether it has been used within a measure, which the engine cannot take.
    is_in_measure: bool,
}

impl Resolver<'_> {
    /// `sum w in traces(…). body` or one of its kin, unless it is to be written out.
    pub(crate) fn over_sequences(
        &mut self,
        how: Fold,
        variable: &Name,
        observations: &Observations,
        body: &Expr,
    ) -> Result<Option<Typed>, Error> {
        let observer = self.names.observer(observations)?;
        let length = self.length_of(observations)?;
        let is_short = length.is_some_and(|length| {
            count_of(&observer, length) * length as f64 <= self.names.listed_letters as f64
        });
        if (is_short || self.reward_part.is_some()) && !self.is_unevaluated {
            return Ok(None);
        }

        let range = Sequences { observer: observer.clone(), length, var: self.scope.len() };
        let trial = self.begin_trial();
        // No state variable can have the empty name.
        self.scope.push(String::new());
        let name = variable.text.clone();
        self.sequences.push(SequenceVariable {
            name,
            var: range.var,
            observer,
            is_in_measure: false,
        });
        let typed = match how {
            Fold::All | Fold::Any => Typed::Formula(self.formula(body)?),
            Fold::Sum | Fold::Max | Fold::Min => Typed::Term(self.term(body)?),
        };
        self.scope.pop();
        let own = self.sequences.pop().expect("it has been pushed");
        if own.is_in_measure && !self.is_unevaluated {
            self.take_back(trial);
            return Ok(None);
        }

        let needs_length = length.is_none() && !self.is_unevaluated;
        Ok(Some(match typed {
            Typed::Term(_) if needs_length => return Err(asks_for_length(variable, observations)),
            Typed::Term(term) => {
                let aggregate = aggregate_of(how);
                Typed::Term(Term::OverSequences(Box::new(OverSequences { aggregate, range, term })))
            }
            Typed::Formula(formula) => {
                let is_universal = how == Fold::All;
                let mut wanted = if is_universal { fold::not(formula) } else { formula };
                // Both sides of an equation may be sums over nothing.
                if matches!((&wanted, &body.kind), (Formula::Constant(false), Kind::Compare(..))) {
                    wanted =
                        Formula::compare(Term::integer(0), Relation::Unequal, Term::integer(0));
                }
                if needs_length && wanted.as_linear_inequation(range.var).is_none() {
                    return Err(asks_for_length(variable, observations));
                }
                let any = Formula::AnySequence(Box::new(range), Box::new(wanted));
                Typed::Formula(if is_universal { any.negated() } else { any })
            }
        }))
    }

    fn length_of(&mut self, observations: &Observations) -> Result<Option<u64>, Error> {
        let Some(expr) = &observations.length else {
            return Ok(None);
        };
        let value = self.constant(expr, "the length of a sequence")?;
        let whole = value.as_rational().filter(|value| value.is_int());
        match whole.and_then(|value| u64::try_from(value.numerator()).ok()) {
            Some(length @ 1..) => Ok(Some(length)),
            _ if self.is_unevaluated => Ok(Some(1)),
            _ => Err(expr.span.error(LENGTH_RANGE)),
        }
    }

    /// All the sequences of a range, in ascending order.
    pub(super) fn listed_sequences(
        &mut self,
        variable: &Name,
        observations: &Observations,
    ) -> Result<Vec<CaseValue>, Error> {
        let observer = self.names.observer(observations)?;
        let Some(length) = self.length_of(observations)? else {
            return Err(asks_for_length(variable, observations));
        };
        let count = count_of(&observer, length);
        if count > MAX_VALUES as f64 || count * length as f64 > MAX_LETTERS {
            return Err(variable.span.error(format_args!(
                "{TOO_MANY_VALUES}, or of 100,000,000 observations in them; its sequences are listed \
                 for a table, and where `{variable}` stands within another `P`, `R` or `S`, so choose a \
                 smaller length"
            )));
        }

        let letters = observer.letters.len();
        let mut sequences = Vec::new();
        for number in 0..count as usize {
            self.names.budget.tick_unreported(number)?;
            let mut sequence = vec![Letter(0); length as usize];
            let mut rest = number;
            for letter in sequence.iter_mut().rev() {
                *letter = Letter((rest % letters) as u32);
                rest /= letters;
            }
            sequences.push(CaseValue::Sequence(observer.clone(), sequence.into()));
        }
        Ok(sequences)
    }

    /// `P(w(s))`
    pub(super) fn shows(&mut self, name: &Name, run: &Name, span: &Span) -> Result<Term, Error> {
        let start = self.variable(run)?;
        if let Some(run) = self.run_without_scheduler(&[start]) {
            return Err(span.error(self.asks_for_scheduler(run)));
        }

        if let Some(CaseValue::Sequence(observer, letters)) = self.use_case(name) {
            return Ok(Term::Shows(Shows { observer, sequence: Sequence::Given(letters), start }));
        }
        let own = self.sequences.iter().rfind(|own| own.name == name.text);
        let own = own.expect("the expansion has found its range");
        let shows =
            Shows { observer: own.observer.clone(), sequence: Sequence::Bound(own.var), start };
        self.mention_variable_of_range(own.var);
        Ok(Term::Shows(shows))
    }

    /// Takes note of the sequences in a measure that was resolved since `start`.
    pub(super) fn note_sequences_in_measure(&mut self, start: Mark) {
        for index in 0..self.sequences.len() {
            if self.is_mentioned_since(self.sequences[index].var, start) {
                self.sequences[index].is_in_measure = true;
            }
        }
    }
}

/// The number of an observer's sequences of a `length`. It is exact unless it is vast.
fn count_of(observer: &Observer, length: u64) -> f64 {
    (observer.letters.len() as f64).powi(length.try_into().unwrap_or(i32::MAX))
}

fn asks_for_length(variable: &Name, observations: &Observations) -> Error {
    let text = observations.to_string();
    let with_length = format!("{}, length = 10)", text.trim_end_matches(')'));
    variable.span.error(format_args!(
        "these sequences need a length, as in `{with_length}`; without one, only `all {variable}` over \
         an equation and `any {variable}` over `!=` can be decided, whose sides are sums of multiples \
         of `P({variable}(s))`"
    ))
}
