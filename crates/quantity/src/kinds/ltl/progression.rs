//! What is left of a formula once one more state of the run has been read.

use super::normal::{Node, NodeId, NormalForm, Obligation, Temporal};

/// The most comparisons of clauses that are made for one formula. They take about a second.
const MAX_EFFORT: usize = 50_000_000;

/// The formula has passed [`MAX_EFFORT`].
pub(super) struct TooMuchEffort;

/// A conjunction of obligations, ascending, of which none implies another.
type Clause = Vec<Obligation>;

/// A disjunction of clauses, ascending, of which none implies another. Formulas that are equivalent
/// by propositional logic and by their windows have the same residual, so there are finitely many.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Residual(Vec<Clause>);

impl Residual {
    pub(super) fn of(obligation: Obligation) -> Self {
        Self(vec![vec![obligation]])
    }

    fn constant(truth: bool) -> Self {
        Self(if truth { vec![Clause::new()] } else { Vec::new() })
    }

    /// Its truth, if nothing is left to hold.
    pub(super) fn known(&self) -> Option<bool> {
        match &self.0[..] {
            [] => Some(false),
            [only] if only.is_empty() => Some(true),
            _ => None,
        }
    }

    pub(super) fn obligations(&self) -> impl Iterator<Item = Obligation> {
        self.0.iter().flatten().copied()
    }

    /// Its truth, given that of each obligation.
    pub(super) fn holds(&self, holds: impl Fn(Obligation) -> bool) -> bool {
        self.0.iter().any(|clause| clause.iter().all(|&obligation| holds(obligation)))
    }
}

/// Makes residuals, and counts what that takes.
pub(super) struct Algebra<'a> {
    form: &'a NormalForm,
    effort: usize,
}

type Computed = Result<Residual, TooMuchEffort>;

impl<'a> Algebra<'a> {
    pub(super) fn new(form: &'a NormalForm) -> Self {
        Self { form, effort: 0 }
    }

    fn spend(&mut self, effort: usize) -> Result<(), TooMuchEffort> {
        self.effort = self.effort.saturating_add(effort);
        if self.effort > MAX_EFFORT { Err(TooMuchEffort) } else { Ok(()) }
    }

    fn or(&mut self, left: Residual, right: Residual) -> Computed {
        self.minimal([left.0, right.0].concat())
    }

    fn and(&mut self, left: Residual, right: Residual) -> Computed {
        self.spend(left.0.len().saturating_mul(right.0.len()).saturating_pow(2))?;
        let mut clauses = Vec::new();
        for own in &left.0 {
            for other in &right.0 {
                let mut both = [&own[..], other].concat();
                both.sort_unstable();
                both.dedup();
                self.spend(both.len().pow(2))?;
                let is_implied = |weaker: Obligation| {
                    both.iter().any(|&own| own != weaker && self.form.implies(own, weaker))
                };
                clauses.push(
                    both.iter().copied().filter(|&obligation| !is_implied(obligation)).collect(),
                );
            }
        }
        self.minimal(clauses)
    }

    /// The disjunction of the `clauses`, without those that imply another.
    fn minimal(&mut self, mut clauses: Vec<Clause>) -> Computed {
        clauses.sort_unstable();
        clauses.dedup();
        let size: usize = clauses.iter().map(Vec::len).sum();
        self.spend(1 + size.saturating_pow(2))?;
        let implies = |own: &Clause, other: &Clause| {
            other.iter().all(|&needed| own.iter().any(|&given| self.form.implies(given, needed)))
        };
        let is_needless =
            |own: &Clause| clauses.iter().any(|other| own != other && implies(own, other));
        Ok(Residual(clauses.iter().filter(|clause| !is_needless(clause)).cloned().collect()))
    }
}

/// Reads one letter: a truth for each operand.
pub(super) struct Reader<'a> {
    truths: &'a [Option<bool>],
    /// What a literal counts as if its operand has no truth.
    if_undefined: bool,
    /// What is left of each node, where that has been computed.
    by_node: Vec<Option<Residual>>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(truths: &'a [Option<bool>], if_undefined: bool, form: &NormalForm) -> Self {
        Self { truths, if_undefined, by_node: vec![None; form.size()] }
    }

    /// What must hold from the next state on, for `residual` to hold from this one.
    pub(super) fn progress(&mut self, residual: &Residual, algebra: &mut Algebra) -> Computed {
        let mut any = Residual::constant(false);
        for clause in &residual.0 {
            let mut all = Residual::constant(true);
            for &obligation in clause {
                let left = self.obligation(obligation, algebra)?;
                all = algebra.and(all, left)?;
            }
            any = algebra.or(any, all)?;
        }
        Ok(any)
    }

    /// `f U g` is `g | (f & X (f U g))`, where `g` counts only in the window and the rest only if the
    /// window goes on. A release is the dual of that.
    fn obligation(&mut self, obligation: Obligation, algebra: &mut Algebra) -> Computed {
        let Temporal { hold, goal, is_release } = algebra.form.temporal(obligation);
        let neutral = Residual::constant(is_release);
        let now =
            if obligation.window.first == 0 { self.node(goal, algebra)? } else { neutral.clone() };
        let later = match obligation.shifted() {
            None => neutral,
            Some(rest) => {
                let hold = self.node(hold, algebra)?;
                if is_release {
                    algebra.or(hold, Residual::of(rest))?
                } else {
                    algebra.and(hold, Residual::of(rest))?
                }
            }
        };
        if is_release { algebra.and(now, later) } else { algebra.or(now, later) }
    }

    fn node(&mut self, id: NodeId, algebra: &mut Algebra) -> Computed {
        if let Some(known) = &self.by_node[id.index()] {
            return Ok(known.clone());
        }
        let residual = match algebra.form.node(id) {
            Node::Constant(truth) => Residual::constant(*truth),
            Node::Literal(operand, wanted) => Residual::constant(
                self.truths[*operand].map_or(self.if_undefined, |truth| truth == *wanted),
            ),
            Node::And(operands) => {
                let mut all = Residual::constant(true);
                for &operand in operands {
                    let left = self.node(operand, algebra)?;
                    all = algebra.and(all, left)?;
                }
                all
            }
            Node::Or(operands) => {
                let mut any = Residual::constant(false);
                for &operand in operands {
                    let left = self.node(operand, algebra)?;
                    any = algebra.or(any, left)?;
                }
                any
            }
            Node::Temporal(obligation) => self.obligation(*obligation, algebra)?,
        };
        self.by_node[id.index()] = Some(residual.clone());
        Ok(residual)
    }
}
