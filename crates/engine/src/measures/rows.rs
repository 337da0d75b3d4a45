//! Labels a matrix-free product a whole row at a time.
//!
//! A row is all the tuples that differ only in the last run. A formula is cut
//! into parts that ask of one run each. The evaluator tabulates those on the factors, and here they
//! are joined for all tuples. The few tuples that this leaves open are then evaluated singly.

use hyperpctl_logic::Relation;
use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::{Numbering, Operand};
use rayon::prelude::*;

use crate::formula::truth::TruthByBounds;
use crate::plan::{Node, NodeId, Plan};

/// The least work, in tuples, that is handed to another thread.
const TASK: usize = 1 << 14;

/// A formula or term that asks of one run alone.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) node: NodeId,
    pub(super) run: usize,
}

/// A formula, cut into parts.
pub(super) struct RowLabeller {
    formula: RowFormula,
    parts: Parts,
}

#[derive(Default)]
struct Parts {
    formulas: Vec<Part>,
    terms: Vec<Part>,
    sums: Vec<Vec<Summand>>,
}

/// A multiple of the term at this index of [`Parts::terms`].
struct Summand {
    term: usize,
    factor: Enclosure,
}

enum RowFormula {
    /// The formula at this index of [`Parts::formulas`].
    Part(usize),
    Not(Box<RowFormula>),
    And(Vec<RowFormula>),
    Or(Vec<RowFormula>),
    Parity(Vec<RowFormula>),
    /// The sum at this index of [`Parts::sums`] stands in the relation to 0.
    Compare(usize, Relation),
    /// Something that couples runs in another way.
    Open,
}

/// The parts, evaluated in each state of their factors.
struct Tables<'a> {
    formulas: &'a [Part],
    truths: &'a [Vec<TruthByBounds>],
    /// For each sum and each run, what that run adds to the sum in each of its states.
    shares: Vec<Vec<Vec<Enclosure>>>,
}

impl Part {
    /// `None` if the node couples runs. One that asks of no run counts as the first's.
    pub(super) fn of(plan: &Plan, node: NodeId) -> Option<Self> {
        match plan[node].free[..] {
            [] => Some(Self { node, run: 0 }),
            [run] => Some(Self { node, run }),
            _ => None,
        }
    }
}

impl Parts {
    fn cut(&mut self, plan: &Plan, id: NodeId) -> RowFormula {
        if let Some(part) = Part::of(plan, id) {
            self.formulas.push(part);
            return RowFormula::Part(self.formulas.len() - 1);
        }
        let mut cut_each =
            |operands: &[NodeId]| operands.iter().map(|&operand| self.cut(plan, operand)).collect();
        match &plan[id].node {
            Node::And(operands) => RowFormula::And(cut_each(operands)),
            Node::Or(operands) => RowFormula::Or(cut_each(operands)),
            Node::Parity(operands) => RowFormula::Parity(cut_each(operands)),
            Node::Not(operand) => RowFormula::Not(Box::new(self.cut(plan, *operand))),
            Node::Compare(term, relation) => match self.cut_sum(plan, *term) {
                Some(sum) => RowFormula::Compare(sum, *relation),
                None => RowFormula::Open,
            },
            _ => RowFormula::Open,
        }
    }

    /// `None` unless the term is a sum of parts.
    fn cut_sum(&mut self, plan: &Plan, id: NodeId) -> Option<usize> {
        let Node::Sum(multiples) = &plan[id].node else {
            return None;
        };
        let parts: Vec<Part> = multiples
            .iter()
            .map(|multiple| Part::of(plan, multiple.term))
            .collect::<Option<_>>()?;
        let factors = plan[id].enclosures.iter().zip(self.terms.len()..);
        self.sums.push(factors.map(|(&factor, term)| Summand { term, factor }).collect());
        self.terms.extend(parts);
        Some(self.sums.len() - 1)
    }

    /// What each run adds to a sum, given the `enclosures` of the terms.
    fn shares(
        &self,
        sum: &[Summand],
        enclosures: &[Vec<Enclosure>],
        sizes: &[usize],
    ) -> Vec<Vec<Enclosure>> {
        let mut shares: Vec<Vec<Enclosure>> =
            sizes.iter().map(|&size| vec![Enclosure::ZERO; size]).collect();
        for summand in sum {
            let run = self.terms[summand.term].run;
            for (share, &value) in shares[run].iter_mut().zip(&enclosures[summand.term]) {
                *share = *share + summand.factor * value;
            }
        }
        shares
    }
}

impl RowLabeller {
    pub(super) fn new(plan: &Plan, formula: NodeId) -> Self {
        let mut parts = Parts::default();
        Self { formula: parts.cut(plan, formula), parts }
    }

    /// The formulas whose truths [`Self::labels`] needs.
    pub(super) fn formulas(&self) -> &[Part] {
        &self.parts.formulas
    }

    /// The terms whose enclosures [`Self::labels`] needs.
    pub(super) fn terms(&self) -> &[Part] {
        &self.parts.terms
    }

    /// The truth at each tuple in a product of factors with these `sizes`; `None` where the
    /// parts do not tell.
    pub(super) fn labels(
        &self,
        sizes: &[usize],
        truths: &[Vec<TruthByBounds>],
        enclosures: &[Vec<Enclosure>],
    ) -> Operand {
        let shares =
            self.parts.sums.iter().map(|sum| self.parts.shares(sum, enclosures, sizes)).collect();
        let tables = Tables { formulas: &self.parts.formulas, truths, shares };
        let (&width, leading_sizes) = sizes.split_last().expect("a product has a factor");
        let rows = Numbering::new(leading_sizes.iter().copied());

        let mut labels = vec![Some(false); rows.count() * width];
        let scratch = || (vec![0; leading_sizes.len()], vec![TruthByBounds::False; width]);
        let tasks = labels.par_chunks_mut(width).enumerate().with_min_len(TASK.div_ceil(width));
        tasks.for_each_init(scratch, |(leading, truths), (row, labels)| {
            rows.read(row, leading);
            tables.fill(&self.formula, leading, truths);
            for (label, truth) in labels.iter_mut().zip(truths.iter()) {
                *label = truth.known();
            }
        });
        labels
    }
}

impl Tables<'_> {
    /// Sets `row` to the truths of `formula` along the last run, where the others are at `leading`.
    fn fill(&self, formula: &RowFormula, leading: &[State], row: &mut [TruthByBounds]) {
        match formula {
            RowFormula::Open => row.fill(TruthByBounds::Open(())),
            RowFormula::Part(part) => {
                let by_state = &self.truths[*part];
                // A part that asks of a leading run is the same all along the row.
                match leading.get(self.formulas[*part].run) {
                    Some(&state) => row.fill(by_state[state as usize]),
                    None => row.copy_from_slice(by_state),
                }
            }
            RowFormula::Not(operand) => {
                self.fill(operand, leading, row);
                for truth in row {
                    *truth = !*truth;
                }
            }
            RowFormula::And(operands) => self.join(operands, TruthByBounds::and, leading, row),
            RowFormula::Or(operands) => self.join(operands, TruthByBounds::or, leading, row),
            RowFormula::Parity(operands) => self.join(operands, TruthByBounds::xor, leading, row),
            RowFormula::Compare(sum, relation) => {
                compare(&self.shares[*sum], *relation, leading, row)
            }
        }
    }

    fn join(
        &self,
        operands: &[RowFormula],
        connective: impl Fn(TruthByBounds, TruthByBounds) -> TruthByBounds,
        leading: &[State],
        row: &mut [TruthByBounds],
    ) {
        self.fill(&operands[0], leading, row);
        let mut next = vec![TruthByBounds::False; row.len()];
        for operand in &operands[1..] {
            self.fill(operand, leading, &mut next);
            for (truth, &other) in row.iter_mut().zip(&next) {
                *truth = connective(*truth, other);
            }
        }
    }
}

/// Sets `row` to whether the sum of the runs' `shares` stands in the `relation` to 0.
///
/// Only the signs of the sum's two bounds matter. The sign of a + b is the order of a and -b, which
/// takes no rounding; and the truth for each pair of signs is worked out beforehand.
fn compare(
    shares: &[Vec<Enclosure>],
    relation: Relation,
    leading: &[State],
    row: &mut [TruthByBounds],
) {
    const SIGNS: [f64; 3] = [-1.0, 0.0, 1.0];
    let by_signs = SIGNS.map(|lower| {
        SIGNS.map(|upper| TruthByBounds::of_comparison(Enclosure { lower, upper }, relation))
    });
    let sign_of_sum = |a: f64, b: f64| usize::from(a >= -b) + usize::from(a > -b);

    let mut others = Enclosure::ZERO;
    for (share, &state) in shares.iter().zip(leading) {
        others = others + share[state as usize];
    }
    for (truth, own) in row.iter_mut().zip(&shares[leading.len()]) {
        *truth =
            by_signs[sign_of_sum(own.lower, others.lower)][sign_of_sum(own.upper, others.upper)];
    }
}
