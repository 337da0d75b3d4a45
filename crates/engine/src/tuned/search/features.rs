//! The values of features: as bounds that hold over many states, and exactly, to tell equal states.

use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::Position;

use crate::compare::ground::Ground;
use crate::formula::truth::TruthByBounds;
use crate::plan::{ByPosition, Direction};

/// Bounds on a position of which nothing is known.
pub(in crate::tuned) const ANY_POSITION: Enclosure = Enclosure { lower: -1.0, upper: 1.0 };

/// A position as a number, in the positions' order.
pub(in crate::tuned) fn position_as_number(position: Position) -> Enclosure {
    Enclosure::point(match position {
        Position::Least => ANY_POSITION.lower,
        Position::Between => ANY_POSITION.middle(),
        Position::Greatest => ANY_POSITION.upper,
    })
}

/// The truth that all positions within these `bounds` share.
pub(in crate::tuned) fn truth_at_positions(truths: ByPosition, bounds: Enclosure) -> TruthByBounds {
    let case =
        |position| (truths.at(position), bounds.hull(position_as_number(position)) == bounds);
    TruthByBounds::common([
        case(Position::Least),
        case(Position::Between),
        case(Position::Greatest),
    ])
}

/// The states that may have the best value of a feature, given bounds on it in each.
///
/// If a body asks only for this feature, and only gains from a larger value, then no state does
/// better than the one with the largest. That value is at least the largest lower bound. A state
/// that cannot exceed this bound is not needed, if another is kept that surely reaches it.
pub(in crate::tuned) fn contenders(
    states: &[State],
    mut bounds: Vec<Enclosure>,
    direction: Direction,
) -> Vec<State> {
    if direction == Direction::Falling {
        for bounds in &mut bounds {
            *bounds = -*bounds;
        }
    }
    let best_lower = bounds.iter().map(|bounds| bounds.lower).fold(f64::NEG_INFINITY, f64::max);
    // A state with that lower bound and a higher upper one is kept anyway, but it may lack a value.
    let exactly_at_best = bounds.iter().position(|bounds| *bounds == Enclosure::point(best_lower));
    // A state that may be `nan`, or lack a value, is beaten by none, not even by an infinite one.
    let is_kept = |&index: &usize| {
        bounds[index].upper > best_lower
            || bounds[index] == Enclosure::ANY
            || Some(index) == exactly_at_best
    };
    (0..states.len()).filter(is_kept).map(|index| states[index]).collect()
}

/// The exact value of a feature of a measure. States with equal ones are interchangeable.
#[derive(PartialEq, Eq, Hash)]
pub(in crate::tuned) enum FeatureValue {
    Missing,
    Position(Position),
    Number(Ground),
}
