//! What the progress line and the message at a limit call a comparison.

use std::sync::Arc;

use hyperpctl_logic::Relation;

use super::graph::Plan;
use super::node::NodeId;
use crate::formula::typed::{Term, Written};

impl Plan {
    /// Keeps the text of a `comparison`, if one of its `sides` has an origin.
    pub(super) fn add_caption(
        &mut self,
        comparison: NodeId,
        sides: [&Written; 2],
        relation: Relation,
    ) {
        let Some(origin) = sides.iter().find_map(|side| side.origin.as_ref()) else {
            return;
        };
        self.captions.entry(comparison).or_insert_with(|| {
            let [left, right] = sides.map(text_of_side);
            let text = format!("{left:.200} {} {right:.200}", relation.symbol());
            match &origin.cases[..] {
                [] => text.into(),
                cases => format!("{text} where {}", cases.join(" and ")).into(),
            }
        });
    }

    /// The text of a `comparison`, or of the one that it is the negation of.
    #[inline]
    pub(crate) fn caption(&self, comparison: NodeId) -> Option<&Arc<str>> {
        match self.captions.get(&comparison) {
            Some(caption) => Some(caption),
            None => self.captions.get(self.negations.get(&comparison)?),
        }
    }

    /// The text of the costliest comparison in a `formula`, and among those of one with most variables.
    pub(crate) fn costliest_caption(&self, mut formula: NodeId) -> Option<&Arc<str>> {
        loop {
            if let Some(caption) = self.caption(formula) {
                return Some(caption);
            }
            let operands = self[formula].node.operands().into_iter();
            formula = operands.max_by_key(|&id| (self[id].cost, self[id].free.len()))?;
        }
    }
}

/// A rational constant and a lone variable have no origin, since no error can be about them.
fn text_of_side(side: &Written) -> String {
    if let Some(origin) = &side.origin {
        origin.span.text().to_owned()
    } else if let Term::Constant(value) = &side.term
        && let Some(value) = value.as_rational()
    {
        value.to_string()
    } else {
        "…".to_owned()
    }
}
