//! Programs that are wide enough for two threads give what a plain search gives, on any number.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::time::Duration;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{MarkovModel, Rules, State};
use hyperpctl_number::Rational;
use hyperpctl_text::{Error, Source};

use crate::reading::{assert_says, valuation};

const THREADS: [usize; 3] = [1, 2, 4];
const MODULUS: i64 = 30_011;
/// There is a command for each mode, and they are more than one sieve holds.
const MODES: i64 = 70;

fn read_on(threads: usize, text: &str, budget: &Budget) -> Result<MarkovModel, Error> {
    let source = Source::new("m.pm", text);
    hyperpctl_prism::read(&source, &[], Rules::default(), threads, budget)
}

/// A chain that scatters over `x` within a few steps. `mode` is `x` modulo [`MODES`], and lies in
/// a second block if `padding` is wide.
fn scattering(factor: i64, padding: i64, more_commands: &str) -> String {
    let mut text = format!(
        "dtmc module m x : [0..{MODULUS}]; padding : [0..{padding}]; mode : [0..{MODES}];\n"
    );
    for mode in 0..MODES {
        let to = |x: String| {
            format!("(x'=mod({x}, {MODULUS})) & (mode'=mod(mod({x}, {MODULUS}), {MODES}))")
        };
        let far = to(format!("{factor}*x + {mode}"));
        let near = to("x + 1".to_owned());
        let back = format!("(x'={mode}) & (mode'={mode})");
        writeln!(text, "[] mode={mode} & x>=0 -> 1/2:{far} + 1/3:{near} + 1/6:{back};").unwrap();
    }
    text + more_commands + " endmodule"
}

/// The values of `x` in the order of a breadth-first search, each with its row.
fn plain_search(factor: i64) -> Vec<(i64, BTreeMap<State, Rational>)> {
    let mut found = vec![0];
    let mut numbers = HashMap::from([(0, 0)]);
    let mut rows = Vec::new();
    while let Some(&x) = found.get(rows.len()) {
        let mode = x % MODES;
        let mut row = BTreeMap::new();
        for (to, share) in [(factor * x + mode, 2), (x + 1, 3), (mode, 6)] {
            let number = *numbers.entry(to % MODULUS).or_insert_with(|| {
                found.push(to % MODULUS);
                found.len() as State - 1
            });
            *row.entry(number).or_insert(Rational::ZERO) += Rational::ONE / Rational::from(share);
        }
        rows.push((x, row));
    }
    rows
}

#[test]
fn states_are_numbered_in_the_order_of_their_discovery() {
    for (factor, padding) in [(3, 1), (7, 1 << 48)] {
        let expected = plain_search(factor);
        for threads in THREADS {
            let text = scattering(factor, padding, "");
            let model = read_on(threads, &text, &Budget::default()).unwrap();
            let chain = model.chain();
            assert_eq!(chain.states(), MODULUS as usize);

            for (state, (x, row)) in (0..).zip(&expected) {
                assert_eq!(valuation(&model, state), format!("{x},0,{}", x % MODES));
                let exact = chain.row(state).map(|(to, weight)| (to, chain.exact(weight).clone()));
                assert_eq!(&exact.collect::<BTreeMap<_, _>>(), row);
            }
        }
    }
}

#[test]
fn of_many_faulty_states_the_first_is_named() {
    let order = plain_search(3);
    let faulty: Vec<i64> = order[20_000..].iter().step_by(300).map(|&(x, _)| x).collect();
    let commands: String = faulty.iter().map(|x| format!("[] x={x} -> (padding'=2);")).collect();

    for threads in THREADS {
        let error = read_on(threads, &scattering(3, 1, &commands), &Budget::default()).unwrap_err();
        let cause =
            format!("sets `padding` to 2, out of its range [0..1], in state (x={},", faulty[0]);
        assert_says(&error.to_string(), &cause);
    }
}

/// A tree with more states than any machine holds.
const ENDLESS: &str = "dtmc module m x : [1..pow(2, 62)];
    [] true -> 1/2:(x'=2*x) + 1/2:(x'=2*x+1); endmodule";

#[test]
fn a_time_limit_ends_the_search() {
    for threads in THREADS {
        let budget = Budget::new(Some(Duration::from_millis(50)), None);
        let error = read_on(threads, ENDLESS, &budget).unwrap_err();
        assert!(matches!(error, Error::Limit(Limit::Time(_))), "{error}");
    }
}

#[test]
fn cancelling_ends_a_search_that_is_under_way() {
    let budget = Budget::default();
    let error = std::thread::scope(|scope| {
        let search = scope.spawn(|| read_on(2, ENDLESS, &budget));
        while budget.progress().count < 50_000 && !search.is_finished() {
            std::thread::sleep(Duration::from_millis(1));
        }
        budget.cancel();
        search.join().unwrap().unwrap_err()
    });
    assert!(matches!(error, Error::Limit(Limit::Interrupted)), "{error}");
}
