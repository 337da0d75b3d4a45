//! `traces` and `changes`, against an oracle that lists the sequences.

use hyperpctl::{Checker, Engine, Model, Options, Properties, Property, Reduction};

use crate::generate::Generator;
use crate::judge::{Table, Tally, assert_scheduled_verdict, assert_verdicts};
use crate::oracle::Oracle;
use crate::settings::{options, seeds};
use crate::syntax::{Formula, Range, Term};

fn tuned_settings() -> Vec<Options> {
    let without =
        |reductions: &[Reduction]| options(|options| options.disabled = reductions.to_vec());
    vec![
        options(|_| {}),
        without(&[Reduction::Lump, Reduction::Guards]),
        without(&[Reduction::Beliefs, Reduction::Classes]),
    ]
}

fn all_settings() -> Vec<Options> {
    let mut all = tuned_settings();
    all.push(options(|options| options.engine = Engine::Naive));
    all
}

/// 1 where a `formula` holds and 0 elsewhere, so that a table has its truth for each pair.
fn indicator(formula: Formula) -> Term {
    Term::Conditional(Box::new(formula), Box::new([Term::Number("1"), Term::Number("0")]))
}

#[test]
fn merged_beliefs_keep_every_sum_and_extreme() {
    let mut tally = Tally::default();
    for seed in seeds(150) {
        let mut generator = Generator::new(seed);
        let chain = generator.chain(3..6);
        let term = generator.term_over_sequences();
        let settings = if seed % 5 == 0 { all_settings() } else { tuned_settings() };
        let table = Table::new(&chain, &term, &Formula::True);
        table.assert_rows(&settings, &mut tally);
        table.assert_extremes(&settings[..1], &mut tally);
    }
    assert!(tally.fired(Reduction::Beliefs) > 100, "{tally:?}");
    assert!(tally.finite > 1000 && tally.infinite > 10 && tally.undefined > 10, "{tally:?}");
}

#[test]
fn logarithms_merge_only_where_their_shifts_cancel() {
    let mut tally = Tally::default();
    for seed in seeds(24) {
        let mut generator = Generator::wide(seed);
        generator.is_irrational = true;
        let chain = generator.chain(3..4);
        let term = generator.logarithms_over_sequences();
        let filter = Formula::Identity("!=", [0, 1]);
        Table::new(&chain, &term, &filter).assert_rows(&tuned_settings()[..1], &mut tally);
    }
    assert!(tally.fired(Reduction::Beliefs) > 3, "{tally:?}");
}

#[test]
fn all_and_any_over_a_length_follow_the_semantics() {
    let mut tally = Tally::default();
    for seed in seeds(60) {
        let mut generator = Generator::new(seed);
        let chain = generator.chain(3..5);
        let formula = generator.formula_over_sequences();
        let term = indicator(formula.clone());
        Table::new(&chain, &term, &Formula::True).assert_rows(&tuned_settings(), &mut tally);

        let above =
            Formula::Compare(">", Box::new([generator.term_over_sequences(), Term::Number("1/2")]));
        let sentences = [formula, above].map(|formula| generator.sentence_with(formula));
        assert_verdicts(&chain, &chain.to_string(), &sentences, &all_settings(), &mut tally);
    }
    assert!(tally.is_balanced(), "{tally:?}");
}

/// All pairs share one basis, so a vector that is wrongly kept in it shows in a later row.
#[test]
fn equations_over_all_sequences_follow_the_semantics() {
    let mut tally = Tally::default();
    for seed in seeds(30) {
        let mut generator = Generator::new(seed);
        generator.is_irrational = seed % 3 == 0;
        let chain = generator.chain_with_twins();
        let equation = generator.equation_over_sequences();
        let term = indicator(equation.clone());
        Table::new(&chain, &term, &Formula::True).assert_rows(&all_settings(), &mut tally);

        let sentence = generator.sentence_with(equation);
        assert_verdicts(&chain, &chain.to_string(), &[sentence], &tuned_settings(), &mut tally);
    }
    assert!(tally.is_balanced(), "{tally:?}");
}

#[test]
fn an_explanation_shows_the_first_of_the_shortest_sequences_that_differ() {
    let mut long_sequences = 0;
    let mut equal_twins = 0;
    for seed in seeds(30) {
        let mut generator = Generator::new(seed);
        let chain = generator.chain_with_twins();
        let observer = generator.observer_of_a_label();
        let range = Range::Sequences(observer, None);
        let mut oracle = Oracle::new(&chain);
        let model = Model::parse(&chain.to_string()).unwrap();
        let mut checker = Checker::owning(model, Properties::default(), options(|_| {})).unwrap();

        let last = chain.states() - 1;
        for other in 0..last {
            let text = format!(
                "forall s, t. @{last}(s) & @{other}(t) -> all w in {range}. P(w(s)) = P(w(t))"
            );
            let property = Property::parse(&text).unwrap();
            let outcome = checker.check(&property).unwrap();
            let lines = checker.explain(&property, &outcome).unwrap().lines;
            let shown = lines.iter().find_map(|line| line.strip_prefix("w = "));

            let expected = oracle.first_difference(observer, [last, other]);
            assert_eq!(shown, expected.as_deref(), "{text}\n{chain}");
            long_sequences += usize::from(shown.is_some_and(|shown| shown.split(' ').count() > 2));
            equal_twins += usize::from(shown.is_none() && other == last - 1);
        }
    }
    assert!(long_sequences > 10 && equal_twins > 10, "{long_sequences} {equal_twins}");
}

#[test]
fn sequences_under_schedulers_follow_the_semantics() {
    let naive = options(|options| options.engine = Engine::Naive);
    let mut methods = [options(|_| {}), naive].map(|options| (options, Tally::default()));
    for seed in seeds(60) {
        let mut generator = Generator::new(seed);
        let quantifiers = 1 + usize::from(seed % 4 == 0);
        let mdp = generator.mdp(2..4, 8 / quantifiers);
        let formula = match seed % 2 {
            0 => generator.equation_over_sequences(),
            _ => generator.formula_over_sequences(),
        };
        let body = generator.sentence_with(formula);
        assert_scheduled_verdict(&mdp, &generator.scheduled(quantifiers, body), &mut methods);
    }
    assert!(methods[0].1.is_balanced(), "{:?}", methods[0].1);
}
