//! Families of deadlines: measures that differ only in a step bound. One pass back serves them all, and
//! its values are kept only for the states in which their runs start.

use std::sync::Arc;

use hyperpctl_model::State;
use hyperpctl_quantity::{Deadlines, Problem, Space};
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::Families;
use crate::context::Context;
use crate::measures::Measures;
use crate::measures::ids::ClassesId;
use crate::measures::layout::Layout;
use crate::measures::request::MeasureAt;
use crate::plan::{BoundsVersion, MeasureId, Plan};
use crate::store::{Entry, QuantityId, SpaceId, TermId};

/// A family that has been made again so often for further starts is made for all states.
const MAX_VERSIONS: u32 = 3;
/// What a family keeps for each start and member.
const BYTES_PER_VALUE: f64 = 16.0;

#[derive(Default)]
pub(in crate::measures) struct DeadlineFamilies {
    by_subject: FxHashMap<(BoundsVersion, DeadlineSubject), Made>,
}

/// What a family is about, beside what its measures have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::measures) enum DeadlineSubject {
    /// The measures themselves, with this number of their counters' values.
    Measures(u64, SpaceId),
    /// One event of the measures, which are split.
    Event { classes: ClassesId, set: Vec<u32>, is_negated: bool },
}

/// A measure among those that differ from it only in the step bound.
pub(in crate::measures) struct DeadlineTerms {
    version: BoundsVersion,
    /// Ascending.
    pub(in crate::measures) bounds: Arc<[u64]>,
    /// The index of the measure's own bound.
    pub(in crate::measures) member: usize,
    /// The measure with the largest bound.
    pub(in crate::measures) longest: MeasureId,
}

struct Made {
    /// Absent if its terms are better off as ordinary quantities.
    family: Option<DeadlineFamily>,
    versions: u32,
}

#[derive(Clone)]
pub(in crate::measures) struct DeadlineFamily {
    quantity: QuantityId,
    /// Ascending.
    starts: Arc<[usize]>,
    members: usize,
}

/// What a family is made from.
pub(in crate::measures) struct DeadlineDemand {
    pub(in crate::measures) space: Space,
    /// That of the longest measure; absent if an operand lacks a value.
    pub(in crate::measures) problem: Option<Problem>,
    /// Ascending.
    pub(in crate::measures) starts: Vec<usize>,
    /// What its work counts towards.
    pub(in crate::measures) term: TermId,
}

pub(in crate::measures) enum Lookup {
    Covers(DeadlineFamily),
    /// It has yet to be made, or lacks this start.
    Missing,
    Refused,
}

impl DeadlineFamily {
    /// The entry of a `member` at a `start`, if it has that.
    #[inline]
    pub(in crate::measures) fn entry(&self, start: usize, member: usize) -> Option<Entry> {
        let index = self.starts.binary_search(&start).ok()?;
        Some(Entry { quantity: self.quantity, state: index * self.members + member })
    }
}

impl Families {
    /// The deadlines that a `measure` with this `bound` is among, if they are many. A far bound is not
    /// worked off step by step, and so is never among them.
    pub(in crate::measures) fn deadline_terms(
        &mut self,
        (measure, bound): (MeasureId, Option<u64>),
        plan: &Plan,
        context: &Context,
    ) -> Option<DeadlineTerms> {
        let (version, by_bound) = plan.deadlines(measure).filter(|_| !self.are_bypassed)?;
        let bounds = self.list(version, by_bound, context.thresholds().near_steps);
        if bounds.len() < context.thresholds().family_terms {
            return None;
        }
        let member = bounds.binary_search(&bound?).ok()?;
        Some(DeadlineTerms { version, member, longest: by_bound[bounds.last()?], bounds })
    }
}

impl DeadlineFamilies {
    pub(in crate::measures) fn look_up(
        &self,
        terms: &DeadlineTerms,
        subject: &DeadlineSubject,
        start: usize,
    ) -> Lookup {
        match self.by_subject.get(&(terms.version, subject.clone())).map(|made| &made.family) {
            Some(None) => Lookup::Refused,
            Some(Some(family)) if family.entry(start, 0).is_some() => {
                Lookup::Covers(family.clone())
            }
            _ => Lookup::Missing,
        }
    }

    /// The starts for the next version of a family on the model, which has so many `states`. It keeps
    /// the earlier ones beside the `needed`, since only entries of one quantity cancel.
    pub(in crate::measures) fn starts_for(
        &self,
        terms: &DeadlineTerms,
        subject: &DeadlineSubject,
        needed: &[State],
        states: usize,
    ) -> Vec<usize> {
        let mut needed: Vec<usize> = needed.iter().map(|&state| state as usize).collect();
        let made = self.by_subject.get(&(terms.version, subject.clone()));
        if let Some(Made { family: Some(family), versions }) = made {
            if *versions >= MAX_VERSIONS {
                return (0..states).collect();
            }
            needed.extend(family.starts.iter());
        }
        needed.sort_unstable();
        needed.dedup();
        needed
    }

    /// Makes a family, unless an operand lacks a value or the values would not fit.
    pub(in crate::measures) fn add(
        &mut self,
        terms: &DeadlineTerms,
        subject: DeadlineSubject,
        demand: DeadlineDemand,
        context: &mut Context,
    ) -> Result<Option<DeadlineFamily>, Error> {
        let DeadlineDemand { space, problem, starts, term } = demand;
        let members = terms.bounds.len();
        let bytes = starts.len() as f64 * members as f64 * BYTES_PER_VALUE;

        let mut family = None;
        if let Some(problem) = problem
            && context.budget.reserve(bytes, "a family").is_ok()
        {
            let form = problem.form.clone();
            let deadlines =
                Deadlines { space, problem, bounds: terms.bounds.to_vec(), starts: starts.clone() };
            let made = deadlines.instantiate(&mut context.store.log.work(term, &context.budget))?;
            let quantity = context.store.add_unshared(made, &form, term);
            context.ties.relations.add_dear_family(quantity, Some(members));
            context.stats().families += 1;
            family = Some(DeadlineFamily { quantity, starts: starts.into(), members });
        }

        let made = self.by_subject.entry((terms.version, subject));
        let made = made.or_insert(Made { family: None, versions: 0 });
        made.family = family.clone();
        made.versions += 1;
        Ok(family)
    }
}

impl Measures<'_> {
    /// Makes the measure a member of its family of deadlines, and tells whether it has one.
    pub(in crate::measures) fn join_deadlines(&mut self, asked: MeasureAt) -> Result<bool, Error> {
        let own = (asked.measure, asked.step_bound(self.plan));
        let Some(terms) = self.cache.families.deadline_terms(own, self.plan, self.context) else {
            return Ok(false);
        };
        let layout = self.layout(MeasureAt { measure: terms.longest, ..asked })?;
        let Some(space_id) = layout.id() else {
            return Ok(false);
        };

        let start = layout.find(asked.starts, asked.bindings).expect("a layout covers its starts");
        let subject = DeadlineSubject::Measures(asked.number(self.plan), space_id);
        let family = match self.cache.families.deadlines.look_up(&terms, &subject, start) {
            Lookup::Covers(family) => Some(family),
            Lookup::Refused => None,
            Lookup::Missing => {
                let demand = self.deadline_demand(asked, &terms, &subject, &layout)?;
                self.cache.families.deadlines.add(&terms, subject, demand, self.context)?
            }
        };
        let Some(family) = family else {
            return Ok(false);
        };
        self.cache.instances.add_member(asked.variant(self.plan), layout, family, terms.member);
        Ok(true)
    }

    fn deadline_demand(
        &mut self,
        asked: MeasureAt,
        terms: &DeadlineTerms,
        subject: &DeadlineSubject,
        layout: &Layout,
    ) -> Result<DeadlineDemand, Error> {
        let starts = match layout {
            Layout::Product(product) => product.roots(),
            _ => {
                let domain = self.domains.of_variable(asked.starts[0], asked.bindings);
                let needed = self.domains.states(domain);
                self.cache.families.deadlines.starts_for(
                    terms,
                    subject,
                    needed,
                    self.context.states(),
                )
            }
        };
        let form = self.plan.recipe(terms.longest).form.clone();
        let (problem, reasons) = self.labelling(asked, layout)?.into_problem(form);
        Ok(DeadlineDemand {
            space: layout.space(self.context),
            problem: reasons.is_empty().then_some(problem),
            starts,
            term: self.cache.instances.term(self.plan, terms.longest, layout, self.context),
        })
    }
}
