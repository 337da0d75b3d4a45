//! The values that the counters of loops take.

use std::sync::Arc;

use hyperpctl_number::{Enclosure, Rational};

use super::graph::Plan;
use super::node::{Counter, RangeId};
use crate::formula::typed::{self, Var};

pub(crate) struct Range {
    pub(crate) values: Arc<[Rational]>,
    /// Bounds on each of them, and on all.
    pub(crate) enclosures: Vec<Enclosure>,
    pub(crate) hull: Enclosure,
}

impl Range {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }
}

impl Plan {
    #[inline]
    pub(crate) fn range(&self, id: RangeId) -> &Range {
        &self.ranges[id.0 as usize]
    }

    /// A typed `counter` as the variable `var`.
    pub(super) fn counter(&mut self, counter: &typed::Counter, var: Var) -> Counter {
        let entry = self.ranges.entry(counter.values.clone());
        let range = RangeId(entry.index() as u32);
        entry.or_insert_with_key(|values| {
            let enclosures: Vec<Enclosure> = values.iter().map(Enclosure::of).collect();
            let hull = enclosures.iter().copied().fold(enclosures[0], Enclosure::hull);
            Range { values: values.clone(), enclosures, hull }
        });
        Counter { range, var }
    }
}
