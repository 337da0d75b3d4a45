//! A walk that collects what a formula or term mentions.

use std::collections::BTreeSet;

use super::print::definition;
use super::tree::{Formula, Horizon, Path, Quantity, Term, Var};

#[derive(Default)]
pub(crate) struct Mentions {
    pub(crate) variables: BTreeSet<Var>,
    /// The text of each `let`.
    definitions: BTreeSet<String>,
    /// Whether there is something whose value may be irrational.
    pub(crate) is_irrational: bool,
}

impl Mentions {
    pub(crate) fn of_formulas(formulas: &[Formula]) -> Self {
        let mut mentions = Self::default();
        for formula in formulas {
            mentions.add_formula(formula);
        }
        mentions
    }

    pub(crate) fn of_quantity(quantity: &Quantity) -> Self {
        let mut mentions = Self::default();
        mentions.add_quantity(quantity);
        mentions
    }

    /// A property file with the definitions that were met.
    pub(crate) fn property_file(&self) -> String {
        self.definitions.iter().map(String::as_str).collect()
    }

    pub(crate) fn add_formula(&mut self, formula: &Formula) {
        match formula {
            Formula::True => {}
            Formula::Label(_, var) | Formula::Named(_, var) => {
                self.variables.insert(*var);
            }
            Formula::Identity(_, sides) => self.variables.extend(sides),
            Formula::Not(inner)
            | Formula::Exists(_, inner)
            | Formula::Forall(_, inner)
            | Formula::All(_, _, inner)
            | Formula::Any(_, _, inner) => self.add_formula(inner),
            Formula::Connect(_, sides) => {
                self.add_formula(&sides[0]);
                self.add_formula(&sides[1]);
            }
            Formula::Compare(_, sides) => self.add_terms(&sides[..]),
            Formula::Within(terms) => self.add_terms(&terms[..]),
            Formula::Defined(body, arguments) => {
                let mut inside = Self::default();
                inside.add_formula(body);
                self.add_use(definition(body, arguments.len()), inside, arguments);
            }
        }
    }

    pub(crate) fn add_term(&mut self, term: &Term) {
        match term {
            Term::Number(_) | Term::Counter(_) => {}
            Term::LnTwo => self.is_irrational = true,
            Term::X(var)
            | Term::Shows(_, _, var)
            | Term::Reciprocal(var)
            | Term::Structure(_, _, var) => {
                self.variables.insert(*var);
            }
            Term::Indicator(formula) => self.add_formula(formula),
            Term::Function(name, operand) => {
                self.is_irrational |= matches!(*name, "exp" | "ln" | "root");
                self.add_term(operand);
            }
            Term::Apply(operator, sides) => {
                self.is_irrational |= *operator == "log";
                self.add_terms(&sides[..]);
            }
            Term::Conditional(condition, branches) => {
                self.add_formula(condition);
                self.add_terms(&branches[..]);
            }
            Term::Aggregate(_, _, _, body) => self.add_term(body),
            Term::OverStates(_, _, filter, body) => {
                self.add_formula(filter);
                self.add_term(body);
            }
            Term::Quantity(quantity) => self.add_quantity(quantity),
            Term::Defined(body, var) => {
                let mut inside = Self::default();
                inside.add_term(body);
                self.add_use(definition(body, 1), inside, &[*var]);
            }
        }
    }

    /// Adds a use of a `definition`, whose body mentions what is `inside`.
    fn add_use(&mut self, definition: String, mut inside: Self, arguments: &[Var]) {
        self.variables.extend(inside.variables.iter().filter_map(|&var| arguments.get(var)));
        self.is_irrational |= inside.is_irrational;
        self.definitions.append(&mut inside.definitions);
        self.definitions.insert(definition);
    }

    fn add_terms(&mut self, terms: &[Term]) {
        for term in terms {
            self.add_term(term);
        }
    }

    fn add_quantity(&mut self, quantity: &Quantity) {
        match quantity {
            Quantity::Probability(path) => self.add_path(path),
            Quantity::Given(path, condition) => {
                self.add_path(path);
                self.add_path(condition);
            }
            Quantity::Share(formula) => self.add_formula(formula),
            Quantity::Reward(reward, horizon) => {
                self.add_term(reward);
                if let Horizon::Reaching(goal) = horizon {
                    self.add_formula(goal);
                }
            }
            Quantity::RunReward(var, path) => {
                self.variables.insert(*var);
                self.add_path(path);
            }
        }
    }

    fn add_path(&mut self, path: &Path) {
        match path {
            Path::State(formula) => self.add_formula(formula),
            Path::Not(only)
            | Path::Next(only)
            | Path::Eventually(_, only)
            | Path::Globally(_, only) => self.add_path(only),
            Path::Connect(_, sides)
            | Path::Until(_, sides)
            | Path::WeakUntil(_, sides)
            | Path::Release(_, sides) => {
                self.add_path(&sides[0]);
                self.add_path(&sides[1]);
            }
        }
    }
}
