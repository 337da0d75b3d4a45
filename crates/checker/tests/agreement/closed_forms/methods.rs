//! The ways to the value of a gamble. Each asserts that its bounds hold that value, and that they
//! came from the method that it is named for.

use hyperpctl::{BuiltIn, Options, Reduction, Stats};

use super::assert_encloses;
use super::gambles::Gamble;
use crate::settings::{options, splitting};

#[track_caller]
fn from_start(gamble: &Gamble, term: &str, options: Options) -> Stats {
    assert_encloses(&gamble.text, term, "@start(s)", &gamble.value, options)
}

pub(super) fn by_series(gamble: &Gamble) {
    let mut options = splitting();
    options.disabled.extend([Reduction::Split, Reduction::Lump]);
    let term = "P(F @won(s) & @idle(t))";
    let stats = assert_encloses(&gamble.text, term, "@start(s) & @idle(t)", &gamble.value, options);
    assert_eq!(stats.series_sums, 1);
}

pub(super) fn by_family_of_outcomes(gamble: &Gamble) {
    let stats = from_start(gamble, "min(P(F out(s) = 1), 1 + P(F out(s) = 2))", splitting());
    assert_eq!(stats.families, 1);
}

pub(super) fn by_stiff_elimination(gamble: &Gamble) {
    for term in ["P(F @won(s))", "R{@paid(s)}(C)"] {
        let stats = from_start(gamble, term, options(|_| {}));
        assert!(has_eliminated(&stats), "{term}");
    }
}

fn has_eliminated(stats: &Stats) -> bool {
    stats.terms.iter().flat_map(|term| &term.solvers).any(|name| name == "stiff-elimination")
}

pub(super) fn by_one_scc_after_another(gamble: &Gamble) {
    for term in ["P(F @won(s))", "S[@won(s)]", "R{@paid(s)}(C)", "R{@paid(s)}(F out(s) > 0)"] {
        from_start(gamble, term, options(|_| {}));
    }
}

pub(super) fn by_each_solver(gamble: &Gamble) {
    for solver in BuiltIn::all() {
        let whole = options(|options| {
            options.solver = Some(solver.into());
            options.disabled.push(Reduction::Decompose);
        });
        assert!(from_start(gamble, "P(F @won(s))", whole).terms[0].systems > 0);
    }
}

/// Each step bound alone, and as a member of a family of deadlines.
pub(super) fn by_steps(gamble: &Gamble) {
    let steps = gamble.steps.expect("the gamble has no cycles");
    for pattern in ["P(F<=K @won(s))", "P(F=K @won(s))", "R{@won(s)}(I=K)", "R{@paid(s)}(C<=K)"] {
        let term = pattern.replace('K', &steps.to_string());
        assert!(from_start(gamble, &term, options(|_| {})).terms[0].steps > 0, "{term}");

        let later = pattern.replace('K', &(steps + 1).to_string());
        let stats = from_start(gamble, &format!("min({term}, 1 + {later})"), splitting());
        assert_eq!(stats.families, 1, "{term}");
    }
}

/// On an MDP whose first choice is between the gamble and a sure end.
pub(super) fn by_best_and_worst_case(gamble: &Gamble) {
    for (optimum, end) in [("max", "lost"), ("min", "paid")] {
        let mdp = format!(
            "{}state first out=0\n first [play] -> start 1\n first [end] -> {end} 1",
            gamble.text
        );
        let mut terms =
            vec![format!("P{optimum}(F @won(s))"), format!("R{optimum}{{@paid(s)}}(F out(s) > 0)")];
        if let Some(steps) = gamble.steps {
            terms.push(format!("P{optimum}(F<={} @won(s))", steps + 1));
        }
        for term in terms {
            assert_encloses(&mdp, &term, "@first(s)", &gamble.value, options(|_| {}));
        }
    }
}
