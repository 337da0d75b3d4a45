//! Masses in floating point, with certified bounds.
//!
//! Nothing is subtracted and nothing underflows. So a count of roundings bounds the relative error,
//! however small a mass is. Only a solver's certificate brings in an absolute error, which is carried
//! along like a second mass.

use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State, Weight};
use hyperpctl_number::Enclosure;
use rustc_hash::FxHashMap;

use super::components::Component;
use super::flow::{Halt, Mass, Solver};
use super::hubs::Hubs;
use crate::linear::Transposed;
use crate::linear::gth::{Factors, WideFloats};
use crate::numerics::{Effort, WideFloat, relative_error};
use crate::work::Work;

/// A solver takes about so many operations for each transition, for each start anew.
const SOLVER_OPERATIONS: usize = 30;

/// The true number is within a radius of a centre. Both of those are off by so many `roundings`, in
/// the sense of [`crate::linear::gth`].
#[derive(Clone, Copy)]
pub(super) struct Rounded {
    centre: WideFloat,
    radius: WideFloat,
    roundings: usize,
}

pub(super) struct RoundedSolver {
    effort: Effort,
    /// The passes so far, the current one included.
    pub(super) passes: usize,
    /// Whether a system was so large that more effort could give narrower bounds.
    pub(super) is_improvable: bool,
    methods: FxHashMap<Component, ComponentMethod>,
}

/// How one system is solved.
enum ComponentMethod {
    /// By GTH elimination, whose error is relative, and whose factors serve every start.
    Factors(Factors<WideFloats>, usize),
    /// By a solver and a certificate, since elimination took more than so many operations.
    Certified(Transposed, usize),
}

impl Rounded {
    pub(super) fn relative_error(self) -> f64 {
        relative_error(self.roundings)
    }

    pub(super) fn enclosure(self) -> Enclosure {
        let error = self.relative_error();
        let rounding = Enclosure { lower: 1.0 - error, upper: 1.0 + error };
        let radius = self.radius.enclosure() * rounding;
        (self.centre.enclosure() * rounding + radius.hull(-radius)).max(Enclosure::ZERO)
    }
}

impl Mass for Rounded {
    type Solver = RoundedSolver;

    const ZERO: Self = Self { centre: WideFloat::ZERO, radius: WideFloat::ZERO, roundings: 0 };
    const ONE: Self = Self { centre: WideFloat::ONE, ..Self::ZERO };

    #[inline]
    fn is_zero(&self) -> bool {
        self.centre.is_zero() && self.radius.is_zero()
    }

    #[inline]
    fn add(&mut self, other: Self) {
        self.centre = self.centre + other.centre;
        if !other.radius.is_zero() {
            self.radius = self.radius + other.radius;
        }
        self.roundings = self.roundings.max(other.roundings) + 1;
    }

    fn times(&self, other: &Self) -> Self {
        Self {
            centre: self.centre * other.centre,
            radius: self.centre * other.radius + self.radius * (other.centre + other.radius),
            roundings: self.roundings + other.roundings + 3,
        }
    }

    #[inline]
    fn times_weight(&self, chain: &Chain, weight: Weight) -> Self {
        let probability = WideFloat::of_probability(chain, weight);
        Self {
            centre: self.centre * probability,
            radius: self.radius * probability,
            roundings: self.roundings + 2,
        }
    }

    /// If the radius is a share ρ < 1/4 of the centre c, then 1/c is off by less than 2ρ/c, with room
    /// for all roundings. A sum of probabilities has no radius, and 1 over any other number is at most 1.
    fn reciprocal(&self) -> Self {
        let centre = self.centre.reciprocal().expect("the number is positive");
        let share = self.radius * centre;
        let radius = if share.to_f64() < 0.25 {
            WideFloat::of(2.0) * share * centre
        } else {
            WideFloat::ONE
        };
        Self { centre, radius, roundings: self.roundings + 1 }
    }
}

impl RoundedSolver {
    pub(super) fn new(effort: Effort) -> Self {
        Self { effort, passes: 0, is_improvable: false, methods: FxHashMap::default() }
    }

    /// The method for the system of some `states`, given the `known` one of an earlier pass.
    ///
    /// Elimination gets a fixed number of operations, and as many as solvers have taken so far. It is
    /// tried again whenever that has become four times as much.
    fn method(
        &mut self,
        known: Option<ComponentMethod>,
        chain: &Chain,
        states: &[State],
        work: &Work,
    ) -> Result<ComponentMethod, Limit> {
        let thresholds = &work.settings.thresholds;
        if states.len() <= thresholds.dense_unknowns {
            return known.map_or_else(|| ComponentMethod::eliminated(chain, states, work), Ok);
        }

        self.is_improvable = true;
        let transitions: usize = states.iter().map(|&state| chain.successors(state).len()).sum();
        let allowed = match self.effort {
            Effort::Quick => {
                thresholds.forward_operations + SOLVER_OPERATIONS * transitions * (self.passes - 1)
            }
            Effort::Thorough => 0,
        };
        let system = match known {
            Some(ComponentMethod::Certified(system, tried)) if 4 * tried < allowed => Some(system),
            Some(method) => return Ok(method),
            None => None,
        };
        if allowed > SOLVER_OPERATIONS * states.len() {
            let hubs = Hubs::new(chain, states);
            if allowed > SOLVER_OPERATIONS * hubs.entries()
                && let Some(method) =
                    ComponentMethod::eliminated_within(chain, &hubs, allowed, work)?
            {
                return Ok(method);
            }
        }
        Ok(ComponentMethod::Certified(
            system.unwrap_or_else(|| Transposed::new(chain, states)),
            allowed,
        ))
    }
}

impl ComponentMethod {
    fn eliminated(chain: &Chain, states: &[State], work: &Work) -> Result<Self, Limit> {
        let method = Self::eliminated_within(chain, &Hubs::new(chain, states), usize::MAX, work)?;
        Ok(method.expect("with an exit, no denominator is 0"))
    }

    fn eliminated_within(
        chain: &Chain,
        hubs: &Hubs,
        operations: usize,
        work: &Work,
    ) -> Result<Option<Self>, Limit> {
        let probability = |weight| WideFloat::of_probability(chain, weight);
        let equations = hubs.equations(WideFloats, probability);
        let factors = Factors::within(WideFloats, equations, operations, |_| true, work.budget)?;
        Ok(factors.map(|factors| {
            let roundings = hubs.roundings() + factors.roundings_transposed();
            Self::Factors(factors, roundings)
        }))
    }

    /// The visits for an `inflow` without errors; `None` if no solver's answer is certified.
    fn visits(
        &self,
        inflow: Vec<WideFloat>,
        effort: Effort,
        work: &mut Work,
    ) -> Result<Option<Vec<Rounded>>, Limit> {
        match *self {
            Self::Factors(ref factors, roundings) => {
                let visits = factors.solve_transposed(inflow, work.budget)?.into_iter();
                let mass = |centre| Rounded { centre, radius: WideFloat::ZERO, roundings };
                Ok(Some(visits.map(mass).collect()))
            }
            // The inflow is scaled to a sum of 1, and the visits are scaled back.
            Self::Certified(ref system, _) => {
                let total = inflow.iter().fold(WideFloat::ZERO, |total, &mass| total + mass);
                let scale = total.reciprocal().expect("some mass has come in");
                let scaled: Vec<f64> = inflow.iter().map(|&mass| (mass * scale).to_f64()).collect();
                let Some(visits) = system.solve(&scaled, effort, work)? else {
                    return Ok(None);
                };
                let mass = |row: usize| Rounded {
                    centre: WideFloat::of(visits.centres[row]) * total,
                    radius: WideFloat::of(visits.radius(row)) * total,
                    roundings: 3,
                };
                Ok(Some((0..inflow.len()).map(mass).collect()))
            }
        }
    }

    /// The visits grow with the inflow. So the visits for its radii bound the error that those cause.
    fn visits_with_errors(
        &self,
        inflow: &[Rounded],
        effort: Effort,
        work: &mut Work,
    ) -> Result<Option<Vec<Rounded>>, Limit> {
        let mut visits = vec![Rounded::ZERO; inflow.len()];
        let centres: Vec<WideFloat> = inflow.iter().map(|mass| mass.centre).collect();
        let radii: Vec<WideFloat> = inflow.iter().map(|mass| mass.radius).collect();
        for (part, is_error) in [(centres, false), (radii, true)] {
            if part.iter().all(|mass| mass.is_zero()) {
                continue;
            }
            let Some(found) = self.visits(part, effort, work)? else {
                return Ok(None);
            };
            for (sum, mut mass) in visits.iter_mut().zip(found) {
                if is_error {
                    mass.radius =
                        mass.radius + std::mem::replace(&mut mass.centre, WideFloat::ZERO);
                    mass.roundings += 1;
                }
                sum.add(mass);
            }
        }

        let inherited = inflow.iter().map(|mass| mass.roundings).max().unwrap_or(0);
        for mass in &mut visits {
            mass.roundings += inherited;
        }
        Ok(Some(visits))
    }
}

impl Solver<Rounded> for RoundedSolver {
    fn visits(
        &mut self,
        chain: &Chain,
        states: &[State],
        component: Option<Component>,
        inflow: Vec<Rounded>,
        work: &mut Work,
    ) -> Result<Vec<Rounded>, Halt> {
        let known = component.and_then(|component| self.methods.remove(&component));
        let mut method = self.method(known, chain, states, work)?;
        let visits = loop {
            match method.visits_with_errors(&inflow, self.effort, work)? {
                Some(visits) => break visits,
                None => method = ComponentMethod::eliminated(chain, states, work)?,
            }
        };
        self.methods.extend(component.map(|component| (component, method)));
        Ok(visits)
    }

    #[inline]
    fn allow(&self, _: &Rounded, _: &Work) -> Result<(), Halt> {
        Ok(())
    }
}
