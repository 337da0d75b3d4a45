//! A strongly connected component of a process, cut out with its exits, and its policies.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, Choice, ChoiceGraph, GraphAnalysis, Rows, Weight};
use rustc_hash::FxHashMap;

use super::process::{Builder, Loops, Node, Process};

/// A choice for each member of a component. It is *proper* if a run under it leaves almost surely.
pub(super) type Policy = Vec<Choice>;

pub(super) struct Component {
    /// Its nodes are the members, and after them the exits, which have no choices.
    pub(super) process: Process,
    /// For each of those, the node of the whole process.
    pub(super) origins: Vec<Node>,
    /// The number of members.
    pub(super) size: usize,
    /// The transitions once more, with doubles in place of weights, since sweeps read them so often.
    /// Those of choice i are at `offsets[i]..offsets[i + 1]`.
    transitions: Vec<(usize, f64)>,
    offsets: Vec<usize>,
}

impl Component {
    pub(super) fn new(whole: &Process, members: &[Node]) -> Self {
        let mut origins = members.to_vec();
        origins.sort_unstable();
        let mut numbers: FxHashMap<Node, Node> = origins.iter().copied().zip(0..).collect();

        let mut builder = Builder::default();
        for member in 0..members.len() {
            for choice in whole.choices(origins[member]) {
                let rename = |target| {
                    *numbers.entry(target).or_insert_with(|| {
                        origins.push(target);
                        origins.len() as Node - 1
                    })
                };
                builder.copy(whole, choice, rename, Loops::Keep);
            }
            builder.end_node();
        }
        for _exit in members.len()..origins.len() {
            builder.end_node();
        }
        let process = builder.finish();

        let mut transitions = Vec::new();
        let mut offsets = vec![0];
        for choice in process.all_choices() {
            transitions.extend(process.rounded_row(choice));
            offsets.push(transitions.len());
        }
        Self { process, origins, size: members.len(), transitions, offsets }
    }

    /// About the mean of the `values` of the successors of a `choice`.
    #[inline(always)]
    pub(super) fn mean(&self, choice: Choice, values: &[f64]) -> f64 {
        let row = self.offsets[choice.index()]..self.offsets[choice.index() + 1];
        let mut sum = 0.0;
        for &(target, probability) in &self.transitions[row] {
            sum += probability * values[target];
        }
        sum
    }

    pub(super) fn members(&self) -> std::ops::Range<Node> {
        0..self.size as Node
    }

    /// The exits, as nodes of the whole process.
    pub(super) fn exits(&self) -> &[Node] {
        &self.origins[self.size..]
    }

    /// Whether some member has two choices or more.
    pub(super) fn has_alternatives(&self) -> bool {
        self.process.choice_count() > self.size
    }

    /// The policy that takes the choice with the greatest `merit` in each member.
    pub(super) fn greedy(&self, merit: impl Fn(Choice) -> f64) -> Policy {
        let best = |member| {
            let choices = self.process.choices(member).map(|choice| (merit(choice), choice));
            let best = choices.max_by(|own, other| own.0.total_cmp(&other.0));
            best.expect("a member has a choice").1
        };
        self.members().map(best).collect()
    }

    /// A proper policy: the given one where a run under it can leave, and elsewhere one that leads there.
    pub(super) fn made_proper(&self, mut policy: Policy, budget: &Budget) -> Result<Policy, Limit> {
        if !self.has_alternatives() {
            return Ok(policy);
        }
        let graph = GraphAnalysis::new(&self.process, budget);
        let is_exit = self.process.nodes().map(|node| node as usize >= self.size).collect();
        let can_leave = graph.grow(is_exit, |member, choice| policy[member as usize] == choice)?;
        if can_leave.contains(&false) {
            graph.grow(can_leave, |member, choice| {
                policy[member as usize] = choice;
                true
            })?;
        }
        Ok(policy)
    }

    /// The chain that a `policy` leaves, in which a run stays at an exit.
    pub(super) fn chain_under(&self, policy: &[Choice]) -> Chain {
        let mut rows = Rows::default();
        let mut row = Vec::new();
        for &choice in policy {
            row.clear();
            row.extend(self.process.row(choice));
            rows.push(&row);
        }
        for exit in self.process.nodes().skip(self.size) {
            rows.push(&[(exit, Weight::ONE)]);
        }
        rows.finish(self.process.weight_table())
    }
}
