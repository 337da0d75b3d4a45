//! Prob0 and Prob1: where an unbounded until has the probability 0 or 1. The graph alone tells, so a
//! transition counts however small its probability is.

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Chain, SccSearch, State};
use hyperpctl_product::Class;
use rayon::prelude::*;

use super::path::{Fate, Label, LabelledUntil, Stage, TASK, classes_at};
use crate::linear::{SccOrder, Unknowns};
use crate::space::{Space, Transition};

/// The class of each state for the probability of the `event`, with no regard for a window.
pub(super) fn prob01(
    until: &LabelledUntil,
    event: Fate,
    budget: &Budget,
) -> Result<Unknowns, Limit> {
    match &until.space {
        Space::Built(chain) => by_sccs(chain, &until.labels, event, budget),
        space => Ok(Unknowns {
            classes: by_predecessors(space, &until.labels, event, budget)?,
            order: SccOrder::default(),
        }),
    }
}

/// Goes through the strongly connected components of the undecided states, successors first.
///
/// The states of a component all reach the same exits. Its class is theirs if they agree, and is
/// otherwise open. In a component without an exit a path stays undecided, and so is violating.
fn by_sccs(
    chain: &Chain,
    labels: &[Label],
    event: Fate,
    budget: &Budget,
) -> Result<Unknowns, Limit> {
    budget.enter(Phase::GraphSearch);
    let class_of_label = |label: Label| label.fate(Stage::InWindow).class(event);
    let is_undecided = |state: State| class_of_label(labels[state as usize]) == Class::Open;
    let mut reaches: Vec<Reaches> =
        labels.iter().map(|&label| Reaches::at_once(class_of_label(label))).collect();

    let mut order = SccOrder::default();
    SccSearch::visit_all(
        chain,
        (0..chain.states() as State).rev(),
        is_undecided,
        budget,
        |component| {
            let mut reached = Reaches::NOTHING;
            for &state in component {
                for &successor in chain.successors(state) {
                    reached.0 |= reaches[successor as usize].0;
                }
            }
            if reached == Reaches::NOTHING {
                reached = Reaches::at_once(Fate::Violated.class(event));
            }
            for &state in component {
                reaches[state as usize] = reached;
            }
            if reached.class() == Class::Open {
                order.push(component);
            }
            Ok::<(), Limit>(())
        },
    )?;
    Ok(Unknowns { classes: reaches.into_iter().map(Reaches::class).collect(), order })
}

/// Which of the probabilities 0 and 1 a state is known to reach, as two bits.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Reaches(u8);

impl Reaches {
    const NOTHING: Self = Self(0);
    const ZERO: Self = Self(1);
    const ONE: Self = Self(2);

    fn at_once(class: Class) -> Self {
        match class {
            Class::Zero => Self::ZERO,
            Class::One => Self::ONE,
            Class::Open => Self::NOTHING,
        }
    }

    fn class(self) -> Class {
        match self {
            Self::ZERO => Class::Zero,
            Self::ONE => Class::One,
            _ => Class::Open,
        }
    }
}

/// Two backward searches, each of which adds the predecessors of a set until nothing changes.
///
/// Paths that stay undecided count for one of the two classes. The first search finds the states
/// that cannot reach the other class, which so have this one; the second finds those that cannot
/// reach this one.
fn by_predecessors(
    space: &Space,
    labels: &[Label],
    event: Fate,
    budget: &Budget,
) -> Result<Vec<Class>, Limit> {
    budget.enter(Phase::BoundedGraphSearch);
    let mut classes = classes_at(labels, Stage::InWindow, event);
    if Fate::Violated.class(event) == Class::One {
        complement(&mut classes);
        prob0_and_prob1(space, &mut classes, budget)?;
        complement(&mut classes);
    } else {
        prob0_and_prob1(space, &mut classes, budget)?;
    }
    Ok(classes)
}

/// Closes the classes of a probability to which paths that stay undecided add nothing.
fn prob0_and_prob1(space: &Space, classes: &mut [Class], budget: &Budget) -> Result<(), Limit> {
    // The probability is 0 where no path reaches a 1.
    prob0(space, classes, budget)?;

    // Prob1: it is 1 where no path reaches a 0, which is the same search for 1 minus it.
    complement(classes);
    prob0(space, classes, budget)?;
    complement(classes);
    Ok(())
}

/// Gives the class 0 to each open state that reaches no state of the class 1.
///
/// A matrix-free product has no list of predecessors, so each round takes those of the whole set.
pub(crate) fn prob0(space: &Space, classes: &mut [Class], budget: &Budget) -> Result<(), Limit> {
    let mut reaches_one: Vec<bool> = classes.iter().map(|&class| class == Class::One).collect();
    let mut leads_there = vec![false; classes.len()];
    for step in 0.. {
        budget.report(step)?;
        predecessors(space, &reaches_one, &mut leads_there);
        if !add_open_states(&mut reaches_one, &leads_there, classes) {
            break;
        }
    }

    for (class, &reaches) in classes.iter_mut().zip(&reaches_one) {
        *class = if reaches { *class } else { Class::Zero };
    }
    Ok(())
}

/// Adds the open ones of the `candidates` to `set`, and tells whether any of them was new.
fn add_open_states(set: &mut [bool], candidates: &[bool], classes: &[Class]) -> bool {
    // Without branches, the loop is compiled to vector instructions.
    let mut has_grown = false;
    for ((is_member, &is_candidate), &class) in set.iter_mut().zip(candidates).zip(classes) {
        let is_new = is_candidate & (class == Class::Open) & !*is_member;
        *is_member |= is_new;
        has_grown |= is_new;
    }
    has_grown
}

/// Turns the classes of a probability into those of 1 minus it.
fn complement(classes: &mut [Class]) {
    for class in classes {
        *class = class.complement();
    }
}

/// Sets `image` to the states of a matrix-free `space` that have a successor in `set`. A pair at
/// which a monitor stops has none.
fn predecessors(space: &Space, set: &[bool], image: &mut [bool]) {
    let factors = space.factors();
    let Some(monitor) = space.monitor() else {
        return hyperpctl_product::predecessors(&factors, set, image);
    };

    // The next memory depends on the state that is left, and not on the one that is entered. So a
    // pair is a predecessor if its state is one of the stretch of its next memory.
    let states = monitor.letters.len();
    let mut by_next_memory = vec![false; set.len()];
    for (stretch, image) in set.chunks(states).zip(by_next_memory.chunks_mut(states)) {
        hyperpctl_product::predecessors(&factors, stretch, image);
    }
    for (image, transitions) in image.chunks_mut(states).zip(&monitor.transitions) {
        image.par_iter_mut().enumerate().with_min_len(TASK).for_each(|(state, is_predecessor)| {
            *is_predecessor = match transitions[monitor.letters[state] as usize] {
                Transition::To(memory) => by_next_memory[memory as usize * states + state],
                Transition::Accept | Transition::Reject | Transition::Undefined => false,
            };
        });
    }
}
