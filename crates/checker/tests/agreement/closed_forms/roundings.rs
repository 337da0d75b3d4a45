//! Bounds hold where hundreds of roundings all err to the same side.

use hyperpctl::{BuiltIn, Reduction, Verdict};
use hyperpctl_number::Rational;

use super::gambles::{Gamble, barely_rounding_to};
use super::{assert_encloses, check, methods, number};
use crate::settings::{options, splitting};

const NEARLY_ONE: f64 = 1.0 - 1.0 / 1024.0;

/// Added to 1/2 in doubles, the first of these is lost, and the second is almost doubled.
fn crumbs() -> [Rational; 2] {
    let step = Rational::try_from(0.5f64.next_up() - 0.5).unwrap();
    ["31/64", "33/64"].map(|share| &step * number(share))
}

/// Long products whose factors are rounded, and long sums whose additions are. All of those go up
/// in one gamble, and down in the other.
fn acyclic_gambles() -> Vec<Gamble> {
    let half = number("1/2");
    let lines = barely_rounding_to(NEARLY_ONE).map(|onward| Gamble::line(300, &onward));
    let fans = crumbs().map(|crumb| Gamble::fan(&half, 300, &crumb));
    lines.into_iter().chain(fans).collect()
}

/// The probability of leaving the loop is a long sum, whose additions all go down or all go up.
fn leaking_loops() -> [Gamble; 2] {
    crumbs().map(|crumb| Gamble::leaking_loop(300, &crumb))
}

/// In doubles, each round of these gambles is fair. In truth it leans to one side.
fn leaning_gambles(rounds: usize, length: usize, onward: f64) -> [Gamble; 2] {
    let [below, above] = barely_rounding_to(onward);
    [
        Gamble::restarts(rounds, length, &below, &above),
        Gamble::restarts(rounds, length, &above, &below),
    ]
}

#[test]
fn a_series_counts_the_roundings_of_every_step() {
    acyclic_gambles().iter().for_each(methods::by_series);
}

/// No run may be lost before the first is paid, which takes each of them 100 steps.
#[test]
fn a_series_counts_the_roundings_of_every_run() {
    let runs = 24;
    let for_each_run = |formula: &str| {
        let conjuncts: Vec<_> = (0..runs).map(|run| format!("{formula}(s{run})")).collect();
        conjuncts.join(" & ")
    };
    let term = format!("P({} U @paid(s0))", for_each_run("!@lost"));

    for onward in barely_rounding_to(NEARLY_ONE) {
        let line = Gamble::line(100, &onward);
        // The other runs may be lost in the last step.
        let expected = &line.value * onward.pow(99 * (runs - 1));
        let stats =
            assert_encloses(&line.text, &term, &for_each_run("@start"), &expected, splitting());
        assert_eq!(stats.series_sums, 1);
    }
}

/// Each run waits with probability q, so the first ends after 1 / (1 - q²) steps on average.
#[test]
fn the_series_of_a_duration_counts_its_roundings_and_its_rest() {
    for stay in barely_rounding_to(1.0 - 1.0 / 256.0) {
        let model =
            format!("wait -> wait {stay}\n wait -> end {}\n end -> end 1", Rational::ONE - &stay);
        let expected = Rational::from(3) / (Rational::ONE - stay.pow(2));
        let term = "R{3}(F @end(s) | @end(t))";
        let stats = assert_encloses(&model, term, "@wait(s) & @wait(t)", &expected, splitting());
        assert_eq!(stats.series_sums, 1);
    }
}

#[test]
fn a_family_of_outcomes_counts_the_roundings_of_every_step() {
    acyclic_gambles().iter().for_each(methods::by_family_of_outcomes);
}

/// An SCC of 47 states is about the largest that a family takes.
#[test]
fn a_family_of_outcomes_counts_the_roundings_of_its_eliminations() {
    leaning_gambles(12, 23, 0.5).iter().for_each(methods::by_family_of_outcomes);
    leaking_loops().iter().for_each(methods::by_family_of_outcomes);
}

#[test]
fn stiff_elimination_counts_the_roundings_of_every_row() {
    leaning_gambles(1, 400, 0.5).iter().for_each(methods::by_stiff_elimination);
}

#[test]
fn a_state_on_no_cycle_counts_its_roundings() {
    acyclic_gambles().iter().for_each(methods::by_one_scc_after_another);
    leaking_loops().iter().for_each(methods::by_one_scc_after_another);
}

/// The exit is about 1e-60, and has far more roundings behind it than the SCC adds.
#[test]
fn an_scc_inherits_the_errors_of_its_exits() {
    for onward in barely_rounding_to(0.5) {
        let line = Gamble::line(200, &onward);
        methods::by_one_scc_after_another(&line.after_cycle(1, &number("1e-6")));
        methods::by_one_scc_after_another(&line.after_cycle(2, &number("1/2")));
        methods::by_stiff_elimination(&line.after_cycle(2, &number("1e-30")));
    }
}

#[test]
fn a_certificate_counts_the_roundings_of_every_row() {
    acyclic_gambles().iter().for_each(methods::by_each_solver);
}

/// In doubles these systems have exact solutions, which are tiny or large. The loop magnifies the
/// rounding of its probability a thousand times.
#[test]
fn a_certificate_does_not_take_a_residual_of_zero_at_its_word() {
    for stay in barely_rounding_to(NEARLY_ONE) {
        let gamble = Gamble::single_loop(&number("1/2").pow(100), &stay);
        methods::by_each_solver(&gamble);

        let steps = Rational::ONE / (Rational::ONE - stay);
        let factorising = options(|options| options.solver = Some(BuiltIn::SparseLu.into()));
        let term = "R{1}(F !@start(s))";
        let stats = assert_encloses(&gamble.text, term, "@start(s)", &steps, factorising);
        assert_eq!(stats.terms[0].systems, 1);
        // The rounding is about 5e-17, and its effect 1024² times that.
        assert!((5e-11..1e-6).contains(&stats.error_bound()), "{stats:?}");
    }
}

/// A run takes about 1e9 steps to leave the cycle, and so many times the residual is the error.
#[test]
fn more_digits_never_part_a_tie_on_a_cycle_that_is_seldom_left() {
    let model = "a -> won 1e-9\n a -> lost 2e-9\n a -> b 0.999999997
        b -> won 2e-9\n b -> lost 4e-9\n b -> a 0.999999994\n won -> won 1\n lost -> lost 1";
    let verdict_and_digits = |claim: &str| {
        let options = options(|options| {
            options.thresholds.eliminated_unknowns = 0;
            options.disabled.push(Reduction::Fractions);
        });
        let (verdict, stats) = check(model, &format!("forall s. @a(s) -> {claim}"), options);
        (verdict, stats.digit_comparisons)
    };
    assert_eq!(verdict_and_digits("P(F @won(s)) = 1/3"), (Verdict::True, 0));
    assert_eq!(verdict_and_digits("P(F @won(s)) < 1/3 + 1e-40"), (Verdict::True, 1));
}

#[test]
fn a_step_bound_counts_its_roundings() {
    acyclic_gambles().iter().for_each(methods::by_steps);
}

#[test]
fn best_and_worst_cases_count_their_roundings() {
    acyclic_gambles().iter().for_each(methods::by_best_and_worst_case);
    leaning_gambles(1, 100, NEARLY_ONE).iter().for_each(methods::by_best_and_worst_case);
}
