//! The bottom strongly connected components (BSCCs) of a space: the sets of states that a run never
//! leaves, and visits all of again and again. Their states are called recurrent.
//!
//! They are found from the factors, so a matrix-free product need not be built. A tuple is recurrent
//! exactly if each of its states is. And two recurrent tuples reach each other exactly if some
//! number of steps takes the cyclic classes of the one to those of the other, since after long
//! enough each run can be anywhere in its class.

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::{Chain, State};
use rustc_hash::FxHashMap;

use super::{CyclicClasses, Space, visit_bsccs};

const TRANSIENT: u32 = u32::MAX;

/// The BSCCs of a space without a monitor, numbered from 0.
pub(crate) struct Bsccs {
    by_state: Vec<u32>,
    pub(crate) count: usize,
}

/// The cyclic classes of all the BSCCs of one chain.
struct FactorClasses {
    by_state: Vec<u32>,
    /// For each class, the one that a step leads to.
    next: Vec<u32>,
}

impl FactorClasses {
    fn of(chain: &Chain, budget: &Budget) -> Result<Self, Limit> {
        let mut found = Self { by_state: vec![TRANSIENT; chain.states()], next: Vec::new() };
        let add = |component: &[State], classes: &CyclicClasses| {
            let first = found.next.len();
            let period = classes.period();
            found.next.extend((0..period).map(|class| (first + (class + 1) % period) as u32));
            for &state in component {
                found.by_state[state as usize] = (first + classes.class(state)) as u32;
            }
        };
        visit_bsccs(chain, |_| true, budget, add)?;
        Ok(found)
    }
}

impl Bsccs {
    pub(crate) fn of(space: &Space, budget: &Budget) -> Result<Self, Limit> {
        budget.enter(Phase::GraphSearch);
        let factors = space.factors().into_iter().map(|factor| FactorClasses::of(factor, budget));
        let factors: Vec<FactorClasses> = factors.collect::<Result<_, _>>()?;
        let numbering = space.numbering();

        let mut bsccs = Self { by_state: vec![TRANSIENT; numbering.count()], count: 0 };
        let mut by_classes = FxHashMap::<Vec<u32>, u32>::default();
        let mut classes = vec![0; factors.len()];
        for state in 0..numbering.count() {
            budget.tick(state)?;
            numbering.read(state, &mut classes);
            for (entry, factor) in classes.iter_mut().zip(&factors) {
                *entry = factor.by_state[*entry as usize];
            }
            if classes.contains(&TRANSIENT) {
                continue;
            }
            // Steps lead from these classes through all others of the component, and back to them.
            if !by_classes.contains_key(&classes) {
                while by_classes.insert(classes.clone(), bsccs.count as u32).is_none() {
                    for (class, factor) in classes.iter_mut().zip(&factors) {
                        *class = factor.next[*class as usize];
                    }
                }
                bsccs.count += 1;
            }
            bsccs.by_state[state] = by_classes[&classes];
        }
        Ok(bsccs)
    }

    /// The BSCC of a state, if it is recurrent.
    #[inline]
    pub(crate) fn of_state(&self, state: usize) -> Option<usize> {
        match self.by_state[state] {
            TRANSIENT => None,
            bscc => Some(bscc as usize),
        }
    }

    #[inline]
    pub(crate) fn is_recurrent(&self, state: usize) -> bool {
        self.of_state(state).is_some()
    }
}
