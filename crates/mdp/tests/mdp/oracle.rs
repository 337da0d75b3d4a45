//! MDPs as plain tables, and their values by trying every memoryless scheduler in rationals.

use fastrand::Rng;
use hyperpctl_mdp::{ExactBuilder, ExactMdp, Extreme};
use hyperpctl_number::Rational;

/// The choices of each state.
#[derive(Debug, Default)]
pub(crate) struct Table(pub(crate) Vec<Vec<Row>>);

#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// The probability of each state.
    pub(crate) targets: Vec<Rational>,
    pub(crate) reward: Rational,
}

/// The choice of each state that has any.
pub(crate) type Scheduler<'a> = Vec<Option<&'a Row>>;

pub(crate) const EXTREMES: [Extreme; 2] = [Extreme::Min, Extreme::Max];

pub(crate) fn best<T: Ord>(extreme: Extreme, values: impl Iterator<Item = T>) -> Option<T> {
    if extreme == Extreme::Min { values.min() } else { values.max() }
}

impl Row {
    /// The choice among so many `states` whose probabilities are in proportion to these `weights`.
    pub(crate) fn new(states: usize, weights: &[(usize, u64)], reward: i32) -> Self {
        let total: u64 = weights.iter().map(|&(_, weight)| weight).sum();
        let mut targets = vec![Rational::ZERO; states];
        for &(target, weight) in weights {
            targets[target] += Rational::from(weight) / Rational::from(total);
        }
        Self { targets, reward: Rational::from(reward) / Rational::from(3) }
    }

    pub(crate) fn outcome(&self, values: &[Rational]) -> Rational {
        self.targets
            .iter()
            .zip(values)
            .fold(self.reward.clone(), |sum, (share, value)| sum + share * value)
    }
}

impl Table {
    /// The last two states have no choice. The others have choices with some of these `rewards`, and if
    /// it `always_stops`, each of those can lead to the last state.
    pub(crate) fn random(rewards: &[i32], always_stops: bool, random: &mut Rng) -> Self {
        let states = random.usize(3..8);
        let mut table = vec![Vec::new(); states];
        for choices in &mut table[..states - 2] {
            for _ in 0..random.usize(1..4) {
                let mut weights = vec![(states - 1, u64::from(always_stops))];
                for _ in 0..random.usize(1..3) {
                    weights.push((random.usize(..states), random.u64(1..6)));
                }
                choices.push(Row::new(states, &weights, rewards[random.usize(..rewards.len())]));
            }
        }
        Self(table)
    }

    pub(crate) fn mdp(&self) -> ExactMdp {
        let mut builder = ExactBuilder::default();
        for choices in &self.0 {
            for Row { targets, reward } in choices {
                let transitions = (0..).zip(targets).filter(|(_, share)| !share.is_zero());
                let row: Vec<_> = transitions
                    .map(|(target, share)| (target, builder.intern(share.clone())))
                    .collect();
                let reward = builder.intern(reward.clone());
                builder.add_choice(row, reward);
            }
            builder.end_state();
        }
        builder.finish()
    }

    /// For each state, the `extreme` value that it has `under` some scheduler.
    pub(crate) fn optimum<T: Ord + Clone>(
        &self,
        extreme: Extreme,
        under: impl Fn(&Scheduler) -> Vec<T>,
    ) -> Vec<T> {
        let count: usize = self.0.iter().map(|choices| choices.len().max(1)).product();
        let mut tables = Vec::new();
        for mut number in 0..count {
            let mut scheduler = Vec::new();
            for choices in &self.0 {
                scheduler.push(choices.get(number % choices.len().max(1)));
                number /= choices.len().max(1);
            }
            tables.push(under(&scheduler));
        }
        let of_state =
            |state: usize| best(extreme, tables.iter().map(|table| table[state].clone())).unwrap();
        (0..self.0.len()).map(of_state).collect()
    }
}

/// The expected total of the `rewards` of the states, by eliminating one state after another. A set
/// of states that is never left counts for nothing.
pub(crate) fn total(scheduler: &Scheduler, rewards: impl Fn(usize) -> Rational) -> Vec<Rational> {
    let states = scheduler.len();
    let stop = vec![Rational::ZERO; states];
    let of_state = |state: usize| Row {
        targets: scheduler[state].map_or(stop.clone(), |row| row.targets.clone()),
        reward: rewards(state),
    };
    let mut rows: Vec<Row> = (0..states).map(of_state).collect();
    for state in 0..states {
        let leaving = Rational::ONE - std::mem::take(&mut rows[state].targets[state]);
        let visits = if leaving.is_zero() { Rational::ZERO } else { Rational::ONE / leaving };
        let own = rows[state].clone();
        rows[state] = Row { targets: stop.clone(), reward: Rational::ZERO };
        rows[state].targets[state] = Rational::ONE;
        for row in &mut rows {
            let factor = std::mem::take(&mut row.targets[state]) * &visits;
            row.reward += &factor * &own.reward;
            for (share, onward) in row.targets.iter_mut().zip(&own.targets) {
                *share += &factor * onward;
            }
        }
    }
    rows.into_iter().map(|row| row.reward).collect()
}

/// The probability of reaching a goal.
pub(crate) fn reach(scheduler: &Scheduler, is_goal: &[bool]) -> Vec<Rational> {
    let stopping = scheduler.iter().zip(is_goal).map(|(row, &is_goal)| row.filter(|_| !is_goal));
    total(&stopping.collect(), |state| u8::from(is_goal[state]).into())
}
