//! Finds the verdict of a property, and its witness.

use std::sync::Arc;

use hyperpctl_engine::typed::Formula;
use hyperpctl_engine::{Assignments, Engine};
use hyperpctl_limits::Budget;
use hyperpctl_logic::{Expr, Quantifier};
use hyperpctl_model::{Copies, Notice, State};
use hyperpctl_schedulers::{Method, Question};
use hyperpctl_settings::Stats;
use hyperpctl_text::Error;

use crate::model::{Model, StateId};
use crate::options::{self, Options};
use crate::outcome::{Outcome, Verdict};
use crate::prefix::{Prefix, SchedulerPrefix};
use crate::resolve::{Names, Resolver};
use crate::scheduler::{Scheduler, chosen_by};

/// Decides the body of a `front` on the one chain that the `engine` has. It looks for a
/// counterexample if that body starts with `forall`, and otherwise for an example.
pub(crate) fn on_chain(
    front: &SchedulerPrefix,
    model: &Model,
    names: &Names,
    engine: &mut Engine,
) -> Result<Outcome, Error> {
    let prefix = Prefix::of(front.body);
    let mut resolver = Resolver::new(names, &prefix.variables).under(front);
    let body = resolver.formula(prefix.body)?;
    let (filter, if_found, if_not_found) = match prefix.quantifier {
        Some(Quantifier::Forall) => (body.negated(), Verdict::False, Verdict::True),
        Some(Quantifier::Exists) | None => (body, Verdict::True, Verdict::False),
    };
    let filter = resolver.in_copies(&prefix, filter)?;

    let among = Assignments { fixed: &[], open: prefix.variables.len(), filter: &filter };
    let Some(states) = engine.find(among)? else {
        return Ok(Outcome::without_witness(if_not_found));
    };
    let mut outcome = Outcome::without_witness(if_found);
    for (variable, state) in prefix.variables.into_iter().zip(states) {
        outcome.witness.push((variable.to_owned(), StateId(state % model.states() as State)));
    }
    Ok(outcome)
}

/// The witnesses that a `front` has on a chain, where there is only one scheduler.
pub(crate) fn trivial_schedulers(front: &SchedulerPrefix, verdict: &Verdict) -> Vec<Scheduler> {
    let names = front.witnessed(*verdict == Verdict::True).iter();
    names.map(|name| Scheduler { name: name.text.clone(), chosen: Vec::new() }).collect()
}

/// What the questions about the schedulers of an MDP share.
pub(crate) struct Scheduling {
    model: Model,
    options: Options,
    /// What they have cost.
    pub(crate) stats: Stats,
    /// The warnings that the user has yet to see.
    pub(crate) notices: Vec<Notice>,
}

impl Scheduling {
    pub(crate) fn new(model: Model, mut options: Options) -> Self {
        // Each of its engines would write its systems over those of the one before.
        options.export_systems = None;
        Self { model, options, stats: Stats::default(), notices: Vec::new() }
    }

    /// The verdict of a `formula` that starts with scheduler quantifiers, and the schedulers of its witness.
    pub(crate) fn decide(
        &mut self,
        formula: &Expr,
        names: &Names,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        let mut resolver = Resolver::closed(names);
        let body = resolver.enter_schedulers(formula)?;
        let body = resolver.formula(body)?;
        self.search(&SchedulerPrefix::of(formula), &body, names, budget)
    }

    /// The same for the quantifiers of a `front`, with this `body` under them.
    pub(crate) fn search(
        &mut self,
        front: &SchedulerPrefix,
        body: &Formula,
        names: &Names,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        let copies = Copies::new(self.model.0.clone(), front.names.len(), budget)?;

        let mut seeing = Vec::new();
        for seen in &front.seeing {
            seeing.push(seen.map(|seen| names.letters(seen)).transpose()?);
        }
        let method = match self.options.engine {
            options::Engine::Auto => Method::Search,
            options::Engine::Naive => Method::Enumerate,
        };
        let decision = hyperpctl_schedulers::decide(
            Question { copies: &copies, prefix: &front.quantifiers, seeing: &seeing, body },
            method,
            &self.options.settings(),
            budget,
            &mut self.stats,
            &mut self.notices,
        )?;

        let verdict = if decision.holds { Verdict::True } else { Verdict::False };
        let mut outcome = Outcome::without_witness(verdict);
        if let Some(chosen) = &decision.chosen {
            for (copy, name) in front.witnessed(decision.holds).iter().enumerate() {
                outcome.schedulers.push(Scheduler::of_copy(&name.text, copy, &copies, chosen));
            }
        }
        Ok(outcome)
    }

    /// Adds the states of the witness to an `outcome` that [`Self::decide`] gave, if it owes any.
    pub(crate) fn add_witness_states(
        &mut self,
        outcome: &mut Outcome,
        front: &SchedulerPrefix,
        names: &Names,
        budget: &Budget,
    ) -> Result<(), Error> {
        let is_one_run = outcome.schedulers.len() == front.names.len();
        if !is_one_run || Prefix::of(front.body).quantifier != Some(front.quantifiers[0]) {
            return Ok(());
        }

        let mut engine = self.engine_under(&outcome.schedulers, front, budget)?;
        let found = on_chain(front, &self.model, names, &mut engine);
        self.stats.add(engine.stats());
        outcome.witness = found?.witness;
        Ok(())
    }

    /// An engine, ready for a question, on the chain that `schedulers` for the first names of the
    /// `front` induce. The other names get some scheduler.
    pub(crate) fn engine_under(
        &self,
        schedulers: &[Scheduler],
        front: &SchedulerPrefix,
        budget: &Budget,
    ) -> Result<Engine, Error> {
        let copies = Copies::new(self.model.0.clone(), front.names.len(), budget)?;
        let chain = copies.induced(&chosen_by(schedulers, &copies));
        let mut engine = self.options.engine_on(Arc::new(chain));
        engine.begin_question(budget.clone());
        Ok(engine)
    }
}
