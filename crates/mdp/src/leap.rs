//! Backward induction over a far number of steps, on a small MDP whose probabilities settle slowly.
//!
//! Mostly the best choices stay the same for ages, or repeat with a short period. While they do, one
//! period is a product with a matrix M, and squaring that leaps over 2, 4, 8, … periods. It remains to
//! show that no other choice becomes better within a leap.
//!
//! Let x(t) be the values after t periods. The advantage of another choice, at one step of the period,
//! is f · x(t) for some vector f. With d(t) = x(t + 1) - x(t) = Mᵗ d(0), the Cauchy–Schwarz inequality
//! gives for all t from m up to 2m
//!
//! ```text
//! f · x(t) ≤ f · x(m) + sqrt(m fᵀ H f),    where H = Σ d(i) d(i)ᵀ over i from m up to 2m.
//! ```
//!
//! If G is the same sum over i below m, then H = Mᵐ G (Mᵐ)ᵀ, and G + H is the next G. A step moves no
//! two vectors further apart. So if no advantage exceeds a tolerance, the best values are within that
//! tolerance, times the number of steps, of those that the leaps give.
//!
//! # Rounding
//!
//! Numbers have 512 bits after the point. There are n ≤ 2¹⁶ states and fewer than 2⁶⁴ steps, and no row
//! of a matrix sums to more than 1. So a row of a power, or a value, is off by at most e = 2⁻⁴³⁰. An entry
//! of H is at most m, and off by at most 8me. That leaves m fᵀ H f off by less than 2⁻²⁹⁰, and so the
//! bound on an advantage by less than 2⁻¹⁴⁵, which is far below the least tolerance.

use dashu_int::IBig;
use hyperpctl_limits::Limit;
use hyperpctl_model::{Choice, State};
use hyperpctl_number::{Enclosure, Rational};

use crate::extreme::Extreme;
use crate::induction::BackwardInduction;

/// The bits after the point.
const BITS: usize = 512;
/// The tolerances of all steps add up to 2 to the power of minus this.
const ACCURATE_BITS: usize = 60;
/// More than those tolerances and all roundings.
const ERROR: f64 = 1e-18;
const MAX_STATES: usize = 1 << 16;
/// The most runs of leaps. Each has its own best choices.
const MAX_ROUNDS: usize = 1000;
/// All leaps take about as long as steps in doubles over so many transitions, times the cube of the states.
const COST: f64 = 1e5;

/// A number for each state, and then the constant 1, which makes a step with given values linear.
type Vector = Vec<IBig>;
/// A vector for each row.
type Matrix = Vec<Vector>;

/// The best choices for some steps.
struct Period {
    /// The matrix M of those steps.
    matrix: Matrix,
    /// The vector f of each other choice at each of the steps.
    advantages: Matrix,
}

struct Leaper<'a, G> {
    induction: &'a BackwardInduction<'a, G>,
    /// For each entry of a vector, what a step can make of it: a row for each choice.
    rows: Vec<Matrix>,
    tolerance: IBig,
    values: Vector,
}

impl<G: Fn(State) -> Option<Enclosure>> BackwardInduction<'_, G> {
    /// The number of steps of [`Self::run`] that take about as long as [`Self::leap`].
    pub fn break_even(&self) -> u64 {
        let states = self.mdp.state_count() as f64;
        (COST * states.powi(3) / (states + self.mdp.transition_count() as f64)) as u64
    }

    /// Bounds on the probabilities before the steps, from the `values` after them. `None` if the best
    /// choices change too often. The MDP has no rewards.
    pub fn leap(&self, values: &[Enclosure]) -> Result<Option<Vec<Enclosure>>, Limit> {
        let size = values.len() + 1;
        if size > MAX_STATES {
            return Ok(None);
        }
        let mut leaper = Leaper {
            induction: self,
            rows: self
                .mdp
                .states()
                .map(|state| self.rows(state))
                .chain([vec![unit(size, size - 1)]])
                .collect(),
            tolerance: (IBig::ONE << (BITS - ACCURATE_BITS)) / self.steps.max(1),
            values: values
                .iter()
                .chain([&Enclosure::ONE])
                .map(|&value| fixed_lower_end(value))
                .collect(),
        };

        // The period is not known, so each is tried in turn. A wrong one fails early.
        let mut remaining = self.steps;
        for period in (1..=size as u64).cycle().take(MAX_ROUNDS) {
            if remaining > 0 {
                let period = period.min(remaining);
                remaining -= period * leaper.round(period, remaining / period)?;
            }
        }
        if remaining > 0 {
            return Ok(None);
        }

        // The leaps began at the lower ends, and raising those raises no value by more.
        let given = self.mdp.states().filter_map(&self.given);
        let widths =
            given.chain(values.iter().copied()).map(|value| (value.upper - value.lower).next_up());
        let error =
            Enclosure { lower: -ERROR, upper: (ERROR + widths.fold(0.0, f64::max)).next_up() };
        let bounds = |value: &IBig| {
            let value = Rational::from(value.clone()) / Rational::from(IBig::ONE << BITS);
            (Enclosure::of(&value) + error).intersect(Enclosure::UNIT)
        };
        Ok(Some(leaper.values[..size - 1].iter().map(bounds).collect()))
    }

    /// A row for each choice that `state` may take, or one for its given value.
    fn rows(&self, state: State) -> Matrix {
        let constant = self.mdp.state_count();
        let mut empty = vec![IBig::ZERO; constant + 1];
        let given = (self.given)(state);
        if given.is_some() || self.mdp.choices(state).len() == 0 {
            empty[constant] = fixed_lower_end(given.unwrap_or(Enclosure::ZERO));
            return vec![empty];
        }
        let row = |choice: Choice| {
            let mut row = empty.clone();
            for &(target, weight) in self.mdp.row(choice) {
                row[target as usize] = fixed(self.mdp.exact(weight));
            }
            row
        };
        let is_allowed =
            |choice: &Choice| self.fixed_choice(state).is_none_or(|only| only == *choice);
        self.mdp.choices(state).filter(is_allowed).map(row).collect()
    }
}

impl<G> Leaper<'_, G> {
    /// Takes the best choices for a `period` of steps, and repeats them while they provably stay the
    /// best, up to so many `times` in all. It tells how many times it took them.
    fn round(&mut self, period: u64, times: u64) -> Result<u64, Limit> {
        let Period { matrix, advantages } = self.best_period(period)?;
        let next = apply(&matrix, &self.values);
        let change: Matrix =
            next.iter().zip(&self.values).map(|(new, old)| vec![new - old]).collect();
        let mut earlier_changes = times_transposed(&change, &change);
        self.values = next;

        // The last of the powers is Mᵐ, where m is what is done.
        let mut powers = vec![matrix];
        let mut done = 1;
        while done < times {
            self.induction.budget.check()?;
            let power = powers.last().expect("the first power is there");
            let changes = times_transposed(&times_transposed(power, &earlier_changes), power);
            if !advantages.iter().all(|advantage| self.stays_small(advantage, &changes, done)) {
                break;
            }
            let leap = done.min(times - done);
            for (_, power) in powers.iter().enumerate().filter(|(bit, _)| leap >> bit & 1 == 1) {
                self.values = apply(power, &self.values);
            }
            done += leap;

            for (sum, change) in earlier_changes.iter_mut().flatten().zip(changes.iter().flatten())
            {
                *sum += change;
            }
            powers.push(times_transposed(power, &transposed(power)));
        }
        Ok(done)
    }

    /// Whether an `advantage` is within the tolerance for so many `periods`, whose H is `changes`.
    fn stays_small(&self, advantage: &[IBig], changes: &Matrix, periods: u64) -> bool {
        let room = &self.tolerance - dot(advantage, &self.values);
        let squared_rise = dot(advantage, &apply(changes, advantage)) * periods;
        room >= IBig::ZERO && squared_rise << BITS <= &room * &room
    }

    /// The best choices for the next so many `steps`.
    fn best_period(&self, steps: u64) -> Result<Period, Limit> {
        let extreme = self.induction.extreme;
        let size = self.values.len();
        let mut matrix: Matrix = (0..size).map(|state| unit(size, state)).collect();
        let mut advantages = Vec::new();
        for _ in 0..steps {
            self.induction.budget.check()?;
            let columns = transposed(&matrix);
            for (own_row, rows) in matrix.iter_mut().zip(&self.rows) {
                // These give the outcomes of the choices from the values at the start of the period.
                let mut outcomes = times_transposed(rows, &columns);
                outcomes
                    .sort_by_cached_key(|outcome| oriented(dot(outcome, &self.values), extreme));
                *own_row = outcomes.pop().expect("each entry has a row");
                for other in outcomes {
                    let differences = other.iter().zip(&*own_row).map(|(other, best)| other - best);
                    advantages.push(differences.map(|entry| oriented(entry, extreme)).collect());
                }
            }
        }
        Ok(Period { matrix, advantages })
    }
}

/// A `number` with the sign that makes the better one the greater.
fn oriented(number: IBig, extreme: Extreme) -> IBig {
    match extreme {
        Extreme::Min => -number,
        Extreme::Max => number,
    }
}

/// A `probability` in fixed point, rounded down.
fn fixed(probability: &Rational) -> IBig {
    (probability.numerator() << BITS) / probability.denominator()
}

fn fixed_lower_end(bounds: Enclosure) -> IBig {
    fixed(&Rational::try_from(bounds.lower).expect("a bound on a probability is finite"))
}

fn unit(size: usize, index: usize) -> Vector {
    (0..size).map(|entry| IBig::from(entry == index) << BITS).collect()
}

fn dot(one: &[IBig], other: &[IBig]) -> IBig {
    let terms = one.iter().zip(other).filter(|(one, other)| !one.is_zero() && !other.is_zero());
    terms.map(|(one, other)| one * other).sum::<IBig>() >> BITS
}

fn apply(matrix: &Matrix, vector: &[IBig]) -> Vector {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

/// The product of `left` and the transpose of `right`.
fn times_transposed(left: &Matrix, right: &Matrix) -> Matrix {
    left.iter().map(|row| apply(right, row)).collect()
}

fn transposed(square: &Matrix) -> Matrix {
    (0..square.len()).map(|column| square.iter().map(|row| row[column].clone()).collect()).collect()
}
