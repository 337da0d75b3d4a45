//! MDPs: scheduler quantifiers, their witnesses, and best and worst cases.

use std::fmt::Write;

use serde_json::json;

use crate::sandbox::{FIGURE, Ran, Sandbox, assert_contains};

/// From `start`, `safe` wins with 1/2, and `bold` leads to a second choice. `aside` is not reached.
const GAME: &str = "
    state start init
    state won win
    start [safe] -> won 1/2
    start [safe] -> lost 1/2
    start [bold] -> edge 1
    edge [jump] -> won 9/10
    edge [jump] -> lost 1/10
    edge [wait] -> edge 1
    aside [left] -> won 1
    aside [right] -> lost 1
    won -> won 1
    lost -> lost 1
    reward cost start 1
    reward cost edge [jump] -> won 10";

fn with_game() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("game.mdp", GAME);
    sandbox
}

fn check(sandbox: &Sandbox, formula: &str, flags: &str) -> Ran {
    sandbox.run(&format!("hyperpctl check game.mdp -f '{formula}' {flags}"))
}

#[test]
fn json_lists_every_choice_and_text_those_that_matter() {
    let sandbox = with_game();
    let formula = "exists scheduler a. exists s. init(s) & P(F win(s)) > 1/2";
    for engine in ["auto", "naive"] {
        let output = check(&sandbox, formula, &format!("--json --stats --engine {engine}")).json(0);
        let result = &output["results"][0];
        assert_eq!(result["witness"], json!({"s": "start"}));
        assert_eq!(result["schedulers"]["a"]["start"], "bold");
        assert_eq!(result["schedulers"]["a"]["edge"], "jump");
        assert_eq!(result["schedulers"]["a"].as_object().unwrap().len(), 3);
        assert!(output["stats"]["schedulers_checked"].as_u64().unwrap() > 0);
    }

    let text = check(&sandbox, formula, "").out;
    assert_contains(
        &text,
        "scheduler a takes\n    bold in start (init)\n    jump in edge\n  s = start",
    );
    assert_contains(&text, "P(F win(s)) = 9/10");
    assert!(!text.contains("aside"), "{text}");
    assert_contains(&check(&sandbox, formula, "--brief").out, "a(aside) = ");
}

#[test]
fn only_the_leading_schedulers_have_a_witness() {
    let sandbox = with_game();
    let body = "forall s(a), t(b). init(s) & init(t) -> P(F win(s)) >= P(F win(t))";

    let best =
        check(&sandbox, &format!("exists scheduler a. forall scheduler b. {body}"), "--json");
    let result = &best.json(0)["results"][0];
    assert_eq!(result["schedulers"]["a"]["edge"], "jump");
    assert!(result["schedulers"]["b"].is_null() && result["witness"].is_null(), "{result}");

    let answered = check(&sandbox, &format!("AS b . ES a . {body}"), "--json");
    assert!(answered.json(0)["results"][0]["schedulers"].is_null());

    let both = check(&sandbox, &format!("forall scheduler a, b. {body}"), "");
    assert_eq!(both.status, 1);
    assert_contains(&both.out, "s = start (init), under a\n  t = start (init), under b");
}

#[test]
fn the_induced_chain_alone_gives_the_same_answer() {
    let sandbox = with_game();
    let body = "exists s. init(s) & P(F win(s)) = 9/10 & R{cost(s)}(C) = 10";
    for file in ["chain.dtmc", "chain.json", "chain.tra", "chain.drn"] {
        let found =
            check(&sandbox, &format!("exists scheduler a. {body}"), &format!("--induced {file}"));
        assert_eq!(found.status, 0, "{}", found.err);
        sandbox.must(&format!("hyperpctl check {file} -f '{body}'"));
    }

    let gap = "init(s) & init(t) & P(F win(s)) - P(F win(t)) = 2/5";
    let formula = format!("exists scheduler a, b. exists s(a), t(b). {gap}");
    assert_eq!(check(&sandbox, &formula, "--induced both.dtmc").status, 0);
    sandbox.must(&format!("hyperpctl check both.dtmc -f 'exists s, t. a(s) & b(t) & {gap}'"));
}

#[test]
fn without_a_witness_no_chain_is_saved() {
    let sandbox = with_game();
    let ran =
        check(&sandbox, "forall scheduler a. forall s. P(F win(s)) <= 1", "--induced none.dtmc");
    assert_eq!(ran.status, 0);
    assert_contains(&ran.err, "warning: no scheduler is a witness");
    assert!(!sandbox.path("none.dtmc").exists());
}

#[test]
fn a_file_in_no_format_is_refused_before_the_search() {
    let ran = check(&with_game(), "exists scheduler a. true", "--induced chain.txt");
    ran.refused("the extension must be");
    assert_eq!(ran.out, "");
}

#[test]
fn a_drawing_follows_the_scheduler() {
    let sandbox = with_game();
    let formula = "exists scheduler a. forall s. init(s) -> P(F win(s)) = 1/2";
    assert_eq!(check(&sandbox, formula, "--dot safe.dot").status, 0);
    let drawing = sandbox.read("safe.dot");
    assert!(drawing.contains("won") && !drawing.contains("edge\""), "{drawing}");
}

#[test]
fn faults_name_their_cause_and_their_place() {
    let sandbox = with_game();
    for (formula, cause, column) in [
        ("exists s. P(F win(s)) = 1", "`Pmin` and `Pmax`", 11),
        ("exists s. P(F win(s)) = 1", "`forall scheduler a.`", 11),
        ("exists s. R{1}(F win(s)) = 1", "`Rmin` and `Rmax`", 11),
        ("exists s. S[win(s)] = 1", "MDP", 11),
        ("P=? [ F \"win\" ]", "`Pmin=?` and `Pmax=?`", 1),
        ("AS one . A s (ome) . true", "`one`", 15),
        ("forall s(a). true", "no quantifier binds the scheduler `a`", 10),
        ("forall scheduler a, a. true", "twice", 21),
        ("forall s. exists scheduler a. true", "in front", 11),
        ("!exists scheduler a. true", "in front", 2),
        ("AS a . AS b . A s . P(F win(s)) = 1", "`s(a)`", 21),
        ("exists scheduler a. 1/2", "a formula is needed", 21),
        ("exists s, t. Pmax(F win(s) & win(t)) = 1", "`s` and `t`", 14),
        ("exists s. Pmax(F G win(s)) = 1", "one temporal operator", 11),
        ("exists s. Rmax{1}(C<=3) = 1", "one temporal operator", 11),
    ] {
        let ran = check(&sandbox, formula, "");
        ran.refused(cause);
        ran.refused(&format!(":1:{column}"));
    }
    sandbox.run("hyperpctl eval game.mdp -f 'AS a . P(F win(s))'").refused("`Pmax`");
}

#[test]
fn best_and_worst_cases_are_read_in_both_languages() {
    let sandbox = with_game();
    for formula in [
        "forall s. init(s) -> Pmax(F win(s)) = 9/10 & Pmin(F win(s)) = 0 & Pmin(G !win(s)) = 1/10",
        "forall s. init(s) -> Rmin{cost(s)}(F win(s) | @lost(s)) = 1",
        "forall scheduler a. forall s. P(F win(s)) in [Pmin(F win(s)), Pmax(F win(s))]",
        "P<=0.9 [ F \"win\" ] & !P>0 [ F \"win\" ] & P>=1 [ F true ]",
        "filter(min, Pmax=? [ F \"win\" ], \"init\") = 0.9",
        "R{\"cost\"}min=? [ F !\"init\" ] = 1 & R<=1 [ F !\"init\" ]",
    ] {
        let ran = check(&sandbox, formula, "");
        assert_eq!(ran.status, 0, "{formula}: {}{}", ran.out, ran.err);
    }
}

#[test]
fn on_a_chain_schedulers_change_nothing() {
    let sandbox = Sandbox::new();
    let formula = "ES x . ES y . E s (x) . E t . init(s) & init(t) & Pmax(F G a(s) & a(t)) = P(F G a(s) & a(t))";
    let output = sandbox.run(&format!("hyperpctl check {FIGURE} -f '{formula}' --json")).json(0);
    assert_eq!(output["results"][0]["schedulers"], json!({"x": {}, "y": {}}));
    assert_eq!(output["results"][0]["witness"].as_object().unwrap().len(), 2);

    let values = sandbox.must(&format!("hyperpctl eval {FIGURE} -f 'AS x . Pmin(F a(s))' --exact"));
    assert_contains(&values, "11/25");
}

#[test]
fn a_guard_is_vacuous_only_if_no_scheduler_meets_it() {
    let sandbox = with_game();
    let some = check(&sandbox, "AS a . A s . init(s) & P(F win(s)) = 0.9 -> !win(s)", "");
    assert_eq!(some.err, "");
    let none = check(&sandbox, "AS a . A s . init(s) & win(s) -> P(F win(s)) = 0", "");
    assert_contains(&none.err, "vacuously");
}

#[test]
fn a_search_that_meets_the_time_limit_is_unknown() {
    let mut ladder = "state 0 init\nstate 60 win\n60 -> 60 1\n".to_owned();
    for rung in 0..60 {
        for action in ["left", "right"] {
            writeln!(ladder, "{rung} [{action}] -> {} 1", rung + 1).unwrap();
        }
    }
    let sandbox = Sandbox::new();
    sandbox.write("game.mdp", &ladder);

    let formula = "forall scheduler a. forall s. P(F win(s)) = 1";
    let output = check(&sandbox, formula, "--engine naive --timeout 0.3 --json").json(3);
    assert_eq!(output["results"][0]["verdict"], "unknown");
    assert_eq!(output["results"][0]["limit"], "time");
}

#[test]
fn a_best_case_that_asks_nothing_of_a_run_has_its_plain_value() {
    let sandbox = with_game();
    let formula = "Pmax(F true) = 1 & Pmin(X false) = 0 & Rmax{2}(F true) = 0";
    for engine in ["auto", "naive"] {
        assert_eq!(check(&sandbox, formula, &format!("--engine {engine}")).status, 0);
    }
}

#[test]
fn the_induced_chain_says_which_label_a_scheduler_got_if_its_name_is_taken() {
    let sandbox = with_game();
    let formula = "exists scheduler win, b. exists s(win), t(b).
        init(s) & init(t) & P(F win(s)) = 9/10 & P(F win(t)) = 1/2";
    let warning = check(&sandbox, formula, "--induced both.json").err;
    assert_contains(&warning, "under the scheduler `win` have the label `win_`");
    assert!(!warning.contains("`b`"), "{warning}");

    let again = "forall s. init(s) & win_(s) -> P(F win(s)) = 9/10";
    sandbox.must(&format!("hyperpctl check both.json -f '{again}'"));
}

#[test]
fn a_term_over_states_ties_its_runs_to_schedulers_as_a_quantifier_does() {
    let sandbox = with_game();
    let gap = "(max s(a), t(b) where init(s) & init(t). P(F win(s)) - P(F win(t)))";
    for engine in ["auto", "naive"] {
        let status = |claim: String| {
            let formula = format!("exists scheduler a, b. (sum s. 1) = 5 & {claim}");
            check(&sandbox, &formula, &format!("--engine {engine}")).status
        };
        assert_eq!(status(format!("{gap} = 9/10")), 0);
        assert_eq!(status(format!("{gap} > 9/10")), 1);
    }
    let unscheduled = "exists scheduler a, b. (max s. P(F win(s))) > 0";
    check(&sandbox, unscheduled, "").refused("has no scheduler");
}

#[test]
fn a_scheduler_that_sees_a_part_of_the_state_goes_by_the_names_of_the_choices() {
    // The two starts list their choices in opposite orders, and their runs share no state with a choice.
    let sandbox = Sandbox::new();
    let model = "state one init h=0\n state two init h=1\n state won goal h=0\n state lost h=0
        one [left] -> won 1\n one [right] -> lost 1\n two [right] -> won 1\n two [left] -> lost 1
        won -> won 1\n lost -> lost 1";
    sandbox.write("m.mdp", model);
    for engine in ["auto", "naive"] {
        let check = |seeing: &str| {
            let formula = format!(
                "exists scheduler a seeing ({seeing}). forall s. init(s) -> P(F goal(s)) = 1"
            );
            sandbox.run(&format!("hyperpctl check m.mdp -f '{formula}' --engine {engine}"))
        };
        assert_eq!(check("h").status, 0);
        assert_eq!(check("").status, 1);
        check("gaol").refused("did you mean `goal`");
    }
}

#[test]
fn the_best_scheduler_is_listed_and_saved() {
    let sandbox = Sandbox::new();
    let model =
        "state start init\n state won goal\n start [bold] -> won 1/2\n start [bold] -> lost 1/2
        start [shy] -> won 1/3\n start [shy] -> lost 2/3\n won -> won 1\n lost -> lost 1";
    sandbox.write("m.mdp", model);
    let chance = "max s where init(s). P(F goal(s))";
    let command = format!("hyperpctl check m.mdp -f 'min scheduler a. {chance}' --exact --json");
    let result = &sandbox.run(&format!("{command} --induced left.dtmc")).json(0)["results"][0];
    assert_eq!(result["rows"][0]["value"], "1/3");
    assert_eq!(result["schedulers"]["a"]["start"], "shy");

    let tiny =
        sandbox.must(&format!("hyperpctl check m.mdp -f 'max scheduler a. 1e-20 * ({chance})'"));
    assert!(tiny.starts_with("5e-21: "), "{tiny}");

    // On a chain there is one scheduler, and `scheduler` is still a name.
    for front in ["max scheduler a.", "max scheduler where true."] {
        let table =
            sandbox.must(&format!("hyperpctl eval left.dtmc -f '{front} {chance}' --exact --csv"));
        assert_eq!(table, "value\n1/3\n");
    }
    for (formula, cause) in [
        ("max scheduler a. P(F goal(s))".to_owned(), "free"),
        (format!("1 + max scheduler a. {chance}"), "in front of the whole term"),
        (format!("max scheduler a. exists scheduler b. {chance}"), "no other scheduler quantifier"),
    ] {
        sandbox.run(&format!("hyperpctl check m.mdp -f '{formula}'")).refused(cause);
    }
}
