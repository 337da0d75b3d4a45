//! The value of a term: by bounds, also over cells, or with single states filled in.

use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;
use smallvec::SmallVec;

use super::Evaluator;
use crate::compare::extended;
use crate::compare::ground::Ground;
use crate::domains::{Binding, Bindings};
use crate::formula::bounds;
use crate::formula::truth::{Truth, TruthByBounds};
use crate::formula::typed::{Atom, Var};
use crate::measures::MeasureAt;
use crate::plan::{Counter, Feature, Measured, Node, NodeId};

impl Evaluator<'_> {
    /// Bounds on a term that hold at all the states that its variables stand for, as in [`bounds`].
    pub(in crate::tuned) fn enclose(
        &mut self,
        id: NodeId,
        bindings: &mut Bindings,
    ) -> Result<Enclosure, Error> {
        let planned = &self.plan[id];
        Ok(match &planned.node {
            Node::Constant(_) => planned.enclosures[0],
            Node::NonFinite(value) => bounds::of_non_finite(*value),
            Node::Value(atom, var) => self.enclose_atom(*atom, *var, bindings)?,
            Node::Indicator(formula) if bindings.are_states(&planned.free) => {
                self.truth(*formula, bindings)?.indicator()
            }
            Node::Indicator(_) => TruthByBounds::Open(()).indicator(),
            Node::Measure(probability) if bindings.are_states(&planned.free) => {
                self.measures().enclose_measure(MeasureAt::of(probability, bindings))?
            }
            Node::Measure(probability) => {
                let hull = self.hull(probability, Feature::Value(probability.measure), bindings);
                hull.unwrap_or_else(|| self.plan.recipe(probability.measure).form.range())
            }
            Node::Sum(multiples) => {
                let mut sum = Enclosure::ZERO;
                for (multiple, &factor) in multiples.iter().zip(&planned.enclosures) {
                    sum = sum + factor * self.enclose(multiple.term, bindings)?;
                }
                sum
            }
            Node::Combine(operator, operands) => {
                let mut result = self.enclose(operands[0], bindings)?;
                for &operand in &operands[1..] {
                    let next = self.enclose(operand, bindings)?;
                    result = if planned.is_finite {
                        bounds::combine_reals(*operator, result, next)
                    } else {
                        bounds::combine(*operator, result, next)
                    };
                }
                result
            }
            Node::Apply(function, arguments) => {
                let arguments = arguments.iter().map(|&argument| self.enclose(argument, bindings));
                bounds::apply(
                    *function,
                    &arguments.collect::<Result<SmallVec<[Enclosure; 2]>, _>>()?,
                )
            }
            Node::Conditional(operands) => self.enclose_conditional(*operands, bindings)?,
            Node::OverStates(over) => self.enclose_aggregate(id, over, bindings)?,
            Node::OverValues(over) => self.enclose_loop(id, over, bindings)?,
            Node::Shows(shows) => self.enclose_shows(id, shows, bindings)?,
            Node::OverSequences(aggregate, each) => {
                self.enclose_over_sequences(id, *aggregate, each, bindings)?
            }
            Node::Counter(counter) => self.enclose_counter(*counter, bindings),
            _ => unreachable!("a formula is never where a term belongs"),
        })
    }

    fn enclose_conditional(
        &mut self,
        [condition, if_true, if_false]: [NodeId; 3],
        bindings: &mut Bindings,
    ) -> Result<Enclosure, Error> {
        // At single states, a condition that is open has no value. Over a cell it may have either.
        let is_concrete = bindings.are_states(&self.plan[condition].free);
        let truth = if is_concrete {
            self.truth(condition, bindings)?.without_reason()
        } else {
            self.bound(condition, bindings)?
        };
        Ok(match truth {
            Truth::True => self.enclose(if_true, bindings)?,
            Truth::False => self.enclose(if_false, bindings)?,
            Truth::Open(()) if is_concrete => Enclosure::ANY,
            Truth::Open(()) => {
                self.enclose(if_true, bindings)?.hull(self.enclose(if_false, bindings)?)
            }
        })
    }

    #[inline]
    pub(super) fn enclose_atom(
        &mut self,
        atom: Atom,
        var: Var,
        bindings: &Bindings,
    ) -> Result<Enclosure, Error> {
        Ok(match bindings[var] {
            Binding::State(state) | Binding::Member(state, _) => {
                self.context.column(atom)?.enclosure(state)
            }
            Binding::Cell(tree, cell) => {
                self.state.searches.tree(tree).hull(cell, Feature::Atom(atom))
            }
            Binding::AnyValue | Binding::Sequence(..) => {
                unreachable!("an atom is asked of a state")
            }
        })
    }

    /// Bounds on a feature of a measure over one run, which starts anywhere in a cell. A tree
    /// has no bounds on a joint measure, or on one with counters.
    #[inline]
    pub(super) fn hull(
        &mut self,
        measured: &Measured,
        feature: Feature,
        bindings: &Bindings,
    ) -> Option<Enclosure> {
        match bindings[measured.starts[0]] {
            Binding::Cell(tree, cell) if measured.is_of_one_state() => {
                Some(self.state.searches.tree(tree).hull(cell, feature))
            }
            _ => None,
        }
    }

    /// A term whose free variables all stand for single states, with those states filled in.
    pub(in crate::tuned) fn ground(
        &mut self,
        id: NodeId,
        bindings: &mut Bindings,
    ) -> Result<Ground, Error> {
        Ok(match &self.plan[id].node {
            Node::Constant(value) => Ground::Number(value.clone()),
            Node::NonFinite(value) => Ground::NonFinite(*value),
            Node::Value(atom, var) => {
                Ground::of_value(self.context.column(*atom)?.value(bindings.state(*var)))
            }
            Node::Indicator(formula) => Ground::of_truth(self.truth(*formula, bindings)?),
            Node::Measure(probability) => {
                self.measures().ground_measure(MeasureAt::of(probability, bindings))?
            }
            Node::Sum(multiples) => {
                let mut summands = Vec::with_capacity(multiples.len());
                for multiple in multiples {
                    summands.push((self.ground(multiple.term, bindings)?, multiple.factor.clone()));
                }
                Ground::sum(summands)
            }
            Node::Combine(operator, operands) => {
                extended::combine(*operator, self.grounds(operands, bindings)?, self.context)?
            }
            Node::Apply(function, arguments) => {
                extended::apply(*function, self.grounds(arguments, bindings)?, self.context)?
            }
            Node::Conditional([condition, if_true, if_false]) => {
                match self.truth(*condition, bindings)? {
                    Truth::True => self.ground(*if_true, bindings)?,
                    Truth::False => self.ground(*if_false, bindings)?,
                    Truth::Open(reason) => Ground::Undefined(reason),
                }
            }
            Node::OverStates(over) => self.ground_aggregate(id, over, bindings)?,
            Node::OverValues(over) => self.ground_loop(over, bindings)?,
            Node::Shows(shows) => self.exact_shows(shows, bindings)?.into(),
            Node::OverSequences(aggregate, each) => {
                self.ground_over_sequences(*aggregate, each, bindings)?
            }
            Node::Counter(Counter { range, var }) => {
                self.plan.range(*range).values[bindings.state(*var) as usize].clone().into()
            }
            _ => unreachable!("a formula is never where a term belongs"),
        })
    }

    pub(super) fn grounds(
        &mut self,
        terms: &[NodeId],
        bindings: &mut Bindings,
    ) -> Result<Vec<Ground>, Error> {
        terms.iter().map(|&term| self.ground(term, bindings)).collect()
    }
}
