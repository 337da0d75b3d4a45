//! Programs that are MDPs: their choices, the order of those, and their rewards.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{MarkovModel, RewardColumn, RewardPart, Rules, State};
use hyperpctl_text::{Error, Source};

use crate::reading::{read, valuation};

/// Each choice of `state`, as `[action] values:probability …`.
fn choices_of(model: &MarkovModel, state: State) -> Vec<String> {
    let choices = model.choices().expect("the model is an MDP");
    let mut shown = Vec::new();
    for choice in choices.of(state) {
        let mut row = Vec::new();
        for (to, weight) in choices.row(choice) {
            row.push(format!("{}:{}", valuation(model, to), choices.exact(weight)));
        }
        row.sort();
        shown.push(format!("[{}] {}", choices.action(choice).unwrap_or(""), row.join(" ")));
    }
    shown
}

fn shown(column: &RewardColumn) -> Vec<String> {
    let text = |index| column.get(index).map_or("none".to_owned(), ToString::to_string);
    (0..column.codes.len() as State).map(text).collect()
}

#[test]
fn commands_without_an_action_come_first_and_then_actions_as_they_appear() {
    let model = read(
        "module m x : [0..4];
           [z] x=0 -> (x'=1); [] x=0 -> (x'=2); [a] x=0 -> 0.25:(x'=3) + 0.75:true; [z] x=0 -> (x'=4);
         endmodule
         module n y : [0..1]; [] y=0 -> (y'=1); endmodule",
    );
    assert_eq!(
        choices_of(&model, 0),
        ["[] 2,0:1", "[] 0,1:1", "[z] 1,0:1", "[z] 4,0:1", "[a] 0,0:3/4 3,0:1/4"]
    );
    assert_eq!(model.choices().unwrap().names(0), ["0", "1", "2", "3", "a"]);
}

#[test]
fn each_combination_of_synchronised_commands_is_a_choice() {
    let model = read(
        "mdp module m x : [0..2]; [go] x=0 -> (x'=1); [go] x=0 -> 0.5:(x'=1) + 0.5:(x'=2); endmodule
         module n y : [0..2]; [go] y=0 -> (y'=1); [go] y=0 -> 0.2:(y'=2) + 0.8:true; endmodule",
    );
    assert_eq!(
        choices_of(&model, 0),
        [
            "[go] 1,1:1",
            "[go] 1,1:1/2 2,1:1/2",
            "[go] 1,0:4/5 1,2:1/5",
            "[go] 1,0:2/5 1,2:1/10 2,0:2/5 2,2:1/10",
        ]
    );
}

#[test]
fn a_choice_earns_the_reward_of_its_state_and_of_its_action() {
    let model = read(
        "mdp module m x : [0..3];
           [a] x=0 -> (x'=1); [b] x=0 -> (x'=2); [] x=0 -> (x'=3); [] x=2 -> true; [b] x=1 -> true;
         endmodule
         rewards x=0 : 1/2; [a] true : 10; [] true : 100; [b] true : 1/(x-1); endrewards",
    );
    let values: Vec<String> = (0..4).map(|state| valuation(&model, state)).collect();
    assert_eq!(values, ["0", "3", "1", "2"]);
    assert_eq!(model.labels()[1].states, [1]);

    // The self-loop of the deadlock earns nothing, unlike the one that is written.
    let budget = Budget::default();
    let by_choice = model.choice_rewards(0, &budget).unwrap();
    assert_eq!(shown(&by_choice), ["201/2", "21/2", "-1/2", "0", "none", "100"]);

    let mixed = model.rewards(0, RewardPart::StateAndTransition, &budget).unwrap();
    assert_eq!(shown(&mixed), ["221/6", "0", "none", "100"]);
}

#[test]
fn the_choices_do_not_depend_on_the_number_of_threads() {
    let text = "mdp module m x : [0..9999999];
        [a] x < 9000 -> 0.5:(x'=mod(3*x + 1, 10007)) + 0.5:(x'=x + 1);
        [b] x < 9000 & mod(x, 3) = 0 -> (x'=mod(7*x + 2, 10007));
        endmodule";
    let source = Source::new("m.nm", text);

    for threads in [1, 2] {
        let budget = Budget::default();
        let model =
            hyperpctl_prism::read(&source, &[], Rules::default(), threads, &budget).unwrap();
        assert!(model.chain().states() > 9000);

        for state in 0..model.chain().states() as State {
            let x: i64 = valuation(&model, state).parse().unwrap();
            let choices = choices_of(&model, state);
            if x >= 9000 {
                assert_eq!(choices, [format!("[] {x}:1")]);
            } else if x % 3 == 0 {
                assert_eq!(choices[1..], [format!("[b] {}:1", (7 * x + 2) % 10007)]);
            } else {
                assert_eq!(choices.len(), 1);
                assert!(choices[0].contains(&format!(" {}:1/2", x + 1)));
            }
        }
    }
}

#[test]
fn more_choices_than_memory_holds_are_refused_at_once() {
    let mut text = String::new();
    for module in 0..60 {
        text += &format!("module m{module} [go] true -> true; [go] true -> true; endmodule\n");
    }
    let budget = Budget::new(None, Some(1000));
    let outcome =
        hyperpctl_prism::read(&Source::new("m.nm", text), &[], Rules::default(), 0, &budget);
    assert!(matches!(outcome, Err(Error::Limit(Limit::Memory(_)))));
}
