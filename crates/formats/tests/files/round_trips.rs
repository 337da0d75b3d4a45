//! Writing a model, and reading it again.

use std::fs;

use hyperpctl_formats::{ReadOptions, draw, load, save};
use hyperpctl_limits::Budget;
use hyperpctl_model::{MarkovModel, Notice};

use crate::reading::{labels, read, transitions, values};

/// Every name in it needs quotes, or is a keyword.
const AWKWARD: &str = r#"labels unused "a \"b\" #"
state "x\u{a0}\\" "a \"b\" #" n=-3 "p,q"=true
state state n=4 "p,q"=false
state -> state 0.33333333333333330001
state -> "x\u{a0}\\" 0.66666666666666669999
"#;

struct RoundTrip {
    text: String,
    warnings: Vec<Notice>,
    copy: MarkovModel,
}

fn round_trip(model: &MarkovModel, extension: &str) -> RoundTrip {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("copy.{extension}"));
    let warnings = save(model, &path, &Budget::default()).unwrap();
    let copy = load(&path, &ReadOptions::default(), &Budget::default()).unwrap();
    RoundTrip { text: fs::read_to_string(path).unwrap(), warnings, copy }
}

#[test]
fn round_trips_keep_what_the_format_holds_and_warn_of_the_rest() {
    let model = read(&[("m.dtmc", AWKWARD)]);
    for (extension, losses) in [("dtmc", 0), ("json", 0), ("tra", 1), ("drn", 2)] {
        let RoundTrip { warnings, copy, .. } = round_trip(&model, extension);
        assert_eq!(warnings.len(), losses, "{extension}");
        assert_eq!(transitions(&copy), transitions(&model), "{extension}");

        if matches!(extension, "dtmc" | "json") {
            assert_eq!(copy.state_name(0), model.state_name(0), "{extension}");
            assert_eq!(copy.state_name(1), model.state_name(1), "{extension}");
        }
        if extension != "drn" {
            assert_eq!(labels(&copy), labels(&model), "{extension}");
        }
        assert_eq!(values(&copy), values(&model), "{extension}");
    }
}

#[test]
fn a_decimal_that_reading_would_change_is_written_as_a_fraction() {
    let text = "a -> a 0.3333333333\na -> b 0.6666666667\n\
        b -> a 3333333333333333/1e16\nb -> b 6666666666666667/1e16\n";
    let model = read(&[("m.dtmc", text)]);
    for extension in ["dtmc", "json", "tra", "drn"] {
        assert_eq!(transitions(&round_trip(&model, extension).copy), transitions(&model));
    }
    assert!(round_trip(&model, "drn").text.contains("0 : 3333333333/10000000000"));
}

#[test]
fn a_label_without_a_value_is_written_as_false_with_a_warning() {
    let program = "dtmc module m n : [0..1]; [] true -> (n'=1); endmodule label \"l\" = 1/n > 0;";
    let RoundTrip { warnings, copy, .. } = round_trip(&read(&[("m.pm", program)]), "dtmc");
    assert_eq!(labels(&copy), "init[0] deadlock[] l[1]");
    assert!(warnings[0].to_string().contains("\"l\" has no value in some states"));
}

#[test]
fn an_old_state_file_does_not_outlive_its_model() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.tra");
    for (text, expected) in [("state x n=1", "n=1"), ("state y", "")] {
        save(&read(&[("m.dtmc", text)]), &path, &Budget::default()).unwrap();
        let copy = load(&path, &ReadOptions::default(), &Budget::default()).unwrap();
        assert_eq!(values(&copy), expected);
    }
}

#[test]
fn names_stay_text_in_a_drawing() {
    let model = read(&[("m.dtmc", r#"state "\"];\\N&lt;""#)]);
    let mut drawing = Vec::new();
    draw(&model, &[0], &[], &mut drawing).unwrap();
    assert!(String::from_utf8(drawing).unwrap().contains(r#"label="\"];\\N&amp;lt;""#));
}
