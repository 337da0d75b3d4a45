//! The variables at some place in a formula, and the ranges, bounds and atoms that they allow.

use super::dice::Dice;
use crate::syntax::{Bound, Formula, Range, Spelling, Term, Var, Whole};

/// The most state variables in scope at once; the naive engine pays for each.
pub(super) const MAX_VARIABLES: usize = 3;

#[derive(Clone, Copy)]
pub(crate) struct Scope {
    pub(super) variables: usize,
    /// How many more state variables may be bound.
    pub(super) room: usize,
    pub(super) counters: usize,
    /// A counter that is never negative, and so can be a step.
    step_counter: Option<usize>,
}

impl Scope {
    pub(crate) fn of(variables: usize) -> Self {
        Self { variables, room: MAX_VARIABLES - variables, counters: 0, step_counter: None }
    }

    pub(super) fn inside_quantifier(self) -> Self {
        Self { variables: self.variables + 1, room: self.room - 1, ..self }
    }

    pub(super) fn inside_definition(self, arity: usize) -> Self {
        Self { room: self.room, ..Self::of(arity) }
    }

    pub(super) fn inside_range(self, range: &Range) -> Self {
        let is_natural = match range {
            Range::Interval(Whole::Literal(first), _) => *first >= 0,
            Range::Interval(Whole::Counter { counter, .. }, _) => {
                self.step_counter == Some(*counter)
            }
            Range::Set(members) => members.iter().all(|&member| member >= 0),
            Range::ValuesOfX | Range::Sequences(..) => false,
        };
        let step_counter = if is_natural { Some(self.counters) } else { self.step_counter };
        Self { counters: self.counters + 1, step_counter, ..self }
    }

    pub(super) fn variable(self, dice: &mut Dice) -> Var {
        dice.roll(..self.variables)
    }

    /// The innermost counter if there is one, and otherwise `x`: a small whole number.
    pub(super) fn whole_term(self, dice: &mut Dice) -> Term {
        match self.counters {
            0 => Term::X(self.variable(dice)),
            counters => Term::Counter(counters - 1),
        }
    }

    /// An atom that tells bisimilar states apart. Every chain has the states 0 and 1.
    pub(super) fn identity(self, dice: &mut Dice) -> Formula {
        if dice.one_in(2) {
            return Formula::Named(dice.roll(..2), self.variable(dice));
        }
        Formula::Identity(dice.pick(&["=", "!="]), [self.variable(dice), self.variable(dice)])
    }

    pub(super) fn structure(self, dice: &mut Dice) -> Term {
        let spelling = dice.pick(&[Spelling::Bare, Spelling::Quoted, Spelling::Position]);
        Term::Structure(dice.roll(..2), spelling, self.variable(dice))
    }

    /// A range, which may be empty.
    pub(super) fn range(self, dice: &mut Dice) -> Range {
        match dice.roll(..5) {
            0 => Range::ValuesOfX,
            1 => Range::Set(dice.pick(&[&[1][..], &[2, 0], &[-1, 1, 2]])),
            _ => Range::Interval(self.end(dice, &[-1, 0, 0, 1]), self.end(dice, &[0, 1, 2, 2])),
        }
    }

    fn end(self, dice: &mut Dice, literals: &[i64]) -> Whole {
        if self.counters > 0 && dice.one_in(2) {
            return Whole::Counter { counter: self.counters - 1, plus: 0 };
        }
        Whole::Literal(dice.pick(literals))
    }

    pub(super) fn step(self, dice: &mut Dice, stride: usize) -> Whole {
        match self.step_counter {
            Some(counter) if !dice.one_in(3) => {
                Whole::Counter { counter, plus: dice.pick(&[0, 0, 1]) }
            }
            _ => Whole::Literal(dice.roll(..=stride) as i64),
        }
    }

    /// A bound of any kind, whose ends are at most `stride` apart.
    pub(super) fn bound(self, dice: &mut Dice, stride: usize) -> Bound {
        if dice.one_in(2) {
            return Bound::Always;
        }
        let step = self.step(dice, stride);
        if !dice.one_in(4) {
            return Bound::Compared(dice.pick(&["<", "<=", "=", ">=", ">"]), step);
        }
        let last = match step {
            Whole::Literal(first) => Whole::Literal(first + dice.roll(..=stride) as i64),
            Whole::Counter { counter, plus } => Whole::Counter { counter, plus: plus + 1 },
        };
        Bound::Between(step, last)
    }
}
