//! An MDP, the chains that its schedulers induce, and a formula under scheduler quantifiers.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::slice;

use super::chain::{Chain, STRUCTURE_NAMES, Structure};
use super::mentions::Mentions;
use super::tree::{Formula, Term};

/// More state variables than any formula has in scope, also inside a `let`.
const VARIABLES: usize = 8;

/// Choice c of a state is its row in variant c, with the rewards of that row's transitions. All that
/// belongs to states is that of the first variant.
pub(crate) struct Mdp {
    pub(crate) variants: Vec<Chain>,
    /// The number of choices of each state.
    pub(crate) choices: Vec<usize>,
}

/// The choice of each state.
pub(crate) type Scheduler = Vec<usize>;

/// A formula under the schedulers `m0`, `m1`, …. With n of them, variable i runs under scheduler i mod n.
pub(crate) struct Scheduled {
    /// `forall` or `exists`, for each scheduler.
    pub(crate) quantifiers: Vec<&'static str>,
    /// For each, which of `a`, `b` and `x` it sees; absent if it sees the whole state.
    pub(crate) seeing: Vec<Option<&'static [&'static str]>>,
    pub(crate) body: Formula,
}

impl Mdp {
    pub(crate) fn schedulers(&self) -> Vec<Scheduler> {
        let mut schedulers = vec![Vec::new()];
        for &count in &self.choices {
            let mut longer = Vec::new();
            for start in &schedulers {
                longer.extend((0..count).map(|choice| [&start[..], &[choice]].concat()));
            }
            schedulers = longer;
        }
        schedulers
    }

    /// The chains that the `schedulers` induce, side by side.
    pub(crate) fn under(&self, schedulers: &[Scheduler]) -> Chain {
        let first = &self.variants[0];
        let repeated = |structure: &Structure| Structure {
            states: structure.states.repeat(schedulers.len()),
            transitions: BTreeMap::new(),
        };
        let mut chain = Chain {
            rows: Vec::new(),
            labels: first.labels.repeat(schedulers.len()),
            x: first.x.repeat(schedulers.len()),
            structures: first.structures.iter().map(repeated).collect(),
        };

        for scheduler in schedulers {
            let offset = chain.states();
            for (from, &choice) in scheduler.iter().enumerate() {
                let variant = &self.variants[choice];
                let row = variant.rows[from].iter();
                chain.rows.push(row.map(|&(to, probability)| (offset + to, probability)).collect());
                for (joint, own) in chain.structures.iter_mut().zip(&variant.structures) {
                    for (&(_, to), reward) in own.transitions.range((from, 0)..(from + 1, 0)) {
                        joint.transitions.insert((offset + from, offset + to), reward);
                    }
                }
            }
        }
        chain
    }
}

/// The choices of a state are called `c0`, `c1`, ….
impl Display for Mdp {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let first = &self.variants[0];
        first.write_states(f)?;
        for (from, &count) in self.choices.iter().enumerate() {
            for (structure, name) in first.structures.iter().zip(STRUCTURE_NAMES) {
                writeln!(f, "reward {name} {from} {}", structure.states[from])?;
            }
            for (choice, variant) in self.variants[..count].iter().enumerate() {
                for (to, probability) in &variant.rows[from] {
                    writeln!(f, "{from} [c{choice}] -> {to} {probability}")?;
                }
                for (structure, name) in variant.structures.iter().zip(STRUCTURE_NAMES) {
                    for ((_, to), reward) in structure.transitions.range((from, 0)..(from + 1, 0)) {
                        writeln!(f, "reward {name} {from} [c{choice}] -> {to} {reward}")?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Scheduled {
    /// The text of a property file with the formula, and the definitions that it uses.
    pub(crate) fn property_file(&self) -> String {
        let mut front = String::new();
        for (index, quantifier) in self.quantifiers.iter().enumerate() {
            front += &format!("{quantifier} scheduler {}. ", self.scheduler(index));
        }
        self.file_with(&format!("{front}{}", self.body))
    }

    /// The same for the `max` or `min` of a `term` from the formula, over its schedulers.
    pub(crate) fn file_of_optimum(&self, optimum: &str, term: &Term) -> String {
        let schedulers: Vec<String> =
            (0..self.seeing.len()).map(|index| self.scheduler(index)).collect();
        self.file_with(&format!("{optimum} scheduler {}. {term}", schedulers.join(", ")))
    }

    fn scheduler(&self, index: usize) -> String {
        let seeing = self.seeing[index].map(|names| format!(" seeing ({})", names.join(", ")));
        format!("m{index}{}", seeing.unwrap_or_default())
    }

    fn file_with(&self, property: &str) -> String {
        let mut text =
            Mentions::of_formulas(slice::from_ref(&self.body)).property_file() + property;
        // A variable is followed by a dot or by `where` only where it is quantified.
        for var in 0..VARIABLES {
            let scheduler = var % self.quantifiers.len();
            text = text.replace(&format!(" v{var}. "), &format!(" v{var}(m{scheduler}). "));
            text =
                text.replace(&format!(" v{var} where "), &format!(" v{var}(m{scheduler}) where "));
        }
        text + ";\n"
    }
}
