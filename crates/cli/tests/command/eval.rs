//! The tables that `eval` writes.

use serde_json::json;

use crate::sandbox::{FIGURE, Sandbox, assert_contains};

/// Two states, whose numbers 0 and 1 are not the values of their variable `s`.
const PROGRAM: &str = "dtmc module m s : [-5..7] init 7; done : bool;
    [] true -> (s'=-5) & (done'=true); endmodule";

fn eval_program(arguments: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("m.pm", PROGRAM);
    sandbox.must(&format!("hyperpctl eval m.pm {arguments}"))
}

#[test]
fn text_shows_each_state_with_its_variables() {
    let expected = "\
q                    value
0 (s=7, done=false)  7
1 (s=-5, done=true)  -5
";
    assert_eq!(eval_program("-f 's(q)'"), expected);
}

#[test]
fn csv_has_the_variables_on_request_and_after_all_other_columns() {
    let query = "-f 's(p) < s(q)' --where 'done(p)' --csv";
    assert_eq!(eval_program(query), "p,q,value,lower,upper\n1,0,true,,\n1,1,false,,\n");

    let expected = "\
p,q,value,lower,upper,p.s,p.done,q.s,q.done
1,0,true,,,-5,true,7,false
1,1,false,,,-5,true,-5,true
";
    assert_eq!(eval_program(&format!("{query} --variables")), expected);
}

#[test]
fn json_has_the_variables_on_request() {
    let rows = |flag: &str| {
        let table = eval_program(&format!("-f 's(p) - s(q)' --max --exact --json {flag}"));
        table.parse::<serde_json::Value>().unwrap()["rows"].clone()
    };
    assert_eq!(rows(""), json!([{"states": ["0", "1"], "value": "12"}]));

    let valuations = json!([{"s": 7, "done": false}, {"s": -5, "done": true}]);
    assert_eq!(rows("--variables")[0]["valuations"], valuations);
}

#[test]
fn names_stay_text_in_csv() {
    let sandbox = Sandbox::new();
    sandbox.write("m.dtmc", r#"state "=1+2,\"" a "x,y"=-1"#);

    let table = sandbox.must("hyperpctl eval m.dtmc -f '-P(X a(s)) / 2' --csv --exact --variables");
    assert_eq!(table, "s,value,\"s.x,y\"\n\"'=1+2,\"\"\",-1/2,-1\n");
}

#[test]
fn an_irrational_value_has_bounds_and_no_fraction() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("hyperpctl eval {FIGURE} -f 'exp(1)' --exact")).refused("irrational");

    let query = "-f 'P(F a(s)) - exp(0.5) * P(F a(t))' --where 'init(s) & init(t)' --max";
    let table = sandbox.run(&format!("hyperpctl eval {FIGURE} --json {query}")).json(0);
    let value = table["rows"][0]["value"].as_f64().unwrap();
    let expected = 0.44 * (1.0 - 0.5f64.exp());
    assert!((value - expected).abs() < 1e-9, "{value}");
}

#[test]
fn a_huge_step_bound_costs_no_more_than_reaching_the_fixed_point() {
    let sandbox = Sandbox::new();
    sandbox.write("m.dtmc", "state won goal\ns -> s 0.5\ns -> won 0.2\ns -> lost 0.3");

    for bound in ["<=1e18", "[3,1e18]", "<=900000"] {
        let command =
            format!("hyperpctl eval m.dtmc --json --precision 1e-9 -f 'P(F{bound} goal(s))'");
        let row = &sandbox.run(&command).json(0)["rows"][1];

        let lower = row["lower"].as_f64().unwrap();
        let upper = row["upper"].as_f64().unwrap();
        assert!(lower < 0.4 && 0.4 <= upper, "{row}");
        assert!(upper - lower < 1e-9, "{row}");
    }
}

#[test]
fn numbers_outside_the_range_of_doubles_are_not_shown_as_zero_or_infinite() {
    let sandbox = Sandbox::new();
    assert_contains(&sandbox.must(&format!("hyperpctl eval {FIGURE} -f 1e400")), "> 1.79");
    assert_contains(&sandbox.must(&format!("hyperpctl eval {FIGURE} -f 1e-400")), "0 ± ");
}

/// From the secret h, the output is h with probability 3/4. The secret 2 gives no output but 0.
const CHANNEL: &str =
    "state zero init h=0 out=-1\n state one init h=1 out=-1\n state two init h=2 out=-1
    state no h=-1 out=0\n state yes h=-1 out=1
    zero -> no 3/4\n zero -> yes 1/4\n one -> no 1/4\n one -> yes 3/4\n two -> no 1
    no -> no 1\n yes -> yes 1";

fn with_channel() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.dtmc", CHANNEL);
    sandbox
}

/// The exact CSV, on which both engines agree.
fn channel_csv(arguments: &str) -> String {
    let sandbox = with_channel();
    let [tuned, naive] = ["auto", "naive"].map(|engine| {
        sandbox.must(&format!("hyperpctl eval m.dtmc --exact --csv --engine {engine} {arguments}"))
    });
    assert_eq!(tuned, naive);
    tuned
}

#[test]
fn over_gives_each_value_a_row_in_ascending_order_after_the_states() {
    let table =
        channel_csv("-f 'P(F out(s) = v)' --over 'v in {1, 0}' --where 'init(s) & h(s) != v'");
    assert_eq!(table, "s,v,value\nzero,1,1/4\none,0,1/4\ntwo,0,1\ntwo,1,0\n");

    let nested = channel_csv("-f '10 * u + v' --over 'u in [1..2]' --over 'v in [u..2]'");
    assert_eq!(nested, "u,v,value\n1,1,11\n1,2,12\n2,2,22\n");

    let guarded = "-f 'P(F<=(k-1) out(s) = 0)' --over 'k in [0..2]' --where 'k > 0 & @one(s)'";
    assert_eq!(channel_csv(guarded), "s,k,value\none,1,0\none,2,1/4\n");
}

#[test]
fn an_extreme_over_values_skips_only_the_rows_that_are_nan() {
    // From `two`, this is 0/0 for the output 1, and 2 for the output 0.
    let term =
        "-f 'P(F out(s) = v) * P(F out(s) = v) * h(s) / P(F out(s) = v)' --over 'v in [0..1]'";
    let greatest = channel_csv(&format!("{term} --where 'init(s)' --max"));
    assert_eq!(greatest, "s,v,value\ntwo,0,2\n");
    let least = channel_csv(&format!("{term} --where 'h(s) > 0' --min"));
    assert_eq!(least, "s,v,value\none,0,1/4\n");
    assert_eq!(channel_csv("-f 'v' --over 'v in [1..0]' --max"), "v,value\n");
}

#[test]
fn json_names_the_ranges_and_gives_their_values_as_text() {
    let sandbox = with_channel();
    let command = "hyperpctl eval m.dtmc -f 'P(F out(s) = v)' --where '@two(s)' --exact --json";
    let answer = sandbox.run(&format!("{command} --over 'v in values(out)'")).json(0);
    assert_eq!(answer["over"], json!(["v"]));
    assert_eq!(answer["rows"][1], json!({"states": ["two"], "value": "1", "over": ["0"]}));

    sandbox.run(&format!("{command} --over 'v in {{0}}' --over 'v in {{1}}'")).refused("already");
    sandbox.run(&format!("{command} --over 'v = 3'")).refused("--over:1:3");
}

#[test]
fn an_open_tie_is_marked_and_its_bounds_hold_the_extreme() {
    // In a fair game, each further coin is worth 1/300, so all 300 rows are tied.
    let sandbox = Sandbox::new();
    let game = "dtmc module m x : [0..300];
        [] x > 0 & x < 300 -> 0.3 : (x'=x-1) + 0.4 : true + 0.3 : (x'=x+1);
        [] x = 0 | x = 300 -> true; endmodule init true endinit";
    sandbox.write("m.pm", game);
    let command = "hyperpctl eval m.pm -f 'P(F x(s) = 300) - P(F x(t) = 300)' \
        --where 'x(s) = x(t) + 1' --max --json";

    let rounded = sandbox.run(command);
    assert_contains(&rounded.err, "--exact would settle the tie");
    let row = &rounded.json(0)["rows"][0];
    assert_eq!(row["tied"], json!(true));
    let [lower, upper] = ["lower", "upper"].map(|end| row[end].as_f64().unwrap());
    assert!(lower < 1.0 / 300.0 && 1.0 / 300.0 < upper, "{row}");

    let row = &sandbox.run(&format!("{command} --exact")).json(0)["rows"][0];
    assert_eq!((&row["value"], row.get("tied")), (&json!("1/300"), None));
}

#[test]
fn a_counter_that_cancels_does_not_mix_up_the_terms_of_a_loop() {
    let sandbox = Sandbox::new();
    let tosses = "dtmc module m x : [0..40]; done : bool;
        [] !done & x < 40 -> 0.5 : (x'=x+1) + 0.5 : (done'=true);
        [] done | x = 40 -> (done'=true); endmodule";
    sandbox.write("m.pm", tosses);
    let term = "sum v in [0..31]. sum w in [0..31]. 4^v * \
        P(F done(s) & x(s) = v + 0 * w) * P(F done(s) & x(s) = v)";
    // Each of the 1,024 terms is 4^v times the square of 2^-(v + 1).
    let table =
        sandbox.must(&format!("hyperpctl eval m.pm -f '{term}' --where 'init(s)' --exact --csv"));
    assert_eq!(table, "s,value\n0,256\n");
}
