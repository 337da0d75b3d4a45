//! The operands of a probability, compiled for some runs.

use hyperpctl_settings::Thresholds;
use hyperpctl_text::Error;

use super::class_graph::Truths;
use super::compile::{Compiler, Evaluate, Refusal};
use super::diagram::{Diagram, Diagrams};
use super::runs::{Run, Runs};
use crate::plan::{MeasureId, Plan};

/// The most children that the diagrams of one measure may have, in all.
const MAX_CHILDREN: usize = 1 << 24;

pub(in crate::measures) struct Operands {
    pub(super) measure: MeasureId,
    pub(super) runs: Runs,
    pub(super) diagrams: Diagrams,
    /// One for each operand.
    pub(super) compiled: Vec<Diagram>,
}

impl Operands {
    /// `None` if an operand lacks a value somewhere, if the product is small, or if the diagrams would
    /// be nearly as much work as labelling it.
    pub(in crate::measures) fn compile(
        measure: MeasureId,
        runs: Vec<Run>,
        plan: &Plan,
        thresholds: &Thresholds,
        evaluate: &mut Evaluate,
    ) -> Result<Option<Self>, Error> {
        let runs = Runs::new(runs);
        if runs.tuples() <= thresholds.split_tuples {
            return Ok(None);
        }
        let mut diagrams = Diagrams::with_room(MAX_CHILDREN);
        let max_tuples = (runs.tuples() * thresholds.compared_share).min(MAX_CHILDREN as f64);
        let mut compiler =
            Compiler { plan, runs: &runs, diagrams: &mut diagrams, evaluate, max_tuples };

        let mut compiled = Vec::new();
        for &operand in &plan.recipe(measure).operands {
            let Some(diagram) = Refusal::unless_unsuited(compiler.operand(operand))? else {
                return Ok(None);
            };
            compiled.push(diagram);
        }
        Ok(Some(Self { measure, runs, diagrams, compiled }))
    }

    /// For each operand that is about a single run or none, the classes in which it holds.
    pub(super) fn truths(&self) -> Vec<Truths> {
        let truths = |&operand: &Diagram| match self.diagrams.decision(operand) {
            None => Truths::Constant(operand == Diagram::TRUE),
            Some(decision) => Truths::ByClass(
                decision.children.iter().map(|&child| child == Diagram::TRUE).collect(),
            ),
        };
        self.compiled.iter().map(truths).collect()
    }
}
