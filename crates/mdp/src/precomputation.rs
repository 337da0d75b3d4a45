//! The values that the graph tells, and from there the way to an expected total reward.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{State, Weight};

use crate::exact::{ExactBuilder, ExactMdp, Loops};
use crate::extreme::Extreme;
use crate::graph::Graph;
use crate::mec::Mecs;
use crate::mec_quotient::MecQuotient;

/// The reduced state of all whose value is 0. It has no choice.
const SINK: State = 0;
/// The reduced state of all whose probability is 1. Its only choice earns 1, and leads to the sink.
const CERTAIN: State = 1;
/// The blocks of the open states start here.
const FIRST_OPEN: State = 2;

/// What the graph tells of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is 0.
    Zero,
    /// It is a probability, and is 1.
    One,
    /// It is a reward, and is infinite.
    Infinite,
    /// It is none of those.
    Open,
}

/// What the graph tells of all values.
pub struct Precomputation {
    mdp: ExactMdp,
    roles: Vec<Role>,
    /// Those in which a run can move at no cost; absent if there can be none.
    mecs: Option<Mecs>,
}

/// An MDP whose expected total rewards are the values.
///
/// Every state can reach the sink. Only where the least reward is asked for can a scheduler avoid the
/// sink, and then it earns without bound. So the values are the only solution of the Bellman equations.
pub struct Reduced {
    /// The MEC quotient of the open states, after one state for the value 0 and one for 1.
    pub mdp: ExactMdp,
    /// For each original state whose value is finite, the state here that has its value.
    pub states: Vec<State>,
    /// The first member of each block of the quotient.
    leaders: Vec<State>,
}

impl Reduced {
    /// The first original state that `state` stands for, if those are open.
    pub fn original(&self, state: State) -> Option<State> {
        Some(self.leaders[state.checked_sub(FIRST_OPEN)? as usize])
    }
}

impl Precomputation {
    /// For the `extreme` probability of reaching a goal, or if it is `negated`, of never doing so. The
    /// `mdp` has no rewards.
    ///
    /// A scheduler that makes reaching likeliest makes its negation least likely. If reaching is made
    /// least likely, a run cannot stay among the open states, since that would give them the value 0.
    /// If it is made likeliest, their MECs are collapsed.
    pub fn of_reachability(
        mdp: ExactMdp,
        extreme: Extreme,
        is_goal: &[bool],
        negated: bool,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut graph = Graph::new(&mdp, budget);
        let of_reaching = if negated { extreme.opposite() } else { extreme };
        let prob0;
        let prob1;
        match of_reaching {
            Extreme::Min => {
                prob0 = graph.prob0e(is_goal)?;
                prob1 = graph.prob1a(is_goal, &prob0)?;
            }
            Extreme::Max => {
                prob0 = graph.prob0a(is_goal)?;
                prob1 = graph.prob1e(is_goal)?;
            }
        }

        let role = |(never_reaches, surely_reaches): (bool, bool)| {
            if !never_reaches && !surely_reaches {
                Role::Open
            } else if surely_reaches == negated {
                Role::Zero
            } else {
                Role::One
            }
        };
        let roles: Vec<Role> = prob0.into_iter().zip(prob1).map(role).collect();
        let mut mecs = None;
        if of_reaching == Extreme::Max {
            graph.allow(|state, _| roles[state as usize] == Role::Open);
            mecs = Some(graph.mecs()?);
        }
        Ok(Self { mdp, roles, mecs })
    }

    /// For the `extreme` expected reward until a run stops, which is infinite unless it does so almost
    /// surely. No reward is negative.
    ///
    /// The greatest reward is infinite if some scheduler can go on for ever, so no run can stay among
    /// the open states. The least is infinite only if all can, and a run can move within an end
    /// component at no cost only by choices that earn nothing.
    pub fn of_reward(mdp: ExactMdp, extreme: Extreme, budget: &Budget) -> Result<Self, Limit> {
        let mut graph = Graph::new(&mdp, budget);
        let stops: Vec<bool> = mdp.states().map(|state| mdp.choices(state).len() == 0).collect();
        let is_finite;
        let is_zero;
        match extreme {
            Extreme::Min => {
                is_finite = graph.prob1e(&stops)?;
                graph.allow(|_, choice| !mdp.has_reward(choice));
                is_zero = graph.prob1e(&stops)?;
            }
            Extreme::Max => {
                is_finite = graph.prob1a(&stops, &graph.prob0e(&stops)?)?;
                let earns = |state| mdp.choices(state).any(|choice| mdp.has_reward(choice));
                is_zero = graph.prob0a(&mdp.states().map(earns).collect::<Vec<_>>())?;
            }
        }

        let role = |truths| match truths {
            (false, _) => Role::Infinite,
            (true, true) => Role::Zero,
            (true, false) => Role::Open,
        };
        let roles: Vec<Role> = is_finite.into_iter().zip(is_zero).map(role).collect();
        let mut mecs = None;
        if extreme == Extreme::Min {
            graph.allow(|state, choice| {
                roles[state as usize] == Role::Open && !mdp.has_reward(choice)
            });
            mecs = Some(graph.mecs()?);
        }
        Ok(Self { mdp, roles, mecs })
    }

    /// What the graph tells of the value of `state`.
    #[inline]
    pub fn role(&self, state: State) -> Role {
        self.roles[state as usize]
    }

    /// Makes the MEC quotient of the open states, without the choices that risk an infinite value.
    pub fn reduced(&self, loops: Loops, budget: &Budget) -> Result<Reduced, Limit> {
        let mdp = &self.mdp;
        let is_open = |state| self.role(state) == Role::Open;
        let quotient = MecQuotient::new(mdp, self.mecs.as_ref(), is_open);
        let reduced_state = |state, block| match block {
            Some(block) => FIRST_OPEN + block,
            None if self.role(state) == Role::One => CERTAIN,
            None => SINK,
        };
        let rename = |state| reduced_state(state, quotient.block(state));

        // The first two states are `SINK` and `CERTAIN`.
        let mut builder = ExactBuilder::with_room_of(mdp);
        builder.end_state();
        builder.add_choice([(SINK, Weight::ONE)], Weight::ONE);
        builder.end_state();

        let mut leaders = Vec::new();
        for members in quotient.blocks() {
            budget.tick_unreported(leaders.len())?;
            for choice in quotient.choices(members) {
                if mdp.successors(choice).all(|target| self.role(target) != Role::Infinite) {
                    builder.copy_choice(mdp, choice, rename, loops);
                }
            }
            builder.end_state();
            leaders.push(members[0]);
        }
        let states = quotient
            .into_block_of_each_state()
            .zip(0..)
            .map(|(block, state)| reduced_state(state, block))
            .collect();
        Ok(Reduced { mdp: builder.finish(), states, leaders })
    }
}
