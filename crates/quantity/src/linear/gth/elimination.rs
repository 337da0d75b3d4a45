//! Eliminates one unknown after another from the left sides of a system.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem;

use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State, Weight};

use super::arithmetic::Arithmetic;

/// The equation of one unknown, without its gain b.
pub(crate) struct Equation<N> {
    /// The other columns that it leads to, ascending, with the probabilities.
    pub(crate) row: Vec<(u32, N)>,
    /// The probability of leaving the system.
    pub(crate) leaving: N,
}

/// One step of an elimination.
pub(crate) struct Pivot<N> {
    /// The unknown that it eliminates.
    index: usize,
    /// 1 over the denominator of its equation.
    pub(super) reciprocal: N,
    /// Its row, times that. It has no unknown that was eliminated before.
    row: Vec<(u32, N)>,
    /// The unknowns whose equations it was put into, each with the probability that led here.
    pub(crate) predecessors: Vec<(u32, N)>,
}

/// The part of a system that is yet to be eliminated.
pub(crate) struct Elimination<A: Arithmetic> {
    arithmetic: A,
    /// Absent for an unknown that has been eliminated.
    equations: Vec<Option<Equation<A::Number>>>,
    /// For each column, the equations that have it, and some eliminated ones that had.
    predecessors: Vec<Vec<u32>>,
    /// For each column, the number of equations left that have it.
    column_sizes: Vec<usize>,
    /// The entries that have been merged.
    operations: usize,
    /// Memory for the next merged row.
    spare: Vec<(u32, A::Number)>,
}

impl<N> Equation<N> {
    /// The equation of a `state`. A transition leaves the system if its target has no `column`.
    pub(crate) fn of_state<A: Arithmetic<Number = N>>(
        arithmetic: A,
        chain: &Chain,
        state: State,
        column: impl Fn(State) -> Option<u32>,
        probability: impl Fn(Weight) -> N,
    ) -> Self {
        let mut row = Vec::with_capacity(chain.successors(state).len());
        let mut leaving = A::ZERO;
        for (successor, weight) in chain.row(state).filter(|&(successor, _)| successor != state) {
            match column(successor) {
                Some(column) => row.push((column, probability(weight))),
                None => leaving = arithmetic.sum(&leaving, &probability(weight)),
            }
        }
        row.sort_unstable_by_key(|(column, _)| *column);
        Self { row, leaving }
    }

    /// Multiplies its numbers by the reciprocal of its denominator, and gives that. `None` if the
    /// denominator is 0.
    fn normalise<A: Arithmetic<Number = N>>(&mut self, arithmetic: A) -> Option<N>
    where
        N: Clone,
    {
        let staying = sum_over(arithmetic, &self.row, &|_, entry| entry.clone());
        let reciprocal = arithmetic.reciprocal(&arithmetic.sum(&self.leaving, &staying))?;
        self.leaving = arithmetic.product(&self.leaving, &reciprocal);
        for (_, entry) in &mut self.row {
            *entry = arithmetic.product(entry, &reciprocal);
        }
        Some(reciprocal)
    }

    /// All of its numbers, whose sum is its denominator.
    pub(crate) fn probabilities(&self) -> impl Iterator<Item = &N> {
        self.row.iter().map(|(_, entry)| entry).chain([&self.leaving])
    }

    /// The same equation in other numbers.
    pub(crate) fn map<M>(&self, convert: impl Fn(&N) -> M) -> Equation<M> {
        Equation {
            row: self.row.iter().map(|(column, entry)| (*column, convert(entry))).collect(),
            leaving: convert(&self.leaving),
        }
    }
}

/// The sum of a `term` for each entry of a `row`. It is taken by halves, so that no term passes
/// through more than [`Pivot::depth`] additions.
fn sum_over<A: Arithmetic>(
    arithmetic: A,
    row: &[(u32, A::Number)],
    term: &impl Fn(usize, &A::Number) -> A::Number,
) -> A::Number {
    match row {
        [] => A::ZERO,
        [(column, entry)] => term(*column as usize, entry),
        _ => {
            let (left, right) = row.split_at(row.len() / 2);
            arithmetic.sum(&sum_over(arithmetic, left, term), &sum_over(arithmetic, right, term))
        }
    }
}

impl<N> Pivot<N> {
    /// Does to the `gains` what this step did to the equations.
    pub(crate) fn substitute_forward<A: Arithmetic<Number = N>>(
        &self,
        arithmetic: A,
        gains: &mut [N],
    ) {
        let gain = arithmetic.product(&gains[self.index], &self.reciprocal);
        for (predecessor, share) in &self.predecessors {
            let sum = &mut gains[*predecessor as usize];
            *sum = arithmetic.add_product(sum, share, &gain);
        }
        gains[self.index] = gain;
    }

    /// Turns the gain of this unknown into its value, given the `values` of all later ones.
    pub(crate) fn substitute_back<A: Arithmetic<Number = N>>(
        &self,
        arithmetic: A,
        values: &mut [N],
    ) {
        let term = |column: usize, entry: &N| arithmetic.product(entry, &values[column]);
        let onward = sum_over(arithmetic, &self.row, &term);
        values[self.index] = arithmetic.sum(&values[self.index], &onward);
    }

    /// The transpose of [`Self::substitute_back`]: passes on what has come to this unknown.
    pub(super) fn pass_on<A: Arithmetic<Number = N>>(&self, arithmetic: A, masses: &mut [N])
    where
        N: Clone,
    {
        let mass = masses[self.index].clone();
        for (column, entry) in &self.row {
            let sum = &mut masses[*column as usize];
            *sum = arithmetic.add_product(sum, entry, &mass);
        }
    }

    /// The transpose of [`Self::substitute_forward`]: turns what has come to this unknown into its
    /// visits, given the `visits` of all later ones.
    pub(super) fn gather<A: Arithmetic<Number = N>>(&self, arithmetic: A, visits: &mut [N]) {
        let term = |source: usize, share: &N| arithmetic.product(share, &visits[source]);
        let returning = sum_over(arithmetic, &self.predecessors, &term);
        let entering = arithmetic.sum(&visits[self.index], &returning);
        visits[self.index] = arithmetic.product(&entering, &self.reciprocal);
    }

    /// The roundings of those two, all of which one term may meet.
    pub(super) fn roundings_transposed(&self) -> usize {
        self.row.len() + self.predecessors.len() + 4
    }

    /// How far off this step puts the solution, with substituting back for it.
    pub(crate) fn roundings(&self) -> usize {
        // The denominator has one addition more than its row. Its reciprocal, and the product with
        // that, make a quotient.
        let of_quotient = self.depth() + 3;
        // A new entry is an old one plus a product with a quotient, and so is a value.
        let of_equation = of_quotient + 2;
        self.predecessors.len() * 2 * of_equation + of_equation + self.depth()
    }

    fn depth(&self) -> usize {
        self.row.len().next_power_of_two().ilog2() as usize
    }
}

impl<A: Arithmetic> Elimination<A> {
    pub(crate) fn new(arithmetic: A, equations: Vec<Equation<A::Number>>) -> Self {
        let mut predecessors = vec![Vec::new(); equations.len()];
        for (equation, index) in equations.iter().zip(0..) {
            for (column, _) in &equation.row {
                predecessors[*column as usize].push(index);
            }
        }
        Self {
            arithmetic,
            equations: equations.into_iter().map(Some).collect(),
            column_sizes: predecessors.iter().map(Vec::len).collect(),
            predecessors,
            operations: 0,
            spare: Vec::new(),
        }
    }

    /// Eliminates all unknowns, the cheapest first, and has each pivot `taken`. It tells whether it
    /// came to the end: with no denominator of 0, within `max_operations`, and told each time to go on.
    pub(crate) fn run(
        mut self,
        max_operations: usize,
        mut taken: impl FnMut(Pivot<A::Number>) -> Result<bool, Limit>,
    ) -> Result<bool, Limit> {
        // Each unknown is queued with no more than its cost. One whose cost has grown is queued again
        // only when its turn comes, which spares most updates.
        let unknowns = 0..self.equations.len();
        let mut queued_costs: Vec<usize> = unknowns.map(|index| self.cost(index)).collect();
        let mut queue: BinaryHeap<_> =
            queued_costs.iter().copied().zip(0_usize..).map(Reverse).collect();
        while let Some(Reverse((queued_cost, index))) = queue.pop() {
            if queued_cost != queued_costs[index] || self.equations[index].is_none() {
                continue;
            }
            if self.cost(index) > queued_cost {
                queued_costs[index] = self.cost(index);
                queue.push(Reverse((queued_costs[index], index)));
                continue;
            }

            let Some(pivot) = self.eliminate(index) else {
                return Ok(false);
            };
            for (neighbour, _) in pivot.predecessors.iter().chain(&pivot.row) {
                let neighbour = *neighbour as usize;
                if self.cost(neighbour) < queued_costs[neighbour] {
                    queued_costs[neighbour] = self.cost(neighbour);
                    queue.push(Reverse((queued_costs[neighbour], neighbour)));
                }
            }
            if !taken(pivot)? || self.operations > max_operations {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Markowitz's cost: the most entries that eliminating this unknown can fill in.
    fn cost(&self, index: usize) -> usize {
        let row_size = self.equations[index].as_ref().map_or(0, |equation| equation.row.len());
        row_size * self.column_sizes[index]
    }

    /// Divides the equation of an unknown by its denominator, and puts it into all others. `None` if
    /// the denominator is 0. Where runs leave the system, that happens only modulo a prime.
    fn eliminate(&mut self, index: usize) -> Option<Pivot<A::Number>> {
        let mut equation = self.equations[index].take().expect("an unknown is eliminated once");
        let reciprocal = equation.normalise(self.arithmetic)?;
        for (column, _) in &equation.row {
            self.column_sizes[*column as usize] -= 1;
        }

        let mut predecessors = Vec::with_capacity(self.column_sizes[index]);
        for predecessor in mem::take(&mut self.predecessors[index]) {
            if let Some(share) = self.substitute(index, &equation, predecessor) {
                predecessors.push((predecessor, share));
            }
        }
        Some(Pivot { index, reciprocal, row: equation.row, predecessors })
    }

    /// Replaces the transition from a `predecessor` to the unknown `index` by those of the `pivot`,
    /// and drops the self-loop. Gives the probability of that transition, or `None` if the
    /// predecessor has been eliminated.
    fn substitute(
        &mut self,
        index: usize,
        pivot: &Equation<A::Number>,
        predecessor: u32,
    ) -> Option<A::Number> {
        let arithmetic = self.arithmetic;
        let Equation { row, leaving } = self.equations[predecessor as usize].as_mut()?;
        let (_, share) = row.remove(row.partition_point(|(column, _)| (*column as usize) < index));
        *leaving = arithmetic.add_product(leaving, &share, &pivot.leaving);

        let merged = &mut self.spare;
        merged.clear();
        let mut next = 0;
        for (column, entry) in &pivot.row {
            while next < row.len() && row[next].0 < *column {
                merged.push(row[next].clone());
                next += 1;
            }
            if next < row.len() && row[next].0 == *column {
                merged.push((*column, arithmetic.add_product(&row[next].1, &share, entry)));
                next += 1;
            } else if *column != predecessor {
                merged.push((*column, arithmetic.product(&share, entry)));
                self.predecessors[*column as usize].push(predecessor);
                self.column_sizes[*column as usize] += 1;
            }
        }
        merged.extend_from_slice(&row[next..]);

        self.operations += merged.len();
        // Moving the entries, unlike swapping, does not leave a short row with the memory of a long one.
        row.clear();
        row.append(merged);
        Some(share)
    }
}
