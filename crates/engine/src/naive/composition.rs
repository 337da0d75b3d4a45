//! The full self-composition, and the truth of a formula in each of its tuples.

use std::sync::Arc;

use hyperpctl_logic::{Connective, Quantifier, Relation};
use hyperpctl_model::State;
use hyperpctl_product::self_composition;
use hyperpctl_quantity::{Form, Numbering, Space};
use hyperpctl_settings::ProductForm;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::tabulated::{Tabulated, Tuple};
use crate::compare::aggregate;
use crate::compare::extended::{self, Comparison};
use crate::compare::ground::Ground;
use crate::compare::tie::settle;
use crate::context::Context;
use crate::formula::bounds;
use crate::formula::reason::{Fault, Reason};
use crate::formula::truth::Truth;
use crate::formula::typed::{Formula, Measure, OverStates, Sequence, Shows, Term, Var, Written};
use crate::store::{Labelling, QuantityId, Request, WorkLog};
use crate::tuned::Tuned;

/// The product of one copy of the model for each variable.
pub(super) struct Composition {
    space: Space,
    copies: usize,
    pub(super) numbering: Numbering,
}

fn connect(connective: Connective, left: Vec<Truth>, right: Vec<Truth>) -> Vec<Truth> {
    left.into_iter().zip(right).map(|(left, right)| left.connect(connective, right)).collect()
}

impl Composition {
    pub(super) fn new(copies: usize, context: &Context) -> Result<Self, Error> {
        let meter = context.meter();
        if copies > 1 {
            meter.record(|readings| readings.product = Some(ProductForm::Built));
        }
        let chain =
            meter.building(|| self_composition(context.model.chain(), copies, &context.budget))?;
        let numbering = Numbering::new(vec![context.states(); copies]);
        Ok(Self { space: Space::Built(Arc::new(chain)), copies, numbering })
    }

    pub(super) fn tuple(&self, number: usize) -> Tuple<'_> {
        Tuple { number, numbering: &self.numbering }
    }

    /// The truth of `formula` in each tuple.
    pub(super) fn label(
        &self,
        formula: &Formula,
        context: &mut Context,
    ) -> Result<Vec<Truth>, Error> {
        context.budget.check()?;
        let tuples = 0..self.numbering.count();
        Ok(match formula {
            Formula::Constant(truth) => vec![Truth::from(*truth); tuples.len()],
            Formula::Atom(atom, var) => {
                let column = context.column(*atom)?;
                tuples.map(|tuple| column.truth(self.numbering.component(tuple, *var))).collect()
            }
            Formula::Not(operand) => {
                self.label(operand, context)?.into_iter().map(|truth| !truth).collect()
            }
            // `->` groups to the right, and for the other connectives the grouping does not matter.
            Formula::Connect(connective, operands) => {
                let (last, others) = operands.split_last().expect("a connective has operands");
                let mut truths = self.label(last, context)?;
                for operand in others.iter().rev() {
                    truths = connect(*connective, self.label(operand, context)?, truths);
                }
                truths
            }
            Formula::Compare(relation, sides) => {
                self.compare_with(&sides[0], &[(*relation, &sides[1])], context)?
            }
            Formula::Within(terms) => {
                let [term, lower, upper] = &**terms;
                self.compare_with(
                    term,
                    &[(Relation::AtLeast, lower), (Relation::AtMost, upper)],
                    context,
                )?
            }
            Formula::IsNumber(term) => {
                let values = self.tabulate(term, context)?;
                let mut truths = Vec::with_capacity(tuples.len());
                for number in tuples {
                    context.budget.tick_unreported(number)?;
                    truths.push(values.ground(self.tuple(number), context)?.is_number());
                }
                values.discard(&mut context.store);
                truths
            }
            Formula::Quantify(quantifier, var, body) => {
                let truths = self.label(body, context)?;
                self.quantify(*quantifier, *var, truths, context.states())
            }
            Formula::AnySequence(..) => unreachable!("it is written out or shared"),
        })
    }

    /// Gives all tuples that differ only in `var` the conjunction or disjunction of their truths.
    fn quantify(
        &self,
        quantifier: Quantifier,
        var: Var,
        mut truths: Vec<Truth>,
        states: usize,
    ) -> Vec<Truth> {
        let stride = self.numbering.stride(var);
        for first in (0..truths.len()).filter(|&tuple| self.numbering.component(tuple, var) == 0) {
            let line = (first..).step_by(stride).take(states);
            let cases = line.clone().map(|tuple| truths[tuple].clone());
            let truth = match quantifier {
                Quantifier::Forall => cases.fold(Truth::True, Truth::and),
                Quantifier::Exists => cases.fold(Truth::False, Truth::or),
            };
            for tuple in line {
                truths[tuple] = truth.clone();
            }
        }
        truths
    }

    /// Whether `left` stands in each of the relations to its term.
    fn compare_with(
        &self,
        left: &Written,
        comparisons: &[(Relation, &Written)],
        context: &mut Context,
    ) -> Result<Vec<Truth>, Error> {
        let left_values = self.tabulate(&left.term, context)?;
        let mut truths = vec![Truth::True; self.numbering.count()];
        for &(relation, right) in comparisons {
            let right_values = self.tabulate(&right.term, context)?;
            for (number, truth) in truths.iter_mut().enumerate() {
                context.budget.tick_unreported(number)?;
                let own = compare(
                    [left, right],
                    [&left_values, &right_values],
                    relation,
                    self.tuple(number),
                    context,
                )?;
                *truth = own.and(truth.clone());
            }
            right_values.discard(&mut context.store);
        }
        left_values.discard(&mut context.store);
        Ok(truths)
    }

    pub(super) fn tabulate(&self, term: &Term, context: &mut Context) -> Result<Tabulated, Error> {
        Ok(match term {
            Term::Constant(value) => Tabulated::constant(Ground::Number(value.clone()), context)?,
            Term::NonFinite(value) => Tabulated::constant(Ground::NonFinite(*value), context)?,
            Term::Atom(atom, var) => Tabulated::Atom(*atom, *var),
            Term::Indicator(formula) => Tabulated::Indicator(self.label(formula, context)?),
            Term::Measure(measure) if matches!(measure.form, Form::Optimal(_)) => {
                Tabulated::Optimal(self.add_optimal(measure, context)?, measure.free[0])
            }
            Term::Measure(measure) => Tabulated::Measure(self.add_measure(measure, context)?),
            Term::Combine(operator, operands) => {
                Tabulated::Combine(*operator, self.tabulate_each(operands, context)?)
            }
            Term::Apply(function, arguments) => {
                Tabulated::Apply(*function, self.tabulate_each(arguments, context)?)
            }
            Term::Conditional(condition, branches) => Tabulated::Conditional(
                self.label(condition, context)?,
                self.tabulate_each(&branches[..], context)?,
            ),
            Term::OverStates(over) => self.aggregate(over, context)?,
            Term::Shows(Shows { observer, sequence: Sequence::Given(letters), start }) => {
                let mut values = Vec::new();
                for state in 0..context.states() as State {
                    let (observed, mut work) = context.observed(observer)?;
                    let probability = observed.probability(state, letters, &mut work)?;
                    values.push(Tabulated::constant(probability.into(), context)?);
                }
                Tabulated::ByState(*start, values)
            }
            Term::OverValues(_) | Term::Counter(_) | Term::Shows(_) | Term::OverSequences(_) => {
                unreachable!("its ranges are written out or shared")
            }
        })
    }

    fn tabulate_each(
        &self,
        terms: &[Term],
        context: &mut Context,
    ) -> Result<Vec<Tabulated>, Error> {
        terms.iter().map(|term| self.tabulate(term, context)).collect()
    }

    /// The aggregate along each line of tuples that differ only in its variable.
    fn aggregate(&self, over: &OverStates, context: &mut Context) -> Result<Tabulated, Error> {
        let source = self.tabulate(&over.term, context)?;
        let truths = self.label(&over.filter, context)?;
        let stride = self.numbering.stride(over.var);

        let mut by_line = FxHashMap::default();
        for first in (0..truths.len()).filter(|&tuple| self.tuple(tuple).state(over.var) == 0) {
            context.budget.check()?;
            let line = truths[first..].iter().step_by(stride).take(context.states());
            let value = match aggregate::admitted_states(line.cloned()) {
                Ok(states) => {
                    let model = &context.model;
                    let mut values = Vec::new();
                    for state in
                        aggregate::needed_states(over.aggregate, states, &over.span, model)?
                    {
                        values.push(
                            source.ground(self.tuple(first + state as usize * stride), context)?,
                        );
                    }
                    aggregate::join(over.aggregate, values, context)?
                }
                Err(reason) => Ground::Undefined(reason),
            };
            by_line.insert(first, Tabulated::constant(value, context)?);
        }
        Ok(Tabulated::Aggregate { var: over.var, by_line, source: Box::new(source) })
    }

    fn add_measure(&self, measure: &Measure, context: &mut Context) -> Result<QuantityId, Error> {
        let mut labelling = Labelling::default();
        for operand in &measure.operands {
            let truths = self.label(operand, context)?.into_iter().enumerate();
            let truths = truths.map(|(number, truth)| labelling.record(number, truth)).collect();
            labelling.operands.push(truths);
        }
        if let Some(reward) = &measure.reward {
            let values = self.tabulate(&reward.term, context)?;
            for tuple in (0..self.numbering.count()).map(|number| self.tuple(number)) {
                context.budget.tick_unreported(tuple.number)?;
                if !labelling.push_reward_if_exact(values.enclose(tuple, context)?) {
                    labelling.push_reward(values.ground(tuple, context)?, || {
                        unfit(Fault::NotRational, reward, tuple)
                    });
                }
            }
        }

        store(measure, labelling, &self.space, self.copies, context)
    }

    /// The composition has no choices, so a best or worst case is computed on the model. Only its
    /// one run is free in it, so the other variables may all be at state 0.
    fn add_optimal(&self, measure: &Measure, context: &mut Context) -> Result<QuantityId, Error> {
        let states = context.states();
        let stride = self.numbering.stride(measure.free[0]);
        let mut labelling = Labelling::default();
        for operand in &measure.operands {
            let truths = self.label(operand, context)?.into_iter().step_by(stride).take(states);
            let truths =
                truths.enumerate().map(|(state, truth)| labelling.record(state, truth)).collect();
            labelling.operands.push(truths);
        }
        Tuned::new(context).label_choices(measure, self.copies, &mut labelling, context)?;

        let space = Space::Built(context.model.chain().clone());
        store(measure, labelling, &space, 1, context)
    }
}

/// Stores the quantity of a `measure`, on the `space` of so many `copies` of the model.
fn store(
    measure: &Measure,
    labelling: Labelling,
    space: &Space,
    copies: usize,
    context: &mut Context,
) -> Result<QuantityId, Error> {
    let model_states = context.states();
    let new_term = |log: &mut WorkLog| {
        let term = log.add_term(&measure.text(), copies, model_states);
        log.add_space(term, space, space.states() as f64);
        term
    };
    let (problem, reasons) = labelling.into_problem(measure.form.clone());
    let request = Request { space: space.clone(), shared_on: None, problem, reasons };
    context.store.add(request, new_term, &context.budget)
}

fn compare(
    sides: [&Written; 2],
    [left, right]: [&Tabulated; 2],
    relation: Relation,
    tuple: Tuple,
    context: &mut Context,
) -> Result<Truth, Error> {
    let by_bounds =
        bounds::compare(left.enclose(tuple, context)?, relation, right.enclose(tuple, context)?);
    if let Some(truth) = by_bounds.known() {
        return Ok(truth.into());
    }
    let values = [left.ground(tuple, context)?, right.ground(tuple, context)?];
    Ok(match extended::comparison(values, relation) {
        Comparison::Decided(truth) => truth,
        Comparison::NotANumber(side) => Truth::Open(unfit(Fault::NotANumber, sides[side], tuple)),
        Comparison::Difference(difference) => {
            settle::by_value(difference, relation, context)?.truth
        }
    })
}

fn unfit(fault: Fault, term: &Written, tuple: Tuple) -> Reason {
    Reason::unfit(fault, term.origin.as_ref(), |var| Some(tuple.state(var)))
}
