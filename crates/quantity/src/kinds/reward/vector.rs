//! A reward for each state.

use std::sync::Arc;

use dashu_base::BitTest;
use dashu_int::UBig;
use hyperpctl_number::{Enclosure, Rational};

use crate::numerics::Approximation;

/// Rewards whose largest is within this many powers of two of 1 go to a solver as they are.
const UNSCALED_BITS: isize = 30;

/// A reward for each state, none of them negative. Clones share the states' codes.
#[derive(Clone)]
pub(crate) struct Rewards {
    codes: Arc<Vec<u32>>,
    /// The reward for each code.
    values: Vec<Rational>,
}

/// Rewards in doubles, divided by a number that brings them into a safe range.
pub(crate) struct Scaled {
    /// For each state, the double nearest to its reward over the scale; but 0 only if that is.
    pub(crate) entries: Vec<f64>,
    pub(crate) scale: Rational,
}

impl Rewards {
    pub(crate) fn new(codes: Arc<Vec<u32>>, values: Vec<Rational>) -> Self {
        Self { codes, values }
    }

    /// 1 in each of so many states.
    pub(crate) fn ones(states: usize) -> Self {
        Self::new(Arc::new(vec![0; states]), vec![Rational::ONE])
    }

    #[inline]
    pub(crate) fn of(&self, state: usize) -> &Rational {
        &self.values[self.codes[state] as usize]
    }

    #[inline]
    pub(crate) fn is_positive(&self, state: usize) -> bool {
        !self.of(state).is_zero()
    }

    /// A number that states share only if they have the same reward.
    pub(crate) fn code(&self, state: usize) -> u32 {
        self.codes[state]
    }

    /// The reward for each code.
    pub(crate) fn values(&self) -> &[Rational] {
        &self.values
    }

    /// No reward is larger.
    pub(crate) fn largest(&self) -> Rational {
        self.values.iter().max().cloned().unwrap_or_default()
    }

    /// The rewards of other states, each of which stands for its entry of `origins`.
    pub(crate) fn of_origins(&self, origins: impl IntoIterator<Item = usize>) -> Self {
        let codes = origins.into_iter().map(|origin| self.codes[origin]).collect();
        Self::new(Arc::new(codes), self.values.clone())
    }

    /// The least power of two that is no less than the largest reward, or about that.
    pub(crate) fn unit(&self) -> Rational {
        power_of_two(self.bits() + 1)
    }

    /// What the rewards are divided by for a linear system: 1, unless they are vast or tiny.
    pub(crate) fn scale_for_solver(&self) -> Rational {
        if self.bits().abs() <= UNSCALED_BITS { Rational::ONE } else { self.unit() }
    }

    /// The largest reward is less than 2 to the power of this plus 1.
    fn bits(&self) -> isize {
        let largest = self.largest();
        largest.numerator().bit_len() as isize - largest.denominator().bit_len() as isize
    }

    pub(crate) fn scaled(&self, scale: Rational) -> Scaled {
        let double = |value: &Rational| {
            let nearest = (value / &scale).to_f64().value();
            if nearest == 0.0 && !value.is_zero() { nearest.next_up() } else { nearest }
        };
        let doubles: Vec<f64> = self.values.iter().map(double).collect();
        Scaled { entries: self.codes.iter().map(|&code| doubles[code as usize]).collect(), scale }
    }
}

fn power_of_two(exponent: isize) -> Rational {
    let power = Rational::from(UBig::ONE << exponent.unsigned_abs());
    if exponent < 0 { Rational::ONE / power } else { power }
}

impl Scaled {
    /// Turns an `approximation` of values over the scale into one of the values.
    pub(crate) fn restore(&self, approximation: Approximation) -> Approximation {
        if self.scale.is_one() {
            return approximation;
        }
        let scale = Enclosure::of(&self.scale);
        let states = 0..approximation.centres.len();
        Approximation::covering(
            states.map(|state| scale * approximation.enclosure(state).max(Enclosure::ZERO)),
        )
    }
}
