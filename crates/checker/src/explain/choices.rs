//! The choices of a witness that matter: those in the states that the runs in question reach.

use hyperpctl_model::{Choice, Choices, Search, State};
use hyperpctl_text::Error;

use super::explanation::{Explainer, Place};
use crate::model::StateId;
use crate::outcome::Outcome;
use crate::scheduler::Scheduler;

/// Of one scheduler, so many choices are shown.
const MAX_CHOICES: usize = 30;
/// Of a choice without a name, so many targets are shown.
const MAX_TARGETS: usize = 4;
const MAX_STARTS: usize = 20;

impl Explainer<'_> {
    /// Shows what each scheduler of the `outcome` does, nearest to the starts first.
    pub(super) fn show_choices(&mut self, outcome: &Outcome) -> Result<(), Error> {
        let Some(choices) = self.model.0.choices() else {
            return Ok(());
        };
        if outcome.schedulers.is_empty() {
            return Ok(());
        }

        let starts = self.starts(outcome)?;
        for start in starts.iter().take(MAX_STARTS) {
            self.explanation.starts.push((start.variable.to_owned(), self.original(start.state)));
        }

        for (copy, scheduler) in outcome.schedulers.iter().enumerate() {
            let own = starts.iter().filter(|start| start.state as usize / choices.states() == copy);
            let mut states =
                reached(own.map(|start| self.original(start.state).0), scheduler, choices);
            states.retain(|&state| choices.of(state).len() > 1);
            self.show_scheduler(scheduler, &states, choices);
        }
        Ok(())
    }

    fn show_scheduler(&mut self, scheduler: &Scheduler, states: &[State], choices: &Choices) {
        let top = Place::default();
        let name = &scheduler.name;
        if states.is_empty() {
            return self
                .say(&top, &format!("scheduler {name} has no choice to make on these runs"));
        }

        self.say(&top, &format!("scheduler {name} takes"));
        for &state in states.iter().take(MAX_CHOICES) {
            let choice = self.describe_choice(state, scheduler.chosen[state as usize], choices);
            let line = format!("{choice} in {}", self.model.describe(StateId(state)));
            self.say(&top.indented(), &line);
        }
        if states.len() > MAX_CHOICES {
            let line = format!("and choices in {} more states", states.len() - MAX_CHOICES);
            self.say(&top.indented(), &line);
        }
    }

    /// The name of a `choice`. A number says little, so with one go the states that it leads to.
    fn describe_choice(&self, state: State, choice: Choice, choices: &Choices) -> String {
        let name = choices.name(state, choice);
        if choices.action(choice) == Some(&name) {
            return name;
        }

        let targets = choices.successors(choice);
        let shown =
            targets.iter().take(MAX_TARGETS).map(|&target| self.model.state_name(StateId(target)));
        let ending = if targets.len() > MAX_TARGETS { ", …" } else { "" };
        format!("choice {name} (to {}{ending})", shown.collect::<Vec<_>>().join(", "))
    }
}

/// The states that a `scheduler` leads to from the `starts`, in breadth-first order.
fn reached(
    starts: impl Iterator<Item = State>,
    scheduler: &Scheduler,
    choices: &Choices,
) -> Vec<State> {
    let mut search = Search::new(choices.states(), starts);
    while let Some(state) = search.next_state() {
        search.extend(choices.successors(scheduler.chosen[state as usize]).iter().copied());
    }
    search.found().to_vec()
}
