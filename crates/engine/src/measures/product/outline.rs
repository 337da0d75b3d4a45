//! What the shape of a chain tells of its products, before they are built.

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, ComponentSearch, State};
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
        let mut outline =
            Self { is_cyclic: false, core_transitions: 1, radius: radius(chain, roots) };
        let mut classes = CyclicClasses::new(chain.states());
        let mut add_component = |component: &[State]| {
            if component.len() > 1 {
                outline.is_cyclic = true;
                classes.split(chain, component);
                if classes.period() == 1 {
                    outline.core_transitions = outline.core_transitions.max(classes.transitions());
                }
            }
            Ok::<(), Limit>(())
        };
        let mut search = ComponentSearch::new(chain.states());
        for &root in roots {
            search.visit(chain, root, |_| true, budget, &mut add_component)?;
        }
        Ok(outline)
    }
}

/// The number of the last level of a breadth-first search.
fn radius(chain: &Chain, roots: &[State]) -> u64 {
    let mut is_seen = vec![false; chain.states()];
    for &root in roots {
        is_seen[root as usize] = true;
    }
    let mut level = roots.to_vec();
    let mut radius = 0;
    loop {
        let mut next_level = Vec::new();
        for &successor in level.iter().flat_map(|&state| chain.successors(state)) {
            if !is_seen[successor as usize] {
                is_seen[successor as usize] = true;
                next_level.push(successor);
            }
        }
        if next_level.is_empty() {
            return radius;
        }
        level = next_level;
        radius += 1;
    }
}
