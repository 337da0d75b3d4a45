//! Takes the cycles out of a small component, by GTH elimination in the order of its states.
//!
//! No step changes where a run leaves the component. In the end each state leads only to later ones
//! and to the exits.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, State, Weight};

use crate::linear::gth::{Arithmetic, Elimination, Equation};

/// The rows that stand in for those of a component.
pub(super) struct AcyclicRows<N> {
    /// One for each state, in their order.
    pub(super) rows: Vec<Vec<(State, N)>>,
    /// Take the probability that a run from some state leaves by some exit, as the sum over the paths
    /// of these rows. If the arithmetic rounds, that is within so many roundings of the true one.
    pub(super) roundings: usize,
}

/// The acyclic rows of a `component` that has an exit. A `probability` has at most one rounding.
pub(super) fn acyclic_rows<A: Arithmetic>(
    arithmetic: A,
    chain: &Chain,
    component: &[State],
    probability: impl Fn(Weight) -> A::Number,
    budget: &Budget,
) -> Result<AcyclicRows<A::Number>, Limit> {
    // Most cycles are self-loops, which need only be divided out. A quotient has the rounding of its
    // probability, as many in its denominator as there are exits, and two of its own.
    if let [state] = *component {
        let mut equation = Equation::of_state(arithmetic, chain, state, Some, probability);
        equation.normalise(arithmetic).expect("a run can leave the state");
        return Ok(AcyclicRows { roundings: equation.row.len() + 3, rows: vec![equation.row] });
    }

    // Each exit has a column too, after those of the component.
    let successors = component.iter().flat_map(|&state| chain.successors(state));
    let mut exits: Vec<State> =
        successors.filter(|successor| !component.contains(successor)).copied().collect();
    exits.sort_unstable();
    exits.dedup();
    let column = |state: State| match exits.binary_search(&state) {
        Ok(exit) => Some((component.len() + exit) as u32),
        Err(_) => component.iter().position(|&own| own == state).map(|index| index as u32),
    };
    let state_of = |column: usize| match column.checked_sub(component.len()) {
        Some(exit) => exits[exit],
        None => component[column],
    };

    let equation = |&state| Equation::of_state(arithmetic, chain, state, column, &probability);
    let equations = component.iter().map(equation).collect();
    let mut elimination = Elimination::new(arithmetic, equations, component.len() + exits.len());

    // The probability of an exit is the value of a system in which that exit gains 1. Each equation
    // begins off by 1. A path takes each row at most once, as substituting back does.
    let mut acyclic = AcyclicRows { rows: Vec::new(), roundings: 2 * component.len() };
    for index in 0..component.len() {
        budget.check()?;
        let pivot = elimination.eliminate(index).expect("a run can leave the component");
        acyclic.roundings += pivot.roundings();
        let row = pivot.row.into_iter().map(|(column, entry)| (state_of(column as usize), entry));
        acyclic.rows.push(row.collect());
    }
    Ok(acyclic)
}
