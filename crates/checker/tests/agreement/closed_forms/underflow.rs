//! Bounds hold where probabilities, or their products, are below the range of doubles.

use hyperpctl::{Reduction, Verdict};

use super::gambles::Gamble;
use super::{assert_encloses, check, methods, number};
use crate::settings::{options, splitting};

/// The least positive double is about 4.9e-324. So 2e-324 is rounded to 0, and 3e-324 up to that.
fn acyclic_gambles() -> Vec<Gamble> {
    let lines = [(1, "1e-400"), (1, "3e-324"), (4, "1e-100"), (2, "1e-160"), (31, "1e-10")]
        .map(|(length, onward)| Gamble::line(length, &number(onward)));
    let fans = ["2e-324", "3e-324"].map(|each| Gamble::fan(&number(each), 100, &number(each)));
    lines.into_iter().chain(fans).collect()
}

/// An attempt all but never succeeds. The value is a quotient of two such probabilities, so it may
/// be large, or itself out of range.
fn stiff_gambles() -> Vec<Gamble> {
    let cases = [
        (1, "1e-400", "3e-400"),
        (1, "1e-320", "3.3e-320"),
        (4, "1e-100", "2e-100"),
        (2, "1e-160", "1.7e-160"),
        (1, "1e-400", "1e-90"),
        (1, "1e-400", "1e-40"),
    ];
    let gamble =
        |(length, to_win, to_lose)| Gamble::restarts(1, length, &number(to_win), &number(to_lose));
    let long_fraction = number("2/3").pow(2000);
    let with_long_fraction = Gamble::restarts(1, 1, &long_fraction, &number("1e-352"));
    cases.map(gamble).into_iter().chain([with_long_fraction]).collect()
}

#[test]
fn a_series_counts_what_underflows() {
    acyclic_gambles().iter().for_each(methods::by_series);
}

/// The race is decided in one step, so its series has no rest that could hide the rounding.
#[test]
fn a_series_counts_what_underflow_rounds_up() {
    let tiny = number("3e-324");
    let model = format!(
        "start -> won {tiny}\n start -> lost {}\n won -> won 1\n lost -> lost 1",
        number("1") - &tiny
    );
    let term = "P(@start(t) U @won(s))";
    let stats = assert_encloses(&model, term, "@start(s) & @start(t)", &tiny, splitting());
    assert_eq!(stats.series_sums, 1);
}

/// With probability 1e-400 a run is trapped for 1e500 steps, and all others end at once.
#[test]
fn the_series_of_a_duration_does_not_end_where_its_terms_underflow() {
    let model = format!(
        "start -> trap 1e-400\n start -> end {}\n trap -> end 1e-500\n trap -> trap {}\n end -> end 1",
        number("1") - number("1e-400"),
        number("1") - number("1e-500"),
    );
    let formula = "forall s, t. @start(s) & @start(t) -> R{1}(F @end(s) & @end(t)) > 1e100";
    assert_eq!(check(&model, formula, splitting()).0, Verdict::True);
}

#[test]
fn a_family_of_outcomes_counts_what_underflows() {
    acyclic_gambles().iter().for_each(methods::by_family_of_outcomes);
}

#[test]
fn a_family_of_outcomes_loses_no_exit_of_a_cycle_to_underflow() {
    stiff_gambles().iter().for_each(methods::by_family_of_outcomes);
}

#[test]
fn stiff_elimination_counts_what_underflows() {
    stiff_gambles().iter().for_each(methods::by_stiff_elimination);
}

/// A run earns 2e-400 at each of its 1e400 visits to `start`, and half of the runs earn 1 more.
#[test]
fn stiff_elimination_does_not_magnify_a_reward_that_has_underflowed() {
    let gamble = Gamble::restarts(1, 1, &number("1e-400"), &number("1e-400"));
    let term = "R{(@start(s) ? 2e-400 : 0) + (@paid(s) ? 1 : 0)}(C)";
    assert_encloses(&gamble.text, term, "@start(s)", &number("5/2"), options(|_| {}));
}

/// A run that enters the gamble is at its `start` 1e200 times.
#[test]
fn a_probability_that_underflows_still_leads_to_a_vast_value() {
    let gamble = Gamble::restarts(1, 1, &number("1e-200"), &number("1e-200"));
    let rest = number("1") - number("1e-400");
    let model =
        format!("{}state first out=0\n first -> start 1e-400\n first -> lost {rest}", gamble.text);
    assert_encloses(&model, "R{@start(s)}(C)", "@first(s)", &number("1e-200"), options(|_| {}));
}

#[test]
fn a_linear_system_counts_what_underflows() {
    acyclic_gambles().iter().for_each(methods::by_one_scc_after_another);
    acyclic_gambles().iter().for_each(methods::by_each_solver);
}

#[test]
fn a_system_that_no_method_in_doubles_solves_may_have_any_value() {
    for (to_win, to_lose, value) in [("1e-400", "99e-400", "0.01"), ("99e-400", "1e-400", "0.99")] {
        let gamble = Gamble::restarts(1, 1, &number(to_win), &number(to_lose));
        let formula = format!("forall s. @start(s) -> P(F @won(s)) = {value}");
        let options = options(|options| options.disabled.push(Reduction::Stiff));
        assert_eq!(check(&gamble.text, &formula, options).0, Verdict::True);
    }
}

#[test]
fn a_step_bound_counts_what_underflows() {
    acyclic_gambles().iter().for_each(methods::by_steps);
}

#[test]
fn best_and_worst_cases_count_what_underflows() {
    acyclic_gambles().iter().for_each(methods::by_best_and_worst_case);
    stiff_gambles().iter().for_each(methods::by_best_and_worst_case);
}

/// Both sides are multiples of 3^-1000000000, so only the factors decide. The first 45 digits of e are
/// 2.71828182845904523536028747135266249775724709.
#[test]
fn a_far_bound_keeps_the_sign_and_the_digits_of_an_irrational_factor() {
    let model = "stay -> stay 1/3\n stay -> gone 2/3\n gone -> gone 1";
    for (left, right) in [
        ("2.7182818284590452353602", "exp(1)"),
        ("exp(1)", "2.7182818284590452353603"),
        ("7.75724709e-36", "(exp(1) - 2.71828182845904523536028747135266249)"),
        ("ln(1/2)", "-0.69"),
        ("-0.7", "ln(1/2)"),
    ] {
        let tiny = "P(G<=1e9 @stay(s))";
        let formula = format!("forall s. @stay(s) -> {left} * {tiny} < {right} * {tiny}");
        assert_eq!(check(model, &formula, options(|_| {})).0, Verdict::True, "{formula}");
    }
}
