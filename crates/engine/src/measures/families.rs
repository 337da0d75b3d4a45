//! The families of the current question. A family is one quantity for many terms, which is kept only
//! for the states in which their runs start.

use std::sync::Arc;

use hyperpctl_model::State;
use hyperpctl_quantity::{Deadlines, Form, Outcomes, Space, Until, Window};
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::ids::ClassesId;
use crate::compare::tie::DeadlineMembers;
use crate::context::Context;
use crate::plan::{DeadlineFamily, DeadlineTerms};
use crate::store::{Entry, Labelling, QuantityId, SpaceId, TermId};

/// A family that has been made again so often for further starts is made for all states.
const MAX_VERSIONS: u32 = 3;
/// What a family of deadlines keeps for each start and member.
const BYTES_PER_VALUE: f64 = 16.0;

#[derive(Default)]
pub(super) struct Families {
    by_subject: FxHashMap<Subject, Made>,
}

/// What a family is about.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Subject {
    /// Which of the final ones among these classes a run ends in.
    Outcomes(ClassesId),
    Deadlines(DeadlineFamily, SpaceId),
    /// One event of the split measures of a family.
    DeadlinesOfEvent {
        family: DeadlineFamily,
        classes: ClassesId,
        set: Vec<u32>,
        is_negated: bool,
    },
}

struct Made {
    /// Absent if its terms are better off as ordinary quantities.
    family: Option<Family>,
    versions: u32,
}

#[derive(Clone)]
pub(super) struct Family {
    quantity: QuantityId,
    /// Ascending.
    starts: Arc<[usize]>,
    members: usize,
}

/// The entries of a family for one start.
#[derive(Clone, Copy)]
pub(super) struct Row {
    first: Entry,
}

/// What a family of deadlines is made from.
pub(super) struct DeadlineDemand {
    pub(super) space: Space,
    pub(super) labelling: Labelling,
    /// Ascending.
    pub(super) starts: Vec<usize>,
    /// What its work counts towards.
    pub(super) term: TermId,
}

pub(super) enum Lookup {
    Covers(Family),
    /// It has yet to be made, or lacks this start.
    Missing,
    Refused,
}

impl Family {
    #[inline]
    pub(super) fn row(&self, start: usize) -> Option<Row> {
        let index = self.starts.binary_search(&start).ok()?;
        Some(Row { first: Entry { quantity: self.quantity, state: index * self.members } })
    }
}

impl Row {
    #[inline]
    pub(super) fn entry(self, member: usize) -> Entry {
        Entry { state: self.first.state + member, ..self.first }
    }
}

impl Families {
    pub(super) fn look_up(&self, subject: &Subject, start: usize) -> Lookup {
        match self.by_subject.get(subject).map(|made| &made.family) {
            Some(None) => Lookup::Refused,
            Some(Some(family)) if family.row(start).is_some() => Lookup::Covers(family.clone()),
            _ => Lookup::Missing,
        }
    }

    /// The starts for the next version of a family on the model, which has so many `states`. It keeps
    /// the earlier ones beside the `needed`, since only entries of one quantity cancel.
    pub(super) fn starts_for(
        &self,
        subject: &Subject,
        needed: &[State],
        states: usize,
    ) -> Vec<usize> {
        let mut needed: Vec<usize> = needed.iter().map(|&state| state as usize).collect();
        if let Some(Made { family: Some(family), versions }) = self.by_subject.get(subject) {
            if *versions >= MAX_VERSIONS {
                return (0..states).collect();
            }
            needed.extend(family.starts.iter());
        }
        needed.sort_unstable();
        needed.dedup();
        needed
    }

    /// Keeps the `quantity` of a family, or that it has none.
    fn add(
        &mut self,
        subject: Subject,
        quantity: Option<QuantityId>,
        starts: Vec<usize>,
        members: usize,
        context: &mut Context,
    ) -> Option<Family> {
        let family = quantity.map(|quantity| Family { quantity, starts: starts.into(), members });
        context.stats().families += u64::from(family.is_some());
        let made = self.by_subject.entry(subject).or_insert(Made { family: None, versions: 0 });
        made.family = family.clone();
        made.versions += 1;
        family
    }

    /// Makes a family of `outcomes` in place of so many `terms`, unless those would cost less. Its work
    /// counts towards `term`.
    pub(super) fn add_outcomes(
        &mut self,
        subject: Subject,
        outcomes: Outcomes,
        terms: usize,
        term: TermId,
        context: &mut Context,
    ) -> Result<Option<Family>, Error> {
        let starts = outcomes.starts.iter().map(|&start| start as usize).collect();
        // The last member is that the run meets no outcome at all.
        let members = outcomes.count + 1;

        let mut quantity = None;
        if let Some(made) =
            outcomes.instantiate(terms, &mut context.store.log.work(term, &context.budget))?
        {
            let form = Form::Until(Until { window: Window::ALWAYS, negated: false });
            let id = context.store.add_unshared(made, &form, term);
            context.ties.relations.add_outcomes(id, members);
            quantity = Some(id);
        }
        Ok(self.add(subject, quantity, starts, members, context))
    }

    /// Makes a family of deadlines, unless an operand lacks a value or the values would not fit.
    pub(super) fn add_deadlines(
        &mut self,
        subject: Subject,
        terms: &DeadlineTerms,
        demand: DeadlineDemand,
        context: &mut Context,
    ) -> Result<Option<Family>, Error> {
        let DeadlineDemand { space, labelling, starts, term } = demand;
        let members = terms.bounds.len();
        let longest = &terms.forms[members - 1];
        let (problem, reasons) = labelling.clone().into_problem(longest.clone());
        let bytes = starts.len() as f64 * members as f64 * BYTES_PER_VALUE;
        let mut quantity = None;
        if reasons.is_empty() && context.budget.reserve(bytes, "a family").is_ok() {
            let deadlines = Deadlines {
                space: space.clone(),
                problem,
                bounds: terms.bounds.clone(),
                starts: starts.clone(),
            };
            let made = deadlines.instantiate(&mut context.store.log.work(term, &context.budget))?;
            let id = context.store.add_unshared(made, longest, term);
            let members = DeadlineMembers {
                space,
                labelling,
                forms: terms.forms.clone(),
                starts: starts.clone(),
                term,
            };
            context.ties.relations.add_deadlines(id, members);
            quantity = Some(id);
        }
        Ok(self.add(subject, quantity, starts, members, context))
    }
}
