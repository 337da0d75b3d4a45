//! The three kinds of arithmetic that elimination works in.

use hyperpctl_model::residue::Modulus;
use hyperpctl_number::Rational;

use crate::numerics::WideFloat;

/// Each operation is exact, or has one rounding.
pub(crate) trait Arithmetic: Copy {
    type Number: Clone;

    const ZERO: Self::Number;

    fn sum(self, a: &Self::Number, b: &Self::Number) -> Self::Number;

    fn product(self, a: &Self::Number, b: &Self::Number) -> Self::Number;

    /// `None` for 0.
    fn reciprocal(self, a: &Self::Number) -> Option<Self::Number>;

    /// `a + b * c`
    #[inline]
    fn add_product(self, a: &Self::Number, b: &Self::Number, c: &Self::Number) -> Self::Number {
        self.sum(a, &self.product(b, c))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Rationals;

#[derive(Clone, Copy)]
pub(crate) struct WideFloats;

impl Arithmetic for Rationals {
    type Number = Rational;

    const ZERO: Rational = Rational::ZERO;

    fn sum(self, a: &Rational, b: &Rational) -> Rational {
        a + b
    }

    fn product(self, a: &Rational, b: &Rational) -> Rational {
        a * b
    }

    fn reciprocal(self, a: &Rational) -> Option<Rational> {
        if a.is_zero() { None } else { Some(Rational::ONE / a) }
    }
}

impl Arithmetic for Modulus {
    type Number = u64;

    const ZERO: u64 = 0;

    #[inline]
    fn sum(self, a: &u64, b: &u64) -> u64 {
        self.add(*a, *b)
    }

    #[inline]
    fn product(self, a: &u64, b: &u64) -> u64 {
        self.multiply(*a, *b)
    }

    fn reciprocal(self, a: &u64) -> Option<u64> {
        if *a == 0 { None } else { Some(self.inverse(*a)) }
    }
}

impl Arithmetic for WideFloats {
    type Number = WideFloat;

    const ZERO: WideFloat = WideFloat::ZERO;

    #[inline]
    fn sum(self, a: &WideFloat, b: &WideFloat) -> WideFloat {
        *a + *b
    }

    #[inline]
    fn product(self, a: &WideFloat, b: &WideFloat) -> WideFloat {
        *a * *b
    }

    fn reciprocal(self, a: &WideFloat) -> Option<WideFloat> {
        a.reciprocal()
    }
}
