//! Formulas with any number of quantifiers, over the labels `init` and `goal`.

use hyperpctl::Reduction;
use hyperpctl_logic::{Expr, Kind};
use serde::Deserialize;
use strum::Display;

/// A compared probability that no family of models attains.
pub(crate) const THRESHOLD: &str = "0.987654";

#[derive(Clone, Copy, Debug, Deserialize, Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum FormulaFamily {
    /// A sum of one probability for each variable.
    Separable,
    /// `forall` and `exists` in turn, each variable compared with the one before.
    Alternating,
    /// A race of all the runs in one probability, which is solved on their whole product.
    Coupled,
}

impl FormulaFamily {
    /// The reductions that would keep it from measuring what it is there for.
    pub(crate) fn disabled_reductions(self) -> &'static [Reduction] {
        match self {
            Self::Separable | Self::Alternating => &[],
            // These answer a race run by run, with no product.
            Self::Coupled => &[Reduction::Split, Reduction::Series],
        }
    }

    /// The formula over the variables `s1`, `s2`, …, of which there is at least one.
    pub(crate) fn formula(self, quantifiers: usize) -> String {
        let variables: Vec<String> = (1..=quantifiers).map(|number| format!("s{number}")).collect();
        match self {
            Self::Separable => separable(&variables),
            Self::Alternating => alternating(&variables),
            Self::Coupled => coupled(&variables),
        }
    }
}

/// `forall s1, s2. !goal(s1) & !goal(s2) -> P(F goal(s1)) + P(F goal(s2)) < 0.987654 * 2`
fn separable(variables: &[String]) -> String {
    let all = variables.join(", ");
    let unfinished = joined(variables, |s| format!("!goal({s})"), " & ");
    let sum = joined(variables, reaches_goal, " + ");
    format!("forall {all}. {unfinished} -> {sum} < {THRESHOLD} * {}", variables.len())
}

/// `forall s1. exists s2. P(F goal(s1)) != 0.987654 & P(F goal(s2)) >= P(F goal(s1))`
fn alternating(variables: &[String]) -> String {
    let mut prefix = format!("forall {}.", variables[0]);
    let mut body = format!("{} != {THRESHOLD}", reaches_goal(&variables[0]));

    for index in 1..variables.len() {
        let own = &variables[index];
        let previous = &variables[index - 1];
        let quantifier = if index % 2 == 1 { "exists" } else { "forall" };
        let relation = if index % 2 == 1 { ">=" } else { "<=" };

        prefix += &format!(" {quantifier} {own}.");
        body += &format!(" & {} {relation} {}", reaches_goal(own), reaches_goal(previous));
    }
    format!("{prefix} {body}")
}

/// `forall s1, s2. init(s1) & init(s2) -> P(true & !goal(s2) U goal(s1)) < 0.987654`
fn coupled(variables: &[String]) -> String {
    let all = variables.join(", ");
    let starts = joined(variables, |s| format!("init({s})"), " & ");
    let others_wait = joined(&variables[1..], |s| format!(" & !goal({s})"), "");
    format!("forall {all}. {starts} -> P(true{others_wait} U goal(s1)) < {THRESHOLD}")
}

fn reaches_goal(variable: &str) -> String {
    format!("P(F goal({variable}))")
}

/// The `part` of each variable, with a `separator` between them.
fn joined(variables: &[String], part: impl Fn(&str) -> String, separator: &str) -> String {
    let parts: Vec<String> = variables.iter().map(|variable| part(variable)).collect();
    parts.join(separator)
}

/// The quantified variables in the text of `formula`.
pub(crate) fn count_quantifiers(formula: &Expr) -> usize {
    let mut count = 0;
    let mut pending = vec![formula];
    while let Some(expr) = pending.pop() {
        if matches!(expr.kind, Kind::Quantify(_)) {
            count += 1;
        }
        pending.extend(expr.operands());
    }
    count
}
