//! The probability of an until, as what a run is paid where it stops.

use hyperpctl_product::Class;
use hyperpctl_text::Error;

use super::definition::Definition;
use crate::form::Form;
use crate::kinds::until::{Fate, Label, Stage};
use crate::quantity::{Position, Quantity};
use crate::space::Space;
use crate::work::Work;

/// A run goes on through the open states, and is paid the class of the first other one, 0 or 1. The
/// probability is the expected payoff. Without a deadline, a run stops almost surely.
pub struct Stopping {
    pub(super) space: Space,
    pub(super) classes: Vec<Class>,
    pub(super) deadline: Option<Deadline>,
}

/// A run that is still in an open state at this `step` stops there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Deadline {
    pub(super) step: u64,
    pub(super) payoff: Class,
}

impl Stopping {
    /// The `quantity` with this `definition`, if it is an until whose goal counts from the first
    /// step on, and whose sides have a truth in every state.
    pub fn of(
        definition: &Definition,
        quantity: &mut dyn Quantity,
        work: &mut Work,
    ) -> Result<Option<Self>, Error> {
        let Definition { space, problem } = definition;
        let (Form::Until(until), [hold, goal]) = (&problem.form, &problem.operands[..]) else {
            return Ok(None);
        };
        if until.window.first > 0 || hold.contains(&None) || goal.contains(&None) {
            return Ok(None);
        }

        let event = until.event();
        let payoff = Fate::Violated.class(event);
        let deadline = until.window.last.map(|step| Deadline { step, payoff });

        // With a deadline, what the graph tells depends on the steps that are left. The labels do not.
        let mut classes = Vec::with_capacity(hold.len());
        for state in 0..hold.len() {
            classes.push(match deadline {
                Some(_) => Label::new(hold[state], goal[state]).fate(Stage::InWindow).class(event),
                None => class_at(quantity.position(state, work)?),
            });
        }
        Ok(Some(Self { space: space.clone(), classes, deadline }))
    }
}

fn class_at(position: Position) -> Class {
    match position {
        Position::Least => Class::Zero,
        Position::Between => Class::Open,
        Position::Greatest => Class::One,
    }
}
