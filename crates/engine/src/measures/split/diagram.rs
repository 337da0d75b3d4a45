//! Sets of tuples of classes, as reduced and ordered decision diagrams. Each level reads one run.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::measures::classes::ClassId;

/// A set of tuples. In one [`Diagrams`], equal sets have equal numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Diagram(u32);

impl Diagram {
    pub(super) const FALSE: Self = Self(0);
    pub(super) const TRUE: Self = Self(1);
    const TERMINALS: u32 = 2;

    pub(super) fn of(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

/// A node that reads a run. Its children are not all the same, and read only later levels.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Decision {
    pub(super) level: usize,
    /// One for each class of that run.
    pub(super) children: Vec<Diagram>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Connective {
    And,
    Or,
    Xor,
}

/// The diagrams would take more work than they are allowed.
pub(super) struct TooLarge;

pub(super) struct Diagrams {
    decisions: IndexSet<Decision, FxBuildHasher>,
    results: FxHashMap<(Connective, Diagram, Diagram), Diagram>,
    /// The children that may still be worked out.
    room: usize,
}

impl Decision {
    /// Each distinct child, with the classes that lead to it.
    pub(super) fn edges(&self) -> Vec<(Diagram, Vec<ClassId>)> {
        let mut classes_by_child = indexmap::IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for (&child, class) in self.children.iter().zip(0..) {
            classes_by_child.entry(child).or_default().push(class);
        }
        classes_by_child.into_iter().collect()
    }
}

impl Diagrams {
    pub(super) fn with_room(room: usize) -> Self {
        Self { decisions: IndexSet::default(), results: FxHashMap::default(), room }
    }

    /// `None` for [`Diagram::FALSE`] and [`Diagram::TRUE`].
    pub(super) fn decision(&self, diagram: Diagram) -> Option<&Decision> {
        Some(&self.decisions[diagram.0.checked_sub(Diagram::TERMINALS)? as usize])
    }

    /// The diagram that reads the run at `level`, and goes on with the child of its class.
    pub(super) fn decide(
        &mut self,
        level: usize,
        children: Vec<Diagram>,
    ) -> Result<Diagram, TooLarge> {
        self.room = self.room.checked_sub(children.len()).ok_or(TooLarge)?;
        if children.iter().all(|&child| child == children[0]) {
            return Ok(children[0]);
        }
        let (index, _) = self.decisions.insert_full(Decision { level, children });
        Ok(Diagram(index as u32 + Diagram::TERMINALS))
    }

    pub(super) fn not(&mut self, diagram: Diagram) -> Result<Diagram, TooLarge> {
        self.connect(Connective::Xor, diagram, Diagram::TRUE)
    }

    pub(super) fn is_subset(&mut self, part: Diagram, whole: Diagram) -> Result<bool, TooLarge> {
        Ok(self.connect(Connective::And, part, whole)? == part)
    }

    pub(super) fn connect(
        &mut self,
        connective: Connective,
        one: Diagram,
        other: Diagram,
    ) -> Result<Diagram, TooLarge> {
        // The connectives commute, and a terminal is less than any decision.
        let low = one.min(other);
        let high = one.max(other);
        match (connective, low) {
            (Connective::And, Diagram::FALSE) | (Connective::Or, Diagram::TRUE) => return Ok(low),
            (Connective::And, Diagram::TRUE) | (_, Diagram::FALSE) => return Ok(high),
            (Connective::Xor, _) if low == high => return Ok(Diagram::FALSE),
            _ if low == high => return Ok(low),
            _ => {}
        }
        if let Some(&known) = self.results.get(&(connective, low, high)) {
            return Ok(known);
        }

        let decisions = [low, high].into_iter().filter_map(|diagram| self.decision(diagram));
        let first = decisions.min_by_key(|decision| decision.level).expect("one is no terminal");
        let level = first.level;
        let mut children = Vec::with_capacity(first.children.len());
        for class in 0..first.children.len() {
            let low_child = self.child(low, level, class);
            let high_child = self.child(high, level, class);
            children.push(self.connect(connective, low_child, high_child)?);
        }
        let result = self.decide(level, children)?;
        self.results.insert((connective, low, high), result);
        Ok(result)
    }

    /// What is left of a diagram that reads nothing before `level`, if that run is in `class`.
    pub(super) fn child(&self, diagram: Diagram, level: usize, class: usize) -> Diagram {
        match self.decision(diagram) {
            Some(decision) if decision.level == level => decision.children[class],
            _ => diagram,
        }
    }

    /// Takes from `classes`, which has a set for each level, those that no tuple of the diagram has.
    pub(super) fn narrow(&self, diagram: Diagram, classes: &mut [Vec<bool>]) {
        let mut layer = FxHashSet::from_iter([diagram]);
        for (level, classes) in classes.iter_mut().enumerate() {
            let mut next_layer = FxHashSet::default();
            for (class, is_kept) in classes.iter_mut().enumerate().filter(|(_, is_kept)| **is_kept)
            {
                *is_kept = false;
                for &node in &layer {
                    let child = self.child(node, level, class);
                    if child != Diagram::FALSE {
                        next_layer.insert(child);
                        *is_kept = true;
                    }
                }
            }
            layer = next_layer;
        }
    }
}
