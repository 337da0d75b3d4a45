//! Prob0, Prob1 and the MECs.

use fastrand::Rng;
use hyperpctl_limits::Budget;
use hyperpctl_mdp::{Extreme, Graph, Mdp};
use hyperpctl_model::{Choice, State};
use hyperpctl_number::Rational;

use crate::oracle::{Table, reach};

#[test]
fn prob0_and_prob1_are_where_the_best_and_worst_probabilities_are_0_and_1() {
    let budget = Budget::default();
    let mut random = Rng::with_seed(1);
    for _ in 0..300 {
        let mut table = Table::random(&[0, 0, 0, 1], false, &mut random);
        let mdp = table.mdp();
        let mut graph = Graph::new(&mdp, &budget);
        graph.allow(|_, choice| !mdp.has_reward(choice));
        for choices in &mut table.0 {
            choices.retain(|row| row.reward.is_zero());
        }

        let is_goal: Vec<bool> = mdp.states().map(|_| random.u8(..3) == 0).collect();
        let has = |extreme, probability: Rational| -> Vec<bool> {
            let values = table.optimum(extreme, |scheduler| reach(scheduler, &is_goal));
            values.iter().map(|value| *value == probability).collect()
        };
        let prob0e = graph.prob0e(&is_goal).unwrap();
        assert_eq!(prob0e, has(Extreme::Min, Rational::ZERO), "{table:?}");
        assert_eq!(
            graph.prob1a(&is_goal, &prob0e).unwrap(),
            has(Extreme::Min, Rational::ONE),
            "{table:?}"
        );
        assert_eq!(graph.prob0a(&is_goal).unwrap(), has(Extreme::Max, Rational::ZERO), "{table:?}");
        assert_eq!(graph.prob1e(&is_goal).unwrap(), has(Extreme::Max, Rational::ONE), "{table:?}");
    }
}

/// The choices of the states of a `set` that stay within it, if they lead from each state to each other.
fn end_component<P, R>(mdp: &Mdp<P, R>, set: &[State]) -> Option<Vec<Choice>> {
    let staying = |state| {
        mdp.choices(state).filter(|&choice| mdp.successors(choice).all(|next| set.contains(&next)))
    };
    for &start in set {
        let mut reached = vec![start];
        for _round in set {
            let choices = reached.clone().into_iter().flat_map(staying);
            reached.extend(choices.flat_map(|choice| mdp.successors(choice)));
            reached.sort_unstable();
            reached.dedup();
        }
        if reached != set {
            return None;
        }
    }
    Some(set.iter().flat_map(|&state| staying(state)).collect())
}

#[test]
fn the_mecs_are_the_unions_of_the_end_components() {
    let budget = Budget::default();
    let mut random = Rng::with_seed(2);
    let mut followers = 0;
    for _ in 0..500 {
        let mdp = Table::random(&[0], false, &mut random).mdp();
        let mut leaders: Vec<State> = mdp.states().collect();
        let mut internal = Vec::new();
        for bits in 1..1u32 << mdp.state_count() {
            let set: Vec<State> = mdp.states().filter(|state| bits >> state & 1 == 1).collect();
            if let Some(choices) = end_component(&mdp, &set) {
                internal.extend(choices);
                for &state in &set {
                    leaders[state as usize] = leaders[state as usize].min(set[0]);
                }
            }
        }

        let mecs = Graph::new(&mdp, &budget).mecs().unwrap();
        assert!(mdp.states().all(|state| mecs.leader(state) == leaders[state as usize]), "{mdp:?}");
        assert!(
            mdp.all_choices().all(|choice| mecs.is_internal(choice) == internal.contains(&choice)),
            "{mdp:?}"
        );
        assert_eq!(mecs.is_empty(), internal.is_empty());
        followers += mdp.states().filter(|&state| mecs.leader(state) != state).count();
    }
    assert!(followers > 100, "only {followers} states share a MEC with an earlier one");
}

/// With a round for each state, this would take 10¹⁰ operations.
#[test]
fn a_long_random_walk_does_not_take_a_round_for_each_state() {
    const LAST: State = 100_000;

    let mut mdp = Mdp::default();
    for state in 0..=LAST {
        let is_end = state == 0 || state == LAST;
        for next in if is_end { vec![state] } else { vec![state - 1, state + 1] } {
            mdp.add_transition(next, ());
        }
        mdp.end_choice(());
        mdp.end_state();
    }

    let mecs = Graph::new(&mdp, &Budget::default()).mecs().unwrap();
    let internal: Vec<Choice> =
        mdp.all_choices().filter(|&choice| mecs.is_internal(choice)).collect();
    assert_eq!(internal, [Choice(0), Choice(LAST)]);
}
