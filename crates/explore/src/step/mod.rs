//! One step of a program: the successors of a state, with their exact probabilities.
//!
//! A choice is a synchronisation with one enabled command of each of its groups. In a chain each choice
//! is equally likely, and in an MDP they stay apart. Within a choice, every command takes one of its
//! branches, independently.

pub(crate) mod changes;
mod distribution;
mod effect;
mod guard_index;

use hyperpctl_limits::Budget;
use hyperpctl_model::{Rules, Weight, WeightTable};
use hyperpctl_number::Rational;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use self::changes::{Changes, flip};
use self::distribution::Distributions;
use self::effect::Effect;
use self::guard_index::GuardIndex;
use crate::fault::Fault;
use crate::layout::Layout;
use crate::program::ModelType;
use crate::program::{GroupId, Program, Synchronisation};
use crate::term::compile::Guard;
use crate::term::evaluate::Mode;

/// An estimate of the memory that one block of a successor takes, in all the buffers that hold it.
const BYTES_PER_BLOCK: f64 = 24.0;

/// The changes of one synchronisation in the making. They are kept so that a step allocates nothing.
#[derive(Default)]
struct Buffers {
    /// Those of each group with several outcomes. There may be spare ones from earlier steps.
    factors: Vec<Changes>,
    /// The product of the last factors.
    so_far: Changes,
    product: Changes,
}

/// A group of commands, compiled.
struct Group<'a> {
    effects: Vec<Effect<'a>>,
    /// The indices of the commands that are enabled in the state at hand.
    enabled: Vec<usize>,
    /// In an MDP, the position in `enabled` of the command of the choice at hand. In a chain all fire.
    picked: Option<usize>,
}

/// A choice of an MDP, among the changes of several.
pub(crate) struct ChoiceEnd {
    /// Its changes end here, and start where those of the choice before it end.
    pub(crate) end: usize,
    /// The index of its synchronisation in the program.
    pub(crate) synchronisation_index: usize,
}

/// The guard of the command with this index in its group.
struct CommandGuard<'a> {
    guard: Guard<'a>,
    group: GroupId,
    command: usize,
}

pub(crate) struct Stepper<'a> {
    program: &'a Program,
    budget: &'a Budget,
    groups: Vec<Group<'a>>,
    /// Those of all commands, group by group.
    guards: Vec<CommandGuard<'a>>,
    /// One for each [`guard_index::WIDTH`] of the guards.
    indices: Vec<GuardIndex>,
    /// The weight 1/n for each number n of choices.
    shares: FxHashMap<u128, Weight>,
    buffers: Buffers,
    pub(crate) distributions: Distributions<'a>,
}

impl<'a> Stepper<'a> {
    pub(crate) fn new(program: &'a Program, rules: Rules, budget: &'a Budget) -> Self {
        let layout = &program.layout;
        let picked = if program.model_type == ModelType::Mdp { Some(0) } else { None };
        let mut groups = Vec::new();
        let mut guards = Vec::new();
        for (group, commands) in program.groups.iter().enumerate() {
            let effects = commands.iter().map(|command| Effect::new(command, layout)).collect();
            groups.push(Group { effects, enabled: Vec::new(), picked });
            for (command, written) in commands.iter().enumerate() {
                let guard = Guard::new(&written.guard, layout, Mode::Guard);
                guards.push(CommandGuard { guard, group: GroupId(group), command });
            }
        }

        let mut indices = Vec::new();
        for chunk in guards.chunks(guard_index::WIDTH) {
            indices.push(GuardIndex::new(chunk.iter().map(|command| command.guard.cube())));
        }

        Self {
            program,
            budget,
            groups,
            guards,
            indices,
            shares: FxHashMap::default(),
            buffers: Buffers::default(),
            distributions: Distributions::new(rules),
        }
    }

    pub(crate) fn program(&self) -> &'a Program {
        self.program
    }

    /// Appends to `changes` the distribution that follows `state`; it is empty in a deadlock.
    pub(crate) fn step(
        &mut self,
        state: &[u64],
        table: &mut WeightTable,
        changes: &mut Changes,
    ) -> Result<(), Error> {
        let program = self.program;
        let located = |fault| program.layout.error(fault, state);

        self.find_enabled(state).map_err(located)?;
        let choices = self.count_choices();
        for synchronisation in &program.synchronisations {
            if synchronisation.groups.iter().any(|group| self.groups[group.0].enabled.is_empty()) {
                continue;
            }

            // The changes of a lone command are the distribution as they stand.
            if choices == 1
                && let [group] = synchronisation.groups[..]
            {
                let group = &mut self.groups[group.0];
                return group
                    .fire(state, &program.layout, &mut self.distributions, table, changes)
                    .map_err(located);
            }

            let share = self.share(choices, table);
            self.fire_together(synchronisation, share, state, table, changes)?;
        }
        Ok(())
    }

    /// Appends to `changes` the distribution of each choice of `state`, and to `ends` where it ends.
    pub(crate) fn step_by_choice(
        &mut self,
        state: &[u64],
        table: &mut WeightTable,
        changes: &mut Changes,
        ends: &mut Vec<ChoiceEnd>,
    ) -> Result<(), Error> {
        let program = self.program;
        let located = |fault| program.layout.error(fault, state);

        self.find_enabled(state).map_err(located)?;
        for (synchronisation_index, synchronisation) in program.synchronisations.iter().enumerate()
        {
            let ways = synchronisation.choices(|group| self.groups[group.0].enabled.len());
            if ways > 1 {
                let blocks = ways as f64 * state.len() as f64;
                self.budget.reserve(blocks * BYTES_PER_BLOCK, "the choices of one state")?;
            }

            for _ in 0..ways {
                match synchronisation.groups[..] {
                    [group] => self.groups[group.0]
                        .fire(state, &program.layout, &mut self.distributions, table, changes)
                        .map_err(located)?,
                    _ => self.fire_together(synchronisation, Weight::ONE, state, table, changes)?,
                }
                ends.push(ChoiceEnd { end: changes.weights.len(), synchronisation_index });
                self.budget.tick_unreported(ends.len())?;
                self.pick_next(synchronisation);
            }
        }
        Ok(())
    }

    /// Goes on to the next combination of enabled commands, or after the last back to the first. The
    /// first group's command varies fastest, as in PRISM.
    #[inline]
    fn pick_next(&mut self, synchronisation: &Synchronisation) {
        for group in &synchronisation.groups {
            let Group { enabled, picked, .. } = &mut self.groups[group.0];
            match picked {
                Some(position) if *position + 1 < enabled.len() => {
                    *position += 1;
                    return;
                }
                _ => *picked = Some(0),
            }
        }
    }

    fn find_enabled(&mut self, state: &[u64]) -> Result<(), Fault> {
        for group in &mut self.groups {
            group.enabled.clear();
        }
        for (index, guards) in self.indices.iter().zip(self.guards.chunks(guard_index::WIDTH)) {
            for candidate in index.candidates(state) {
                let CommandGuard { guard, group, command } = &guards[candidate];
                if guard.holds(state)? {
                    self.groups[group.0].enabled.push(*command);
                }
            }
        }
        Ok(())
    }

    fn count_choices(&self) -> u128 {
        let mut choices: u128 = 0;
        for synchronisation in &self.program.synchronisations {
            let ways = synchronisation.choices(|group| self.groups[group.0].enabled.len());
            choices = choices.saturating_add(ways);
        }
        choices
    }

    /// The weight of each one of this many choices.
    fn share(&mut self, choices: u128, table: &mut WeightTable) -> Weight {
        let reciprocal = || table.intern(Rational::ONE / Rational::from(choices));
        *self.shares.entry(choices).or_insert_with(reciprocal)
    }

    /// Appends the joint changes of the commands that fire. Each choice has the weight `share`.
    fn fire_together(
        &mut self,
        synchronisation: &Synchronisation,
        share: Weight,
        state: &[u64],
        table: &mut WeightTable,
        changes: &mut Changes,
    ) -> Result<(), Error> {
        let layout = &self.program.layout;
        let Buffers { factors, so_far, product } = &mut self.buffers;

        // The product starts from the one change that the groups with a single outcome make.
        so_far.clear();
        so_far.weights.push(share);
        so_far.blocks.resize(state.len(), 0);

        let mut used = 0;
        let mut blocks = state.len() as f64;
        for group in &synchronisation.groups {
            if used == factors.len() {
                factors.push(Changes::default());
            }
            let factor = &mut factors[used];
            factor.clear();
            self.groups[group.0]
                .fire(state, layout, &mut self.distributions, table, factor)
                .map_err(|fault| layout.error(fault, state))?;

            if factor.weights == [Weight::ONE] {
                flip(&mut so_far.blocks, &factor.blocks);
            } else {
                blocks *= factor.weights.len() as f64;
                used += 1;
            }
        }
        self.budget.reserve(blocks * BYTES_PER_BLOCK, "the successors of one state")?;

        // The first group's outcome varies slowest, which decides how new states are numbered.
        let Some((first, others)) = factors[..used].split_first() else {
            changes.weights.push(share);
            changes.blocks.extend_from_slice(&so_far.blocks);
            return Ok(());
        };
        for factor in others.iter().rev() {
            product.clear();
            product.append_product(factor, so_far, state.len(), table);
            std::mem::swap(so_far, product);
        }
        changes.append_product(first, so_far, state.len(), table);
        Ok(())
    }
}

impl<'a> Group<'a> {
    /// Appends the branches of the picked command, or else of each enabled one.
    #[inline]
    fn fire(
        &mut self,
        state: &[u64],
        layout: &Layout,
        distributions: &mut Distributions<'a>,
        table: &mut WeightTable,
        changes: &mut Changes,
    ) -> Result<(), Fault> {
        let commands = match self.picked {
            Some(position) => &self.enabled[position..=position],
            None => &self.enabled[..],
        };
        for &command in commands {
            self.effects[command].fire(state, layout, distributions, table, changes)?;
        }
        Ok(())
    }
}
