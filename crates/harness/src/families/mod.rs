//! Seeded models of any size. Each has the labels `init` and `goal`, and a property of its own.

mod graphs;
mod programs;
mod qbf;

use std::ops::RangeInclusive;

use serde::Deserialize;
use strum::Display;

use self::graphs::Leak;
use crate::formulas::THRESHOLD;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Family {
    /// The paper's two threads; the size is the largest secret.
    ThreadRace,
    /// A survey in which each of this many people answers truthfully with probability 3/4.
    RandomisedResponse,
    /// The two states of the paper's hardness proof; the size is the number of variables.
    Qbf,
    /// This many states with three random successors each, and a leak to the goal and to a trap.
    Random,
    /// As `Random`, but nine runs in ten end with each step.
    Brief,
    /// This many stages, passed one way with random skips; one run in ten starts over at the end.
    Pipeline,
    /// A lazy, fair walk on a line of this length, between a trap and the goal.
    Walk,
    /// A random graph of this many states, which is left once in a million steps.
    Stiff,
    /// This many processes in a ring pass tokens on at random; tokens that meet merge.
    Ring,
    /// Three copies of a random graph of this many states: as it is, with the goal and the trap
    /// exchanged, and with a step to the goal more likely by 10^-30.
    Triplets,
    /// A gambler wanders among this many tables, each with a fair bet of its own.
    Casino,
    /// A walk on a line of this length, which is drawn to the middle and so takes ages to end.
    Well,
    /// An MDP with two starts: a random graph in which each of this many states has two choices.
    Rivals,
}

impl Family {
    pub(crate) fn sizes(self) -> RangeInclusive<usize> {
        match self {
            Self::Qbf => 3..=1000,
            Self::Ring => 3..=31,
            Self::Casino => 9..=100_000_000,
            _ => 2..=100_000_000,
        }
    }

    /// The text of the model.
    pub(crate) fn model(self, size: usize, seed: u64) -> String {
        match self {
            Self::ThreadRace => programs::thread_race(size),
            Self::RandomisedResponse => programs::randomised_response(size),
            Self::Qbf => qbf::TRUTH_VALUES.to_owned(),
            Self::Random => graphs::leaking(size, seed, Leak { parts: 1..=20, whole: 1000 }),
            Self::Brief => graphs::leaking(size, seed, Leak { parts: 410..=490, whole: 1000 }),
            Self::Stiff => graphs::leaking(size, seed, Leak { parts: 1..=20, whole: 20_000_000 }),
            Self::Pipeline => graphs::pipeline(size, seed),
            Self::Walk => programs::walk(size),
            Self::Ring => programs::ring(size),
            Self::Triplets => graphs::triplets(size, seed),
            Self::Casino => graphs::casino(size, seed),
            Self::Well => programs::well(size),
            Self::Rivals => graphs::rivals(size, seed),
        }
    }

    /// The property that the family is about.
    pub(crate) fn property(self, size: usize, seed: u64) -> String {
        match self {
            Self::ThreadRace => NONINTERFERENCE.to_owned(),
            Self::RandomisedResponse => DIFFERENTIAL_PRIVACY.to_owned(),
            Self::Qbf => qbf::formula(size, seed),
            Self::Rivals => FAIRNESS.to_owned(),
            _ => format!("forall s. init(s) -> P(F goal(s)) < {THRESHOLD}"),
        }
    }
}

const NONINTERFERENCE: &str = "forall s, t. init(s) & init(t) -> P(F goal(s)) = P(F goal(t))";
const DIFFERENTIAL_PRIVACY: &str = "forall s, t. init(s) & init(t) & yes(s) = yes(t) + 1 -> \
                                    P(F goal(s)) <= exp(ln(3)) * P(F goal(t))";

const FAIRNESS: &str = "forall scheduler a. forall s, t. init(s) & init(t) -> \
                        P(F goal(s)) - P(F goal(t)) < 1/7";

#[cfg(test)]
mod tests {
    use hyperpctl::{Checker, Model, Options, Properties, Property, Verdict};

    use super::*;

    /// Asserts that the model of this `size` has so many `states` and meets the `claim`, and that the
    /// family's own property can be asked of it.
    fn assert_family(family: Family, size: usize, states: usize, claim: &str) {
        let model = Model::parse(&family.model(size, 1)).unwrap();
        assert_eq!(model.states(), states, "{family:?}");
        assert_eq!(model.notices(), [], "{family:?}");

        let no_definitions = Properties::default();
        let mut checker = Checker::new(&model, &no_definitions, Options::default()).unwrap();
        let outcome = checker.check(&Property::parse(claim).unwrap()).unwrap();
        assert_eq!(outcome.verdict, Verdict::True, "{family:?}");
        checker.validate(&Property::parse(&family.property(size, 1)).unwrap()).unwrap();
    }

    #[test]
    fn the_case_studies_have_the_sizes_and_values_that_their_definitions_give() {
        let race = "exists s. init(s) & h(s) = 5 & P(F goal(s)) = 1/4096";
        assert_family(Family::ThreadRace, 5, 27, race);

        let survey = "exists s. init(s) & yes(s) = 2 & P(F goal(s)) = 9/16";
        assert_family(Family::RandomisedResponse, 2, 10, survey);

        assert_family(Family::Qbf, 4, 2, "exists s, t. goal(s) & !goal(t)");
    }

    #[test]
    fn the_random_graphs_leak_at_their_rates() {
        assert_family(Family::Random, 30, 32, "forall s. init(s) -> P(F goal(s)) in [1/21, 20/21]");
        assert_family(Family::Brief, 30, 32, "forall s. init(s) -> P(X goal(s)) in [0.41, 0.49]");

        let rarely = "forall s. init(s) -> P(F<=100 goal(s)) <= 1e-4 & P(F goal(s)) >= 1/21";
        assert_family(Family::Stiff, 30, 32, rarely);
    }

    #[test]
    fn the_regular_families_have_their_closed_forms() {
        assert_family(Family::Pipeline, 300, 302, "forall s. init(s) -> P(F goal(s)) = 5/9");
        assert_family(Family::Walk, 9, 10, "forall s. P(F goal(s)) = x(s) / 9");
        assert_family(Family::Ring, 4, 15, "forall s. init(s) -> P(F goal(s)) = 1/4");
        assert_family(Family::Casino, 40, 42, "forall s. P(F goal(s)) = purse(s) / 10");

        let fair_and_slow = "forall s. init(s) -> P(F goal(s)) = 1/2 & P(F<=1000 goal(s)) < 1e-6";
        assert_family(Family::Well, 24, 25, fair_and_slow);
    }

    #[test]
    fn the_rivals_win_at_a_rate_that_the_scheduler_changes() {
        let claim = "forall s. init(s) -> \
                     1/5 <= Pmin(F goal(s)) & Pmin(F goal(s)) < Pmax(F goal(s)) & Pmax(F goal(s)) <= 4/5";
        assert_family(Family::Rivals, 10, 12, claim);
    }

    #[test]
    fn the_triplets_mirror_and_nearly_match_each_other() {
        let claim = "forall s, t, u. copy(s) = 0 & copy(t) = 1 & copy(u) = 2 & x(s) = x(t) & x(s) = x(u) -> \
                     P(F goal(s)) = P(F trap(t)) & P(F goal(u)) - P(F goal(s)) in [1e-30, 1e-27]";
        assert_family(Family::Triplets, 10, 32, claim);
    }
}
