//! An MDP made smaller by a bisimulation.
//!
//! It is lumped as a chain that goes from a state to each of its choices alike, and from a choice to
//! its targets. States that share a block there have the same choices up to the blocks of their
//! targets, and so the same best and worst values.

use std::hash::Hash;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, Rows, State, Weight, lump, number_by_first_appearance};
use hyperpctl_number::Rational;
use rustc_hash::FxHashMap;

use crate::exact::{ExactBuilder, ExactMdp, Loops};

/// The quotient of an MDP by a bisimulation. Its states are called blocks.
pub struct LumpedMdp {
    /// The MDP on the blocks.
    pub mdp: ExactMdp,
    /// The block of each original state.
    pub blocks: Vec<State>,
    /// The first state of each block.
    pub members: Vec<State>,
}

/// What states of the chain must agree on to share a block.
#[derive(PartialEq, Eq, Hash)]
enum Kind<C> {
    State(C),
    Choice { reward: Weight },
}

impl LumpedMdp {
    /// Lumps an `mdp`, and keeps apart states whose `class` differs. Without one, all stay apart.
    pub fn new<C: Hash + Eq>(
        mdp: &ExactMdp,
        class: Option<impl Fn(State) -> C>,
        loops: Loops,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut blocks: Vec<State> = mdp.states().collect();
        let mut members = blocks.clone();
        if let Some(class) = class
            && State::try_from(mdp.state_count() + mdp.choice_count()).is_ok()
        {
            let of_states = mdp.states().map(|state| Kind::State(class(state)));
            let of_choices = mdp.all_choices().map(|choice| Kind::Choice { reward: mdp[choice] });
            let (classes, _) = number_by_first_appearance(of_states.chain(of_choices));
            if let Some(quotient) = lump(&alternating_chain(mdp), &classes, budget)? {
                (blocks, members) =
                    number_by_first_appearance(quotient.block[..mdp.state_count()].iter());
            }
        }

        let mut builder = ExactBuilder::default();
        for (count, &member) in members.iter().enumerate() {
            budget.tick_unreported(count)?;
            for choice in mdp.choices(member) {
                builder.copy_choice(mdp, choice, |target| blocks[target as usize], loops);
            }
            builder.end_state();
        }
        Ok(Self { mdp: builder.finish(), blocks, members })
    }

    /// The first state in the same block.
    pub fn representative(&self, state: State) -> State {
        self.members[self.blocks[state as usize] as usize]
    }
}

/// The chain whose states are those of an `mdp`, and after them its choices.
fn alternating_chain(mdp: &ExactMdp) -> Chain {
    let mut weights = mdp.weight_table();
    let mut shares = FxHashMap::default();
    let mut rows = Rows::default();
    let mut row = Vec::new();
    for state in mdp.states() {
        let choices = mdp.choices(state);
        let count = choices.len();
        row.clear();
        if count == 0 {
            row.push((state, Weight::ONE));
        } else {
            let intern = || weights.intern(Rational::ONE / Rational::from(count));
            let share = *shares.entry(count).or_insert_with(intern);
            row.extend(choices.map(|choice| (mdp.state_count() as State + choice.0, share)));
        }
        rows.push(&row);
    }
    for choice in mdp.all_choices() {
        rows.push(mdp.row(choice));
    }
    rows.finish(weights)
}
