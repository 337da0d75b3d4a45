//! The builder's rules on probabilities.

use hyperpctl_limits::Budget;
use hyperpctl_model::{Builder, Description, MarkovModel, Rules, State, printed_by_storm};
use hyperpctl_number::{Rational, parse_rational};
use hyperpctl_text::Error;

/// The source, the target and the probability.
type Transition<'a> = (State, State, &'a str);

fn build_with(
    rules: Rules,
    states: usize,
    transitions: &[Transition],
) -> Result<MarkovModel, Error> {
    let mut builder = Builder::new(rules, &Budget::default());
    for &(source, target, probability) in transitions {
        let weight = builder.probability(probability).map_err(Error::input)?;
        builder.add(source, target, weight)?;
    }
    builder.finish(states, Description::default(), |_, message| Error::input(message))
}

/// A model of two states, of which the first stays or leaves with these probabilities.
fn coin(rules: Rules, stay: &str, leave: &str) -> Result<MarkovModel, Error> {
    build_with(rules, 2, &[(0, 0, stay), (0, 1, leave), (1, 1, "1")])
}

fn listing(model: &MarkovModel) -> String {
    let chain = model.chain();
    let mut entries = Vec::new();
    for (source, target, weight) in chain.entries() {
        entries.push(format!("{source}>{target}:{}", chain.exact(weight)));
    }
    entries.join(" ")
}

#[test]
fn repeats_add_up_zeros_vanish_and_deadlocks_loop() {
    let transitions = [(2, 0, "1"), (0, 2, "0,25"), (0, 1, "1/2"), (0, 2, ".25"), (1, 0, "0")];
    let model = build_with(Rules::default(), 3, &transitions).unwrap();
    assert_eq!(listing(&model), "0>1:1/2 0>2:1/2 1>1:1 2>0:1");
    assert!(model.notices()[0].to_string().starts_with("warning: state 1: no transition"));
}

#[test]
fn a_row_is_rescaled_up_to_the_tolerance_and_refused_past_it() {
    let model = coin(Rules::default(), "0.499995", "0.499995").unwrap();
    assert_eq!(listing(&model), "0>0:1/2 0>1:1/2 1>1:1");
    assert_eq!(model.notices().len(), 1);

    let message = coin(Rules::default(), "0.5", "0.49998999").unwrap_err().to_string();
    assert!(message.contains("state 0 sum to 0.99998999"), "{message}");
}

#[test]
fn normalising_reads_counts_but_nothing_negative() {
    let mut rules = Rules::default();
    rules.normalise = true;

    let model = coin(rules, "14", "6").unwrap();
    assert_eq!(listing(&model), "0>0:7/10 0>1:3/10 1>1:1");
    assert_eq!(model.notices(), []);

    assert!(coin(rules, "2", "-1").unwrap_err().to_string().contains("negative"));
}

#[test]
fn printed_doubles_become_fractions_with_one_note() {
    let model = coin(Rules::default(), "0.3333333333333333", "0.6666666666666666").unwrap();
    assert_eq!(listing(&model), "0>0:1/3 0>1:2/3 1>1:1");
    assert!(model.notices()[0].to_string().starts_with("note: 2 probabilities"));
}

#[test]
fn a_model_looks_rounded_after_a_long_decimal_or_a_rescaled_row() {
    for (stay, leave, looks_rounded) in [
        ("0.33333", "0.66667", false),
        ("1e-7", "9999999/10000000", false),
        ("0.3333333333333333", "0.6666666666666666", false),
        ("0.333333", "0.666667", true),
        ("0.33333", "0.66666", true),
    ] {
        let model = coin(Rules::default(), stay, leave).unwrap();
        assert_eq!(model.looks_rounded(), looks_rounded, "{stay} and {leave}");
    }
}

fn storms_fraction(text: &str) -> Option<Rational> {
    printed_by_storm(text, &parse_rational(text).unwrap())
}

#[test]
fn each_simple_fraction_is_recovered_from_its_ten_digits() {
    for denominator in [3, 7, 2048, 8192, 9973, 9999] {
        for numerator in 1..denominator {
            let printed = format!("{:.9e}", f64::from(numerator) / f64::from(denominator));
            let read = storms_fraction(&printed).unwrap_or(parse_rational(&printed).unwrap());
            assert_eq!(read, Rational::from(numerator) / Rational::from(denominator), "{printed}");
        }
    }
}

#[test]
fn other_decimals_are_no_fractions_of_storms() {
    let too_short = "0.333333333";
    let too_long = "0.33333333333";
    let off_in_the_last_digit = "0.3333333334";
    let one_in_10001 = "9.999000100e-05";
    for text in [too_short, too_long, off_in_the_last_digit, one_in_10001] {
        assert_eq!(storms_fraction(text), None, "{text}");
    }
}
