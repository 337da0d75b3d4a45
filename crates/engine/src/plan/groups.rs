//! The plan's measures, in groups of those that are alike.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::node::{MeasureId, Probe, Recipe};

/// What the measures of one group have in common.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Likeness {
    /// All but the step bound.
    Deadlines(Recipe),
    /// They are `F goal` or `G !goal` over one run, and their goals ask these things of a state.
    Outcomes(Vec<Probe>),
}

#[derive(Default)]
pub(super) struct MeasureGroups {
    groups: IndexMap<Likeness, Vec<MeasureId>, FxBuildHasher>,
    /// For each measure, the index of its group if it has one.
    group_of: Vec<Option<usize>>,
}

pub(super) struct Group<'a> {
    /// Its index among the groups.
    pub(super) index: usize,
    pub(super) likeness: &'a Likeness,
    pub(super) measures: &'a [MeasureId],
}

impl MeasureGroups {
    /// Adds the plan's next measure.
    pub(super) fn add(&mut self, measure: MeasureId, likeness: Option<Likeness>) {
        self.group_of.push(likeness.map(|likeness| {
            let entry = self.groups.entry(likeness);
            let group = entry.index();
            entry.or_default().push(measure);
            group
        }));
    }

    pub(super) fn group(&self, measure: MeasureId) -> Option<Group<'_>> {
        let index = self.group_of[measure.index()]?;
        let (likeness, measures) = self.groups.get_index(index)?;
        Some(Group { index, likeness, measures })
    }
}
