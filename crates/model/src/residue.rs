//! Arithmetic modulo primes just below 2^61, in which a sum of probabilities fits one word.
//!
//! Any one prime is useless for some chain, since it may divide a denominator or the difference of
//! two sums. Only finitely many primes do, so callers walk along [`Modulus::sequence`] until one
//! serves.

use dashu_base::UnsignedAbs;
use hyperpctl_number::Rational;

const BITS: u32 = 61;
const LOW_BITS: u64 = (1 << BITS) - 1;
/// How far below 2^61 a prime may lie. [`Modulus::multiply`] relies on this bound.
const MAX_GAP: u64 = 1 << 30;

/// A prime just below 2^61. Its methods take and return residues in `0..prime`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modulus {
    /// The prime is 2^61 - `gap`.
    gap: u64,
}

impl Modulus {
    /// The Mersenne prime 2^61 - 1.
    const LARGEST: Self = Self { gap: 1 };

    /// The primes below 2^61 in descending order, starting with 2^61 - 1.
    ///
    /// There are about 25 million of them, so a number that they all divide takes 190 MB to store.
    pub fn sequence() -> impl Iterator<Item = Self> {
        let candidates = (3..MAX_GAP).step_by(2).map(|gap| Self { gap });
        // The test is deterministic for numbers of 64 bits.
        let others = candidates.filter(|candidate| primal_check::miller_rabin(candidate.prime()));

        std::iter::once(Self::LARGEST).chain(others)
    }

    /// The prime itself.
    #[inline]
    pub const fn prime(self) -> u64 {
        (1 << BITS) - self.gap
    }

    /// The residue of `a + b`.
    #[inline]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.reduce_once(a + b)
    }

    /// The residue of `a - b`.
    #[inline]
    pub fn subtract(self, a: u64, b: u64) -> u64 {
        self.reduce_once(a + (self.prime() - b))
    }

    /// The residue of `a * b`.
    #[inline]
    pub fn multiply(self, a: u64, b: u64) -> u64 {
        // As 2^61 is congruent to the gap, high * 2^61 + low is congruent to high * gap + low.
        // The product is below 2^122, so one such fold leaves less than 2^61 * (gap + 1).
        let product = u128::from(a) * u128::from(b);
        let high = (product >> BITS) as u64;
        let low = product as u64 & LOW_BITS;
        let folded = u128::from(high) * u128::from(self.gap) + u128::from(low);

        // This high part is at most the gap, so a second fold leaves less than 2^61 + 2^60, which
        // is less than twice the prime.
        let high = (folded >> BITS) as u64;
        let low = folded as u64 & LOW_BITS;
        self.reduce_once(high * self.gap + low)
    }

    /// The residue whose product with `a` is 1; 0 if `a` is 0.
    #[inline]
    pub fn inverse(self, a: u64) -> u64 {
        // By Fermat's little theorem it is a^(prime - 2).
        let exponent = self.prime() - 2;
        let mut power = 1;
        for bit in (0..BITS).rev() {
            power = self.multiply(power, power);
            if (exponent >> bit) & 1 == 1 {
                power = self.multiply(power, a);
            }
        }
        power
    }

    /// The residue of `value`, or `None` if the prime divides its denominator.
    pub fn residue(self, value: &Rational) -> Option<u64> {
        let denominator = value.denominator() % self.prime();
        if denominator == 0 {
            return None;
        }

        let numerator = value.numerator().unsigned_abs() % self.prime();
        let size = self.multiply(numerator, self.inverse(denominator));
        Some(if *value < Rational::ZERO { self.subtract(0, size) } else { size })
    }

    /// The residue of a number below twice the prime.
    #[inline]
    fn reduce_once(self, number: u64) -> u64 {
        if number >= self.prime() { number - self.prime() } else { number }
    }
}

#[cfg(test)]
mod tests {
    use hyperpctl_number::parse_rational;

    use super::*;

    #[test]
    fn the_sequence_starts_with_the_largest_primes_below_two_to_the_61() {
        // `factor` of GNU coreutils finds no other prime in this range.
        let gaps: Vec<u64> = Modulus::sequence().take(5).map(|modulus| modulus.gap).collect();
        assert_eq!(gaps, [1, 31, 45, 229, 259]);
    }

    #[test]
    fn arithmetic_agrees_with_division_of_wide_integers() {
        let mut random = fastrand::Rng::with_seed(1);
        // Only the inverse needs a prime, so the widest gap can be tried as it is.
        let widest = Modulus { gap: MAX_GAP - 1 };

        for modulus in Modulus::sequence().take(4).chain([widest]) {
            let prime = modulus.prime();
            let reduced = |wide: u128| (wide % u128::from(prime)) as u64;
            let mut residues = vec![0, 1, 2, prime / 2, prime - 2, prime - 1];
            residues.extend((0..60).map(|_| random.u64(..prime)));

            for &a in &residues {
                for &b in &residues {
                    assert_eq!(modulus.add(a, b), (a + b) % prime);
                    assert_eq!(modulus.subtract(a, b), (a + prime - b) % prime);
                    assert_eq!(modulus.multiply(a, b), reduced(u128::from(a) * u128::from(b)));
                }
            }
        }
    }

    #[test]
    fn a_fraction_has_a_residue_unless_the_prime_divides_its_denominator() {
        for modulus in Modulus::sequence().take(4) {
            let residue = |text: &str| modulus.residue(&parse_rational(text).unwrap());

            assert_eq!(modulus.multiply(residue("5/7").unwrap(), 7), 5);
            assert_eq!(modulus.multiply(residue("-5/7").unwrap(), 7), modulus.prime() - 5);
            assert_eq!(residue(&format!("1/{}", 3 * modulus.prime())), None);
        }
    }
}
