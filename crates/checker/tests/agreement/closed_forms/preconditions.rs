//! A reduction applies where its precondition holds, and not to a case that only just misses it.

use hyperpctl::{Limit, Verdict};

use super::{assert_encloses, check, number};
use crate::settings::{options, splitting};

/// A run from `even` or `twin` ends in each step with probability 1/2. One from `fast` is quicker by 1e-30.
const RACERS: &str = "state end end
    even -> end 1/2\n even -> even 1/2\n twin -> end 1/2\n twin -> twin 1/2\n end -> end 1
    fast -> end 0.500000000000000000000000000001\n fast -> fast 0.499999999999999999999999999999";

/// Compares the races of `s` and of `u` against `t`, and then those of `t` against them.
fn comparisons_of_races(start_of_u: &str) -> [String; 2] {
    let guard = format!("forall s, t, u. @even(s) & @even(t) & @{start_of_u}(u)");
    [
        format!("{guard} -> P(!end(t) U end(s)) = P(!end(t) U end(u))"),
        format!("{guard} -> P(!end(s) U end(t)) = P(!end(u) U end(t))"),
    ]
}

#[test]
fn races_cancel_only_if_all_their_starts_are_bisimilar() {
    for (start, expected) in [("twin", Verdict::True), ("fast", Verdict::False)] {
        for formula in comparisons_of_races(start) {
            let (verdict, stats) = check(RACERS, &formula, splitting());
            assert_eq!(verdict, expected, "{formula}");
            assert_eq!(stats.series_sums, 2, "{formula}");
            assert_eq!(stats.structural_comparisons > 0, start == "twin", "{formula}");
        }
    }
}

/// Under `abs` the races are no plain sum, so they cancel only as what stands in for their product.
#[test]
fn races_whose_product_does_not_fit_cancel_only_if_their_starts_are_bisimilar() {
    let verdict = |start: &str| {
        let mut options = splitting();
        options.thresholds.product_bytes = 0.0;
        let formula = format!(
            "forall s, t, u. (@even(s) | @{start}(s)) & @even(t) & (@even(u) | @{start}(u)) ->
                abs(P(!end(t) U end(s)) - P(!end(t) U end(u))) = 0"
        );
        check(RACERS, &formula, options).0
    };
    assert_eq!(verdict("twin"), Verdict::True);
    assert!(matches!(verdict("fast"), Verdict::Unknown(Limit::Memory(_))));
}

/// The second race is also lost with probability 1e-30, if `t` slips in the first step.
#[test]
fn different_races_from_the_same_starts_do_not_cancel() {
    let model = "state end end\n state slip slip\n end -> end 1\n slip -> wait 1
        wait -> wait 1/2\n wait -> end 1/2
        start -> slip 1e-30\n start -> wait 0.999999999999999999999999999999";
    let formula = "forall s, t. @start(s) & @start(t) ->
        P(!end(t) U end(s)) > P(!end(t) & !slip(t) U end(s))";
    let (verdict, stats) = check(model, formula, splitting());
    assert_eq!((verdict, stats.series_sums), (Verdict::True, 2));
}

/// A run counts `x` up to 3. It takes its first step with probability 1/2, and the others surely.
const COUNTER: &str = "state c0 x=0\n state c1 x=1\n state c2 x=2\n state c3 x=3
    c0 -> c0 1/2\n c0 -> c1 1/2\n c1 -> c2 1\n c2 -> c3 1\n c3 -> c3 1";

/// Asserts the value of a `term` over two runs of the counter, and whether it came from a series.
#[track_caller]
fn assert_on_counters(term: &str, expected: &str, is_series: bool) {
    let stats = assert_encloses(COUNTER, term, "@c0(s) & @c0(t)", &number(expected), splitting());
    assert_eq!(stats.series_sums > 0, is_series, "{term}");
}

/// The later run leaves 0 after 8/3 steps on average. Both leave together with probability 1/3, and
/// otherwise each is first as often as the other.
#[test]
fn a_duration_is_a_series_only_if_its_goal_stays_true() {
    assert_on_counters("R{1}(F x(s) >= 1 & x(t) >= 1)", "8/3", true);
    assert_on_counters("R{1}(F x(s) = 3 & x(t) = 3)", "14/3", true);

    // A run leaves `x = 1` again. The goal comes two steps early if they left together: 14/3 - 2/3.
    assert_on_counters("R{1}(F x(s) = x(t) & (x(s) = 1 | x(s) = 3))", "4", false);

    // No run leaves `x >= 1`, but `s` spoils the goal by entering it. The goal comes when `t` leaves 0
    // if it is first, and otherwise two steps later: 2 + 4/3.
    assert_on_counters("R{1}(F x(s) = 0 & x(t) >= 1 | x(t) = 3)", "10/3", false);
}

#[test]
fn a_duration_is_a_series_only_if_each_step_costs_the_same() {
    assert_on_counters("R{2}(F x(s) >= 1 | x(t) >= 1)", "8/3", true);
    assert_on_counters("R{2 - x(s)}(F x(s) >= 2)", "5", false);
    // Beside 8/3 steps, `s` spends one at `x = 1` if it is first.
    assert_on_counters("R{x(s) = 1 ? 2 : 1}(F x(s) >= 1 & x(t) >= 1)", "3", false);
}

/// The until holds at step n if `t` has waited until n - 1, and `s` has left by n.
#[test]
fn a_race_is_a_series_only_if_its_goal_counts_from_the_first_step() {
    assert_on_counters("P(x(t) = 0 U<=2 x(s) >= 1)", "5/8", true);
    assert_on_counters("P(x(t) = 0 U[2,2] x(s) >= 1)", "3/8", false);
}

/// A run leaves `x = 1` again, and stays at `x >= 1` and at `x = 3`.
#[test]
fn a_goal_splits_by_run_only_at_a_single_step_or_if_it_stays_true() {
    for (term, expected, is_split) in [
        ("P(F=1 x(s) = 1 & x(t) = 1)", "1/4", true),
        ("P(F<=2 x(s) >= 1 & x(t) >= 1)", "9/16", true),
        ("P(F<=2 x(s) = 1 & x(t) = 1)", "5/16", false),
        ("P((F x(s) = 3 & x(t) >= 1) | (F x(s) = 3 & x(t) = 3))", "1", true),
        ("P((F x(s) = 2 & x(t) = 1) | (F x(s) = 1 & x(t) = 2))", "1/3", false),
    ] {
        let stats =
            assert_encloses(COUNTER, term, "@c0(s) & @c0(t)", &number(expected), splitting());
        assert_eq!(stats.split_terms > 0, is_split, "{term}");
    }
}

/// Every run from `sure` ends in its first step. One from `nearly` misses both ends with probability 1e-30.
#[test]
fn a_sum_of_untils_is_strictly_between_its_payoffs_only_without_a_step_bound() {
    let model = "sure -> a 1/3\n sure -> b 2/3\n a -> a 1\n b -> b 1\n missed -> missed 1
        nearly -> missed 1e-30\n nearly -> sure 0.999999999999999999999999999999";

    let unbounded = "forall s. @nearly(s) -> P(F @a(s)) + P(F @b(s)) < 1";
    let (verdict, stats) = check(model, unbounded, options(|_| {}));
    assert_eq!((verdict, stats.linear_ties, stats.exact_comparisons), (Verdict::True, 1, 0));

    let bounded = "forall s. @sure(s) -> P(F<=2 @a(s)) + P(F<=2 @b(s)) = 1";
    assert_eq!(check(model, bounded, options(|_| {})).0, Verdict::True);
}

/// A run reaches `near` in one step. It reaches `far` with it, but for a detour of probability 1e-30.
const DETOUR: &str = "state start\n state aside near\n state end near far
    start -> aside 1e-30\n start -> end 0.999999999999999999999999999999
    aside -> end 1\n end -> end 1";

#[test]
fn rewards_are_combined_only_over_the_same_steps() {
    let verdict_and_ties = |claim: &str| {
        let (verdict, stats) =
            check(DETOUR, &format!("forall s. @start(s) -> {claim}"), options(|_| {}));
        (verdict, stats.linear_ties)
    };
    let same_goal = "R{1}(F far(s)) = R{near(s)}(F far(s)) + R{!near(s)}(F far(s))";
    assert_eq!(verdict_and_ties(same_goal), (Verdict::True, 1));

    for claim in [
        "R{1}(F far(s)) > R{1}(F near(s))",
        "R{1}(F near(s)) < R{near(s)}(F far(s)) + R{!near(s)}(F far(s))",
        "R{!far(s)}(C<=2) > R{!far(s)}(C<=1)",
        "R{far(s)}(I=2) > R{far(s)}(I=1)",
        "R{far(s)}(S) > R{far(s)}(I=1)",
        "R{!far(s)}(C) > R{!far(s)}(F near(s))",
    ] {
        assert_eq!(verdict_and_ties(claim), (Verdict::True, 0), "{claim}");
    }
}

#[test]
fn a_sum_of_rewards_has_a_value_only_if_its_reward_and_its_steps_are_constant() {
    for (claim, linear_ties) in [
        ("2 * R{far(s)}(C<=3) + R{far(s) ? 0 : 2}(C<=3) = 6", 1),
        ("R{far(s)}(I=1) + R{!far(s)}(I=1) = 1", 1),
        ("R{near(s)}(I=1) > R{far(s)}(I=1)", 0),
        ("R{near(s)}(F far(s)) + R{!near(s)}(F far(s)) > 1", 0),
    ] {
        let formula = format!("forall s. @start(s) -> {claim}");
        let (verdict, stats) = check(DETOUR, &formula, options(|_| {}));
        assert_eq!((verdict, stats.linear_ties), (Verdict::True, linear_ties), "{claim}");
    }
}
