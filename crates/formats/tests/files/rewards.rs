//! Reward structures in the explicit formats: reading them, their faults, and writing them.

use std::fs;
use std::path::Path;

use hyperpctl_formats::{ReadOptions, load, save};
use hyperpctl_limits::Budget;
use hyperpctl_model::{MarkovModel, Notice, RewardPart};

use crate::reading::{Files, read, read_with, transitions};

const DTMC: &str = "a -> a 1/4\na -> b 3/4\nb -> b 1\n";
const TRA: &str = "2 3\n0 0 0.25\n0 1 0.75\n1 1 1\n";
const STORM_TRA: &str = "dtmc\n0 0 0.25\n0 1 0.75\n1 1 1\n";
const SREW: &str = "# Reward structure \"time\"\n# State rewards\n2 1\n0 -0.5\n";
const TREW: &str = "# Reward structure \"time\"\n# Transition rewards\n2 1\n0 1 2\n";

/// The first state has the reward -1/2, and earns 2 on leaving with probability 3/4.
const TIME: &str = "time: -1/2 0 | 1 0";
const UNNAMED: &str = ": -1/2 0 | 1 0";

/// Each structure, as `name: the states' rewards | those with the transitions'`, or with its fault.
fn rewards(model: &MarkovModel) -> Vec<String> {
    let shown = |structure, part| match model.rewards(structure, part, &Budget::default()) {
        Ok(column) => {
            let states = 0..column.codes.len() as u32;
            let values: Vec<_> =
                states.map(|state| column.get(state).unwrap().to_string()).collect();
            values.join(" ")
        }
        Err(fault) => fault.to_string(),
    };

    let mut structures = Vec::new();
    for (index, structure) in model.reward_structures().iter().enumerate() {
        let name = structure.name.as_deref().unwrap_or("");
        let own = shown(index, RewardPart::State);
        structures
            .push(format!("{name}: {own} | {}", shown(index, RewardPart::StateAndTransition)));
    }
    structures
}

fn drn(names: &str, of_state: &str, of_action: &str) -> String {
    format!(
        "@type: DTMC\n@parameters\n\n@reward_models\n{names}\n@nr_states\n2\n@model\n\
         state 0 {of_state} init\n\taction 0 {of_action}\n\t\t0 : 0.25\n\t\t1 : 0.75\n\
         state 1\n\taction 0\n\t\t1 : 1\n"
    )
}

fn open(path: &Path) -> MarkovModel {
    load(path, &ReadOptions::default(), &Budget::default()).unwrap()
}

fn write(model: &MarkovModel, path: &Path) -> Vec<Notice> {
    save(model, path, &Budget::default()).unwrap()
}

#[test]
fn every_format_gives_the_same_rewards() {
    let dtmc = format!("REWARD time a -1 # half\nreward time a 0,5\nreward time a->b 2\n{DTMC}");
    let json = r#"{"states": [{"name": "a", "rewards": {"time": "-1/2"}}, {"name": "b"}],
        "transitions": [{"from": "a", "to": "a", "probability": 0.25},
            {"from": "a", "to": "b", "probability": 0.25, "rewards": {"time": 6}},
            {"from": "a", "to": "b", "probability": 0.5},
            {"from": "b", "to": "a", "probability": 0, "rewards": {"time": 9}},
            {"from": "b", "to": "b", "probability": 1}]}"#;
    let models: [Files; 9] = [
        &[("m.txt", &dtmc)],
        &[("m.json", json)],
        &[("m.drn", &drn("time ", "[-0.5]", "[1.5]"))],
        &[("m.tra", TRA), ("m.srew", SREW), ("m.TREW", TREW)],
        &[("m.tra", TRA), ("m1.srew", SREW), ("m1.trew", "2 1\n0 2:1:go\n1\n")],
        &[
            ("m.tra", "2 2 3\n0 0 0 .25\n0 0 1 .75\n1 0 1 1"),
            ("m.srew", SREW),
            ("m.trew", "2 2 1\n0 0 1 2"),
        ],
        &[("m.tra", STORM_TRA), ("m.time.state.rew", "0 -0.5"), ("m.time.trans.rew", "0 1 2")],
        &[("m.pexp", &format!("# Transitions (DTMC)\n{TRA}{SREW}{TREW}"))],
        &[("m.pexp", &format!("{TRA}{TREW}{SREW}"))],
    ];
    for files in models {
        assert_eq!(rewards(&read(files)), [TIME], "{files:?}");
    }
}

#[test]
fn a_state_may_be_called_reward() {
    let model = read(&[("m.dtmc", "reward -> time 1\ntime -> reward 1\nreward reward reward 3")]);
    assert_eq!(transitions(&model), "0>1:1 1>0:1");
    assert_eq!(rewards(&model), ["reward: 3 0 | 3 0"]);
}

#[test]
fn spare_blanks_in_storms_header_stand_for_structures_without_a_name() {
    let names = |header| {
        let model = read(&[("m.drn", &drn(header, "[1, 2, 3]", ""))]);
        let structures = model.reward_structures().iter();
        structures.map(|each| each.name.as_deref().unwrap_or("?")).collect::<String>()
    };
    assert_eq!(names(" a b "), "?ab");
    assert_eq!(names("a  b "), "a?b");
    assert_eq!(names("a b  "), "ab?");
    assert_eq!(names("  a   b\tc"), "abc");
}

#[test]
fn a_file_of_another_model_is_not_read() {
    let model = read(&[
        ("m.tra", TRA),
        ("m1.srew", "2 1\n1 7"),
        ("m2.srew", SREW),
        ("m2.trew", TREW),
        ("m15.srew", SREW),
        ("m3.tra", TRA),
        ("m3.srew", SREW),
        ("m.big.tra", TRA),
        ("m.big.state.rew", "0 1"),
    ]);
    assert_eq!(rewards(&model), [": 0 7 | 0 7", TIME]);
}

#[test]
fn printed_doubles_are_read_as_fractions_unless_reading_is_literal() {
    let files: Files = &[("m.tra", STORM_TRA), ("m.srew", "0 -0.3333333333\n1 0.6666666666666666")];
    let model = read(files);
    assert_eq!(rewards(&model), [": -1/3 2/3 | -1/3 2/3"]);
    let column = model.rewards(0, RewardPart::State, &Budget::default()).unwrap();
    assert!(column.notices[0].to_string().contains("2 rewards are printed doubles"));

    let mut options = ReadOptions::default();
    options.literal = true;
    assert!(rewards(&read_with(files, &options).unwrap())[0].contains("-3333333333/10000000000"));
}

#[test]
fn a_fault_is_told_with_its_place_when_the_structure_is_used() {
    let json = r#"{"states": [{"name": "a", "rewards": {"r": true}}], "transitions": []}"#;
    let cases: [(Files, &str); 13] = [
        (&[("m.dtmc", &format!("{DTMC}reward r a much"))], "m.dtmc:4:12: "),
        (&[("m.dtmc", &format!("{DTMC}reward r b -> a 1"))], "m.dtmc:4:1: this reward is for a"),
        (&[("m.json", json)], "m.json:1:44: "),
        (&[("m.drn", &drn("r s", "[1]", ""))], "expected 2 rewards"),
        (&[("m.drn", &drn("r r", "[1, 2]", ""))], "two reward structures are called \"r\""),
        (&[("m.drn", &drn("r", "[1]", "[1"))], "and then `]`"),
        (&[("m.tra", TRA), ("m.srew", "1 1\n0 1")], "for 1 states, but the model has 2"),
        (&[("m.tra", TRA), ("m.srew", "2 2\n0 1")], "declares 2 rewards, but there are 1"),
        (&[("m.tra", TRA), ("m.srew", "2 2\n0 1\n0 2")], "m.srew:3:3: an earlier line"),
        (&[("m.tra", TRA), ("m.srew", "")], "holds no rewards"),
        (&[("m.tra", TRA), ("m.trew", "2 1\n1 0 1")], "m.trew:2:1: this reward is for a"),
        (&[("m.tra", TRA), ("m.srew", SREW), ("m.state.rew", "0 1")], "remove one"),
        (&[("m.pexp", &format!("{TRA}# State rewards\n2 1\n5 1"))], "state 5 is out of range"),
    ];
    for (files, expected) in cases {
        let shown = rewards(&read(files));
        assert!(shown[0].contains(expected), "{shown:?} lacks {expected:?}");
    }
}

#[test]
fn a_reward_file_that_is_edited_after_loading_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.tra"), TRA).unwrap();
    fs::write(folder.path().join("m.srew"), SREW).unwrap();
    let model = open(&folder.path().join("m.tra"));

    fs::write(folder.path().join("m.srew"), "2 0").unwrap();
    assert!(rewards(&model)[0].contains("has changed since the model was loaded"));
}

#[test]
fn every_format_keeps_the_structures_and_their_order() {
    let program = "dtmc module m x : [0..1];
        [go] x=0 -> 1/4 : true + 3/4 : (x'=1); [] x=1 -> true; endmodule
        rewards \"none\" endrewards
        rewards x=0 : -1/2; [go] true : 3/2; endrewards
        rewards \"long\" x=1 : -0.3333333333; [] true : 0.3333333333333333; endrewards";
    let model = read(&[("m.pm", program)]);
    let original = rewards(&model);
    assert_eq!(original[1], UNNAMED);

    let folder = tempfile::tempdir().unwrap();
    for (file, second_name) in [("m.dtmc", "2"), ("m.json", "2"), ("m.tra", ""), ("m.drn", "")] {
        let path = folder.path().join(file);
        write(&model, &path);
        let mut expected = original.clone();
        expected[1].insert_str(0, second_name);
        assert_eq!(rewards(&open(&path)), expected, "{file}");
    }

    write(&model, &folder.path().join("m.dot"));
    let drawing = fs::read_to_string(folder.path().join("m.dot")).unwrap();
    assert!(drawing.contains(r"2: -0.5\n2 on leaving: 1.5"), "{drawing}");
}

#[test]
fn no_two_structures_share_the_empty_name_in_storms_format() {
    let program = "dtmc module m [] true -> true; endmodule
        rewards true : 1; endrewards rewards true : 2; endrewards";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.drn");
    write(&read(&[("m.pm", program)]), &path);
    assert_eq!(rewards(&open(&path)), [": 1 | 1", "2: 2 | 2"]);
}

#[test]
fn a_name_is_kept_or_changed_with_a_warning() {
    let model = read(&[("m.dtmc", "reward \"# a \\\"b\\\"\" s 1\ns -> s 1")]);
    let folder = tempfile::tempdir().unwrap();
    for file in ["m.dtmc", "m.json", "m.tra"] {
        write(&model, &folder.path().join(file));
        assert_eq!(rewards(&open(&folder.path().join(file))), ["# a \"b\": 1 | 1"], "{file}");
    }

    let warnings = write(&model, &folder.path().join("m.drn"));
    assert!(warnings.last().unwrap().to_string().contains("`__a__b_`"));
    assert_eq!(rewards(&open(&folder.path().join("m.drn"))), ["__a__b_: 1 | 1"]);
}

#[test]
fn a_structure_without_a_value_is_left_out_with_a_warning() {
    let program = "dtmc module m x : [0..1]; [] true -> (x'=1); endmodule
        rewards \"bad\" true : 1/x; endrewards rewards \"good\" true : x; endrewards";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.dtmc");
    let warnings = write(&read(&[("m.pm", program)]), &path);
    assert!(warnings[0].to_string().contains("\"bad\" is left out"));
    assert_eq!(rewards(&open(&path)), ["good: 0 1 | 0 1"]);
}

#[test]
fn old_reward_files_do_not_outlive_their_model() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.tra");
    for old in ["m1.srew", "m.x.trans.rew", "m2.tra", "m2.srew"] {
        fs::write(folder.path().join(old), "old").unwrap();
    }

    for lines in ["reward r a 1\nreward s a 2", "reward t a 3", ""] {
        let model = read(&[("m.dtmc", &format!("{DTMC}{lines}"))]);
        write(&model, &path);
        assert_eq!(rewards(&open(&path)), rewards(&model));
    }
    assert!(folder.path().join("m2.srew").exists());
}

#[test]
fn a_set_of_files_is_written_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.tra");
    fs::write(&path, TRA).unwrap();
    fs::write(folder.path().join("m1.srew"), SREW).unwrap();
    fs::create_dir(folder.path().join("m.trew")).unwrap();

    let model = read(&[("m.dtmc", "a -> a 1\nreward r a 1")]);
    assert!(save(&model, &path, &Budget::default()).is_err());
    assert_eq!(rewards(&open(&path)), ["time: -1/2 0 | -1/2 0"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn the_lines_of_parallel_transitions_follow_in_order() {
    let tra = "2 4\n0 1 0.25 a\n0 1 0.5\n0 1 0.25 c\n1 1 1\n";
    for (trew, expected) in [
        ("2 3\n0 1 4\n0 1 2\n0 1 8", "| 4 0"),
        ("2 3\n0 1 0\n0 1 2\n0 1 0", "| 1 0"),
        ("2 1\n0 1 8 c", "| 2 0"),
        ("2 3\n0 4:1:a 2:1 8:1:c", "| 4 0"),
        ("2 1\n0 1 4", "ambiguous"),
        ("2 2\n0 1 4\n0 1 4", "ambiguous"),
        ("2 1\n0 1 4 d", "do not fit"),
        ("2 4\n0 1 1\n0 1 1\n0 1 1\n0 1 1", "do not fit"),
    ] {
        let combined = format!("{tra}# Transition rewards\n{trew}");
        for files in [&[("m.tra", tra), ("m.trew", trew)][..], &[("m.pexp", &combined)]] {
            let shown = rewards(&read(files));
            assert!(shown[0].contains(expected), "{trew}: {shown:?}");
        }
    }

    let equally_likely = [("m.tra", "2 3\n0 1 0.5 a\n0 1 0.5 b\n1 1 1"), ("m.trew", "2 1\n0 1 2")];
    assert_eq!(rewards(&read(&equally_likely)), [": 0 0 | 1 0"]);
}

#[test]
fn an_edge_list_has_rewards_in_a_column() {
    let table = "from,to,p,Reward\na,b,0.25,4\na,b,0.5,-1\na,a,0.25,\nb,b,1,0\n";
    assert_eq!(rewards(&read(&[("m.csv", table)])), ["reward: 0 0 | 1/2 0"]);

    let faulty = read(&[("m.csv", "from,to,p,reward\na,a,1,much\n")]);
    assert!(rewards(&faulty)[0].contains("m.csv:2:7: `much` is not a number"));
}
