//! From a typed formula to a circuit.

use std::sync::Arc;

use hyperpctl_engine::typed::{Formula, Function, Operator, OverStates, Term, Written};
use hyperpctl_engine::{Accuracy, Engine, Extended, bounds};
use hyperpctl_logic::{Aggregate, Connective, Quantifier, Relation};
use hyperpctl_model::{Choice, State};
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::{Form, Until};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::dependence::{self, formula_depends, parts_for, possibly, relation_for, term_depends};
use super::node::{
    Circuit, Comparison, Expression, ExpressionId, Junction, Literal, NodeId, TermId,
};
use super::tables::{tabulate, unless_missing};
use crate::chains::Chains;

/// Once so many formulas have been compiled for one root, no further quantifier is written out.
const MAX_FORMULAS: usize = 200_000;
/// With a smaller probability in the model, underflow could spoil the bounds.
const MIN_PROBABILITY: f64 = 1e-100;
/// How narrow the bounds on a number are that depends on no scheduler.
const ACCURACY: Accuracy = Accuracy { relative: 1e-9, absolute: 1e-15 };

/// A part of the formula, by where it is in memory. It is met once for each assignment.
type Address = *const ();

struct Compiler<'a, 'b> {
    chains: &'a mut Chains<'b>,
    /// It decides what depends on no scheduler.
    engine: Engine,
    builder: Builder,
    has_bounds: bool,
    /// The formulas so far, counted once for each assignment.
    compiled: usize,
    terms: FxHashMap<Address, Option<TermId>>,
    /// What the literals say.
    formulas: FxHashMap<Claim, Arc<Formula>>,
}

/// What a literal says, apart from the states of its variables.
#[derive(PartialEq, Eq, Hash)]
enum Claim {
    /// A formula has this truth.
    Opaque { formula: Address, truth: bool },
    /// The left side of a comparison stands in this relation to the `right` one.
    Compared { right: Address, relation: Relation },
}

impl Circuit {
    /// The circuit of a closed formula.
    pub(crate) fn new(body: &Formula, chains: &mut Chains) -> Result<Self, Error> {
        let choices = chains.choices();
        let mut weights =
            (0..choices.count() as u32).flat_map(|choice| choices.row(Choice(choice)));
        let has_bounds = chains.uses_bounds()
            && weights.all(|(_, weight)| choices.rounded(weight) >= MIN_PROBABILITY);
        let mut compiler = Compiler {
            engine: chains.under_any(),
            chains,
            builder: Builder::new(),
            has_bounds,
            compiled: 0,
            terms: FxHashMap::default(),
            formulas: FxHashMap::default(),
        };

        let holds = compiler.formula(body, &[], true)?;
        compiler.compiled = 0;
        let fails = compiler.formula(body, &[], false)?;
        let Compiler { chains, engine, builder, .. } = compiler;
        chains.retire(engine);
        Ok(builder.finish(holds, fails, choices, chains.budget)?)
    }
}

fn address<T>(part: &T) -> Address {
    std::ptr::from_ref(part).cast()
}

impl Compiler<'_, '_> {
    /// The node that holds where a `formula` has this `truth`, if its variables have these `states`.
    fn formula(
        &mut self,
        formula: &Formula,
        states: &[State],
        truth: bool,
    ) -> Result<NodeId, Error> {
        self.chains.budget.check()?;
        self.compiled += 1;
        if !formula_depends(formula) {
            return Ok(match self.engine.truth(formula, states)? {
                Some(own) if own == truth => NodeId::TRUE,
                Some(_) => NodeId::FALSE,
                None => self.opaque(formula, states, truth),
            });
        }
        match formula {
            Formula::Not(operand) => self.formula(operand, states, !truth),
            Formula::Connect(Connective::Iff, operands) => match &operands[..] {
                [left, right] => self.equivalence(left, right, states, truth),
                _ => Ok(self.opaque(formula, states, truth)),
            },
            Formula::Connect(connective, operands) => {
                let (junction, parts) = parts_for(*connective, operands, truth);
                let mut nodes = Vec::new();
                for (operand, truth) in parts {
                    nodes.push(self.formula(operand, states, truth)?);
                }
                Ok(self.builder.join(junction, nodes))
            }
            Formula::Compare(relation, sides) => {
                self.comparison(&sides[0], relation_for(*relation, truth), &sides[1], states)
            }
            Formula::Within(terms) => {
                let [term, lower, upper] = &**terms;
                let nodes = vec![
                    self.comparison(term, relation_for(Relation::AtLeast, truth), lower, states)?,
                    self.comparison(term, relation_for(Relation::AtMost, truth), upper, states)?,
                ];
                Ok(self.builder.join(Junction::And.for_truth(truth), nodes))
            }
            Formula::Quantify(quantifier, var, body) if self.compiled < MAX_FORMULAS => {
                let mut outer = states.to_vec();
                outer.resize(*var, 0);
                self.quantified(*quantifier, body, outer, truth)
            }
            _ => Ok(self.opaque(formula, states, truth)),
        }
    }

    /// `left <-> right`, with a case for each truth of the left side.
    fn equivalence(
        &mut self,
        left: &Formula,
        right: &Formula,
        states: &[State],
        truth: bool,
    ) -> Result<NodeId, Error> {
        let mut cases = Vec::new();
        for of_left in [true, false] {
            let both = vec![
                self.formula(left, states, of_left)?,
                self.formula(right, states, of_left == truth)?,
            ];
            cases.push(self.builder.join(Junction::And, both));
        }
        Ok(self.builder.join(Junction::Or, cases))
    }

    /// A quantifier for the variable that follows those with these `states`, written out.
    fn quantified(
        &mut self,
        quantifier: Quantifier,
        body: &Formula,
        mut states: Vec<State>,
        truth: bool,
    ) -> Result<NodeId, Error> {
        // Only the states matter at which the body can have the truth that decides the quantifier.
        let decisive = quantifier == Quantifier::Exists;
        let all = || (0..self.chains.choices().states() as State).collect();
        let admitted = self.engine.admitted(&possibly(body, decisive), &states);
        let domain = unless_missing(admitted)?.unwrap_or_else(all);

        let mut nodes = Vec::new();
        for state in domain {
            states.push(state);
            nodes.push(self.formula(body, &states, truth)?);
            states.pop();
        }
        let junction = match quantifier {
            Quantifier::Forall => Junction::And,
            Quantifier::Exists => Junction::Or,
        };
        Ok(self.builder.join(junction.for_truth(truth), nodes))
    }

    fn opaque(&mut self, formula: &Formula, states: &[State], truth: bool) -> NodeId {
        let claim = Claim::Opaque { formula: address(formula), truth };
        let says = || Arc::new(if truth { formula.clone() } else { formula.clone().negated() });
        let formula = self.formulas.entry(claim).or_insert_with(says).clone();
        self.literal(formula, states, None)
    }

    fn literal(
        &mut self,
        formula: Arc<Formula>,
        states: &[State],
        comparison: Option<Comparison>,
    ) -> NodeId {
        let runs = dependence::runs(&formula, states);
        self.builder.literal(Literal { formula, states: states.to_vec(), comparison, runs })
    }

    /// An equation is two inequalities, since each needs only one bound on each side.
    fn comparison(
        &mut self,
        left: &Written,
        relation: Relation,
        right: &Written,
        states: &[State],
    ) -> Result<NodeId, Error> {
        let expressions =
            self.expression(&left.term, states)?.zip(self.expression(&right.term, states)?);
        let inequalities = match (expressions, relation) {
            (Some(_), Relation::Equal) => vec![Relation::AtMost, Relation::AtLeast],
            (Some(_), Relation::Unequal) => vec![Relation::Less, Relation::Greater],
            _ => vec![relation],
        };

        let mut nodes = Vec::new();
        for relation in inequalities {
            let says =
                || Arc::new(Formula::Compare(relation, Box::new([left.clone(), right.clone()])));
            let claim = Claim::Compared { right: address(right), relation };
            let formula = self.formulas.entry(claim).or_insert_with(says).clone();
            let is_strict = matches!(relation, Relation::Less | Relation::Greater);
            let comparison = expressions.map(|(left, right)| match relation {
                Relation::Less | Relation::AtMost => {
                    Comparison { less: left, greater: right, is_strict }
                }
                _ => Comparison { less: right, greater: left, is_strict },
            });
            nodes.push(self.literal(formula, states, comparison));
        }
        let junction = if relation == Relation::Equal { Junction::And } else { Junction::Or };
        Ok(self.builder.join(junction, nodes))
    }

    /// `None` if the term has a measure that cannot be bounded.
    fn expression(&mut self, term: &Term, states: &[State]) -> Result<Option<ExpressionId>, Error> {
        if !self.has_bounds {
            return Ok(None);
        }
        let expression = match term {
            Term::Constant(value) => return Ok(Some(self.builder.constant(value))),
            _ if !term_depends(term) => Expression::Known(self.enclose(term, states)?),
            Term::Measure(measure) => {
                if !self.terms.contains_key(&address(term)) {
                    let tabulated = tabulate(measure, &mut self.engine, self.chains)?;
                    if tabulated.is_some() {
                        self.chains.report.stats.fire(Reduction::SchedulerBounds);
                    }
                    self.terms.insert(address(term), tabulated.map(|term| self.builder.term(term)));
                }
                let is_negated = matches!(measure.form, Form::Until(Until { negated: true, .. }));
                let of_term =
                    |term| self.builder.measure(term, states[measure.free[0]], is_negated);
                return Ok(self.terms[&address(term)].map(of_term));
            }
            Term::Combine(operator, operands) => {
                let operands = self.expressions(operands, states)?;
                return Ok(operands.map(|operands| self.builder.combine(*operator, operands)));
            }
            Term::Apply(function, arguments) => match self.expressions(arguments, states)? {
                Some(arguments) if *function == Function::Abs => {
                    return Ok(Some(self.builder.abs(arguments[0])));
                }
                Some(arguments) => Expression::Apply(*function, arguments),
                None => return Ok(None),
            },
            Term::OverStates(over) => return self.over_states(over, states),
            Term::Conditional(condition, branches) => {
                match self.expressions(&branches[..], states)? {
                    Some(branches) => Expression::Conditional {
                        holds: self.formula(condition, states, true)?,
                        fails: self.formula(condition, states, false)?,
                        branches: [branches[0], branches[1]],
                    },
                    None => return Ok(None),
                }
            }
            _ => return Ok(None),
        };
        Ok(Some(self.builder.expression(expression)))
    }

    /// A `sum`, `max` or `min` over states, written out. `None` if the schedulers have a say in which
    /// states count, or if those are too many.
    fn over_states(
        &mut self,
        over: &OverStates,
        states: &[State],
    ) -> Result<Option<ExpressionId>, Error> {
        let (operator, of_nothing) = match over.aggregate {
            _ if formula_depends(&over.filter) => return Ok(None),
            Aggregate::Sum => (Operator::Add, 0.0),
            Aggregate::Max => (Operator::Max, f64::NEG_INFINITY),
            Aggregate::Min => (Operator::Min, f64::INFINITY),
            _ => return Ok(None),
        };
        let mut states = states.to_vec();
        states.resize(over.var, 0);
        let Some(admitted) = unless_missing(self.engine.admitted(&over.filter, &states))? else {
            return Ok(None);
        };
        self.compiled += admitted.len();
        if self.compiled >= MAX_FORMULAS {
            return Ok(None);
        }

        let mut operands = Vec::new();
        for state in admitted {
            states.push(state);
            let Some(operand) = self.expression(&over.term, &states)? else {
                return Ok(None);
            };
            operands.push(operand);
            states.pop();
        }
        if operands.is_empty() {
            operands.push(self.builder.expression(Expression::Known(Enclosure::point(of_nothing))));
        }
        Ok(Some(self.builder.combine(operator, operands)))
    }

    fn expressions(
        &mut self,
        terms: &[Term],
        states: &[State],
    ) -> Result<Option<Vec<ExpressionId>>, Error> {
        let expressions = terms.iter().map(|term| self.expression(term, states));
        Ok(expressions.collect::<Result<Vec<_>, _>>()?.into_iter().collect())
    }

    /// Bounds on a term that depends on no scheduler.
    fn enclose(&mut self, term: &Term, states: &[State]) -> Result<Enclosure, Error> {
        let prepared = self.engine.prepare(term, states.len());
        Ok(match unless_missing(self.engine.estimate(prepared, states, ACCURACY))? {
            Some(Extended::Finite(estimate)) => estimate.bounds,
            Some(Extended::NonFinite(value)) => bounds::of_non_finite(value),
            None => Enclosure::ANY,
        })
    }
}
