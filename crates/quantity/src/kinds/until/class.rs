//! What the class of a probability, which is 0, 1 or open, says in other terms.

use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_product::Class;
use rayon::prelude::*;

use super::path::TASK;
use crate::quantity::Position;

#[inline]
pub(crate) fn position(class: Class) -> Position {
    match class {
        Class::Zero => Position::Least,
        Class::Open => Position::Between,
        Class::One => Position::Greatest,
    }
}

#[inline]
pub(crate) fn class_at(position: Position) -> Class {
    match position {
        Position::Least => Class::Zero,
        Position::Between => Class::Open,
        Position::Greatest => Class::One,
    }
}

#[inline]
pub(crate) fn known_enclosure(class: Class) -> Option<Enclosure> {
    match class {
        Class::Zero => Some(Enclosure::ZERO),
        Class::Open => None,
        Class::One => Some(Enclosure::ONE),
    }
}

#[inline]
pub(super) fn known_fraction(class: Class) -> Option<Rational> {
    match class {
        Class::Zero => Some(Rational::ZERO),
        Class::Open => None,
        Class::One => Some(Rational::ONE),
    }
}

/// The vector that is 1 where the probability is, and 0 elsewhere.
pub(super) fn indicator(classes: &[Class]) -> Vec<f64> {
    classes.par_iter().with_min_len(TASK).map(|&class| f64::from(class == Class::One)).collect()
}
