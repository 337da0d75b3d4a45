//! The reduction `linear-ties`: what the graph tells of a sum of terms over the same runs.
//!
//! In `P(F a(s)) + P(F b(s)) - 1`, the first two entries are about the same run, and so are one
//! [`hyperpctl_quantity::Combination`]. If each run meets just one of `a` and `b`, it is 1. If some
//! run meets neither and none meets both, it is less than 1, however unlikely that run is.

use hyperpctl_logic::Relation;
use hyperpctl_number::Rational;
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;
use smallvec::{SmallVec, smallvec};

use super::exact_bounds::ExactBounds;
use super::multiples::Multiples;
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::store::{Entry, QuantityId, Store};

/// A term, with its value in place of each combination that has one.
pub(crate) struct Reduced {
    pub(crate) term: Ground,
    /// Whether any has.
    pub(crate) has_cancelled: bool,
    /// Absent unless the term is a rational number plus combinations with a spread.
    bounds: Option<ExactBounds>,
}

/// Multiples of quantities over the same runs, all in one state.
struct Group {
    state: usize,
    multiples: SmallVec<[(QuantityId, Rational); 4]>,
}

impl Reduced {
    /// Whether the term stands in the `relation` to 0, if its exact bounds tell.
    pub(crate) fn truth(&self, relation: Relation) -> Option<bool> {
        self.bounds.as_ref()?.truth(relation).known()
    }
}

pub(crate) fn reduce_linear(term: Ground, context: &mut Context) -> Result<Reduced, Error> {
    if !context.uses(Reduction::LinearTies) || !may_share_a_state(&term) {
        return Ok(Reduced { term, has_cancelled: false, bounds: None });
    }
    let Multiples { constant, entries, others } = Multiples::of(&term);
    let mut rest = Multiples { constant, ..Multiples::default() };
    let mut has_cancelled = false;
    let mut is_bounded = others.is_empty();
    let mut bounds = ExactBounds::of_number(&rest.constant);

    for (other, factor) in others {
        rest.others.push((reduce_operands(other, &mut has_cancelled, context)?, factor));
    }
    for group in groups(entries, &context.store) {
        let of_group = bounds_of(&group, context)?;
        match &of_group {
            Some(of_group) => bounds.add(of_group),
            None => is_bounded = false,
        }
        if let Some(value) = of_group.as_ref().and_then(|bounds| bounds.spread.value()) {
            rest.constant += value;
            has_cancelled = true;
            continue;
        }
        for (quantity, factor) in group.multiples {
            rest.entries.push((Entry { quantity, state: group.state }, factor));
        }
    }

    Ok(Reduced {
        term: if has_cancelled { rest.into_ground() } else { term },
        has_cancelled,
        bounds: is_bounded.then_some(bounds),
    })
}

/// A quick test that spares the commonest tie, of one term in two states, all further work.
fn may_share_a_state(term: &Ground) -> bool {
    match term {
        Ground::Sum(_, multiples) => match &multiples[..] {
            [(Ground::Entry(first), _), (Ground::Entry(second), _)] => first.state == second.state,
            _ => true,
        },
        Ground::Combine(..) | Ground::Apply(..) => true,
        _ => false,
    }
}

/// Reduces the sums within a term that is not linear, such as `abs(…)`.
fn reduce_operands(
    term: Ground,
    has_cancelled: &mut bool,
    context: &mut Context,
) -> Result<Ground, Error> {
    let mut reduce_each = |operands: Vec<Ground>| {
        let mut terms = Vec::with_capacity(operands.len());
        for operand in operands {
            let reduced = reduce_linear(operand, context)?;
            *has_cancelled |= reduced.has_cancelled;
            terms.push(reduced.term);
        }
        Ok::<_, Error>(terms)
    };
    Ok(match term {
        Ground::Combine(operator, operands) => Ground::combine(operator, reduce_each(operands)?),
        Ground::Apply(function, arguments) => Ground::apply(function, reduce_each(arguments)?),
        _ => term,
    })
}

fn groups(mut entries: SmallVec<[(Entry, Rational); 4]>, store: &Store) -> SmallVec<[Group; 2]> {
    entries.sort_by_key(|(entry, _)| (entry.state, entry.quantity));

    let mut groups = SmallVec::<[Group; 2]>::new();
    for (Entry { quantity, state }, factor) in entries {
        let is_akin = |group: &&mut Group| {
            let definitions =
                store.definition(group.multiples[0].0).zip(store.definition(quantity));
            definitions.is_some_and(|(first, own)| first.has_same_runs_as(own))
        };
        let mut in_state = groups.iter_mut().rev().take_while(|group| group.state == state);
        match in_state.find(is_akin) {
            Some(group) => group.multiples.push((quantity, factor)),
            None => groups.push(Group { state, multiples: smallvec![(quantity, factor)] }),
        }
    }
    groups
}

fn bounds_of(group: &Group, context: &mut Context) -> Result<Option<ExactBounds>, Error> {
    if group.multiples.len() < 2 {
        return Ok(None);
    }
    let Context { ties, store, budget, .. } = context;
    let Some(combination) = ties.combination(&group.multiples, store, budget)? else {
        return Ok(None);
    };
    let Some(spread) = combination.spread(group.state, budget)? else {
        return Ok(None);
    };
    Ok(Some(ExactBounds::of_combination(spread, combination)))
}
