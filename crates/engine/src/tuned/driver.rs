//! Answers an engine's requests: it adds their formulas to the plan, and has the evaluator go
//! through their variables.

use fastrand::Rng;
use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::Letter;
use hyperpctl_text::Error;

use super::assignments::{Levels, Listing};
use super::evaluate::{Contests, Evaluator, EvaluatorState};
use crate::algorithm::{Algorithm, Assignments, PreparedTerm};
use crate::compare::ground::Ground;
use crate::compare::open_ties::{OpenTies, beats};
use crate::context::Context;
use crate::domains::{Binding, Bindings, DomainId, Domains};
use crate::formula::truth::Found;
use crate::formula::typed::{Extreme, Measure, Term};
use crate::measures::{MeasureCache, Workspace};
use crate::plan::{NodeId, Plan, Scope};
use crate::store::Labelling;

pub(crate) struct Tuned {
    parts: Parts,
    /// The node of each prepared term.
    prepared: Vec<NodeId>,
    listing: Option<Listing>,
    /// The bindings of the last request. A term that is evaluated at a listed assignment so knows
    /// the domains of its variables, and one product serves all rows.
    bindings: Bindings,
}

/// What an evaluator borrows. Only the domains and products outlive a question.
struct Parts {
    plan: Plan,
    domains: Domains,
    cache: MeasureCache,
    state: EvaluatorState,
}

impl Parts {
    fn evaluator<'a>(&'a mut self, context: &'a mut Context) -> Evaluator<'a> {
        let Self { plan, domains, cache, state } = self;
        for reduction in std::mem::take(&mut plan.fired).iter() {
            context.fire(reduction);
        }
        Evaluator::new(Workspace { plan, context, domains, cache }, state)
    }

    /// For each open variable, the states that the guards in `filter` do not rule out.
    fn guarded_domains(
        &mut self,
        among: Assignments,
        filter: NodeId,
        context: &mut Context,
    ) -> Result<Vec<DomainId>, Error> {
        let mut domains = Vec::new();
        for var in among.fixed.len()..among.variables() {
            let guard = self.plan.guard(var, filter);
            domains.push(self.evaluator(context).admitted(var, guard)?.domain);
        }
        Ok(domains)
    }
}

impl Tuned {
    pub(crate) fn new(context: &Context) -> Self {
        let parts = Parts {
            plan: Plan::new(context.settings().disabled),
            domains: Domains::new(context.states()),
            cache: MeasureCache::default(),
            state: EvaluatorState::default(),
        };
        Self { parts, prepared: Vec::new(), listing: None, bindings: Bindings::new(0) }
    }

    /// Adds the reward of each choice to the `labelling` of a best or worst case, in whose scope are
    /// so many `variables`. The naive algorithm has no choices in its product, and so borrows this.
    pub(crate) fn label_choices(
        &mut self,
        measure: &Measure,
        variables: usize,
        labelling: &mut Labelling,
        context: &mut Context,
    ) -> Result<(), Error> {
        let measured = self.parts.plan.measure(measure, &Scope::of(variables));
        self.parts.evaluator(context).measures().label_choices(measured.measure, labelling)
    }

    /// Starts new bindings, with room for at least so many `variables`, of which the first are `fixed`.
    fn bind(&mut self, fixed: &[State], variables: usize) {
        self.bindings = Bindings::new(variables);
        self.bindings.move_to(fixed, self.parts.plan.width());
    }
}

impl Algorithm for Tuned {
    fn begin_question(&mut self) {
        let Parts { plan, domains, cache, state } = &mut self.parts;
        *plan = Plan::new(plan.disabled);
        domains.begin_question();
        cache.begin_question();
        *state = EvaluatorState::default();
        self.prepared.clear();
        self.listing = None;
        self.bindings = Bindings::new(0);
    }

    fn forget(&mut self) {
        self.parts.cache = MeasureCache::default();
    }

    fn find(
        &mut self,
        among: Assignments,
        context: &mut Context,
    ) -> Result<Found<Vec<State>>, Error> {
        let plan = &mut self.parts.plan;
        let filter = plan.formula(among.filter, &Scope::of(among.variables()));
        let levels = Levels::new(plan, among, filter);
        self.bind(among.fixed, among.variables());
        levels.witness(&mut self.parts.evaluator(context), &mut self.bindings)
    }

    fn begin_listing(&mut self, among: Assignments, context: &mut Context) -> Result<(), Error> {
        let plan = &mut self.parts.plan;
        let filter = plan.formula(among.filter, &Scope::of(among.variables()));
        let levels = Levels::new(plan, among, filter);
        let domains = self.parts.guarded_domains(among, filter, context)?;
        self.listing = Some(Listing::new(levels, among.fixed, domains));
        Ok(())
    }

    fn next_listed(&mut self, context: &mut Context) -> Result<Found<Vec<State>>, Error> {
        match &mut self.listing {
            Some(listing) => listing.next(&mut self.parts.evaluator(context), &mut self.bindings),
            None => Ok(Found::Nothing),
        }
    }

    /// Asks for an assignment that is better than the best so far, until there is none.
    ///
    /// "Better" is a formula, so it is pruned by bounds like any other. Each
    /// answer is a random one among the better, so about half of those left are ruled out in a round.
    fn extreme(
        &mut self,
        among: Assignments,
        term: &Term,
        which: Extreme,
        ties: Option<&mut OpenTies>,
        context: &mut Context,
    ) -> Result<Found<Vec<State>>, Error> {
        // The best assignment so far has variables of its own, after those of the candidate.
        let fixed = among.fixed.len();
        let best_variables = among.variables()..among.variables() + among.open;
        let next = best_variables.end;
        let candidate_scope = Scope::renaming((0..among.variables()).collect(), next);
        let best_scope = Scope::renaming((0..fixed).chain(best_variables.clone()).collect(), next);

        let plan = &mut self.parts.plan;
        let candidate = plan.term(term, &candidate_scope);
        let best = plan.term(term, &best_scope);
        let filter = plan.formula(among.filter, &candidate_scope);
        let is_better = match ties {
            Some(_) => plan.contest(candidate, best, which),
            None => plan.compare(candidate, beats(which), best),
        };
        let is_number = plan.is_number(candidate);
        let [admissible, improving] = [NodeId::TRUE, is_better].map(|condition| {
            let formula = plan.and(&[filter, is_number, condition]);
            Levels::new(plan, among, formula)
        });

        let domains = self.parts.guarded_domains(among, filter, context)?;
        self.bind(among.fixed, next);
        self.parts.state.random = Some(Rng::with_seed(0));
        self.parts.state.contests = ties.as_deref().map(|&ties| Contests::after(ties));
        let mut best =
            admissible.witness(&mut self.parts.evaluator(context), &mut self.bindings)?;
        while let Found::Witness(states) = &best {
            context.budget.check()?;
            if let Some(contests) = &mut self.parts.state.contests {
                *contests = Contests::after(contests.ties);
            }
            for (var, (&state, &domain)) in
                best_variables.clone().zip(states[fixed..].iter().zip(&domains))
            {
                self.bindings[var] = Binding::Member(state, domain);
            }
            match improving.witness(&mut self.parts.evaluator(context), &mut self.bindings)? {
                Found::Nothing => break,
                better_or_open => best = better_or_open,
            }
        }
        self.parts.state.random = None;
        if let (Some(ties), Some(contests)) = (ties, self.parts.state.contests.take()) {
            *ties = contests.ties;
        }
        Ok(best)
    }

    fn prepare(&mut self, term: &Term, variables: usize) -> PreparedTerm {
        self.prepared.push(self.parts.plan.objective(term, &Scope::of(variables)));
        PreparedTerm(self.prepared.len() - 1)
    }

    fn enclosure(
        &mut self,
        term: PreparedTerm,
        states: &[State],
        context: &mut Context,
    ) -> Result<Enclosure, Error> {
        self.bindings.move_to(states, self.parts.plan.width());
        self.parts.evaluator(context).enclose(self.prepared[term.0], &mut self.bindings)
    }

    fn grounds_cheaply(&self) -> bool {
        !self.parts.cache.has_races()
    }

    fn ground(
        &mut self,
        term: PreparedTerm,
        states: &[State],
        context: &mut Context,
    ) -> Result<Ground, Error> {
        self.bindings.move_to(states, self.parts.plan.width());
        self.parts.evaluator(context).ground(self.prepared[term.0], &mut self.bindings)
    }

    fn aligned_ground(
        &mut self,
        term: PreparedTerm,
        states: &[State],
        context: &mut Context,
    ) -> Result<Option<Ground>, Error> {
        self.bindings.move_to(states, self.parts.plan.width());
        self.parts.evaluator(context).aligned(self.prepared[term.0], &mut self.bindings)
    }

    fn telling_sequences(
        &mut self,
        term: PreparedTerm,
        states: &[State],
        context: &mut Context,
    ) -> Result<Vec<Vec<Letter>>, Error> {
        self.bindings.move_to(states, self.parts.plan.width());
        self.parts.evaluator(context).telling_sequences(self.prepared[term.0], &mut self.bindings)
    }
}
