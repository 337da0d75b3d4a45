//! Dixon's method ("Exact solution of linear equations using p-adic expansions", 1982).
//!
//! The matrix is factorised once, modulo a prime p. That gives the solution digit by digit in base
//! p, with no large numbers on the way; and from enough digits, the fractions can be reconstructed.
//! A candidate counts only once it satisfies the system exactly, so nothing else needs a proof.

use std::mem;

use dashu_base::{BitTest, DivRem, RemEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};
use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::residue::Modulus;
use hyperpctl_number::Rational;

use super::integers::{common_denominator, numerator_over};
use crate::linear::gth::{Equation, Factors};

/// A linear system in whole numbers.
struct IntegerSystem {
    equations: Vec<Equation<IBig>>,
    /// The denominator of each equation.
    diagonal: Vec<IBig>,
    side: Vec<IBig>,
    /// Its solution is this many times that of the rational system that it was made from.
    scale: UBig,
}

/// The first 2^k digits in base p of every unknown.
struct PAdicDigits {
    /// For each place from the lowest, the digit of each unknown.
    by_place: Vec<Vec<u64>>,
    /// Entry j is p to the power 2^j, up to j = k.
    powers: Vec<UBig>,
}

/// Fractions over one denominator.
struct Candidate {
    numerators: Vec<UBig>,
    denominator: UBig,
}

/// The solution of some `equations` with these `gains`. It has no negative entry, and runs leave them.
pub(super) fn solve(
    equations: &[Equation<Rational>],
    gains: &[Rational],
    budget: &Budget,
) -> Result<Vec<Rational>, Limit> {
    let system = IntegerSystem::new(equations, gains);
    let (modulus, factors) = system.factorise(budget)?;
    let prime = modulus.prime();

    // After j digits, which make the number y, the remainder is (side - matrix y) / p^j.
    let mut remainder = system.side.clone();
    let mut digits = PAdicDigits { by_place: Vec::new(), powers: vec![prime.into()] };
    loop {
        let residues = remainder.iter().map(|entry| residue(entry, modulus)).collect();
        let next_digits = factors.solve(residues, budget)?;
        for (row, entry) in remainder.iter_mut().enumerate() {
            *entry = (&*entry - system.row_times(row, |column| next_digits[column].into())) / prime;
        }
        digits.by_place.push(next_digits);

        // Trying only when the digits have doubled keeps the tries cheaper than the last one.
        if digits.by_place.len().is_power_of_two() {
            if let Some(candidate) = digits.reconstruct(budget)?
                && system.is_solved_by(&candidate)
            {
                return candidate.divided_by(&system.scale, budget);
            }
            digits.powers.push(digits.modulus().sqr());
        }
    }
}

fn residue(value: &IBig, modulus: Modulus) -> u64 {
    u64::try_from(value.rem_euclid(IBig::from(modulus.prime()))).expect("a residue fits a word")
}

impl IntegerSystem {
    /// Clears the denominators of each equation, and then those that are left in the gains.
    fn new(equations: &[Equation<Rational>], gains: &[Rational]) -> Self {
        let mut whole_equations = Vec::with_capacity(equations.len());
        let mut diagonal = Vec::with_capacity(equations.len());
        let mut scaled_gains = Vec::with_capacity(equations.len());
        for (equation, gain) in equations.iter().zip(gains) {
            let denominator = common_denominator(equation.probabilities());
            let whole = equation.map(|entry| numerator_over(entry, &denominator));
            diagonal.push(whole.probabilities().sum());
            whole_equations.push(whole);
            scaled_gains.push(gain * denominator);
        }
        let scale = common_denominator(scaled_gains.iter());
        let side = scaled_gains.iter().map(|gain| numerator_over(gain, &scale)).collect();
        Self { equations: whole_equations, diagonal, side, scale }
    }

    /// One `row` of its matrix, times the vector `x`.
    fn row_times(&self, row: usize, x: impl Fn(usize) -> IBig) -> IBig {
        let entries = self.equations[row].row.iter();
        let onward: IBig = entries.map(|(column, entry)| entry * x(*column as usize)).sum();
        &self.diagonal[row] * x(row) - onward
    }

    /// The factors modulo the first prime that divides no pivot. Only finitely many primes do.
    fn factorise(&self, budget: &Budget) -> Result<(Modulus, Factors<Modulus>), Limit> {
        for modulus in Modulus::sequence() {
            budget.check()?;
            let reduce = |equation: &Equation<IBig>| equation.map(|entry| residue(entry, modulus));
            let equations = self.equations.iter().map(reduce).collect();
            if let Some(factors) = Factors::new(modulus, equations, budget)? {
                return Ok((modulus, factors));
            }
        }
        Err(Limit::Precision("every prime that exact solving can use divides a pivot".to_owned()))
    }

    fn is_solved_by(&self, candidate: &Candidate) -> bool {
        self.side.iter().enumerate().all(|(row, right)| {
            let left = self.row_times(row, |column| candidate.numerators[column].clone().into());
            left == right * &candidate.denominator
        })
    }
}

impl PAdicDigits {
    /// The power of p modulo which the unknowns are known.
    fn modulus(&self) -> &UBig {
        &self.powers[self.powers.len() - 1]
    }

    /// The number that has these `places` of digits for one `unknown`, joined half by half.
    fn assemble(&self, places: &[Vec<u64>], unknown: usize) -> UBig {
        if let [only] = places {
            return only[unknown].into();
        }
        let (low, high) = places.split_at(places.len() / 2);
        let shift = &self.powers[low.len().ilog2() as usize];
        self.assemble(low, unknown) + self.assemble(high, unknown) * shift
    }

    /// Short fractions that have these digits, if there are any.
    ///
    /// The unknowns share most of their denominators. So each is first multiplied by the common
    /// denominator so far, and after the first few that leaves a short whole number.
    fn reconstruct(&self, budget: &Budget) -> Result<Option<Candidate>, Limit> {
        let modulus = self.modulus();
        let mut candidate = Candidate { numerators: Vec::new(), denominator: UBig::ONE };
        for unknown in 0..self.by_place[0].len() {
            let scaled = self.assemble(&self.by_place, unknown) * &candidate.denominator % modulus;
            let (numerator, denominator) = short_fraction(scaled, modulus, budget)?;
            if denominator < IBig::ZERO {
                return Ok(None);
            }
            if !denominator.is_one() {
                let denominator = denominator.unsigned_abs();
                candidate.denominator *= &denominator;
                if !is_short(&candidate.denominator, modulus) {
                    return Ok(None);
                }
                for earlier in &mut candidate.numerators {
                    *earlier *= &denominator;
                }
            }
            candidate.numerators.push(numerator);
        }
        Ok(Some(candidate))
    }
}

fn is_short(number: &UBig, modulus: &UBig) -> bool {
    number.bit_len() < modulus.bit_len() / 2
}

/// A short numerator, and a denominator, of a fraction that is `value` modulo `modulus`.
///
/// This is Euclid's algorithm, stopped halfway. Each remainder is its factor times `value`.
fn short_fraction(value: UBig, modulus: &UBig, budget: &Budget) -> Result<(UBig, IBig), Limit> {
    let mut previous_remainder = modulus.clone();
    let mut previous_factor = IBig::ZERO;
    let mut remainder = value;
    let mut factor = IBig::ONE;
    loop {
        budget.check()?;
        if is_short(&remainder, modulus) {
            return Ok((remainder, factor));
        }
        let (quotient, next_remainder) = previous_remainder.div_rem(&remainder);
        let next_factor = previous_factor - quotient * &factor;
        previous_remainder = mem::replace(&mut remainder, next_remainder);
        previous_factor = mem::replace(&mut factor, next_factor);
    }
}

impl Candidate {
    fn divided_by(self, scale: &UBig, budget: &Budget) -> Result<Vec<Rational>, Limit> {
        let denominator = self.denominator * scale;
        let mut fractions = Vec::with_capacity(self.numerators.len());
        for numerator in self.numerators {
            budget.check()?;
            fractions.push(Rational::from_parts(numerator.into(), denominator.clone()));
        }
        Ok(fractions)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linear::gth::Rationals;

    fn fraction(random: &mut fastrand::Rng, numerator_bits: u32) -> Rational {
        Rational::from_parts(
            random.u64(..1 << numerator_bits).into(),
            random.u64(1 << 40..1 << 41).into(),
        )
    }

    fn sparse_equation(random: &mut fastrand::Rng, index: u32, size: u32) -> Equation<Rational> {
        let is_entry =
            |&column: &u32| column != index && (index * 7 + column * 3).is_multiple_of(5);
        let row = (0..size).filter(is_entry).map(|column| (column, fraction(random, 34))).collect();
        Equation { row, leaving: fraction(random, 40) }
    }

    #[test]
    fn lifting_and_elimination_both_find_a_planted_solution() {
        let mut random = fastrand::Rng::with_seed(9);
        let budget = Budget::default();
        for size in [1, 2, 5, 30, 60] {
            let equations: Vec<Equation<Rational>> =
                (0..size).map(|index| sparse_equation(&mut random, index, size)).collect();
            let planted: Vec<Rational> = (0..size).map(|_| fraction(&mut random, 40)).collect();
            let mut side = Vec::new();
            for (equation, own) in equations.iter().zip(&planted) {
                let mut gain = &equation.leaving * own;
                for (column, entry) in &equation.row {
                    gain += entry * (own - &planted[*column as usize]);
                }
                side.push(gain);
            }

            assert_eq!(solve(&equations, &side, &budget).unwrap(), planted);
            let factors = Factors::new(Rationals, equations, &budget).unwrap().unwrap();
            assert_eq!(factors.solve(side, &budget).unwrap(), planted);
        }
    }

    #[test]
    fn a_prime_that_divides_a_pivot_is_passed_over() {
        let primes: Vec<u64> = Modulus::sequence().take(3).map(Modulus::prime).collect();
        let pivot = Rational::from(primes[0]) * Rational::from(primes[1]);
        let rows = [Equation { row: Vec::new(), leaving: pivot.clone() }];
        let budget = Budget::default();

        let (modulus, _) = IntegerSystem::new(&rows, &[Rational::ONE]).factorise(&budget).unwrap();
        assert_eq!(modulus.prime(), primes[2]);
        assert_eq!(solve(&rows, &[Rational::ONE], &budget).unwrap(), [Rational::ONE / pivot]);
    }
}
