//! Three-valued truth, with Kleene's connectives: a formula is open only if its open parts matter.

use std::cmp::Ordering;
use std::ops::Not;

use hyperpctl_logic::{Connective, Relation};
use hyperpctl_number::Enclosure;

use crate::formula::reason::Reason;

/// The truth of a formula. Being open is no failure, and is never carried in an `Err`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Truth<R = Reason> {
    False,
    Open(R),
    True,
}

/// The truth as far as bounds show it. Here open means only that they do not tell.
pub(crate) type TruthByBounds = Truth<()>;

impl<R> From<bool> for Truth<R> {
    #[inline]
    fn from(truth: bool) -> Self {
        if truth { Self::True } else { Self::False }
    }
}

impl<R> Not for Truth<R> {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        match self {
            Self::False => Self::True,
            Self::Open(reason) => Self::Open(reason),
            Self::True => Self::False,
        }
    }
}

impl<R> Truth<R> {
    #[inline]
    pub(crate) fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::False, _) | (_, Self::False) => Self::False,
            (Self::Open(reason), _) | (_, Self::Open(reason)) => Self::Open(reason),
            (Self::True, Self::True) => Self::True,
        }
    }

    #[inline]
    pub(crate) fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::True, _) | (_, Self::True) => Self::True,
            (Self::Open(reason), _) | (_, Self::Open(reason)) => Self::Open(reason),
            (Self::False, Self::False) => Self::False,
        }
    }

    /// Whether exactly one of the two holds.
    #[inline]
    pub(crate) fn xor(self, other: Self) -> Self {
        match (self, other) {
            (Self::Open(reason), _) | (_, Self::Open(reason)) => Self::Open(reason),
            (Self::True, Self::False) | (Self::False, Self::True) => Self::True,
            (Self::True, Self::True) | (Self::False, Self::False) => Self::False,
        }
    }

    /// The truth of `self`, the `connective`, and `other`.
    #[inline]
    pub(crate) fn connect(self, connective: Connective, other: Self) -> Self {
        match connective {
            Connective::And => self.and(other),
            Connective::Or => self.or(other),
            Connective::Implies => (!self).or(other),
            Connective::Iff => !self.xor(other),
        }
    }

    /// The conjunction of the operands' truths. None is evaluated after one that is false.
    #[inline]
    pub(crate) fn all<T: Copy, E>(
        operands: &[T],
        mut evaluate: impl FnMut(T) -> Result<Self, E>,
    ) -> Result<Self, E> {
        let mut all = Self::True;
        for &operand in operands {
            match evaluate(operand)? {
                Self::False => return Ok(Self::False),
                Self::True => {}
                open => all = all.and(open),
            }
        }
        Ok(all)
    }

    /// The disjunction of the operands' truths. None is evaluated after one that is true.
    #[inline]
    pub(crate) fn any<T: Copy, E>(
        operands: &[T],
        mut evaluate: impl FnMut(T) -> Result<Self, E>,
    ) -> Result<Self, E> {
        Ok(!Self::all(operands, |operand| Ok(!evaluate(operand)?))?)
    }

    /// Whether an odd number of the operands hold. None is evaluated after one that is open.
    #[inline]
    pub(crate) fn parity<T: Copy, E>(
        operands: &[T],
        mut evaluate: impl FnMut(T) -> Result<Self, E>,
    ) -> Result<Self, E> {
        let mut is_odd = false;
        for &operand in operands {
            match evaluate(operand)? {
                Self::False => {}
                Self::True => is_odd = !is_odd,
                open => return Ok(open),
            }
        }
        Ok(is_odd.into())
    }

    #[inline]
    pub(crate) fn is_true(&self) -> bool {
        matches!(self, Self::True)
    }

    #[inline]
    pub(crate) fn is_false(&self) -> bool {
        matches!(self, Self::False)
    }

    /// The truth as a Boolean, unless it is open.
    #[inline]
    pub(crate) fn known(&self) -> Option<bool> {
        match self {
            Self::False => Some(false),
            Self::Open(_) => None,
            Self::True => Some(true),
        }
    }

    #[inline]
    pub(crate) fn without_reason(&self) -> TruthByBounds {
        match self {
            Self::False => Truth::False,
            Self::Open(_) => Truth::Open(()),
            Self::True => Truth::True,
        }
    }

    /// Bounds on the number that is 1 for true and 0 for false.
    #[inline]
    pub(crate) fn indicator(&self) -> Enclosure {
        match self {
            Self::False => Enclosure::ZERO,
            Self::Open(_) => Enclosure::UNIT,
            Self::True => Enclosure::ONE,
        }
    }
}

/// The ways in which one number may compare with another.
#[derive(Clone, Copy)]
pub(crate) struct Orders {
    pub(crate) less: bool,
    pub(crate) equal: bool,
    pub(crate) greater: bool,
}

impl TruthByBounds {
    /// The truth that all `cases` share, each of which is given with whether it is possible.
    #[inline]
    pub(crate) fn common(cases: [(bool, bool); 3]) -> Self {
        let can_be =
            |wanted| cases.iter().any(|&(truth, is_possible)| is_possible && truth == wanted);
        match (can_be(true), can_be(false)) {
            (true, false) => Self::True,
            (false, true) => Self::False,
            _ => Self::Open(()),
        }
    }

    /// Whether two numbers that are in one of these `orders` stand in the `relation`.
    #[inline]
    pub(crate) fn of_orders(orders: Orders, relation: Relation) -> Self {
        Self::common([
            (relation.holds(Ordering::Less), orders.less),
            (relation.holds(Ordering::Equal), orders.equal),
            (relation.holds(Ordering::Greater), orders.greater),
        ])
    }

    /// Whether a number within `bounds` stands in the `relation` to 0.
    #[inline]
    pub(crate) fn of_comparison(bounds: Enclosure, relation: Relation) -> Self {
        let Enclosure { lower, upper } = bounds;
        let orders =
            Orders { less: lower < 0.0, equal: lower <= 0.0 && 0.0 <= upper, greater: 0.0 < upper };
        Self::of_orders(orders, relation)
    }
}

/// The outcome of a search: the truth of "there is one", with the one if there is.
#[derive(Clone, Debug)]
pub(crate) enum Found<T> {
    Nothing,
    /// Nothing was found, but some candidate is open.
    Open(Reason),
    Witness(T),
}

impl<T> Found<T> {
    /// The outcome for a single `candidate` with this `truth`.
    pub(crate) fn of(truth: Truth, candidate: T) -> Self {
        match truth {
            Truth::False => Self::Nothing,
            Truth::Open(reason) => Self::Open(reason),
            Truth::True => Self::Witness(candidate),
        }
    }

    /// Adds the outcome for more candidates. An earlier witness, or reason, is kept.
    #[inline]
    pub(crate) fn add(&mut self, other: Self) {
        match (&*self, &other) {
            (Self::Nothing, _) | (Self::Open(_), Self::Witness(_)) => *self = other,
            _ => {}
        }
    }

    pub(crate) fn is_witness(&self) -> bool {
        matches!(self, Self::Witness(_))
    }

    pub(crate) fn into_truth(self) -> Truth {
        match self {
            Self::Nothing => Truth::False,
            Self::Open(reason) => Truth::Open(reason),
            Self::Witness(_) => Truth::True,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TRUTHS: [TruthByBounds; 3] = [Truth::False, Truth::Open(()), Truth::True];

    /// The Booleans that a truth may stand for.
    fn completions(truth: TruthByBounds) -> Vec<bool> {
        truth.known().map_or(vec![false, true], |known| vec![known])
    }

    #[test]
    fn a_connective_is_open_exactly_if_its_open_operands_matter() {
        for connective in [Connective::And, Connective::Or, Connective::Implies, Connective::Iff] {
            let classical = |left: bool, right: bool| match connective {
                Connective::And => left && right,
                Connective::Or => left || right,
                Connective::Implies => !left || right,
                Connective::Iff => left == right,
            };
            for (left, right) in
                TRUTHS.into_iter().flat_map(|left| TRUTHS.map(|right| (left, right)))
            {
                let mut results = Vec::new();
                for own in completions(left) {
                    results
                        .extend(completions(right).into_iter().map(|other| classical(own, other)));
                }
                let shared =
                    results.iter().all(|&result| result == results[0]).then_some(results[0]);
                assert_eq!(left.connect(connective, right).known(), shared, "{left:?} {right:?}");
            }
        }
    }

    #[test]
    fn an_operand_that_decides_beats_an_earlier_open_one_and_spares_the_later() {
        let evaluate = |operand: Option<TruthByBounds>| operand.ok_or("it was evaluated");
        let open = Some(Truth::Open(()));
        assert_eq!(
            TruthByBounds::all(&[open, Some(Truth::False), None], evaluate),
            Ok(Truth::False)
        );
        assert_eq!(TruthByBounds::any(&[open, Some(Truth::True), None], evaluate), Ok(Truth::True));
        assert_eq!(TruthByBounds::all(&[open, Some(Truth::True)], evaluate), Ok(Truth::Open(())));
    }

    #[test]
    fn bounds_that_touch_zero_decide_only_what_zero_satisfies_too() {
        let bounds = Enclosure { lower: 0.0, upper: f64::MIN_POSITIVE };
        assert_eq!(TruthByBounds::of_comparison(bounds, Relation::AtLeast), Truth::True);
        assert_eq!(TruthByBounds::of_comparison(bounds, Relation::Less), Truth::False);
        for relation in [Relation::Greater, Relation::AtMost, Relation::Equal, Relation::Unequal] {
            assert_eq!(TruthByBounds::of_comparison(bounds, relation), Truth::Open(()));
        }
    }
}
