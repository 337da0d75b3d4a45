//! Files that are refused, and what the messages say.

use hyperpctl_formats::ReadOptions;
use hyperpctl_text::Wording;

use crate::reading::{Files, read_with};

const TRA: (&str, &str) = ("m.tra", "3 3\n0 1 1\n1 2 1\n2 0 1\n");

#[track_caller]
fn assert_refused(files: Files, place: &str, cause: &str) {
    let message = read_with(files, &ReadOptions::default()).unwrap_err().to_string();
    assert!(message.contains(place) && message.contains(cause), "{message}");
}

#[test]
fn faults_in_the_explicit_format_name_their_place_and_cause() {
    for (text, place, cause) in [
        ("x -> x 1\ny -> y NaN", "m.dtmc:2:8", "not a number"),
        ("x -> y 1\n\ny -> x 0.9", "m.dtmc:3:1", "state y sum to 0.9"),
        ("state x h=1\nx -> y 1", "m.dtmc:2:1", "state y lacks the variable `h`"),
        ("state x h=1\nstate y h=true", "m.dtmc:2:11", "Boolean"),
        ("state x h=1 h=2", "m.dtmc:1:1", "two values"),
        ("# nothing", "m.dtmc", "empty"),
        ("init → 1.0", "m.dtmc:1:9", "a blank and a probability"),
    ] {
        assert_refused(&[("m.dtmc", text)], place, cause);
    }
}

#[test]
fn faults_in_json_name_their_place_and_cause() {
    assert_refused(&[("m.json", r#"{"version": 2, "nodes": []}"#)], "m.json:1:13", "version 2");
    let misspelt = "{\"states\": [{\"name\": \"x\",\n \"lables\": []}]}";
    assert_refused(&[("m.json", misspelt)], "m.json:2:", "lables");
}

#[test]
fn faults_in_exports_name_their_place_and_cause() {
    for (text, place, cause) in [
        ("2 3\n0 1 1\n", "m.tra:1:1", "declares 3 transitions"),
        ("2 1\n0 2 1\n", "m.tra:2:3", "out of range"),
        ("2 1\n- 2 -\n0 1 1\n", "m.tra:2:3", "out of range"),
        ("2 1\n-1 0 1\n", "m.tra:2:1", "expected a state's number"),
        ("2 1\n0 1 0.5 0.5\n", "m.tra:2:9", "end of the line"),
        ("2 2\n0 1 1\n1 0 3\n", "m.tra:3:1", "if they are rates"),
        ("4294967296 1\n0 0 1\n", "m.tra:1:1", "state limit"),
        ("ctmc\n0 0 1\n", "m.tra:1:1", "CTMC"),
    ] {
        assert_refused(&[("m.tra", text)], place, cause);
    }

    assert_refused(&[TRA, ("m.lab", "0=\"a\"\n1: 4\n")], "m.lab:2:4", "not declared");
    assert_refused(&[TRA, ("m.sta", "(x)\n0:(1)\n2:(1)\n")], "m.sta", "state 1 lacks");
    assert_refused(&[TRA, ("m.lab.gz", ""), ("m.lab.xz", "")], "m.tra", "remove one");

    let short_drn = "@type: DTMC\n@nr_states\n2\n@model\nstate 0\n0 : 1\n";
    assert_refused(&[("m.drn", short_drn)], "m.drn", "declares 2 states");
}

#[test]
fn known_formats_that_are_not_read_are_refused_by_name() {
    let json_interval = r#"{"states": [{"name": "a"}],
        "transitions": [{"from": "a", "to": "a", "probability": [0.4, 1]}]}"#;
    for (name, text, cause) in [
        ("m.jani", r#"{"name": "m", "jani-version": 1}"#, "JANI model"),
        ("m.json", r#"[{"from": "a"}, {"from": "b"}]"#, "`states` and `transitions`"),
        ("m.json", "{\"from\": \"a\"}\n{\"from\": \"b\"}", "`states` and `transitions`"),
        ("m.json", r#"{"version": "0.20", "nodes": []}"#, "`states` and `transitions`"),
        ("m.tra", "1 1 1 1\n0 0 0 1 0", "POMDP"),
        ("m.umb", "\0\x01\0\0", "UMB model"),
        ("m.dtmc", "a -> a [0.4, 1]", "interval"),
        ("m.json", json_interval, "interval"),
        ("m.tra", "1 1\n0 0 [0.4,1]\n", "interval"),
        ("m.tra", "# Transitions (IDTMC)\n1 1\n0 0 1\n", "interval"),
        ("m.drn", "@type: DTMC\n@nr_states\n1\n@model\nstate 0\n0 : [0.4, 1]\n", "interval"),
    ] {
        assert_refused(&[(name, text)], name, cause);
    }
}

/// The error that reading `text` gives, or else its notices.
fn messages(text: &str, options: &ReadOptions) -> String {
    match read_with(&[("m", text)], options) {
        Ok(model) => model.notices().iter().map(ToString::to_string).collect(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn only_the_command_line_wording_names_a_flag() {
    let constants = [("N".to_owned(), "1".to_owned())];
    for (text, constants, for_library, flag) in [
        ("?", &[][..], "the option `format`", "--format"),
        ("a -> a 2", &[], "the option `normalise`", "--normalise"),
        ("a -> a 0.9999999999999999", &[], "the option `literal`", "--literal"),
        ("a -> a 1", &constants, "there is no constant `N`", "--const"),
    ] {
        let mut options = ReadOptions::default();
        options.constants = constants.to_vec();
        let message = messages(text, &options);
        assert!(message.contains(for_library) && !message.contains("--"), "{message}");

        options.wording = Wording::CommandLine;
        let message = messages(text, &options);
        assert!(message.contains(flag), "{message}");
    }
}
