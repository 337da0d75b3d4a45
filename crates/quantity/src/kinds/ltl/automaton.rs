//! Builds the automaton of a formula: a monitor whose memories are the formula's residuals.

use std::sync::Arc;

use hyperpctl_limits::Phase;
use hyperpctl_product::Class;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::formula::{Ltl, Operand, too_large};
use super::normal::{NormalForm, Obligation};
use super::progression::{Algebra, Reader, Residual, TooMuchEffort};
use crate::space::{Memory, Monitor, Transition};
use crate::work::Work;

const MAX_MEMORIES: usize = 65_536;

/// The monitor of a formula, with what it was made from.
#[derive(Clone)]
pub(crate) struct Automaton {
    pub(super) monitor: Arc<Monitor>,
    pub(super) form: Arc<NormalForm>,
    pub(super) alphabet: Arc<Alphabet>,
    root: Obligation,
    /// The residual of each memory.
    pub(super) residuals: Arc<[Residual]>,
}

/// The combinations of the operands' truths that occur in a space.
pub(super) struct Alphabet {
    /// The letter of each state.
    pub(super) letters: Arc<Vec<u32>>,
    /// For each letter, the truth of each operand.
    pub(super) truths: Vec<Vec<Option<bool>>>,
}

impl Automaton {
    /// The automaton of a `formula`, on a space with so many `states`.
    pub(crate) fn new(
        formula: &Ltl,
        operands: &[Operand],
        states: usize,
        work: &mut Work,
    ) -> Result<Self, Error> {
        let mut form = NormalForm::default();
        let root = form.add_obligation(formula);
        let alphabet = Alphabet::of(operands, states);
        let (monitor, residuals) = build(&form, root, &alphabet, work)?;
        work.stats.automaton_states = Some(residuals.len());
        Ok(Self {
            monitor: Arc::new(monitor),
            form: Arc::new(form),
            alphabet: Arc::new(alphabet),
            root,
            residuals: residuals.into(),
        })
    }

    /// The class of every run on which the monitor never stops, if they all have the same.
    ///
    /// Without an endless release, a run satisfies the formula only if the monitor says so at some step.
    /// Without an endless until, the same is true of violating it.
    pub(super) fn class_of_waiting(&self) -> Option<Class> {
        if !self.form.has_endless_release(self.root) {
            Some(Class::Zero)
        } else if !self.form.has_endless_until(self.root) {
            Some(Class::One)
        } else {
            None
        }
    }

    /// The automaton of the residual of a `memory`.
    pub(super) fn starting_in(&self, memory: Memory) -> Self {
        let (monitor, memories) = self.monitor.starting_in(memory);
        let residual = |&memory: &Memory| self.residuals[memory as usize].clone();
        Self {
            monitor: Arc::new(monitor),
            residuals: memories.iter().map(residual).collect(),
            ..self.clone()
        }
    }
}

impl Alphabet {
    /// Splits the letters by one operand after another.
    fn of(operands: &[Operand], states: usize) -> Self {
        let mut letters = vec![0; states];
        let mut truths = vec![Vec::new()];
        for operand in operands {
            let mut longer_truths = Vec::new();
            let mut longer_letters = vec![[None; 3]; truths.len()];
            for (letter, &truth) in letters.iter_mut().zip(operand) {
                let old = *letter as usize;
                *letter =
                    *longer_letters[old][truth.map_or(2, usize::from)].get_or_insert_with(|| {
                        longer_truths.push([&truths[old][..], &[truth]].concat());
                        longer_truths.len() as u32 - 1
                    });
            }
            truths = longer_truths;
        }
        Self { letters: Arc::new(letters), truths }
    }
}

/// The monitor that starts with the obligation `root`, and the residual of each of its memories.
fn build(
    form: &NormalForm,
    root: Obligation,
    alphabet: &Alphabet,
    work: &Work,
) -> Result<(Monitor, Vec<Residual>), Error> {
    work.budget.enter(Phase::BuildingAutomaton);
    let too_much = |TooMuchEffort| too_large(work.term, "50,000,000 steps to build its automaton");
    let mut algebra = Algebra::new(form);
    let mut readers: Vec<[Reader; 2]> = alphabet
        .truths
        .iter()
        .map(|truths| [false, true].map(|if_undefined| Reader::new(truths, if_undefined, form)))
        .collect();

    let mut residuals = vec![Residual::of(root)];
    let mut memories = FxHashMap::from_iter([(Residual::of(root), 0)]);
    let mut transitions = Vec::new();
    while let Some(residual) = residuals.get(transitions.len()).cloned() {
        work.budget.tick(transitions.len())?;
        let mut by_letter = Vec::with_capacity(readers.len());
        for ([pessimist, optimist], truths) in readers.iter_mut().zip(&alphabet.truths) {
            // A normal form is monotone in its literals. So if those without a truth change nothing
            // when they all count as true in place of false, they do not matter.
            let left = pessimist.progress(&residual, &mut algebra).map_err(too_much)?;
            let is_undefined = truths.contains(&None)
                && optimist.progress(&residual, &mut algebra).map_err(too_much)? != left;
            by_letter.push(match left.known() {
                _ if is_undefined => Transition::Undefined,
                Some(true) => Transition::Accept,
                Some(false) => Transition::Reject,
                None => Transition::To(*memories.entry(left).or_insert_with_key(|left| {
                    residuals.push(left.clone());
                    (residuals.len() - 1) as Memory
                })),
            });
        }
        transitions.push(by_letter);
        if residuals.len() > MAX_MEMORIES {
            return Err(too_large(work.term, "65,536 states of its automaton"));
        }
    }
    Ok((Monitor { letters: alphabet.letters.clone(), transitions }, residuals))
}
