//! Questions about more runs than any product could hold. The expected values come from arithmetic.

use std::fmt::Write;

use hyperpctl::{Checker, Limit, Model, Options, Properties, Property, Reduction, Stats, Verdict};

/// A ring of 101 states that do not lump. In each step a run leaves it with probability 1/10: from
/// state i for `good` with the share (i + 1)/102 of that, and otherwise for `bad`.
fn leaking_ring() -> Model {
    let mut text = "state g good done x=-1\nstate b bad done x=-2\ng -> g 1\nb -> b 1\n".to_owned();
    for x in 0..101 {
        writeln!(text, "state r{x} x={x}\nr{x} -> g {}/1020\nr{x} -> b {}/1020", x + 1, 101 - x)
            .unwrap();
        writeln!(text, "r{x} -> r{} 1/2\nr{x} -> r{} 2/5", (x + 1) % 101, (3 * x + 2) % 101)
            .unwrap();
    }
    Model::parse(&text).unwrap()
}

/// `part` of each run from `first` to 11, joined by a `connective`.
fn each(first: usize, part: impl Fn(&str) -> String, connective: &str) -> String {
    let parts: Vec<String> = (first..12).map(|run| part(&format!("s{run}"))).collect();
    parts.join(connective)
}

/// The verdict on a `body` over the runs `s0` to `s11`, which start in the ring's first states.
fn check(body: &str, disabled: &[Reduction]) -> (Verdict, Stats) {
    let variables = each(0, str::to_owned, ", ");
    let starts = each(0, |run| format!("x({run}) = {}", &run[1..]), " & ");
    let property = Property::parse(&format!("forall {variables}. {starts} -> {body}")).unwrap();
    let mut options = Options::default();
    options.disabled = disabled.to_vec();
    options.thresholds.product_bytes = 1e7;
    let mut checker = Checker::owning(leaking_ring(), Properties::default(), options).unwrap();
    (checker.check(&property).unwrap().verdict, checker.stats())
}

fn assert_tie_without_fractions(left: &str, right: &str) {
    let (verdict, stats) = check(&format!("{left} = {right}"), &[]);
    assert_eq!((verdict, stats.exact_comparisons), (Verdict::True, 0), "{left}");
    assert_eq!(check(&format!("{left} = {right} - 1e-40"), &[]).0, Verdict::False, "{left}");
}

#[test]
fn runs_that_end_for_good_are_independent() {
    let joint = format!("P(F {})", each(0, |run| format!("good({run})"), " & "));
    assert_tie_without_fractions(&joint, &each(0, |run| format!("P(F good({run}))"), " * "));
    let (verdict, _) = check(&format!("{joint} < 1/2"), &[Reduction::Split]);
    assert!(matches!(verdict, Verdict::Unknown(Limit::Memory(_))), "{verdict:?}");
}

#[test]
fn some_run_succeeds_unless_all_fail() {
    let some = format!("P(F {})", each(0, |run| format!("good({run})"), " | "));
    let none = each(0, |run| format!("(1 - P(F good({run})))"), " * ");
    assert_tie_without_fractions(&some, &format!("1 - {none}"));
}

#[test]
fn a_conjunction_of_one_run_paths_is_a_product() {
    let joint = format!("P({})", each(0, |run| format!("(F<=30 good({run}))"), " & "));
    assert_tie_without_fractions(&joint, &each(0, |run| format!("P(F<=30 good({run}))"), " * "));
}

/// Each run ends in a step with probability 1/10. So the first ends no later than all others with
/// probability (1/10) / (1 - (9/10)^12).
#[test]
fn a_race_is_bounded_by_its_series() {
    let others = each(1, |run| format!("!done({run})"), " & ");
    let race = format!("P({others} U good(s0)) + P({others} U bad(s0))");
    let exact = "0.1 / (1 - pow(0.9, 12))";
    let near = format!("abs({race} - {exact}) < 1e-10");
    assert_eq!(check(&near, &[]).0, Verdict::True);
    assert!(matches!(check(&near, &[Reduction::Series]).0, Verdict::Unknown(Limit::Memory(_))));

    // No series proves a tie.
    assert!(matches!(
        check(&format!("{race} = {exact}"), &[]).0,
        Verdict::Unknown(Limit::Memory(_))
    ));
}

#[test]
fn a_race_without_a_product_cancels_against_itself() {
    let others = each(1, |run| format!("!done({run})"), " & ");
    let body = format!("exists t. x(t) = 0 & P({others} U good(s0)) = P({others} U good(t))");
    assert_eq!(check(&body, &[]).0, Verdict::True);
}

#[test]
fn a_family_of_deadlines_takes_the_steps_of_its_longest() {
    let body = "all k in [1..200]. P(F<=k good(s0)) < P(F<=k good(s11))";
    let steps = |disabled: &[Reduction]| {
        let (verdict, stats) = check(body, disabled);
        assert_eq!(verdict, Verdict::True);
        stats.terms.iter().map(|term| term.steps).sum::<u64>()
    };
    assert!(steps(&[]) < 2 * 200);
    assert_eq!(steps(&[Reduction::Families]), 200 * 201 / 2);
}

#[test]
fn linear_ties_show_between_families_of_deadlines() {
    let body = "all k in [1..40]. P(F<=k good(s0)) + P(F<=k bad(s0)) = P(F<=k done(s0))";
    let (verdict, stats) = check(body, &[]);
    assert_eq!((verdict, stats.families, stats.exact_comparisons), (Verdict::True, 3, 0));
}

#[test]
fn the_outcomes_of_two_runs_are_equal_or_not() {
    let mut text = "state start init x=0\nstate middle x=0\nstart -> middle 1/3\n".to_owned();
    for x in 1..=8 {
        writeln!(text, "state end{x} done x={x}\nend{x} -> end{x} 1").unwrap();
        writeln!(text, "start -> end{x} 1/12\nmiddle -> end{x} {x}/36").unwrap();
    }
    let ends = |relation| format!("P(F done(s) & done(t) & x(s) {relation} x(t))");
    let formula = format!("forall s, t. init(s) & init(t) -> {} + {} = 1", ends("="), ends("!="));

    let mut options = Options::default();
    options.thresholds.split_tuples = 0.0;
    options.thresholds.compared_share = 1.0;
    options.disabled = vec![Reduction::LinearTies];
    let mut checker =
        Checker::owning(Model::parse(&text).unwrap(), Properties::default(), options).unwrap();
    assert_eq!(checker.check(&Property::parse(&formula).unwrap()).unwrap().verdict, Verdict::True);
    assert_eq!((checker.stats().families, checker.stats().exact_comparisons), (1, 0));
}

/// The first of 12 runs ends in a step with probability 1 - (9/10)^12. The last of two ends after
/// 10 + 10 - 1 / (1 - (9/10)^2) steps.
#[test]
fn durations_are_bounded_by_their_series() {
    let first = format!("R{{1}}(F {})", each(0, |run| format!("done({run})"), " | "));
    let last = "R{1}(F done(s0) & done(s1))";
    let body = format!(
        "abs({first} - 1 / (1 - pow(0.9, 12))) < 1e-9 & abs({last} - (20 - 100/19)) < 1e-9"
    );
    let (verdict, stats) = check(&body, &[]);
    assert_eq!((verdict, stats.series_sums), (Verdict::True, 2));
}

#[test]
fn a_tie_between_split_terms_takes_no_product() {
    let body = "P(F good(s0) & bad(s1)) + P(F good(s0) & good(s1)) = P(F good(s0)) * (P(F bad(s1)) + P(F good(s1)))";
    let (verdict, stats) = check(body, &[]);
    assert_eq!(verdict, Verdict::True);
    assert!(stats.terms.iter().all(|term| term.states == 103), "{stats:?}");
}

/// A run from any of 50 steps of a ladder goes down it, and then picks one of six outcomes.
#[test]
fn bisimilar_starts_share_one_pass_of_a_family() {
    let mut text = String::new();
    for x in 1..=6 {
        writeln!(text, "state end{x} x={x}\nend{x} -> end{x} 1\nbelow -> end{x} {x}/21").unwrap();
    }
    writeln!(text, "state below x=0").unwrap();
    for step in 0..50 {
        let next = if step == 0 {
            "below".to_owned()
        } else {
            format!("step{}", step / 10 * 10 - usize::from(step % 10 == 0))
        };
        writeln!(text, "state step{step} x=0\nstep{step} -> {next} 1").unwrap();
    }
    let property =
        Property::parse("forall s. x(s) = 0 -> all v in [1..6]. P(F x(s) = v) = v / 21").unwrap();
    let mut checker =
        Checker::owning(Model::parse(&text).unwrap(), Properties::default(), Options::default())
            .unwrap();
    assert_eq!(checker.check(&property).unwrap().verdict, Verdict::True);
    assert_eq!(checker.stats().families, 1);
    assert!(checker.stats().terms.iter().any(|term| term.exact_states.is_some()));
}
