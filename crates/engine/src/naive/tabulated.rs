//! A term whose formulas and measures have been set up for every tuple of the self-composition.

use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::Numbering;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use crate::compare::extended;
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::formula::bounds;
use crate::formula::operator::{Function, Operator};
use crate::formula::truth::Truth;
use crate::formula::typed::{Atom, Var};
use crate::store::{Entry, QuantityId, Store};

pub(super) enum Tabulated {
    /// The same in every tuple.
    Constant {
        value: Ground,
        enclosure: Enclosure,
    },
    /// The same in all tuples that differ only in `var`. Its values are made of entries of the `source`.
    Aggregate {
        var: Var,
        /// By the first of those tuples.
        by_line: FxHashMap<usize, Tabulated>,
        source: Box<Tabulated>,
    },
    Atom(Atom, Var),
    /// A constant for each state of a variable.
    ByState(Var, Vec<Tabulated>),
    Indicator(Vec<Truth>),
    Measure(QuantityId),
    /// A quantity on the model, in the state of a variable.
    Optimal(QuantityId, Var),
    Combine(Operator, Vec<Tabulated>),
    Apply(Function, Vec<Tabulated>),
    /// The truths of the condition, and the two branches.
    Conditional(Vec<Truth>, Vec<Tabulated>),
}

#[derive(Clone, Copy)]
pub(super) struct Tuple<'a> {
    pub(super) number: usize,
    pub(super) numbering: &'a Numbering,
}

impl Tuple<'_> {
    pub(super) fn state(self, var: Var) -> State {
        self.numbering.component(self.number, var)
    }

    /// The number of the first tuple that differs from it only in `var`.
    fn line(self, var: Var) -> usize {
        self.number - self.state(var) as usize * self.numbering.stride(var)
    }

    /// The entry of a `quantity` on the model, in the state of `var`.
    fn entry(self, quantity: QuantityId, var: Var) -> Entry {
        Entry { quantity, state: self.state(var) as usize }
    }
}

impl Tabulated {
    pub(super) fn constant(value: Ground, context: &mut Context) -> Result<Self, Error> {
        let enclosure = value.enclosure(&mut context.store, &context.budget)?;
        Ok(Self::Constant { value, enclosure })
    }

    /// Frees its quantities.
    pub(super) fn discard(self, store: &mut Store) {
        match self {
            Self::Constant { .. } | Self::Atom(..) | Self::ByState(..) | Self::Indicator(_) => {}
            Self::Aggregate { source, .. } => source.discard(store),
            Self::Measure(quantity) | Self::Optimal(quantity, _) => store.remove(quantity),
            Self::Combine(_, operands)
            | Self::Apply(_, operands)
            | Self::Conditional(_, operands) => {
                for operand in operands {
                    operand.discard(store);
                }
            }
        }
    }

    /// Certified bounds, as in [`bounds`].
    pub(super) fn enclose(&self, tuple: Tuple, context: &mut Context) -> Result<Enclosure, Error> {
        Ok(match self {
            Self::Constant { enclosure, .. } => *enclosure,
            Self::Aggregate { var, by_line, .. } => {
                by_line[&tuple.line(*var)].enclose(tuple, context)?
            }
            Self::ByState(var, values) => {
                values[tuple.state(*var) as usize].enclose(tuple, context)?
            }
            Self::Atom(atom, var) => context.column(*atom)?.enclosure(tuple.state(*var)),
            Self::Indicator(truths) => truths[tuple.number].indicator(),
            Self::Measure(quantity) => context
                .store
                .enclosure(Entry { quantity: *quantity, state: tuple.number }, &context.budget)?,
            Self::Optimal(quantity, var) => {
                context.store.enclosure(tuple.entry(*quantity, *var), &context.budget)?
            }
            Self::Combine(operator, operands) => {
                let mut result = operands[0].enclose(tuple, context)?;
                for operand in &operands[1..] {
                    result = bounds::combine(*operator, result, operand.enclose(tuple, context)?);
                }
                result
            }
            Self::Apply(function, arguments) => {
                let arguments = arguments.iter().map(|argument| argument.enclose(tuple, context));
                bounds::apply(*function, &arguments.collect::<Result<Vec<_>, _>>()?)
            }
            Self::Conditional(truths, branches) => match truths[tuple.number] {
                Truth::True => branches[0].enclose(tuple, context)?,
                Truth::False => branches[1].enclose(tuple, context)?,
                Truth::Open(_) => Enclosure::ANY,
            },
        })
    }

    pub(super) fn ground(&self, tuple: Tuple, context: &mut Context) -> Result<Ground, Error> {
        let mut grounds = |terms: &[Self]| {
            terms.iter().map(|term| term.ground(tuple, context)).collect::<Result<_, _>>()
        };
        Ok(match self {
            Self::Constant { value, .. } => value.clone(),
            Self::Aggregate { var, by_line, .. } => {
                by_line[&tuple.line(*var)].ground(tuple, context)?
            }
            Self::ByState(var, values) => {
                values[tuple.state(*var) as usize].ground(tuple, context)?
            }
            Self::Atom(atom, var) => {
                Ground::of_value(context.column(*atom)?.value(tuple.state(*var)))
            }
            Self::Indicator(truths) => Ground::of_truth(truths[tuple.number].clone()),
            Self::Measure(quantity) => Ground::of_entry(
                Entry { quantity: *quantity, state: tuple.number },
                &mut context.store,
                &context.budget,
            )?,
            Self::Optimal(quantity, var) => {
                Ground::of_entry(tuple.entry(*quantity, *var), &mut context.store, &context.budget)?
            }
            Self::Combine(operator, operands) => {
                extended::combine(*operator, grounds(operands)?, context)?
            }
            Self::Apply(function, arguments) => {
                extended::apply(*function, grounds(arguments)?, context)?
            }
            Self::Conditional(truths, branches) => match &truths[tuple.number] {
                Truth::True => branches[0].ground(tuple, context)?,
                Truth::False => branches[1].ground(tuple, context)?,
                Truth::Open(reason) => Ground::Undefined(reason.clone()),
            },
        })
    }
}
