//! The truth of a formula and the value of a term, case by case.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use hyperpctl_number::Rational;

use super::kleene::{Truth, and, connect, not, or};
use super::ltl::Ltl;
use super::matrix::Matrix;
use super::number::Number;
use super::place::Place;
use super::product::{Product, Tuple};
use super::rewards::{Rewards, Values, except};
use super::sequences::{Shown, sequences, spelt};
use super::splitting;
use super::until::Window;
use crate::syntax::{
    Chain, Formula, Horizon, Mentions, Observer, Path, Quantity, Spelling, Term, Var,
};

/// 80 decimals of ln(2). Since that is transcendental, the polynomials in it that a small formula
/// makes compare as they do at this fraction.
const LN_TWO: &str =
    "69314718055994530941723212145817656807550013436025525412068000949339362196969471";

/// A quantity, with all that its place says but for the states.
#[derive(PartialEq, Eq, Hash)]
struct Instance {
    quantity: Quantity,
    runs: Vec<usize>,
    counters: Vec<i64>,
}

pub(crate) struct Oracle<'a> {
    chain: &'a Chain,
    /// The chain is so many copies of one set of states, and variable i is in copy i mod that.
    copies: usize,
    /// What stands for `r` where it has no value, and for `nan` in a comparison.
    stand_in: Option<Number>,
    /// Quantities, with the runs that they do not mention at state 0.
    known: HashMap<Instance, BTreeMap<Tuple, Option<Number>>>,
    shown: Shown,
}

fn fraction(text: &str) -> Rational {
    text.parse().unwrap()
}

fn probability(matrix: &Matrix, path: &Ltl) -> Values {
    let numbers = splitting::probability(matrix, path).into_iter().map(Number::Exact);
    except(&path.lacking(matrix), numbers)
}

fn conditional_probability(matrix: &Matrix, path: Ltl, condition: Ltl) -> Values {
    let below = probability(matrix, &condition);
    let above = probability(matrix, &path.connect("&", condition));
    matrix.tabulate(|state| Some(above[state].as_ref()?.over(below[state].as_ref()?)))
}

impl<'a> Oracle<'a> {
    pub(crate) fn new(chain: &'a Chain) -> Self {
        Self { chain, copies: 1, stand_in: None, known: HashMap::new(), shown: Shown::default() }
    }

    /// The oracle for a chain that so many schedulers induce, each on its own copy of the states.
    pub(crate) fn in_copies(self, copies: usize) -> Self {
        Self { copies, ..self }
    }

    /// The states that a quantifier gives `var`.
    pub(crate) fn states_of(&self, var: Var) -> Range<usize> {
        let size = self.chain.states() / self.copies;
        let first = var % self.copies * size;
        first..first + size
    }

    /// The number that the state of `var` has within its copy.
    fn number_of(&self, var: Var, place: &Place) -> usize {
        place.state(var) % (self.chain.states() / self.copies)
    }

    /// Oracles for which everything has a value, each with another stand-in.
    pub(crate) fn completions(chain: &'a Chain) -> [Self; 3] {
        ["-7", "1/2", "7"]
            .map(|text| Self { stand_in: Some(Number::Exact(fraction(text))), ..Self::new(chain) })
    }

    pub(crate) fn truth(&mut self, formula: &Formula, states: &[usize]) -> Truth {
        self.truth_at(formula, &Place::new(states))
    }

    pub(crate) fn value(&mut self, term: &Term, states: &[usize]) -> Option<Number> {
        self.value_at(term, &Place::new(states))
    }

    /// The text of the first sequence whose probabilities from two `starts` differ.
    pub(crate) fn first_difference(
        &mut self,
        observer: Observer,
        starts: [usize; 2],
    ) -> Option<String> {
        let chain = self.chain;
        let first = sequences(observer, None, chain).into_iter().find(|&sequence| {
            let [own, other] =
                starts.map(|start| self.shown.probability(observer, sequence, start, chain));
            own != other
        });
        first.map(|sequence| spelt(observer, sequence, chain))
    }

    pub(crate) fn truth_at(&mut self, formula: &Formula, place: &Place) -> Truth {
        let chain = self.chain;
        match formula {
            Formula::True => Some(true),
            Formula::Label(label, var) => Some(chain.labels[place.state(*var)][*label]),
            Formula::Named(state, var) => Some(self.number_of(*var, place) == *state),
            Formula::Identity("=", [left, right]) => {
                Some(self.number_of(*left, place) == self.number_of(*right, place))
            }
            Formula::Identity(_, [left, right]) => {
                Some(self.number_of(*left, place) != self.number_of(*right, place))
            }
            Formula::Not(operand) => not(self.truth_at(operand, place)),
            Formula::Connect(symbol, sides) => {
                connect(symbol, self.truth_at(&sides[0], place), self.truth_at(&sides[1], place))
            }
            Formula::Compare(symbol, sides) => self.compare(&sides[0], symbol, &sides[1], place),
            Formula::Within(terms) => and(
                self.compare(&terms[0], ">=", &terms[1], place),
                self.compare(&terms[0], "<=", &terms[2], place),
            ),
            Formula::Exists(var, body) => {
                self.somewhere(body, true, &place.with_each_state(self.states_of(*var)))
            }
            Formula::Forall(var, body) => {
                not(self.somewhere(body, false, &place.with_each_state(self.states_of(*var))))
            }
            Formula::Any(_, range, body) => {
                self.somewhere(body, true, &place.with_each_value(range, chain))
            }
            Formula::All(_, range, body) => {
                not(self.somewhere(body, false, &place.with_each_value(range, chain)))
            }
            Formula::Defined(body, arguments) => {
                self.truth_at(body, &place.inside_definition(arguments))
            }
        }
    }

    /// Whether `body` has the `wanted` truth at one of the `places`.
    fn somewhere(&mut self, body: &Formula, wanted: bool, places: &[Place]) -> Truth {
        let mut found = Some(false);
        for place in places {
            found = or(found, self.truth_at(body, place).map(|truth| truth == wanted));
            if found == Some(true) {
                break;
            }
        }
        found
    }

    fn compare(&mut self, left: &Term, symbol: &str, right: &Term, place: &Place) -> Truth {
        let left = self.comparable(left, place)?;
        let right = self.comparable(right, place)?;
        let ordering = left.compare(&right)?;
        Some(match symbol {
            "<" => ordering.is_lt(),
            "<=" => ordering.is_le(),
            "=" => ordering.is_eq(),
            "!=" => ordering.is_ne(),
            ">=" => ordering.is_ge(),
            ">" => ordering.is_gt(),
            _ => panic!("{symbol} is no relation"),
        })
    }

    fn comparable(&mut self, term: &Term, place: &Place) -> Option<Number> {
        match self.value_at(term, place)? {
            Number::Nan => self.stand_in.clone(),
            number => Some(number),
        }
    }

    fn value_at(&mut self, term: &Term, place: &Place) -> Option<Number> {
        let chain = self.chain;
        Some(match term {
            Term::Number(text) => Number::Exact(fraction(text)),
            Term::LnTwo => {
                Number::Exact(fraction(&format!("{LN_TWO}/1{}", "0".repeat(LN_TWO.len()))))
            }
            Term::Counter(counter) => place.counters[*counter].into(),
            Term::X(var) => chain.x[place.state(*var)].into(),
            Term::Reciprocal(var) => match chain.x[place.state(*var)] {
                0 => self.stand_in.clone()?,
                x => Number::from(1).over(&x.into()),
            },
            Term::Structure(index, _, var) => self.structure(*index, place.state(*var), place),
            Term::Indicator(formula) => i64::from(self.truth_at(formula, place)?).into(),
            Term::Function(name, operand) => self.value_at(operand, place)?.function(name),
            Term::Apply(operator, sides) => {
                self.value_at(&sides[0], place)?.apply(operator, &self.value_at(&sides[1], place)?)
            }
            Term::Conditional(condition, branches) => {
                let [then, otherwise] = &**branches;
                let taken = if self.truth_at(condition, place)? { then } else { otherwise };
                self.value_at(taken, place)?
            }
            Term::Aggregate(name, _, range, body) => {
                self.aggregate(name, body, &place.with_each_value(range, chain))?
            }
            Term::OverStates(name, var, filter, body) => {
                let mut admitted = Vec::new();
                for inside in place.with_each_state(self.states_of(*var)) {
                    if self.truth_at(filter, &inside)? {
                        admitted.push(inside);
                    }
                }
                self.aggregate(name, body, &admitted)?
            }
            Term::Shows(observer, counter, var) => {
                let sequence = place.counters[*counter];
                Number::Exact(self.shown.probability(*observer, sequence, place.state(*var), chain))
            }
            Term::Quantity(quantity) => self.quantity(quantity, place)?,
            Term::Defined(body, var) => self.value_at(body, &place.inside_definition(&[*var]))?,
        })
    }

    fn structure(&self, index: usize, state: usize, place: &Place) -> Number {
        let structure = &self.chain.structures[index];
        let mut reward = fraction(structure.states[state]);
        if !place.skips_transitions {
            for &(to, probability) in &self.chain.rows[state] {
                if let Some(earned) = structure.transitions.get(&(state, to)) {
                    reward += fraction(probability) * fraction(earned);
                }
            }
        }
        Number::Exact(reward)
    }

    fn aggregate(&mut self, name: &str, body: &Term, places: &[Place]) -> Option<Number> {
        let mut result = match name {
            "max" => Number::NegativeInfinity,
            "min" => Number::Infinity,
            _ => 0.into(),
        };
        for place in places {
            result = result.apply(name, &self.value_at(body, place)?);
        }
        Some(result)
    }

    fn quantity(&mut self, quantity: &Quantity, place: &Place) -> Option<Number> {
        let mentioned = Mentions::of_quantity(quantity).variables;
        let moving: BTreeSet<usize> =
            mentioned.range(..place.runs.len()).map(|&var| place.runs[var]).collect();
        let start: Tuple = (0..place.states.len())
            .map(|run| if moving.contains(&run) { place.states[run] } else { 0 })
            .collect();
        let instance = Instance {
            quantity: quantity.clone(),
            runs: place.runs.clone(),
            counters: place.counters.clone(),
        };
        if let Some(value) = self.known.get(&instance).and_then(|known| known.get(&start)) {
            return value.clone();
        }

        let product = Product::new(self.chain, &start, &moving);
        let values = self.quantity_on(&product, quantity, place);
        let known = self.known.entry(instance).or_default();
        known.extend(product.tuples.into_iter().zip(values));
        known[&start].clone()
    }

    fn quantity_on(&mut self, product: &Product, quantity: &Quantity, place: &Place) -> Values {
        let matrix = &product.matrix;
        match quantity {
            Quantity::Probability(path) => probability(matrix, &self.ltl(product, path, place)),
            Quantity::Given(path, condition) => {
                let path = self.ltl(product, path, place);
                conditional_probability(matrix, path, self.ltl(product, condition, place))
            }
            Quantity::Share(formula) => {
                let reward = Term::Indicator(Box::new(formula.clone()));
                self.rewards(product, &reward, place).long_run()
            }
            Quantity::Reward(reward, horizon) => {
                let skips_transitions = matches!(horizon, Horizon::Instant(_));
                let inside = Place { skips_transitions, ..place.clone() };
                let rewards = self.rewards(product, reward, &inside);
                match horizon {
                    Horizon::Reaching(goal) => rewards.before(&self.truths(product, goal, place)),
                    Horizon::Cumulative(steps) => rewards.cumulative(place.step(*steps)),
                    Horizon::Instant(step) => rewards.instant(place.step(*step)),
                    Horizon::Total => rewards.total(),
                    Horizon::LongRun => rewards.long_run(),
                }
            }
            Quantity::RunReward(var, path) => {
                let reward = Term::Structure(0, Spelling::Position, *var);
                let inside = Place { skips_transitions: true, ..place.clone() };
                let rewards = self.rewards(product, &reward, &inside);
                rewards.up_to_and_including(&self.ltl(product, path, place))
            }
        }
    }

    fn truths(&mut self, product: &Product, formula: &Formula, place: &Place) -> Vec<Truth> {
        product.tuples.iter().map(|tuple| self.truth_at(formula, &place.moved_to(tuple))).collect()
    }

    fn rewards<'p>(&mut self, product: &'p Product, reward: &Term, place: &Place) -> Rewards<'p> {
        let tuples = product.tuples.iter();
        let values = tuples.map(|tuple| self.value_at(reward, &place.moved_to(tuple))).collect();
        Rewards::new(&product.matrix, &values)
    }

    /// Each path operator by its definition.
    fn ltl(&mut self, product: &Product, path: &Path, place: &Place) -> Ltl {
        let anything = Ltl::Operand(vec![Some(true); product.tuples.len()]);
        let mut ltl = |path: &Path| self.ltl(product, path, place);
        match path {
            Path::State(formula) => Ltl::Operand(self.truths(product, formula, place)),
            Path::Not(only) => ltl(only).not(),
            Path::Connect(symbol, sides) => ltl(&sides[0]).connect(symbol, ltl(&sides[1])),
            Path::Next(only) => anything.until(Window { first: 1, end: Some(2) }, ltl(only)),
            Path::Eventually(bound, only) => anything.until(place.window(*bound), ltl(only)),
            Path::Globally(bound, only) => {
                anything.until(place.window(*bound), ltl(only).not()).not()
            }
            Path::Until(bound, sides) => ltl(&sides[0]).until(place.window(*bound), ltl(&sides[1])),
            Path::WeakUntil(bound, sides) => {
                let hold = ltl(&sides[0]);
                let goal = ltl(&sides[1]);
                let waiting = hold.clone().connect("&", goal.clone().not());
                let failing = hold.not().connect("&", goal.not());
                waiting.until(place.window(*bound), failing).not()
            }
            Path::Release(bound, sides) => {
                ltl(&sides[0]).not().until(place.window(*bound), ltl(&sides[1]).not()).not()
            }
        }
    }
}
