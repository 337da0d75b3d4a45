//! Bounds the reward of a matrix-free product a whole row at a time, as [`super::rows`] does for truths.

use hyperpctl_model::State;
use hyperpctl_number::Enclosure;

use super::rows::Part;
use crate::formula::bounds;
use crate::formula::operator::{Function, Operator};
use crate::plan::{Node, NodeId, Plan};

/// A reward, cut into parts that ask of one run each.
pub(super) struct RowReward {
    term: RowTerm,
    parts: Vec<Part>,
}

enum RowTerm {
    /// The term at this index of [`RowReward::parts`].
    Part(usize),
    /// Terms, each with its factor.
    Sum(Vec<(Enclosure, RowTerm)>),
    Combine(Operator, Vec<RowTerm>),
    Apply(Function, Vec<RowTerm>),
    /// Something that couples runs in another way.
    Open,
}

/// One row of a product.
pub(super) struct Row<'a> {
    /// Bounds on each part, in each state of its run's factor.
    pub(super) tables: &'a [Vec<Enclosure>],
    /// Where all runs but the last are.
    pub(super) leading: &'a [State],
    /// The number of states of the last run.
    pub(super) width: usize,
}

impl RowReward {
    pub(super) fn new(plan: &Plan, reward: NodeId) -> Self {
        let mut parts = Vec::new();
        Self { term: cut(plan, reward, &mut parts), parts }
    }

    pub(super) fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// Bounds on the reward at each tuple of a row.
    pub(super) fn along(&self, row: &Row) -> Vec<Enclosure> {
        self.enclose(&self.term, row)
    }

    fn enclose(&self, term: &RowTerm, row: &Row) -> Vec<Enclosure> {
        match term {
            RowTerm::Open => vec![Enclosure::ANY; row.width],
            RowTerm::Part(part) => {
                let by_state = &row.tables[*part];
                // A part that asks of a leading run is the same all along the row.
                match row.leading.get(self.parts[*part].run) {
                    Some(&state) => vec![by_state[state as usize]; row.width],
                    None => by_state.clone(),
                }
            }
            RowTerm::Sum(multiples) => {
                let mut sums = vec![Enclosure::ZERO; row.width];
                for (factor, term) in multiples {
                    for (sum, value) in sums.iter_mut().zip(self.enclose(term, row)) {
                        *sum = *sum + *factor * value;
                    }
                }
                sums
            }
            RowTerm::Combine(operator, operands) => {
                let mut results = self.enclose(&operands[0], row);
                for operand in &operands[1..] {
                    for (result, value) in results.iter_mut().zip(self.enclose(operand, row)) {
                        *result = bounds::combine(*operator, *result, value);
                    }
                }
                results
            }
            RowTerm::Apply(function, arguments) => {
                let mut results = self.enclose(&arguments[0], row);
                let seconds = arguments.get(1).map(|second| self.enclose(second, row));
                for (index, result) in results.iter_mut().enumerate() {
                    *result = match &seconds {
                        Some(seconds) => bounds::apply(*function, &[*result, seconds[index]]),
                        None => bounds::apply(*function, &[*result]),
                    };
                }
                results
            }
        }
    }
}

fn cut(plan: &Plan, id: NodeId, parts: &mut Vec<Part>) -> RowTerm {
    if let Some(part) = Part::of(plan, id) {
        parts.push(part);
        return RowTerm::Part(parts.len() - 1);
    }
    let mut cut_each =
        |terms: &[NodeId]| terms.iter().map(|&term| cut(plan, term, parts)).collect();
    match &plan[id].node {
        Node::Sum(multiples) => {
            let terms: Vec<NodeId> = multiples.iter().map(|multiple| multiple.term).collect();
            let terms: Vec<RowTerm> = cut_each(&terms);
            RowTerm::Sum(plan[id].enclosures.iter().copied().zip(terms).collect())
        }
        Node::Combine(operator, operands) => RowTerm::Combine(*operator, cut_each(operands)),
        Node::Apply(function, arguments) => RowTerm::Apply(*function, cut_each(arguments)),
        _ => RowTerm::Open,
    }
}
