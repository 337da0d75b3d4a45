//! Scheduler quantifiers, against the oracle on every scheduler.

use hyperpctl::{Engine, Options, Reduction};

use crate::generate::Generator;
use crate::judge::{Tally, assert_optimum, assert_scheduled_verdict};
use crate::settings::{options, seeds};
use crate::syntax::{Formula, Term};

/// The search, the search without its bounds, and the naive engine, each with its own tally.
fn three_methods() -> [(Options, Tally); 3] {
    let without_bounds = options(|options| options.disabled = vec![Reduction::SchedulerBounds]);
    let naive = options(|options| options.engine = Engine::Naive);
    [options(|_| {}), without_bounds, naive].map(|options| (options, Tally::default()))
}

/// The most schedulers that an MDP may have, so that trying them all under so many `quantifiers` is quick.
fn most_schedulers(quantifiers: usize) -> usize {
    match quantifiers {
        1 => 48,
        2 => 8,
        _ => 4,
    }
}

#[test]
fn the_whole_logic_under_schedulers_follows_the_semantics() {
    let mut methods = three_methods();
    for seed in seeds(150) {
        let mut generator =
            if seed % 2 == 0 { Generator::wide(seed) } else { Generator::new(seed) };
        let quantifiers = 1 + seed as usize % 3;
        let mdp = generator.mdp(2..4, most_schedulers(quantifiers).min(8));
        for _ in 0..2 {
            let body = generator.sentence();
            assert_scheduled_verdict(&mdp, &generator.scheduled(quantifiers, body), &mut methods);
        }
    }

    for (_, tally) in &methods {
        assert!(tally.is_balanced() && tally.errors * 4 < tally.held, "{tally:?}");
    }
}

#[test]
fn bounds_rule_out_most_schedulers_and_no_witness() {
    let mut methods = three_methods();
    for seed in seeds(150) {
        let mut generator = Generator::new(seed);
        let quantifiers = 1 + seed as usize % 3;
        let mdp = generator.mdp(3..6, most_schedulers(quantifiers));
        for _ in 0..4 {
            let body = generator.sentence_of_single_runs(quantifiers.max(2), &mdp);
            // The naive engine would build the product of three runs for each triple of schedulers.
            let quick = if quantifiers == 3 { &mut methods[..2] } else { &mut methods[..] };
            assert_scheduled_verdict(&mdp, &generator.scheduled(quantifiers, body), quick);
        }
    }

    let [(_, search), (_, without_bounds), _] = &methods;
    assert!(search.is_balanced(), "{search:?}");
    assert!(
        search.schedulers_checked * 2 < without_bounds.schedulers_checked,
        "{search:?} {without_bounds:?}"
    );
}

/// With more states the search goes deeper, and its runs reach only some of the choices.
#[test]
fn deep_searches_follow_the_semantics() {
    let on_threads = |threads| (options(|options| options.threads = threads), Tally::default());
    let mut search = [1, 3].map(on_threads);
    for seed in seeds(40) {
        let mut generator = Generator::new(seed);
        let mdp = generator.mdp(6..10, 200);
        for _ in 0..4 {
            let body = generator.sentence_of_single_runs(2, &mdp);
            assert_scheduled_verdict(&mdp, &generator.scheduled(1, body), &mut search);
        }
    }
    assert!(search[0].1.is_balanced(), "{:?}", search[0].1);
}

#[test]
fn verdicts_hold_for_schedulers_that_see_a_part_of_the_state() {
    let mut methods = three_methods();
    for seed in seeds(60) {
        let mut generator = Generator::new(seed);
        let quantifiers = 1 + usize::from(seed % 3 == 0);
        let mdp = generator.mdp(3..7, 2 * most_schedulers(quantifiers));
        for round in 0..4 {
            let body = generator.sentence_of_single_runs(2, &mdp);
            let quick = if round == 0 { &mut methods[..] } else { &mut methods[..2] };
            assert_scheduled_verdict(&mdp, &generator.partly_blind(quantifiers, body), quick);
        }
    }
    assert!(methods[0].1.is_balanced(), "{:?}", methods[0].1);
}

/// Each term is over states, so these also hold the search's bounds on such terms. An optimum shows
/// every scheduler that is wrongly allowed or left out, where a verdict seldom does.
#[test]
fn the_best_scheduler_has_the_best_value_of_all() {
    let mut tally = Tally::default();
    let mut changed_by_seeing = 0;
    for seed in seeds(150) {
        let mut generator =
            if seed % 5 == 0 { Generator::wide(seed) } else { Generator::new(seed) };
        let schedulers = 1 + usize::from(seed % 7 == 1);
        let mdp = generator.mdp(4..6, if schedulers == 1 { 32 } else { 4 });
        let term = generator.closed_term();
        let optimum = if seed % 2 == 0 { "max" } else { "min" };
        let is_large = Formula::Compare(">", Box::new([term.clone(), Term::Number("1/3")]));
        let mut front = generator.partly_blind(schedulers, is_large);

        let partly_blind = assert_optimum(&mdp, &front, &term, optimum, &mut tally);
        front.seeing.fill(None);
        let seeing_all = assert_optimum(&mdp, &front, &term, optimum, &mut tally);
        changed_by_seeing += usize::from(partly_blind != seeing_all);
    }
    assert!(tally.finite > 100 && tally.infinite > 4, "{tally:?}");
    assert!(changed_by_seeing > 8, "{changed_by_seeing}");
}
