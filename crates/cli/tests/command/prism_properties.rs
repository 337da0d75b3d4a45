//! PRISM's properties in `check` and `eval`, and the values of numeric properties.

use serde_json::{Value, json};

use crate::sandbox::{Ran, Sandbox, assert_contains};

/// A fair walk that starts at 1 or at 2, and stops at 0 or at 4. From `x` it wins with probability
/// x/4, and stops after x(4 - x) steps on average.
const WALK: &str = r#"dtmc
module walk
  x : [0..4];
  [] x > 0 & x < 4 -> 1/2 : (x' = x - 1) + 1/2 : (x' = x + 1);
  [] x = 0 | x = 4 -> true;
endmodule
init x = 1 | x = 2 endinit
formula two = 1 + 1;
label "won" = x = 4;
rewards "steps" true : 1; endrewards
rewards "double" true : 2; endrewards"#;

/// Checks the walk against a `.props` file with this text.
fn check(properties: &str, flags: &str) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.write("walk.pm", WALK);
    sandbox.write("walk.props", properties);
    sandbox.run(&format!("hyperpctl check walk.pm walk.props {flags}"))
}

/// The exact values of the last property.
#[track_caller]
fn values(properties: &str) -> Vec<Value> {
    let answer = check(properties, "--exact --json").json(0);
    let last = answer["results"].as_array().unwrap().last().unwrap();
    last["rows"].as_array().unwrap().iter().map(|row| row["value"].clone()).collect()
}

#[test]
fn a_numeric_property_has_a_row_for_each_initial_state() {
    let answer = check(r#""won": P=? [ F "won" ]"#, "--exact --json").json(0);

    let rows = json!([{"states": ["0"], "value": "1/4"}, {"states": ["1"], "value": "1/2"}]);
    assert_eq!(answer["results"], json!([{"name": "won", "rows": rows}]));
}

#[test]
fn a_boolean_property_must_hold_in_every_initial_state() {
    let answer = check("P>=1/4 [ F x=4 ]\nP<1/2 [ F x=4 ]", "--json").json(1);

    assert_eq!(answer["results"][0]["verdict"], "true");
    assert_eq!(answer["results"][1]["witness"], json!({"state": "1"}));
}

#[test]
fn a_model_without_an_initial_state_is_refused() {
    let sandbox = Sandbox::new();
    for labels in ["labels goal", "labels goal init"] {
        sandbox.write("m.dtmc", &format!("{labels}\na -> a 1"));
        for command in ["check m.dtmc -f 'P>0 [ F goal ]'", "eval m.dtmc -f 'P=? [ F goal ]'"] {
            sandbox.run(&format!("hyperpctl {command}")).refused("initial states");
        }
    }
}

#[test]
fn text_that_parses_in_both_languages_is_prisms_only_if_ours_does_not_fit() {
    assert_eq!(values("1 + 1"), ["2"]);
    assert_eq!(values(r#""next": x + 1; 2 * "next""#), ["4", "6"]);
}

#[test]
fn a_constant_must_have_its_type() {
    let properties = "const int k; P=? [ F x=k ]";
    assert_contains(&check(properties, "--const k=4 --exact").out, "1/4 in 0 (init, x=1)");
    check(properties, "--const k=0.5").refused("`k` must be a whole number");
    check(properties, "").refused("--const k=VALUE");
}

#[test]
fn our_formulas_may_use_the_definitions_of_prisms_file() {
    let formula = "-f 'forall s. lost(s) -> twice(s) = 0'";
    assert_eq!(check(r#"formula twice = 2 * x; label "lost" = x = 0;"#, formula).status, 0);
}

#[test]
fn a_reward_structure_is_chosen_by_name_or_by_number() {
    assert_eq!(values("R=? [ F x=0 | x=4 ]"), ["3", "4"]);
    assert_eq!(values(r#"const int double = 3; R{"double"}=? [ C<=double ]"#), ["6", "6"]);
    assert_eq!(values("const int i = 2; R{i}=? [ F x=0 | x=4 ]"), ["6", "8"]);
}

#[test]
fn a_filter_has_one_row_without_states() {
    let answer = check(r#"filter(avg, P=? [ F "won" ], "init")"#, "--exact --json").json(0);
    assert_eq!(answer["results"][0]["rows"], json!([{"states": [], "value": "3/8"}]));

    assert_eq!(values("filter(count, filter(argmax, T=? [ F x=0 | x=4 ], x != 2))"), ["2"]);
}

#[test]
fn the_first_state_is_that_with_the_least_values() {
    assert_eq!(values("filter(first, x)"), ["0"]);
}

#[test]
fn a_constant_may_be_infinite() {
    assert_eq!(
        values("const double far = 1/0; const double back = -far; back + x"),
        ["-inf", "-inf"]
    );
}

#[test]
fn a_formula_is_a_step_bound_only_if_it_is_constant() {
    assert_eq!(values(r#"P=? [ F<=two "won" ]"#), ["0", "1/4"]);
    check(r#"P=? [ F<=x "won" ]"#, "").refused("constant");
}

#[test]
fn a_constant_needs_a_value_only_if_it_is_used() {
    let constants = "const int k; const int next = k + 1; prob p = 1/4; rate r;";
    assert_eq!(values(&format!("{constants} p * P=? [ F x=4 ]")), ["1/16", "1/8"]);
    assert_eq!(values("const k; x + 1"), ["2", "3"]);
    check(&format!("{constants} P=? [ F<=next x=4 ]"), "").refused("--const k=VALUE");
}

#[test]
fn a_constant_may_be_named_like_a_label_and_use_a_formula() {
    assert_eq!(values(r#"const int won = 2 * two; P=? [ F x=won & " won " ]"#), ["1/4", "1/2"]);
}

#[test]
fn an_r_must_name_one_of_the_structures_that_storm_exported() {
    let sandbox = Sandbox::new();
    let drn =
        "@type: DTMC\n@reward_models\ntime fare\n@nr_states\n1\n@model\nstate 0 [2, 3] init\n0 : 1";
    sandbox.write("ours.drn", drn);
    sandbox.write("storms.drn", &format!("// Exported by storm\n{drn}"));
    let eval =
        |file, term| sandbox.run(&format!("hyperpctl eval {file} --exact --json -f '{term}'"));

    assert_eq!(eval("ours.drn", "R=? [ I=0 ]").json(0)["rows"][0]["value"], "2");
    assert_eq!(eval("storms.drn", "R{1}=? [ I=0 ]").json(0)["rows"][0]["value"], "2");
    for unnamed in ["R=? [ I=0 ]", "R s (X true)"] {
        eval("storms.drn", unnamed).refused(r#"they are "time", "fare""#);
    }
}
