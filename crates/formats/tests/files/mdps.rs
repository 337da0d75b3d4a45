//! MDPs in every format: read, refused, written back, and induced by schedulers.

use std::fs;
use std::sync::Arc;

use hyperpctl_formats::{ReadOptions, draw, load, save};
use hyperpctl_limits::Budget;
use hyperpctl_model::{Choice, Copies, MarkovModel, Notice, RewardColumn, RewardPart, State};

use crate::reading::{Files, labels, read, read_with, transitions};

/// The lines of a choice are apart, and a reward comes before its transition.
const MDP: &str = "state 0 init
reward r 0 [right] -> 1 4
0 [left] -> 0 1/4
1 -> 1 1
0 [right] -> 1 1
0[left]→1 3/4
reward r 0 [left] -> 0 8
reward r 0 1
";

const JSON: &str = r#"{"states": [{"name": "0", "labels": ["init"], "rewards": {"r": 1}}, {"name": "1"}],
    "transitions": [
        {"from": "0", "action": "left", "to": "0", "probability": 0.25, "rewards": {"r": 8}},
        {"from": "0", "action": "right", "to": "1", "probability": 1, "rewards": {"r": 4}},
        {"from": "0", "action": "left", "to": "1", "probability": 0.75},
        {"from": "1", "to": "1", "probability": 1}]}"#;

const DRN: &str = "@type: MDP\n@reward_models\nr\n@nr_states\n2\n@nr_choices\n3\n@model
state 0 [1] init\n action left [2]\n  0 : 0.25\n  1 : 0.75\n action right [4]\n  1 : 1
state 1 [0]\n action __NOLABEL__ [0]\n  1 : 1\n";

const TRA: &str = "2 3 4\n0 1 1 1 right\n0 0 0 0.25 left\n0 0 1 0.75 left\n1 0 1 1\n";
const TRA_IN_ROWS: &str = "2 3 4\n0 0.25:0 0.75:1 left\n0 1:1 right\n1 1:1\n";
const STORM_TRA: &str = "mdp\n0 0 0 0.25 left\n0 0 1 0.75 left\n0 1 1 1 right\n1 0 1 1\n";
const SREW: (&str, &str) = ("m.srew", "2 1\n0 1\n");

const PROGRAM: &str = "mdp module m x : [0..1];
    [left] x=0 -> 0.25:true + 0.75:(x'=1); [right] x=0 -> (x'=1); [] x=1 -> true; endmodule
    rewards \"r\" x=0 : 1; [left] true : 2; [right] true : 4; endrewards";

pub(crate) const SAME_MDP: &[Files] = &[
    &[("m.mdp", MDP)],
    &[("m.json", JSON)],
    &[("m.drn", DRN)],
    &[("m.tra", TRA), SREW, ("m.trew", "2 3 2\n0 0 0 8\n0 1 1 4 right\n")],
    &[("m.tra", TRA_IN_ROWS), SREW, ("m.trew", "2 3 2\n0 8:0\n0 4:1\n")],
    &[("m.tra", STORM_TRA), ("m.state.rew", "0 1\n"), ("m.trans.rew", "0 0 0 8\n0 1 1 4\n")],
    &[("m.mdp", PROGRAM)],
];

const CHOICES: &str = "0[left] 0:1/4 1:3/4; 0[right] 1:1; 1[0] 1:1";

/// Each choice, as `state[name] target:probability …`.
fn choices(model: &MarkovModel) -> String {
    let choices = model.choices().expect("the model is an MDP");
    let mut shown = Vec::new();
    for state in 0..choices.states() as State {
        for choice in choices.of(state) {
            let mut text = format!("{state}[{}]", choices.name(state, choice));
            for (to, weight) in choices.row(choice) {
                text += &format!(" {to}:{}", choices.exact(weight));
            }
            shown.push(text);
        }
    }
    shown.join("; ")
}

fn shown(column: &RewardColumn) -> String {
    let indices = 0..column.codes.len() as State;
    let texts: Vec<_> = indices.map(|index| column.get(index).unwrap().to_string()).collect();
    texts.join(" ")
}

fn choice_rewards(model: &MarkovModel) -> String {
    shown(&model.choice_rewards(0, &Budget::default()).unwrap())
}

fn rewards(model: &MarkovModel, part: RewardPart) -> String {
    shown(&model.rewards(0, part, &Budget::default()).unwrap())
}

/// The model that is read back, and the warnings of writing it.
fn round_trip(model: &MarkovModel, extension: &str) -> (MarkovModel, Vec<Notice>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("copy.{extension}"));
    let warnings = save(model, &path, &Budget::default()).unwrap();
    (load(&path, &ReadOptions::default(), &Budget::default()).unwrap(), warnings)
}

#[test]
fn every_format_reads_the_same_mdp() {
    for files in SAME_MDP {
        let model = read(files);
        assert_eq!(choices(&model), CHOICES, "{files:?}");
        assert_eq!(transitions(&model), "0>0:1/8 0>1:7/8 1>1:1", "{files:?}");
        assert_eq!(choice_rewards(&model), "3 5 0", "{files:?}");
        assert_eq!(rewards(&model, RewardPart::State), "1 0", "{files:?}");
    }
}

#[test]
fn every_format_writes_the_choices_and_their_rewards() {
    let model = read(&[("m.mdp", MDP)]);
    for extension in ["mdp", "dtmc", "json", "tra", "drn"] {
        let (copy, warnings) = round_trip(&model, extension);
        assert_eq!(warnings, [], "{extension}");
        assert_eq!(choices(&copy), CHOICES, "{extension}");
        assert_eq!(choice_rewards(&copy), "3 5 0", "{extension}");
        assert_eq!(rewards(&copy, RewardPart::State), "1 0", "{extension}");
    }
}

#[test]
fn choices_stay_apart_where_their_actions_do_not_tell_them_apart() {
    let model = read(&[("m.tra", "2 4 4\n0 0 0 1 go\n0 1 1 1 go\n0 2 1 1\n1 0 1 1\n")]);
    for (extension, losses) in [("mdp", 1), ("json", 1), ("tra", 0), ("drn", 0)] {
        let (copy, warnings) = round_trip(&model, extension);
        assert_eq!(choices(&copy), "0[0] 0:1; 0[1] 1:1; 0[2] 1:1; 1[0] 1:1", "{extension}");
        assert_eq!(warnings.len(), losses, "{extension}");
    }

    let spelt_as_a_number = read(&[("m.mdp", "a [1] -> a 1\na -> b 1")]);
    assert_eq!(choices(&spelt_as_a_number), "0[0] 0:1; 0[1] 1:1; 1[0] 1:1");
}

#[test]
fn an_action_that_an_export_cannot_spell_is_left_out_with_a_warning() {
    let model = read(&[("m.mdp", "0 [\"a b\"] -> 0 1\n0 [c] -> 0 1")]);
    for extension in ["tra", "drn"] {
        let (copy, warnings) = round_trip(&model, extension);
        assert_eq!(choices(&copy), "0[0] 0:1; 0[c] 0:1", "{extension}");
        assert!(warnings[0].to_string().contains("\"a b\""), "{extension}");
    }
}

#[test]
fn a_model_in_which_no_state_has_two_choices_is_a_chain() {
    let model = read(&[("m", "state [go] -> b 1\nreward r state [go] -> b 2")]);
    assert!(model.choices().is_none());
    assert_eq!(transitions(&model), "0>1:1 1>1:1");
    assert_eq!(rewards(&model, RewardPart::StateAndTransition), "2 0");
}

#[test]
fn a_reward_without_a_choice_is_earned_under_each_that_has_its_transition() {
    let model = read(&[("m.mdp", &format!("{MDP}reward r 0 -> 1 100"))]);
    assert_eq!(choice_rewards(&model), "78 105 0");
}

#[test]
fn a_reward_for_a_choice_that_is_lacking_is_a_fault_of_its_structure() {
    let unknown_action = format!("{MDP}reward r 0 [up] -> 1 1");
    let other_target = format!("{MDP}reward r 0 [right] -> 0 1");
    for (files, cause) in [
        (&[("m.mdp", unknown_action.as_str())][..], "the model lacks"),
        (&[("m.mdp", other_target.as_str())], "the model lacks"),
        (&[("m.tra", TRA), ("m.trew", "2 3 1\n0 2 1 4\n")], "the model lacks"),
        (&[("m.tra", TRA), ("m.trew", "2 3 1\n0 4:1\n")], "a line for each"),
    ] {
        let fault = read(files).choice_rewards(0, &Budget::default()).unwrap_err().to_string();
        assert!(fault.contains(cause), "{fault}");
    }
}

#[test]
fn each_choice_obeys_the_rules_for_a_row() {
    let model = read(&[("m.mdp", "a [x] -> b 0.5\na [y] -> c 0.999999\na [x] -> b 0.5")]);
    assert_eq!(choices(&model), "0[x] 1:1; 0[y] 2:1; 1[0] 1:1; 2[0] 2:1");

    let notices: Vec<String> = model.notices().iter().map(ToString::to_string).collect();
    assert!(notices[0].contains("state a: the probabilities sum to nearly 1"));
    assert!(notices[1].contains("state b and 1 more: no transition leaves"));
}

#[test]
fn faults_name_their_place_state_and_choice() {
    let cut_off = DRN.replace("\n3\n", "\n4\n");
    let declared_a_chain = DRN.replace("MDP", "DTMC");
    let without_transition = DRN.replace("[4]\n  1 : 1", "[4]");
    for (name, text, place, cause) in [
        ("m.mdp", "a [x] -> a 1\na [y] -> a 0.5", ":2:1", "choice [y] of state a sum to 0.5"),
        ("m.mdp", "a [x] -> a 0.5\na -> a 0.5", ":1:1", "choice [x] of state a sum to 0.5"),
        ("m.mdp", "a [x] -> a 1\na -> a 0", ":2:1", "choice 1 of state a sum to 0,"),
        ("m.mdp", "a [x y] -> a 1", ":1:6", "expected `]`"),
        ("m.mdp", "a [x] a 1", ":1:7", "expected `->`"),
        ("m.tra", "1 2 2\n0 0 0 1\n0 1 0 2\n", ":3:1", "choice 1 of state 0 sum to 2"),
        ("m.tra", "1 2 2\n0 1:0\n0 2:0\n", ":3:1", "choice 1 of state 0 sum to 2"),
        ("m.tra", "mdp\n0 0 0 1\n0 4000000000 0 1\n", ":2:1", "choice 1 of state 0 is missing"),
        ("m.tra", "mdp\n0 0 0 1\n0 5000000000 0 1\n", ":3:3", "out of range"),
        ("m.tra", "mdp\n0 0 0 1\n0 1 0 .5 a\n0 1 0 .5 b\n", ":3:1", "two different actions"),
        ("m.drn", &cut_off, ":7:1", "declares 4 choices"),
        ("m.drn", &declared_a_chain, ":13:2", "`@type: MDP`"),
        ("m.drn", &without_transition, ":13:2", "choice [right] of state 0 sum to 0,"),
    ] {
        let fault = read_with(&[(name, text)], &ReadOptions::default()).unwrap_err().to_string();
        assert!(fault.contains(&format!("{name}{place}")) && fault.contains(cause), "{fault}");
    }
}

#[test]
fn a_drawing_has_a_point_for_each_choice_until_a_scheduler_has_made_them() {
    let model = Arc::new(read(&[("m.mdp", MDP)]));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.dot");
    save(&model, &path, &Budget::default()).unwrap();

    let drawing = fs::read_to_string(path).unwrap();
    for line in [r#"0 -> c0 [label="left\nr: 2""#, r#"c0 -> 1 [label="0.75"]"#, "  1 -> 1 [label"] {
        assert!(drawing.contains(line), "{drawing}");
    }

    let copies = Copies::new(model, 1, &Budget::default()).unwrap();
    let mut drawing = Vec::new();
    draw(&copies.induced(&[Choice(1), Choice(2)]), &[0, 1], &[], &mut drawing).unwrap();
    let drawing = String::from_utf8(drawing).unwrap();
    assert!(drawing.contains(r#"0 -> 1 [label="1"]"#) && !drawing.contains("point"), "{drawing}");
}

#[test]
fn the_chain_that_schedulers_induce_is_saved_alone() {
    let copies = Copies::new(Arc::new(read(&[("m.mdp", MDP)])), 3, &Budget::default()).unwrap();
    let chosen = [1, 2, 3, 5, 6, 8].map(Choice);

    let (one, _) = round_trip(&copies.induced_alone(&chosen, &["a".to_owned()]), "dtmc");
    assert!(one.choices().is_none());
    assert_eq!(transitions(&one), "0>1:1 1>1:1");
    assert_eq!(labels(&one), "init[0]");
    assert_eq!(rewards(&one, RewardPart::StateAndTransition), "5 0");

    let schedulers = ["a".to_owned(), "init".to_owned()];
    let (two, _) = round_trip(&copies.induced_alone(&chosen, &schedulers), "dtmc");
    assert_eq!(transitions(&two), "0>1:1 1>1:1 2>2:1/4 2>3:3/4 3>3:1");
    assert_eq!(labels(&two), "init[0, 2] a[0, 1] init_[2, 3]");
    assert_eq!(Vec::from_iter(two.given_state_names()), ["a.0", "a.1", "init.0", "init.1"]);
    assert_eq!(rewards(&two, RewardPart::StateAndTransition), "5 0 3 0");
    assert_eq!(rewards(&two, RewardPart::State), "1 0 1 0");
}
