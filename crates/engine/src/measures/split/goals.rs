//! When `F goal` splits by run, and into which events of single runs.
//!
//! Each node of the goal's diagram becomes a fork, at which its run either reaches one of some sets
//! within the window, and no other of them, or reaches none. There are three arguments why `F goal`
//! holds exactly if the runs take a path to `true`.
//!
//! - *A single step.* If the window is one step, the run is in one set or another at that step.
//! - *Ending for good.* All edges of a node but one have sets that the run never leaves, and a run
//!   that enters one of them only makes the goal truer. By induction from the last level up, the goal
//!   then stays true once it is. So it holds within the window exactly if it holds at its end, or in
//!   the limit, where each run is in the set that it has reached.
//! - *Any run will do.* `F (a(s) | rest)` is `F a(s) | F rest`, whatever `a` is. This is for the nodes
//!   that have only such nodes above them, or runs that are constant.

use hyperpctl_quantity::{Ltl, Window};
use rustc_hash::FxHashMap;

use super::class_graph::ClassGraph;
use super::compile::Refusal;
use super::diagram::{Connective, Diagram, Diagrams};
use super::forks::{Branch, Condition, Event, Fork, Forks, Next};
use super::runs::Runs;
use crate::measures::classes::ClassId;

/// An edge of a diagram that its run can take.
struct Edge {
    child: Diagram,
    classes: Vec<ClassId>,
    /// Whether the run never leaves those classes.
    is_closed: bool,
}

/// What the nodes above a node need of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    /// That it stays true once it is.
    Stable,
    Nothing,
}

struct Builder<'a> {
    runs: &'a Runs,
    diagrams: &'a mut Diagrams,
    window: Window,
    known: FxHashMap<(Diagram, Need), usize>,
    forks: Forks,
}

/// The forks of `F goal` with this `window`.
pub(super) fn forks(
    goal: Diagram,
    window: Window,
    runs: &Runs,
    diagrams: &mut Diagrams,
) -> Result<Forks, Refusal> {
    let mut builder =
        Builder { runs, diagrams, window, known: FxHashMap::default(), forks: Forks::empty() };
    builder.forks.root = builder.next(goal, Need::Nothing)?;
    Ok(builder.forks)
}

/// Whether a goal stays true once it is.
pub(super) fn is_stable(goal: Diagram, runs: &Runs, diagrams: &mut Diagrams) -> bool {
    let window = Window::ALWAYS;
    let mut builder =
        Builder { runs, diagrams, window, known: FxHashMap::default(), forks: Forks::empty() };
    builder.next(goal, Need::Stable).is_ok()
}

/// The goal g for which a path formula is `F g`, if it is made by `&` and `|` from eventualities whose
/// goals stay true once they are. Two such goals both come true exactly if they hold together at some step.
pub(super) fn merged(
    formula: &Ltl,
    operands: &[Diagram],
    runs: &Runs,
    diagrams: &mut Diagrams,
) -> Option<Diagram> {
    let connective = match formula {
        Ltl::And(_) => Connective::And,
        Ltl::Or(_) => Connective::Or,
        Ltl::Until(sides, Window::ALWAYS) => {
            let [Ltl::Constant(true), Ltl::Operand(goal)] = **sides else {
                return None;
            };
            return is_stable(operands[goal], runs, diagrams).then_some(operands[goal]);
        }
        _ => return None,
    };
    let mut goal = Diagram::of(connective == Connective::And);
    for part in formula.subformulas() {
        let part = merged(part, operands, runs, diagrams)?;
        goal = diagrams.connect(connective, goal, part).ok()?;
    }
    Some(goal)
}

impl Builder<'_> {
    fn next(&mut self, diagram: Diagram, need: Need) -> Result<Next, Refusal> {
        let Some(decision) = self.diagrams.decision(diagram) else {
            return Ok(Next::End(diagram == Diagram::TRUE));
        };
        if let Some(&index) = self.known.get(&(diagram, need)) {
            return Ok(self.forks.share(index));
        }

        let level = decision.level;
        let class_graph = &self.runs.at(level).class_graph;
        let mut edges = Vec::new();
        for (child, classes) in decision.edges() {
            if classes.iter().any(|&class| class_graph.reached()[class as usize]) {
                let is_closed = is_closed(&classes, class_graph, |class| {
                    decision.children[class as usize] == child
                });
                edges.push(Edge { child, classes, is_closed });
            }
        }
        let fork = self.fork(level, edges, need)?;
        self.known.insert((diagram, need), self.forks.forks.len());
        Ok(self.forks.push(fork))
    }

    fn fork(&mut self, level: usize, mut edges: Vec<Edge>, need: Need) -> Result<Fork, Refusal> {
        // The last edge is to be the one for a run that reaches none of the other sets.
        edges.sort_by_key(|edge| {
            (edge.child != Diagram::TRUE, !edge.is_closed, edge.child == Diagram::FALSE)
        });
        let need = self.need_below(&edges, need)?;

        let mut certain = vec![None; self.runs.at(level).classes.count()];
        let mut branches = Vec::new();
        let mut others = Vec::new();
        let last = edges.len() - 1;
        for (index, Edge { child, classes, is_closed }) in edges.into_iter().enumerate() {
            let next = self.next(child, need)?;
            if is_closed {
                for &class in &classes {
                    certain[class as usize] = Some(next);
                }
            }
            let is_negated = index == last;
            let set = if is_negated {
                others.sort_unstable();
                std::mem::take(&mut others)
            } else {
                others.extend(&classes);
                classes
            };
            let event =
                Event { level, condition: Condition::Reaches(set, self.window), is_negated };
            branches.push(Branch { event: self.forks.events.insert_full(event).0, next });
        }
        Ok(Fork { level, certain, branches, is_shared: false })
    }

    /// What a node with these `edges` needs of its children, by the first argument that applies.
    fn need_below(&mut self, edges: &[Edge], need: Need) -> Result<Need, Refusal> {
        let (rest, sets) = edges.split_last().expect("a run is in some class");
        let is_constant = edges.iter().all(|edge| edge.is_closed);
        let is_single_step = self.window.last == Some(self.window.first);
        if is_single_step || is_constant {
            return Ok(need);
        }
        if need == Need::Nothing && matches!(sets, [only] if only.child == Diagram::TRUE) {
            return Ok(Need::Nothing);
        }
        for edge in sets {
            if !edge.is_closed || !self.diagrams.is_subset(rest.child, edge.child)? {
                return Err(Refusal::Unsuited);
            }
        }
        Ok(Need::Stable)
    }
}

fn is_closed(
    classes: &[ClassId],
    class_graph: &ClassGraph,
    is_member: impl Fn(ClassId) -> bool,
) -> bool {
    classes.iter().flat_map(|&class| class_graph.successors(class)).all(|&next| is_member(next))
}
