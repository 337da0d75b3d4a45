//! Negation normal form, with equal subformulas as one node.

use rustc_hash::FxHashMap;

use super::formula::Ltl;
use crate::kinds::until::Window;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId(u32);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Constant(bool),
    /// The operand at this index has this truth.
    Literal(usize, bool),
    And(Vec<NodeId>),
    Or(Vec<NodeId>),
    Temporal(Obligation),
}

/// An until or a release, apart from its window.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Temporal {
    pub(super) hold: NodeId,
    pub(super) goal: NodeId,
    /// `f R g` is `!(!f U !g)`: the goal holds at each step of the window, unless the other side has
    /// held at an earlier step.
    pub(super) is_release: bool,
}

/// A temporal formula that is to hold from the current step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Obligation {
    /// Its place among [`NormalForm::temporals`].
    temporal: u32,
    pub(super) window: Window,
}

/// A formula and its negation.
#[derive(Clone, Copy)]
struct Polarities {
    positive: NodeId,
    negative: NodeId,
}

#[derive(Default)]
pub(super) struct NormalForm {
    nodes: Vec<Node>,
    node_ids: FxHashMap<Node, NodeId>,
    temporals: Vec<Temporal>,
    temporal_ids: FxHashMap<Temporal, u32>,
}

impl NodeId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Obligation {
    /// What is left of it at the next step, unless its window has closed by then.
    pub(super) fn shifted(self) -> Option<Self> {
        Some(Self { window: self.window.shifted()?, ..self })
    }
}

impl Polarities {
    fn negated(self) -> Self {
        Self { positive: self.negative, negative: self.positive }
    }
}

impl NormalForm {
    pub(super) fn size(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    pub(super) fn temporal(&self, obligation: Obligation) -> Temporal {
        self.temporals[obligation.temporal as usize]
    }

    /// Whether one obligation implies another by its window alone. A narrower window is harder to
    /// meet for an until, and easier for a release.
    pub(super) fn implies(&self, own: Obligation, other: Obligation) -> bool {
        if own.temporal != other.temporal {
            return false;
        }
        if self.temporal(own).is_release {
            other.window.is_within(own.window)
        } else {
            own.window.is_within(other.window)
        }
    }

    /// The obligation that says that `formula` holds now.
    pub(super) fn add_obligation(&mut self, formula: &Ltl) -> Obligation {
        let root = self.add(formula).positive;
        if let Node::Temporal(obligation) = *self.node(root) {
            return obligation;
        }
        let hold = self.intern(Node::Constant(false));
        self.obligation(Temporal { hold, goal: root, is_release: false }, Window::at(0))
    }

    /// Whether the `obligation` has an until whose window never closes.
    pub(super) fn has_endless_until(&self, obligation: Obligation) -> bool {
        self.has_endless(obligation, |temporal| !temporal.is_release)
    }

    /// Whether the `obligation` has a release whose window never closes.
    pub(super) fn has_endless_release(&self, obligation: Obligation) -> bool {
        self.has_endless(obligation, |temporal| temporal.is_release)
    }

    fn has_endless(&self, obligation: Obligation, counts: impl Fn(Temporal) -> bool) -> bool {
        // A node's operands come before it, so one pass does.
        let mut has = Vec::with_capacity(self.nodes.len());
        let of_obligation = |obligation: Obligation, has: &[bool]| {
            let temporal = self.temporal(obligation);
            (counts(temporal) && obligation.window.last.is_none())
                || has[temporal.hold.index()]
                || has[temporal.goal.index()]
        };
        for node in &self.nodes {
            has.push(match node {
                Node::Constant(_) | Node::Literal(..) => false,
                Node::And(operands) | Node::Or(operands) => {
                    operands.iter().any(|operand| has[operand.index()])
                }
                Node::Temporal(obligation) => of_obligation(*obligation, &has),
            });
        }
        of_obligation(obligation, &has)
    }

    fn intern(&mut self, node: Node) -> NodeId {
        *self.node_ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            NodeId(self.nodes.len() as u32 - 1)
        })
    }

    fn obligation(&mut self, temporal: Temporal, window: Window) -> Obligation {
        let temporal = *self.temporal_ids.entry(temporal).or_insert_with(|| {
            self.temporals.push(temporal);
            self.temporals.len() as u32 - 1
        });
        Obligation { temporal, window }
    }

    fn polarities(&mut self, positive: Node, negative: Node) -> Polarities {
        Polarities { positive: self.intern(positive), negative: self.intern(negative) }
    }

    fn conjunction(&mut self, operands: &[Polarities]) -> Polarities {
        let positives = operands.iter().map(|operand| operand.positive).collect();
        let negatives = operands.iter().map(|operand| operand.negative).collect();
        self.polarities(Node::And(positives), Node::Or(negatives))
    }

    fn add_each(&mut self, formulas: &[Ltl]) -> Vec<Polarities> {
        formulas.iter().map(|formula| self.add(formula)).collect()
    }

    fn add(&mut self, formula: &Ltl) -> Polarities {
        match formula {
            Ltl::Constant(truth) => self.polarities(Node::Constant(*truth), Node::Constant(!truth)),
            Ltl::Operand(index) => {
                self.polarities(Node::Literal(*index, true), Node::Literal(*index, false))
            }
            Ltl::Not(operand) => self.add(operand).negated(),
            Ltl::And(operands) => {
                let operands = self.add_each(operands);
                self.conjunction(&operands)
            }
            Ltl::Or(operands) => {
                let negations: Vec<Polarities> =
                    self.add_each(operands).into_iter().map(Polarities::negated).collect();
                self.conjunction(&negations).negated()
            }
            Ltl::Iff(operands) => {
                let operands = self.add_each(operands);
                self.equivalence(&operands)
            }
            Ltl::Until(sides, window) => {
                let hold = self.add(&sides[0]);
                let goal = self.add(&sides[1]);
                let until =
                    Temporal { hold: hold.positive, goal: goal.positive, is_release: false };
                let release =
                    Temporal { hold: hold.negative, goal: goal.negative, is_release: true };
                let until = self.obligation(until, *window);
                let release = self.obligation(release, *window);
                self.polarities(Node::Temporal(until), Node::Temporal(release))
            }
        }
    }

    /// `<->` is associative, so a long chain of it is joined half by half, and nests only a little.
    fn equivalence(&mut self, operands: &[Polarities]) -> Polarities {
        if let [only] = operands {
            return *only;
        }
        let (left, right) = operands.split_at(operands.len() / 2);
        let left = self.equivalence(left);
        let right = self.equivalence(right);
        let both = self.conjunction(&[left, right]);
        let neither = self.conjunction(&[left.negated(), right.negated()]);
        self.conjunction(&[both.negated(), neither.negated()]).negated()
    }
}
