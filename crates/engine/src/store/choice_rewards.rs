//! The reward of each choice of an MDP, for a best or worst case.
//!
//! Both engines evaluate terms at states. Here a reward structure stands for the reward of one
//! choice, so the term is evaluated on its own. It has no measure in it.

use hyperpctl_logic::{Connective, Quantifier, Relation};
use hyperpctl_model::{Choice, State, number_by_first_appearance};
use hyperpctl_number::Rational;
use hyperpctl_text::Error;

use super::labelling::Labelling;
use crate::compare::aggregate;
use crate::compare::extended::{self, Comparison};
use crate::compare::ground::Ground;
use crate::compare::tie::settle;
use crate::context::Context;
use crate::formula::reason::{Fault, Reason};
use crate::formula::truth::Truth;
use crate::formula::typed::{Atom, Formula, Measure, OverStates, Term, Var, Written};

/// Evaluates terms and formulas where one run takes one choice.
struct AtChoice<'a> {
    context: &'a mut Context,
    /// The variable of that run.
    run: Var,
    choice: Choice,
    /// The state of each variable.
    states: Vec<State>,
    /// The atoms of the run that have been read, each once.
    read: Vec<Atom>,
}

/// The choices, in classes that have one reward each.
struct Classes {
    /// The class of each choice.
    of_choice: Vec<u32>,
    /// The first choice of each class.
    firsts: Vec<u32>,
    /// The reward of each class, or why its first choice has none.
    values: Vec<Result<Rational, Reason>>,
}

/// Adds the reward of each choice to the `labelling` of a `measure`, if it has a reward.
pub(crate) fn label(
    measure: &Measure,
    labelling: &mut Labelling,
    context: &mut Context,
) -> Result<(), Error> {
    let Some(reward) = &measure.reward else {
        return Ok(());
    };
    let choices = context.model.choices().expect("a best or worst case is about an MDP").clone();
    let mut owners = Vec::with_capacity(choices.count());
    for state in 0..choices.states() as State {
        owners.extend(choices.of(state).map(|_| state));
    }
    let run = measure.free[0];
    let states = vec![0; reward.term.width().max(run + 1)];
    let mut at = AtChoice { context, run, choice: Choice(0), states, read: Vec::new() };

    let Classes { of_choice: classes, firsts, values } = at.classes(reward, &owners)?;

    for (value, &first) in values.iter().zip(&firsts) {
        if let Ok(value) = value
            && *value < Rational::ZERO
        {
            let state = at.context.model.describe(owners[first as usize]);
            return Err(measure.span.error(format!(
                "the reward of `{:.200}` is negative in {state}, which a best or worst case does not allow",
                measure.text()
            )));
        }
    }
    // A reason names its own state, so it is not shared within a class.
    for (choice, (&class, &state)) in (0..).map(Choice).zip(classes.iter().zip(&owners)) {
        if values[class as usize].is_err()
            && let Err(reason) = at.reward(reward, state, choice)?
        {
            labelling.record(state as usize, Truth::Open(reason));
        }
    }
    labelling.set_rewards(classes, values.into_iter().map(Result::ok).collect());
    Ok(())
}

/// For each choice, a number that choices share only if they agree on the `atom`.
fn codes_by_choice(atom: Atom, owners: &[State], context: &mut Context) -> Result<Vec<u32>, Error> {
    if let Atom::Reward(structure) = atom {
        return Ok(context.atoms.choice_rewards(structure, &context.budget)?.codes.clone());
    }
    let column = context.column(atom)?;
    Ok(owners.iter().map(|&state| column.code(state)).collect())
}

impl AtChoice<'_> {
    /// The `reward` of all choices, whose states are the `owners`.
    ///
    /// Choices that agree on all atoms that an evaluation has read have the same reward. So the term is
    /// evaluated once for each class of such choices, and the classes are split if it reads a new atom.
    fn classes(&mut self, reward: &Written, owners: &[State]) -> Result<Classes, Error> {
        let mut of_choice = vec![0; owners.len()];
        let mut firsts = vec![0];
        loop {
            let known_atoms = self.read.len();
            let mut values = Vec::with_capacity(firsts.len());
            for &first in &firsts {
                values.push(self.reward(reward, owners[first as usize], Choice(first))?);
            }
            if self.read.len() == known_atoms {
                return Ok(Classes { of_choice, firsts, values });
            }

            for &atom in &self.read[known_atoms..] {
                let codes = codes_by_choice(atom, owners, self.context)?;
                (of_choice, firsts) = number_by_first_appearance(of_choice.into_iter().zip(codes));
            }
        }
    }

    /// The `reward` of a `choice` of `state`, or why it has none.
    fn reward(
        &mut self,
        reward: &Written,
        state: State,
        choice: Choice,
    ) -> Result<Result<Rational, Reason>, Error> {
        self.context.budget.check()?;
        self.states[self.run] = state;
        self.choice = choice;
        let rational = match self.term(&reward.term)? {
            Ground::Undefined(reason) => return Ok(Err(reason)),
            Ground::Number(value) => value.as_rational().cloned(),
            _ => None,
        };
        Ok(rational.ok_or_else(|| self.unfit(Fault::NotRational, reward)))
    }

    fn unfit(&self, fault: Fault, term: &Written) -> Reason {
        Reason::unfit(fault, term.origin.as_ref(), |var| self.states.get(var).copied())
    }

    fn note(&mut self, atom: Atom, var: Var) {
        if var == self.run && !self.read.contains(&atom) {
            self.read.push(atom);
        }
    }

    fn term(&mut self, term: &Term) -> Result<Ground, Error> {
        Ok(match term {
            Term::Constant(value) => Ground::Number(value.clone()),
            Term::NonFinite(value) => Ground::NonFinite(*value),
            Term::Atom(atom, var) => self.value(*atom, *var)?,
            Term::Indicator(formula) => Ground::of_truth(self.formula(formula)?),
            Term::Combine(operator, operands) => {
                extended::combine(*operator, self.terms(operands)?, self.context)?
            }
            Term::Apply(function, arguments) => {
                extended::apply(*function, self.terms(arguments)?, self.context)?
            }
            Term::Conditional(condition, branches) => match self.formula(condition)? {
                Truth::True => self.term(&branches[0])?,
                Truth::False => self.term(&branches[1])?,
                Truth::Open(reason) => Ground::Undefined(reason),
            },
            Term::OverStates(over) => self.over_states(over)?,
            Term::Measure(_) => unreachable!("a reward has no measure in it"),
        })
    }

    fn terms(&mut self, terms: &[Term]) -> Result<Vec<Ground>, Error> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn value(&mut self, atom: Atom, var: Var) -> Result<Ground, Error> {
        self.note(atom, var);
        let context = &mut *self.context;
        Ok(Ground::of_value(match atom {
            Atom::Reward(structure) if var == self.run => {
                let rewards = context.atoms.choice_rewards(structure, &context.budget)?;
                rewards.get(self.choice.0).map_err(|_| Reason::ChoiceReward(structure, self.choice))
            }
            _ => context.column(atom)?.value(self.states[var]),
        }))
    }

    fn over_states(&mut self, over: &OverStates) -> Result<Ground, Error> {
        let states = match aggregate::admitted_states(self.in_each_state(over.var, &over.filter)?) {
            Ok(states) => states,
            Err(reason) => return Ok(Ground::Undefined(reason)),
        };
        let mut values = Vec::new();
        for state in
            aggregate::needed_states(over.aggregate, states, &over.span, &self.context.model)?
        {
            self.states[over.var] = state;
            values.push(self.term(&over.term)?);
        }
        aggregate::join(over.aggregate, values, self.context)
    }

    /// The truth of a `formula` with `var` in each state.
    fn in_each_state(&mut self, var: Var, formula: &Formula) -> Result<Vec<Truth>, Error> {
        let mut truths = Vec::new();
        for state in 0..self.context.states() {
            self.context.budget.tick_unreported(state)?;
            self.states[var] = state as State;
            truths.push(self.formula(formula)?);
        }
        Ok(truths)
    }

    fn formula(&mut self, formula: &Formula) -> Result<Truth, Error> {
        Ok(match formula {
            Formula::Constant(truth) => Truth::from(*truth),
            Formula::Atom(atom, var) => {
                self.note(*atom, *var);
                self.context.column(*atom)?.truth(self.states[*var])
            }
            Formula::Not(operand) => !self.formula(operand)?,
            Formula::Connect(connective, operands) => self.connect(*connective, operands)?,
            Formula::Compare(relation, sides) => self.compare(&sides[0], *relation, &sides[1])?,
            Formula::Within(terms) => {
                let [term, lower, upper] = &**terms;
                let above_lower = self.compare(term, Relation::AtLeast, lower)?;
                above_lower.and(self.compare(term, Relation::AtMost, upper)?)
            }
            Formula::Quantify(quantifier, var, body) => {
                let truths = self.in_each_state(*var, body)?.into_iter();
                match quantifier {
                    Quantifier::Forall => truths.fold(Truth::True, Truth::and),
                    Quantifier::Exists => truths.fold(Truth::False, Truth::or),
                }
            }
        })
    }

    /// `->` groups to the right, and for the other connectives the grouping does not matter.
    fn connect(&mut self, connective: Connective, operands: &[Formula]) -> Result<Truth, Error> {
        let (last, others) = operands.split_last().expect("a connective has operands");
        let mut truth = self.formula(last)?;
        for operand in others.iter().rev() {
            truth = self.formula(operand)?.connect(connective, truth);
        }
        Ok(truth)
    }

    fn compare(
        &mut self,
        left: &Written,
        relation: Relation,
        right: &Written,
    ) -> Result<Truth, Error> {
        let values = [self.term(&left.term)?, self.term(&right.term)?];
        Ok(match extended::comparison(values, relation) {
            Comparison::Decided(truth) => truth,
            Comparison::NotANumber(side) => {
                Truth::Open(self.unfit(Fault::NotANumber, [left, right][side]))
            }
            Comparison::Difference(difference) => {
                settle::by_value(difference, relation, self.context)?.truth
            }
        })
    }
}
