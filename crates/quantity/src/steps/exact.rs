//! A number of steps in whole numbers. Each step multiplies the denominator of all values by the
//! common denominator of the probabilities, so no fraction is reduced until the end.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;
use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State};
use hyperpctl_number::Rational;
use hyperpctl_product::Class;
use rayon::prelude::*;

use super::phase::Phase;
use super::squaring::apply_power;
use crate::linear::exact::integers::{common_denominator, numerator_over};
use crate::work::Work;

/// The length of the longest fraction that is computed: about 1.2 million digits.
const MAX_BITS: f64 = (1 << 22) as f64;
/// The least work, in states, that is handed to another thread.
const TASK: usize = 256;
const COST_OF_LONG_PRODUCT: f64 = 2000.0;
const OUTSIDE: u32 = u32::MAX;

/// The states that the roots reach within the window, in breadth-first order.
struct Cone {
    states: Vec<State>,
    /// The place in `states` of each state of the chain.
    places: Vec<u32>,
    /// Entry j is the number of states within j steps of a root.
    sizes: Vec<usize>,
}

/// The values of the first states of the cone, over one denominator.
#[derive(Clone)]
struct Fractions {
    numerators: Vec<UBig>,
    denominator: UBig,
}

/// Values that are taken through some phases, on a chain. None of them is negative.
pub(crate) struct Schedule {
    /// The value of each state at the last step.
    pub(crate) start: Vec<Rational>,
    pub(crate) phases: Vec<Phase>,
    /// What each open state gains in each step, if anything.
    pub(crate) gains: Option<Vec<Rational>>,
}

struct Recurrence<'a> {
    chain: &'a Chain,
    cone: Cone,
    /// The probabilities by their weight, over one denominator; 0 for those that are not used.
    probabilities: Fractions,
    /// The gains by their state. Their denominator divides that of the values.
    gains: Fractions,
}

impl Schedule {
    /// The values at step 0 of each of the `roots`.
    pub(crate) fn values(
        &self,
        chain: &Chain,
        roots: &[State],
        work: &Work,
    ) -> Result<Vec<Rational>, Limit> {
        let mut time = self.steps();
        let (recurrence, mut values) = self.begin(chain, roots, work);
        for phase in &self.phases {
            time -= phase.steps;
            values = recurrence.advance(values, phase, time, work)?;
        }

        let mut fractions = Vec::with_capacity(roots.len());
        for numerator in values.numerators.into_iter().take(roots.len()) {
            work.budget.check()?;
            fractions.push(Rational::from_parts(numerator.into(), values.denominator.clone()));
        }
        Ok(fractions)
    }

    /// For a schedule of one phase, `visit`s the values that the `roots` would have if the phase had
    /// each of these ascending `lengths`: their numerators, and the denominator of those.
    pub(crate) fn values_on_the_way(
        &self,
        chain: &Chain,
        roots: &[State],
        lengths: &[u64],
        work: &Work,
        mut visit: impl FnMut(&[UBig], &UBig),
    ) -> Result<(), Limit> {
        let [phase] = &self.phases[..] else { unreachable!("the schedule has one phase") };
        let (recurrence, mut values) = self.begin(chain, roots, work);
        let mut is_constant = false;
        let mut step = 0;
        for &length in lengths {
            while step < length && !is_constant {
                work.budget.check()?;
                step += 1;
                let next = recurrence.step(&values, &phase.classes, phase.steps - step);
                is_constant = next.repeat(&values, &recurrence.probabilities.denominator);
                values = next;
            }
            visit(&values.numerators[..roots.len()], &values.denominator);
        }
        Ok(())
    }

    fn steps(&self) -> u64 {
        self.phases.iter().map(|phase| phase.steps).sum()
    }

    /// The recurrence on what the `roots` reach, and the values at the last step.
    fn begin<'a>(
        &self,
        chain: &'a Chain,
        roots: &[State],
        work: &Work,
    ) -> (Recurrence<'a>, Fractions) {
        work.budget.enter(hyperpctl_limits::Phase::SolvingExactly);
        let cone = Cone::new(chain, roots, self.steps());
        let gains = Fractions::of(self.gains.iter().flatten(), UBig::ONE);
        let values = Fractions::of(
            cone.states.iter().map(|&state| &self.start[state as usize]),
            gains.denominator.clone(),
        );
        let probabilities = whole_probabilities(chain, cone.within(self.steps().saturating_sub(1)));
        (Recurrence { chain, cone, probabilities, gains }, values)
    }
}

impl Cone {
    fn new(chain: &Chain, roots: &[State], depth: u64) -> Self {
        let mut cone = Self {
            states: roots.to_vec(),
            places: vec![OUTSIDE; chain.states()],
            sizes: vec![roots.len()],
        };
        for (&root, place) in roots.iter().zip(0..) {
            cone.places[root as usize] = place;
        }
        let mut level = 0..roots.len();
        while !level.is_empty() && cone.sizes.len() as u64 <= depth {
            for place in level.clone() {
                for &successor in chain.successors(cone.states[place]) {
                    if cone.places[successor as usize] == OUTSIDE {
                        cone.places[successor as usize] = cone.states.len() as u32;
                        cone.states.push(successor);
                    }
                }
            }
            level = level.end..cone.states.len();
            cone.sizes.push(cone.states.len());
        }
        cone
    }

    /// Whether no transition leaves it.
    fn is_closed(&self) -> bool {
        matches!(self.sizes[..], [.., before, last] if before == last)
    }

    /// The states within so many steps of a root.
    fn within(&self, steps: u64) -> &[State] {
        let size = usize::try_from(steps).ok().and_then(|steps| self.sizes.get(steps));
        match size {
            Some(&size) => &self.states[..size],
            None => &self.states,
        }
    }
}

/// The probabilities of the transitions from `states`, by their weight.
fn whole_probabilities(chain: &Chain, states: &[State]) -> Fractions {
    let zero = Rational::ZERO;
    let mut used = vec![&zero; chain.probabilities().len()];
    for (_, weight) in states.iter().flat_map(|&state| chain.row(state)) {
        used[weight.index()] = chain.exact(weight);
    }
    Fractions::of(used.into_iter(), UBig::ONE)
}

impl Fractions {
    /// The `values` over `factor` times their least common denominator.
    fn of<'a>(values: impl Iterator<Item = &'a Rational> + Clone, factor: UBig) -> Self {
        let denominator = common_denominator(values.clone()) * factor;
        let numerators =
            values.map(|value| numerator_over(value, &denominator).unsigned_abs()).collect();
        Self { numerators, denominator }
    }

    /// Whether these are the `earlier` values of the same states, over a `factor` times their denominator.
    fn repeat(&self, earlier: &Self, factor: &UBig) -> bool {
        self.numerators.len() == earlier.numerators.len()
            && self
                .numerators
                .iter()
                .zip(&earlier.numerators)
                .all(|(new, old)| *new == old * factor)
    }
}

/// The values after some step, kept to see whether they come again.
struct Checkpoint {
    values: Fractions,
    step: u64,
    /// By how much the denominator has grown since.
    factor: UBig,
}

impl Recurrence<'_> {
    /// Goes back through a phase that begins at step `start` of a path. Once values come again, so
    /// do all that followed them, and whole rounds are skipped.
    fn advance(
        &self,
        mut values: Fractions,
        phase: &Phase,
        start: u64,
        work: &Work,
    ) -> Result<Fractions, Limit> {
        let near_steps = work.settings.thresholds.near_steps;
        let growth = &self.probabilities.denominator;
        // Values that become constant do so within as many steps as there are states.
        let patience = self.cone.states.len() as u64 + near_steps;
        let mut checkpoint: Option<Checkpoint> = None;
        let mut remaining = phase.steps;
        let mut step = 0u64;
        while remaining > 0 {
            work.budget.check()?;
            if step == patience {
                if remaining as f64 * (growth.bit_len() - 1) as f64 > MAX_BITS {
                    return Err(Limit::Precision(format!(
                        "the exact value after {} steps passes the length limit of about 1,200,000 digits",
                        phase.steps
                    )));
                }
                if self.is_squaring_quicker(remaining) {
                    return self.by_squaring(values, &phase.classes, remaining, work);
                }
            }
            remaining -= 1;
            step += 1;
            let next = self.step(&values, &phase.classes, start + remaining);
            let is_constant = next.repeat(&values, growth);
            values = next;

            if let Some(earlier) = &mut checkpoint {
                earlier.factor *= growth;
            }
            if is_constant {
                remaining = 0;
            } else if let Some(earlier) =
                checkpoint.take_if(|earlier| values.repeat(&earlier.values, &earlier.factor))
            {
                remaining %= step - earlier.step;
            } else if step >= patience {
                checkpoint = None;
            } else if step.is_power_of_two() && remaining > near_steps {
                checkpoint = Some(Checkpoint { values: values.clone(), step, factor: UBig::ONE });
            }
        }
        Ok(values)
    }

    /// Stepping is quadratic in the steps, since the numbers grow. Squaring takes a few long products
    /// for each triple of states, each as dear as some thousands of steps.
    fn is_squaring_quicker(&self, steps: u64) -> bool {
        let states = self.cone.states.len() as f64;
        self.cone.is_closed() && COST_OF_LONG_PRODUCT * states.powi(2) < steps as f64
    }

    /// Takes `steps` steps by squaring the matrix of one. For that the vector gets a last entry,
    /// which is the numerator of a gain whose own numerator is 1.
    fn by_squaring(
        &self,
        values: Fractions,
        classes: &[Class],
        steps: u64,
        work: &Work,
    ) -> Result<Fractions, Limit> {
        let last = self.cone.states.len();
        let growth = &self.probabilities.denominator;
        let mut matrix = vec![vec![UBig::ZERO; last + 1]; last + 1];
        matrix[last][last] = growth.clone();
        for (row, &state) in matrix.iter_mut().zip(&self.cone.states) {
            match classes[state as usize] {
                Class::Zero => {}
                Class::One => row[last] = growth * &self.gains.denominator,
                Class::Open => {
                    row[last] = self.gain(state, growth);
                    for (successor, weight) in self.chain.row(state) {
                        let place = self.cone.places[successor as usize] as usize;
                        row[place] = self.probabilities.numerators[weight.index()].clone();
                    }
                }
            }
        }
        let vector =
            [values.numerators, vec![values.denominator / &self.gains.denominator]].concat();
        let mut numerators = apply_power(matrix, steps, vector, work.budget)?;
        let unit = numerators.pop().expect("the vector has its last entry");
        Ok(Fractions { numerators, denominator: unit * &self.gains.denominator })
    }

    /// The numerator of the gain of `state`, times `unit`.
    fn gain(&self, state: State, unit: &UBig) -> UBig {
        self.gains.numerators.get(state as usize).map_or(UBig::ZERO, |gain| gain * unit)
    }

    /// The values at step `time` of a path, in the states that it can be in, from the `later` ones.
    fn step(&self, later: &Fractions, classes: &[Class], time: u64) -> Fractions {
        let denominator = &later.denominator * &self.probabilities.denominator;
        let unit = &denominator / &self.gains.denominator;
        let numerator = |&state: &State| match classes[state as usize] {
            Class::Zero => UBig::ZERO,
            Class::One => denominator.clone(),
            Class::Open => {
                let mut sum = self.gain(state, &unit);
                for (successor, weight) in self.chain.row(state) {
                    let place = self.cone.places[successor as usize] as usize;
                    sum +=
                        &self.probabilities.numerators[weight.index()] * &later.numerators[place];
                }
                sum
            }
        };
        let numerators =
            self.cone.within(time).par_iter().with_min_len(TASK).map(numerator).collect();
        Fractions { numerators, denominator }
    }
}
