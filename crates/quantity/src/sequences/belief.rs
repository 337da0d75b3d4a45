//! Where the runs are that have shown some sequence.

use dashu_base::Gcd;
use dashu_int::UBig;
use hyperpctl_model::State;
use hyperpctl_number::Rational;

use crate::linear::exact::integers::common_denominator;

/// One of several masses that are followed side by side, such as those of different starts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Track(pub(super) u32);

/// An index of a [`Belief`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Place {
    pub(super) track: Track,
    pub(super) state: State,
}

/// For each track, the mass that has shown a sequence and has come to each state with its last letter.
///
/// It depends linearly on the mass at the start, which may have either sign. The places ascend, and no
/// mass is 0, so equal vectors are equal values.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Belief(Vec<(Place, Rational)>);

impl Belief {
    /// The sum of `parts`, whose places do not descend.
    pub(super) fn sum(parts: impl IntoIterator<Item = (Place, Rational)>) -> Self {
        let mut masses: Vec<(Place, Rational)> = Vec::new();
        for (place, part) in parts {
            match masses.last_mut() {
                Some((last, sum)) if *last == place => *sum += part,
                _ => masses.push((place, part)),
            }
        }
        masses.retain(|(_, mass)| !mass.is_zero());
        masses.shrink_to_fit();
        Self(masses)
    }

    pub(super) fn masses(&self) -> &[(Place, Rational)] {
        &self.0
    }

    pub(super) fn into_masses(self) -> Vec<(Place, Rational)> {
        self.0
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The sum of all its masses.
    pub(super) fn total(&self) -> Rational {
        self.0.iter().fold(Rational::ZERO, |total, (_, mass)| total + mass)
    }

    /// The positive number that divides it into whole numbers without a common factor. It is not 0.
    pub(super) fn content(&self) -> Rational {
        let masses = || self.0.iter().map(|(_, mass)| mass);
        let mut divisor = UBig::ZERO;
        for mass in masses() {
            divisor = divisor.gcd(mass.numerator());
            if divisor.is_one() {
                break;
            }
        }
        Rational::from_parts(divisor.into(), common_denominator(masses()))
    }

    /// The sum of each track, all in state 0. That is all that matters after the last letter.
    pub(super) fn by_track(self) -> Self {
        Self::sum(self.0.into_iter().map(|(place, mass)| (Place { state: 0, ..place }, mass)))
    }

    /// Divides it by a number that is not 0.
    pub(super) fn divide(&mut self, divisor: &Rational) {
        if !divisor.is_one() {
            for (_, mass) in &mut self.0 {
                *mass /= divisor;
            }
        }
    }

    /// The multiple of it whose last mass is 1. That keeps its fractions short.
    pub(super) fn monic(mut self) -> Self {
        if let Some((_, last)) = self.0.last() {
            self.divide(&last.clone());
        }
        self
    }
}
