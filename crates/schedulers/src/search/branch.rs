//! Which state to fix next, and in which order to try its choices. Any answer is sound.
//!
//! Each bound that was used has a policy that attains it. If those policies agree, one scheduler attains all
//! the bounds. Otherwise it is best to fix a state at which every choice costs some bound dearly.

use std::ops::Range;

use hyperpctl_mdp::Extreme;
use hyperpctl_model::{Choice, State};
use rustc_hash::FxHashSet;

use super::evaluate::UsedBound;
use super::frontier::Frontier;
use super::position::Position;
use crate::lookalikes::{Class, Lookalikes};

/// Smaller losses are rounding noise.
const LEAST_LOSS: f64 = 1e-7;

/// What the policies of the used bounds say about the open states.
pub(super) struct Advice {
    /// For each choice, an estimate of how far taking it would move the bounds, relative to their size.
    losses: Vec<f64>,
    /// For each state, the choice of the policy that visits it most, with those visits.
    favourites: Vec<Option<(Choice, f64)>>,
    /// Whether each bound has a policy, and no term is to be both as low and as high as it can be.
    pub(super) is_attainable: bool,
}

impl Advice {
    pub(super) fn of(used_bounds: &[UsedBound], position: &Position) -> Self {
        let choices = position.choices;
        let mut advice = Self {
            losses: vec![0.0; choices.count()],
            favourites: vec![None; choices.states()],
            is_attainable: true,
        };
        for used in used_bounds {
            advice.add(used, position);
        }
        for class in position.lookalikes.classes() {
            advice.pool(class, position.lookalikes);
        }
        let sides = |side| {
            used_bounds
                .iter()
                .filter(move |used| used.side == side)
                .map(|used| (used.term, used.start))
        };
        let lowered: FxHashSet<_> = sides(Extreme::Min).collect();
        advice.is_attainable &= !sides(Extreme::Max).any(|raised| lowered.contains(&raised));
        advice
    }

    fn add(&mut self, used: &UsedBound, position: &Position) {
        let Some((mdp, solution)) =
            position.solution(used.term, used.side).filter(|_| used.value.is_finite())
        else {
            self.is_attainable = false;
            return;
        };
        let scale = weight(used);
        for (own, &visits) in (0..).zip(mdp.visits(solution, used.start).iter()) {
            let state = mdp.originals[own as usize];
            if visits == 0.0 || !position.is_open(state) {
                continue;
            }
            let Some(preferred) = mdp.preferred(solution, own) else {
                self.is_attainable = false;
                continue;
            };
            let favourite = &mut self.favourites[state as usize];
            if favourite.is_none_or(|(_, most)| visits > most) {
                *favourite = Some((preferred, visits));
            }
            for (choice, disadvantage) in mdp.disadvantages(solution, used.side, own) {
                self.losses[choice.index()] += scale * visits * disadvantage;
            }
        }
    }

    /// Gives each state of a `class` the advice for all of them, since they take one choice.
    fn pool(&mut self, class: &Class, lookalikes: &Lookalikes) {
        let favourites = class
            .states
            .iter()
            .filter_map(|&state| Some((state, self.favourites[state as usize]?)));
        let most_visited = favourites.max_by(|(_, (_, own)), (_, (_, other))| own.total_cmp(other));
        let Some((state, (choice, visits))) = most_visited else {
            return;
        };
        lookalikes.spread(state, choice, |state, choice| {
            self.favourites[state as usize] = Some((choice, visits));
        });
        for alike in &class.choices {
            let loss = alike.iter().map(|choice| self.losses[choice.index()]).sum();
            for choice in alike {
                self.losses[choice.index()] = loss;
            }
        }
    }

    /// Of the `states` at which every choice loses something, that whose losses have the greatest
    /// geometric mean. On mazes that takes a third fewer nodes than the greatest least loss.
    pub(super) fn conflict(&self, states: Range<State>, position: &Position) -> Option<State> {
        let mut worst = None;
        let mut most = f64::NEG_INFINITY;
        for state in states.filter(|&state| self.favourites[state as usize].is_some()) {
            let losses = position.choices.of(state).map(|choice| self.losses[choice.index()]);
            if losses.clone().all(|loss| loss > LEAST_LOSS) {
                let count = losses.len() as f64;
                let mean = losses.map(f64::ln).sum::<f64>() / count;
                if mean > most {
                    worst = Some(state);
                    most = mean;
                }
            }
        }
        worst
    }

    /// A choice for each state, which follows the policies where it can.
    pub(super) fn candidate(&self, position: &Position) -> Vec<Choice> {
        let mut chosen = position.completed();
        for (choice, favourite) in chosen.iter_mut().zip(&self.favourites) {
            if let Some((favourite, _)) = favourite {
                *choice = *favourite;
            }
        }
        chosen
    }

    /// The choices of `state` in the order to try: by their loss, and by the open states that they bring
    /// into play beyond the `frontier`. If the bounds cannot be attained, that freedom counts for more.
    pub(super) fn order(
        &self,
        state: State,
        frontier: Option<&Frontier>,
        position: &Position,
    ) -> Vec<Choice> {
        let loss = |choice: Choice| self.losses[choice.index()].max(LEAST_LOSS);
        let freedom = |choice: Choice| {
            let is_fresh = |&&next: &&State| {
                position.is_open(next)
                    && frontier.is_some_and(|frontier| !frontier.is_reached[next as usize])
            };
            position.choices.successors(choice).iter().filter(is_fresh).count()
        };
        let mut order: Vec<Choice> = position.choices.of(state).collect();
        order.sort_by(|&one, &other| {
            let by_loss = loss(one).total_cmp(&loss(other));
            let by_freedom = freedom(other).cmp(&freedom(one));
            if self.is_attainable { by_loss.then(by_freedom) } else { by_freedom.then(by_loss) }
        });
        order
    }
}

/// Losses count relative to the bound that they move, unless that is next to nothing.
fn weight(used: &UsedBound) -> f64 {
    1.0 / used.value.max(1e-3 * used.room.min(1.0)).max(1e-100)
}
