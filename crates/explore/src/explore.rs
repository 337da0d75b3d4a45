//! From a checked program to its model: the reachable states, and what is known of each.

use std::collections::BTreeMap;
use std::sync::Arc;

use hyperpctl_limits::{Budget, Phase};
use hyperpctl_model::{
    Builder, Description, Label, MarkovModel, Rules, State, TOO_MANY_STATES, Variable,
};
use hyperpctl_text::{Error, Source};

use crate::layout::Layout;
use crate::program::{Named, Program, Start};
use crate::rewards;
use crate::rewards::evaluator::Explored;
use crate::search::Search;
use crate::search::initial;
use crate::search::state_set::{StateList, StateSet};
use crate::step::Stepper;
use crate::term::compile::Guard;
use crate::term::evaluate::Mode;
use crate::valuation::Values;

/// The model of the reachable states of `program`, which was read from `source`. The search uses at most
/// this many `threads`, where 0 means one for each core; the result does not depend on their number.
pub fn explore(
    program: Program,
    rules: Rules,
    threads: usize,
    source: &Source,
    budget: &Budget,
) -> Result<MarkovModel, Error> {
    budget.enter(Phase::Exploring);
    let mut description = Description::default();
    description.notices.clone_from(&program.warnings);
    description.looks_rounded = program.has_long_decimal;

    let initial = initial_states(&program, source, budget)?;
    let numbers = (0..initial.len() as State).collect();
    description.labels.push(Label { name: "init".to_owned(), states: numbers });
    // The builder gives this label to the states that it adds a self-loop to.
    description.deadlock_label = Some(description.labels.len());
    description.labels.push(Label { name: "deadlock".to_owned(), states: Vec::new() });

    let mut builder = Builder::new(rules, budget);
    let mut stepper = Stepper::new(&program, rules, budget);
    let found = Search::new(&mut stepper, &mut builder, source, budget).run(initial, threads)?;
    stepper.distributions.report(&mut description);
    drop(stepper);

    let count = found.len();
    describe_states(program, found.into_list(), rules, &mut description, budget)?;
    builder.finish(count, description, |_, message| source.error(message))
}

fn initial_states(program: &Program, source: &Source, budget: &Budget) -> Result<StateSet, Error> {
    let mut found = StateSet::new(&program.layout);
    let mut numbers = Vec::new();
    let mut add = |state: &[u64]| {
        found.insert_all(state, &mut numbers).ok_or_else(|| source.error(TOO_MANY_STATES))
    };

    match &program.start {
        Start::Values(values) => add(&program.layout.pack(values))?,
        Start::Satisfying(condition) => {
            initial::satisfying(condition, &program.layout, budget, add)?;
            if found.len() == 0 {
                return Err(condition.span.error("no state satisfies the `init` block"));
            }
        }
    }
    Ok(found)
}

/// Adds the program's own labels, variables, formulas, constants and rewards to `description`.
fn describe_states(
    program: Program,
    states: StateList,
    rules: Rules,
    description: &mut Description,
    budget: &Budget,
) -> Result<(), Error> {
    let Program { layout, groups, synchronisations, labels, formulas, rewards, constants, .. } =
        program;
    let layout = Arc::new(layout);
    let states = Arc::new(states);

    let mut conditions = BTreeMap::new();
    for label in labels {
        conditions.insert(description.labels.len(), label.term.clone());
        add_label(label, &layout, &states, description, budget)?;
    }

    description.variables.extend_from_slice(layout.variables());
    for Named { name, term } in &formulas {
        description.variables.push(Variable::derived(name, term.of_type));
    }
    description.constants = constants;

    let values = Values::new(layout.clone(), states.clone(), formulas, conditions, rules);
    description.valuation = Some(Box::new(values));
    let explored = Explored { layout, states, groups, synchronisations, rules };
    description.reward_structures = rewards::structures(rewards, explored);
    Ok(())
}

fn add_label(
    label: Named,
    layout: &Layout,
    states: &StateList,
    description: &mut Description,
    budget: &Budget,
) -> Result<(), Error> {
    let condition = Guard::new(&label.term, layout, Mode::Exact);
    let mut holds = Vec::new();
    let mut gaps = Vec::new();
    for (number, state) in states.iter().enumerate() {
        budget.tick(number)?;
        match condition.holds(state) {
            Ok(true) => holds.push(number as State),
            Ok(false) => {}
            // That is an error only once a property needs the label in this state.
            Err(_) => gaps.push(number as State),
        }
    }

    description.label_gaps.insert(description.labels.len(), gaps);
    description.labels.push(Label { name: label.name, states: holds });
    Ok(())
}
