//! Which part of a property the work is stuck on, and what to try about it.

use hyperpctl::{Activity, Budget, Limit, Phase};
use serde_json::{Value, json};

use crate::terminal::{self, on_one_line};

/// A term or a comparison is cut off after so many characters.
const SHOWN_CHARACTERS: usize = 160;

/// What the work was doing when a limit struck.
pub(crate) struct Bottleneck(Activity);

impl Bottleneck {
    /// `None` if nothing of use can be said about this `limit`.
    pub(crate) fn at(limit: &Limit, budget: &Budget) -> Option<Self> {
        let bottleneck = Self(budget.activity_at(limit)?);
        let is_of_use = !subject(&bottleneck.0).is_empty() || !bottleneck.advice().is_empty();
        is_of_use.then_some(bottleneck)
    }

    /// Writes the lines that follow the limit's own.
    pub(crate) fn tell(&self) {
        let mut line = format!("  while {}{}", self.0.progress.phase, subject(&self.0));
        if let Some(share) = terminal::share_ruled_out(self.0.progress) {
            line += &format!(", with {share}");
        }
        terminal::say(line);
        for advice in self.advice() {
            terminal::say(format_args!("  try: {advice}"));
        }
    }

    pub(crate) fn json(&self) -> Value {
        let Activity { progress, term, tie, searched, .. } = &self.0;
        let mut object = json!({"phase": progress.phase});
        if let Some(term) = term {
            object["term"] = json!(term.text.as_ref());
            object["runs"] = json!(term.runs);
        }
        if let Some(comparison) = tie.as_ref().or(searched.as_ref()) {
            object["comparison"] = json!(comparison.as_ref());
        }
        object["advice"] = json!(self.advice());
        object
    }

    fn advice(&self) -> Vec<String> {
        let Activity { progress, term, tie, .. } = &self.0;
        let mut advice = Vec::new();

        // A search that has reported since is the cause, however many quick ties it meets.
        let is_search = matches!(
            progress.kind,
            Phase::AssignmentSearch
                | Phase::SchedulerSearch
                | Phase::FollowingSequences
                | Phase::GraphSearch
                | Phase::BoundedGraphSearch
        );
        if tie.is_some() && !is_search {
            advice.push(TIE.to_owned());
        } else if let Some(of_phase) = advice_for_phase(progress.kind, term.is_some()) {
            advice.push(of_phase.to_owned());
        }
        if let Some(term) = term
            && term.runs > 1
        {
            advice.push(format!(
                "the term couples {} runs, so it works on tuples of states; give each run its start \
                 with a guard such as init(s), ask less of each run, or use terms over fewer runs",
                term.runs
            ));
        }
        advice
    }
}

const TIE: &str = "the two sides are equal or very close, which takes exact arithmetic; if a tiny \
    difference does not matter, compare with a margin, as in abs(p - q) <= 1e-6 or p <= q + 1e-6";

/// The phases of a term count only while it `has_term`, since a phase lasts until the next begins.
fn advice_for_phase(phase: Phase, has_term: bool) -> Option<&'static str> {
    Some(match phase {
        Phase::Exploring => "the model has many states; give its constants smaller values",
        Phase::AssignmentSearch => {
            "the quantifiers have many assignments; narrow each variable with a guard of its own, \
             such as init(s), or use fewer variables"
        }
        Phase::SchedulerSearch => {
            "the model has many schedulers; guard each variable, as with init(s), and compare \
             probabilities or rewards of single runs, whose bounds rule out many at once; for a \
             bound on one run, Pmin, Pmax, Rmin and Rmax need no search"
        }
        _ if !has_term => return None,
        Phase::Stepping => {
            "each step up to the bound is a pass over all states; use a smaller bound, or none"
        }
        Phase::SolvingExactly | Phase::MoreDigits => {
            "fractions can grow very long; do without --exact, or ask for a coarser --precision"
        }
        Phase::Solving | Phase::SolvingMdp => {
            "the linear system is hard for this solver; name another with --solver, such as \
             sparse-lu or bicgstab, or ask for a coarser --precision"
        }
        Phase::Lumping => {
            "states are lumped before a product or exact arithmetic; if few are alike, --no-lump spares that"
        }
        Phase::SummingSeries => {
            "the runs of this race take many steps to end; give it a step bound, or use fewer runs"
        }
        Phase::FollowingSequences => {
            "the sequences are long, or leave many different beliefs; use a smaller length, observe less, or \
             start in fewer states; a body that scales with the probabilities, as a distance or a \
             ratio does, merges more of them, and an equation needs no length"
        }
        Phase::BuildingAutomaton => {
            "the path formula has many cases; nest fewer temporal operators, or use smaller bounds"
        }
        _ => return None,
    })
}

/// The words after the phase that say what it is for. They are empty, or start with a blank.
pub(crate) fn subject(activity: &Activity) -> String {
    let mut words = String::new();
    if let Some(term) = &activity.term {
        words += &format!(" for {}", shortened(&term.text));
    }
    if let Some(comparison) = activity.tie.as_ref().or(activity.searched.as_ref()) {
        words += &format!(" to decide {}", shortened(comparison));
    }
    words
}

fn shortened(text: &str) -> String {
    let mut text = on_one_line(text);
    if let Some((end, _)) = text.char_indices().nth(SHOWN_CHARACTERS) {
        text.replace_range(end.., "…");
    }
    text
}
