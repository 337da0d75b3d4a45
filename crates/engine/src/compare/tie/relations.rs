//! What the search for ties must know of a family, whose entries are no ordinary quantity's.

use hyperpctl_limits::Budget;
use hyperpctl_quantity::{Form, Position, Space};
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use crate::compare::ground::Ground;
use crate::store::{Entry, Labelling, QuantityId, Request, Store, TermId};

#[derive(Default)]
pub(crate) struct Relations {
    /// For some probabilities, one that is 1 minus it in every state.
    complements: FxHashMap<QuantityId, QuantityId>,
    /// For each family of outcomes, its number of members. Those of one start add up to 1.
    outcomes: FxHashMap<QuantityId, usize>,
    deadlines: FxHashMap<QuantityId, DeadlineMembers>,
    /// The ordinary quantities that have been made for members of those.
    ordinary: FxHashMap<(QuantityId, usize), QuantityId>,
}

/// What the members of a family of deadlines are.
pub(crate) struct DeadlineMembers {
    pub(crate) space: Space,
    pub(crate) labelling: Labelling,
    pub(crate) forms: Vec<Form>,
    pub(crate) starts: Vec<usize>,
    pub(crate) term: TermId,
}

impl Relations {
    /// Takes note that the probability `id` is 1 minus its `complement`, in every state.
    pub(crate) fn add_complement(&mut self, id: QuantityId, complement: QuantityId) {
        self.complements.insert(id, complement);
    }

    pub(crate) fn add_outcomes(&mut self, family: QuantityId, members: usize) {
        self.outcomes.insert(family, members);
    }

    pub(crate) fn add_deadlines(&mut self, family: QuantityId, members: DeadlineMembers) {
        self.deadlines.insert(family, members);
    }

    pub(crate) fn has_deadlines(&self) -> bool {
        !self.deadlines.is_empty()
    }

    /// Whether the `multiples` of a sum are several outcomes of one start.
    pub(crate) fn adds_outcomes<T>(&self, multiples: &[(Ground, T)]) -> bool {
        let mut rows = multiples.iter().filter_map(|(term, _)| match term {
            Ground::Entry(entry) => {
                Some((entry.quantity, entry.state / self.outcomes.get(&entry.quantity)?))
            }
            _ => None,
        });
        rows.next().is_some_and(|first| rows.any(|row| row == first))
    }

    /// The entries that add up to 1 with this one, if it is to be written as 1 minus their sum. Of the
    /// outcomes of one start, that is done for the first that is possible.
    pub(crate) fn others(
        &self,
        entry: Entry,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Option<Vec<Entry>>, Error> {
        if let Some(&quantity) = self.complements.get(&entry.quantity) {
            return Ok(Some(vec![Entry { quantity, ..entry }]));
        }
        let Some(&members) = self.outcomes.get(&entry.quantity) else {
            return Ok(None);
        };
        let first = entry.state - entry.state % members;
        for state in first..entry.state {
            if store.position(Entry { state, ..entry }, budget)? != Position::Least {
                return Ok(None);
            }
        }
        Ok(Some((entry.state + 1..first + members).map(|state| Entry { state, ..entry }).collect()))
    }

    /// The term with the entries of ordinary quantities in place of those of deadlines, if that can
    /// show a tie. Where it has only one member of one family, it cannot.
    pub(crate) fn with_ordinary_entries(
        &mut self,
        term: &Ground,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Option<Ground>, Error> {
        let member = |entry: &Entry| {
            Some((entry.quantity, entry.state % self.deadlines.get(&entry.quantity)?.forms.len()))
        };
        let members: Vec<_> = term.entries().iter().map(member).collect();
        if members.iter().all(|member| *member == members[0]) {
            return Ok(None);
        }
        Ok(Some(
            term.clone()
                .substitute(&mut |entry| Ok(Ground::Entry(self.ordinary(entry, store, budget)?)))?,
        ))
    }

    fn ordinary(
        &mut self,
        entry: Entry,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Entry, Error> {
        let Some(family) = self.deadlines.get(&entry.quantity) else {
            return Ok(entry);
        };
        let member = entry.state % family.forms.len();
        let state = family.starts[entry.state / family.forms.len()];
        if let Some(&quantity) = self.ordinary.get(&(entry.quantity, member)) {
            return Ok(Entry { quantity, state });
        }
        let (problem, reasons) =
            family.labelling.clone().into_problem(family.forms[member].clone());
        let request = Request { space: family.space.clone(), shared_on: None, problem, reasons };
        let quantity = store.add(request, |_| family.term, budget)?;
        self.ordinary.insert((entry.quantity, member), quantity);
        Ok(Entry { quantity, state })
    }
}
