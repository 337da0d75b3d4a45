//! The values of expressions, in formulas, labels and constants.

use hyperpctl_model::{MarkovModel, Rules};
use hyperpctl_text::Wording;

use crate::reading::{assert_says, first_step, notices, read, read_with, refusal};

/// A model of one state, where `x` is 2. The formula `f` is `expression`, and the label `l` says
/// that it has `value`. Formulas are evaluated on their tree, and labels as compiled code.
fn model_of(expression: &str, value: &str) -> MarkovModel {
    read(&format!(
        "dtmc formula f = {expression}; label \"l\" = f = ({value});
         module m x : [0..2] init 2; [] true -> true; endmodule"
    ))
}

#[track_caller]
fn assert_value(expression: &str, value: &str) {
    let model = model_of(expression, value);
    assert_eq!(model.value(1, 0).unwrap().to_string(), value, "{expression}");
    assert!(model.labels_of(0).any(|label| label == "l"), "{expression}");
}

#[test]
fn expressions_have_their_documented_values_and_no_warning() {
    for (expression, value) in [
        ("1 + 2 * 3 - x", "5"),
        ("x / 3", "2/3"),
        ("10 - x - 3", "5"),
        ("-x ^ 2", "4"),
        ("(x ^ 3) ^ 2", "64"),
        ("x ^ (3 ^ 2)", "512"),
        ("x ^ -1.0", "1/2"),
        ("mod(-1, x + 2)", "3"),
        ("1 + 7 % x", "2"),
        ("x ^ 3 % 5 * 2", "6"),
        ("3 * (x % 2)", "0"),
        ("round(-x - 0.5)", "-2"),
        ("floor(-x / 3) + ceil(x / 3)", "0"),
        ("pow(x + 2, 0.5) + log(8, x)", "5"),
        ("func(min, x, 7, 1.5)", "3/2"),
        ("max(x) + min(1)", "3"),
        ("!x = 1", "true"),
        ("true | false <=> x < 0", "false"),
        ("x = 1 ? 1 / 0 : x = 2 ? 7 : 8", "7"),
        ("x = 2 | 1 / (x - 2) > 0", "true"),
        ("x != 2 => 1 / (x - 2) > 0", "true"),
    ] {
        assert_value(expression, value);
        assert_eq!(notices(&model_of(expression, value)), "", "{expression}");
    }
}

#[test]
fn a_doubtful_grouping_gets_one_warning() {
    for (expression, value) in [
        ("x ^ 3 ^ 2", "512"),
        ("x ^ 1 ^ 3 ^ 2 + x ^ 1 ^ 2", "4"),
        ("false => false => x = 0", "true"),
        ("x * 5 % 3", "4"),
    ] {
        assert_value(expression, value);
        let notices = notices(&model_of(expression, value));
        assert_eq!(notices.matches("add parentheses").count(), 1, "{expression}");
    }
}

#[test]
fn a_label_without_a_value_is_an_error_only_when_asked_for() {
    let model = read(
        "dtmc module m n : [0..2]; [] true -> (n'=min(n+1, 2)); endmodule
         label \"high\" = 1/n > 0.6;",
    );
    let high = 2;
    assert_eq!(model.labels()[high].states, [1]);
    assert_eq!(model.label_gaps(high), [0]);
    assert_eq!(model.has_label(high, 1), Ok(true));
    assert_eq!(model.has_label(high, 2), Ok(false));

    let message = model.has_label(high, 0).unwrap_err().to_string();
    assert_says(&message, "m.pm:2:25: division by zero, in state (n=0)");
}

const COIN: &str = "dtmc const double p; const k = 1;
    module m x : bool; [] !x -> p:(x'=true) + 1-p:true; endmodule";

#[test]
fn given_constants_stay_exact() {
    let model = read_with(COIN, &[("p", "1/3")], Rules::default()).unwrap();
    assert_eq!(first_step(&model), "false:2/3 true:1/3");
}

#[test]
fn only_the_command_line_wording_names_a_flag() {
    for (constant, cause, flag) in [
        (None, "undefined", "--const p="),
        (Some(("q", "1")), "did you mean `p`", "--const"),
        (Some(("k", "1")), "already defines", "--const"),
        (Some(("p", "1 +")), "expected an expression", "--const p"),
        (Some(("p", "true")), "type error", "--const p"),
        (Some(("p", "pow(2, -0.5)")), "irrational", "--literal"),
    ] {
        let constants = constant.as_slice();
        let mut rules = Rules::default();
        rules.literal = true;
        let for_library = read_with(COIN, constants, rules).unwrap_err().to_string();
        assert_says(&for_library, cause);
        assert!(!for_library.contains("--"), "{for_library}");

        rules.wording = Wording::CommandLine;
        let for_command = read_with(COIN, constants, rules).unwrap_err().to_string();
        assert_says(&for_command, cause);
        assert_says(&for_command, flag);
    }
}

#[test]
fn faulty_definitions_are_refused() {
    for (definitions, cause) in [
        ("formula f = g; formula g = f;", "cyclic"),
        ("formula f = max();", "does not take 0"),
        ("formula f = max(true);", "type error"),
        ("formula f = flor(1);", "did you mean `floor`"),
        (&format!("formula f = {}1;", "(".repeat(100_000)), "nesting limit"),
        (&format!("formula f = {}1;", "1^".repeat(100_000)), "nesting limit"),
    ] {
        assert_says(&refusal(&format!("dtmc module m endmodule {definitions}")), cause);
    }
}
