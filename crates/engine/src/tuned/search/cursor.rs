//! One search under way: a depth-first walk through a tree, which says what to evaluate next.

use fastrand::Rng;
use hyperpctl_model::State;
use hyperpctl_settings::{Reduction, Reductions};
use smallvec::SmallVec;

use super::tree::Tree;
use crate::domains::CellId;
use crate::formula::truth::{Found, Truth, TruthByBounds};

/// Up to this many states that would need exact work wait, in case another does without.
const MAX_POSTPONED: usize = 8;
/// Exact values become known as a search goes on, so equal members are merged again this often.
const MAX_MERGES: u8 = 3;

/// What the evaluator is to do next.
pub(in crate::tuned) enum Task {
    /// Bound the body over a cell, and call [`Cursor::cell_is`].
    BoundCell(CellId),
    /// Bound the body at a state, and call [`Cursor::state_seems`].
    BoundState(State),
    /// Evaluate the body at a state, and call [`Cursor::state_is`].
    Decide(State),
    /// Keep one member of a cell for each class of members that agree on every feature.
    Merge(CellId),
}

pub(in crate::tuned) struct Cursor {
    disabled: Reductions,
    /// Whether bounds at a state are a good first try. For a body with quantifiers they are not.
    may_postpone: bool,
    /// The cells that are still to be visited, the next one last.
    cells: SmallVec<[CellId; 16]>,
    scan: Option<Scan>,
    /// The states that wait, the next one last.
    postponed: SmallVec<[State; MAX_POSTPONED]>,
    found: Found<State>,
}

/// A pass through the members of a cell that is not split. It goes up from `start`, and then up from
/// the lowest to `start`.
///
/// It goes by the states and not by their indices, since an inner search of the same tree may merge
/// them meanwhile. A merge keeps the lowest of each class, which is so never missed.
struct Scan {
    cell: CellId,
    start: State,
    /// The next member is the lowest from here on.
    from: State,
    /// Where in the cell the next member is, unless the members have been merged since.
    index: usize,
    has_wrapped: bool,
    tried: usize,
}

impl Scan {
    fn new(cell: CellId, tree: &Tree, random: Option<&mut Rng>) -> Self {
        let start = random
            .and_then(|random| tree.members(cell).nth(random.usize(..tree.size(cell))))
            .unwrap_or(0);
        Self { cell, start, from: start, index: 0, has_wrapped: false, tried: 0 }
    }

    #[inline]
    fn next_member(&mut self, tree: &Tree) -> Option<State> {
        let mut member = tree.member_from(self.cell, self.from, &mut self.index);
        if member.is_none() && !self.has_wrapped && self.start > 0 {
            self.has_wrapped = true;
            member = tree.member_from(self.cell, 0, &mut self.index);
        }
        let member = member.filter(|&member| !self.has_wrapped || member < self.start)?;
        self.from = member + 1;
        self.tried += 1;
        Some(member)
    }
}

impl Cursor {
    #[inline]
    pub(in crate::tuned) fn new(tree: &Tree, may_postpone: bool, disabled: Reductions) -> Self {
        let mut cells = SmallVec::new();
        if !tree.is_empty() {
            cells.push(CellId::ROOT);
        }
        Self {
            disabled,
            may_postpone,
            cells,
            scan: None,
            postponed: SmallVec::new(),
            found: Found::Nothing,
        }
    }

    /// The next task, unless the search is over. With a source of randomness, the cells and states
    /// come in a random order, so that a witness is a typical one and not the first.
    #[inline]
    pub(in crate::tuned) fn next(
        &mut self,
        tree: &Tree,
        mut random: Option<&mut Rng>,
    ) -> Option<Task> {
        if self.found.is_witness() && !self.disabled.contains(Reduction::EarlyExit) {
            return None;
        }
        loop {
            if let Some(task) = self.next_of_scan(tree) {
                return Some(task);
            }
            let Some(cell) = self.cells.pop() else {
                return self.postponed.pop().map(Task::Decide);
            };
            if tree.size(cell) > 1 && !self.disabled.contains(Reduction::Prune) {
                return Some(Task::BoundCell(cell));
            }
            self.scan = Some(Scan::new(cell, tree, random.as_deref_mut()));
        }
    }

    /// Merging costs about as much as trying all members. So it is first done once one member has
    /// failed, and again after a pass that tried several.
    #[inline]
    fn next_of_scan(&mut self, tree: &Tree) -> Option<Task> {
        let scan = self.scan.as_mut()?;
        let cell = scan.cell;
        let can_merge = tree.size(cell) > 1 && !self.disabled.contains(Reduction::Classes);
        if can_merge && scan.tried == 1 && tree.merges(cell) == 0 {
            return Some(Task::Merge(cell));
        }
        if let Some(state) = scan.next_member(tree) {
            let may_wait = self.may_postpone && self.postponed.len() < MAX_POSTPONED;
            return Some(if may_wait { Task::BoundState(state) } else { Task::Decide(state) });
        }
        let merges_again = can_merge && scan.tried > 1 && tree.merges(cell) < MAX_MERGES;
        self.scan = None;
        merges_again.then_some(Task::Merge(cell))
    }

    /// Takes the truth that the body has throughout a cell, as far as bounds show it.
    #[inline]
    pub(in crate::tuned) fn cell_is(
        &mut self,
        cell: CellId,
        truth: TruthByBounds,
        tree: &mut Tree,
        random: Option<&mut Rng>,
    ) {
        match truth {
            Truth::False => {}
            Truth::True => self.found.add(Found::Witness(tree.first(cell))),
            Truth::Open(()) => match tree.halves(cell) {
                Some(mut halves) => {
                    if let Some(random) = random {
                        random.shuffle(&mut halves);
                    }
                    self.cells.push(halves[1]);
                    self.cells.push(halves[0]);
                }
                None => self.scan = Some(Scan::new(cell, tree, random)),
            },
        }
    }

    /// Takes the truth that the body has at a state, as far as bounds show it.
    #[inline]
    pub(in crate::tuned) fn state_seems(&mut self, state: State, truth: TruthByBounds) {
        match truth {
            Truth::False => {}
            Truth::True => self.found.add(Found::Witness(state)),
            Truth::Open(()) => self.postponed.insert(0, state),
        }
    }

    /// Takes the truth that the body has at a state.
    #[inline]
    pub(in crate::tuned) fn state_is(&mut self, state: State, truth: Truth) {
        self.found.add(Found::of(truth, state));
    }

    /// Whether a search that is over has left some state untried.
    #[inline]
    pub(in crate::tuned) fn has_work_left(&mut self, tree: &Tree) -> bool {
        let has_member = self.scan.as_mut().is_some_and(|scan| scan.next_member(tree).is_some());
        has_member || !self.cells.is_empty() || !self.postponed.is_empty()
    }

    pub(in crate::tuned) fn into_outcome(self) -> Found<State> {
        self.found
    }
}
