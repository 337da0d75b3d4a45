//! What the search for ties must know of a family, whose entries are no ordinary quantity's.

use hyperpctl_limits::Budget;
use hyperpctl_quantity::Position;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use crate::compare::ground::Ground;
use crate::store::{Entry, QuantityId, Store};

/// Each ordinary quantity takes some passes over the model, so no more are made for one tie.
const MAX_ORDINARY_ENTRIES: usize = 64;

#[derive(Default)]
pub(crate) struct Relations {
    /// For some probabilities, one that is 1 minus it in every state.
    complements: FxHashMap<QuantityId, QuantityId>,
    /// For each distribution of probabilities, the number of its columns. Those of one row add up to 1.
    outcomes: FxHashMap<QuantityId, usize>,
    /// The families whose exact values may be dear. For one of deadlines, its number of members.
    dear: FxHashMap<QuantityId, Option<usize>>,
}

impl Relations {
    /// Takes note that the probability `id` is 1 minus its `complement`, in every state.
    pub(crate) fn add_complement(&mut self, id: QuantityId, complement: QuantityId) {
        self.complements.insert(id, complement);
    }

    pub(crate) fn add_outcomes(&mut self, family: QuantityId, members: usize) {
        self.outcomes.insert(family, members);
    }

    pub(crate) fn add_dear_family(&mut self, family: QuantityId, deadlines: Option<usize>) {
        self.dear.insert(family, deadlines);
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

    /// Whether a `term` has members of a family, and ordinary quantities in their place may show a tie
    /// at less cost. One member of a family of deadlines is lumped as it is.
    pub(crate) fn may_hide_a_tie(&self, term: &Ground) -> bool {
        if self.dear.is_empty() {
            return false;
        }
        let entries = term.entries();
        let deadline = |entry: &Entry| {
            Some((entry.quantity, entry.state % (*self.dear.get(&entry.quantity)?)?))
        };
        let is_one_deadline = entries
            .first()
            .and_then(deadline)
            .is_some_and(|first| entries.iter().all(|entry| deadline(entry) == Some(first)));
        entries.len() <= MAX_ORDINARY_ENTRIES
            && entries.iter().any(|entry| self.dear.contains_key(&entry.quantity))
            && !is_one_deadline
    }
}
