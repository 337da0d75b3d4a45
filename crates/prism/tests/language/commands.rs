//! Commands, their probabilities, and the initial states.

use hyperpctl_model::{MarkovModel, Rules};

use crate::reading::{assert_says, first_step, notices, read, read_with, refusal, valuation};

/// A program whose second line is `command`.
fn with_command(command: &str) -> String {
    format!("dtmc module m x : [0..2];\n{command}\n[] x>0 -> true; endmodule")
}

#[test]
fn an_init_block_over_wide_ranges_gives_its_states() {
    let model = read(
        "dtmc global g : [0..4000000000000];
         module m x : [-5..900]; y : [-5..900]; z : [0..4000000000000]; endmodule
         init g=7 & z=0 & (x=-5 & y=2 | x=3 & y>899) endinit",
    );
    assert_eq!(model.chain().states(), 2);
    assert_eq!(valuation(&model, 0), "7,-5,2,0");
    assert_eq!(valuation(&model, 1), "7,3,900,0");
    assert_eq!(model.labels_of(1).collect::<Vec<_>>(), ["init", "deadlock"]);
}

#[test]
fn faults_name_their_cause_line_and_state() {
    for (command, cause) in [
        ("[] true -> (x'=x+1);", "sets `x` to 3, out of its range [0..2], in state (x=2)"),
        ("[] true -> 0.5:(x'=1) + 0.4:true;", "sum to 0.9, not 1; the option `normalise`"),
        ("[] true -> 1.5:(x'=1) + -0.5:true;", "negative"),
        ("[] true -> 0.5:(x'=1) + [0.4,0.6]:true;", "interval"),
        ("[] floor(1/x) > 0 -> true;", "division by zero gave none, in state (x=0)"),
        ("[] true -> (x'=1/x > 0 ? 1 : 2);", "division by zero, in state (x=0)"),
        ("[] true -> 1/x:true;", "division by zero, in state (x=0)"),
        ("[] pow(x+2, 70) > 0 -> true;", "overflow"),
        ("[] x -> true;", "type error"),
        ("[] true -> (x'=x/1);", "type error"),
        ("[] true -> (x'=1) & (x'=2);", "twice"),
        ("[] xx=0 -> true;", "did you mean `x`"),
        ("[] true -> (x'=1) endmodule", "expected `;`"),
    ] {
        let message = refusal(&with_command(command));
        assert!(message.starts_with("m.pm:2:"), "{message}");
        assert_says(&message, cause);
    }
}

#[test]
fn normalising_reads_counts_but_no_zero_sum() {
    let mut rules = Rules::default();
    rules.normalise = true;

    let model = read_with(&with_command("[] x=0 -> 3:(x'=1) + 1:(x'=2);"), &[], rules).unwrap();
    assert_eq!(first_step(&model), "1:3/4 2:1/4");
    assert_eq!(notices(&model), "");

    let error = read_with(&with_command("[] x=0 -> 0:(x'=1);"), &[], rules).unwrap_err();
    assert_says(&error.to_string(), "sum to 0");
}

#[test]
fn long_decimals_and_rescaled_commands_look_rounded() {
    for (probabilities, looks_rounded) in [
        (["1/3", "2/3"], false),
        (["0.33333", "0.66667"], false),
        (["0.333333", "0.666667"], true),
        (["0.33333", "0.66666"], true),
    ] {
        let [first, second] = probabilities;
        let model = read(&with_command(&format!("[] x=0 -> {first}:(x'=1) + {second}:(x'=2);")));
        assert_eq!(model.looks_rounded(), looks_rounded, "{probabilities:?}");
    }
}

#[test]
fn continuous_time_is_refused_and_an_mdp_without_a_choice_is_a_chain() {
    assert_says(&refusal("ctmc module m endmodule"), "CTMC");
    assert!(read("mdp module m [] true -> true; endmodule").choices().is_none());
}

#[test]
fn states_are_numbered_alike_however_many_bits_they_take() {
    // A product of two cycles, and of a coin that is tossed at each step.
    let program = |high: &str| {
        format!(
            "dtmc
             module a x : [0..{high}]; [go] true -> 1/3 : (x'=mod(x+1, 20)) + 2/3 : true; endmodule
             module b y : [0..{high}]; [go] true -> (y'=mod(y+1, 21)); endmodule
             module c z : bool; [go] true -> 1/(2+x+y) : (z'=true) + 1-1/(2+x+y) : (z'=false);
             endmodule"
        )
    };
    let listing = |model: &MarkovModel| {
        let chain = model.chain();
        let entries = chain.entries();
        entries
            .map(|(from, to, weight)| (from, to, chain.exact(weight).clone()))
            .collect::<Vec<_>>()
    };

    let narrow = read(&program("20"));
    assert_eq!(narrow.chain().states(), 20 * 21 * 2);
    let first_states: Vec<String> = (1..5).map(|state| valuation(&narrow, state)).collect();
    assert_eq!(first_states, ["1,1,true", "1,1,false", "0,1,true", "0,1,false"]);

    for high in ["1000000", "1000000000000"] {
        assert_eq!(listing(&read(&program(high))), listing(&narrow), "{high}");
    }
}

#[test]
fn a_guard_that_bounds_a_variable_holds_just_within_the_bound() {
    let cases = [("<", "-2"), ("<=", "-2 -1"), (">=", "-1 0"), (">", "0"), ("!=", "-2 0")];
    for (relation, expected) in cases {
        let model = read(&format!(
            "dtmc module m x : [-2..0]; [] x {relation} -1 -> true; endmodule init true endinit"
        ));
        let deadlocks = model.labels().iter().find(|label| label.name == "deadlock").unwrap();
        let enabled = (0..3).filter(|state| !deadlocks.states.contains(state));
        let values: Vec<_> = enabled.map(|state| valuation(&model, state)).collect();
        assert_eq!(values.join(" "), expected, "x {relation} -1");
    }
}

#[test]
fn in_a_guard_a_division_by_zero_is_infinite_or_compares_with_nothing() {
    for (guard, holds) in [
        ("3/x > 1e300", true),
        ("-3/x < -1e300", true),
        ("3/x < 4", false),
        ("1/x = 2/0", true),
        ("5/(1/x) = 0", true),
        ("min(1/x, 7) = 7 & max(-1/x, 7) = 7", true),
        ("x/x < 1 | x/x <= 1 | x/x = 1 | x/x >= 1 | x/x > 1 | x/x = x/x", false),
        ("x/x != 1", true),
        ("1/x - 1/x >= 0 | 0 * (1/x) <= 0 | max(x/x, 1) >= 1", false),
    ] {
        let model = read(&with_command(&format!("[] x=0 & ({guard}) -> (x'=1);")));
        assert_eq!(first_step(&model), if holds { "1:1" } else { "0:1" }, "{guard}");
    }
}
