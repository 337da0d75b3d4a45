//! Elimination that never subtracts, after Grassmann, Taksar and Heyman, with a proven error.
//!
//! Without its self-loop, the equation of an unknown is
//!
//! ```text
//! xᵢ = (bᵢ + Σ aᵢⱼxⱼ) / (eᵢ + Σ aᵢⱼ)
//! ```
//!
//! where eᵢ is the probability of leaving the system. Putting one equation into another gives an
//! equation of the same form, by adding and multiplying numbers that are not negative.
//!
//! # The error
//!
//! Say that a number is *off by n* if it is the true one times n factors, each between 1 - u and
//! 1 / (1 - u), where u is the error of one rounding.
//!
//! By the matrix-tree theorem, each xᵢ is a quotient of two polynomials in the a, b and e. They have
//! no negative coefficient, and each of their terms has exactly one factor from each equation. So if
//! all the numbers of one equation are off by n, every xᵢ is off by at most 2n, however stiff the
//! system is.
//!
//! A step in floating point gives the system that the exact step would give, except that the
//! equations which it changed are off by a few roundings. So the sum of those roundings, over all
//! steps and twice, bounds how far off the solution is. Substituting back adds its own.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem;

use hyperpctl_limits::{Budget, Limit, Phase};

use super::unbounded_float::Float;
use crate::numerics::relative_error;

/// The equation of one unknown.
pub(in crate::linear) struct Equation {
    /// The other unknowns that it moves to, ascending, with the probabilities.
    pub(in crate::linear) moves: Vec<(u32, Float)>,
    /// The probability of leaving the system.
    pub(in crate::linear) leaving: Float,
    /// What a step gains, the values of the exits included.
    pub(in crate::linear) gain: Float,
    /// How far off these numbers are.
    pub(in crate::linear) roundings: usize,
}

/// Each true value differs from its entry of `values` by at most `relative_error` times that entry.
pub(in crate::linear) struct Solution {
    pub(in crate::linear) values: Vec<Float>,
    pub(in crate::linear) relative_error: f64,
}

struct Elimination {
    /// The equation of an eliminated unknown has been divided by its denominator, and stays so.
    equations: Vec<Equation>,
    is_eliminated: Vec<bool>,
    /// For each unknown, the equations that have it, and some eliminated ones that had.
    users: Vec<Vec<u32>>,
    /// For each unknown, the number of equations left that have it.
    user_counts: Vec<usize>,
    /// How far off the solution is.
    roundings: usize,
    /// The entries that have been merged.
    operations: usize,
    /// Memory for the next merged row.
    spare: Vec<(u32, Float)>,
}

/// Solves `equations` that runs leave almost surely. `None` if that takes more than so many operations.
pub(in crate::linear) fn solve(
    equations: Vec<Equation>,
    max_operations: usize,
    budget: &Budget,
) -> Result<Option<Solution>, Limit> {
    budget.enter(Phase::SolvingStiff);
    let size = equations.len();
    let mut elimination = Elimination::new(equations);
    let mut order = Vec::with_capacity(size);

    // Each unknown is queued with no more than its cost. One whose cost has grown is queued again
    // only when its turn comes, which spares most updates.
    let mut queued_costs: Vec<usize> = (0..size).map(|index| elimination.cost(index)).collect();
    let mut queue: BinaryHeap<_> = queued_costs.iter().copied().zip(0..size).map(Reverse).collect();
    while let Some(Reverse((queued_cost, pivot))) = queue.pop() {
        if elimination.is_eliminated[pivot] || queued_cost != queued_costs[pivot] {
            continue;
        }
        if elimination.cost(pivot) > queued_cost {
            queued_costs[pivot] = elimination.cost(pivot);
            queue.push(Reverse((queued_costs[pivot], pivot)));
            continue;
        }

        budget.report(order.len())?;
        for neighbour in elimination.eliminate(pivot) {
            let neighbour = neighbour as usize;
            if elimination.cost(neighbour) < queued_costs[neighbour] {
                queued_costs[neighbour] = elimination.cost(neighbour);
                queue.push(Reverse((queued_costs[neighbour], neighbour)));
            }
        }
        order.push(pivot);
        if elimination.operations > max_operations {
            return Ok(None);
        }
    }
    Ok(Some(elimination.substitute_back(&order)))
}

/// The sum, taken by halves so that no term passes through more than [`depth`] additions.
fn sum(terms: &[(u32, Float)]) -> Float {
    match terms {
        [] => Float::ZERO,
        [(_, only)] => *only,
        _ => {
            let (left, right) = terms.split_at(terms.len() / 2);
            sum(left) + sum(right)
        }
    }
}

fn depth(terms: &[(u32, Float)]) -> usize {
    terms.len().next_power_of_two().ilog2() as usize
}

impl Equation {
    /// Divides by the denominator, which is positive since runs leave. Gives how far off the
    /// quotients are.
    fn normalise(&mut self) -> usize {
        let denominator = self.leaving + sum(&self.moves);
        for (_, probability) in &mut self.moves {
            *probability = *probability / denominator;
        }
        self.leaving = self.leaving / denominator;
        self.gain = self.gain / denominator;
        depth(&self.moves) + 2
    }
}

impl Elimination {
    fn new(equations: Vec<Equation>) -> Self {
        let mut users = vec![Vec::new(); equations.len()];
        for (equation, user) in equations.iter().zip(0..) {
            for &(target, _) in &equation.moves {
                users[target as usize].push(user);
            }
        }
        Self {
            is_eliminated: vec![false; equations.len()],
            user_counts: users.iter().map(Vec::len).collect(),
            users,
            roundings: equations.iter().map(|equation| 2 * equation.roundings).sum(),
            equations,
            operations: 0,
            spare: Vec::new(),
        }
    }

    /// Markowitz's cost: the most entries that eliminating this unknown can fill in.
    fn cost(&self, index: usize) -> usize {
        self.equations[index].moves.len() * self.user_counts[index]
    }

    /// Puts the equation of `pivot` into all others. Gives the unknowns whose cost may have changed.
    fn eliminate(&mut self, pivot: usize) -> Vec<u32> {
        self.is_eliminated[pivot] = true;
        let quotient_roundings = self.equations[pivot].normalise();
        let moves = mem::take(&mut self.equations[pivot].moves);

        let mut neighbours = mem::take(&mut self.users[pivot]);
        neighbours.retain(|&user| !self.is_eliminated[user as usize]);
        for &user in &neighbours {
            self.substitute(pivot, &moves, user);
        }
        // A new entry is an old one plus a product with a quotient, which is two more roundings.
        self.roundings += neighbours.len() * 2 * (quotient_roundings + 2);

        for &(target, _) in &moves {
            self.user_counts[target as usize] -= 1;
            neighbours.push(target);
        }
        self.equations[pivot].moves = moves;
        self.equations[pivot].roundings = quotient_roundings;
        neighbours
    }

    /// Replaces the move from `user` to `pivot` by the pivot's `moves`, and drops the self-loop.
    fn substitute(&mut self, pivot: usize, moves: &[(u32, Float)], user: u32) {
        let Equation { leaving, gain, .. } = self.equations[pivot];
        let equation = &mut self.equations[user as usize];
        let place = equation.moves.partition_point(|&(target, _)| (target as usize) < pivot);
        let (_, share) = equation.moves.remove(place);
        equation.leaving = equation.leaving + share * leaving;
        equation.gain = equation.gain + share * gain;

        let old = &equation.moves;
        let merged = &mut self.spare;
        merged.clear();
        let mut next = 0;
        for &(target, probability) in moves {
            while next < old.len() && old[next].0 < target {
                merged.push(old[next]);
                next += 1;
            }
            if next < old.len() && old[next].0 == target {
                merged.push((target, old[next].1 + share * probability));
                next += 1;
            } else if target != user {
                merged.push((target, share * probability));
                self.users[target as usize].push(user);
                self.user_counts[target as usize] += 1;
            }
        }
        merged.extend_from_slice(&old[next..]);

        self.operations += merged.len();
        // Copying, unlike swapping, does not leave a short row with the memory of a long one.
        equation.moves.clone_from(merged);
    }

    /// An eliminated equation has only unknowns that come later in the `order`.
    fn substitute_back(mut self, order: &[usize]) -> Solution {
        let mut values = vec![Float::ZERO; order.len()];
        for &pivot in order.iter().rev() {
            let equation = &mut self.equations[pivot];
            for (target, term) in &mut equation.moves {
                *term = *term * values[*target as usize];
            }
            values[pivot] = equation.gain + sum(&equation.moves);
            self.roundings += equation.roundings + depth(&equation.moves) + 2;
        }
        Solution { values, relative_error: relative_error(self.roundings) }
    }
}
