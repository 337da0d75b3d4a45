//! What the shape of a chain tells of its products, before they are built.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, SccSearch, Search, State};
use hyperpctl_quantity::CyclicClasses;

pub(super) struct Outline {
    /// Whether it has a cycle other than a self-loop.
    pub(super) is_cyclic: bool,
    /// The transitions in its largest aperiodic component. A run there can be anywhere in it at any
    /// late step, so a product reaches the whole product of such components.
    pub(super) core_transitions: usize,
    /// The most steps that a state is from the roots.
    pub(super) radius: u64,
}

impl Outline {
    /// The outline of a chain, all of whose states the `roots` reach.
    pub(super) fn of(chain: &Chain, roots: &[State], budget: &Budget) -> Result<Self, Limit> {
        let mut search = Search::new(chain.states(), roots.iter().copied());
        search.finish(budget, |state| chain.successors(state).iter().copied())?;
        let mut outline = Self { is_cyclic: false, core_transitions: 1, radius: search.depth() };
        let mut classes = CyclicClasses::new(chain.states());
        let add_component = |component: &[State]| {
            if component.len() > 1 {
                outline.is_cyclic = true;
                classes.split(chain, component);
                if classes.period() == 1 {
                    outline.core_transitions = outline.core_transitions.max(classes.transitions());
                }
            }
            Ok::<(), Limit>(())
        };
        SccSearch::visit_all(chain, roots.iter().copied(), |_| true, budget, add_component)?;
        Ok(outline)
    }
}
