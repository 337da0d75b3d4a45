//! The states that a scheduler cannot tell apart, since it sees only a part of them.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Choice, Choices, State};
use rustc_hash::FxHashMap;

use crate::question::Question;

/// Classes of states that show their scheduler the same, and offer choices of the same names. In all
/// states of a class it takes the choice of one name. A state with a single choice is in none.
#[derive(Default)]
pub(crate) struct Lookalikes {
    classes: Vec<Class>,
    /// For each state that is in a class, the index of that and its own index there.
    places: FxHashMap<State, (usize, usize)>,
}

pub(crate) struct Class {
    /// Ascending.
    pub(crate) states: Vec<State>,
    /// For each name, the choice of each state that has it. They are in the order of the first state's.
    pub(crate) choices: Vec<Vec<Choice>>,
}

impl Lookalikes {
    pub(crate) fn of(question: &Question, budget: &Budget) -> Result<Self, Limit> {
        let choices = question.copies.choices();
        let mut lookalikes = Self::default();
        for (copy, letters) in question.seeing.iter().enumerate() {
            let first = (copy * question.copies.states_of_each()) as State;
            // By what is seen, each class with its names in their order.
            let mut known = FxHashMap::default();
            for (state, letter) in (first..).zip(letters.iter().flatten()) {
                budget.tick_unreported(state as usize)?;
                if choices.of(state).len() == 1 {
                    continue;
                }
                let names = choices.names(state);
                let mut offered = names.clone();
                offered.sort_unstable();
                let (index, order) = known.entry((letter, offered)).or_insert_with(|| {
                    let choices = vec![Vec::new(); names.len()];
                    lookalikes.classes.push(Class { states: Vec::new(), choices });
                    (lookalikes.classes.len() - 1, names.clone())
                });

                let class = &mut lookalikes.classes[*index];
                lookalikes.places.insert(state, (*index, class.states.len()));
                class.states.push(state);
                let by_name: FxHashMap<_, _> = names.iter().zip(choices.of(state)).collect();
                for (alike, name) in class.choices.iter_mut().zip(order) {
                    alike.push(by_name[name]);
                }
            }
        }
        Ok(lookalikes)
    }

    pub(crate) fn classes(&self) -> &[Class] {
        &self.classes
    }

    /// The first state of the class of `state`, or else that itself.
    pub(crate) fn leader(&self, state: State) -> State {
        self.places.get(&state).map_or(state, |&(class, _)| self.classes[class].states[0])
    }

    /// The states of the class of `state`. There are none if it is in none.
    pub(crate) fn class_of(&self, state: State) -> &[State] {
        self.places.get(&state).map_or(&[], |&(class, _)| &self.classes[class].states)
    }

    /// Has `take` make a `choice` in a `state`, and that of the same name in the rest of its class.
    #[inline]
    pub(crate) fn spread(&self, state: State, choice: Choice, mut take: impl FnMut(State, Choice)) {
        let Some(&(class, index)) = self.places.get(&state) else {
            return take(state, choice);
        };
        let Class { states, choices } = &self.classes[class];
        let alike = choices.iter().find(|alike| alike[index] == choice);
        for (&member, &own) in states.iter().zip(alike.expect("the choice is one of the state's")) {
            take(member, own);
        }
    }

    /// The first choice of each state, but in a class that of the name which its first state has first.
    pub(crate) fn first_choices(&self, choices: &Choices) -> Vec<Choice> {
        let mut chosen = crate::chains::first_choices(choices);
        for Class { states, choices } in &self.classes {
            for (&state, &choice) in states.iter().zip(&choices[0]) {
                chosen[state as usize] = choice;
            }
        }
        chosen
    }
}
