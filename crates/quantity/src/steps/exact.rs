//! A number of steps in whole numbers. Each step multiplies the denominator of all values by the
//! common denominator of the probabilities, unless that cancels in all of them. No fraction is
//! reduced further until the end.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use hyperpctl_limits::{Limit, Phase};
use hyperpctl_model::{Chain, CycleDetector, Search, State};
use hyperpctl_number::Rational;
use hyperpctl_product::Class;
use rayon::prelude::*;

use super::segment::Segment;
use super::squaring::apply_power;
use crate::linear::exact::integers::{common_denominator, numerator_over};
use crate::work::Work;

/// The length of the longest fraction that is computed: about 1.2 million digits.
const MAX_BITS: f64 = (1 << 22) as f64;
/// The least work, in states, that is handed to another thread.
const TASK: usize = 256;
const COST_OF_LONG_PRODUCT: f64 = 2000.0;

/// The states that the roots reach within the window, in breadth-first order.
struct Cone {
    search: Search,
    /// Entry j is the number of states within j steps of a root.
    sizes: Vec<usize>,
}

/// The values of the first states of the cone, over one denominator.
#[derive(Clone, PartialEq)]
struct OverCommonDenominator {
    denominator: UBig,
    numerators: Vec<UBig>,
}

/// Values that are taken through some segments, on a chain. None of them is negative.
pub(crate) struct Schedule {
    /// The value of each state at the last step.
    pub(crate) start: Vec<Rational>,
    pub(crate) segments: Vec<Segment>,
    /// What each open state gains in each step, if anything.
    pub(crate) gains: Option<Vec<Rational>>,
}

struct Recurrence<'a> {
    chain: &'a Chain,
    cone: Cone,
    /// The probabilities by their weight, over one denominator; 0 for those that are not used.
    probabilities: OverCommonDenominator,
    /// The gains by their state. Their denominator divides that of the values.
    gains: OverCommonDenominator,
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
        for segment in &self.segments {
            time -= segment.steps;
            values = recurrence.advance(values, segment, time, work)?;
        }

        let mut fractions = Vec::with_capacity(roots.len());
        for numerator in recurrence.cone.pick(&values, roots) {
            work.budget.check()?;
            fractions.push(Rational::from_parts(numerator.into(), values.denominator.clone()));
        }
        Ok(fractions)
    }

    /// For a schedule of one segment, `visit`s the values that the `roots` would have if the segment had
    /// each of these ascending `lengths`: their numerators, and the denominator of those.
    pub(crate) fn values_on_the_way(
        &self,
        chain: &Chain,
        roots: &[State],
        lengths: &[u64],
        work: &Work,
        mut visit: impl FnMut(Vec<UBig>, &UBig),
    ) -> Result<(), Limit> {
        let [segment] = &self.segments[..] else { unreachable!("the schedule has one segment") };
        let (recurrence, mut values) = self.begin(chain, roots, work);
        let mut is_constant = false;
        let mut step = 0;
        for &length in lengths {
            while step < length && !is_constant {
                work.budget.check()?;
                step += 1;
                let next = recurrence.step(&values, &segment.classes, segment.steps - step);
                is_constant = next == values;
                values = next;
            }
            visit(recurrence.cone.pick(&values, roots), &values.denominator);
        }
        Ok(())
    }

    fn steps(&self) -> u64 {
        self.segments.iter().map(|segment| segment.steps).sum()
    }

    /// The recurrence on what the `roots` reach, and the values at the last step.
    fn begin<'a>(
        &self,
        chain: &'a Chain,
        roots: &[State],
        work: &Work,
    ) -> (Recurrence<'a>, OverCommonDenominator) {
        work.budget.enter(Phase::SolvingExactly);
        let cone = Cone::new(chain, roots, self.steps());
        let gains = OverCommonDenominator::of(self.gains.iter().flatten(), UBig::ONE);
        let values = OverCommonDenominator::of(
            cone.states().iter().map(|&state| &self.start[state as usize]),
            gains.denominator.clone(),
        );
        let probabilities = whole_probabilities(chain, cone.within(self.steps().saturating_sub(1)));
        (Recurrence { chain, cone, probabilities, gains }, values)
    }
}

impl Cone {
    fn new(chain: &Chain, roots: &[State], depth: u64) -> Self {
        let mut search = Search::new(chain.states(), roots.iter().copied());
        let mut sizes = vec![search.found().len()];
        while let Some(state) = search.next_state()
            && search.depth() < depth
        {
            search.extend(chain.successors(state).iter().copied());
            sizes.truncate(search.depth() as usize + 1);
            sizes.push(search.found().len());
        }
        Self { search, sizes }
    }

    fn states(&self) -> &[State] {
        self.search.found()
    }

    /// Of some `values`, the numerators of the `roots`.
    fn pick(&self, values: &OverCommonDenominator, roots: &[State]) -> Vec<UBig> {
        roots.iter().map(|&root| values.numerators[self.search.index(root)].clone()).collect()
    }

    /// The states within so many steps of a root.
    fn within(&self, steps: u64) -> &[State] {
        let size = usize::try_from(steps).ok().and_then(|steps| self.sizes.get(steps));
        match size {
            Some(&size) => &self.states()[..size],
            None => self.states(),
        }
    }
}

/// The probabilities of the transitions from `states`, by their weight.
fn whole_probabilities(chain: &Chain, states: &[State]) -> OverCommonDenominator {
    let zero = Rational::ZERO;
    let mut used = vec![&zero; chain.probabilities().len()];
    for (_, weight) in states.iter().flat_map(|&state| chain.row(state)) {
        used[weight.index()] = chain.exact(weight);
    }
    OverCommonDenominator::of(used.into_iter(), UBig::ONE)
}

impl OverCommonDenominator {
    /// The `values` over `factor` times their least common denominator.
    fn of<'a>(values: impl Iterator<Item = &'a Rational> + Clone, factor: UBig) -> Self {
        let denominator = common_denominator(values.clone()) * factor;
        let numerators =
            values.map(|value| numerator_over(value, &denominator).unsigned_abs()).collect();
        Self { numerators, denominator }
    }

    /// By how much each numerator exceeds the `earlier` one, if the denominator is the same.
    fn changes_since(&self, earlier: &Self) -> Option<Vec<IBig>> {
        let change = |(new, old): (&UBig, &UBig)| IBig::from(new.clone()) - old;
        (self.denominator == earlier.denominator)
            .then(|| self.numerators.iter().zip(&earlier.numerators).map(change).collect())
    }
}

impl Recurrence<'_> {
    /// Goes back through a segment that begins at step `start` of a path.
    fn advance(
        &self,
        mut values: OverCommonDenominator,
        segment: &Segment,
        start: u64,
        work: &Work,
    ) -> Result<OverCommonDenominator, Limit> {
        // Within so many steps, a period shows that is no longer than there are states. And with more
        // steps than states, the cone has all that the roots reach.
        let states = self.cone.states().len() as u64;
        let patience = 4 * states + work.settings.thresholds.near_steps;
        let mut remaining = segment.steps;
        if remaining > patience {
            remaining = self.skip_periods(&mut values, segment, patience, work)?;
        }
        if remaining > patience {
            let bits_per_step = self.probabilities.denominator.bit_len() - 1;
            if remaining as f64 * bits_per_step as f64 > MAX_BITS {
                return Err(Limit::Precision(format!(
                    "the exact value after {} steps passes the length limit of about 1,200,000 digits",
                    segment.steps
                )));
            }
            // Stepping is quadratic in the steps, since the numbers grow. Squaring takes a few long
            // products for each triple of states, each as dear as some thousands of steps.
            if COST_OF_LONG_PRODUCT * (states as f64).powi(2) < remaining as f64 {
                return self.by_squaring(values, &segment.classes, remaining, work);
            }
        }

        for time in (start..start + remaining).rev() {
            work.budget.check()?;
            let next = self.step(&values, &segment.classes, time);
            if next == values {
                break;
            }
            values = next;
        }
        Ok(values)
    }

    /// Takes up to `patience` steps of a `segment`, and skips whole periods if the changes that the
    /// steps make come again. Gives the number of steps that are left.
    ///
    /// A step is affine, so each change follows from the one before. Once they repeat, every period
    /// adds the same to the values: nothing to a probability, and a round's gains to a sum.
    fn skip_periods(
        &self,
        values: &mut OverCommonDenominator,
        segment: &Segment,
        patience: u64,
        work: &Work,
    ) -> Result<u64, Limit> {
        let step = |values: &OverCommonDenominator| {
            work.budget.check().map(|()| self.step(values, &segment.classes, u64::MAX))
        };
        let mut detector = CycleDetector::default();
        let mut remaining = segment.steps;
        let mut growths = 0;
        // If the changes ever repeat, the values satisfy a recurrence in whole numbers, whose order
        // is at most 1 more than the states. So their denominator grows no more often than that.
        while segment.steps - remaining < patience && growths <= self.cone.states().len() + 1 {
            let next = step(values)?;
            let changes = next.changes_since(values);
            *values = next;
            remaining -= 1;

            let Some(changes) = changes else {
                growths += 1;
                detector = CycleDetector::default();
                continue;
            };
            if let Some(period) = detector.period(&changes) {
                let mut later = values.clone();
                for _ in 0..period {
                    later = step(&later)?;
                }
                for (numerator, later) in values.numerators.iter_mut().zip(later.numerators) {
                    *numerator += (later - &*numerator) * (remaining / period);
                }
                return Ok(remaining % period);
            }
        }
        Ok(remaining)
    }

    /// Takes `steps` steps by squaring the matrix of one. For that the vector gets a last entry,
    /// which is the numerator of a gain whose own numerator is 1.
    fn by_squaring(
        &self,
        values: OverCommonDenominator,
        classes: &[Class],
        steps: u64,
        work: &Work,
    ) -> Result<OverCommonDenominator, Limit> {
        let last = self.cone.states().len();
        let growth = &self.probabilities.denominator;
        let mut matrix = vec![vec![UBig::ZERO; last + 1]; last + 1];
        matrix[last][last] = growth.clone();
        for (row, &state) in matrix.iter_mut().zip(self.cone.states()) {
            match classes[state as usize] {
                Class::Zero => {}
                Class::One => row[last] = growth * &self.gains.denominator,
                Class::Open => {
                    row[last] = self.gain(state, growth);
                    for (successor, weight) in self.chain.row(state) {
                        let column = self.cone.search.index(successor);
                        row[column] = self.probabilities.numerators[weight.index()].clone();
                    }
                }
            }
        }
        let vector =
            [values.numerators, vec![values.denominator / &self.gains.denominator]].concat();
        let mut numerators = apply_power(matrix, steps, vector, work.budget)?;
        let unit = numerators.pop().expect("the vector has its last entry");
        Ok(OverCommonDenominator { numerators, denominator: unit * &self.gains.denominator })
    }

    /// The numerator of the gain of `state`, times `unit`.
    fn gain(&self, state: State, unit: &UBig) -> UBig {
        self.gains.numerators.get(state as usize).map_or(UBig::ZERO, |gain| gain * unit)
    }

    /// The values at step `time` of a path, in the states that it can be in, from the `later` ones.
    fn step(
        &self,
        later: &OverCommonDenominator,
        classes: &[Class],
        time: u64,
    ) -> OverCommonDenominator {
        let growth = &self.probabilities.denominator;
        let denominator = &later.denominator * growth;
        let unit = &denominator / &self.gains.denominator;
        let numerator = |&state: &State| match classes[state as usize] {
            Class::Zero => UBig::ZERO,
            Class::One => denominator.clone(),
            Class::Open => {
                let mut sum = self.gain(state, &unit);
                for (successor, weight) in self.chain.row(state) {
                    let index = self.cone.search.index(successor);
                    sum +=
                        &self.probabilities.numerators[weight.index()] * &later.numerators[index];
                }
                sum
            }
        };
        let mut numerators: Vec<UBig> =
            self.cone.within(time).par_iter().with_min_len(TASK).map(numerator).collect();
        if !numerators.iter().all(|numerator| numerator.is_multiple_of(growth)) {
            return OverCommonDenominator { numerators, denominator };
        }
        for numerator in &mut numerators {
            *numerator /= growth;
        }
        OverCommonDenominator { numerators, denominator: later.denominator.clone() }
    }
}
