//! From an operand of a measure to the diagram of the tuples at which it holds.

use hyperpctl_limits::Limit;
use hyperpctl_model::State;
use hyperpctl_text::Error;

use super::diagram::{Connective, Diagram, Diagrams, TooLarge};
use super::runs::Runs;
use crate::formula::truth::TruthByBounds;
use crate::measures::classes::ClassId;
use crate::plan::{Node, NodeId, Plan};

/// Gives the truth of a formula, for runs that are in these states.
pub(in crate::measures) type Evaluate<'a> =
    dyn FnMut(NodeId, &[State]) -> Result<TruthByBounds, Error> + 'a;

/// Why a measure is not split.
pub(super) enum Refusal {
    /// It is not of a kind that splits, or that would be too much work.
    Unsuited,
    Error(Error),
}

impl Refusal {
    /// The `result` of an attempt, or `None` if the measure is unsuited to it.
    pub(super) fn unless_unsuited<T>(result: Result<T, Self>) -> Result<Option<T>, Error> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Self::Unsuited) => Ok(None),
            Err(Self::Error(error)) => Err(error),
        }
    }
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Self {
        Self::Error(limit.into())
    }
}

impl From<TooLarge> for Refusal {
    fn from(_: TooLarge) -> Self {
        Self::Unsuited
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub(super) struct Compiler<'a, 'b> {
    pub(super) plan: &'a Plan,
    pub(super) runs: &'a Runs,
    pub(super) diagrams: &'a mut Diagrams,
    pub(super) evaluate: &'a mut Evaluate<'b>,
    /// The most tuples at which one comparison between runs is evaluated.
    pub(super) max_tuples: f64,
}

/// For each level, the classes at which a diagram must be right. Elsewhere it may be anything.
type Care = Vec<Vec<bool>>;

impl Compiler<'_, '_> {
    /// The diagram of a formula, which is right at all the classes that the runs reach.
    pub(super) fn operand(&mut self, formula: NodeId) -> Result<Diagram, Refusal> {
        let care: Care = self.runs.levels().map(|run| run.class_graph.reached().to_vec()).collect();
        self.formula(formula, &care)
    }

    fn formula(&mut self, id: NodeId, care: &Care) -> Result<Diagram, Refusal> {
        let planned = &self.plan[id];
        match &planned.node {
            Node::Bool(truth) => Ok(Diagram::of(*truth)),
            _ if planned.free.len() <= 1 => self.leaf(id, care),
            Node::Not(operand) => {
                let operand = self.formula(*operand, care)?;
                Ok(self.diagrams.not(operand)?)
            }
            Node::And(operands) => self.connect(Connective::And, operands, care),
            Node::Or(operands) => self.connect(Connective::Or, operands, care),
            Node::Parity(operands) => self.connect(Connective::Xor, operands, care),
            _ => self.leaf(id, care),
        }
    }

    /// The operands about a single run go first. In `done(s) & done(t) & x(s) = x(t)` they leave the
    /// comparison only the classes in which both runs are done.
    fn connect(
        &mut self,
        connective: Connective,
        operands: &[NodeId],
        care: &Care,
    ) -> Result<Diagram, Refusal> {
        let mut operands = operands.to_vec();
        operands.sort_by_key(|&operand| self.plan[operand].free.len());

        let mut care = care.clone();
        let mut result = Diagram::of(connective == Connective::And);
        for operand in operands {
            if self.plan[operand].free.len() > 1 {
                let undecided = match connective {
                    Connective::And => result,
                    Connective::Or => self.diagrams.not(result)?,
                    Connective::Xor => Diagram::TRUE,
                };
                self.diagrams.narrow(undecided, &mut care);
            }
            let operand = self.formula(operand, &care)?;
            result = self.diagrams.connect(connective, result, operand)?;
        }
        Ok(result)
    }

    /// The diagram of a formula that is evaluated at each tuple of classes of its own runs.
    fn leaf(&mut self, id: NodeId, care: &Care) -> Result<Diagram, Refusal> {
        let mut levels: Vec<usize> =
            self.plan[id].free.iter().map(|&run| self.runs.level_of(run)).collect();
        levels.sort_unstable();
        let cared_for =
            |&level: &usize| care[level].iter().filter(|&&matters| matters).count() as f64;
        if levels.len() > 1 && levels.iter().map(cared_for).product::<f64>() > self.max_tuples {
            return Err(Refusal::Unsuited);
        }
        let mut states = vec![0; self.runs.count()];
        let leaf = Leaf { id, care, is_about_one_run: levels.len() == 1 };
        self.tabulate(&leaf, &levels, &mut states, true)
    }

    /// The diagram over the `levels` that are left, given the `states` of the runs before them.
    fn tabulate(
        &mut self,
        leaf: &Leaf,
        levels: &[usize],
        states: &mut [State],
        matters: bool,
    ) -> Result<Diagram, Refusal> {
        let Some((&level, later)) = levels.split_first() else {
            // Only the product says where a missing value matters, and why it is missing.
            return match (self.evaluate)(leaf.id, states)?.known() {
                None if matters => Err(Refusal::Unsuited),
                truth => Ok(Diagram::of(truth == Some(true))),
            };
        };

        let run = self.runs.at(level);
        let mut children = vec![Diagram::FALSE; run.classes.count()];
        for (class, &matters) in leaf.care[level].iter().enumerate() {
            // A formula about one run is right in all classes. The states that it gives are then
            // those of a term that the user writes with it, and the two terms are one.
            if matters || leaf.is_about_one_run {
                states[run.index] = run.classes.representative(class as ClassId);
                children[class] = self.tabulate(leaf, later, states, matters)?;
            }
        }
        Ok(self.diagrams.decide(level, children)?)
    }
}

struct Leaf<'a> {
    id: NodeId,
    care: &'a Care,
    is_about_one_run: bool,
}
