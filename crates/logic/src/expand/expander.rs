//! The walk over a formula that is being expanded, with its limits.

use std::collections::{HashMap, HashSet};

use hyperpctl_text::{Error, MAX_NESTING, Span, TOO_DEEP, with_stack};

use super::scope::Scope;
use super::vocabulary::Vocabulary;
use crate::file::{Definition, Namespace};
use crate::operators::{Connective, Quantifier, Relation};
use crate::tree::{
    BestScheduler, Expr, Horizon, Kind, Name, Observations, Path, Range, SchedulerQuantifier,
    StateAggregate, StateQuantifier, Steps,
};

/// Definitions that use each other twice double with each line.
const MAX_OPERATORS: usize = 5_000_000;
const TOO_LARGE: &str = "the expanded formula passes the size limit of 5,000,000 operators";
/// One level of nesting in the text can hold an operator of each binding strength.
const MAX_HEIGHT: usize = 10 * MAX_NESTING;

/// Expands formulas with one set of definitions.
pub struct Expander<'a> {
    pub(super) definitions: HashMap<(Namespace, &'a str), &'a Definition>,
    pub(super) vocabulary: &'a dyn Vocabulary,
    /// The definitions being expanded, outermost first.
    pub(super) active: Vec<&'a Definition>,
    /// The variables of the ranges around the operator being expanded, by their new names.
    pub(super) ranged: Vec<String>,
    /// The variables of all ranges over sequences so far, as they were written.
    pub(super) sequences: HashSet<String>,
    /// Whether the operator being expanded is in the braces of an `R`.
    pub(super) is_in_reward: bool,
    /// Whether it is in a step bound.
    pub(super) is_in_bound: bool,
    /// The number of operators around the one being expanded.
    height: usize,
    /// The number of operators expanded so far.
    operators: usize,
}

pub(super) type Expanded<T = Expr> = Result<T, Error>;

impl<'a> Expander<'a> {
    /// An expander that knows these definitions.
    pub fn new(definitions: &'a [Definition], vocabulary: &'a dyn Vocabulary) -> Self {
        let by_name = definitions
            .iter()
            .map(|definition| ((definition.namespace, &*definition.name.text), definition));
        Self {
            definitions: by_name.collect(),
            vocabulary,
            active: Vec::new(),
            ranged: Vec::new(),
            sequences: HashSet::new(),
            is_in_reward: false,
            is_in_bound: false,
            height: 0,
            operators: 0,
        }
    }

    /// `expr` without definitions or quantifiers over names, and with every built-in function as a call.
    pub fn expand(&mut self, expr: &Expr) -> Result<Expr, Error> {
        self.active.clear();
        self.ranged.clear();
        self.sequences.clear();
        self.is_in_reward = false;
        self.is_in_bound = false;
        self.height = 0;
        self.operators = 0;
        self.expr(expr, &mut Scope::default())
    }

    /// Finds the faults of a definition that no use of it could avoid, such as recursion.
    pub fn check(&mut self, definition: &Definition) -> Result<(), Error> {
        let name = &definition.name;
        let usage = match definition.namespace {
            Namespace::Plain => Kind::Apply(name.clone(), definition.parameters.clone()),
            Namespace::Label if self.vocabulary.has_label(&name.text) => {
                return Err(name
                    .span
                    .error(format_args!("the model has the label {name} already")));
            }
            // These are looked at when they are used, so that a fault in one leaves the others whole.
            Namespace::Label | Namespace::Property => return Ok(()),
        };
        self.expand(&Expr { kind: usage, span: definition.name.span.clone() })?;
        Ok(())
    }

    /// Expands `expr` within the limits. Every recursion passes here.
    pub(super) fn expr(&mut self, expr: &Expr, scope: &mut Scope) -> Expanded {
        self.height += 1;
        self.operators += 1;
        if self.height > MAX_HEIGHT || self.active.len() > MAX_NESTING {
            return Err(expr.span.error(TOO_DEEP));
        }
        if self.operators > MAX_OPERATORS {
            return Err(expr.span.error(TOO_LARGE));
        }

        let result = with_stack(|| self.operator(expr, scope));
        self.height -= 1;
        result
    }

    fn operator(&mut self, expr: &Expr, scope: &mut Scope) -> Expanded {
        if matches!(expr.kind, Kind::Temporal(_) | Kind::Probability(_)) {
            self.refuse_operator_as_name(expr, scope)?;
        }

        let span = expr.span.clone();
        let kind = match &expr.kind {
            Kind::Bool(_) | Kind::Number(_) => expr.kind.clone(),
            Kind::Apply(name, _) if scope.sequence(name).is_some() && !name.quoted => {
                return Err(span.error(format_args!(
                    "`{name}` is a sequence of observations, and stands only in `P({name}(s))`, with \
                     one state variable"
                )));
            }
            Kind::Apply(name, arguments) if arguments.is_empty() => {
                return self.bare_name(name, span, scope);
            }
            Kind::Apply(name, arguments) => {
                return self.apply(&scope.choice(name), arguments, span, scope);
            }
            Kind::Not(operand) => Kind::Not(Box::new(self.expr(operand, scope)?)),
            Kind::Negate(operand) => Kind::Negate(Box::new(self.expr(operand, scope)?)),
            Kind::Connect(connective, operands) => {
                Kind::Connect(*connective, self.operands(operands, scope)?)
            }
            Kind::Call(function, arguments) => {
                Kind::Call(*function, self.operands(arguments, scope)?)
            }
            Kind::Sum(summands) => Kind::Sum(self.arithmetic_operands(summands, scope)?),
            Kind::Product(factors) => Kind::Product(self.arithmetic_operands(factors, scope)?),
            Kind::Compare(relation, sides) => self.comparison(*relation, sides, &span, scope)?,
            Kind::Within(terms) => Kind::Within(self.three(terms, scope)?),
            Kind::Conditional(operands) => Kind::Conditional(self.three(operands, scope)?),
            Kind::MayBeZero(divisor) => Kind::MayBeZero(Box::new(self.expr(divisor, scope)?)),
            Kind::SameState(left, right) => Kind::SameState(
                self.state_variable(left, scope)?,
                self.state_variable(right, scope)?,
            ),
            Kind::AtState(state, variable) => {
                Kind::AtState(scope.choice(state), self.state_variable(variable, scope)?)
            }
            Kind::NumberedReward(index, variable) => Kind::NumberedReward(
                Box::new(self.expr(index, scope)?),
                self.state_variable(variable, scope)?,
            ),
            Kind::FirstReward(variable) => {
                self.vocabulary.require_first_reward(&span)?;
                let first = Name { text: "1".to_owned(), quoted: true, ..variable.clone() };
                Kind::Apply(first, vec![self.state_variable(variable, scope)?])
            }
            Kind::InState(name, variable) => return self.in_state(name, variable, span, scope),
            Kind::Temporal(path) => Kind::Temporal(Box::new(self.path(path, scope)?)),
            Kind::Given(paths) => {
                Kind::Given(Box::new([self.path(&paths[0], scope)?, self.path(&paths[1], scope)?]))
            }
            Kind::LongRun(formula) => Kind::LongRun(Box::new(self.expr(formula, scope)?)),
            Kind::Reward(reward, horizon) => {
                let reward = self.reward(reward, scope)?;
                Kind::Reward(Box::new(reward), Box::new(self.horizon(horizon, scope)?))
            }
            Kind::RunReward(run, path) => {
                Kind::RunReward(self.state_variable(run, scope)?, Box::new(self.path(path, scope)?))
            }
            Kind::OverStates(parts) => {
                let variable = scope.push_state(&parts.variable);
                let filter = self.expr(&parts.filter, scope)?;
                let term = self.expr(&parts.term, scope)?;
                scope.pop_state();
                let scheduler = parts.scheduler.as_ref().map(|name| scope.choice(name));
                let parts = StateAggregate { variable, scheduler, filter, term, ..**parts };
                Kind::OverStates(Box::new(parts))
            }
            Kind::Ranged(fold, variable, range, body) => {
                let range = self.range(range, scope)?;
                let variable = self.push_ranged(variable, &range, scope);
                let body = self.expr(body, scope)?;
                self.pop_ranged(scope);
                Kind::Ranged(*fold, variable, Box::new(range), Box::new(body))
            }
            Kind::Probability(path) => match self.shows(path, scope)? {
                Some(shows) => shows,
                None => Kind::Probability(Box::new(self.path(path, scope)?)),
            },
            Kind::Shows(sequence, run) => {
                Kind::Shows(sequence.clone(), self.state_variable(run, scope)?)
            }
            Kind::Quantify(parts) => {
                let variable = scope.push_state(&parts.variable);
                let body = self.expr(&parts.body, scope)?;
                scope.pop_state();
                let scheduler = parts.scheduler.as_ref().map(|name| scope.choice(name));
                Kind::Quantify(Box::new(StateQuantifier { variable, scheduler, body, ..**parts }))
            }
            Kind::QuantifyScheduler(parts) => {
                Kind::QuantifyScheduler(Box::new(SchedulerQuantifier {
                    quantifier: parts.quantifier,
                    name: parts.name.clone(),
                    seeing: parts.seeing.as_deref().map(|names| scope.choices(names)),
                    body: self.expr(&parts.body, scope)?,
                }))
            }
            Kind::BestScheduler(best) if self.vocabulary.has_choices() => {
                let quantified = self.expr(&best.quantified, scope)?;
                Kind::BestScheduler(Box::new(BestScheduler { optimum: best.optimum, quantified }))
            }
            Kind::BestScheduler(best) => return self.expr(&best.quantified, scope),
            Kind::Optimal(optimum, measure) if self.vocabulary.has_choices() => {
                Kind::Optimal(*optimum, Box::new(self.expr(measure, scope)?))
            }
            Kind::Optimal(_, measure) => return self.expr(measure, scope),
            Kind::Each(quantifier, name, choices, body) => {
                let mut cases = Vec::new();
                for choice in choices {
                    scope.push_choice(name, choice);
                    cases.push(self.expr(body, scope)?);
                    scope.pop_value();
                }
                return Ok(join_cases(*quantifier, cases, span));
            }
        };
        Ok(Expr { kind, span })
    }

    fn operands(&mut self, operands: &[Expr], scope: &mut Scope) -> Expanded<Vec<Expr>> {
        operands.iter().map(|operand| self.expr(operand, scope)).collect()
    }

    fn three(&mut self, operands: &[Expr; 3], scope: &mut Scope) -> Expanded<Box<[Expr; 3]>> {
        let [first, second, third] = operands;
        Ok(Box::new([
            self.expr(first, scope)?,
            self.expr(second, scope)?,
            self.expr(third, scope)?,
        ]))
    }

    /// Expands a comparison, which may be one of two state variables.
    fn comparison(
        &mut self,
        relation: Relation,
        sides: &[Expr; 2],
        span: &Span,
        scope: &mut Scope,
    ) -> Expanded<Kind> {
        if matches!(relation, Relation::Equal | Relation::Unequal)
            && let Some(left) = self.bound_state(&sides[0], scope)
            && let Some(right) = self.bound_state(&sides[1], scope)
        {
            let same = Kind::SameState(left, right);
            if relation == Relation::Equal {
                return Ok(same);
            }
            return Ok(Kind::Not(Box::new(Expr { kind: same, span: span.clone() })));
        }

        let left = self.expr(&sides[0], scope)?;
        let right = self.expr(&sides[1], scope)?;
        Ok(Kind::Compare(relation, Box::new([left, right])))
    }

    fn range(&mut self, range: &Range, scope: &mut Scope) -> Expanded<Range> {
        Ok(match range {
            Range::Interval(first, last) => {
                Range::Interval(self.expr(first, scope)?, self.expr(last, scope)?)
            }
            Range::Set(members) => Range::Set(self.operands(members, scope)?),
            Range::Values(name) => Range::Values(scope.choice(name)),
            Range::Sequences(Observations { has_clock, names, length }) => {
                Range::Sequences(Observations {
                    has_clock: *has_clock,
                    names: scope.choices(names),
                    length: length.as_ref().map(|length| self.expr(length, scope)).transpose()?,
                })
            }
        })
    }

    /// Binds the variable of a range, and gives its name after the expansion. Primes are added to it
    /// while a constant or the variable of an enclosing range is called so, and for a sequence also a
    /// label or a variable of the model.
    fn push_ranged(&mut self, variable: &Name, range: &Range, scope: &mut Scope) -> Name {
        let mut text = variable.text.clone();
        let is_sequence = matches!(range, Range::Sequences(_));
        while self.vocabulary.has_constant(&text)
            || self.ranged.contains(&text)
            || is_sequence && self.vocabulary.has_atom(&text)
        {
            text.push('\'');
        }

        if is_sequence {
            self.sequences.insert(variable.text.clone());
        }
        scope.push_ranged(variable, range, &text);
        self.ranged.push(text.clone());
        Name { text, ..variable.clone() }
    }

    fn pop_ranged(&mut self, scope: &mut Scope) {
        scope.pop_value();
        self.ranged.pop();
    }

    /// Expands what stands in the braces of an `R`.
    fn reward(&mut self, reward: &Expr, scope: &mut Scope) -> Expanded {
        let was_in_reward = std::mem::replace(&mut self.is_in_reward, true);
        let expanded = self.expr(reward, scope);
        self.is_in_reward = was_in_reward;
        expanded
    }

    fn horizon(&mut self, horizon: &Horizon, scope: &mut Scope) -> Expanded<Horizon> {
        Ok(match horizon {
            Horizon::Reach(goal) => Horizon::Reach(self.expr(goal, scope)?),
            Horizon::Cumulative(steps) => Horizon::Cumulative(self.step_count(steps, scope)?),
            Horizon::Instant(step) => Horizon::Instant(self.step_count(step, scope)?),
            Horizon::Total | Horizon::LongRun => horizon.clone(),
        })
    }

    /// Expands the operands of a sum or a product, each with whether it is subtracted or divides.
    fn arithmetic_operands(
        &mut self,
        operands: &[(bool, Expr)],
        scope: &mut Scope,
    ) -> Expanded<Vec<(bool, Expr)>> {
        let mut expanded = Vec::with_capacity(operands.len());
        for (is_inverted, operand) in operands {
            expanded.push((*is_inverted, self.expr(operand, scope)?));
        }
        Ok(expanded)
    }

    fn path(&mut self, path: &Path, scope: &mut Scope) -> Expanded<Path> {
        Ok(match path {
            Path::Next(goal) => Path::Next(self.expr(goal, scope)?),
            Path::Eventually(steps, goal) => {
                Path::Eventually(self.steps(steps, scope)?, self.expr(goal, scope)?)
            }
            Path::Globally(steps, hold) => {
                Path::Globally(self.steps(steps, scope)?, self.expr(hold, scope)?)
            }
            Path::Until(hold, steps, goal) => Path::Until(
                self.expr(hold, scope)?,
                self.steps(steps, scope)?,
                self.expr(goal, scope)?,
            ),
            Path::WeakUntil(hold, steps, goal) => Path::WeakUntil(
                self.expr(hold, scope)?,
                self.steps(steps, scope)?,
                self.expr(goal, scope)?,
            ),
            Path::Release(release, steps, hold) => Path::Release(
                self.expr(release, scope)?,
                self.steps(steps, scope)?,
                self.expr(hold, scope)?,
            ),
            Path::Formula(formula) => Path::Formula(self.expr(formula, scope)?),
        })
    }

    fn step_count(&mut self, count: &Expr, scope: &mut Scope) -> Expanded {
        let was_in_bound = std::mem::replace(&mut self.is_in_bound, true);
        let expanded = self.expr(count, scope);
        self.is_in_bound = was_in_bound;
        expanded
    }

    fn steps(&mut self, steps: &Option<Steps>, scope: &mut Scope) -> Expanded<Option<Steps>> {
        let Some(steps) = steps else {
            return Ok(None);
        };

        let first = match &steps.first {
            Some(first) => Some(self.step_count(first, scope)?),
            None => None,
        };
        Ok(Some(Steps {
            first,
            last: self.step_count(&steps.last, scope)?,
            relation: steps.relation,
        }))
    }
}

/// The conjunction of the cases of an `all`, or the disjunction of those of an `any`.
fn join_cases(quantifier: Quantifier, mut cases: Vec<Expr>, span: Span) -> Expr {
    let kind = match (quantifier, cases.len()) {
        (_, 1) => return cases.remove(0),
        (Quantifier::Forall, 0) => Kind::Bool(true),
        (Quantifier::Exists, 0) => Kind::Bool(false),
        (Quantifier::Forall, _) => Kind::Connect(Connective::And, cases),
        (Quantifier::Exists, _) => Kind::Connect(Connective::Or, cases),
    };
    Expr { kind, span }
}
