//! Random formulas of the shapes that particular methods of the checker are for.

use super::formulas::{Generator, Kind, Operands};
use super::scope::{MAX_VARIABLES, Scope};
use crate::syntax::{Bound, Formula, Path, Quantity, Range, Term};

/// Operands that ask of both `v0` and `v1`.
struct Joint;

impl Operands for Joint {
    fn formula(&self, generator: &mut Generator) -> Formula {
        let right = if generator.dice.one_in(2) {
            Term::X(1)
        } else {
            Term::Apply("*", Box::new([Term::X(0), Term::X(1)]))
        };
        let coupled = generator.comparison([Term::X(0), right]);
        let other = generator.formula(Scope::of(2), 0);
        Formula::Connect(generator.dice.connective(), Box::new([other, coupled]))
    }

    fn reward(&self, generator: &mut Generator) -> Term {
        let operator = generator.dice.pick(&["*", "*", "distance", "min", "-"]);
        let first = Scope::of(1).structure(&mut generator.dice);
        Term::Apply(operator, Box::new([first, Term::X(1)]))
    }
}

impl Generator {
    /// A probability of the paper's logic that asks of both `v0` and `v1`.
    pub(crate) fn joint_probability(&mut self) -> Term {
        let hold = Joint.formula(self);
        let goal = Joint.formula(self);
        self.probability_of(hold, goal)
    }

    /// Such a probability whose sides may also have quantities and quantifiers in them.
    pub(crate) fn joint_until(&mut self) -> Term {
        let hold = [Joint.formula(self), self.formula(Scope::of(2), 1)];
        let goal = [Joint.formula(self), self.formula(Scope::of(2), 1)];
        self.probability_of(
            Formula::Connect("|", Box::new(hold)),
            Formula::Connect("&", Box::new(goal)),
        )
    }

    /// A quantity over `v0` and `v1`. Every other one asks of both, and has no quantity inside.
    pub(crate) fn often_joint_quantity(&mut self, kind: Kind) -> Term {
        if self.dice.one_in(2) {
            let depth = self.dice.roll(..2);
            return self.quantity_of(kind, Scope::of(2), depth);
        }
        self.quantity_over(kind, Scope::of(2), &Joint)
    }

    /// An aggregate over the distributions of the output `x` of the runs `v0` and `v1`.
    pub(crate) fn output_aggregate(&mut self) -> Term {
        let range =
            if self.dice.one_in(2) { Range::ValuesOfX } else { Scope::of(2).range(&mut self.dice) };
        let bound = Scope::of(2).inside_range(&range).bound(&mut self.dice, self.stride);
        let done = self.dice.roll(..2);
        let gives_output = [0, 1].map(|var| {
            let is_output = Formula::Compare("=", Box::new([Term::X(var), Term::Counter(0)]));
            let goal = Formula::Connect("&", Box::new([Formula::Label(done, var), is_output]));
            Quantity::Probability(Path::eventually(bound, goal)).into()
        });

        let operator = self.dice.pick(&["distance", "/", "*", "-"]);
        let body = Term::Apply(operator, Box::new(gives_output));
        Term::Aggregate(self.dice.pick(&["sum", "max", "min"]), 0, range, Box::new(body))
    }

    /// The probability of a path that begins only after some steps.
    pub(crate) fn late_window(&mut self) -> Term {
        let runs = self.dice.roll(1..3);
        let mut path = self.until_of_runs(runs);
        if self.dice.one_in(3) {
            let other = Path::Globally(Bound::Always, Box::new(self.until_of_runs(runs)));
            path = Path::Connect(self.dice.connective(), Box::new([path, other]));
        }
        let steps = self.dice.roll(1..3);
        let hold = if self.dice.one_in(3) { Formula::Label(1, 0) } else { Formula::True };
        let late = Path::Until(Bound::between(steps, steps), Box::new([Path::State(hold), path]));
        Quantity::Probability(late).into()
    }

    /// The probability of one until, given another.
    pub(crate) fn conditional(&mut self) -> Term {
        let runs = self.dice.roll(1..3);
        Quantity::Given(self.until_of_runs(runs), self.until_of_runs(runs)).into()
    }

    /// An until over so many runs, or its negation.
    fn until_of_runs(&mut self, runs: usize) -> Path {
        let mut hold = Formula::True;
        if self.dice.one_in(3) {
            hold = Formula::Label(1, self.dice.roll(..runs));
        }
        let goal = match self.dice.roll(..3) {
            0 => Formula::Label(0, self.dice.roll(..runs)),
            _ if runs == 1 => self.comparison([Term::X(0), Term::Number("1")]),
            _ => self.comparison([Term::X(0), Term::X(1)]),
        };
        let bound = self.dice.pick(&[Bound::Always, Bound::Always, Bound::between(0, 2)]);
        let until = Path::until(hold, bound, goal);
        if self.dice.one_in(4) { Path::Not(Box::new(until)) } else { until }
    }

    /// Three variables, compared through the same two probabilities of one run.
    pub(crate) fn separable_sentence(&mut self) -> Formula {
        let bounds = [(); 2].map(|()| self.dice.pick(&[Bound::Always, Bound::between(0, 2)]));
        let comparisons = [self.separable_comparison(bounds), self.separable_comparison(bounds)];
        self.guarded_sentence(comparisons)
    }

    /// Three variables, compared through one term of one run.
    pub(crate) fn symmetric_sentence(&mut self) -> Formula {
        let term = self.term(Scope::of(1), 1);
        let comparisons = [(); 2].map(|()| {
            let sides = [(); 2]
                .map(|()| Term::Defined(Box::new(term.clone()), self.dice.roll(..MAX_VARIABLES)));
            self.comparison(sides)
        });
        self.guarded_sentence(comparisons)
    }

    /// Two variables, compared through quotients of one run, which are often infinite or `nan`.
    pub(crate) fn quotient_sentence(&mut self) -> Formula {
        let sides = [0, 1].map(|var| {
            let operands = [(); 2].map(|()| self.quantity_of(Kind::Simple, Scope::of(1), 0));
            Term::Defined(Box::new(Term::Apply("/", Box::new(operands))), var)
        });
        let body = self.comparison(sides);
        self.close(2, body)
    }

    fn guarded_sentence(&mut self, comparisons: [Formula; 2]) -> Formula {
        let compared = Formula::Connect(self.dice.connective(), Box::new(comparisons));
        let guard = self.formula(Scope::of(MAX_VARIABLES), 0);
        let body = Formula::Connect(self.dice.connective(), Box::new([guard, compared]));
        self.close(MAX_VARIABLES, body)
    }

    fn separable_comparison(&mut self, bounds: [Bound; 2]) -> Formula {
        let mut left = self.one_run_probability(bounds);
        if self.dice.one_in(2) {
            let operands = [left, self.one_run_probability(bounds)];
            left = Term::Apply(self.dice.pick(&["+", "*", "-", "max"]), Box::new(operands));
        }
        let right = self.one_run_probability(bounds);
        self.comparison([left, right])
    }

    /// `a U b` or `b U a`, each with its own of the `bounds`.
    fn one_run_probability(&mut self, bounds: [Bound; 2]) -> Term {
        let goal = self.dice.roll(..2);
        let var = self.dice.roll(..MAX_VARIABLES);
        let hold = Formula::Label(1 - goal, var);
        Quantity::Probability(Path::until(hold, bounds[goal], Formula::Label(goal, var))).into()
    }
}
