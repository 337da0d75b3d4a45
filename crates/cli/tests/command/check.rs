//! What `check` reads, decides and explains.

use serde_json::json;

use crate::sandbox::{FIGURE, Ran, Sandbox, assert_contains};

/// Checks the paper's chain, with these further arguments.
fn check_figure(arguments: &str) -> Ran {
    Sandbox::new().run(&format!("hyperpctl check {FIGURE} {arguments}"))
}

#[test]
fn results_come_in_order_with_names_and_witnesses() {
    let answer = check_figure("-f '-1 < 0' examples/semantics.hpctl --json --brief").json(1);

    let expected = json!([
        {"name": "both starts reach a alike", "verdict": "true"},
        {"name": "both reach it equally soon", "verdict": "false", "witness": {"s": "s1", "t": "s0"}},
        {"name": "-1 < 0", "verdict": "true"},
    ]);
    assert_eq!(answer["results"], expected);
}

#[test]
fn a_fault_in_a_later_property_stops_all_before_any_work() {
    let ran = check_figure("-f true -f 'forall s. inti(s)'");
    ran.refused("formula:1:11: the model has no label or variable `inti`; did you mean `init`?");
    assert_eq!(ran.out, "");
}

#[test]
fn constants_go_to_the_file_or_the_model_that_declares_them() {
    let sandbox = Sandbox::new();
    let program =
        "dtmc const N; const M = 2; module m x : [0..N] init N; [] true -> true; endmodule";
    sandbox.write("m.pm", program);
    sandbox.write("p.hpctl", "const k = 0; forall s. x(s) = k + M");
    sandbox.must("hyperpctl check m.pm p.hpctl --const 'N=max(1,5),k=min(3,4)'");

    for (settings, cause) in [
        ("N=1,M=1", "already defines"),
        ("N=1,n=1", "no constant `n`"),
        ("N=1 --const N=2", "twice"),
        ("N", "a name, `=`"),
        ("N=0.5", "type error"),
        ("N=1:3", "not a range"),
    ] {
        sandbox.run(&format!("hyperpctl check m.pm p.hpctl --const {settings}")).refused(cause);
    }

    sandbox.write("p.hpctl", "let x(s) = true; true");
    sandbox.run("hyperpctl check m.pm p.hpctl --const N=1").refused("has the name `x` already");
}

#[test]
fn counts_are_refused_with_the_flag_that_reads_them() {
    let sandbox = Sandbox::new();
    sandbox.write("m.dtmc", "state b goal\na -> b 3\na -> a 9\nb -> b 5");

    for command in [
        "check m.dtmc -f 'exists s. P(X goal(s)) = 1/4'",
        "eval m.dtmc -f 'P(X goal(s))'",
        "info m.dtmc",
        "convert m.dtmc m.json",
    ] {
        sandbox.run(&format!("hyperpctl {command}")).refused("--normalise");
        sandbox.must(&format!("hyperpctl {command} --normalise"));
    }
}

#[test]
fn an_irrational_tie_is_unknown_unless_the_rest_decides() {
    let tie = "exp(1) * exp(1) * P(F a(s)) = exp(2) * P(F a(s))";

    for engine in ["auto", "naive"] {
        let alone = check_figure(&format!("--json --engine {engine} -f 'forall s. {tie}'"));
        assert_eq!(alone.json(3)["results"][0]["limit"], "precision");

        let decided =
            check_figure(&format!("--json --engine {engine} -f 'forall s. {tie} & init(s)'"));
        assert_eq!(decided.json(1)["results"][0]["verdict"], "false");
    }
}

#[test]
fn equal_irrational_summands_cancel_in_any_order() {
    let left = "exp(1) + 1 + 2 * (ln(2) + exp(3))";
    let right = "exp(3) + ln(4) + 1 + exp(3) + exp(1)";
    assert_eq!(check_figure(&format!("-f '{left} = {right}'")).status, 0);
}

#[test]
fn an_explanation_that_would_take_long_is_cut_short_and_harms_no_verdict() {
    let sandbox = Sandbox::new();
    // The chain is too large for powers of its matrix, and takes as long as the bound to settle.
    let mut model = "state won goal\nwon -> won 1\n".to_owned();
    for state in 0..4000 {
        model += &format!("s{state} -> s{state} 0.999999999999\ns{state} -> won 1e-12\n");
    }
    sandbox.write("m.dtmc", &model);
    let slow_to_explain = "exists s. !goal(s) & P(F<=1e8 goal(s)) > 0";
    let next = "exists s. P(X goal(s)) = 1e-12";

    let ran = sandbox.run(&format!("hyperpctl check m.dtmc -f '{slow_to_explain}' -f '{next}'"));
    assert_eq!(ran.status, 0);
    assert_eq!(ran.err, "note: the explanation is cut short: it would take long\n");
}

#[test]
fn a_formula_without_a_value_is_an_error_only_where_it_matters() {
    let sandbox = Sandbox::new();
    let program = "dtmc formula r = 1/x; formula small = r < 1;
        module m x : [0..2]; [] true -> (x'=min(x+1, 2)); endmodule";
    sandbox.write("m.pm", program);

    for engine in ["auto", "naive"] {
        let check = format!("hyperpctl check m.pm --engine {engine}");
        sandbox
            .must(&format!("{check} -f 'forall s. r(s) <= 1 | x(s) = 0' -f 'exists s. small(s)'"));

        let unguarded = sandbox.run(&format!("{check} -f 'forall s. r(s) <= 1'"));
        unguarded.refused("m.pm:1:18: division by zero, in state (x=0)");
    }
}

#[test]
fn a_missing_partner_is_explained_by_its_nearest_miss() {
    let ran = check_figure("-f 'forall s. init(s) -> exists t. !init(t) & P(F a(s)) = P(F a(t))'");
    assert_contains(&ran.out, "  s = s0 (init)\n");
    assert_contains(&ran.out, "the nearest miss:\n    t = s3\n");
    assert_contains(&ran.out, "P(F a(t)) = 1/5");
}

#[test]
fn values_that_look_alike_show_their_difference() {
    let ran = check_figure("-f 'forall s. init(s) -> P(F a(s)) = 0.44 + 1e-40'");
    assert_contains(&ran.out, "the left side minus the right = -1e-40");
}

#[test]
fn a_guard_that_matches_nothing_is_warned_of() {
    let with_guard = |guard: &str| {
        check_figure(&format!("-f 'forall s, t. init(t) -> ({guard} -> P(F a(s)) > 0)'"))
    };
    assert_contains(
        &with_guard("a(s) & a(t)").err,
        "warning: no states match the guard `a(s) & a(t)`",
    );
    assert_eq!(with_guard("a(s)").err, "");
}

#[test]
fn a_drawing_has_what_the_witnesses_reach_and_marks_them() {
    let sandbox = Sandbox::new();
    sandbox.must(&format!("hyperpctl check {FIGURE} -f 'exists s. P(F a(s)) = 0.2' --dot w.dot"));

    let drawing = sandbox.read("w.dot");
    assert_contains(&drawing, r#"label="s\ns3", style="rounded,filled""#);
    assert_contains(&drawing, "s6");
    assert!(!drawing.contains("s0"), "{drawing}");
}
