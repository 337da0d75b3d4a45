//! The search over schedulers on models whose components are large. The counts show that bounds, and
//! not trying schedulers, give the verdicts.

use std::fmt::Write;

use hyperpctl::{Checker, Model, Options, Properties, Property, Verdict};

/// The verdict, and the number of nodes that the search took for it.
fn check(model: &str, formula: &str) -> (Verdict, u64) {
    let model = Model::parse(model).unwrap();
    let mut checker = Checker::owning(model, Properties::default(), Options::default()).unwrap();
    let outcome = checker.check(&Property::parse(formula).unwrap()).unwrap();
    (outcome.verdict, checker.stats().scheduler_nodes)
}

/// A gambler with `stake` of twice as much plays a fair game or an unfair one. The state with x coins
/// is named so that neighbours are `stride` apart in the model's order.
fn gambler(stake: usize, stride: usize) -> String {
    let end = 2 * stake;
    let mut text = String::new();
    for coins in (0..stride).flat_map(|first| (first..=end).step_by(stride)) {
        let label = if coins == stake {
            "init"
        } else if coins == end {
            "rich"
        } else {
            ""
        };
        writeln!(text, "state c{coins} {label}").unwrap();
    }
    writeln!(text, "c0 -> c0 1\nc{end} -> c{end} 1").unwrap();
    for coins in 1..end {
        for (game, win, lose) in [("fair", "1/2", "1/2"), ("unfair", "499/1000", "501/1000")] {
            writeln!(
                text,
                "c{coins} [{game}] -> c{} {win}\nc{coins} [{game}] -> c{} {lose}",
                coins + 1,
                coins - 1
            )
            .unwrap();
        }
    }
    text
}

#[test]
fn a_slowly_mixing_component_is_bounded_at_the_root() {
    for (stake, stride) in [(2000, 1), (200, 2)] {
        let model = gambler(stake, stride);
        let at_most = |bound| {
            check(
                &model,
                &format!("forall scheduler a. forall s. init(s) -> P(F rich(s)) <= {bound}"),
            )
        };
        assert_eq!(at_most("0.501"), (Verdict::True, 1));
        assert_eq!(at_most("0.499"), (Verdict::False, 2));
    }
}

/// A run goes round a ring, which it can leave only at state 0, and win half the time.
#[test]
fn a_long_end_component_is_steered_to_its_exit() {
    let mut model =
        "state r1 init\nstate won goal\nr0 [leave] -> won 1/2\nr0 [leave] -> lost 1/2\n".to_owned();
    for state in 0..20_000 {
        writeln!(
            model,
            "r{state} [stay] -> r{state} 1\nr{state} [go] -> r{} 1",
            (state + 1) % 20_000
        )
        .unwrap();
    }
    let above = |bound| {
        check(&model, &format!("exists scheduler a. exists s. init(s) & P(F goal(s)) > {bound}"))
    };
    assert_eq!(above("0.4"), (Verdict::True, 2));
    assert_eq!(above("1/2"), (Verdict::False, 1));
}

/// A run scatters over 600 states, and leaves them for the goal in a step with probability 1/2 or 1/4.
#[test]
fn a_well_connected_component_is_bounded_by_sweeps() {
    let mut model = "state r0 init\nstate out goal\n".to_owned();
    for state in 0..601 {
        for (pace, leave, each) in [("quick", "1/2", "1/4"), ("slow", "1/4", "3/8")] {
            writeln!(model, "r{state} [{pace}] -> out {leave}").unwrap();
            for next in [7 * state + 1, 300 * state + 5] {
                writeln!(model, "r{state} [{pace}] -> r{} {each}", next % 601).unwrap();
            }
        }
    }
    let formula = "forall scheduler a. forall s. init(s) -> R{1}(F goal(s)) in [1.999, 4.001]";
    assert_eq!(check(&model, formula), (Verdict::True, 2));
}
