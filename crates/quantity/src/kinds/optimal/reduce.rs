//! From a probability or a reward without a step bound, to the expected sum of gains on the way to a sink.

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Choice, ChoiceGraph, GraphAnalysis, State, Weight, complement};
use hyperpctl_number::Rational;

use super::mdp::Mdp;
use super::process::{Builder, Loops, Node, Process};
use crate::form::Extreme;
use crate::kinds::reward::Rewards;
use crate::kinds::until::{Fate, LabelledUntil, Stage};

/// The node of all states whose value is 0. It has no choice.
const SINK: Node = 0;
/// The node of all states whose probability is 1. Its only choice gains 1, and leads to the sink.
const CERTAIN: Node = 1;
/// The nodes of the open states start here.
const FIRST_OPEN: Node = 2;

/// What is made least or greatest.
pub(super) enum Task {
    /// Its window is ignored.
    Until(LabelledUntil),
    /// The rewards go by choice.
    Reward { rewards: Rewards, is_goal: Vec<bool>, counts_goal: bool },
}

/// What the graph tells of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Zero,
    /// It is a probability, and is 1.
    One,
    Infinite,
    Open,
}

/// What the graph tells of all values.
pub(super) struct Analysis {
    /// Its nodes are the states, and perhaps one more. A run stops where its path is decided.
    process: Process,
    pub(super) roles: Vec<Role>,
    /// For each node, the first of those that it is collapsed with; absent if there is nothing to collapse.
    leaders: Option<Vec<Node>>,
    /// What the rewards were divided by.
    pub(super) scale: Rational,
}

/// A process in which every node can reach the sink. Only where the least reward is asked for can
/// a scheduler avoid the sink, and then it gains without bound. So the values are the only solution
/// of the Bellman equations.
pub(super) struct Reduced {
    pub(super) process: Process,
    /// The node of each state whose value is finite.
    pub(super) nodes: Vec<Node>,
    /// The first state of each node of open states.
    states: Vec<State>,
}

impl Reduced {
    /// The first state of a `node`, if its states are open.
    pub(super) fn state(&self, node: Node) -> Option<State> {
        (node >= FIRST_OPEN).then(|| self.states[node as usize])
    }
}

impl Analysis {
    pub(super) fn new(
        mdp: &Mdp,
        extreme: Extreme,
        task: &Task,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        budget.enter(Phase::GraphSearch);
        match task {
            Task::Until(until) => Self::of_until(mdp, extreme, until, budget),
            Task::Reward { rewards, is_goal, counts_goal } => {
                let scale = rewards.scale_for_solver();
                let process = earning(mdp, rewards, &scale, is_goal, *counts_goal, budget)?;
                Self::of_reward(process, extreme, scale, budget)
            }
        }
    }

    /// A scheduler that makes the until likeliest makes its negation least likely, so the graph is
    /// searched for the until itself.
    ///
    /// If that is made least, a run cannot stay among the open states, since that would give them
    /// the value 0. If it is made greatest, a run can move within an end component at no cost, so
    /// that is one node with all its ways out.
    fn of_until(
        mdp: &Mdp,
        extreme: Extreme,
        until: &LabelledUntil,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let fate = |state: State| until.labels[state as usize].fate(Stage::InWindow);
        let process = mdp.process(|state| fate(state) == Fate::Undecided, budget)?;
        let graph = GraphAnalysis::new(&process, budget);
        let is_goal: Vec<bool> =
            process.nodes().map(|node| fate(node) == Fate::Satisfied).collect();

        let of_until = if until.form.negated { extreme.opposite() } else { extreme };
        let is_certain;
        let is_possible;
        match of_until {
            Extreme::Min => {
                is_possible = graph.cannot_avoid(is_goal)?;
                is_certain = complement(graph.can_reach(complement(is_possible.clone()))?);
            }
            Extreme::Max => {
                is_certain = graph.can_be_sure(&is_goal, |_| true)?;
                is_possible = graph.can_reach(is_goal)?;
            }
        }

        let role = |(is_possible, is_certain): (bool, bool)| {
            if is_possible && !is_certain {
                Role::Open
            } else if is_certain == until.form.negated {
                Role::Zero
            } else {
                Role::One
            }
        };
        let roles: Vec<Role> = is_possible.into_iter().zip(is_certain).map(role).collect();
        let leaders = match of_until {
            Extreme::Min => None,
            Extreme::Max => {
                Some(graph.end_components(|node, _| roles[node as usize] == Role::Open)?)
            }
        };
        Ok(Self { process, roles, leaders, scale: Rational::ONE })
    }

    /// The greatest reward is infinite if some scheduler can miss the goal, so no run can stay among
    /// the open states. The least is infinite only if all do, and a run can move within an end
    /// component at no cost only by choices that gain nothing.
    fn of_reward(
        process: Process,
        extreme: Extreme,
        scale: Rational,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let graph = GraphAnalysis::new(&process, budget);
        let is_end: Vec<bool> =
            process.nodes().map(|node| process.choices(node).len() == 0).collect();
        let is_free = |choice: Choice| !process.has_gain(choice);

        let is_finite;
        let is_zero;
        match extreme {
            Extreme::Min => {
                is_finite = graph.can_be_sure(&is_end, |_| true)?;
                is_zero = graph.can_be_sure(&is_end, is_free)?;
            }
            Extreme::Max => {
                let can_stay_away = complement(graph.cannot_avoid(is_end)?);
                is_finite = complement(graph.can_reach(can_stay_away)?);
                let gains = |node| !process.choices(node).all(is_free);
                is_zero = complement(graph.can_reach(process.nodes().map(gains).collect())?);
            }
        }

        let role = |truths| match truths {
            (false, _) => Role::Infinite,
            (true, true) => Role::Zero,
            (true, false) => Role::Open,
        };
        let roles: Vec<Role> = is_finite.into_iter().zip(is_zero).map(role).collect();
        let is_idle = |node: Node, choice| roles[node as usize] == Role::Open && is_free(choice);
        let leaders = match extreme {
            Extreme::Min => Some(graph.end_components(is_idle)?),
            Extreme::Max => None,
        };
        Ok(Self { process, roles, leaders, scale })
    }

    /// Collapses the end components, and drops the choices that risk an infinite value.
    pub(super) fn reduced(&self, loops: Loops, budget: &Budget) -> Result<Reduced, Limit> {
        let mut nodes = Vec::with_capacity(self.roles.len());
        let mut states = vec![0; FIRST_OPEN as usize];
        // These are the open states that are collapsed with an earlier one, each after its node.
        let mut followers = Vec::new();
        for (state, &role) in (0..).zip(&self.roles) {
            let leader = self.leaders.as_ref().map_or(state, |leaders| leaders[state as usize]);
            nodes.push(match role {
                Role::Zero | Role::Infinite => SINK,
                Role::One => CERTAIN,
                Role::Open if leader == state => {
                    states.push(state);
                    states.len() as Node - 1
                }
                Role::Open => {
                    followers.push((nodes[leader as usize], state));
                    nodes[leader as usize]
                }
            });
        }
        followers.sort_unstable();

        let mut builder = sink_and_certain();
        let mut followers = followers.into_iter().peekable();
        let is_finite = |&target: &Node| self.roles[target as usize] != Role::Infinite;
        for (node, &leader) in (0..).zip(&states).skip(FIRST_OPEN as usize) {
            budget.tick_unreported(node as usize)?;
            let mut member = Some(leader);
            while let Some(state) = member {
                for choice in self.process.choices(state) {
                    if self.process.successors(choice).iter().all(is_finite) {
                        builder.copy(&self.process, choice, |target| nodes[target as usize], loops);
                    }
                }
                member = followers.next_if(|&(own, _)| own == node).map(|(_, state)| state);
            }
            builder.end_node();
        }
        Ok(Reduced { process: builder.finish(), nodes, states })
    }
}

/// A builder that has the nodes [`SINK`] and [`CERTAIN`].
fn sink_and_certain() -> Builder {
    let mut builder = Builder::default();
    builder.end_node();
    builder.add_transition(SINK, Weight::ONE);
    builder.end_choice(Weight::ONE);
    builder.end_node();
    builder
}

/// The process whose gains are the `rewards` over the `scale`, and in which a run stops at a goal.
/// If the goal's reward counts, the run gains it in a step to one more node, and stops there.
fn earning(
    mdp: &Mdp,
    rewards: &Rewards,
    scale: &Rational,
    is_goal: &[bool],
    counts_goal: bool,
    budget: &Budget,
) -> Result<Process, Limit> {
    let mut builder = mdp.builder();
    let gains: Vec<Weight> =
        rewards.values().iter().map(|reward| builder.intern(reward / scale)).collect();
    let gain = |choice: Choice| gains[rewards.code(choice.index()) as usize];
    let end = mdp.states() as Node;
    for state in 0..end {
        budget.tick_unreported(state as usize)?;
        let mut choices = mdp.allowed(state);
        if !is_goal[state as usize] {
            for choice in choices {
                mdp.copy(choice, gain(choice), &mut builder);
            }
        } else if counts_goal {
            builder.add_transition(end, Weight::ONE);
            builder.end_choice(gain(choices.next().expect("a state has a choice")));
        }
        builder.end_node();
    }
    builder.end_node();
    Ok(builder.finish())
}
