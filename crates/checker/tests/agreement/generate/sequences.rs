//! Random questions about what an observer sees.

use super::formulas::Generator;
use crate::syntax::{Bound, Chain, Formula, Observer, Path, Quantity, Range, Term, Var};

/// What a body may speak of: so many state variables, and the sequence of the counter 0.
#[derive(Clone, Copy)]
struct Inside {
    observer: Observer,
    variables: usize,
}

fn apply(operator: &'static str, left: Term, right: Term) -> Term {
    Term::Apply(operator, Box::new([left, right]))
}

fn compare(left: Term, relation: &'static str, right: Term) -> Formula {
    Formula::Compare(relation, Box::new([left, right]))
}

fn if_else(condition: Formula, then: Term, otherwise: Term) -> Term {
    Term::Conditional(Box::new(condition), Box::new([then, otherwise]))
}

impl Inside {
    fn shows(self, var: Var) -> Term {
        Term::Shows(self.observer, 0, var)
    }

    fn with_one_more(self) -> Self {
        Self { variables: self.variables + 1, ..self }
    }
}

impl Generator {
    /// A chain whose last two states show the same sequences, though they are mostly not bisimilar: one
    /// tosses a coin a step before the other. At times one of them also pauses, which only a clock sees.
    pub(crate) fn chain_with_twins(&mut self) -> Chain {
        let mut chain = self.chain(2..4);
        let size = chain.states();
        let [heads, tails] = [(); 2].map(|()| self.dice.roll(..size));
        let late = match self.dice.roll(..3) {
            0 => vec![(size + 2, "2/3"), (size + 4, "1/3")],
            _ => vec![(size + 2, "1")],
        };
        chain.rows.extend([
            vec![(heads, "1")],
            vec![(tails, "1")],
            vec![(heads, "1/2"), (tails, "1/2")],
            vec![(size, "1/2"), (size + 1, "1/2")],
            late,
        ]);
        for count in [3, 2] {
            let like = self.dice.roll(..size);
            chain.labels.extend(vec![chain.labels[like]; count]);
            chain.x.extend(vec![chain.x[like]; count]);
        }
        chain
    }

    /// An observer who sees one label.
    pub(crate) fn observer_of_a_label(&mut self) -> Observer {
        Observer { has_clock: self.dice.one_in(2), sees: self.dice.pick(&[&["a"], &["b"]]) }
    }

    fn range_with_length(&mut self) -> (Inside, Range) {
        let sees: [(&[&str], usize); 4] =
            [(&["b"], 5), (&["a", "b"], 3), (&["x"], 3), (&["x", "a"], 2)];
        let (sees, longest) = self.dice.pick(&sees);
        let observer = Observer { has_clock: self.dice.one_in(2), sees };
        let length = self.dice.roll(1..=longest).max(self.dice.roll(1..=longest));
        (Inside { observer, variables: 2 }, Range::Sequences(observer, Some(length)))
    }

    /// A `sum`, `max` or `min` over the sequences of a length, from `v0` and `v1`.
    pub(crate) fn term_over_sequences(&mut self) -> Term {
        let (inside, range) = self.range_with_length();
        let body =
            if self.dice.one_in(3) { self.any_term(inside, 2) } else { self.scaling(inside) };
        Term::Aggregate(self.dice.pick(&["sum", "sum", "max", "min"]), 0, range, Box::new(body))
    }

    /// An entropy or a divergence, in which the logarithms may or may not make up for each other's shift.
    pub(crate) fn logarithms_over_sequences(&mut self) -> Term {
        let (inside, range) = self.range_with_length();
        let ln = |term| Term::Function("ln", Box::new(term));
        let own = inside.shows(0);
        let both = apply("+", inside.shows(0), inside.shows(1));
        let logarithm = match self.dice.roll(..4) {
            0 => ln(own.clone()),
            1 => ln(apply("/", own.clone(), both)),
            2 => apply("-", ln(own.clone()), ln(both)),
            _ => apply("-", apply("*", Term::Number("2"), ln(own.clone())), ln(both)),
        };
        let is_possible = compare(own.clone(), ">", Term::Number("0"));
        let body = if_else(is_possible, apply("*", own, logarithm), Term::Number("0"));
        Term::Aggregate("sum", 0, range, Box::new(body))
    }

    /// An `all` or an `any` over the sequences of a length, from `v0` and `v1`.
    pub(crate) fn formula_over_sequences(&mut self) -> Formula {
        let (inside, range) = self.range_with_length();
        let sides = match self.dice.roll(..3) {
            0 => [self.any_term(inside, 1), self.any_term(inside, 1)],
            1 => [self.linear(inside, 1), self.linear(inside, 1)],
            _ => [self.of_degree_one(inside, 1), self.of_degree_one(inside, 1)],
        };
        let mut body = self.comparison(sides);
        if self.dice.one_in(4) {
            let further = compare(inside.shows(2), ">", inside.shows(0));
            let exists = Formula::Exists(2, Box::new(further));
            body = Formula::Connect(self.dice.connective(), Box::new([exists, body]));
        }
        if self.dice.one_in(2) {
            Formula::All(0, range, Box::new(body))
        } else {
            Formula::Any(0, range, Box::new(body))
        }
    }

    /// An equation over all finite sequences, from `v0` and `v1`, or its negation.
    pub(crate) fn equation_over_sequences(&mut self) -> Formula {
        let inside = Inside { observer: self.observer_of_a_label(), variables: 2 };
        let range = Range::Sequences(inside.observer, None);
        let (left, right) = match self.dice.roll(..4) {
            0 => (self.linear(inside, 2), self.linear(inside, 2)),
            1 => {
                let common = self.linear(inside, 2);
                (apply("+", inside.shows(0), common.clone()), apply("+", common, inside.shows(1)))
            }
            2 => {
                let factor = self.multiple(inside);
                (apply("*", factor.clone(), inside.shows(0)), apply("*", factor, inside.shows(1)))
            }
            _ => (inside.shows(0), inside.shows(1)),
        };
        if self.dice.one_in(2) {
            Formula::All(0, range, Box::new(compare(left, "=", right)))
        } else {
            Formula::Any(0, range, Box::new(compare(left, "!=", right)))
        }
    }

    /// A sentence with a `formula` over `v0` and `v1`, which at times stands under an `F`.
    pub(crate) fn sentence_with(&mut self, mut formula: Formula) -> Formula {
        if self.dice.one_in(4) {
            let chance = Quantity::Probability(Path::eventually(Bound::Always, formula));
            formula = self.comparison([chance.into(), Term::Number("1/2")]);
        }
        let differ = Formula::Identity("!=", [0, 1]);
        let body = Formula::Connect(self.dice.pick(&["&", "->"]), Box::new([differ, formula]));
        self.close(2, body)
    }

    fn any_shows(&mut self, inside: Inside) -> Term {
        inside.shows(self.dice.roll(..inside.variables))
    }

    fn filter(&mut self, var: Var) -> Formula {
        match self.dice.roll(..3) {
            0 => Formula::True,
            1 => Formula::Label(1, var),
            _ => Formula::Connect(
                "|",
                Box::new([Formula::Label(0, var), Formula::Identity("=", [var, 0])]),
            ),
        }
    }

    /// A factor that is the same for all sequences.
    fn multiple(&mut self, inside: Inside) -> Term {
        let var = self.dice.roll(..inside.variables);
        match self.dice.roll(..6) {
            0 => Term::X(var),
            1 => Quantity::Probability(Path::eventually(Bound::Always, Formula::Label(0, var)))
                .into(),
            2 if self.is_irrational => Term::LnTwo,
            _ => Term::Number(self.dice.pick(&["1/2", "1/3", "-1", "2"])),
        }
    }

    /// A sum of multiples of the probabilities.
    fn linear(&mut self, inside: Inside, depth: usize) -> Term {
        if depth == 0 {
            return self.any_shows(inside);
        }
        let operand = self.linear(inside, depth - 1);
        match self.dice.roll(..5) {
            0 => apply(self.dice.pick(&["+", "-"]), operand, self.linear(inside, depth - 1)),
            1 => apply("*", self.multiple(inside), operand),
            2 => if_else(Formula::Label(1, 0), operand, Term::Number("0")),
            3 => {
                let filter = self.filter(inside.variables);
                let body = self.linear(inside.with_one_more(), depth - 1);
                Term::OverStates("sum", inside.variables, Box::new(filter), Box::new(body))
            }
            _ => operand,
        }
    }

    fn of_degree_one(&mut self, inside: Inside, depth: usize) -> Term {
        if depth == 0 {
            return self.linear(inside, 1);
        }
        let [left, right] = [(); 2].map(|()| self.of_degree_one(inside, depth - 1));
        match self.dice.roll(..4) {
            0 => apply(self.dice.pick(&["min", "max", "distance"]), left, right),
            1 => apply("max", Term::Number("0"), apply("-", left, right)),
            2 => if_else(self.comparison([left.clone(), right.clone()]), left, right),
            _ => {
                let var = inside.variables;
                let other = self.of_degree_one(inside.with_one_more(), depth - 1);
                let filter = compare(inside.shows(var), self.dice.relation(), other);
                let guarded = Formula::Connect("&", Box::new([self.filter(var), filter]));
                let name = self.dice.pick(&["sum", "max"]);
                Term::OverStates(name, var, Box::new(guarded), Box::new(inside.shows(var)))
            }
        }
    }

    /// A homogeneous term of a degree from -1 to 2.
    fn scaling(&mut self, inside: Inside) -> Term {
        let term = self.of_degree_one(inside, 1);
        let other = self.any_shows(inside);
        let is_possible = compare(other.clone(), ">", Term::Number("0"));
        match self.dice.roll(..7) {
            0 => apply("*", term, other),
            1 => apply("/", term, other),
            2 => if_else(is_possible, apply("/", term, other), Term::Number("1/3")),
            3 => if_else(is_possible, apply("/", self.multiple(inside), other), Term::Number("0")),
            _ => term,
        }
    }

    /// A term that is mostly not homogeneous, but often nearly so.
    fn any_term(&mut self, inside: Inside, depth: usize) -> Term {
        if depth == 0 {
            return if self.dice.one_in(3) {
                self.multiple(inside)
            } else {
                self.any_shows(inside)
            };
        }
        let [left, right] = [(); 2].map(|()| self.any_term(inside, depth - 1));
        match self.dice.roll(..8) {
            0 => if_else(self.comparison([left.clone(), right.clone()]), left, right),
            1 => Term::Function("floor", Box::new(apply("*", Term::Number("5"), left))),
            2 => apply("-", apply("pow", left, Term::Number("2")), right),
            3 => {
                let is_likely = compare(self.any_shows(inside), ">", Term::Number("1/10"));
                Quantity::Probability(Path::eventually(Bound::Always, is_likely)).into()
            }
            _ => apply(self.dice.operator(), left, right),
        }
    }
}
