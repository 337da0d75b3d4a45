//! The linear system that a quantity without a step bound comes down to, on any space.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, State};
use hyperpctl_product::{Class, Mask};
use hyperpctl_solver_host::{Matrix, SparseRows};
use hyperpctl_text::Error;

use super::exit_errors::ExitErrors;
use super::export::export;
use super::order::SccOrder;
use super::solver_choice;
use super::sweep::Sweep;
use super::system::System;
use crate::numerics::{Approximation, Effort, MAX_ENTRY, Radius, Solved};
use crate::space::{Operator, Space};
use crate::work::Work;

/// The states whose values the graph does not tell. A run leaves them almost surely.
pub(crate) struct Unknowns {
    /// They are the open ones.
    pub(crate) classes: Vec<Class>,
    /// Empty on a matrix-free space.
    pub(crate) order: SccOrder,
}

impl Unknowns {
    pub(crate) fn new(
        space: &Space,
        is_unknown: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let class = |state| if is_unknown(state) { Class::Open } else { Class::Zero };
        let order = match space {
            Space::Built(chain) => {
                SccOrder::of(chain, |state: State| is_unknown(state as usize), budget)?
            }
            Space::MatrixFree(_) => SccOrder::default(),
        };
        Ok(Self { classes: (0..space.states()).map(class).collect(), order })
    }
}

/// The value of an unknown state is its gain, plus the mean of its successors' values. The values of
/// the other states are given. No value or gain is negative, or larger than [`MAX_ENTRY`].
pub(crate) struct Equations<'a> {
    pub(crate) space: &'a Space,
    pub(crate) unknowns: &'a Unknowns,
    /// The given values, and 0 for the unknown states.
    pub(crate) given: Vec<f64>,
    /// Bounds on their errors; absent if they are exact.
    pub(crate) given_radii: Option<Vec<f64>>,
    /// For each state the double nearest to its gain, but 0 only if that is; absent if there are no gains.
    pub(crate) gains: Option<&'a [f64]>,
    /// No value is larger. It may be infinite.
    pub(crate) ceiling: f64,
}

/// The matrix of a space, with all rows but the open ones set to zero.
struct OpenRows<'a> {
    operator: Operator,
    classes: &'a [Class],
}

impl Matrix for OpenRows<'_> {
    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.operator.apply(x, y, Mask { classes: self.classes, one: 0.0, cap: f64::INFINITY });
    }

    fn rows(&self) -> Option<&SparseRows> {
        None
    }
}

impl<'a> Equations<'a> {
    /// The values of the unknown states. What it says of the others means nothing.
    pub(crate) fn solve(self, effort: Effort, work: &mut Work) -> Result<Solved, Limit> {
        let order = &self.unknowns.order;
        match self.space {
            Space::Built(chain) => self.into_sweep(chain).run(order, effort, work),
            Space::MatrixFree(_) => self.solve_as_one_system(effort, work),
        }
    }

    /// Writes the whole system to the folder that the settings name, if it has an unknown.
    pub(crate) fn export(self, work: &mut Work) -> Result<(), Error> {
        let unknowns = self.unknowns.order.ascending();
        if let (Some(folder), Space::Built(chain)) = (&work.settings.export_systems, self.space)
            && !unknowns.is_empty()
        {
            let system = self.into_sweep(chain).subsystem(&unknowns);
            export(&system.matrix, &system.b, folder, work)?;
        }
        Ok(())
    }

    fn into_sweep(self, chain: &'a Chain) -> Sweep<'a> {
        let radii = self.given_radii.unwrap_or_else(|| vec![0.0; chain.states()]);
        Sweep::new(chain, self.given, radii, self.gains, self.ceiling)
    }

    fn solve_as_one_system(self, effort: Effort, work: &mut Work) -> Result<Solved, Limit> {
        let Self { space, unknowns: Unknowns { classes, .. }, given, given_radii, gains, ceiling } =
            self;
        if !classes.contains(&Class::Open) {
            let approximation = Approximation { centres: given, radius: Radius::Uniform(0.0) };
            return Ok(Solved { approximation: Some(approximation), is_improvable: false });
        }
        let matrix = OpenRows { operator: space.operator(), classes };
        let mut b = vec![0.0; classes.len()];
        matrix.apply(&given, &mut b);
        for ((entry, &class), gain) in b.iter_mut().zip(classes).zip(gains.unwrap_or_default()) {
            if class == Class::Open {
                *entry += gain;
            }
        }
        let exits = given_radii.map(|radii| {
            let mut exits = ExitErrors::default();
            for (&centre, radius) in given.iter().zip(radii) {
                exits.add(centre, radius);
            }
            exits
        });
        drop(given);

        // Adding a gain is one more rounding.
        let roundings = matrix.operator.roundings() + usize::from(gains.is_some());
        let system = System {
            matrix: &matrix,
            b: &b,
            classes: Some(classes),
            roundings,
            ceiling: ceiling.min(MAX_ENTRY),
        };
        let mut approximation = solver_choice::solve(&system, effort, work)?;
        if let (Some(solution), Some(exits)) = (&mut approximation, exits) {
            let radius = |state| exits.radius(solution.centres[state], solution.radius(state));
            solution.radius = Radius::Each((0..classes.len()).map(radius).collect());
        }
        Ok(Solved { is_improvable: approximation.is_some(), approximation })
    }
}
