//! The terms about runs, `P`, `R` and `S`, and those over states.

use std::sync::Arc;

use hyperpctl_engine::typed::{Formula, Measure, OverStates, Term, Written};
use hyperpctl_logic::{
    Aggregate, Connective, Expr, Horizon, Kind, Name, Path, Relation, StateAggregate, Vocabulary,
};
use hyperpctl_model::RewardPart;
use hyperpctl_quantity::{Form, NonFinite, RewardForm};
use hyperpctl_text::{Error, Span};

use super::fold;
use super::names::reward_atom;
use super::paths::PathFormula;
use super::resolver::{Mark, Resolver, Typed};

const NOT_IN_REWARD: &str =
    "a reward is a term over the runs' current states, and has no `P`, `R` or `S` in it";

impl Resolver<'_> {
    pub(super) fn measure(&mut self, expr: &Expr) -> Result<Term, Error> {
        if let Some(term) = self.measure_with_looped_bound(expr)? {
            return Ok(term);
        }
        let span = &expr.span;
        let start = self.mark();
        match &expr.kind {
            Kind::NumberedReward(number, variable) => self.numbered_reward(number, variable),
            _ if self.reward_part.is_some() => Err(span.error(NOT_IN_REWARD)),
            Kind::Probability(path) => {
                let path = self.path(path, span)?;
                self.probability(path, start, span)
            }
            Kind::Shows(sequence, run) => self.shows(sequence, run, span),
            Kind::Given(paths) => self.conditional_probability(paths, span),
            Kind::LongRun(formula) => {
                let share = fold::indicator(self.formula(formula)?);
                let form = Form::Reward(RewardForm::LongRun);
                self.of_runs(form, Vec::new(), Some(share.into()), start, span)
            }
            Kind::Reward(reward, horizon) => self.reward(reward, horizon, span),
            Kind::RunReward(run, path) => self.run_reward(run, path, span),
            Kind::Optimal(optimum, measure) => self.optimal(*optimum, measure),
            _ => Err(span.error("this operator cannot stand here")),
        }
    }

    /// The probability of both paths, over that of the second.
    fn conditional_probability(
        &mut self,
        [event, condition]: &[Path; 2],
        span: &Span,
    ) -> Result<Term, Error> {
        let start = self.mark();
        let event = self.path(event, span)?;
        let condition_start = self.mark();
        let condition = self.path(condition, span)?;
        self.count_copy_since(condition_start, span)?;

        let both = self.probability(event.and(condition.clone()), start, span)?;
        Ok(both.over(self.probability(condition, condition_start, span)?))
    }

    fn reward(&mut self, reward: &Expr, horizon: &Horizon, span: &Span) -> Result<Term, Error> {
        let start = self.mark();
        let reward = self.reward_of_a_step(reward, horizon)?;

        let mut operands = Vec::new();
        let form = match horizon {
            Horizon::Reach(goal) => {
                operands.push(self.formula(goal)?);
                RewardForm::BeforeGoal
            }
            Horizon::Cumulative(steps) => RewardForm::BeforeStep(self.step(steps)?),
            Horizon::Instant(step) => RewardForm::AtStep(self.step(step)?),
            Horizon::Total => RewardForm::Total,
            Horizon::LongRun => RewardForm::LongRun,
            _ => return Err(span.error("this kind of reward cannot be computed")),
        };
        self.of_runs(Form::Reward(form), operands, Some(reward), start, span)
    }

    /// What stands in the braces of an `R` with this `horizon`.
    pub(super) fn reward_of_a_step(
        &mut self,
        reward: &Expr,
        horizon: &Horizon,
    ) -> Result<Written, Error> {
        self.reward_part = Some(match horizon {
            Horizon::Instant(_) => RewardPart::State,
            _ => RewardPart::StateAndTransition,
        });
        let reward = self.written(reward)?;
        self.reward_part = None;
        Ok(reward)
    }

    /// HyperProb's `R s (path)`, which is `nan` unless the path comes true almost surely.
    fn run_reward(&mut self, run: &Name, path: &Path, span: &Span) -> Result<Term, Error> {
        let start = self.mark();
        self.names.require_first_reward(span)?;
        let structure = self.names.numbered_structure("1", span)?;
        let reward = Term::Atom(reward_atom(structure, RewardPart::State), self.variable(run)?);
        let path_start = self.mark();
        let path = self.path(path, span)?;
        self.count_copy_since(path_start, span)?;

        let chance = self.probability(path.clone(), path_start, span)?;
        let is_certain = Formula::compare(chance, Relation::Equal, Term::integer(1));
        let mut operands = Vec::new();
        let form = RewardForm::ThroughPath(Arc::new(path.into_ltl(&mut operands)));
        let sum = self.of_runs(Form::Reward(form), operands, Some(reward.into()), start, span)?;
        let branches = [sum, Term::NonFinite(NonFinite::NotANumber)];
        Ok(Term::Conditional(Box::new(is_certain), Box::new(branches)))
    }

    /// What stands in the braces of PRISM's `R{i}`.
    fn numbered_reward(&mut self, number: &Expr, variable: &Name) -> Result<Term, Error> {
        let part = self.reward_part.expect("the parser puts this only in the braces of an `R`");
        let value = self.constant(number, "the number of a reward structure")?;
        let digits = value.as_rational().map(ToString::to_string).unwrap_or_default();
        let structure = self.names.numbered_structure(&digits, &number.span)?;
        Ok(Term::Atom(reward_atom(structure, part), self.variable(variable)?))
    }

    /// `sum s where f. p` and its kin. A filter of PRISM's that picks a single state may give the
    /// truth of a formula there.
    pub(super) fn over_states(
        &mut self,
        parts: &StateAggregate,
        span: &Span,
    ) -> Result<Typed, Error> {
        if self.reward_part.is_some() {
            return Err(span.error(
                "a reward is a term over the runs' current states, and ranges over no others",
            ));
        }
        let StateAggregate { aggregate, variable, scheduler, filter, term: subject, .. } = parts;
        let aggregate = *aggregate;
        self.binding_run(variable, scheduler.as_ref(), |resolver, var, in_copy| {
            let mut filter = resolver.formula(filter)?;
            if let Some(in_copy) = in_copy {
                filter = Formula::Connect(Connective::And, vec![in_copy, filter]);
            }
            let typed = resolver.typed(subject)?;
            let of = |term| {
                let span = span.clone();
                Term::OverStates(Box::new(OverStates { aggregate, var, filter, term, span }))
            };
            Ok(match (typed, aggregate) {
                (Typed::Formula(formula), Aggregate::First | Aggregate::Only) => {
                    let truth = of(fold::indicator(formula));
                    Typed::Formula(Formula::compare(truth, Relation::Equal, Term::integer(1)))
                }
                (typed, _) => Typed::Term(of(resolver.as_term(typed, &subject.span)?)),
            })
        })
    }

    /// The probability of a path formula that was resolved since `start`.
    fn probability(&mut self, path: PathFormula, start: Mark, span: &Span) -> Result<Term, Error> {
        let (form, operands) = path.into_probability();
        self.of_runs(form, operands, None, start, span)
    }

    /// The measure whose runs are those of the variables that were mentioned since `start`.
    pub(super) fn of_runs(
        &mut self,
        form: Form,
        operands: Vec<Formula>,
        reward: Option<Written>,
        start: Mark,
        span: &Span,
    ) -> Result<Term, Error> {
        let free = self.free_since(start);
        self.require_schedulers(&free, &form, span)?;
        self.note_sequences_in_measure(start);
        let cases = if self.has_used_case_since(start) { self.shown_cases() } else { Vec::new() };
        let counters = self.loops_since(start).map(|own| own.counter.clone()).collect();
        let span = span.clone();
        let measure = Measure { form, operands, reward, free, counters, steps: None, span, cases };
        if !measure.counters.is_empty() {
            self.allow_counters(&measure)?;
        }
        Ok(Term::Measure(Box::new(measure)))
    }
}
