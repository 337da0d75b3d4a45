//! From a formula on a space to an until on the product with its monitor.

use hyperpctl_text::Error;

use super::automaton::{self, Alphabet};
use super::formula::{Ltl, Operand};
use super::normal::{NormalForm, Obligation};
use super::progression::Residual;
use super::splitting::SplitGraph;
use crate::kinds::until::{Label, LabelledUntil, Window};
use crate::space::{Bsccs, Monitor, MonitoredSpace, Pair, Space, Transition};
use crate::work::Work;

/// A space whose runs are read by the monitor of a formula.
pub(crate) struct MonitoredPath {
    pub(crate) product: MonitoredSpace,
    form: NormalForm,
    root: Obligation,
    alphabet: Alphabet,
    /// The residual of each memory.
    residuals: Vec<Residual>,
}

impl MonitoredPath {
    pub(crate) fn new(
        space: &Space,
        formula: &Ltl,
        operands: &[Operand],
        work: &mut Work,
    ) -> Result<Self, Error> {
        let mut form = NormalForm::default();
        let root = form.add_obligation(formula);
        let alphabet = Alphabet::of(operands, space.states());
        let (monitor, residuals) = automaton::build(&form, root, &alphabet, work)?;
        work.stats.automaton_states = Some(residuals.len());
        Ok(Self {
            product: space.monitored(monitor, work.budget)?,
            form,
            root,
            alphabet,
            residuals,
        })
    }

    /// The until that holds if the monitor accepts. Where it goes on, the condition is as `goes_on` says.
    pub(crate) fn until_accepted(&self, goes_on: impl Fn(Pair) -> Label + Sync) -> LabelledUntil {
        LabelledUntil::new(&self.product.space, Window::ALWAYS, |state| {
            let pair = self.product.pair(state);
            match self.product.monitor.read(pair) {
                Transition::To(_) => goes_on(pair),
                Transition::Accept => Label::decided(true),
                Transition::Reject => Label::decided(false),
                Transition::Undefined => Label::new(None, None),
            }
        })
    }
}

/// The until on the product whose probability is that of the formula. `space` is the one without the monitor.
pub(crate) fn probability(
    path: &MonitoredPath,
    space: &Space,
    work: &Work,
) -> Result<LabelledUntil, Error> {
    // Without an endless release, a run satisfies the formula only if the monitor says so at some step.
    if !path.form.has_endless_release(path.root) {
        return Ok(path.until_accepted(|_| Label::UNDECIDED));
    }
    // Without an endless until, the same is true of violating it.
    if !path.form.has_endless_until(path.root) {
        let mut rejected = LabelledUntil::new(&path.product.space, Window::ALWAYS, |state| {
            match path.product.monitor.read(path.product.pair(state)) {
                Transition::To(_) => Label::UNDECIDED,
                Transition::Reject => Label::decided(true),
                Transition::Accept | Transition::Undefined => Label::decided(false),
            }
        });
        rejected.form.negated = true;
        return Ok(rejected);
    }

    let bsccs = Bsccs::of(space, work.budget)?;
    let recurrent: Vec<usize> =
        (0..space.states()).filter(|&state| bsccs.is_recurrent(state)).collect();
    let lasting = lasting_memories(&path.product.monitor, &recurrent);
    let mut graph = SplitGraph::new(space, &recurrent, &path.form, &path.alphabet, work.budget)?;
    for (residual, _) in path.residuals.iter().zip(&lasting).filter(|(_, lasts)| **lasts) {
        for obligation in residual.obligations() {
            graph.split_by(obligation, work)?;
        }
    }

    Ok(path.until_accepted(|Pair { memory, state }| {
        if !lasting[memory as usize] || !bsccs.is_recurrent(state) {
            return Label::UNDECIDED;
        }
        let residual = &path.residuals[memory as usize];
        let mut truths = graph
            .possible(state)
            .map(|valuation| residual.holds(|own| graph.holds(own, &graph.valuations[valuation])));
        let first = truths.next().expect("some valuation has a positive probability");
        if truths.all(|truth| truth == first) { Label::decided(first) } else { Label::UNDECIDED }
    }))
}

/// For each memory, whether it may be that of a BSCC of the product. For that it must
/// lie on a cycle of transitions on the letters of `recurrent` states. Those that no such cycle leads to
/// are peeled off, as in a topological sort.
fn lasting_memories(monitor: &Monitor, recurrent: &[usize]) -> Vec<bool> {
    let mut letters: Vec<u32> = recurrent.iter().map(|&state| monitor.letters[state]).collect();
    letters.sort_unstable();
    letters.dedup();
    let successors = |memory: usize| {
        let by_letter = &monitor.transitions[memory];
        letters.iter().filter_map(move |&letter| match by_letter[letter as usize] {
            Transition::To(next) => Some(next as usize),
            Transition::Accept | Transition::Reject | Transition::Undefined => None,
        })
    };

    let memories = 0..monitor.transitions.len();
    let mut incoming = vec![0usize; memories.len()];
    for next in memories.clone().flat_map(successors) {
        incoming[next] += 1;
    }
    let mut peeled: Vec<usize> = memories.filter(|&memory| incoming[memory] == 0).collect();
    while let Some(memory) = peeled.pop() {
        for next in successors(memory) {
            incoming[next] -= 1;
            if incoming[next] == 0 {
                peeled.push(next);
            }
        }
    }
    incoming.into_iter().map(|count| count > 0).collect()
}
