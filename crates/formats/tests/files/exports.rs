//! What PRISM's and Storm's exports mean beyond what they say.

use hyperpctl_formats::ReadOptions;

use crate::reading::{labels, read, read_with, transitions, values};

const TEN_DIGITS: &str = "0 0 0.3333333333\n0 1 0.6666666667\n1 1 1\n";
const THIRDS: &str = "0>0:1/3 0>1:2/3 1>1:1";
const AS_WRITTEN: &str = "0>0:3333333333/10000000000 0>1:6666666667/10000000000 1>1:1";

fn drn_with_ten_digits(value_type: &str) -> String {
    format!(
        "@type: DTMC\n@value_type: {value_type}\n@nr_states\n2\n@model\n\
         state 0\n0 : 0.3333333333\n1 : 0.6666666667\nstate 1\n1 : 1\n"
    )
}

#[test]
fn ten_digits_are_a_printed_double_only_where_storm_prints_them() {
    for (text, expected) in [
        (drn_with_ten_digits("double"), THIRDS),
        (format!("dtmc\n{TEN_DIGITS}"), THIRDS),
        (drn_with_ten_digits("rational"), AS_WRITTEN),
        (format!("2 3\n{TEN_DIGITS}"), AS_WRITTEN),
    ] {
        let model = read(&[("m", &text)]);
        assert_eq!(transitions(&model), expected, "{text}");
        assert_eq!(model.looks_rounded(), expected == AS_WRITTEN, "{text}");
    }

    let mut options = ReadOptions::default();
    options.literal = true;
    let model = read_with(&[("m", &drn_with_ten_digits("double"))], &options).unwrap();
    assert_eq!(transitions(&model), AS_WRITTEN);
}

#[test]
fn an_added_self_loop_gets_the_label_deadlock_in_exports_only() {
    let prism = read(&[("m.tra", "2 1\n0 1 1\n"), ("m.lab", "0=\"deadlock\"\n")]);
    assert_eq!(labels(&prism), "deadlock[1]");

    let storm = read(&[("m.tra", "dtmc\n0 1 1\n"), ("m.lab", "#DECLARATION\ndeadlock\n#END\n")]);
    assert_eq!(labels(&storm), "deadlock[1]");

    let drn = "@type: DTMC\n@nr_states\n2\n@model\nstate 0 deadlock\n0 : 1\nstate 1\n";
    assert_eq!(labels(&read(&[("m.drn", drn)])), "deadlock[0, 1]");

    assert_eq!(labels(&read(&[("m.tra", "2 1\n0 1 1\n"), ("m.lab", "0=\"a\"\n")])), "a[]");
    assert_eq!(labels(&read(&[("m.dtmc", "labels deadlock\na -> b 1\n")])), "deadlock[]");
}

#[test]
fn transitions_alone_have_an_implicit_label_and_variable() {
    let tra = ("m.tra", "2 2\n0 1 1\n1 1 1\n");
    let alone = read(&[tra]);
    assert_eq!(labels(&alone), "init[0]");
    assert_eq!(values(&alone), "x=0 x=1");
    assert!(alone.is_implicit_name("init") && alone.is_implicit_name("x"));

    let with_labels = read(&[tra, ("m.lab", "0=\"x\"\n1: 0\n")]);
    assert_eq!(labels(&with_labels), "x[1]");
    assert_eq!(values(&with_labels), "");
    assert!(!with_labels.is_implicit_name("x"));

    assert_eq!(labels(&read(&[tra, ("m.sta", "(n)\n0:(5)\n1:(7)\n")])), "");
}

#[test]
fn a_line_of_dashes_names_an_initial_state() {
    let tra = ("m.tra", "3 1\n- 2 -\n- 1 -\n0 0 1\n");
    assert_eq!(labels(&read(&[tra])), "init[1, 2]");
    assert_eq!(labels(&read(&[tra, ("m.lab", "0=\"a\"\n0: 0\n")])), "a[0] init[1, 2]");
    assert_eq!(labels(&read(&[("m.tra", "2 1 1\n- - 1 -\n0 0 0 1\n")])), "init[1]");
}

#[test]
fn the_transitions_of_a_combined_file_need_no_heading() {
    let states = "# States\n(n)\n0:(5)\n1:(7)\n";
    let goal = "# Labels\n0=\"goal\"\n1: 0\n";
    let rewards = "# Reward structure \"r\"\n# State rewards\n2 1\n0 5\n";
    for sections in [[states, goal, rewards], [goal, rewards, states], [rewards, states, goal]] {
        let text = format!("# states\n2 2\n0 1 1\n# labels\n1 1 1\n{}", sections.concat());
        let model = read(&[("m.pexp", &text)]);
        assert_eq!(transitions(&model), "0>1:1 1>1:1");
        assert_eq!(labels(&model), "goal[1]");
        assert_eq!(values(&model), "n=5 n=7");
    }
}

#[test]
fn an_adversary_may_lack_a_count() {
    for text in
        ["2 2\n0 0 1 1 go\n1 0 1 1\n", "2 ?\n0 1 1 go\n1 1 1\n", "2 ? ?\n0 0 1 1\n1 0 1 1\n"]
    {
        assert_eq!(transitions(&read(&[("adv.tra", text)])), "0>1:1 1>1:1", "{text}");
    }
}

#[test]
fn storms_comments_give_the_variables_if_each_state_has_them() {
    let drn = |second: &str| {
        format!(
            "@type: DTMC\n@nr_states\n2\n@model\nstate 0\n//[!b\t& x=-1]\n1 : 1\nstate 1\n{second}\n1 : 1"
        )
    };
    for comment in ["//[b\t& x=4]", "//[\t& x=4]"] {
        assert_eq!(values(&read(&[("m.drn", &drn(comment))])), "b=false x=-1 b=true x=4");
    }
    for comment in ["// the end", "//[see above.]"] {
        let model = read(&[("m.drn", &drn(comment))]);
        assert_eq!(values(&model), "");
        assert!(model.notices()[0].to_string().contains("were not read"));
    }
}

#[test]
fn numpys_nineteen_digits_are_read_as_the_shortest_decimal_would_be() {
    let text = "1.000000000000000056e-01 9.000000000000000222e-01\n\
        3.333333333333333148e-01 6.666666666666666297e-01\n";
    let model = read(&[("m.txt", text)]);
    assert_eq!(transitions(&model), "0>0:1/10 0>1:9/10 1>0:1/3 1>1:2/3");
    assert!(!model.looks_rounded());
}
