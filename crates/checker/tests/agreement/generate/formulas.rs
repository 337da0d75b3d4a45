//! Random formulas, terms and paths.

use std::ops::Range;

use super::chains;
use super::dice::Dice;
use super::scope::{MAX_VARIABLES, Scope};
use crate::syntax::{Bound, Chain, Formula, Horizon, Path, Quantity, Term, Var};

pub(crate) struct Generator {
    pub(super) dice: Dice,
    /// Whether formulas go beyond the paper's logic: to values, LTL and rewards.
    is_wide: bool,
    /// Whether terms may be irrational.
    pub(crate) is_irrational: bool,
    /// Whether terms may have the formula `r`, which lacks a value in some states.
    pub(crate) is_partial: bool,
    /// Whether terms may range over states.
    pub(crate) ranges_over_states: bool,
    /// No end of a step bound is further than this from the one before.
    pub(crate) stride: usize,
}

/// The kinds of quantity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// The probability of one temporal operator.
    Simple,
    Ltl,
    Given,
    Share,
    Reaching,
    Cumulative,
    Instant,
    Total,
    LongRun,
    RunReward,
}

impl Kind {
    const ALL: [Self; 10] = [
        Self::Simple,
        Self::Ltl,
        Self::Given,
        Self::Share,
        Self::Reaching,
        Self::Cumulative,
        Self::Instant,
        Self::Total,
        Self::LongRun,
        Self::RunReward,
    ];
}

/// Makes the operands of a quantity.
pub(super) trait Operands {
    fn formula(&self, generator: &mut Generator) -> Formula;
    fn reward(&self, generator: &mut Generator) -> Term;
}

/// Any operands up to a depth.
struct Nested {
    scope: Scope,
    depth: usize,
}

impl Operands for Nested {
    fn formula(&self, generator: &mut Generator) -> Formula {
        // A path has many operands, so most of them are atoms.
        let depth = if generator.dice.one_in(2) { self.depth } else { 0 };
        generator.formula(self.scope, depth)
    }

    fn reward(&self, generator: &mut Generator) -> Term {
        generator.reward(self.scope)
    }
}

fn apply(operator: &'static str, left: Term, right: Term) -> Term {
    Term::Apply(operator, Box::new([left, right]))
}

impl Generator {
    /// A generator for the paper's logic.
    pub(crate) fn new(seed: u64) -> Self {
        let dice = Dice::new(seed);
        Self {
            dice,
            is_wide: false,
            is_irrational: false,
            is_partial: false,
            ranges_over_states: false,
            stride: 3,
        }
    }

    /// A generator for the whole logic.
    pub(crate) fn wide(seed: u64) -> Self {
        Self { is_wide: true, stride: 2, ..Self::new(seed) }
    }

    pub(crate) fn chain(&mut self, sizes: Range<usize>) -> Chain {
        // The oracle's logarithms have too few digits for the powers of a stiff probability.
        let may_be_stiff = !(self.is_wide && self.is_irrational);
        let states = self.dice.roll(sizes);
        let mut chain = chains::chain(&mut self.dice, states, may_be_stiff);
        if self.is_wide {
            let time = chains::structure(&mut self.dice, &chain, &["0", "1", "1", "1/2"]);
            let cost = chains::structure(&mut self.dice, &chain, &["0", "2", "-1", "-1/3"]);
            chain.structures =
                if self.dice.one_in(3) { vec![cost, time] } else { vec![time, cost] };
        }
        chain
    }

    pub(crate) fn sentence(&mut self) -> Formula {
        let variables = self.dice.roll(1..=MAX_VARIABLES);
        let body = self.formula(Scope::of(variables), 3);
        self.close(variables, body)
    }

    pub(super) fn close(&mut self, variables: usize, mut body: Formula) -> Formula {
        for var in (0..variables).rev() {
            body = self.quantify(var, body);
        }
        body
    }

    fn quantify(&mut self, var: Var, body: Formula) -> Formula {
        if self.dice.one_in(2) {
            Formula::Exists(var, Box::new(body))
        } else {
            Formula::Forall(var, Box::new(body))
        }
    }

    pub(crate) fn formula(&mut self, scope: Scope, depth: usize) -> Formula {
        if self.is_wide && self.dice.one_in(5) {
            return self.wide_formula(scope, depth);
        }
        let inner = depth.saturating_sub(1);
        let kind = if depth == 0 { self.dice.roll(..4) } else { self.dice.roll(2..15) };
        match kind {
            0 | 1 if self.is_partial && self.dice.one_in(3) => {
                let reciprocal = Term::Reciprocal(scope.variable(&mut self.dice));
                self.comparison([reciprocal, Term::Number("1/2")])
            }
            0..=2 => Formula::Label(self.dice.roll(..2), scope.variable(&mut self.dice)),
            3 => {
                let sides = [self.term(scope, 0), self.term(scope, 0)];
                self.comparison(sides)
            }
            4 => Formula::Not(Box::new(self.formula(scope, inner))),
            5..=8 => {
                let sides = [self.formula(scope, inner), self.formula(scope, inner)];
                Formula::Connect(self.dice.connective(), Box::new(sides))
            }
            9 if scope.room > 0 => {
                let body = self.formula(scope.inside_quantifier(), inner);
                self.quantify(scope.variables, body)
            }
            10 => {
                let term = self.quantity(scope, inner);
                Formula::Within(Box::new([term, self.term(scope, 0), self.term(scope, inner)]))
            }
            // The body's own quantifiers reuse the names of the arguments, and must not capture them.
            11 => {
                let arity = self.dice.roll(1..=2);
                let arguments = (0..arity).map(|_| scope.variable(&mut self.dice)).collect();
                let body = self.formula(scope.inside_definition(arity), depth);
                Formula::Defined(Box::new(body), arguments)
            }
            _ => {
                let sides = [self.quantity(scope, inner), self.term(scope, depth)];
                self.comparison(sides)
            }
        }
    }

    pub(super) fn comparison(&mut self, sides: [Term; 2]) -> Formula {
        Formula::Compare(self.dice.relation(), Box::new(sides))
    }

    fn wide_formula(&mut self, scope: Scope, depth: usize) -> Formula {
        if depth == 0 {
            if scope.counters == 0 {
                return scope.identity(&mut self.dice);
            }
            let x = Term::X(scope.variable(&mut self.dice));
            let counter = scope.whole_term(&mut self.dice);
            return self.comparison([x, counter]);
        }

        let range = scope.range(&mut self.dice);
        let body = Box::new(self.formula(scope.inside_range(&range), depth - 1));
        if self.dice.one_in(2) {
            Formula::All(scope.counters, range, body)
        } else {
            Formula::Any(scope.counters, range, body)
        }
    }

    pub(crate) fn term(&mut self, scope: Scope, depth: usize) -> Term {
        if self.ranges_over_states && scope.room > 0 && depth > 0 && self.dice.one_in(2) {
            return self.term_over_states(scope, depth);
        }
        if self.is_wide && depth > 0 && self.dice.one_in(2) {
            return self.computed_term(scope, depth);
        }
        let kinds = if depth == 0 { 3 } else { 9 };
        match self.dice.roll(..kinds) {
            0 if self.is_irrational && !self.is_wide && self.dice.one_in(2) => Term::LnTwo,
            0 => Term::Number(self.dice.number()),
            1 if self.is_partial => Term::Reciprocal(scope.variable(&mut self.dice)),
            1 if self.is_wide && self.dice.one_in(3) => self.quotient_of_wholes(scope),
            1 => scope.whole_term(&mut self.dice),
            2 => Term::X(scope.variable(&mut self.dice)),
            3 | 4 => {
                let operator = self.dice.operator();
                apply(operator, self.quantity(scope, depth - 1), self.term(scope, depth - 1))
            }
            _ => self.quantity(scope, depth - 1),
        }
    }

    /// A quantifier around the comparison of a term over states with another term.
    pub(crate) fn sentence_over_states(&mut self) -> Formula {
        let scope = Scope::of(1);
        let depth = self.dice.pick(&[1, 1, 2]);
        let sides = [self.term_over_states(scope, depth), self.term(scope, 1)];
        let body = self.comparison(sides);
        self.close(1, body)
    }

    pub(crate) fn term_over_states(&mut self, scope: Scope, depth: usize) -> Term {
        let name = self.dice.pick(&["sum", "max", "max", "min"]);
        let inside = scope.inside_quantifier();
        let filter =
            if self.dice.one_in(4) { Formula::True } else { self.formula(inside, depth - 1) };
        let body = self.term(inside, depth);
        Term::OverStates(name, scope.variables, Box::new(filter), Box::new(body))
    }

    /// A term that is often infinite or `nan`, and never large.
    fn quotient_of_wholes(&mut self, scope: Scope) -> Term {
        let x = Term::X(scope.variable(&mut self.dice));
        apply("/", x, scope.whole_term(&mut self.dice))
    }

    /// A term that depends on a state. As a constant, 0 may be no divisor and has no logarithm.
    fn varying_term(&mut self, scope: Scope, depth: usize) -> Term {
        match self.dice.roll(..4) {
            0 => Term::X(scope.variable(&mut self.dice)),
            1 => apply("-", self.quantity(scope, depth), self.term(scope, 0)),
            _ => self.quantity(scope, depth),
        }
    }

    /// A term that depends on a state, and is `nan` or a small real number.
    fn small_term(&mut self, scope: Scope, depth: usize) -> Term {
        let kind = self.dice.pick(&[Kind::Simple, Kind::Given, Kind::Instant]);
        if self.dice.one_in(3) {
            return Term::X(scope.variable(&mut self.dice));
        }
        self.quantity_of(kind, scope, depth)
    }

    /// A function, a choice or an aggregate of other terms.
    pub(crate) fn computed_term(&mut self, scope: Scope, depth: usize) -> Term {
        let inner = depth - 1;
        if self.is_irrational && self.dice.one_in(2) {
            return self.irrational_term(scope, inner);
        }
        match self.dice.roll(..10) {
            0 | 1 => {
                let operator = self.dice.pick(&["/", "/", "mod"]);
                apply(operator, self.term(scope, inner), self.varying_term(scope, inner))
            }
            2 => {
                let operator = self.dice.pick(&["pow", "^"]);
                apply(operator, self.small_term(scope, inner), scope.whole_term(&mut self.dice))
            }
            3 => {
                let name = self.dice.pick(&["floor", "ceil", "round", "-"]);
                Term::Function(name, Box::new(self.term(scope, depth)))
            }
            4 => {
                let condition = self.formula(scope, inner);
                let branches = [self.term(scope, depth), self.term(scope, inner)];
                Term::Conditional(Box::new(condition), Box::new(branches))
            }
            5 | 6 => apply(self.dice.operator(), self.term(scope, depth), self.term(scope, inner)),
            _ => {
                let name = self.dice.pick(&["sum", "sum", "max", "min"]);
                let range = scope.range(&mut self.dice);
                let body_depth = if scope.counters == 0 { depth } else { inner };
                let body = self.term(scope.inside_range(&range), body_depth);
                Term::Aggregate(name, scope.counters, range, Box::new(body))
            }
        }
    }

    fn irrational_term(&mut self, scope: Scope, depth: usize) -> Term {
        let function = |name, operand| Term::Function(name, Box::new(operand));
        match self.dice.roll(..7) {
            0 | 1 => function("ln", self.varying_term(scope, depth)),
            2 => apply("log", self.varying_term(scope, depth), Term::Number("2")),
            3 => function("root", self.small_term(scope, depth)),
            4 => function("exp", self.small_term(scope, depth)),
            5 => function("exp", self.quotient_of_wholes(scope)),
            _ => function("exp", function("ln", self.varying_term(scope, depth))),
        }
    }

    pub(super) fn reward(&mut self, scope: Scope) -> Term {
        match self.dice.roll(..6) {
            0 => Term::Indicator(Box::new(self.formula(scope, 0))),
            1 | 2 => apply(self.dice.operator(), self.reward_atom(scope), self.reward_atom(scope)),
            3 => {
                let branches = [self.reward_atom(scope), Term::Number("0")];
                Term::Conditional(Box::new(self.formula(scope, 0)), Box::new(branches))
            }
            _ => self.reward_atom(scope),
        }
    }

    fn reward_atom(&mut self, scope: Scope) -> Term {
        match self.dice.roll(..6) {
            0 => Term::Number(self.dice.number()),
            1 if self.is_partial => Term::Reciprocal(scope.variable(&mut self.dice)),
            1 | 2 => scope.whole_term(&mut self.dice),
            _ => scope.structure(&mut self.dice),
        }
    }

    pub(crate) fn quantity(&mut self, scope: Scope, depth: usize) -> Term {
        if self.is_wide {
            let kind = if self.dice.one_in(4) { Kind::Simple } else { self.dice.pick(&Kind::ALL) };
            return self.quantity_of(kind, scope, depth);
        }
        let hold = if self.dice.one_in(2) { Formula::True } else { self.formula(scope, depth) };
        let goal = self.formula(scope, depth);
        self.probability_of(hold, goal)
    }

    /// A probability of the paper's logic.
    pub(super) fn probability_of(&mut self, hold: Formula, goal: Formula) -> Term {
        let mut bound = Bound::Always;
        if self.dice.one_in(3) {
            let first = if self.dice.one_in(2) { 0 } else { self.dice.roll(..self.stride) };
            bound = Bound::between(first, first + self.dice.roll(..=self.stride));
        }
        let path = match self.dice.roll(..6) {
            0 => Path::Next(Box::new(Path::State(goal))),
            1 | 2 => Path::eventually(bound, goal),
            3 => Path::Globally(bound, Box::new(Path::State(goal))),
            _ => Path::until(hold, bound, goal),
        };
        Quantity::Probability(path).into()
    }

    pub(crate) fn quantity_of(&mut self, kind: Kind, scope: Scope, depth: usize) -> Term {
        self.quantity_over(kind, scope, &Nested { scope, depth })
    }

    pub(super) fn quantity_over(&mut self, kind: Kind, scope: Scope, of: &impl Operands) -> Term {
        let quantity = match kind {
            Kind::Simple => Quantity::Probability(self.path(scope, 1, of)),
            Kind::Ltl => {
                let operators = self.dice.roll(2..=4);
                Quantity::Probability(self.path(scope, operators, of))
            }
            Kind::Given => {
                let operators = self.dice.roll(..=2);
                Quantity::Given(self.path(scope, operators, of), self.path(scope, 1, of))
            }
            Kind::Share => Quantity::Share(of.formula(self)),
            Kind::Reaching => {
                Quantity::Reward(of.reward(self), Horizon::Reaching(of.formula(self)))
            }
            Kind::Cumulative => {
                let steps = scope.step(&mut self.dice, 2 * self.stride);
                Quantity::Reward(of.reward(self), Horizon::Cumulative(steps))
            }
            Kind::Instant => {
                let step = scope.step(&mut self.dice, 2 * self.stride);
                Quantity::Reward(of.reward(self), Horizon::Instant(step))
            }
            Kind::Total => Quantity::Reward(of.reward(self), Horizon::Total),
            Kind::LongRun => Quantity::Reward(of.reward(self), Horizon::LongRun),
            Kind::RunReward => {
                let bound = scope.bound(&mut self.dice, self.stride);
                let path = match self.dice.roll(..5) {
                    0 => Path::Next(Box::new(Path::State(of.formula(self)))),
                    1 | 2 => Path::eventually(bound, of.formula(self)),
                    _ => Path::until(of.formula(self), bound, of.formula(self)),
                };
                Quantity::RunReward(scope.variable(&mut self.dice), path)
            }
        };
        quantity.into()
    }

    /// A path with this many `operators`. Those next to the operands are temporal.
    fn path(&mut self, scope: Scope, operators: usize, of: &impl Operands) -> Path {
        let Some(rest) = operators.checked_sub(1) else {
            return Path::State(of.formula(self));
        };
        let bound = scope.bound(&mut self.dice, self.stride);
        let kind = self.dice.roll(..if rest == 0 { 7 } else { 10 });
        let mut only = || Box::new(self.path(scope, rest, of));
        match kind {
            0 => Path::Next(only()),
            1 | 2 => Path::Eventually(bound, only()),
            3 => Path::Globally(bound, only()),
            4 => Path::Until(bound, self.two_paths(scope, rest, of)),
            5 => Path::WeakUntil(bound, self.two_paths(scope, rest, of)),
            6 => Path::Release(bound, self.two_paths(scope, rest, of)),
            7 => Path::Not(only()),
            _ => Path::Connect(self.dice.connective(), self.two_paths(scope, rest, of)),
        }
    }

    fn two_paths(&mut self, scope: Scope, operators: usize, of: &impl Operands) -> Box<[Path; 2]> {
        let left = self.dice.roll(..=operators);
        Box::new([self.path(scope, left, of), self.path(scope, operators - left, of)])
    }
}
