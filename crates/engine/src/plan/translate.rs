//! From typed formulas to the nodes of a plan.

use std::sync::Arc;

use hyperpctl_logic::{Aggregate, Connective, Quantifier, Relation};
use hyperpctl_quantity::Form;

use super::graph::Plan;
use super::node::{CHOICE, Measured, Multiple, Node, NodeId, OverStates, OverValues, RUN, Recipe};
use crate::formula::typed::{self, Atom, Formula, Measure, Origin, Term, Var, Written};

/// Stands for a typed variable that the formula being translated does not mention.
const UNUSED: Var = Var::MAX;

/// What the typed variables in scope are called in the plan.
#[derive(Clone)]
pub(crate) struct Scope {
    /// The plan's variable for each typed one.
    pub(super) variables: Vec<Var>,
    /// The variable for the next quantifier. It is above all in use, so a quantifier never binds a
    /// variable that is in scope around it.
    pub(super) next: Var,
    /// Whether this is the reward of a best or worst case, which belongs to a [`CHOICE`].
    has_choice: bool,
}

impl Scope {
    /// This many variables, each as itself.
    pub(crate) fn of(variables: usize) -> Self {
        Self::renaming((0..variables).collect(), variables)
    }

    /// Each typed variable as one of these `variables`, all of which are below `next`.
    pub(crate) fn renaming(variables: Vec<Var>, next: Var) -> Self {
        Self { variables, next, has_choice: false }
    }

    /// The scope within a quantifier for the typed variable `var`.
    pub(super) fn binding(&self, var: Var) -> Self {
        let mut variables = self.variables.clone();
        variables.resize(var, UNUSED);
        variables.push(self.next);
        Self { variables, next: self.next + 1, ..*self }
    }

    /// The scope within a measure, in which its `free` variables are the runs from 0.
    pub(super) fn of_runs(&self, free: &[Var]) -> Self {
        let mut variables = vec![UNUSED; self.variables.len()];
        for (run, &var) in free.iter().enumerate() {
            variables[var] = run;
        }
        Self::renaming(variables, free.len())
    }
}

impl Plan {
    pub(crate) fn formula(&mut self, formula: &Formula, scope: &Scope) -> NodeId {
        match formula {
            Formula::Constant(truth) => self.intern(Node::Bool(*truth)),
            Formula::Atom(atom, var) => self.intern(Node::Holds(*atom, scope.variables[*var])),
            Formula::Not(operand) => {
                let operand = self.formula(operand, scope);
                self.not(operand)
            }
            Formula::Connect(connective, operands) => {
                let operands =
                    operands.iter().map(|operand| self.formula(operand, scope)).collect();
                self.connect(*connective, operands)
            }
            Formula::Compare(relation, sides) => {
                let left = self.written(&sides[0], scope);
                let right = self.written(&sides[1], scope);
                let comparison = self.compare(left, *relation, right);
                self.add_caption(comparison, [&sides[0], &sides[1]], *relation);
                self.align(comparison, [&sides[0].term, &sides[1].term], scope);
                comparison
            }
            Formula::Within(terms) => {
                let [term, lower, upper] = terms.each_ref().map(|term| self.written(term, scope));
                let above_lower = self.compare(term, Relation::AtLeast, lower);
                let below_upper = self.compare(term, Relation::AtMost, upper);
                self.add_caption(above_lower, [&terms[0], &terms[1]], Relation::AtLeast);
                self.add_caption(below_upper, [&terms[0], &terms[2]], Relation::AtMost);
                self.align(above_lower, [&terms[0].term, &terms[1].term], scope);
                self.align(below_upper, [&terms[0].term, &terms[2].term], scope);
                self.and(&[above_lower, below_upper])
            }
            Formula::IsNumber(term) => {
                let term = self.term(term, scope);
                self.is_number(term)
            }
            Formula::AnySequence(range, body) => self.any_sequence(range, body, scope),
            Formula::Quantify(Quantifier::Exists, var, body) => {
                let body = self.formula(body, &scope.binding(*var));
                self.exists(scope.next, body)
            }
            Formula::Quantify(Quantifier::Forall, var, body) => {
                let body = self.formula(body, &scope.binding(*var));
                let counterexample = self.not(body);
                let refuted = self.exists(scope.next, counterexample);
                self.not(refuted)
            }
        }
    }

    /// `a -> b -> c` is `!a | !b | c`, and `a <-> b <-> c` is the parity of `!a`, `!b` and `c`.
    fn connect(&mut self, connective: Connective, mut operands: Vec<NodeId>) -> NodeId {
        if matches!(connective, Connective::Implies | Connective::Iff) {
            let last = operands.len() - 1;
            for operand in &mut operands[..last] {
                *operand = self.not(*operand);
            }
        }
        match connective {
            Connective::And => self.and(&operands),
            Connective::Or | Connective::Implies => self.or(&operands),
            Connective::Iff => self.parity(operands),
        }
    }

    pub(crate) fn term(&mut self, term: &Term, scope: &Scope) -> NodeId {
        match term {
            Term::Constant(value) => match value.as_rational() {
                Some(value) => self.sum([Multiple { term: NodeId::ONE, factor: value.clone() }]),
                None => self.intern(Node::Constant(value.clone())),
            },
            Term::Atom(Atom::Reward(structure), var)
                if scope.has_choice && scope.variables[*var] == RUN =>
            {
                self.intern(Node::Value(Atom::ChoiceReward(*structure), CHOICE))
            }
            Term::Atom(atom, var) => self.intern(Node::Value(*atom, scope.variables[*var])),
            Term::Indicator(formula) => {
                let formula = self.formula(formula, scope);
                self.intern(Node::Indicator(formula))
            }
            Term::NonFinite(value) => self.intern(Node::NonFinite(*value)),
            Term::Measure(measure) => {
                let measured = self.measure(measure, scope);
                self.intern(Node::Measure(measured))
            }
            Term::Combine(operator, operands) => {
                let operands = self.terms(operands, scope);
                self.combine(*operator, operands)
            }
            Term::Apply(function, arguments) => {
                let arguments = self.terms(arguments, scope);
                self.intern(Node::Apply(*function, arguments))
            }
            Term::Conditional(condition, branches) => {
                let condition = self.formula(condition, scope);
                let [if_true, if_false] =
                    branches.each_ref().map(|branch| self.term(branch, scope));
                self.intern(Node::Conditional([condition, if_true, if_false]))
            }
            Term::OverStates(over) => self.over_states(over, scope),
            Term::Shows(shows) => self.shows(shows, scope),
            Term::OverSequences(over) => self.over_sequences(over, scope),
            Term::OverValues(over) => {
                let counter = self.counter(&over.counter, scope.next);
                let term = self.term(&over.term, &scope.binding(over.counter.var));
                self.intern(Node::OverValues(OverValues {
                    aggregate: over.aggregate,
                    counter,
                    term,
                }))
            }
            Term::Counter(counter) => {
                let counter = self.counter(counter, scope.variables[counter.var]);
                self.intern(Node::Counter(counter))
            }
        }
    }

    fn terms(&mut self, terms: &[Term], scope: &Scope) -> Vec<NodeId> {
        terms.iter().map(|term| self.term(term, scope)).collect()
    }

    /// A term, whose origin is kept for an error.
    pub(super) fn written(&mut self, written: &Written, scope: &Scope) -> NodeId {
        let id = self.term(&written.term, scope);
        if let Some(origin) = &written.origin {
            self.origins.entry(id).or_insert_with(|| {
                let variables = origin
                    .variables
                    .iter()
                    .map(|(name, var)| (name.clone(), scope.variables[*var]))
                    .collect();
                let mut counters = origin.counters.clone();
                for (_, counter) in &mut counters {
                    counter.var = scope.variables[counter.var];
                }
                Arc::new(Origin {
                    span: origin.span.clone(),
                    variables,
                    counters,
                    cases: origin.cases.clone(),
                })
            });
        }
        id
    }

    /// What a `measure` is, in the scope of its `runs`.
    pub(super) fn recipe_of(&mut self, measure: &Measure, runs: &Scope) -> Recipe {
        let of_reward = match measure.form {
            Form::Optimal(_) => &Scope { next: CHOICE + 1, has_choice: true, ..runs.clone() },
            _ => runs,
        };
        Recipe {
            form: measure.form.clone(),
            operands: measure.operands.iter().map(|operand| self.formula(operand, runs)).collect(),
            reward: measure.reward.as_ref().map(|reward| self.written(reward, of_reward)),
            arity: measure.free.len(),
            counters: measure
                .counters
                .iter()
                .map(|own| self.counter(own, runs.variables[own.var]))
                .collect(),
            steps: measure.steps.as_ref().map(|(_, steps)| steps.clone()),
        }
    }

    pub(crate) fn measure(&mut self, measure: &Measure, scope: &Scope) -> Measured {
        let counters = measure.counters.iter().map(|counter| counter.var);
        let inner: Vec<Var> = measure.free.iter().copied().chain(counters.clone()).collect();
        let recipe = self.recipe_of(measure, &scope.of_runs(&inner));
        let starts: Vec<Var> = measure.free.iter().map(|&var| scope.variables[var]).collect();
        let id = self.intern_recipe(recipe, &starts, || measure.text());
        if let Form::Optimal(_) = measure.form {
            self.optima.entry(id).or_insert_with(|| measure.span.clone());
        }
        let counters = counters.chain(measure.steps.iter().map(|(var, _)| *var));
        Measured {
            measure: id,
            starts,
            counters: counters.map(|var| scope.variables[var]).collect(),
        }
    }

    /// What must hold for a state to add anything to an `aggregate`. That is its `filter`, and in
    /// `max s. max t where f. p` also `f` for some `t`, since otherwise the `term` is that over nothing.
    fn condition_to_count(&mut self, aggregate: Aggregate, filter: NodeId, term: NodeId) -> NodeId {
        match self[term].node {
            Node::OverStates(inner) if inner.aggregate == aggregate && aggregate.is_total() => {
                let of_inner = self.condition_to_count(aggregate, inner.filter, inner.term);
                self.and(&[filter, of_inner])
            }
            _ => filter,
        }
    }

    fn over_states(&mut self, over: &typed::OverStates, scope: &Scope) -> NodeId {
        let inner = scope.binding(over.var);
        let filter = self.formula(&over.filter, &inner);
        let term = self.term(&over.term, &inner);
        let condition = self.condition_to_count(over.aggregate, filter, term);
        let guard = self.guard(scope.next, condition);
        let id = self.intern(Node::OverStates(OverStates {
            aggregate: over.aggregate,
            var: scope.next,
            filter,
            guard,
            term,
        }));
        self.spans.entry(id).or_insert_with(|| over.span.clone());
        id
    }
}
