//! The way into this crate.

use hyperpctl_limits::Budget;
use hyperpctl_model::{Choice, Notice};
use hyperpctl_settings::{Settings, Stats};
use hyperpctl_text::Error;

use crate::chains::{Chains, Report};
use crate::circuit::Circuit;
use crate::lookalikes::Lookalikes;
use crate::question::{Decision, Method, Question};
use crate::{enumerate, search};

/// Decides a `question`. The work is added to `stats`, and warnings to `notices`, also if it fails.
///
/// Under some schedulers the formula may have no value. That is an error only if it matters, as in
/// Kleene's logic.
pub fn decide(
    question: Question,
    method: Method,
    settings: &Settings,
    budget: &Budget,
    stats: &mut Stats,
    notices: &mut Vec<Notice>,
) -> Result<Decision, Error> {
    let mut chains = Chains::new(question.copies, method, settings, budget);
    let decision = decide_on(&mut chains, question, method);

    let mut report = Report { stats: std::mem::take(stats), notices: std::mem::take(notices) };
    report.add(chains.report);
    *stats = report.stats;
    *notices = report.notices;
    decision
}

fn decide_on(chains: &mut Chains, question: Question, method: Method) -> Result<Decision, Error> {
    let blocks = question.blocks();
    let lookalikes = &Lookalikes::of(&question, chains.budget)?;
    let circuit = match method {
        Method::Enumerate => None,
        Method::Search => Some(Circuit::new(question.body, chains)?),
    };
    let witness = |chains: &mut Chains, missing_is: bool| -> Result<Option<Vec<Choice>>, Error> {
        match &circuit {
            None => enumerate::witness(question.body, &blocks, lookalikes, missing_is, chains),
            Some(circuit) => search::witness(circuit, &blocks, lookalikes, missing_is, chains),
        }
    };

    // A missing value first counts against the leading quantifier, so that a witness is a real one.
    // If there is none, but there is one when it counts in its favour, the verdict depends on it.
    let wants = blocks[0].wants;
    if let Some(chosen) = witness(chains, !wants)? {
        return Ok(Decision { holds: wants, chosen: Some(chosen) });
    }
    if let Some(first_cause) = chains.take_missing_value()
        && witness(chains, wants)?.is_some()
    {
        let mut cause = chains.take_missing_value().unwrap_or(first_cause);
        if let Error::Input(fault) = &mut cause {
            fault.message.insert_str(0, "under some schedulers, ");
        }
        return Err(cause);
    }
    Ok(Decision { holds: !wants, chosen: None })
}
