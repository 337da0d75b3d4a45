//! When a path formula splits by run: it is a Boolean combination of formulas about single runs, as
//! `(F a(s)) & (G b(t))` is.
//!
//! Those formulas are its *parts*. The parts about one run hold in some combination, and the runs'
//! combinations are independent. So the diagram of the formula over the combinations is a graph of
//! forks as it stands.

use hyperpctl_quantity::Ltl;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::compile::Refusal;
use super::diagram::{Connective, Diagram, Diagrams};
use super::forks::{Branch, Condition, Event, Fork, Forks, Next};

/// The most parts about one run. Each doubles its combinations.
const MAX_PARTS: usize = 4;
/// The most children that the diagram over the combinations may have.
const MAX_CHILDREN: usize = 1 << 16;

/// A path formula whose operands have been compiled.
pub(super) struct Path<'a> {
    pub(super) formula: &'a Ltl,
    pub(super) operands: &'a [Diagram],
    pub(super) diagrams: &'a Diagrams,
}

/// What the truth of a formula depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    NoRun,
    /// The run at this level.
    Run(usize),
    SeveralRuns,
}

struct Builder<'a> {
    path: &'a Path<'a>,
    /// For each level, its parts. In a combination, bit i is the truth of part i.
    parts: Vec<IndexSet<Ltl, FxBuildHasher>>,
    combinations: Diagrams,
    known: FxHashMap<Diagram, usize>,
    forks: Forks,
}

impl Path<'_> {
    /// The forks of the formula, over so many runs.
    pub(super) fn forks(&self, runs: usize) -> Result<Forks, Refusal> {
        let mut builder = Builder {
            path: self,
            parts: vec![IndexSet::default(); runs],
            combinations: Diagrams::with_room(MAX_CHILDREN),
            known: FxHashMap::default(),
            forks: Forks::empty(),
        };
        let diagram = builder.diagram(self.formula)?;
        builder.forks.root = builder.next(diagram);
        Ok(builder.forks)
    }

    fn subject(&self, formula: &Ltl) -> Subject {
        let Ltl::Operand(index) = formula else {
            let subjects = formula.subformulas().iter().map(|part| self.subject(part));
            return subjects.fold(Subject::NoRun, Subject::with);
        };
        match self.diagrams.decision(self.operands[*index]) {
            None => Subject::NoRun,
            Some(decision) if decision.children.iter().all(|&child| child <= Diagram::TRUE) => {
                Subject::Run(decision.level)
            }
            Some(_) => Subject::SeveralRuns,
        }
    }
}

impl Subject {
    fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::NoRun, only) | (only, Self::NoRun) => only,
            _ if self == other => self,
            _ => Self::SeveralRuns,
        }
    }
}

impl Builder<'_> {
    fn diagram(&mut self, formula: &Ltl) -> Result<Diagram, Refusal> {
        match (formula, self.path.subject(formula)) {
            (Ltl::Constant(truth), _) => Ok(Diagram::of(*truth)),
            (Ltl::Not(operand), _) => {
                let operand = self.diagram(operand)?;
                Ok(self.combinations.not(operand)?)
            }
            (_, Subject::NoRun) => self.part(formula, 0),
            (_, Subject::Run(level)) => self.part(formula, level),
            (Ltl::And(operands), _) => self.connect(Connective::And, operands, true),
            (Ltl::Or(operands), _) => self.connect(Connective::Or, operands, false),
            // A chain of `<->` holds if an even number of its operands is false.
            (Ltl::Iff(operands), _) => {
                self.connect(Connective::Xor, operands, operands.len() % 2 == 0)
            }
            _ => Err(Refusal::Unsuited),
        }
    }

    fn connect(
        &mut self,
        connective: Connective,
        operands: &[Ltl],
        start: bool,
    ) -> Result<Diagram, Refusal> {
        let mut result = Diagram::of(start);
        for operand in operands {
            let operand = self.diagram(operand)?;
            result = self.combinations.connect(connective, result, operand)?;
        }
        Ok(result)
    }

    fn part(&mut self, formula: &Ltl, level: usize) -> Result<Diagram, Refusal> {
        // Equal operands get one number, so that a part that is written twice is one part.
        let operands = self.path.operands;
        let first_equal = |index: usize| {
            operands.iter().position(|&other| other == operands[index]).unwrap_or(index)
        };
        let (bit, _) = self.parts[level].insert_full(formula.renumbered(&mut { first_equal }));
        if bit >= MAX_PARTS {
            return Err(Refusal::Unsuited);
        }
        let children =
            (0..1 << MAX_PARTS).map(|combination| Diagram::of(combination >> bit & 1 == 1));
        Ok(self.combinations.decide(level, children.collect())?)
    }

    fn next(&mut self, diagram: Diagram) -> Next {
        let Some(decision) = self.combinations.decision(diagram) else {
            return Next::End(diagram == Diagram::TRUE);
        };
        if let Some(&index) = self.known.get(&diagram) {
            return self.forks.share(index);
        }
        let level = decision.level;
        let mut branches = Vec::new();
        for (child, combinations) in decision.edges() {
            let event = match self.formula_of(level, &combinations) {
                Ltl::Not(formula) => {
                    Event { level, condition: Condition::Satisfies(*formula), is_negated: true }
                }
                formula => {
                    Event { level, condition: Condition::Satisfies(formula), is_negated: false }
                }
            };
            branches.push(Branch {
                event: self.forks.events.insert_full(event).0,
                next: self.next(child),
            });
        }
        self.known.insert(diagram, self.forks.forks.len());
        self.forks.push(Fork { level, certain: Vec::new(), branches, is_shared: false })
    }

    /// The formula that says that the parts at a `level` hold in one of these `combinations`.
    fn formula_of(&self, level: usize, combinations: &[u32]) -> Ltl {
        let matters = |bit: &usize| {
            combinations.iter().any(|one| !combinations.contains(&(one ^ (1 << bit))))
        };
        let bits: Vec<usize> = (0..self.parts[level].len()).filter(matters).collect();
        let mask: u32 = bits.iter().map(|bit| 1 << bit).sum();

        let mut cases = Vec::new();
        for combination in combinations.iter().filter(|&combination| combination & !mask == 0) {
            let literal = |&bit: &usize| {
                let part = self.parts[level][bit].clone();
                if combination >> bit & 1 == 1 { part } else { Ltl::Not(Box::new(part)) }
            };
            cases.push(unless_single(bits.iter().map(literal).collect(), Ltl::And));
        }
        unless_single(cases, Ltl::Or)
    }
}

fn unless_single(mut operands: Vec<Ltl>, connect: fn(Vec<Ltl>) -> Ltl) -> Ltl {
    if operands.len() == 1 { operands.swap_remove(0) } else { connect(operands) }
}
