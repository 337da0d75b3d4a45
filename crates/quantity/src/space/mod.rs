//! The states that a quantity is about: a chain, a product of chains, or either with a monitor.
//!
//! `bscc` and `period` find the structure of its graph. `absorbing` and `lumped` make a chain
//! smaller before exact work.

mod absorbing;
mod bscc;
mod built_product;
mod lumped;
mod monitor;
mod numbering;
mod operator;
mod period;

use std::collections::BTreeSet;
use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, State};
use hyperpctl_number::Enclosure;
use hyperpctl_product::Kronecker;

pub(crate) use self::absorbing::{SelfLoops, absorbing};
pub(crate) use self::bscc::Bsccs;
pub use self::built_product::{BYTES_PER_TRANSITION, BuiltProduct};
pub(crate) use self::lumped::Lumped;
pub(crate) use self::monitor::{Memory, Monitor, Pair, Transition};
pub use self::numbering::Numbering;
pub(crate) use self::operator::Operator;
pub use self::period::CyclicClasses;
pub(crate) use self::period::visit_bsccs;

/// A Markov chain, whose states are numbered from 0. Clones share it.
#[derive(Clone)]
pub enum Space {
    /// One whose transitions are stored: a model, or a product that was built.
    Built(Arc<Chain>),
    /// One whose transitions are never stored.
    MatrixFree(MatrixFree),
}

/// The lock-step product of some factors, whose states are all tuples in the order of [`Numbering`].
/// If a monitor reads its runs, the states are all pairs of a memory and a tuple.
#[derive(Clone)]
pub struct MatrixFree {
    factors: Vec<Arc<Chain>>,
    monitor: Option<Arc<Monitor>>,
}

/// Where a built part of a space starts.
#[derive(Clone, Copy)]
pub(crate) enum Roots<'a> {
    One(usize),
    /// These states, and perhaps others.
    Several(&'a [usize]),
    All,
}

/// A built part of a space.
pub(crate) struct Part {
    pub(crate) chain: Arc<Chain>,
    /// For each state of the chain, the state of the space that it stands for.
    pub(crate) origins: Vec<usize>,
    /// The number of its first states that are there with all of their future that matters.
    pub(crate) complete: usize,
}

impl Space {
    /// The product of these factors, without its matrix.
    pub fn product(factors: Vec<Arc<Chain>>) -> Self {
        Self::MatrixFree(MatrixFree { factors, monitor: None })
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        match self.monitor() {
            Some(monitor) => monitor.pairs(),
            None => self.numbering().count(),
        }
    }

    /// Whether both are the very same chain, or products of the very same chains.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Built(own), Self::Built(other)) => Arc::ptr_eq(own, other),
            (Self::MatrixFree(own), Self::MatrixFree(other)) => {
                own.factors.iter().map(Arc::as_ptr).eq(other.factors.iter().map(Arc::as_ptr))
                    && own.monitor.as_ref().map(Arc::as_ptr)
                        == other.monitor.as_ref().map(Arc::as_ptr)
            }
            _ => false,
        }
    }

    /// The chains that it is the product of; a built chain is its own only factor.
    pub(crate) fn factors(&self) -> Vec<&Chain> {
        match self {
            Self::Built(chain) => vec![chain],
            Self::MatrixFree(product) => product.factors.iter().map(Arc::as_ref).collect(),
        }
    }

    pub(crate) fn monitor(&self) -> Option<&Arc<Monitor>> {
        match self {
            Self::Built(_) => None,
            Self::MatrixFree(product) => product.monitor.as_ref(),
        }
    }

    /// The numbering of the tuples of its factors.
    pub(crate) fn numbering(&self) -> Numbering {
        Numbering::new(self.factors().iter().map(|factor| factor.states()))
    }

    /// The transition matrix.
    pub(crate) fn operator(&self) -> Operator {
        Operator::new(Kronecker::new(&self.factors()), self.monitor().cloned())
    }

    /// The matrix in which every transition has the weight 1.
    pub(crate) fn support(&self) -> Operator {
        Operator::new(Kronecker::support(&self.factors()), self.monitor().cloned())
    }

    /// The transitions from `state`, with bounds on their probabilities.
    pub(crate) fn row(&self, state: usize) -> Vec<(usize, Enclosure)> {
        let (offset, tuple) = match self.monitor() {
            None => (0, state),
            Some(monitor) => match monitor.read(monitor.pair(state)) {
                Transition::To(memory) => {
                    (monitor.number(Pair { memory, state: 0 }), monitor.pair(state).state)
                }
                Transition::Accept | Transition::Reject | Transition::Undefined => {
                    return vec![(state, Enclosure::ONE)];
                }
            },
        };
        let numbering = self.numbering();
        let mut row = vec![(offset, Enclosure::ONE)];
        for (run, factor) in self.factors().into_iter().enumerate() {
            let mut extended = Vec::new();
            for &(start, so_far) in &row {
                for (target, weight) in factor.row(numbering.component(tuple, run)) {
                    let rounded = factor.rounded(weight);
                    let probability =
                        Enclosure { lower: rounded.next_down().max(0.0), upper: rounded.next_up() };
                    extended.push((
                        start + target as usize * numbering.stride(run),
                        so_far * probability,
                    ));
                }
            }
            row = extended;
        }
        row
    }

    /// The space in which a `monitor` reads the runs of this one, which has none. State i of this
    /// space, about to be read with the first memory, is state i there too.
    pub(crate) fn monitored(
        &self,
        monitor: Arc<Monitor>,
        budget: &Budget,
    ) -> Result<MonitoredSpace, Limit> {
        match self {
            Self::Built(chain) => {
                let roots = (0..chain.states()).map(|state| Pair { memory: 0, state }).collect();
                let (chain, pairs) = monitor.compose(chain, |state| state, roots, budget)?;
                Ok(MonitoredSpace {
                    space: Self::Built(Arc::new(chain)),
                    monitor,
                    pairs: Some(Arc::new(pairs)),
                })
            }
            Self::MatrixFree(MatrixFree { factors, .. }) => {
                let pairs = monitor.transitions.len() as f64 * monitor.letters.len() as f64;
                budget.reserve(
                    pairs * MONITORED_BYTES,
                    format_args!("a product with an automaton, of {pairs:.3e} states,"),
                )?;
                let space = Self::MatrixFree(MatrixFree {
                    factors: factors.clone(),
                    monitor: Some(monitor.clone()),
                });
                Ok(MonitoredSpace { space, monitor, pairs: None })
            }
        }
    }

    /// Builds what the `roots` reach within `horizon` steps, if there is one.
    pub(crate) fn part(
        &self,
        roots: Roots,
        horizon: Option<u64>,
        budget: &Budget,
    ) -> Result<Part, Limit> {
        let Some(monitor) = self.monitor() else {
            return self.part_of_product(roots, horizon, budget);
        };
        let (tuples, roots) = match roots {
            Roots::One(root) => {
                let Pair { memory, state } = monitor.pair(root);
                (
                    self.part_of_product(Roots::One(state), None, budget)?,
                    vec![Pair { memory, state: 0 }],
                )
            }
            // Then the tuples keep their numbers, and so do the pairs.
            Roots::Several(_) | Roots::All => (
                self.part_of_product(Roots::All, None, budget)?,
                (0..monitor.pairs()).map(|pair| monitor.pair(pair)).collect(),
            ),
        };
        let (chain, pairs) =
            monitor.compose(&tuples.chain, |state| tuples.origins[state], roots, budget)?;
        let origin =
            |pair: &Pair| monitor.number(Pair { state: tuples.origins[pair.state], ..*pair });
        Ok(Part {
            chain: Arc::new(chain),
            origins: pairs.iter().map(origin).collect(),
            complete: pairs.len(),
        })
    }

    fn part_of_product(
        &self,
        roots: Roots,
        horizon: Option<u64>,
        budget: &Budget,
    ) -> Result<Part, Limit> {
        let factors = self.factors();
        let numbering = self.numbering();
        let roots_of_run = |run: usize| match roots {
            Roots::One(tuple) => vec![numbering.component(tuple, run)],
            Roots::Several(tuples) => {
                let components = tuples.iter().map(|&tuple| numbering.component(tuple, run));
                components.collect::<BTreeSet<_>>().into_iter().collect()
            }
            Roots::All => (0..factors[run].states() as State).collect(),
        };
        let roots: Vec<Vec<State>> = (0..factors.len()).map(roots_of_run).collect();
        let max_transitions = budget.free_bytes() / BYTES_PER_TRANSITION;
        let Some(product) =
            BuiltProduct::explore(&factors, &roots, horizon, max_transitions, budget)?
        else {
            let states = self.states();
            return Err(budget.shortage(format!(
                "exact work on a product of {states} states would pass the memory limit"
            )));
        };
        let origins = (0..product.chain().states())
            .map(|state| numbering.number(product.tuple(state)))
            .collect();
        Ok(Part { chain: product.chain().clone(), origins, complete: product.complete_states() })
    }
}

/// What a matrix-free product with a monitor takes for each pair, with a solver's vectors.
const MONITORED_BYTES: f64 = 92.0;

/// A space whose runs a monitor reads, with the pair that each of its states is.
#[derive(Clone)]
pub(crate) struct MonitoredSpace {
    pub(crate) space: Space,
    pub(crate) monitor: Arc<Monitor>,
    /// Absent if the space has all pairs, in the monitor's order.
    pairs: Option<Arc<Vec<Pair>>>,
}

impl MonitoredSpace {
    #[inline]
    pub(crate) fn pair(&self, state: usize) -> Pair {
        match &self.pairs {
            Some(pairs) => pairs[state],
            None => self.monitor.pair(state),
        }
    }
}
