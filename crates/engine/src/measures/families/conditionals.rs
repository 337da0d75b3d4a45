//! `P((F a) & (F b))`, which a conditional has above its line, where many differ only in a or in b.
//!
//! If every state of a is one of b, that is `P(F a)`. Otherwise say that b comes *first*: no state of
//! a outside b can reach b. A run that meets both then meets a no earlier than it first meets b. So by
//! the Markov property the probability is the sum, over the states u of b, of the probability that u is
//! the first of b, times that of `F a` from u. One distribution has the former for all b.

use hyperpctl_model::{Search, State};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_quantity::{Reading, Stop};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::distributions::{DistributionId, Keys, Question};
use crate::compare::ground::Ground;
use crate::domains::{Binding, Bindings, DomainId};
use crate::formula::operator::Operator;
use crate::measures::Measures;
use crate::measures::request::MeasureAt;
use crate::plan::{Asked, MeasureId, Measured, NodeId, RUN};
use crate::store::Entry;

#[derive(Default)]
pub(super) struct Conditionals {
    /// By measure and by the number of its counters' values.
    by_measure: FxHashMap<(MeasureId, u64), Option<Conditional>>,
    search: Option<Search>,
}

#[derive(Clone, Copy)]
pub(in crate::measures) struct Conditional {
    /// The index of the eventuality that is left once the other has come true.
    later: usize,
    /// The goal of that other one, and its first entries; absent if the later one implies it.
    first: Option<(DomainId, DistributionId)>,
}

/// The states of a goal.
struct Goal {
    states: DomainId,
    /// Whether they are one of the classes of a family.
    is_class: bool,
}

impl<'a> Measures<'a> {
    /// The measure as a conditional whose start is served, if it is one.
    pub(in crate::measures) fn conditional(
        &mut self,
        asked: MeasureAt,
    ) -> Result<Option<Conditional>, Error> {
        let Some(eventualities) = self.plan.eventualities(asked.measure) else {
            return Ok(None);
        };
        let subjects = eventualities.iter().map(|side| self.subjects(side)).fold(0.0, f64::max);
        if !Question::is_worthwhile(Asked::Until, subjects, self.context) {
            return Ok(None);
        }

        let key = (asked.measure, asked.number(self.plan));
        let conditional = match self.cache.families.conditionals.by_measure.get(&key) {
            Some(&known) => known,
            None => self.new_conditional(asked, eventualities)?,
        };
        self.cache.families.conditionals.by_measure.insert(key, conditional);
        if let Some(Conditional { first: Some((_, distribution)), .. }) = conditional
            && !self.take_on(distribution, asked, subjects)?
        {
            return Ok(None);
        }
        if conditional.is_some() {
            self.context.fire(Reduction::MarkovProperty);
        }
        Ok(conditional)
    }

    /// The number of subjects in the family of an eventuality.
    fn subjects(&self, eventuality: &Measured) -> f64 {
        self.plan.membership(eventuality.measure).map_or(0.0, |member| member.family.subjects)
    }

    fn new_conditional(
        &mut self,
        asked: MeasureAt,
        eventualities: &[Measured; 2],
    ) -> Result<Option<Conditional>, Error> {
        let mut bindings = asked.inner_bindings(self.plan);
        let mut goals = Vec::new();
        for eventuality in eventualities {
            match self.goal(eventuality, &mut bindings)? {
                Some(goal) => goals.push(goal),
                None => return Ok(None),
            }
        }

        let [own, other] = [0, 1].map(|side| self.domains.states(goals[side].states).clone());
        let only_in = [without(&own, &other), without(&other, &own)];
        if let Some(later) = only_in.iter().position(Vec::is_empty) {
            return Ok(Some(Conditional { later, first: None }));
        }
        for (later, first) in [(0, 1), (1, 0)] {
            if !self.can_reach(&only_in[later], goals[first].states)? {
                let distribution = self.first_entries(&goals[first], &eventualities[first])?;
                let first = Some((goals[first].states, distribution));
                return Ok(Some(Conditional { later, first }));
            }
        }
        Ok(None)
    }

    /// `None` if the goal lacks a value in some state.
    fn goal(
        &mut self,
        eventuality: &Measured,
        bindings: &mut Bindings,
    ) -> Result<Option<Goal>, Error> {
        let Some(membership) = self.plan.membership(eventuality.measure) else {
            return Ok(None);
        };
        let classes = self.classes(&membership.shape.probes)?;
        let Some(counted) = self.counted(membership.subject, &classes, bindings)? else {
            return Ok(None);
        };
        let is_family =
            Question::is_worthwhile(Asked::Until, membership.family.subjects, self.context);
        let states = self.domains.intern(classes.states_of(&counted.classes));
        Ok(Some(Goal { states, is_class: is_family && counted.classes.len() == 1 }))
    }

    fn can_reach(&mut self, sources: &[State], targets: DomainId) -> Result<bool, Error> {
        let chain = self.context.model.chain();
        let targets = self.domains.states(targets);
        let search = &mut self.cache.families.conditionals.search;
        let search = search.get_or_insert_with(|| Search::new(chain.states(), []));
        search.restart(sources.iter().copied());
        while let Some(state) = search.next_state() {
            self.context.budget.tick_unreported(search.index(state))?;
            if targets.binary_search(&state).is_ok() {
                return Ok(true);
            }
            search.extend(chain.successors(state).iter().copied());
        }
        Ok(false)
    }

    /// A distribution of first entries in which the `goal` of an `eventuality` is a key.
    fn first_entries(
        &mut self,
        goal: &Goal,
        eventuality: &Measured,
    ) -> Result<DistributionId, Error> {
        let membership = self.plan.membership(eventuality.measure).expect("it has a goal");
        let classes = self.classes(&membership.shape.probes)?;
        let keys = if goal.is_class { Keys::Classes(classes.id) } else { Keys::Set(goal.states) };
        let question = Question {
            reading: Reading::FirstEntries,
            goes_on: NodeId::TRUE,
            stop: Stop::Stays,
            keys,
        };
        if goal.is_class || self.cache.families.distributions.find(&question).is_some() {
            return self.distribution(&question, &classes.of_state, eventuality.measure);
        }

        let mut key_of = vec![1; self.context.states()];
        for &state in self.domains.states(goal.states).iter() {
            key_of[state as usize] = 0;
        }
        self.distribution(&question, &key_of, eventuality.measure)
    }

    /// The measure that a `conditional` comes down to, with bindings for the variables of that.
    /// Unless the conditional has first entries, its run starts where that of the measure does.
    fn later(&mut self, conditional: Conditional, asked: MeasureAt) -> (&'a Measured, Bindings) {
        let eventualities = self.plan.eventualities(asked.measure).expect("it is a conditional");
        let mut bindings = asked.inner_bindings(self.plan);
        bindings[RUN] = asked.bindings[asked.starts[0]];
        (&eventualities[conditional.later], bindings)
    }

    /// Calls `visit` with each first entry that is possible, and with the later measure from there.
    /// Where the later one implies the first, that is one call without an entry.
    fn each_entry(
        &mut self,
        conditional: Conditional,
        asked: MeasureAt,
        mut visit: impl FnMut(&mut Self, Option<Entry>, MeasureAt) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (later, mut bindings) = self.later(conditional, asked);
        let Some((goal, distribution)) = conditional.first else {
            return visit(self, None, MeasureAt::of(later, &bindings));
        };
        let start = bindings.state(RUN);
        for &state in self.domains.states(goal).clone().iter() {
            let entry = self.cache.families.distributions.entry(distribution, start, 0, state);
            if self.context.store.enclosure(entry, &self.context.budget)? != Enclosure::ZERO {
                bindings[RUN] = Binding::Member(state, goal);
                visit(self, Some(entry), MeasureAt::of(later, &bindings))?;
            }
        }
        Ok(())
    }

    pub(in crate::measures) fn enclose_conditional(
        &mut self,
        conditional: Conditional,
        asked: MeasureAt,
    ) -> Result<Enclosure, Error> {
        let mut sum = Enclosure::ZERO;
        self.each_entry(conditional, asked, |measures, entry, later| {
            let first = match entry {
                Some(entry) => measures.context.store.enclosure(entry, &measures.context.budget)?,
                None => Enclosure::ONE,
            };
            sum = sum + first * measures.enclose_measure(later)?;
            Ok(())
        })?;
        Ok(sum.intersect(Enclosure::UNIT))
    }

    pub(in crate::measures) fn ground_conditional(
        &mut self,
        conditional: Conditional,
        asked: MeasureAt,
    ) -> Result<Ground, Error> {
        let mut summands = Vec::new();
        self.each_entry(conditional, asked, |measures, entry, later| {
            let later = measures.ground_measure(later)?;
            summands.push(match entry {
                Some(entry) => {
                    Ground::combine(Operator::Multiply, vec![Ground::Entry(entry), later])
                }
                None => later,
            });
            Ok(())
        })?;
        Ok(match summands.len() {
            0 => Rational::ZERO.into(),
            1 => summands.swap_remove(0),
            _ => Ground::combine(Operator::Add, summands),
        })
    }
}

/// Those of the ascending `states` that are not among the ascending `others`.
fn without(states: &[State], others: &[State]) -> Vec<State> {
    states.iter().copied().filter(|state| others.binary_search(state).is_err()).collect()
}
