//! A domain, split on demand by the features that a formula asks of its states.
//!
//! Each cell has bounds on every feature of its members. Any split would be sound. Splitting at the
//! median makes the search for an equal or a larger value a descent, as in a sorted join.

use std::ops::Range;
use std::sync::Arc;

use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use smallvec::SmallVec;

use super::priority::Priority;
use crate::domains::{CellId, DomainId};
use crate::plan::Feature;

pub(in crate::tuned) struct Tree {
    pub(in crate::tuned) domain: DomainId,
    /// Ascending.
    pub(in crate::tuned) features: Vec<Feature>,
    /// That of each feature.
    pub(in crate::tuned) priorities: Vec<Priority>,
    /// The states of the domain, ascending.
    states: Arc<[State]>,
    /// For each feature, its bounds in each of `states`.
    bounds: Vec<Vec<Enclosure>>,
    /// Indices into `states`, cell by cell. They ascend within a cell that is not split.
    members: Vec<u32>,
    cells: Vec<Cell>,
    /// For each cell in turn, the bounds on each feature over all its members.
    hulls: Vec<Enclosure>,
}

struct Cell {
    /// Its stretch of `members`.
    members: Range<usize>,
    /// Its lowest state.
    first: State,
    /// The index of the feature to try first for a split. The features of one priority take turns.
    next_feature: usize,
    split: Split,
    /// How often its equal members have been merged.
    merges: u8,
}

#[derive(Clone, Copy)]
enum Split {
    Untried,
    /// For every feature, the bounds of all members share a point.
    Impossible,
    Into([CellId; 2]),
}

impl Tree {
    pub(in crate::tuned) fn new(
        domain: DomainId,
        states: Arc<[State]>,
        features: Vec<Feature>,
        priorities: Vec<Priority>,
        bounds: Vec<Vec<Enclosure>>,
    ) -> Self {
        let members = (0..states.len() as u32).collect();
        let mut tree = Self {
            domain,
            features,
            priorities,
            states,
            bounds,
            members,
            cells: Vec::new(),
            hulls: Vec::new(),
        };
        if !tree.is_empty() {
            tree.add_cell(0..tree.states.len(), 0);
        }
        tree
    }

    /// Whether the domain is empty. Then there is no cell, not even the root.
    pub(in crate::tuned) fn is_empty(&self) -> bool {
        self.states.is_empty()
    }

    /// Bounds on a feature that hold for every member of a cell.
    #[inline]
    pub(in crate::tuned) fn hull(&self, cell: CellId, feature: Feature) -> Enclosure {
        let index = self.features.binary_search(&feature);
        let index = index.expect("a tree has every feature that is asked of its variable");
        self.hulls[cell.0 as usize * self.features.len() + index]
    }

    #[inline]
    fn cell(&self, id: CellId) -> &Cell {
        &self.cells[id.0 as usize]
    }

    #[inline]
    pub(in crate::tuned) fn size(&self, cell: CellId) -> usize {
        self.cell(cell).members.len()
    }

    /// The lowest state of a cell.
    pub(super) fn first(&self, cell: CellId) -> State {
        self.cell(cell).first
    }

    /// The states of a cell that is not split, ascending.
    pub(in crate::tuned) fn members(&self, cell: CellId) -> impl Iterator<Item = State> + '_ {
        self.members[self.cell(cell).members.clone()]
            .iter()
            .map(|&member| self.states[member as usize])
    }

    /// The lowest state from `from` on, in a cell that is not split. It is looked for at `index`
    /// first, which is left at the member after it.
    #[inline]
    pub(super) fn member_from(
        &self,
        cell: CellId,
        from: State,
        index: &mut usize,
    ) -> Option<State> {
        let members = &self.members[self.cell(cell).members.clone()];
        let is_below = |&member: &u32| self.states[member as usize] < from;
        let is_there = match members.get(index.wrapping_sub(1)..=*index) {
            Some([before, own]) => is_below(before) && !is_below(own),
            _ => false,
        };
        let found = if is_there { *index } else { members.partition_point(is_below) };
        *index = found + 1;
        members.get(found).map(|&member| self.states[member as usize])
    }

    /// How often the equal members of a cell have been merged.
    pub(in crate::tuned) fn merges(&self, cell: CellId) -> u8 {
        self.cell(cell).merges
    }

    /// Keeps of a cell only the members at these ascending `indices` in it.
    pub(in crate::tuned) fn merge(&mut self, cell: CellId, indices: &[u32]) {
        let cell = &mut self.cells[cell.0 as usize];
        let members = &mut self.members[cell.members.clone()];
        for (new_index, &old_index) in indices.iter().enumerate() {
            members[new_index] = members[old_index as usize];
        }
        cell.members.end = cell.members.start + indices.len();
        cell.merges += 1;
    }

    /// The two halves of a cell, the lower first, if some feature parts its members.
    #[inline]
    pub(in crate::tuned) fn halves(&mut self, cell: CellId) -> Option<[CellId; 2]> {
        if let Split::Untried = self.cell(cell).split {
            self.cells[cell.0 as usize].split = self.split(cell);
        }
        match self.cell(cell).split {
            Split::Into(halves) => Some(halves),
            Split::Untried | Split::Impossible => None,
        }
    }

    fn split(&mut self, cell: CellId) -> Split {
        let Range { start, end } = self.cell(cell).members;
        let next_feature = self.cell(cell).next_feature;
        let count = self.features.len();
        let mut in_turn: SmallVec<[usize; 8]> =
            (0..count).map(|turn| (next_feature + turn) % count).collect();
        in_turn.sort_by_key(|&feature| self.priorities[feature]);

        for feature in in_turn {
            if let Some(lower_size) =
                split_at_median(&mut self.members[start..end], &self.bounds[feature])
            {
                let middle = start + lower_size;
                return Split::Into([
                    self.add_cell(start..middle, feature + 1),
                    self.add_cell(middle..end, feature + 1),
                ]);
            }
        }
        Split::Impossible
    }

    fn add_cell(&mut self, stretch: Range<usize>, next_feature: usize) -> CellId {
        let members = &self.members[stretch.clone()];
        for bounds in &self.bounds {
            let of_members = members.iter().map(|&member| bounds[member as usize]);
            self.hulls.push(of_members.reduce(Enclosure::hull).expect("a cell has a member"));
        }
        let first = self.states[members[0] as usize];
        self.cells.push(Cell {
            members: stretch,
            first,
            next_feature,
            split: Split::Untried,
            merges: 0,
        });
        CellId(self.cells.len() as u32 - 1)
    }
}

/// ClassGraph the `members` with the smaller lower bounds to the front, keeping the order within each
/// half, and tells how many they are. `None` if all the `bounds` share a point.
fn split_at_median(members: &mut [u32], bounds: &[Enclosure]) -> Option<usize> {
    let common = members
        .iter()
        .fold(Enclosure::ANY, |common, &member| common.intersect(bounds[member as usize]));
    if common.lower <= common.upper {
        return None;
    }
    let key = |member: u32| bounds[member as usize].lower;
    let mut keys: Vec<f64> = members.iter().map(|&member| key(member)).collect();
    let (_, &mut median, _) = keys.select_nth_unstable_by(members.len() / 2, f64::total_cmp);

    // The members at the median stay together, in the half that would otherwise be the smaller.
    // Not all keys are equal, so neither half is empty.
    let below = keys.iter().filter(|&&key| key < median).count();
    let above = keys.iter().filter(|&&key| key > median).count();
    let is_low = |&member: &u32| key(member) < median || (key(member) == median && below < above);
    let (low, high): (Vec<u32>, Vec<u32>) = members.iter().copied().partition(is_low);
    members[..low.len()].copy_from_slice(&low);
    members[low.len()..].copy_from_slice(&high);
    Some(low.len())
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::formula::typed::Atom;

    const FEATURES: [Feature; 2] = [Feature::Atom(Atom::Label(0)), Feature::Atom(Atom::Label(1))];

    /// The states below a cell. Each must be within the hulls of the cell.
    fn checked_states(tree: &mut Tree, cell: CellId, bounds: &[Vec<Enclosure>]) -> Vec<State> {
        let states: Vec<State> = match tree.halves(cell) {
            Some(halves) => halves.map(|half| checked_states(tree, half, bounds)).concat(),
            None => tree.members(cell).collect(),
        };
        assert_eq!(Some(&tree.first(cell)), states.iter().min());
        for (feature, bounds) in FEATURES.into_iter().zip(bounds) {
            let hull = tree.hull(cell, feature);
            assert!(states.iter().all(|&state| hull.hull(bounds[state as usize]) == hull));
        }
        states
    }

    #[test]
    fn the_leaves_part_the_domain_and_each_hull_holds_its_members() {
        for seed in 0..50 {
            let mut random = Rng::with_seed(seed);
            let states: Vec<State> = (0..random.u32(20..60)).collect();
            let mut some_bounds = |_| {
                let lower = f64::from(random.u8(..6));
                Enclosure { lower, upper: lower + f64::from(random.u8(..2)) }
            };
            let bounds = FEATURES.map(|_| states.iter().map(&mut some_bounds).collect());

            let priorities = vec![Priority::Ordinary; 2];
            let domain = states.clone().into();
            let mut tree =
                Tree::new(DomainId::ALL, domain, FEATURES.to_vec(), priorities, bounds.to_vec());
            let mut found = checked_states(&mut tree, CellId::ROOT, &bounds);
            found.sort_unstable();
            assert_eq!(found, states);
            assert!(tree.halves(CellId::ROOT).is_some());
        }
    }
}
