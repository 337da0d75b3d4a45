//! Random questions about whole distributions, whose terms are keyed by the variables of ranges.

use super::formulas::Generator;
use crate::syntax::{Bound, Formula, Horizon, Path, Quantity, Range, Term, Var, Whole};

const STEPS: Whole = Whole::Counter { counter: 1, plus: 0 };

fn and(left: Formula, right: Formula) -> Formula {
    Formula::Connect("&", Box::new([left, right]))
}

fn interval(first: i64, last: i64) -> Range {
    Range::Interval(Whole::Literal(first), Whole::Literal(last))
}

/// What a goal or a reward asks of a state and of the first counter.
#[derive(Clone, Copy)]
struct Key {
    relation: &'static str,
    /// A function of `x` in place of `x` itself.
    is_binned: bool,
    label: Option<usize>,
}

impl Key {
    fn of(self, var: Var) -> Formula {
        let x = Term::X(var);
        let key = if self.is_binned {
            Term::Apply("distance", Box::new([x, Term::Number("1")]))
        } else {
            x
        };
        let equation = Formula::Compare(self.relation, Box::new([key, Term::Counter(0)]));
        match self.label {
            Some(label) => and(Formula::Label(label, var), equation),
            None => equation,
        }
    }
}

impl Generator {
    fn key(&mut self) -> Key {
        Key {
            relation: self.dice.pick(&["=", "=", "=", "<="]),
            is_binned: self.dice.one_in(5),
            label: self.dice.pick(&[None, None, Some(0), Some(1)]),
        }
    }

    /// An aggregate over the values of `x`, and over step bounds, of a measure from `v0` and from `v1`.
    /// There are eight `shapes` of measure.
    pub(crate) fn over_keys(&mut self, shape: u64) -> Term {
        let key = self.key();
        let has_condition = self.dice.one_in(2);
        let is_negated = self.dice.one_in(4);
        let is_weighted = self.dice.one_in(3);
        let sides = [0, 1].map(|var| {
            let until = |bound| {
                let hold = Formula::Not(Box::new(Formula::Label(0, var)));
                let path = Path::until(
                    if has_condition { hold } else { Formula::True },
                    bound,
                    key.of(var),
                );
                Quantity::Probability(if is_negated { Path::Not(Box::new(path)) } else { path })
            };
            let mut reward = Term::Indicator(Box::new(key.of(var)));
            if is_weighted {
                reward = Term::Apply("*", Box::new([reward, Term::X(var)]));
            }
            match shape % 8 {
                0 => until(Bound::Always),
                1 => until(Bound::Compared("=", STEPS)),
                2 => until(Bound::Compared("<=", STEPS)),
                3 => Quantity::Reward(reward, Horizon::Instant(STEPS)),
                4 => Quantity::Reward(reward, Horizon::Cumulative(STEPS)),
                5 => Quantity::Reward(reward, Horizon::Reaching(Formula::Label(0, var))),
                6 => Quantity::Reward(reward, Horizon::Total),
                _ => Quantity::Share(key.of(var)),
            }
            .into()
        });
        let has_steps = (1..=4).contains(&(shape % 8));
        let steps = if has_steps { self.dice.pick(&[(2, 2), (0, 3)]) } else { (0, 0) };
        self.over_two_ranges(sides, interval(steps.0, steps.1))
    }

    /// An aggregate of conditionals, whose event and condition may each be keyed.
    pub(crate) fn over_conditions(&mut self) -> Term {
        let key = self.key();
        let other = self.dice.roll(..3);
        let is_posterior = self.dice.one_in(2);
        let sides = [0, 1].map(|var| {
            let other = match other {
                0 => Formula::Label(0, var),
                1 => Formula::Label(1, var),
                _ => and(
                    Formula::Not(Box::new(Formula::Label(0, var))),
                    Formula::Compare("=", Box::new([Term::X(var), Term::Counter(1)])),
                ),
            };
            let [keyed, other] =
                [key.of(var), other].map(|goal| Path::eventually(Bound::Always, goal));
            let both = Path::Connect("&", Box::new([keyed.clone(), other.clone()]));
            let conditional = if is_posterior {
                Quantity::Given(other, keyed)
            } else {
                Quantity::Given(keyed, other)
            };
            // A conditional is often `nan`, which would hide all the other values.
            let joint: Term = Quantity::Probability(both).into();
            let is_possible = Formula::Compare(">", Box::new([joint.clone(), Term::Number("0")]));
            let branches =
                [Term::Apply("+", Box::new([conditional.into(), joint])), Term::Number("0")];
            Term::Conditional(Box::new(is_possible), Box::new(branches))
        });
        self.over_two_ranges(sides, interval(0, 2))
    }

    /// Each value of the outer range has a weight of its own, so that no two can be mixed up.
    fn over_two_ranges(&mut self, sides: [Term; 2], inner: Range) -> Term {
        let body = Term::Apply(self.dice.pick(&["distance", "*", "+"]), Box::new(sides));
        let inner =
            Term::Aggregate(self.dice.pick(&["sum", "sum", "max"]), 1, inner, Box::new(body));
        let weight = Term::Apply("+", Box::new([Term::Counter(0), Term::Number("3")]));
        let weighted = Term::Apply("*", Box::new([weight, inner]));
        let outer = if self.dice.one_in(2) { Range::ValuesOfX } else { interval(-1, 2) };
        Term::Aggregate(self.dice.pick(&["sum", "sum", "max", "min"]), 0, outer, Box::new(weighted))
    }
}
