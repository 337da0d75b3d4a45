//! Reward structures.

use hyperpctl_limits::Budget;
use hyperpctl_model::{MarkovModel, RewardColumn, RewardPart, Rules};

use crate::reading::{assert_says, read, read_with};

/// It counts from 0 to 2, and then has a deadlock.
const COUNTER: &str = "dtmc module m x : [0..2]; [tick] x<2 -> (x'=x+1); endmodule\n";

fn column(model: &MarkovModel, structure: usize, part: RewardPart) -> RewardColumn {
    model.rewards(structure, part, &Budget::default()).unwrap()
}

/// Each state's reward in the first structure, or `?` where it has none.
fn rewards(program: &str, part: RewardPart) -> String {
    let column = column(&read(program), 0, part);
    let mut shown = Vec::new();
    for state in 0..column.codes.len() {
        shown.push(match column.get(state as u32) {
            Ok(reward) => reward.to_string(),
            Err(_) => "?".to_owned(),
        });
    }
    shown.join(" ")
}

fn first_reward(program: &str) -> String {
    column(&read(program), 0, RewardPart::StateAndTransition).get(0).unwrap().to_string()
}

#[test]
fn items_add_up_and_a_deadlock_earns_its_state_reward_alone() {
    let program = format!(
        "{COUNTER} rewards true : x/3; x>0 : -1; [tick] true : 10; [] true : 100; endrewards"
    );
    assert_eq!(rewards(&program, RewardPart::State), "0 -2/3 -1/3");
    assert_eq!(rewards(&program, RewardPart::StateAndTransition), "10 28/3 -1/3");
}

#[test]
fn each_combination_of_synchronised_commands_is_a_choice() {
    // There are 2 * 2 choices with `go`, one without an action, and none with `stop`.
    let program = "dtmc
        module a x : bool; [go] true -> true; [go] true -> (x'=true); [stop] true -> true;
            [] true -> true; endmodule
        module b y : bool; [go] true -> true; [go] true -> (y'=true); [stop] y -> true; endmodule
        rewards [go] true : 1; [] true : 10; [stop] true : 100; endrewards";
    assert_eq!(first_reward(program), "14/5");
}

#[test]
fn an_item_names_the_action_that_the_system_shows() {
    let program = |system: &str, items: &str| {
        format!(
            "dtmc module a [go] true -> true; endmodule module b = a [go=run] endmodule
             system {system} endsystem rewards {items} endrewards"
        )
    };
    let items = "[go] true : 2; [run] true : 20; [] true : 200;";
    assert_eq!(first_reward(&program("a || b", items)), "11");
    assert_eq!(first_reward(&program("(a || b) / {go}", items)), "110");
    assert_eq!(first_reward(&program("a {go<-run} || b", items)), "20");
    assert_eq!(first_reward(&program("a {go<-new} || b", "[new] true : 6;")), "3");
}

#[test]
fn states_without_a_reward_share_one_error_for_each_expression() {
    let program = format!("{COUNTER} rewards true : 1/floor(x/2); endrewards");
    assert_eq!(rewards(&program, RewardPart::State), "? ? 1");

    let column = column(&read(&program), 0, RewardPart::State);
    assert_eq!(column.values.len(), 2);
    assert_says(&column.get(1).unwrap_err().to_string(), "m.pm:2:17: ");
    assert_says(&column.get(1).unwrap_err().to_string(), "in state (x=0)");
}

#[test]
fn an_item_needs_no_value_where_it_does_not_apply() {
    let program = format!("{COUNTER} rewards x>0 : 1/x; [tick] true : 1/(2-x); endrewards");
    assert_eq!(rewards(&program, RewardPart::StateAndTransition), "1/2 2 1/2");
}

#[test]
fn a_fault_counts_only_for_the_structure_that_has_it() {
    let cases = [
        ("rewards x : 1; endrewards", "m.pm:2:9: "),
        ("rewards true : y; endrewards", "`y` is not declared"),
        ("rewards [tock] true : 1; endrewards", "`tick`"),
        ("rewards \"r\" endrewards rewards \"r\" endrewards", "\"r\" is declared twice"),
    ];
    for (faulty, expected) in cases {
        let model = read(&format!("{COUNTER}{faulty} rewards \"fine\" true : 7; endrewards"));
        let fault = model.rewards(0, RewardPart::State, &Budget::default()).unwrap_err();
        assert_says(&fault.to_string(), expected);

        let last = model.reward_structures().len() - 1;
        assert_eq!(model.reward_structures()[last].name.as_deref(), Some("fine"));
        assert_eq!(column(&model, last, RewardPart::State).values, [Ok(7.into())]);
    }
}

#[test]
fn an_irrational_reward_is_rounded_with_a_warning_or_refused() {
    let program = format!("{COUNTER} rewards true : pow(x, 0.5) + 0.1234567; endrewards");
    let model = read(&program);
    assert!(!model.looks_rounded());

    let rounded = column(&model, 0, RewardPart::State);
    let reward = rounded.get(2).unwrap().to_f64().value();
    assert!((reward - 1.537_670_262_373_095).abs() < 1e-15);
    assert!(rounded.looks_rounded);
    assert_says(&rounded.notices[0].to_string(), "this reward is irrational");

    let mut rules = Rules::default();
    rules.literal = true;
    let literal = column(&read_with(&program, &[], rules).unwrap(), 0, RewardPart::State);
    assert_says(&literal.get(2).unwrap_err().to_string(), "forbids rounding");
}
