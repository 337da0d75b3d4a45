//! `traces` and `changes` on the command line: tables, explanations, errors and limits.

use crate::sandbox::{Sandbox, assert_contains};

/// Both starts end in a fair toss, and `slow` pauses before it.
const PAUSE: &str = "state quick init o=0\n state slow init o=0\n state pause o=0
    state heads o=1 won\n state tails o=2
    quick -> heads 1/2\n quick -> tails 1/2\n slow -> pause 1\n pause -> heads 1/2\n pause -> tails 1/2
    heads -> heads 1\n tails -> tails 1";

fn with_pause() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.dtmc", PAUSE);
    sandbox
}

#[test]
fn over_lists_the_sequences_in_ascending_order() {
    let table = with_pause().must(
        "hyperpctl eval m.dtmc -f 'P(w(s))' --over 'w in changes(o, won, length = 3)' \
         --where '@slow(s) & P(w(s)) > 0' --exact --csv",
    );
    let rows = ["\"(0,false) (1,true) (1,true)\"", "\"(0,false) (2,false) (2,false)\""];
    assert_eq!(table, format!("s,w,value\nslow,{},1/2\nslow,{},1/2\n", rows[0], rows[1]));
}

#[test]
fn an_explanation_names_a_sequence_of_the_whole_length() {
    let sandbox = with_pause();
    let explanation = |claim: &str| {
        let formula = format!("forall s, t. @quick(s) & @slow(t) -> {claim}");
        sandbox.run(&format!("hyperpctl check m.dtmc -f '{formula}'")).out
    };
    let shortest = explanation("all w in traces(o). P(w(s)) = P(w(t))");
    assert_contains(&shortest, "w = 0 0\n");
    assert_contains(&shortest, "P(w(s)) = 0\n    P(w(t)) = 1\n");

    assert_contains(
        &explanation("all w in traces(o, length = 4). P(w(s)) = P(w(t))"),
        "w = 0 0 1 1\n",
    );
    assert_contains(
        &explanation("all w in traces(o, length = 4). P(w(s)) <= P(w(t))"),
        "w = 0 1 1 1\n",
    );
    assert_contains(
        &explanation("(max w in traces(o, length = 3). P(w(t))) < 0.1"),
        "at w = 0 0 1\n",
    );
}

#[test]
fn the_size_of_a_range_is_no_limit_where_it_is_not_listed() {
    // Of the 3^500 sequences, four are possible.
    let count = "sum w in traces(o, length = 500). (P(w(s)) + P(w(t)) > 0 ? 1 : 0)";
    for engine in ["auto", "naive"] {
        let table = with_pause().must(&format!(
            "hyperpctl eval m.dtmc -f '{count}' --where '@quick(s) & @slow(t)' --exact --csv --engine {engine}"
        ));
        assert_eq!(table, "s,t,value\nquick,slow,4\n");
    }
}

#[test]
fn a_tie_that_no_precision_settles_does_not_hide_a_sequence_that_differs() {
    // After the first observation the sides are equal, but are not known to be.
    let ran = with_pause().run(
        "hyperpctl check m.dtmc -f 'forall s, t. @quick(s) & @slow(t) -> \
         all w in traces(o). 2^(1/2) * 2^(1/2) * P(w(s)) = 2 * P(w(t))'",
    );
    assert_eq!(ran.status, 1);
    assert_contains(&ran.out, "w = 0 0\n");
}

#[test]
fn a_sequence_is_not_shown_under_the_name_of_a_label() {
    let sandbox = with_pause();
    sandbox.write(
        "p.hpctl",
        "let f(s) = P(won(s)); forall s. all won in traces(o, length = 1). f(s) = 1",
    );
    assert_contains(&sandbox.run("hyperpctl check m.dtmc p.hpctl").out, "won' = 0\n");
}

#[test]
fn a_misuse_is_refused_with_its_cause() {
    let sandbox = with_pause();
    for (formula, cause) in [
        ("all w in traces(o). P(w(s)) <= 2 * P(w(t))", "traces(o, length = 10)"),
        ("any w in changes(o). P(w(s)) = P(w(t))", "need a length"),
        ("all w in traces(o). P(w(s)) = 1/2", "need a length"),
        ("all w in traces(o). P(w(s)) * P(w(t)) = 0", "need a length"),
        ("(sum w in traces(o). P(w(s))) > 1", "need a length"),
        ("all w in traces(o, length = 0). P(w(s)) > 0", "whole number from 1"),
        ("all w in traces(o, length = o(s)). P(w(s)) > 0", "must be a constant"),
        ("all w in traces(length = 2). P(w(s)) > 0", "what is observed"),
        ("all w in traces(o(s)). P(w(s)) = 0", "bare names"),
        ("all w in traces(wan). P(w(s)) = 0", "did you mean `won`"),
        ("all w in traces(o, length = 2). P(F w(s)) > 0", "only in `P(w(s))`"),
        ("all w in traces(o, length = 2). w > 0", "only in `P(w(s))`"),
        ("(sum w in traces(o, length = 2). P(w(s)) > 0 ? P(w(t)) : 0) > 0", "in parentheses"),
        ("all w in traces(o, length = 20). P(F P(w(s)) > 0) > 0", "smaller length"),
        ("all w in traces(o). P(w(s)) / o(s) = P(w(t))", "nan"),
    ] {
        let formula = format!("forall s, t. init(s) & init(t) -> {formula}");
        sandbox.run(&format!("hyperpctl check m.dtmc -f '{formula}'")).refused(cause);
    }
}

#[test]
fn work_that_explodes_stops_at_the_limit_and_says_what_to_try() {
    // The hidden state is never known again, so no two sequences leave the same belief.
    let hidden = "dtmc module m h : [0..1]; o : [0..1];
        [] h = 0 -> 1/2 : (o'=0) + 1/3 : (o'=1) + 1/7 : (h'=1) & (o'=0) + 1/42 : (h'=1) & (o'=1);
        [] h = 1 -> 1/5 : (o'=0) + 3/5 : (o'=1) + 1/11 : (h'=0) & (o'=0) + 6/55 : (h'=0) & (o'=1);
        endmodule init o = 0 endinit";
    let sandbox = Sandbox::new();
    sandbox.write("m.pm", hidden);
    let ran = sandbox.run(
        "hyperpctl check m.pm --timeout 1 -f 'sum w in traces(o, length = 80). max s where init(s). P(w(s))'",
    );
    assert_eq!(ran.status, 3);
    assert_contains(&ran.err, "while following sequences for traces(o)");
    assert_contains(&ran.err, "or leave many different beliefs; use a smaller length");
}
