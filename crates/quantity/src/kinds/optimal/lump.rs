//! A process made smaller by a bisimulation, before exact work on it.
//!
//! It is lumped as a chain that goes from a node to each of its choices alike, and from a choice to
//! its targets. Nodes that share a block there have the same choices up to the blocks of their
//! targets, and so the same best and worst values.

use std::hash::Hash;

use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, ChoiceGraph, Rows, State, Weight, lump, number_by_first_appearance};
use hyperpctl_number::Rational;
use hyperpctl_settings::Reduction;
use rustc_hash::FxHashMap;

use super::process::{Builder, Loops, Node, Process};
use crate::work::Work;

/// Its nodes are called blocks.
pub(super) struct Quotient {
    pub(super) process: Process,
    /// The block of each node.
    pub(super) blocks: Vec<Node>,
    /// The first node of each block.
    pub(super) members: Vec<Node>,
}

/// What states of the chain must agree on to share a block.
#[derive(PartialEq, Eq, Hash)]
enum Kind<C> {
    Node(C),
    Choice { gain: Weight },
}

impl Quotient {
    /// Lumps a `process`, if the settings allow it, and keeps apart nodes whose `class` differs.
    pub(super) fn new<C: Hash + Eq>(
        process: &Process,
        class: impl Fn(Node) -> C,
        loops: Loops,
        work: &mut Work,
    ) -> Result<Self, Limit> {
        let mut blocks: Vec<Node> = process.nodes().collect();
        let mut members = blocks.clone();
        let states = process.size() + process.choice_count();
        if work.settings.uses(Reduction::Lump) && State::try_from(states).is_ok() {
            let of_nodes = process.nodes().map(|node| Kind::Node(class(node)));
            let of_choices = process
                .all_choices()
                .map(|choice| Kind::Choice { gain: process.gain_code(choice) });
            let (classes, _) = number_by_first_appearance(of_nodes.chain(of_choices));
            if let Some(quotient) = lump(&alternating_chain(process), &classes, work.budget)? {
                (blocks, members) =
                    number_by_first_appearance(quotient.block[..process.size()].iter());
            }
        }
        work.stats.exact_states = Some(members.len());

        let mut builder = Builder::default();
        for (count, &member) in members.iter().enumerate() {
            work.budget.tick_unreported(count)?;
            for choice in process.choices(member) {
                builder.copy(process, choice, |target| blocks[target as usize], loops);
            }
            builder.end_node();
        }
        Ok(Self { process: builder.finish(), blocks, members })
    }

    /// The first node in the same block.
    pub(super) fn representative(&self, node: Node) -> Node {
        self.members[self.blocks[node as usize] as usize]
    }
}

/// The chain whose states are the nodes, and after them the choices.
fn alternating_chain(process: &Process) -> Chain {
    let mut weights = process.weight_table();
    let mut shares = FxHashMap::default();
    let mut rows = Rows::default();
    let mut row = Vec::new();
    for node in process.nodes() {
        let choices = process.choices(node);
        let count = choices.len();
        row.clear();
        if count == 0 {
            row.push((node, Weight::ONE));
        } else {
            let intern = || weights.intern(Rational::ONE / Rational::from(count));
            let share = *shares.entry(count).or_insert_with(intern);
            row.extend(choices.map(|choice| (process.size() as State + choice.0, share)));
        }
        rows.push(&row);
    }
    for choice in process.all_choices() {
        row.clear();
        row.extend(process.row(choice));
        rows.push(&row);
    }
    rows.finish(weights)
}
