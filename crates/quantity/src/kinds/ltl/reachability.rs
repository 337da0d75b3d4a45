//! From a formula on a space to an until on the product with its monitor.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_product::Class;
use hyperpctl_text::Error;

use super::automaton::Automaton;
use super::splitting::SplitGraph;
use crate::kinds::until::{self, Label, LabelledUntil, Window};
use crate::quantity::Quantity;
use crate::space::{Bsccs, Monitor, MonitoredSpace, Pair, Space, Transition};
use crate::work::Work;

/// A space whose runs are read by the automaton of a formula.
pub(crate) struct MonitoredPath<'a> {
    pub(crate) product: MonitoredSpace,
    automaton: &'a Automaton,
}

/// The probability of the formula of an `automaton`, on the product of a `space` with it.
pub(super) fn on_product(
    automaton: &Automaton,
    space: &Space,
    work: &Work,
) -> Result<Box<dyn Quantity>, Error> {
    probability(&MonitoredPath::new(space, automaton, work.budget)?, space, work)
}

impl<'a> MonitoredPath<'a> {
    pub(crate) fn new(
        space: &Space,
        automaton: &'a Automaton,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        Ok(Self { product: space.monitored(automaton.monitor.clone(), budget)?, automaton })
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

/// The probability of the formula, on the product. `space` is the one without the monitor.
pub(crate) fn probability(
    path: &MonitoredPath,
    space: &Space,
    work: &Work,
) -> Result<Box<dyn Quantity>, Error> {
    Ok(until::probability(equal_until(path, space, work)?))
}

/// The until on the product whose probability is that of the formula.
fn equal_until(path: &MonitoredPath, space: &Space, work: &Work) -> Result<LabelledUntil, Error> {
    let Automaton { form, alphabet, residuals, .. } = path.automaton;
    let waiting = path.automaton.class_of_waiting();
    if waiting == Some(Class::Zero) {
        return Ok(path.until_accepted(|_| Label::UNDECIDED));
    }
    if waiting == Some(Class::One) {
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
    let mut graph = SplitGraph::new(space, &recurrent, form, alphabet, work.budget)?;
    for (residual, _) in residuals.iter().zip(&lasting).filter(|(_, lasts)| **lasts) {
        for obligation in residual.obligations() {
            graph.split_by(obligation, work)?;
        }
    }

    Ok(path.until_accepted(|Pair { memory, state }| {
        if !lasting[memory as usize] || !bsccs.is_recurrent(state) {
            return Label::UNDECIDED;
        }
        let residual = &residuals[memory as usize];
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
