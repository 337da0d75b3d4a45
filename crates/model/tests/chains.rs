//! The graph algorithms against their definitions.

use std::collections::BTreeMap;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::residue::Modulus;
use hyperpctl_model::{
    Builder, Chain, Description, MarkovModel, Rules, SccSearch, State, lump,
    number_by_first_appearance,
};
use hyperpctl_number::Rational;
use hyperpctl_text::Error;

fn build(states: usize, entries: &[(State, State, &str)]) -> Result<MarkovModel, Error> {
    let mut builder = Builder::new(Rules::default(), &Budget::default());
    for &(source, target, text) in entries {
        let weight = builder.probability(text).map_err(Error::input)?;
        builder.add(source, target, weight)?;
    }
    builder.finish(states, Description::default(), |_, message| Error::input(message))
}

fn random_model(random: &mut fastrand::Rng) -> MarkovModel {
    const ROWS: [&[&str]; 3] = [&["1"], &["1/2", "1/2"], &["1/2", "1/3", "1/6"]];

    let states = random.u32(1..14);
    let mut entries = Vec::new();
    for source in 0..states {
        for &probability in random.choice(ROWS).unwrap() {
            entries.push((source, random.u32(..states), probability));
        }
    }
    build(states as usize, &entries).unwrap()
}

#[test]
fn a_search_for_components_goes_on_after_an_error() {
    let model = build(3, &[(0, 1, "1"), (1, 2, "1"), (2, 2, "1")]).unwrap();
    let mut search = SccSearch::new(3);
    let mut reported = Vec::new();
    for refused in [Some(1), None] {
        let report = |component: &[State]| {
            if Some(component[0]) == refused {
                return Err(Limit::Precision("refused".to_owned()));
            }
            reported.push(component[0]);
            Ok(())
        };
        let result = search.visit(model.chain(), 0, |_| true, &Budget::default(), report);
        assert_eq!(result.is_err(), refused.is_some());
    }
    assert_eq!(reported, [2, 1, 0]);
}

/// For each state, when its component is reported by a search from every state.
fn component_ranks(chain: &Chain) -> BTreeMap<State, usize> {
    let mut search = SccSearch::new(chain.states());
    let mut ranks = BTreeMap::new();
    for root in 0..chain.states() as State {
        let record = |component: &[State]| {
            let rank = ranks.len();
            for &state in component {
                assert_eq!(ranks.insert(state, rank), None, "a state is reported once");
            }
            Ok::<(), Limit>(())
        };
        search.visit(chain, root, |_| true, &Budget::default(), record).unwrap();
    }
    ranks
}

#[test]
fn components_are_the_classes_of_mutual_reach_with_successors_first() {
    let mut random = fastrand::Rng::with_seed(2);
    let budget = Budget::default();
    for _ in 0..500 {
        let model = random_model(&mut random);
        let chain = model.chain();
        let ranks = component_ranks(chain);
        let reaches = |from, to| chain.reach(&[from], &budget).unwrap().contains(&to);

        for a in 0..chain.states() as State {
            for b in 0..chain.states() as State {
                assert_eq!(ranks[&a] == ranks[&b], reaches(a, b) && reaches(b, a));
                if reaches(a, b) {
                    assert!(ranks[&b] <= ranks[&a]);
                }
            }
        }
    }
}

/// The coarsest bisimulation by its definition: states are parted by their exact probabilities of
/// entering each block, for as many rounds as there are states.
fn blocks_by_signatures(chain: &Chain, classes: &[u32]) -> Vec<u32> {
    let mut blocks = classes.to_vec();
    for _ in 0..chain.states() {
        let mut signatures = Vec::new();
        for state in 0..chain.states() as State {
            let mut sums = BTreeMap::<u32, Rational>::new();
            for (target, weight) in chain.row(state) {
                *sums.entry(blocks[target as usize]).or_default() += chain.exact(weight);
            }
            signatures.push((blocks[state as usize], sums));
        }
        (blocks, _) = number_by_first_appearance(signatures.into_iter());
    }
    blocks
}

#[test]
fn lumping_finds_the_fixed_point_of_exact_signatures() {
    let mut random = fastrand::Rng::with_seed(3);
    let budget = Budget::default();
    for _ in 0..1000 {
        let model = random_model(&mut random);
        let chain = model.chain();
        let classes: Vec<u32> =
            (0..chain.states()).map(|_| u32::from(random.u8(..4) == 0)).collect();

        let blocks = match lump(chain, &classes, &budget).unwrap() {
            Some(quotient) => quotient.block,
            None => (0..chain.states() as State).collect(),
        };
        assert_eq!(blocks, blocks_by_signatures(chain, &classes));
    }
}

/// The product of the first `count` primes that lumping tries.
fn product_of_first_primes(count: usize) -> Rational {
    let mut product = Rational::ONE;
    for modulus in Modulus::sequence().take(count) {
        product *= Rational::from(modulus.prime());
    }
    product
}

/// The blocks of a chain that starts with a winning and a losing state, and goes on with one state
/// for each of the `chances` to win.
fn blocks_of_bets(chances: &[&Rational]) -> Vec<State> {
    let mut builder = Builder::new(Rules::default(), &Budget::default());
    let mut add = |source: State, target: State, probability: &Rational| {
        let weight = builder.probability(&probability.to_string()).unwrap();
        builder.add(source, target, weight).unwrap();
    };
    add(0, 0, &Rational::ONE);
    add(1, 1, &Rational::ONE);
    for (state, &chance) in (2..).zip(chances) {
        add(state, 0, chance);
        add(state, 1, &(Rational::ONE - chance));
    }

    let states = chances.len() + 2;
    let model = builder.finish(states, Description::default(), |_, text| Error::input(text));
    let mut classes = vec![0, 1];
    classes.resize(states, 2);
    let quotient = lump(model.unwrap().chain(), &classes, &Budget::default()).unwrap();
    quotient.expect("two of the states are bisimilar").block
}

#[test]
fn sums_that_agree_only_modulo_primes_are_parted_and_the_rest_is_lumped() {
    for count in 1..=3 {
        let small = hyperpctl_number::parse_rational("1e-80").unwrap();
        let congruent = &small * (product_of_first_primes(count) + Rational::ONE);

        assert_eq!(blocks_of_bets(&[&small, &congruent, &small, &congruent]), [0, 1, 2, 3, 2, 3]);
    }
}

#[test]
fn primes_in_denominators_do_not_hinder_lumping() {
    for count in 1..=3 {
        let once = Rational::ONE / product_of_first_primes(count);
        let twice = &once + &once;

        assert_eq!(blocks_of_bets(&[&once, &twice, &once, &twice]), [0, 1, 2, 3, 2, 3]);
    }
}
