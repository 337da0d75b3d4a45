//! The reward structures in the sections of PRISM's one-file export.

use hyperpctl_limits::Budget;
use hyperpctl_model::RewardStructure;
use hyperpctl_text::{Error, Source};
use rustc_hash::FxHashMap;

use super::rew::{self, Context, Layout, Rewarded};
use super::sections::RewardSection;
use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::lines::Part;
use crate::common::structures::{StructureBuilder, are_repeated, repeated_name};

/// The sections of one structure.
struct SectionSet<'a> {
    name: Option<String>,
    sections: Vec<&'a RewardSection<'a>>,
}

/// The structures that `sections` give to `matrix`.
pub(super) fn structures(
    source: &Source,
    sections: &[RewardSection],
    context: &Context,
    matrix: ChoiceMatrix,
    budget: &Budget,
) -> Result<Vec<RewardStructure>, Error> {
    let sets = pair_up(sections);
    let are_repeated = are_repeated(sets.iter().map(|set| set.name.as_deref()));

    let mut structures = Vec::new();
    for (SectionSet { name, sections }, is_repeated) in sets.into_iter().zip(are_repeated) {
        let mut builder = StructureBuilder::new(&context.empty);
        for &RewardSection { title, rewarded, text } in sections {
            let layout = Layout { rewarded, may_lack_counts: false };
            builder.record(|table| match &name {
                Some(name) if is_repeated => Err(source.error_at(title, repeated_name(name))),
                _ => rew::read(Part { source, text }, layout, context, matrix, table, budget),
            });
            // A limit that was reached is no fault of the structure.
            budget.check()?;
        }
        structures.push(builder.finish(name));
    }
    Ok(structures)
}

/// Of the sections with one name, or with none, the n-th of states goes with the n-th of transitions.
fn pair_up<'a>(sections: &'a [RewardSection<'a>]) -> Vec<SectionSet<'a>> {
    #[derive(Default)]
    struct Namesakes {
        /// The indices of their sets.
        sets: Vec<usize>,
        of_states: usize,
        of_transitions: usize,
    }

    let mut sets = Vec::new();
    let mut by_name: FxHashMap<Option<String>, Namesakes> = FxHashMap::default();
    for section in sections {
        let name = rew::structure_name(section.text);
        let namesakes = by_name.entry(name.clone()).or_default();
        let earlier = match section.rewarded {
            Rewarded::States => &mut namesakes.of_states,
            Rewarded::Transitions => &mut namesakes.of_transitions,
        };

        if *earlier == namesakes.sets.len() {
            namesakes.sets.push(sets.len());
            sets.push(SectionSet { name, sections: Vec::new() });
        }
        sets[namesakes.sets[*earlier]].sections.push(section);
        *earlier += 1;
    }
    sets
}
