//! Whether two sums of multiples of `P(w(s))` differ for some sequence `w`.
//!
//! The multiples may depend on states and on measures. They are worked out exactly here, and the search
//! for a sequence is in [`hyperpctl_quantity::Observed`].

use hyperpctl_limits::Limit;
use hyperpctl_model::State;
use hyperpctl_number::{Rational, Real};
use hyperpctl_quantity::{Difference, Letter};
use hyperpctl_text::Error;

use super::Evaluator;
use crate::compare::extended;
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::domains::{Binding, Bindings};
use crate::formula::operator::{Function, Operator};
use crate::formula::reason::{Fault, Reason};
use crate::formula::truth::{Found, Truth};
use crate::formula::typed::Var;
use crate::plan::{Inequation, Node, NodeId};

/// The multiples of the probabilities of one sequence.
struct LinearForm {
    /// The variable of the sequence.
    var: Var,
    /// Each with the state in which its run starts.
    multiples: Vec<(State, Ground)>,
    /// The parts without a probability. Each is 0, unless it is `nan` or has no value.
    zeros: Vec<Ground>,
}

impl Evaluator<'_> {
    /// A shortest sequence for which the sides differ.
    pub(super) fn first_difference(
        &mut self,
        inequation: &Inequation,
        bindings: &Bindings,
    ) -> Result<Found<Difference>, Error> {
        let bindings = &mut bindings.for_all_states();
        let mut multiples: Vec<(State, Real)> = Vec::new();
        for (side, sign) in inequation.sides.into_iter().zip([Rational::ONE, Rational::NEG_ONE]) {
            let mut form =
                LinearForm { var: inequation.var, multiples: Vec::new(), zeros: Vec::new() };
            self.add_multiples(side, sign.into(), &mut form, bindings)?;

            for ground in form.zeros.iter().chain(form.multiples.iter().map(|(_, own)| own)) {
                match ground {
                    Ground::Undefined(reason) => return Ok(Found::Open(reason.clone())),
                    // An infinite multiple of a probability of 0 is `nan` too.
                    Ground::NonFinite(_) => {
                        return Ok(Found::Open(bindings.unfit(Fault::NotANumber, side, self.plan)));
                    }
                    _ => {}
                }
            }
            let Context { store, budget, .. } = self.context;
            for (start, multiple) in form.multiples {
                match multiple.into_canonical(store, budget)?.solve(store, budget)? {
                    Ok(value) => multiples.push((start, value)),
                    Err(reason) => return Ok(Found::Open(reason)),
                }
            }
        }

        let (observed, mut work) =
            self.context.observed(self.plan.observer(inequation.observer))?;
        match observed.first_difference(multiples, inequation.length, &mut work) {
            Ok(difference) => Ok(difference.map_or(Found::Nothing, Found::Witness)),
            Err(Limit::Precision(cause)) => Ok(Found::Open(Reason::precision(cause))),
            Err(limit) => Err(limit.into()),
        }
    }

    /// One sequence of the range for which the sides differ, or none.
    pub(super) fn failing_sequences(
        &mut self,
        inequation: &Inequation,
        bindings: &Bindings,
    ) -> Result<Vec<Vec<Letter>>, Error> {
        let Found::Witness(difference) = self.first_difference(inequation, bindings)? else {
            return Ok(Vec::new());
        };
        let (observed, mut work) =
            self.context.observed(self.plan.observer(inequation.observer))?;
        Ok(vec![observed.failing_sequence(difference, inequation.length, &mut work)?])
    }

    /// Adds a linear `term`, times a `factor`, to a `form`.
    fn add_multiples(
        &mut self,
        term: NodeId,
        factor: Ground,
        form: &mut LinearForm,
        bindings: &mut Bindings,
    ) -> Result<(), Error> {
        let plan = self.plan;
        let var = form.var;
        let times = |operands: Vec<Ground>, context: &mut Context| {
            extended::combine(
                Operator::Multiply,
                [operands, vec![factor.clone()]].concat(),
                context,
            )
        };
        match &plan[term].node {
            _ if !plan[term].depends_on(var) => {
                form.zeros.push(times(vec![self.ground(term, bindings)?], self.context)?);
            }
            Node::Shows(shows) => form.multiples.push((bindings.state(shows.start), factor)),
            Node::Sum(multiples) => {
                for multiple in multiples {
                    let factor = times(vec![multiple.factor.clone().into()], self.context)?;
                    self.add_multiples(multiple.term, factor, form, bindings)?;
                }
            }
            Node::Combine(Operator::Add, summands) => {
                for &summand in summands {
                    self.add_multiples(summand, factor.clone(), form, bindings)?;
                }
            }
            Node::Combine(Operator::Multiply, operands) => {
                let (varying, others): (Vec<NodeId>, Vec<NodeId>) =
                    operands.iter().partition(|&&operand| plan[operand].depends_on(var));
                let factor = times(self.grounds(&others, bindings)?, self.context)?;
                self.add_multiples(varying[0], factor, form, bindings)?;
            }
            Node::Apply(Function::Divide, operands) => {
                let arguments = vec![factor, self.ground(operands[1], bindings)?];
                let factor = extended::apply(Function::Divide, arguments, self.context)?;
                self.add_multiples(operands[0], factor, form, bindings)?;
            }
            Node::Conditional([condition, if_true, if_false]) => {
                match self.truth(*condition, bindings)? {
                    Truth::True => self.add_multiples(*if_true, factor, form, bindings)?,
                    Truth::False => self.add_multiples(*if_false, factor, form, bindings)?,
                    Truth::Open(reason) => form.zeros.push(Ground::Undefined(reason)),
                }
            }
            Node::OverStates(over) => {
                // Even over no state, the factor must be a number.
                form.zeros.push(times(vec![Rational::ZERO.into()], self.context)?);
                let domain = self.admitted(over.var, over.guard)?.domain;
                match self.needed_states(term, over, domain, bindings)? {
                    Ok(states) => {
                        for state in states {
                            bindings[over.var] = Binding::Member(state, domain);
                            self.add_multiples(over.term, factor.clone(), form, bindings)?;
                        }
                    }
                    Err(reason) => form.zeros.push(Ground::Undefined(reason)),
                }
            }
            Node::OverValues(over) => {
                for index in 0..plan.range(over.counter.range).len() {
                    self.context.budget.tick_unreported(index)?;
                    bindings[over.counter.var] = Binding::State(index as State);
                    self.add_multiples(over.term, factor.clone(), form, bindings)?;
                }
            }
            _ => unreachable!("the term is linear"),
        }
        Ok(())
    }
}
