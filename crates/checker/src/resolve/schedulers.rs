//! Which scheduler each run has, and the best and worst cases, which need none.
//!
//! Each scheduler governs its own copy of the model. So with several, a quantifier ties its run to
//! one by a guard that keeps its variable in that copy.

use hyperpctl_engine::typed::{Atom, Extreme, Formula, Term, Var};
use hyperpctl_logic::{
    Connective, Expr, Horizon, Kind, Language, Name, Optimum, Quantifier, StateQuantifier,
    Vocabulary,
};
use hyperpctl_quantity::{Form, Objective, Optimal};
use hyperpctl_text::{Error, Span, did_you_mean};

use super::resolver::Resolver;
use crate::prefix::{Prefix, SchedulerPrefix};

const ONE_OPERATOR: &str = "on an MDP, a best or worst case takes one temporal operator, or for a \
    reward `F f`; anything else needs a scheduler quantifier, as in `forall scheduler a.`";

impl Resolver<'_> {
    /// The resolver for the body of this `prefix`.
    pub(crate) fn under(mut self, prefix: &SchedulerPrefix) -> Self {
        self.schedulers = prefix.names.iter().map(|name| name.text.clone()).collect();
        self
    }

    /// Puts the schedulers in front of `expr` in scope, and gives what follows them.
    pub(crate) fn enter_schedulers<'e>(&mut self, expr: &'e Expr) -> Result<&'e Expr, Error> {
        let prefix = SchedulerPrefix::of(expr);
        for seen in prefix.seeing.into_iter().flatten() {
            self.names.observed_atoms(seen)?;
        }
        for name in prefix.names {
            // On a chain the names mean nothing.
            if self.names.has_choices() && self.schedulers.contains(&name.text) {
                let message = format!("the scheduler `{name}` is quantified twice");
                return Err(name.span.error(message));
            }
            self.schedulers.push(name.text.clone());
        }
        Ok(prefix.body)
    }

    /// Does `work` with one more state variable in scope, whose run has this `scheduler`. If there are
    /// several copies, `work` gets the formula that keeps the variable in its own.
    pub(super) fn binding_run<T>(
        &mut self,
        variable: &Name,
        scheduler: Option<&Name>,
        work: impl FnOnce(&mut Self, Var, Option<Formula>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.binding(variable, |resolver, var| {
            let guard = resolver.copy_guard(var, scheduler)?;
            if guard.is_some() && scheduler.is_none() {
                resolver.unscheduled.push(var);
            }
            let result = work(resolver, var, guard);
            resolver.unscheduled.retain(|&other| other != var);
            result
        })
    }

    pub(super) fn state_quantifier(&mut self, parts: &StateQuantifier) -> Result<Formula, Error> {
        let StateQuantifier { quantifier, variable, scheduler, body, .. } = parts;
        self.binding_run(variable, scheduler.as_ref(), |resolver, var, guard| {
            let body = resolver.formula(body)?;
            let guarded = match (guard, quantifier) {
                (None, _) => body,
                (Some(guard), Quantifier::Exists) => {
                    Formula::Connect(Connective::And, vec![guard, body])
                }
                (Some(guard), Quantifier::Forall) => {
                    Formula::Connect(Connective::Implies, vec![guard, body])
                }
            };
            Ok(Formula::Quantify(*quantifier, var, Box::new(guarded)))
        })
    }

    /// The `filter`, with each variable of the `prefix` kept in its scheduler's copy. Those variables
    /// are the innermost in scope.
    pub(crate) fn in_copies(&self, prefix: &Prefix, filter: Formula) -> Result<Formula, Error> {
        let first = self.scope.len() - prefix.variables.len();
        let mut conjuncts = Vec::new();
        for (var, &scheduler) in (first..).zip(&prefix.schedulers) {
            conjuncts.extend(self.copy_guard(var, scheduler)?);
        }

        if conjuncts.is_empty() {
            return Ok(filter);
        }
        conjuncts.push(filter);
        Ok(Formula::Connect(Connective::And, conjuncts))
    }

    /// The formula that `var` is in the copy of its `scheduler`; `None` unless there are several copies.
    fn copy_guard(&self, var: Var, scheduler: Option<&Name>) -> Result<Option<Formula>, Error> {
        let copy = self.copy_of(scheduler)?;
        let has_copies = self.names.has_choices() && self.schedulers.len() > 1;
        Ok(has_copies.then_some(Formula::Atom(Atom::Copy(copy as u32), var)))
    }

    /// The copy that a `scheduler` governs. A variable that names none stays in the first.
    pub(crate) fn copy_of(&self, scheduler: Option<&Name>) -> Result<usize, Error> {
        let Some(name) = scheduler else {
            return Ok(0);
        };
        if let Some(copy) = self.schedulers.iter().position(|bound| *bound == name.text) {
            return Ok(copy);
        }

        let hint = if self.schedulers.is_empty() {
            format!(
                "; start the property with `forall scheduler {name}.` or `exists scheduler {name}.`"
            )
        } else {
            did_you_mean(&name.text, self.schedulers.iter().map(String::as_str))
        };
        Err(name.span.error(format_args!("no quantifier binds the scheduler `{name}`{hint}")))
    }

    /// Refuses the measure at `span` if the model leaves the next step of one of its `runs` open.
    pub(super) fn require_schedulers(
        &self,
        runs: &[Var],
        form: &Form,
        span: &Span,
    ) -> Result<(), Error> {
        let Some(run) = self.run_without_scheduler(runs) else {
            return Ok(());
        };
        let extremes = match (form, self.language) {
            (Form::Optimal(_), _) => return Ok(()),
            (Form::Reward(_), Language::Prism) => "`Rmin=?` and `Rmax=?`",
            (Form::Reward(_), Language::HyperPctl) => "`Rmin` and `Rmax`",
            (_, Language::Prism) => "`Pmin=?` and `Pmax=?`",
            (_, Language::HyperPctl) => "`Pmin` and `Pmax`",
        };
        Err(span.error(format_args!(
            "{}, or ask for the least and the greatest value with {extremes}",
            self.asks_for_scheduler(run)
        )))
    }

    /// One of the `runs` whose next step the model leaves open.
    pub(super) fn run_without_scheduler(&self, runs: &[Var]) -> Option<Var> {
        let lacks_one = |run: &Var| self.schedulers.is_empty() || self.unscheduled.contains(run);
        runs.iter().copied().find(lacks_one).filter(|_| self.names.has_choices())
    }

    /// The message for such a `run`.
    pub(super) fn asks_for_scheduler(&self, run: Var) -> String {
        let run = &self.scope[run];
        let remedy = match self.schedulers.first() {
            Some(first) => format!("name one where `{run}` is quantified, as in `{run}({first})`"),
            None => {
                "check a property that starts with `forall scheduler a.` or `exists scheduler a.`"
                    .to_owned()
            }
        };
        format!("the model is an MDP, and the run from `{run}` has no scheduler; {remedy}")
    }

    /// The best or the worst case of a `measure`, on an MDP.
    pub(super) fn optimal(&mut self, optimum: Optimum, measure: &Expr) -> Result<Term, Error> {
        let span = &measure.span;
        let start = self.mark();
        let (objective, operands, reward) = match &measure.kind {
            Kind::Probability(path) => match self.path(path, span)?.into_probability() {
                (Form::Until(until), operands) => (Objective::Until(until), operands, None),
                _ => return Err(span.error(ONE_OPERATOR)),
            },
            Kind::Reward(reward, horizon) => {
                let Horizon::Reach(goal) = &**horizon else {
                    return Err(span.error(ONE_OPERATOR));
                };
                let reward = self.reward_of_a_step(reward, horizon)?;
                (Objective::RewardBeforeGoal, vec![self.formula(goal)?], Some(reward))
            }
            _ => return Err(span.error(ONE_OPERATOR)),
        };

        match self.free_since(start)[..] {
            [_] => {}
            // It asks nothing of any run, so a scheduler has no say in the value.
            [] => return self.measure(measure),
            [first, second, ..] => {
                return Err(span.error(format_args!(
                    "a best or worst case is about one run, and this has both `{}` and `{}`; \
                     for several, use a scheduler quantifier, as in `forall scheduler a.`",
                    self.scope[first], self.scope[second]
                )));
            }
        }

        let extreme = match optimum {
            Optimum::Min => Extreme::Min,
            Optimum::Max => Extreme::Max,
        };
        let form = Form::Optimal(Optimal { extreme, objective, fixed: None });
        self.of_runs(form, operands, reward, start, span)
    }
}
