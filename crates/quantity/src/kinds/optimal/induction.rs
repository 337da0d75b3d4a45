//! The best or worst probability of an until with a step bound, by backward induction. A scheduler
//! may count the steps, so each state takes its best choice anew at each of them.

use dashu_base::BitTest;
use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Choice, ChoiceGraph};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_product::Class;
use hyperpctl_text::Error;

use super::lump::Quotient;
use super::mdp::Mdp;
use super::process::{Loops, Node, Process};
use super::reduce::Task;
use super::unbounded::Unbounded;
use crate::form::Extreme;
use crate::kinds::until::{Fate, LabelledUntil, Stage};
use crate::lazy::Lazy;
use crate::quantity::{Position, Quantity};
use crate::work::Work;

/// Fractions that would grow to more bits than this are not computed.
const MAX_BITS: f64 = 1e8;

pub(super) struct Induction {
    mdp: Mdp,
    extreme: Extreme,
    until: LabelledUntil,
    process: Lazy<Process>,
    /// The values from the first step of the window on, if that never closes.
    pub(super) tail: Option<Unbounded>,
}

/// What is known of a probability, in a form that a step back can be taken in.
pub(super) trait Knowledge: Clone + PartialEq {
    const ZERO: Self;
    const ONE: Self;

    /// What the `quantity` knows of a `state`.
    fn of(quantity: &mut Unbounded, state: usize, work: &mut Work) -> Result<Self, Error>;

    /// The `extreme` mean of the `values` over the choices of a `node`.
    fn best(process: &Process, node: Node, extreme: Extreme, values: &[Self]) -> Self;

    /// The bits that it takes, if they can grow with the steps.
    fn length(&self) -> usize {
        0
    }
}

impl Knowledge for Position {
    const ZERO: Self = Self::Least;
    const ONE: Self = Self::Greatest;

    fn of(quantity: &mut Unbounded, state: usize, work: &mut Work) -> Result<Self, Error> {
        quantity.position(state, work)
    }

    fn best(process: &Process, node: Node, extreme: Extreme, values: &[Self]) -> Self {
        let mean = |choice: Choice| {
            let positions =
                process.successors(choice).iter().map(|&target| values[target as usize]);
            positions.reduce(|own, other| if own == other { own } else { Self::Between })
        };
        let best =
            process.choices(node).filter_map(mean).reduce(|own, other| extreme.of(own, other));
        best.unwrap_or(Self::Least)
    }
}

impl Knowledge for Enclosure {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    fn of(quantity: &mut Unbounded, state: usize, work: &mut Work) -> Result<Self, Error> {
        quantity.enclosure(state, work)
    }

    fn best(process: &Process, node: Node, extreme: Extreme, values: &[Self]) -> Self {
        process.best_outcome(node, extreme, values)
    }
}

impl Knowledge for Rational {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    fn of(quantity: &mut Unbounded, state: usize, work: &mut Work) -> Result<Self, Error> {
        quantity.exact(state, work)
    }

    fn best(process: &Process, node: Node, extreme: Extreme, values: &[Self]) -> Self {
        let mean = |choice| process.exact_outcome(choice, |target| &values[target]);
        let best = process.choices(node).map(mean).reduce(|own, other| extreme.of(own, other));
        best.unwrap_or_default()
    }

    fn length(&self) -> usize {
        self.denominator().bit_len()
    }
}

/// The value that a `class` gives, unless it is open.
#[inline]
fn decided<K: Knowledge>(class: Class) -> Option<K> {
    match class {
        Class::Zero => Some(K::ZERO),
        Class::Open => None,
        Class::One => Some(K::ONE),
    }
}

/// Applies one `step` to the `values` so many `times`. Once they repeat, whole periods are skipped:
/// they are compared with those after the last power of two, as in Brent's method.
fn repeat<K: Knowledge>(
    mut values: Vec<K>,
    times: u64,
    step: impl Fn(&[K]) -> Result<Vec<K>, Limit>,
    work: &mut Work,
) -> Result<Vec<K>, Limit> {
    let mut saved = values.clone();
    let mut saved_at = 0;
    let mut done = 0;
    while done < times {
        work.budget.report(done as usize)?;
        values = step(&values)?;
        work.stats.steps += 1;
        done += 1;
        if values == saved {
            done = times - (times - done) % (done - saved_at);
            saved_at = done;
        } else if done.is_power_of_two() {
            if done >= work.settings.thresholds.near_steps {
                check_growth(&saved, &values, done - saved_at, times)?;
            }
            saved.clone_from(&values);
            saved_at = done;
        }
    }
    Ok(values)
}

/// Refuses to go on for so many `times`, if the values have grown too much from the `old` to the `new`
/// ones, in so many `steps`.
fn check_growth<K: Knowledge>(old: &[K], new: &[K], steps: u64, times: u64) -> Result<(), Limit> {
    let longest = |values: &[K]| values.iter().map(K::length).max().unwrap_or(0) as f64;
    let bits = (longest(new) - longest(old)) / steps as f64 * times as f64;
    if bits > MAX_BITS {
        return Err(Limit::Precision(format!(
            "the exact best or worst case after {times} steps would have about {bits:.0e} bits"
        )));
    }
    Ok(())
}

impl Induction {
    pub(super) fn new(mdp: Mdp, extreme: Extreme, until: LabelledUntil) -> Self {
        let new_tail = || Unbounded::new(mdp.clone(), extreme, Task::Until(until.clone()));
        let tail = until.form.window.last.is_none().then(new_tail);
        Self { mdp, extreme, until, process: Lazy::default(), tail }
    }

    fn process(&mut self, budget: &Budget) -> Result<&Process, Limit> {
        let stage = self.until.form.first_stage();
        let goes_on = |state| self.until.labels[state as usize].fate(stage) == Fate::Undecided;
        Ok(self.process.force(|| self.mdp.process(goes_on, budget))?)
    }

    /// The values at the first step: those of the blocks of a `quotient`, or else those of the states.
    pub(super) fn values<K: Knowledge>(
        &mut self,
        quotient: Option<&Quotient>,
        work: &mut Work,
    ) -> Result<Vec<K>, Error> {
        let states: Vec<Node> = match quotient {
            Some(quotient) => quotient.members.clone(),
            None => self.process(work.budget)?.nodes().collect(),
        };
        let classes_at = |stage| {
            let classes = self.until.classes_at(stage);
            states.iter().map(|&state| classes[state as usize]).collect::<Vec<Class>>()
        };
        let mut values: Vec<K> = match &mut self.tail {
            Some(tail) => {
                let value = |&state: &Node| K::of(tail, state as usize, work);
                states.iter().map(value).collect::<Result<_, _>>()?
            }
            None => classes_at(Stage::LastStep).into_iter().filter_map(decided).collect(),
        };

        let process = match quotient {
            Some(quotient) => &quotient.process,
            None => self.process.get().expect("the states are its nodes"),
        };
        let window = self.until.form.window;
        let in_window = window.last.map_or(0, |last| last - window.first);
        let budget = work.budget;
        budget.enter(Phase::Stepping);
        for (stage, times) in [(Stage::InWindow, in_window), (Stage::BeforeWindow, window.first)] {
            let classes = classes_at(stage);
            let step = |values: &[K]| {
                let mut next = Vec::with_capacity(values.len());
                for (node, &class) in (0..).zip(&classes) {
                    budget.tick_unreported(node as usize + 1)?;
                    let best = || K::best(process, node, self.extreme, values);
                    next.push(decided(class).unwrap_or_else(best));
                }
                Ok(next)
            };
            values = repeat(values, times, step, work)?;
        }
        Ok(values)
    }

    pub(super) fn quotient(&mut self, work: &mut Work) -> Result<Quotient, Limit> {
        let labels = self.until.labels.clone();
        let label = |state: Node| labels[state as usize];
        // The tail needs the choices of the states that a path passes within the window, and before
        // a window it passes all of those. So states that share a block have the same tail.
        Quotient::new(self.process(work.budget)?, label, Loops::Keep, work)
    }
}
