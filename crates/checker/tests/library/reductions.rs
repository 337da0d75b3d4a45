//! Each reduction still reduces: with it, some count of the work is far lower than without it.

use std::fmt::Write;

use hyperpctl::{
    BuiltIn, Checker, Model, Options, Properties, Property, Reduction, Stats, Verdict,
};

/// Two ladders of `rungs` states each, a left and a right one. From rung i a run wins with
/// probability (i + 1) / (rungs + 1), as in a fair walk. `x` is the rung, and `parity` its parity.
fn ladders(rungs: usize) -> Model {
    let mut text =
        "state won win x=-1 parity=0\nstate lost x=-2 parity=0\nwon -> won 1\nlost -> lost 1\n"
            .to_owned();
    for side in ["left", "right"] {
        for rung in 0..rungs {
            let down = if rung == 0 { "lost".to_owned() } else { format!("{side}{}", rung - 1) };
            let up =
                if rung + 1 == rungs { "won".to_owned() } else { format!("{side}{}", rung + 1) };
            writeln!(text, "state {side}{rung} {side} x={rung} parity={}", rung % 2).unwrap();
            writeln!(text, "{side}{rung} -> {down} 1/2\n{side}{rung} -> {up} 1/2").unwrap();
        }
    }
    Model::parse(&text).unwrap()
}

/// The work for a true `formula` when the `disabled` reductions are off.
fn work(model: &Model, formula: &str, mut options: Options, disabled: &[Reduction]) -> Stats {
    options.disabled.extend(disabled);
    let mut checker = Checker::owning(model.clone(), Properties::default(), options).unwrap();
    assert_eq!(checker.check(&Property::parse(formula).unwrap()).unwrap().verdict, Verdict::True);
    checker.stats()
}

/// A `count` of the work with the `reduction`, and without it.
fn with_and_without<T>(
    reduction: Reduction,
    formula: &str,
    options: Options,
    count: impl Fn(&Stats) -> T,
) -> (T, T) {
    let model = ladders(50);
    let with = work(&model, formula, options.clone(), &[]);
    let without = work(&model, formula, options, &[reduction]);
    assert!(with.fired().contains(&reduction), "{formula}: {:?}", with.fired());
    assert!(!without.fired().contains(&reduction), "{formula}");
    (count(&with), count(&without))
}

/// Options in which the search has only the `reduction` to spare it states.
fn searching_with_only(reduction: Reduction) -> Options {
    let mut options = Options::default();
    options.disabled =
        vec![Reduction::Miniscope, Reduction::Guards, Reduction::Classes, Reduction::Prune];
    options.disabled.retain(|&other| other != reduction);
    options
}

fn assert_spares_states(reduction: Reduction, formula: &str, options: Options) {
    let (with, without) = with_and_without(reduction, formula, options, |stats| stats.states_tried);
    assert!(10 * with < without, "{with} against {without}");
}

#[test]
fn miniscoping_turns_nested_searches_into_separate_ones() {
    let formula = "forall s, t. x(s) < 50 & x(t) > -3";
    assert_spares_states(Reduction::Miniscope, formula, searching_with_only(Reduction::Miniscope));
}

#[test]
fn guards_narrow_the_search() {
    let formula = "forall s, t. x(s) = 3 & x(t) = 4 -> P(F win(s)) < P(F win(t))";
    assert_spares_states(Reduction::Guards, formula, searching_with_only(Reduction::Guards));
}

#[test]
fn guards_narrow_a_product_to_what_they_reach() {
    let formula = "forall s, t. x(s) = 3 & x(t) = 5 -> P(X x(s) = x(t)) = 1/4";
    let (with, without) =
        with_and_without(Reduction::Guards, formula, Options::default(), |stats| {
            stats.terms[0].states
        });
    assert!(with == 4 + 1 && without > 2500, "{with} against {without}");
}

#[test]
fn a_product_on_the_fly_ends_where_an_invariant_breaks() {
    let formula = "forall s, t. x(s) = 3 & x(t) = 3 -> P(G x(s) = x(t)) < 0.1";
    let mut options = Options::default();
    options.thresholds.on_the_fly_tuples = 1000.0;
    let (with, without) =
        with_and_without(Reduction::OnTheFly, formula, options, |stats| stats.terms[0].states);

    // The runs are in one of 52 places, or two apart on either side of one of 50 rungs.
    assert!(with == 52 + 2 * 50 && without > 1300, "{with} against {without}");
}

#[test]
fn a_family_of_deadlines_explores_one_product_on_the_fly() {
    let formula =
        "forall s, t. x(s) = 3 & x(t) = 3 -> all v in [10..60]. P(G<=v x(s) = x(t)) < 0.1";
    let mut options = Options::default();
    options.thresholds.on_the_fly_tuples = 1000.0;

    assert_eq!(work(&ladders(50), formula, options, &[]).on_the_fly_products, 1);
}

#[test]
fn classes_leave_one_state_of_each_kind_to_try() {
    let formula = "forall s, t. parity(s) + parity(t) < 3";
    assert_spares_states(Reduction::Classes, formula, searching_with_only(Reduction::Classes));
}

#[test]
fn pruning_finds_an_equal_value_by_descent() {
    let formula = "forall s. exists t. x(s) = x(t)";
    assert_spares_states(Reduction::Prune, formula, searching_with_only(Reduction::Prune));
}

#[test]
fn a_maximum_over_states_has_the_reductions_of_a_quantifier() {
    let spread = "(max s, t. P(F win(s)) - P(F win(t))) = 1";
    assert_spares_states(Reduction::Prune, spread, searching_with_only(Reduction::Prune));
    let parities = "(max s, t. parity(s) + parity(t)) = 2";
    assert_spares_states(Reduction::Classes, parities, searching_with_only(Reduction::Classes));
    let guarded = "(sum s, t where x(s) = 1 & x(t) = 2. x(s) + x(t)) = 12";
    assert_spares_states(Reduction::Guards, guarded, searching_with_only(Reduction::Guards));
}

#[test]
fn pruning_descends_by_what_must_be_equal_before_anything_else() {
    let formula = "forall s, t. x(s) = x(t) -> all v in [0..49]. P(X x(s) = v) = P(X x(t) = v)";
    let stats = work(&ladders(50), formula, Options::default(), &[]);

    // For each of the 102 states, a descent through 52 values bounds two cells on each of 6 levels.
    assert!(stats.cells_tried < 102 * 16, "{}", stats.cells_tried);
}

#[test]
fn early_exit_stops_at_the_first_witness() {
    assert_spares_states(
        Reduction::EarlyExit,
        "exists s, t. x(s) > x(t)",
        searching_with_only(Reduction::EarlyExit),
    );
}

#[test]
fn sharing_solves_the_renamings_of_a_term_once() {
    let formula = "exists s, t, u. P(F win(s)) < P(F win(t)) & P(F win(t)) < P(F win(u))";
    let counts =
        with_and_without(Reduction::Share, formula, Options::default(), |stats| stats.terms.len());
    assert_eq!(counts, (1, 3));
}

#[test]
fn sharing_solves_a_term_once_for_all_properties() {
    let mut checker =
        Checker::owning(ladders(50), Properties::default(), Options::default()).unwrap();
    let mut systems_after = |formula| {
        checker.check(&Property::parse(formula).unwrap()).unwrap();
        checker.stats().terms.iter().map(|term| term.systems).sum::<u64>()
    };
    let single = systems_after("exists s. P(F win(s)) in [0.3, 0.4]");
    assert_eq!(systems_after("exists t. P(F win(t)) in [0.6, 0.7]"), single);
    let joint = systems_after("exists s, t. P(!win(t) U win(s)) in [0.3, 0.4]");
    assert_eq!(systems_after("exists s, t. P(!win(t) U win(s)) in [0.6, 0.7]"), joint);
    assert!(0 < single && single < joint);
}

#[test]
fn lumping_shrinks_a_product() {
    let formula = "forall s, t. P(F<=1 win(s) & !win(t)) != 0.3";
    let counts = with_and_without(Reduction::Lump, formula, Options::default(), |stats| {
        stats.terms[0].states
    });
    assert_eq!(counts, (52 * 52, 102 * 102));
}

#[test]
fn lumping_settles_a_tie_between_bisimilar_states_without_arithmetic() {
    let formula = "forall s. left(s) -> exists t. right(t) & P(F win(s)) = P(F win(t))";
    let counts = with_and_without(Reduction::Lump, formula, Options::default(), |stats| {
        stats.exact_comparisons
    });
    assert_eq!(counts, (0, 50));
}

#[test]
fn decomposing_hands_the_solver_one_component_at_a_time() {
    let mut options = Options::default();
    options.solver = Some(BuiltIn::SparseLu.into());
    let formula = "exists s. P(F win(s)) in [0.3, 0.4]";
    let counts =
        with_and_without(Reduction::Decompose, formula, options, |stats| stats.terms[0].systems);
    assert_eq!(counts, (2, 1));
}

#[test]
fn a_large_product_stays_matrix_free() {
    let formula = "exists s, t, u. P(F<=3 win(s) & parity(t) = parity(u)) in [0.3, 0.4]";
    let forms = with_and_without(Reduction::MatrixFree, formula, Options::default(), |stats| {
        stats.terms[0].matrix_free
    });
    assert_eq!(forms, (true, false));
}

#[test]
fn choosing_the_solver_spares_a_long_walk_its_iterations() {
    let formula = "exists s. P(F win(s)) in [0.3, 0.4]";
    let (with, without) =
        with_and_without(Reduction::SolverChoice, formula, Options::default(), Stats::iterations);
    assert!(100 * with < without, "{with} against {without}");
}

/// The comparisons that need fractions with the `reduction` and without it, if the `other` is off.
fn exact_comparisons(reduction: Reduction, other: Reduction, formula: &str) -> (u64, u64) {
    let mut options = Options::default();
    options.disabled.push(other);
    with_and_without(reduction, formula, options, |stats| stats.exact_comparisons)
}

#[test]
fn a_linear_tie_needs_no_fractions() {
    for formula in [
        "forall s. P(F win(s)) + P(F x(s) = -2) = 1",
        "forall s. P(F win(s)) + P(F x(s) = -2) < 1 + 1e-40",
        "forall s. P(F<=40 x(s) = 7) / 3 + P(G<=40 x(s) != 7) / 3 = 1/3",
        "forall s. R{parity(s)}(F x(s) < 0) + R{1 - parity(s)}(F x(s) < 0) = R{1}(F x(s) < 0)",
        // The second term is decided at rung 7, where the first goes on.
        "forall s. x(s) in [0, 6] -> P(F x(s) = 7) + P(x(s) != 7 U x(s) = -2) + P(F win(s)) + P(G !win(s)) = 2",
        // These observe different things, and name their runs in different orders.
        "forall s, t. x(s) = 1 & x(t) = 3 & left(s) & left(t) ->
            P(!win(t) U win(s)) + P(x(s) != -1 U x(t) = -1 & !win(s) | x(s) = -2 & x(t) = -2) = 1",
    ] {
        let (with, without) =
            exact_comparisons(Reduction::LinearTies, Reduction::LumpTerms, formula);
        assert!(with == 0 && without > 0, "{with} against {without} for {formula}");
    }
}

#[test]
fn lumping_across_terms_settles_ties_between_mirrored_states() {
    for tie in ["P(F win(s)) = P(F x(t) = -2)", "P(F win(s)) + P(F win(t)) = 1"] {
        let formula = format!("forall s. left(s) -> exists t. right(t) & {tie}");
        assert_eq!(
            exact_comparisons(Reduction::LumpTerms, Reduction::LinearTies, &formula),
            (0, 50)
        );
    }
}

#[test]
fn a_linear_tie_in_every_state_needs_no_solver() {
    let formula = "forall s. P(F win(s)) + P(G !win(s)) = 1 & P(F win(s)) + P(F x(s) = -2) <= 1";
    let (with, without) =
        with_and_without(Reduction::LinearTies, formula, Options::default(), |stats| {
            stats.terms.iter().map(|term| term.systems).sum::<u64>()
        });
    assert!(with == 0 && without > 0, "{with} against {without}");
}

#[test]
fn a_tie_is_decided_without_the_runs_of_terms_that_cancel() {
    let formula = "exists t. x(t) = 7 & !left(t) <-> (exists s.
        P(F win(s) & win(t)) + P(F win(s)) = P(F win(s) & win(t)) + 1/51)";
    work(&ladders(50), formula, Options::default(), &[]);
}

#[test]
fn a_family_from_some_starts_hides_no_missing_value_from_the_others() {
    let model = Model::parse(
        "state start init out=0 divisor=1
         state aside out=0 divisor=1
         state missing out=0 divisor=0
         state one out=1 divisor=1
         state two out=2 divisor=1
         state end out=0 divisor=1
         start -> one 1/3\n start -> two 1/3\n start -> end 1/3
         aside -> missing 1/2\n aside -> one 1/2
         missing -> two 1\n one -> end 1\n two -> end 1\n end -> end 1",
    )
    .unwrap();
    let formula = "(exists s. init(s) & sum v in [1..7]. v * P(F out(s) / divisor(s) = v) > 1/2)
        <-> (forall s. P(F out(s) / divisor(s) = 1) + P(F out(s) / divisor(s) = 2) <= 1)";

    let mut checker = Checker::owning(model, Properties::default(), Options::default()).unwrap();
    let error = checker.check(&Property::parse(formula).unwrap()).unwrap_err().to_string();
    assert!(error.contains("s = missing"), "{error}");
}

#[test]
fn only_the_reductions_that_had_a_part_have_fired() {
    let fired = |formula| work(&ladders(5), formula, Options::default(), &[]).fired();
    assert_eq!(fired("1 < 2"), []);

    let one_run = fired("forall s. left(s) -> P(F win(s)) > 1/100");
    assert!(one_run.contains(&Reduction::Guards), "{one_run:?}");
    for idle in [Reduction::Lump, Reduction::Split, Reduction::MatrixFree, Reduction::Stiff] {
        assert!(!one_run.contains(&idle), "{one_run:?}");
    }
}
